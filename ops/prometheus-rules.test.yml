# Each alert is tested on both sides of its threshold.
rule_files:
  - prometheus-rules.yml
evaluation_interval: 1m
tests:
  - name: a hit rate under 90% over all nodes fires, unless the cache is quiet or bypassed
    interval: 1m
    input_series:
      - series: 'stampede_results_total{job="shop", instance="a", cache_manager="cacheManager", cache="low", result="fresh"}'
        values: 0+890x40
      - series: 'stampede_results_total{job="shop", instance="b", cache_manager="cacheManager", cache="low", result="miss"}'
        values: 0+110x40
      - series: 'stampede_results_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine", result="fresh"}'
        values: 0+710x40
      - series: 'stampede_results_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine", result="stale"}'
        values: 0+100x40
      - series: 'stampede_results_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine", result="negative"}'
        values: 0+100x40
      - series: 'stampede_results_total{job="shop", instance="b", cache_manager="cacheManager", cache="fine", result="miss"}'
        values: 0+90x40
      - series: 'stampede_results_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine", result="bypass"}'
        values: 0+5000x40
      - series: 'stampede_results_total{job="shop", instance="a", cache_manager="cacheManager", cache="quiet", result="fresh"}'
        values: 0+0x40
      - series: 'stampede_results_total{job="shop", instance="a", cache_manager="cacheManager", cache="quiet", result="miss"}'
        values: 0+30x40
    alert_rule_test:
      - eval_time: 10m
        alertname: StampedeHitRateLow
        exp_alerts: []
      - eval_time: 30m
        alertname: StampedeHitRateLow
        exp_alerts:
          - exp_labels: {job: shop, cache_manager: cacheManager, cache: low, severity: warning}
            exp_annotations:
              summary: "Cache low answers 89% of its reads."

  - name: over 1% of refreshes failing fires, and failed misses do not count
    interval: 1m
    input_series:
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="failing", cause="early_refresh", outcome="success"}'
        values: 0+98x40
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="failing", cause="stale_refresh", outcome="failure"}'
        values: 0+2x40
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine", cause="early_refresh", outcome="success"}'
        values: 0+199x40
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine", cause="early_refresh", outcome="failure"}'
        values: 0+1x40
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine", cause="miss", outcome="failure"}'
        values: 0+50x40
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="idle", cause="early_refresh", outcome="failure"}'
        values: 0+0x40
    alert_rule_test:
      - eval_time: 5m
        alertname: StampedeRefreshesFailing
        exp_alerts: []
      - eval_time: 20m
        alertname: StampedeRefreshesFailing
        exp_alerts:
          - exp_labels: {job: shop, cache_manager: cacheManager, cache: failing, severity: warning}
            exp_annotations:
              summary: "2% of the refreshes of cache failing fail."

  - name: over 1% of refreshes ending late fires
    interval: 1m
    input_series:
      - series: 'stampede_refreshes_late_total{job="shop", instance="a", cache_manager="cacheManager", cache="slow"}'
        values: 0+2x40
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="slow", cause="early_refresh", outcome="success"}'
        values: 0+100x40
      - series: 'stampede_refreshes_late_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine"}'
        values: 0+1x40
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine", cause="stale_refresh", outcome="success"}'
        values: 0+200x40
    alert_rule_test:
      - eval_time: 10m
        alertname: StampedeRefreshesLate
        exp_alerts: []
      - eval_time: 30m
        alertname: StampedeRefreshesLate
        exp_alerts:
          - exp_labels: {job: shop, cache_manager: cacheManager, cache: slow, severity: warning}
            exp_annotations:
              summary: "2% of the refreshes of cache slow end after the old value has run out."

  - name: over 1% of hard expiries fires, and a single one does not
    interval: 1m
    input_series:
      - series: 'stampede_expiries_hard_total{job="shop", instance="a", cache_manager="cacheManager", cache="cliff"}'
        values: 0+2x40
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="cliff", cause="early_refresh", outcome="success"}'
        values: 0+98x40
      - series: 'stampede_expiries_hard_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine"}'
        values: 0+1x40
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="fine", cause="early_refresh", outcome="success"}'
        values: 0+199x40
      - series: 'stampede_expiries_hard_total{job="shop", instance="a", cache_manager="cacheManager", cache="once"}'
        values: 0x18 1x21
      - series: 'stampede_loads_total{job="shop", instance="a", cache_manager="cacheManager", cache="once", cause="early_refresh", outcome="success"}'
        values: 0+0x40
    alert_rule_test:
      - eval_time: 10m
        alertname: StampedeHardExpiries
        exp_alerts: []
      - eval_time: 25m
        alertname: StampedeHardExpiries
        exp_alerts:
          - exp_labels: {job: shop, cache_manager: cacheManager, cache: cliff, severity: warning}
            exp_annotations:
              summary: "2% of the hot entries of cache cliff expire before they are refreshed."

  - name: the first stuck load fires at once, and the alert ends by itself
    interval: 1m
    input_series:
      - series: 'stampede_loads_stuck_total{job="shop", instance="a", cache_manager="cacheManager", cache="products"}'
        values: 0x9 1x30
    alert_rule_test:
      - eval_time: 9m
        alertname: StampedeLoadsStuck
        exp_alerts: []
      - eval_time: 10m
        alertname: StampedeLoadsStuck
        exp_alerts:
          - exp_labels: {job: shop, cache_manager: cacheManager, instance: a, cache: products, severity: warning}
            exp_annotations:
              summary: "A load of cache products on a ran for load-timeout."
      - eval_time: 20m
        alertname: StampedeLoadsStuck
        exp_alerts: []

  - name: a breaker that stays open or flaps fires, and a blip does not
    interval: 15s
    input_series:
      - series: 'stampede_breaker_open{job="shop", instance="a", cache_manager="cacheManager"}'
        values: 0x9 1 1 0x27 1x19 0x40
      - series: 'stampede_breaker_open{job="shop", instance="b", cache_manager="cacheManager"}'
        values: 0x39 1 1 1 0 1 1 1 0 1 1 1 0 1 1 1 0 1 1 1 0x40
      - series: 'stampede_breaker_open{job="shop", instance="c", cache_manager="cacheManager"}'
        values: 0x99
    alert_rule_test:
      - eval_time: 4m
        alertname: StampedeBreakerOpen
        exp_alerts: []
      - eval_time: 14m
        alertname: StampedeBreakerOpen
        exp_alerts:
          - exp_labels: {job: shop, cache_manager: cacheManager, severity: critical}
            exp_annotations:
              summary: "Redis is out of reach for 2 instance(s) of shop."
      - eval_time: 20m
        alertname: StampedeBreakerOpen
        exp_alerts: []

  - name: evictions that stay unsent fire, and those that are replayed do not
    interval: 1m
    input_series:
      - series: 'stampede_replay_backlog{job="shop", instance="a", cache_manager="cacheManager"}'
        values: 0 7x20
      - series: 'stampede_replay_backlog{job="shop", instance="b", cache_manager="cacheManager"}'
        values: 0 0 0 0 0 0 0 0 3 3 3 0x10
    alert_rule_test:
      - eval_time: 4m
        alertname: StampedeEvictionsPending
        exp_alerts: []
      - eval_time: 10m
        alertname: StampedeEvictionsPending
        exp_alerts:
          - exp_labels: {job: shop, cache_manager: cacheManager, instance: a, severity: warning}
            exp_annotations:
              summary: "a holds 7 eviction(s) that have not reached Redis."

  - name: a refused caller fires, and an error of the origin does not
    interval: 1m
    input_series:
      - series: 'stampede_results_total{job="shop", instance="a", cache_manager="cacheManager", cache="products", result="overload"}'
        values: 0x9 4x30
      - series: 'stampede_results_total{job="shop", instance="a", cache_manager="cacheManager", cache="reviews", result="error"}'
        values: 0+5x40
    alert_rule_test:
      - eval_time: 9m
        alertname: StampedeCallersRefused
        exp_alerts: []
      - eval_time: 10m
        alertname: StampedeCallersRefused
        exp_alerts:
          - exp_labels: {job: shop, cache_manager: cacheManager, cache: products, severity: critical}
            exp_annotations:
              summary: "Callers of cache products get StampedeOverloadException."
      - eval_time: 20m
        alertname: StampedeCallersRefused
        exp_alerts: []

  - name: one stale entry fires for half an hour, and other audits do not
    interval: 1m
    input_series:
      - series: 'stampede_audits_total{job="shop", instance="a", cache_manager="cacheManager", cache="products", result="stale"}'
        values: 0x9 1x40
      - series: 'stampede_audits_total{job="shop", instance="a", cache_manager="cacheManager", cache="reviews", result="agreed"}'
        values: 0+50x50
      - series: 'stampede_audits_total{job="shop", instance="a", cache_manager="cacheManager", cache="reviews", result="inconclusive"}'
        values: 0+5x50
    alert_rule_test:
      - eval_time: 9m
        alertname: StampedeStaleEntries
        exp_alerts: []
      - eval_time: 35m
        alertname: StampedeStaleEntries
        exp_alerts:
          - exp_labels: {job: shop, instance: a, cache_manager: cacheManager, cache: products, severity: warning}
            exp_annotations:
              summary: "Cache products on a served a value that differed from the origin."
      - eval_time: 45m
        alertname: StampedeStaleEntries
        exp_alerts: []

  - name: an old backlog fires once for the fleet, and one that keeps moving does not
    interval: 1m
    input_series:
      - series: 'stampede_writer_age_seconds{job="shop", instance="a", cache_manager="cacheManager", cache="positions"}'
        values: 0+60x10 1x5
      - series: 'stampede_writer_age_seconds{job="shop", instance="b", cache_manager="cacheManager", cache="positions"}'
        values: 0+60x10 1x5
      - series: 'stampede_writer_age_seconds{job="shop", instance="a", cache_manager="cacheManager", cache="scores"}'
        values: 2x16
    alert_rule_test:
      - eval_time: 5m
        alertname: StampedeWritesLate
        exp_alerts: []
      - eval_time: 6m
        alertname: StampedeWritesLate
        exp_alerts:
          - exp_labels: {job: shop, cache_manager: cacheManager, cache: positions, severity: critical}
            exp_annotations:
              summary: "A put to cache positions has waited 6m 0s for the database."
      - eval_time: 12m
        alertname: StampedeWritesLate
        exp_alerts: []

  - name: dead letters fire until they are resolved
    interval: 1m
    input_series:
      - series: 'stampede_writer_dead_letters{job="shop", instance="a", cache_manager="cacheManager", cache="positions"}'
        values: 0x2 3x4 0x4
    alert_rule_test:
      - eval_time: 5m
        alertname: StampedeDeadLetters
        exp_alerts:
          - exp_labels: {job: shop, cache_manager: cacheManager, cache: positions, severity: warning}
            exp_annotations:
              summary: "The writer of cache positions rejected 3 put(s)."
      - eval_time: 10m
        alertname: StampedeDeadLetters
        exp_alerts: []
