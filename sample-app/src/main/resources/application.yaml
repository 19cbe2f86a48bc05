stampede:
  # Each process has an H2 database of its own, so it must not read another's entries.
  key-prefix: "stampede-sample:${spring.application.pid}:"
  caches:
    products:
      ttl: 10m
      stale-while-revalidate: 1m
      stale-if-error: 1h
      # The app reports itself ready when the best sellers are cached, or after this long.
      warming.readiness-timeout: 30s
      # Leaves some of the pool's ten connections to the listings and the writers.
      max-concurrent-loads: 4
    listings:
      ttl: 2m
      max-concurrent-loads: 4
    reviews:
      # No code evicts this cache. Writes to the database do.
      invalidation: auto

server:
  # Nothing here asks for a password.
  address: 127.0.0.1

spring:
  application.name: catalogue
  main.banner-mode: "off"
  datasource:
    # H2 would otherwise cache the slow query's result itself.
    url: jdbc:h2:mem:catalogue;OPTIMIZE_REUSE_RESULTS=FALSE
  sql.init:
    mode: always
    platform: h2
    schema-locations:
      - classpath:catalogue/schema.sql
      - classpath:demo/schema-${spring.sql.init.platform}.sql
    data-locations: classpath:catalogue/data-${spring.sql.init.platform}.sql
  # Stampede's own default, so that both sides of the demonstration give up on Redis alike.
  data.redis.timeout: 500ms
  data.redis.repositories.enabled: false
  jackson.deserialization.accept-float-as-int: false

management:
  endpoints.web.exposure.include: caches, health, metrics, prometheus, stampede
  endpoint.health.show-details: always
  endpoint.health.probes.enabled: true
  # Redis is only a cache here. Boot's indicator would take the app out of service without it.
  health.redis.enabled: false

logging.level:
  root: warn
  io.github.stampede: info
