# For `promtool test rules`, which monitoring.t runs. Each alert fires for /bad, in its time, and for no other.
rule_files:
  - ../../conf/prometheus-alerts.yml

tests:
  - name: one difference, for an hour
    interval: 1m
    input_series:
      - series: 'ltcost_audits_total{endpoint="/bad",result="differed"}'
        values: 0x10 1x90
      - series: 'ltcost_audits_total{endpoint="/good",result="agreed"}'
        values: 0+5x100
    alert_rule_test:
      - {alertname: LTCostAnswersDiffer, eval_time: 10m, exp_alerts: []}
      - {alertname: LTCostAnswersDiffer, eval_time: 80m, exp_alerts: []}
      - alertname: LTCostAnswersDiffer
        eval_time: 12m
        exp_alerts:
          - exp_labels: {endpoint: /bad, severity: warning, result: differed}
            exp_annotations:
              summary: Traversal and the endpoint gave different answers at /bad.
              description: The error log has the query. Give it to ltcost check, which says whose fault it is.

  - name: an outage, but not a moment of one
    interval: 1m
    input_series:
      - series: 'ltcost_endpoint_up{endpoint="/bad"}'
        values: 1x4 0x10
      - series: 'ltcost_endpoint_up{endpoint="/good"}'
        values: 1x7 0 1x6
    alert_rule_test:
      - {alertname: LTCostEndpointDown, eval_time: 6m, exp_alerts: []}
      - alertname: LTCostEndpointDown
        eval_time: 8m
        exp_alerts:
          - exp_labels: {endpoint: /bad, severity: critical}
            exp_annotations:
              summary: The endpoint behind /bad fails its check.
              description: Only the queries that traversal can answer are being answered.

  - name: errors that go on
    interval: 1m
    input_series:
      - series: 'ltcost_requests_total{endpoint="/bad",route="refused"}'
        values: 0x5 1+1x20
      - series: 'ltcost_requests_total{endpoint="/good",route="refused"}'
        values: 3x26
      - series: 'ltcost_requests_total{endpoint="/good",route="endpoint"}'
        values: 0+9x26
    alert_rule_test:
      - {alertname: LTCostRequestsUnanswered, eval_time: 8m, exp_alerts: []}
      - alertname: LTCostRequestsUnanswered
        eval_time: 15m
        exp_alerts:
          - exp_labels: {endpoint: /bad, severity: critical, route: refused}
            exp_annotations:
              summary: Clients of /bad are getting errors.
              description: Neither traversal nor the endpoint has an answer for some requests.

  - name: an update
    interval: 1m
    input_series:
      - series: 'ltcost_stale{endpoint="/bad"}'
        values: 0x4 1x10
      - series: 'ltcost_stale{endpoint="/good"}'
        values: 0x15
    alert_rule_test:
      - {alertname: LTCostStale, eval_time: 8m, exp_alerts: []}
      - alertname: LTCostStale
        eval_time: 11m
        exp_alerts:
          - exp_labels: {endpoint: /bad, severity: warning}
            exp_annotations:
              summary: An update has stopped rerouting at /bad.
              description: Build the pack or the documents from a new dump, and restart gracefully.

  - name: failures, but not a few, nor expensive queries
    interval: 1m
    input_series:
      - series: 'ltcost_decisions_total{endpoint="/bad",route="endpoint",reason="fetch-failed"}'
        values: 0+4x30
      - series: 'ltcost_decisions_total{endpoint="/bad",route="endpoint",reason="busy"}'
        values: 0+4x30
      - series: 'ltcost_requests_total{endpoint="/bad",route="endpoint"}'
        values: 0+8x30
      - series: 'ltcost_requests_total{endpoint="/bad",route="traversal"}'
        values: 0+92x30
      - series: 'ltcost_decisions_total{endpoint="/good",route="endpoint",reason="fetch-failed"}'
        values: 0+4x30
      - series: 'ltcost_decisions_total{endpoint="/good",route="endpoint",reason="expensive"}'
        values: 0+96x30
      - series: 'ltcost_requests_total{endpoint="/good",route="endpoint"}'
        values: 0+100x30
    alert_rule_test:
      - {alertname: LTCostTraversalsFail, eval_time: 9m, exp_alerts: []}
      - alertname: LTCostTraversalsFail
        eval_time: 20m
        exp_alerts:
          - exp_labels: {endpoint: /bad, severity: warning}
            exp_annotations:
              summary: Traversal fails on more than 5% of the requests to /bad.
              description: They go to the endpoint instead. The status page has the reasons.

  - name: a fall, but not a low share, nor little traffic
    interval: 1m
    input_series:
      - series: 'ltcost_requests_total{endpoint="/bad",route="traversal"}'
        values: 0+90x300 27010+10x70
      - series: 'ltcost_requests_total{endpoint="/bad",route="endpoint"}'
        values: 0+10x300 3090+90x70
      - series: 'ltcost_requests_total{endpoint="/good",route="traversal"}'
        values: 0+10x371
      - series: 'ltcost_requests_total{endpoint="/good",route="endpoint"}'
        values: 0+90x371
      - series: 'ltcost_requests_total{endpoint="/quiet",route="traversal"}'
        values: 0+2x300 600x70
      - series: 'ltcost_requests_total{endpoint="/quiet",route="endpoint"}'
        values: 0x300 1+1x70
    alert_rule_test:
      - {alertname: LTCostReroutingFell, eval_time: 310m, exp_alerts: []}
      - alertname: LTCostReroutingFell
        eval_time: 350m
        exp_alerts:
          - exp_labels: {endpoint: /bad, severity: warning}
            exp_annotations:
              summary: /bad reroutes less than half its usual share of requests.
              description: The status page shows which shapes now stay at the endpoint, and why.

  - name: slow traversals, but not a slow endpoint
    interval: 1m
    input_series:
      - series: 'ltcost_request_duration_seconds_bucket{endpoint="/bad",route="traversal",le="1"}'
        values: 0+90x30
      - series: 'ltcost_request_duration_seconds_bucket{endpoint="/bad",route="traversal",le="2.5"}'
        values: 0+100x30
      - series: 'ltcost_request_duration_seconds_bucket{endpoint="/bad",route="traversal",le="+Inf"}'
        values: 0+100x30
      - series: 'ltcost_request_duration_seconds_bucket{endpoint="/good",route="traversal",le="1"}'
        values: 0+99x30
      - series: 'ltcost_request_duration_seconds_bucket{endpoint="/good",route="traversal",le="2.5"}'
        values: 0+100x30
      - series: 'ltcost_request_duration_seconds_bucket{endpoint="/good",route="traversal",le="+Inf"}'
        values: 0+100x30
      - series: 'ltcost_request_duration_seconds_bucket{endpoint="/good",route="endpoint",le="1"}'
        values: 0+10x30
      - series: 'ltcost_request_duration_seconds_bucket{endpoint="/good",route="endpoint",le="2.5"}'
        values: 0+100x30
      - series: 'ltcost_request_duration_seconds_bucket{endpoint="/good",route="endpoint",le="+Inf"}'
        values: 0+100x30
    alert_rule_test:
      - {alertname: LTCostTraversalSlow, eval_time: 9m, exp_alerts: []}
      - alertname: LTCostTraversalSlow
        eval_time: 20m
        exp_alerts:
          - exp_labels: {endpoint: /bad, severity: warning, route: traversal}
            exp_annotations:
              summary: One rerouted request in twenty takes over a second at /bad.
              description: Lower LTCostThreshold, so that the costliest of them go to the endpoint.
