<sequence name="road">
  <ignored_region><box left="1" top="1" width="9" height="9"/></ignored_region>
  <frame num="1"><target_list>
    <target id="1"><box left="20" top="10" width="40" height="30"/><attribute vehicle_type="car"/></target>
    <target id="2"><box left="100" top="50" width="10" height="40"/><attribute vehicle_type="person"/></target>
  </target_list></frame>
  <frame num="3"><target_list>
    <target id="1"><box left="30" top="10" width="40" height="30"/><attribute vehicle_type="car"/></target>
  </target_list></frame>
</sequence>
