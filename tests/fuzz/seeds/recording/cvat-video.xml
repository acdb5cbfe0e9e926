<?xml version="1.0" encoding="utf-8"?>
<annotations>
  <version>1.1</version>
  <meta><task><mode>interpolation</mode><original_size><width>400</width><height>200</height></original_size></task></meta>
  <track id="1" label="car">
    <box frame="0" outside="0" xtl="40.00" ytl="20.00" xbr="120.00" ybr="80.00"><attribute name="parked">false</attribute></box>
    <box frame="1" outside="1" xtl="40.00" ytl="20.00" xbr="120.00" ybr="80.00"/>
    <box frame="2" outside="0" xtl="60.00" ytl="20.00" xbr="140.00" ybr="80.00"/>
  </track>
  <track id="2" label="person">
    <box frame="0" outside="0" rotation="90.00" xtl="170.00" ytl="130.00" xbr="250.00" ybr="150.00"/>
  </track>
</annotations>
