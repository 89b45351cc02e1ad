<?xml version="1.0" encoding="UTF-8"?>
<order placed="2026-03-14">
  <customer>Harbour Café</customer>
  <line code="TEA-07">
    <title>Green tea, 250 g</title>
    <quantity>12</quantity>
    <price>4.35</price>
  </line>
  <line code="CUP-21">
    <title>Cups &amp; saucers</title>
    <quantity>3</quantity>
    <price>19.90</price>
  </line>
</order>
