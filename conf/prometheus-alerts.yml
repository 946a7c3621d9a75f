# Alert rules for mod_ltcost. Name this file under rule_files in prometheus.yml.
# docs/observability.md shows how to scrape the metrics.
groups:
  - name: ltcost
    rules:
      - alert: LTCostAnswersDiffer
        expr: increase(ltcost_audits_total{result="differed"}[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: "Traversal and the endpoint gave different answers at {{ $labels.endpoint }}."
          description: The error log has the query. Give it to ltcost check, which says whose fault it is.

      - alert: LTCostEndpointDown
        expr: ltcost_endpoint_up == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "The endpoint behind {{ $labels.endpoint }} fails its check."
          description: Only the queries that traversal can answer are being answered.

      - alert: LTCostRequestsUnanswered
        expr: rate(ltcost_requests_total{route="refused"}[5m]) > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "Clients of {{ $labels.endpoint }} are getting errors."
          description: Neither traversal nor the endpoint has an answer for some requests.

      - alert: LTCostStale
        expr: ltcost_stale == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "An update has stopped rerouting at {{ $labels.endpoint }}."
          description: Build the pack or the documents from a new dump, and restart gracefully.

      - alert: LTCostTraversalsFail
        expr: |
          sum without (route, reason) (rate(ltcost_decisions_total{
            reason=~"backend-failed|bad-document|busy|fetch-failed|budget-time"}[10m]))
          / sum without (route) (rate(ltcost_requests_total[10m])) > 0.05
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "Traversal fails on more than 5% of the requests to {{ $labels.endpoint }}."
          description: They go to the endpoint instead. The status page has the reasons.

      # A share means little under one request in ten seconds.
      - alert: LTCostReroutingFell
        expr: |
          sum without (route) (rate(ltcost_requests_total{route="traversal"}[30m]))
          / sum without (route) (rate(ltcost_requests_total[30m]))
          < 0.5 * sum without (route) (rate(ltcost_requests_total{route="traversal"}[1d]))
          / sum without (route) (rate(ltcost_requests_total[1d]))
          and sum without (route) (rate(ltcost_requests_total[30m])) > 0.1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.endpoint }} reroutes less than half its usual share of requests."
          description: The status page shows which shapes now stay at the endpoint, and why.

      - alert: LTCostTraversalSlow
        expr: |
          histogram_quantile(0.95,
            rate(ltcost_request_duration_seconds_bucket{route="traversal"}[10m])) > 1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "One rerouted request in twenty takes over a second at {{ $labels.endpoint }}."
          description: Lower LTCostThreshold, so that the costliest of them go to the endpoint.
