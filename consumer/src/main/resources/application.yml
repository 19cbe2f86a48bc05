spring.main.banner-mode: off
spring.jpa.open-in-view: false
logging.level.root: warn
server.address: 127.0.0.1

management:
  endpoints.web.exposure.include: stampede, caches, health, metrics
  endpoint.health.show-details: always

stampede:
  # The tests count loads, so nothing may refresh early or time out on a busy machine.
  redis.timeout: 20s
  defaults.beta: 0
  caches.products.ttl: 10m
