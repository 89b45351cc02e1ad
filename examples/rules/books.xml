<shop tax="9">
  <book><title>Tides</title><net>18.50</net><shelf>20.17</shelf></book>
  <book><title>Salt Roads</title><net>11.00</net><shelf>11.99</shelf></book>
</shop>
