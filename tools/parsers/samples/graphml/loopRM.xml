<ModelInformation>
  <Resources>
    <Resource name="mul" latency="4" limit="1" blockingTime="1"/>
    <Resource name="add" latency="2" limit="-1"/>
  </Resources>
</ModelInformation>
