spring.main.banner-mode: off
logging.level.root: warn

stampede:
  # The tests count loads, so nothing may refresh early or time out on a busy machine.
  redis.timeout: 20s
  defaults.beta: 0
  caches.nearby.local.enabled: true
