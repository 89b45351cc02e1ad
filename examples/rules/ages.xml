<club year="2026">
  <member><name>Ines</name><born>1984</born><age>42</age></member>
  <member><name>Tomas</name><born>2009</born><age>16</age></member>
</club>
