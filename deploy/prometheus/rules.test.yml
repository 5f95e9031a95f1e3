# promtool test rules deploy/prometheus/rules.test.yml
# Each case lists every alert that fires, so it also shows that the others stay quiet. One sample is one minute.
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: no target
    interval: 1m
    input_series:
      - series: up{job="other"}
        values: 1x90
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 6m
        exp_samples:
          - { labels: '{alertname="StreamVerifyAbsent"}', value: 1 }

  - name: one node dies, then the other
    interval: 1m
    input_series:
      - series: up{job="streamverify", instance="a"}
        values: 1x20 0x20
      - series: streamverify_ready{job="streamverify", instance="a"}
        values: 1x20 stale
      - series: up{job="streamverify", instance="b"}
        values: 1x5 0x35
      - series: streamverify_ready{job="streamverify", instance="b"}
        values: 1x5 stale
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 7m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - { labels: '{alertname="StreamVerifyNodeDown"}', value: 1 }
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 25m
        exp_samples:
          - { labels: '{alertname="StreamVerifyNodeDown"}', value: 1 }
          - { labels: '{alertname="StreamVerifyUnavailable"}', value: 1 }

  - name: a short outage of the store passes, a long one alerts
    interval: 1m
    input_series:
      - series: up{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_ready{job="streamverify", instance="a"}
        values: 1 0 1x8 0x20
      - series: streamverify_store_up{job="streamverify", instance="a"}
        values: 1 0 1x8 0x20
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="StreamVerifyNodeNotReady"}', value: 1 }
          - { labels: '{alertname="StreamVerifyStoreDown"}', value: 1 }
          - { labels: '{alertname="StreamVerifyUnavailable"}', value: 1 }

  - name: one consumer is stuck
    interval: 1m
    input_series:
      - series: up{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_ready{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_kafka_up{job="streamverify", instance="a"}
        values: 1x20
      - series: streamverify_kafka_up{job="streamverify", instance="b"}
        values: 1x5 0x15
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - { labels: '{alertname="StreamVerifyKafkaFault"}', value: 1 }

  - name: two nodes come apart
    interval: 1m
    input_series:
      - series: up{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_ready{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_cluster_members{job="streamverify", instance="a", state="reachable"}
        values: 2x10 1x20
      - series: streamverify_cluster_members{job="streamverify", instance="b", state="reachable"}
        values: 2x10 1x20
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="StreamVerifyClusterSplit"}', value: 1 }

  - name: a backlog shrinks, then grows
    interval: 1m
    input_series:
      - series: up{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_ready{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_kafka_lag{job="streamverify", instance="a", topic="forecasts"}
        values: 90000-1000x30 60000+1000x30
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 50m
        exp_samples:
          - { labels: '{alertname="StreamVerifyFallingBehind"}', value: 1 }

  - name: an old loss moves to another node, then more is lost
    interval: 1m
    input_series:
      - series: up{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_ready{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_kafka_offsets_lost{job="streamverify", instance="a", topic="forecasts"}
        values: 7x10 0x79
      - series: streamverify_kafka_offsets_lost{job="streamverify", instance="b", topic="forecasts"}
        values: 0x11 7x40 9x37
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 43m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - { labels: '{alertname="StreamVerifyOffsetsLost"}', value: 1 }
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 90m
        exp_samples: []

  - name: a node joins, then a first refusal comes
    interval: 1m
    input_series:
      - series: up{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_ready{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_ledger_refused_total{job="streamverify", instance="a", code="malformed"}
        values: 5x90
      - series: streamverify_ledger_refused_total{job="streamverify", instance="b", code="malformed"}
        values: _x35 5x55
      - series: streamverify_ledger_refused_total{job="streamverify", instance="a", code="bad_time"}
        values: _x45 1x45
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 50m
        exp_samples:
          - { labels: '{alertname="StreamVerifyRefusingRecords"}', value: 1 }
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 80m
        exp_samples: []

  - name: observations age past 12 hours
    interval: 1m
    input_series:
      - series: up{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_ready{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_newest_observation_timestamp_seconds{job="streamverify", instance="a", variable="t2m"}
        values: -41400x90
      - series: streamverify_newest_observation_timestamp_seconds{job="streamverify", instance="a", variable="tp24h"}
        values: -99000x90
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 45m
        exp_samples:
          - { labels: '{alertname="StreamVerifyObservationsStale"}', value: 1 }

  - name: one burst of tile failures passes, a run of them alerts
    interval: 1m
    input_series:
      - series: up{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_ready{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_tile_failures_total{job="streamverify", instance="a", reason="fenced"}
        values: 0 8x20 9+1x30
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 12m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - { labels: '{alertname="StreamVerifyTilesFailing"}', value: 1 }

  - name: failing probes do not count as failing requests
    interval: 1m
    input_series:
      - series: up{job="streamverify", instance="a"}
        values: 1x90
      - series: streamverify_ready{job="streamverify", instance="a"}
        values: 1x90
      - series: http_server_request_duration_seconds_count{job="streamverify", instance="a", http_route="/v1/scores", http_response_status_code="200"}
        values: 0+100x60
      - series: http_server_request_duration_seconds_count{job="streamverify", instance="a", http_route="/v1/scores", http_response_status_code="503"}
        values: 0+1x20 20+50x39
      - series: http_server_request_duration_seconds_count{job="streamverify", instance="a", http_route="/readyz", http_response_status_code="503"}
        values: 0+100x60
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples: []
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - { labels: '{alertname="StreamVerifyServerErrors"}', value: 1 }
