# docs/runbook.md has an entry for each alert, and alerts.test.yml shows each one firing and silent.
groups:
  - name: reslot
    rules:
      - alert: ReslotDown
        expr: up{job="reslot"} == 0 or absent(up{job="reslot"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Prometheus cannot reach the daemon.
          runbook: docs/runbook.md#reslotdown

      # Each start begins the other alerts' `for` again, so they miss a daemon that crashes sooner.
      - alert: ReslotRestarting
        expr: changes(process_start_time_seconds{job="reslot"}[1h]) >= 3
        labels: {severity: critical}
        annotations:
          summary: The daemon has restarted three times within an hour.
          runbook: docs/runbook.md#reslotrestarting

      - alert: ReslotNotReady
        expr: reslot_ready == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: The daemon stands still, and /readyz says why.
          runbook: docs/runbook.md#reslotnotready

      - alert: ReslotOutboxStuck
        expr: reslot_outbox_depth > 0
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: Output has waited for the broker for a quarter of an hour.
          runbook: docs/runbook.md#reslotoutboxstuck

      - alert: ReslotFallingBehind
        expr: |
          sum by (instance) (reslot_consumer_lag_records) > 10000
          and sum by (instance) (delta(reslot_consumer_lag_records[10m])) >= 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The backlog is large, and does not shrink.
          runbook: docs/runbook.md#reslotfallingbehind

      - alert: ReslotDeadLetters
        expr: increase(reslot_dead_letters_total[1h]) > 10
        labels: {severity: warning}
        annotations:
          summary: Over ten records within an hour could not be used.
          runbook: docs/runbook.md#reslotdeadletters

      - alert: ReslotEventsTooOld
        expr: |
          sum by (site) (increase(reslot_events_total{fate="too_old"}[1h]))
          > sum by (site) (increase(reslot_events_total{fate="applied"}[1h]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Most events are skipped as older than the window.
          runbook: docs/runbook.md#resloteventstooold

      - alert: ReslotCommitsSlow
        expr: rate(reslot_commit_duration_seconds_sum[10m]) / rate(reslot_commit_duration_seconds_count[10m]) > 2
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A transaction takes over two seconds on average.
          runbook: docs/runbook.md#reslotcommitsslow

      - alert: ReslotDaysNotClosing
        expr: time() - max by (site) (reslot_last_closed_day_timestamp_seconds > 0) > 5 * 86400
        labels: {severity: warning}
        annotations:
          summary: No day has closed, and so no review has run, for four days.
          runbook: docs/runbook.md#reslotdaysnotclosing

      - alert: ReslotOrdersMissing
        expr: sum by (site) (increase(reslot_reviews_total{cause="silent_day"}[26h])) > 0
        labels: {severity: warning}
        annotations:
          summary: No picks arrived on a day that is usually worked.
          runbook: docs/runbook.md#reslotordersmissing

      - alert: ReslotAreaInfeasible
        expr: sum by (site, area) (increase(reslot_reviews_total{cause=~"infeasible|no_layout"}[26h])) > 0
        labels: {severity: warning}
        annotations:
          summary: The stock does not fit the area, or no layout keeps its rules.
          runbook: docs/runbook.md#reslotareainfeasible

      # Forecasts drift a little past any limit before a plan pays, and a crew's moves unbalance a loop for a while.
      - alert: ReslotLoopOutOfBalance
        expr: max by (site, area) (reslot_balance_deviation_ratio > clamp_min(2 * reslot_balance_limit_ratio, 0.05))
        for: 6h
        labels: {severity: warning}
        annotations:
          summary: A pick loop is out of balance by over twice its limit.
          runbook: docs/runbook.md#reslotloopoutofbalance

      - alert: ReslotChainUnfinished
        expr: max by (site, area) (reslot_begun_chains) > 0
        for: 24h
        labels: {severity: warning}
        annotations:
          summary: A chain of moves was begun a day ago, and is not finished.
          runbook: docs/runbook.md#reslotchainunfinished

      # Workers report a swap as two moves, and the first contradicts the records until the second comes.
      - alert: ReslotStockContradictions
        expr: max by (site, area) (reslot_stock_contradictions) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: Moves contradict the stock records, and some bins should be counted.
          runbook: docs/runbook.md#reslotstockcontradictions

      - alert: ReslotPlanExpired
        expr: sum by (site, area) (increase(reslot_plans_closed_total{outcome="expired"}[26h])) > 0
        labels: {severity: info}
        annotations:
          summary: A plan was not approved or not carried out in time.
          runbook: docs/runbook.md#reslotplanexpired

      - alert: ReslotSavingsNotArriving
        expr: reslot_track_record_arrived_seconds < 0.5 * (reslot_track_record_promised_seconds > 20 * 3600)
        labels: {severity: info}
        annotations:
          summary: Less than half of the promised saving has arrived.
          runbook: docs/runbook.md#reslotsavingsnotarriving
