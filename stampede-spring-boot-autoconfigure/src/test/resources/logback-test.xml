<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder>
      <pattern>%d{HH:mm:ss.SSS} %-5level [%thread] %logger{30}: %msg%n%ex{12}</pattern>
    </encoder>
  </appender>
  <!-- Tests break connections on purpose. -->
  <logger name="io.lettuce" level="ERROR"/>
  <logger name="io.github.stampede.autoconfigure.StartupReport" level="INFO"/>
  <root level="WARN">
    <appender-ref ref="console"/>
  </root>
</configuration>
