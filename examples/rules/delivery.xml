<?xml version="1.0" encoding="UTF-8"?>
<delivery xmlns="urn:example:delivery">
  <pallet id="A" limit="40"/>
  <pallet id="B" limit="500"/>
  <parcel barcode="2000000000015" on="A"><weight>18.5</weight></parcel>
  <parcel barcode="2000000000022" on="A"><weight>26</weight></parcel>
  <parcel barcode="2000000000031" on="B"><weight>3.2</weight></parcel>
</delivery>
