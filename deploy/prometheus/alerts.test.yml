# promtool test rules alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 5m

tests:
  - name: ReslotDown fires
    interval: 1m
    input_series:
      - {series: 'up{job="reslot", instance="a"}', values: 1 0x60}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotDown
        exp_alerts:
          - exp_labels: {severity: critical, job: reslot, instance: a}
            exp_annotations:
              summary: Prometheus cannot reach the daemon.
              runbook: docs/runbook.md#reslotdown
  - name: ReslotDown is silent for a restart
    interval: 1m
    input_series:
      - {series: 'up{job="reslot", instance="a"}', values: 1x28 0 0 1x30}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotDown, exp_alerts: []}

  - name: ReslotRestarting fires where the daemon is never down for long enough
    interval: 1m
    input_series:
      - {series: 'up{job="reslot", instance="a"}', values: 1x7 0 1x7 0 1x7 0 1x7}
      - series: 'process_start_time_seconds{job="reslot", instance="a"}'
        values: 1x7 stale 540x7 stale 1080x7 stale 1620x7
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotDown, exp_alerts: []}
      - eval_time: 30m
        alertname: ReslotRestarting
        exp_alerts:
          - exp_labels: {severity: critical, job: reslot, instance: a}
            exp_annotations:
              summary: The daemon has restarted three times within an hour.
              runbook: docs/runbook.md#reslotrestarting
  - name: ReslotRestarting is silent for an upgrade that is taken back, and for other programs
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="reslot", instance="a"}', values: 1x9 600x9 1200x40}
      - {series: 'process_start_time_seconds{job="other", instance="b"}', values: 0+60x60}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotRestarting, exp_alerts: []}

  - name: ReslotNotReady fires
    interval: 1m
    input_series:
      - {series: 'reslot_ready{instance="a"}', values: 1 0x60}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotNotReady
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations:
              summary: The daemon stands still, and /readyz says why.
              runbook: docs/runbook.md#reslotnotready
  - name: ReslotNotReady is silent for a broker's restart
    interval: 1m
    input_series:
      - {series: 'reslot_ready{instance="a"}', values: 1x25 0x4 1x30}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotNotReady, exp_alerts: []}

  - name: ReslotOutboxStuck fires
    interval: 1m
    input_series:
      - {series: 'reslot_outbox_depth{destination="output"}', values: 0 3x60}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotOutboxStuck
        exp_alerts:
          - exp_labels: {severity: critical, destination: output}
            exp_annotations:
              summary: Output has waited for the broker for a quarter of an hour.
              runbook: docs/runbook.md#reslotoutboxstuck
  - name: ReslotOutboxStuck is silent for a large plan on its way
    interval: 1m
    input_series:
      - {series: 'reslot_outbox_depth{destination="output"}', values: 0x28 40 2 0x30}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotOutboxStuck, exp_alerts: []}

  - name: ReslotFallingBehind fires
    interval: 1m
    input_series:
      - {series: 'reslot_consumer_lag_records{instance="a", partition="0"}', values: 20000+100x60}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotFallingBehind
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: The backlog is large, and does not shrink.
              runbook: docs/runbook.md#reslotfallingbehind
  - name: ReslotFallingBehind is silent for history being loaded
    interval: 1m
    input_series:
      - {series: 'reslot_consumer_lag_records{instance="a", partition="0"}', values: 900000-1000x60}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotFallingBehind, exp_alerts: []}

  - name: ReslotDeadLetters fires
    interval: 1m
    input_series:
      - {series: 'reslot_dead_letters_total{instance="a"}', values: 0+500x60}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotDeadLetters
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: Over ten records within an hour could not be used.
              runbook: docs/runbook.md#reslotdeadletters
  - name: ReslotDeadLetters is silent for one bad record
    interval: 1m
    input_series:
      - {series: 'reslot_dead_letters_total{instance="a"}', values: 500x20 501x40}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotDeadLetters, exp_alerts: []}

  - name: ReslotEventsTooOld fires
    interval: 1m
    input_series:
      - {series: 'reslot_events_total{site="main", fate="too_old"}', values: 0+50x60}
      - {series: 'reslot_events_total{site="main", fate="applied"}', values: 900x60}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotEventsTooOld
        exp_alerts:
          - exp_labels: {severity: warning, site: main}
            exp_annotations:
              summary: Most events are skipped as older than the window.
              runbook: docs/runbook.md#resloteventstooold
  - name: ReslotEventsTooOld is silent for a few stragglers
    interval: 1m
    input_series:
      - {series: 'reslot_events_total{site="main", fate="too_old"}', values: 0+1x60}
      - {series: 'reslot_events_total{site="main", fate="applied"}', values: 0+50x60}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotEventsTooOld, exp_alerts: []}

  - name: ReslotCommitsSlow fires
    interval: 1m
    input_series:
      - {series: 'reslot_commit_duration_seconds_sum{instance="a"}', values: 0+50x60}
      - {series: 'reslot_commit_duration_seconds_count{instance="a"}', values: 0+10x60}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotCommitsSlow
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: A transaction takes over two seconds on average.
              runbook: docs/runbook.md#reslotcommitsslow
  - name: ReslotCommitsSlow is silent for many quick commits
    interval: 1m
    input_series:
      - {series: 'reslot_commit_duration_seconds_sum{instance="a"}', values: 0+50x60}
      - {series: 'reslot_commit_duration_seconds_count{instance="a"}', values: 0+500x60}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotCommitsSlow, exp_alerts: []}

  - name: ReslotDaysNotClosing fires
    interval: 1m
    input_series:
      - {series: 'reslot_last_closed_day_timestamp_seconds{site="main"}', values: 60x7300}
    alert_rule_test:
      - eval_time: 121h
        alertname: ReslotDaysNotClosing
        exp_alerts:
          - exp_labels: {severity: warning, site: main}
            exp_annotations:
              summary: No day has closed, and so no review has run, for four days.
              runbook: docs/runbook.md#reslotdaysnotclosing
  - name: ReslotDaysNotClosing is silent for a weekend, or a new site
    interval: 1m
    input_series:
      - {series: 'reslot_last_closed_day_timestamp_seconds{site="main"}', values: 172800x7300}
      - {series: 'reslot_last_closed_day_timestamp_seconds{site="new"}', values: 0x7300}
    alert_rule_test:
      - {eval_time: 121h, alertname: ReslotDaysNotClosing, exp_alerts: []}

  - name: ReslotOrdersMissing fires
    interval: 1m
    input_series:
      - {series: 'reslot_reviews_total{site="main", area="floor", cause="silent_day"}', values: 0x10 1x50}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotOrdersMissing
        exp_alerts:
          - exp_labels: {severity: warning, site: main}
            exp_annotations:
              summary: No picks arrived on a day that is usually worked.
              runbook: docs/runbook.md#reslotordersmissing
  - name: ReslotOrdersMissing is silent for an outage of long ago
    interval: 1m
    input_series:
      - {series: 'reslot_reviews_total{site="main", area="floor", cause="silent_day"}', values: 2x60}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotOrdersMissing, exp_alerts: []}

  - name: ReslotAreaInfeasible fires
    interval: 1m
    input_series:
      - {series: 'reslot_reviews_total{site="main", area="floor", cause="infeasible"}', values: 0x10 1x50}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotAreaInfeasible
        exp_alerts:
          - exp_labels: {severity: warning, site: main, area: floor}
            exp_annotations:
              summary: The stock does not fit the area, or no layout keeps its rules.
              runbook: docs/runbook.md#reslotareainfeasible
  - name: ReslotAreaInfeasible is silent for a plan that does not pay
    interval: 1m
    input_series:
      - {series: 'reslot_reviews_total{site="main", area="floor", cause="infeasible"}', values: 0x60}
      - {series: 'reslot_reviews_total{site="main", area="floor", cause="does_not_pay"}', values: 0x10 1x50}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotAreaInfeasible, exp_alerts: []}

  - name: ReslotLoopOutOfBalance fires
    interval: 1m
    input_series:
      - {series: 'reslot_balance_deviation_ratio{site="main", area="loop", span="Monday"}', values: 0.03x480}
      - {series: 'reslot_balance_limit_ratio{site="main", area="loop", span="Monday"}', values: 0.05x480}
      - {series: 'reslot_balance_deviation_ratio{site="main", area="loop", span="Friday"}', values: 0.28x480}
      - {series: 'reslot_balance_limit_ratio{site="main", area="loop", span="Friday"}', values: 0.05x480}
    alert_rule_test:
      - eval_time: 7h
        alertname: ReslotLoopOutOfBalance
        exp_alerts:
          - exp_labels: {severity: warning, site: main, area: loop}
            exp_annotations:
              summary: A pick loop is out of balance by over twice its limit.
              runbook: docs/runbook.md#reslotloopoutofbalance
  - name: ReslotLoopOutOfBalance is silent for a day with a wide limit, a small drift, or a crew at work
    interval: 1m
    input_series:
      - {series: 'reslot_balance_deviation_ratio{site="main", area="wide", span="Monday"}', values: 0.03x480}
      - {series: 'reslot_balance_limit_ratio{site="main", area="wide", span="Monday"}', values: 0.05x480}
      - {series: 'reslot_balance_deviation_ratio{site="main", area="wide", span="Sunday"}', values: 0.28x480}
      - {series: 'reslot_balance_limit_ratio{site="main", area="wide", span="Sunday"}', values: 0.3x480}
      - {series: 'reslot_balance_deviation_ratio{site="main", area="tight", span="week"}', values: 0.01x480}
      - {series: 'reslot_balance_limit_ratio{site="main", area="tight", span="week"}', values: 0.001x480}
      - {series: 'reslot_balance_deviation_ratio{site="main", area="busy", span="Monday"}', values: 0x300 0.28x180}
      - {series: 'reslot_balance_limit_ratio{site="main", area="busy", span="Monday"}', values: 0.05x480}
    alert_rule_test:
      - {eval_time: 7h, alertname: ReslotLoopOutOfBalance, exp_alerts: []}

  - name: ReslotChainUnfinished fires
    interval: 1m
    input_series:
      - {series: 'reslot_begun_chains{site="main", area="floor"}', values: 1x1560}
    alert_rule_test:
      - eval_time: 25h
        alertname: ReslotChainUnfinished
        exp_alerts:
          - exp_labels: {severity: warning, site: main, area: floor}
            exp_annotations:
              summary: A chain of moves was begun a day ago, and is not finished.
              runbook: docs/runbook.md#reslotchainunfinished
  - name: ReslotChainUnfinished is silent for chains of two shifts
    interval: 1m
    input_series:
      - {series: 'reslot_begun_chains{site="main", area="floor"}', values: 1x900 0x60 1x600}
    alert_rule_test:
      - {eval_time: 25h, alertname: ReslotChainUnfinished, exp_alerts: []}

  - name: ReslotStockContradictions fires
    interval: 1m
    input_series:
      - {series: 'reslot_stock_contradictions{site="main", area="floor"}', values: 1x120}
    alert_rule_test:
      - eval_time: 90m
        alertname: ReslotStockContradictions
        exp_alerts:
          - exp_labels: {severity: warning, site: main, area: floor}
            exp_annotations:
              summary: Moves contradict the stock records, and some bins should be counted.
              runbook: docs/runbook.md#reslotstockcontradictions
  - name: ReslotStockContradictions is silent for one that has just arisen
    interval: 1m
    input_series:
      - {series: 'reslot_stock_contradictions{site="main", area="floor"}', values: 0x60 1x60}
    alert_rule_test:
      - {eval_time: 90m, alertname: ReslotStockContradictions, exp_alerts: []}

  - name: ReslotPlanExpired fires
    interval: 1m
    input_series:
      - {series: 'reslot_plans_closed_total{site="main", area="floor", outcome="expired"}', values: 0x10 1x50}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotPlanExpired
        exp_alerts:
          - exp_labels: {severity: info, site: main, area: floor}
            exp_annotations:
              summary: A plan was not approved or not carried out in time.
              runbook: docs/runbook.md#reslotplanexpired
  - name: ReslotPlanExpired is silent for a completed plan
    interval: 1m
    input_series:
      - {series: 'reslot_plans_closed_total{site="main", area="floor", outcome="completed"}', values: 0x10 1x50}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotPlanExpired, exp_alerts: []}

  - name: ReslotSavingsNotArriving fires
    interval: 1m
    input_series:
      - {series: 'reslot_track_record_arrived_seconds{site="main", area="floor"}', values: 30000x60}
      - {series: 'reslot_track_record_promised_seconds{site="main", area="floor"}', values: 90000x60}
    alert_rule_test:
      - eval_time: 30m
        alertname: ReslotSavingsNotArriving
        exp_alerts:
          - exp_labels: {severity: info, site: main, area: floor}
            exp_annotations:
              summary: Less than half of the promised saving has arrived.
              runbook: docs/runbook.md#reslotsavingsnotarriving
  - name: ReslotSavingsNotArriving is silent for a record too short to judge
    interval: 1m
    input_series:
      - {series: 'reslot_track_record_arrived_seconds{site="main", area="floor"}', values: 100x60}
      - {series: 'reslot_track_record_promised_seconds{site="main", area="floor"}', values: 900x60}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReslotSavingsNotArriving, exp_alerts: []}
