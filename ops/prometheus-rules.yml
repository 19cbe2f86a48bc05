# Alerts for Stampede. docs/operations.md says what to do about each.
# Check a change with: promtool test rules ops/prometheus-rules.test.yml
groups:
  - name: stampede
    rules:
      - alert: StampedeHitRateLow
        # Bypassed reads are left out, and so is a cache with under one read a second.
        expr: |
          sum by (job, cache_manager, cache) (rate(stampede_results_total{result=~"fresh|stale|negative"}[10m]))
            /
          (sum by (job, cache_manager, cache) (rate(stampede_results_total{result!="bypass"}[10m])) >= 1)
            < 0.9
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "Cache {{ $labels.cache }} answers {{ $value | humanizePercentage }} of its reads."

      - alert: StampedeRefreshesFailing
        expr: |
          sum by (job, cache_manager, cache) (rate(stampede_loads_total{cause=~"early_refresh|stale_refresh", outcome="failure"}[5m]))
            /
          sum by (job, cache_manager, cache) (rate(stampede_loads_total{cause=~"early_refresh|stale_refresh"}[5m]))
            > 0.01
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the refreshes of cache {{ $labels.cache }} fail."

      - alert: StampedeRefreshesLate
        expr: |
          sum by (job, cache_manager, cache) (rate(stampede_refreshes_late_total[10m]))
            /
          sum by (job, cache_manager, cache) (rate(stampede_loads_total{cause=~"early_refresh|stale_refresh"}[10m]))
            > 0.01
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the refreshes of cache {{ $labels.cache }} end after the old value has run out."

      - alert: StampedeHardExpiries
        # An entry that is in demand ends in a refresh or in a hard expiry.
        expr: |
          sum by (job, cache_manager, cache) (rate(stampede_expiries_hard_total[10m]))
            /
          (
            sum by (job, cache_manager, cache) (rate(stampede_expiries_hard_total[10m]))
              +
            sum by (job, cache_manager, cache) (rate(stampede_loads_total{cause=~"early_refresh|stale_refresh"}[10m]))
          )
            > 0.01
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the hot entries of cache {{ $labels.cache }} expire before they are refreshed."

      - alert: StampedeLoadsStuck
        expr: sum by (job, instance, cache_manager, cache) (increase(stampede_loads_stuck_total[5m])) > 0
        labels:
          severity: warning
        annotations:
          summary: "A load of cache {{ $labels.cache }} on {{ $labels.instance }} ran for load-timeout."

      - alert: StampedeBreakerOpen
        # An average, so that a breaker that keeps closing for a moment counts too.
        expr: count by (job, cache_manager) (avg_over_time(stampede_breaker_open[2m]) > 0.5)
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "Redis is out of reach for {{ $value }} instance(s) of {{ $labels.job }}."

      - alert: StampedeEvictionsPending
        expr: max by (job, instance, cache_manager) (stampede_replay_backlog) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} holds {{ $value }} eviction(s) that have not reached Redis."

      - alert: StampedeCallersRefused
        expr: sum by (job, cache_manager, cache) (increase(stampede_results_total{result="overload"}[5m])) > 0
        labels:
          severity: critical
        annotations:
          summary: "Callers of cache {{ $labels.cache }} get StampedeOverloadException."

      - alert: StampedeStaleEntries
        expr: sum by (job, instance, cache_manager, cache) (increase(stampede_audits_total{result="stale"}[30m])) > 0
        labels:
          severity: warning
        annotations:
          summary: "Cache {{ $labels.cache }} on {{ $labels.instance }} served a value that differed from the origin."

      - alert: StampedeWritesLate
        # Every instance reports the whole backlog. Raise the limit for a write-behind.delay of minutes.
        expr: max by (job, cache_manager, cache) (stampede_writer_age_seconds) > 300
        labels:
          severity: critical
        annotations:
          summary: "A put to cache {{ $labels.cache }} has waited {{ $value | humanizeDuration }} for the database."

      - alert: StampedeDeadLetters
        expr: max by (job, cache_manager, cache) (stampede_writer_dead_letters) > 0
        labels:
          severity: warning
        annotations:
          summary: "The writer of cache {{ $labels.cache }} rejected {{ $value }} put(s)."
