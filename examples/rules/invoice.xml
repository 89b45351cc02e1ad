<invoice>
  <line>
    <quantity>3</quantity><amount currency="EUR">3.30</amount>
    <item><name>washer</name><price currency="EUR">1.10</price></item>
  </line>
  <line>
    <quantity>7</quantity><amount currency="EUR">139.93</amount>
    <item><name>hinge</name><price currency="EUR">19.99</price></item>
  </line>
  <total currency="EUR">143.23</total>
</invoice>
