<batch xmlns="urn:example:payments">
  <header><created>2026-05-04</created><count>3</count><controlSum>1250.60</controlSum></header>
  <payment><due>2026-05-06</due><amount>0.10</amount></payment>
  <payment><due>2026-05-06</due><amount>0.20</amount></payment>
  <payment><due>2026-06-01</due><amount>1250.30</amount></payment>
</batch>
