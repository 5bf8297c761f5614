<?xml version="1.0" encoding="UTF-8"?>
<config><devices><entry name="localhost.localdomain">
  <network><dns-proxy>
    <entry name="Main proxy">
      <enabled>yes</enabled>
      <default><primary>198.51.100.53</primary></default>
      <domain-servers>
        <entry name="inside">
          <domain-name><member>corp.example</member><member>*.corp.example</member></domain-name>
          <primary>dc 1</primary>
          <secondary>10.0.1.53</secondary>
          <cacheable>no</cacheable>
        </entry>
        <entry name="web">
          <domain-name><member>*.www.corp.example</member></domain-name>
          <primary>198.51.100.53</primary>
        </entry>
      </domain-servers>
      <static-entries>
        <entry name="nas"><domain>nas.example.net</domain><address><member>10.0.0.9</member></address></entry>
      </static-entries>
    </entry>
    <entry name="old">
      <enabled>no</enabled>
      <domain-servers><entry name="r"><domain-name><member>old.example</member></domain-name></entry></domain-servers>
    </entry>
  </dns-proxy></network>
  <vsys><entry name="vsys1"><address><entry name="dc 1"><ip-netmask>10.0.0.53/32</ip-netmask></entry></address></entry></vsys>
</entry></devices></config>
