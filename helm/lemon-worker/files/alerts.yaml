# A plain Prometheus rule file. The chart narrows each selector of the job to one release.
groups:
  - name: lemon-worker
    rules:
      - alert: LemonNoWorkers
        expr: absent(up{job="lemon-worker"}) or max by (namespace, job) (up{job="lemon-worker"}) == 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: No worker is running, so requests are waiting in Kafka.
          runbook: docs/monitoring.md#lemonnoworkers

      # Only kube-state-metrics, if it is there, knows of a pod that was never made or never scheduled.
      - alert: LemonPodNotStarting
        expr: >-
          lemon_started{job="lemon-worker"} == 0
          or (up{job="lemon-worker"} == 0 and on (namespace, job) up{job="lemon-worker"} == 1)
          or kube_deployment_status_replicas_unavailable{deployment="lemon-worker"} > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A pod of {{ or $labels.deployment $labels.job }} has not started in 15 minutes.
          runbook: docs/monitoring.md#lemonpodnotstarting

      - alert: LemonWorkerRestarting
        expr: changes(process_start_time_seconds{job="lemon-worker"}[20m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: The worker {{ $labels.instance }} has restarted {{ $value }} times in 20 minutes.
          runbook: docs/monitoring.md#lemonworkerrestarting

      - alert: LemonKafkaUnreachable
        expr: lemon_broker_up{job="lemon-worker"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The worker {{ $labels.instance }} cannot reach Kafka.
          runbook: docs/monitoring.md#lemonkafkaunreachable

      - alert: LemonNoPartitions
        expr: >-
          sum by (namespace, job) (lemon_assigned_partitions{job="lemon-worker"}) == 0
          and max by (namespace, job) (lemon_broker_up{job="lemon-worker"}) == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Kafka is up, but no worker holds a partition of the input topic.
          runbook: docs/monitoring.md#lemonnopartitions

      - alert: LemonNoProgress
        expr: >-
          lemon_consumer_lag{job="lemon-worker"} > 0
          and sum without (status) (rate(lemon_requests_total{job="lemon-worker"}[3m])) == 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: The worker {{ $labels.instance }} has {{ $value }} requests waiting and answers none.
          runbook: docs/monitoring.md#lemonnoprogress

      - alert: LemonLagGrowing
        expr: >-
          sum by (namespace, job) (lemon_consumer_lag{job="lemon-worker"}) > 10000
          and deriv(sum by (namespace, job) (lemon_consumer_lag{job="lemon-worker"})[10m:30s]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanize }} requests are waiting, and they have grown for 15 minutes."
          runbook: docs/monitoring.md#lemonlaggrowing

      - alert: LemonRequestsLate
        expr: >-
          1 - sum by (namespace, job) (rate(lemon_request_age_seconds_bucket{job="lemon-worker", le=~"60(.0)?"}[5m]))
          / sum by (namespace, job) (rate(lemon_request_age_seconds_count{job="lemon-worker"}[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the requests wait for more than a minute."
          runbook: docs/monitoring.md#lemonrequestslate

      # A worker may find a loss before its first scrape, when there is no increase to be seen.
      - alert: LemonRequestsLost
        expr: >-
          sum by (namespace, job) (
            increase(lemon_lost_requests_total{job="lemon-worker"}[30m]) > 0
            or (lemon_lost_requests_total{job="lemon-worker"} unless lemon_lost_requests_total{job="lemon-worker"} offset 30m)
          ) > 0
        labels: {severity: critical}
        annotations:
          summary: About {{ $value | printf "%.0f" }} requests were deleted from the input topic unanswered.
          runbook: docs/monitoring.md#lemonrequestslost

      - alert: LemonErrorShare
        expr: >-
          sum by (namespace, job) (rate(lemon_requests_total{job="lemon-worker", status="error"}[5m]))
          / sum by (namespace, job) (rate(lemon_requests_total{job="lemon-worker"}[5m])) > 0.05
          and sum by (namespace, job) (increase(lemon_requests_total{job="lemon-worker", status="error"}[15m])) >= 10
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the requests get an error."
          runbook: docs/monitoring.md#lemonerrorshare

      - alert: LemonDeadLetters
        expr: sum by (namespace, job) (increase(lemon_dead_letters_total{job="lemon-worker"}[5m])) >= 10
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Requests keep going to the dead-letter topic, about {{ $value | printf "%.0f" }} in 5 minutes.
          runbook: docs/monitoring.md#lemondeadletters

      - alert: LemonInternalErrors
        expr: sum by (namespace, job) (increase(lemon_errors_total{job="lemon-worker", code="internal"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: The worker's own code failed on about {{ $value | printf "%.0f" }} requests in 15 minutes.
          runbook: docs/monitoring.md#lemoninternalerrors

      - alert: LemonDeliveryFailing
        expr: >-
          lemon_delivery_stalled{job="lemon-worker"} == 1
          or rate(lemon_delivery_failures_total{job="lemon-worker"}[3m]) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Kafka is not taking what the worker {{ $labels.instance }} publishes.
          runbook: docs/monitoring.md#lemondeliveryfailing

      - alert: LemonStoreAway
        expr: lemon_outage{job="lemon-worker", service="store"} == 1
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: The worker {{ $labels.instance }} is waiting for its store in PostgreSQL.
          runbook: docs/monitoring.md#lemonstoreaway

      - alert: LemonSchemaRegistryAway
        expr: lemon_outage{job="lemon-worker", service="schema_registry"} == 1
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: The worker {{ $labels.instance }} is waiting for the schema registry.
          runbook: docs/monitoring.md#lemonschemaregistryaway

      - alert: LemonEdgesStale
        expr: lemon_edge_freshness_seconds{job="lemon-worker"} > 120
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: The graph of the worker {{ $labels.instance }} is {{ $value | humanizeDuration }} behind the edge topic.
          runbook: docs/monitoring.md#lemonedgesstale

      # In these two, the second part is for events that a new worker has read before its first scrape.
      - alert: LemonEdgesRejected
        expr: >-
          max by (namespace, job) (
            increase(lemon_edge_events_total{job="lemon-worker", status="rejected"}[30m]) > 0
            or (
              lemon_edge_events_total{job="lemon-worker", status="rejected"} > 0
              unless lemon_edge_events_total{job="lemon-worker", status="rejected"} offset 15m
              and on (namespace, job, instance) (time() - process_start_time_seconds{job="lemon-worker"}) > 0 < 900
            )
          )
        labels: {severity: warning}
        annotations:
          summary: About {{ $value | printf "%.0f" }} edge events were skipped.
          runbook: docs/monitoring.md#lemonedgesrejected

      - alert: LemonEdgesInexact
        expr: >-
          max by (namespace, job) (
            increase(lemon_edge_events_inexact_total{job="lemon-worker"}[30m]) > 0
            or (
              lemon_edge_events_inexact_total{job="lemon-worker"} > 0
              unless lemon_edge_events_inexact_total{job="lemon-worker"} offset 15m
              and on (namespace, job, instance) (time() - process_start_time_seconds{job="lemon-worker"}) > 0 < 900
            )
          )
        labels: {severity: warning}
        annotations:
          summary: About {{ $value | printf "%.0f" }} edge events may have left the graph wrong.
          runbook: docs/monitoring.md#lemonedgesinexact

      - alert: LemonOverlayFilling
        expr: >-
          max by (namespace, job) (
            lemon_overlay_bytes{job="lemon-worker"} / (lemon_overlay_limit_bytes{job="lemon-worker"} > 0)
          ) > 0.6
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The overlay of edge events is at {{ $value | humanizePercentage }} of its cap.
          runbook: docs/monitoring.md#lemonoverlayfilling

      - alert: LemonSnapshotExpired
        expr: max by (namespace, job) (lemon_snapshot_expired{job="lemon-worker"}) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The edge topic has lost events that the store lacks, so no new worker can start.
          runbook: docs/monitoring.md#lemonsnapshotexpired

      - alert: LemonReloadFailed
        expr: max by (namespace, job) (lemon_graph_stale{job="lemon-worker"}) == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: The store file is unusable. The old graph still serves, but no new worker can start.
          runbook: docs/monitoring.md#lemonreloadfailed

      - alert: LemonMixedGraphVersions
        expr: >-
          count by (namespace, job) (
            count by (namespace, job, graph_version) (lemon_version_info{job="lemon-worker"})
          ) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The workers serve {{ $value }} different graphs.
          runbook: docs/monitoring.md#lemonmixedgraphversions
