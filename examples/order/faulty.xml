<?xml version="1.0" encoding="UTF-8"?>
<order placed="14-03-2026">
  <customer>Harbour Café</customer>
  <line code="TEA-07">
    <title>Green tea, 250 g</title>
    <quantiy>12</quantiy>
    <price>4,35</price>
  </line>
</order>
