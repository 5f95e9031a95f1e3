# Alerts on the service itself. A cluster is one job in one namespace, and the job is named streamverify.
# Every node reports the whole cluster's ledger and freshness, so those take the max over nodes, never the sum.
groups:
  - name: streamverify
    rules:
      - alert: StreamVerifyAbsent
        expr: absent(up{job="streamverify"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Prometheus knows of no node. Check the deployment and the scrape job.

      - alert: StreamVerifyUnavailable
        expr: >-
          max by (job, namespace) (streamverify_ready or 0 * up{job="streamverify"}) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No node is ready. /v1/status and the logs say why.

      - alert: StreamVerifyNodeDown
        expr: up{job="streamverify"} == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: The node cannot be scraped. Check that it runs, and that Prometheus has a read token.

      - alert: StreamVerifyNodeNotReady
        expr: streamverify_ready == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The node is not ready. Its /readyz says why.

      - alert: StreamVerifyStoreDown
        expr: min by (job, namespace) (streamverify_store_up) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The store takes no writes, so ingest waits. Check the database and its disk.

      - alert: StreamVerifyKafkaFault
        expr: min by (job, namespace) (streamverify_kafka_up) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Kafka is not being read. /v1/status says why.

      - alert: StreamVerifyClusterSplit
        expr: >-
          min by (job, namespace) (streamverify_cluster_members{state="reachable"})
          < count by (job, namespace) (streamverify_cluster_members{state="reachable"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Some running nodes do not see each other. Check the network, the certificates and the seeds.

      - alert: StreamVerifyFallingBehind
        expr: >-
          sum by (job, namespace, topic) (streamverify_kafka_lag) > 1000
          and sum by (job, namespace, topic) (streamverify_kafka_lag) >= sum by (job, namespace, topic) (streamverify_kafka_lag offset 5m)
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The lag is large and not shrinking. Check the database's load, or add nodes.

      - alert: StreamVerifyOffsetsLost
        expr: >-
          sum by (job, namespace, topic) (streamverify_kafka_offsets_lost)
          > max_over_time(sum by (job, namespace, topic) (streamverify_kafka_offsets_lost)[1h:1m] offset 30m)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Kafka deleted messages before they were read. Send that period again, and lengthen the topic's retention.

      - alert: StreamVerifyRefusingRecords
        expr: >-
          sum by (job, namespace) (max by (job, namespace, code) (streamverify_ledger_refused_total))
          > sum by (job, namespace) (max by (job, namespace, code) (streamverify_ledger_refused_total offset 30m))
        labels: { severity: warning }
        annotations:
          summary: Records were refused in the last half hour. /v1/status counts them by cause, and the dead letters hold those from Kafka.

      - alert: StreamVerifyObservationsStale
        expr: time() - max by (job, namespace) (streamverify_newest_observation_timestamp_seconds) > 12 * 3600
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The newest observation of any variable is over 12 hours old. Check the producers.

      - alert: StreamVerifyTilesFailing
        expr: sum by (job, namespace) (increase(streamverify_tile_failures_total[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Tiles keep failing and restarting. The logs have the cause.

      - alert: StreamVerifyServerErrors
        expr: >-
          sum by (job, namespace) (rate(http_server_request_duration_seconds_count{job="streamverify", http_route=~"/v1/.*", http_response_status_code=~"5.."}[5m]))
          > 0.05 * sum by (job, namespace) (rate(http_server_request_duration_seconds_count{job="streamverify", http_route=~"/v1/.*"}[5m]))
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Over 5% of API requests fail. Look for overload, slow queries or an unavailable tile.
