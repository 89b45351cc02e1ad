<route>
  <stop town="Utrecht" lat="52.0907" lon="5.1214" time="2026-03-02T08:00:00+01:00"/>
  <stop town="Arnhem" lat="51.9851" lon="5.8987" time="2026-03-02T08:50:00+01:00"/>
  <stop town="Zwolle" lat="52.5168" lon="6.0830" time="2026-03-02T09:45:00+01:00"/>
</route>
