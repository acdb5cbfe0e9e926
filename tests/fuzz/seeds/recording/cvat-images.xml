<annotations>
  <meta><job><mode>annotation</mode></job></meta>
  <image id="0" name="f1.png" width="200" height="100">
    <box label="car" xtl="20" ytl="10" xbr="60" ybr="40"/>
    <box label="person" xtl="100" ytl="50" xbr="110" ybr="90"/>
  </image>
  <image id="1" name="f10.png" width="200" height="100"><tag label="night"/></image>
  <image id="2" name="f3.png" width="200" height="100">
    <box label="car" xtl="30" ytl="10" xbr="70" ybr="40"/>
  </image>
</annotations>
