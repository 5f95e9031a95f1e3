# Three nodes on synthetic weather, to try on one machine: docker compose up --build
# Dashboard http://127.0.0.1:8080, Grafana http://127.0.0.1:3000, Prometheus http://127.0.0.1:9090.

x-streamverify: &streamverify
  image: streamverify:local
  # The service node1 builds it; no registry has it.
  pull_policy: never
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-node: &node
  <<: *streamverify
  command: [serve, --config, /etc/streamverify/settings.yaml]
  volumes: ["./deploy/synthetic.yaml:/etc/streamverify/settings.yaml:ro"]
  depends_on:
    kafka: { condition: service_healthy }
    postgres: { condition: service_healthy }
  healthcheck: { test: [CMD, bash, /app/ready], interval: 5s, timeout: 6s, retries: 3, start_period: 90s }
  stop_grace_period: 60s

x-settings: &settings
  STREAMVERIFY__URLS: http://0.0.0.0:8080
  STREAMVERIFY__DATABASE: Host=postgres;Port=5432;Database=streamverify;Username=streamverify;Password=${POSTGRES_PASSWORD:-streamverify}
  STREAMVERIFY__KAFKA__BROKERS: kafka:19092
  STREAMVERIFY__CLUSTER__SEEDS: node1:4053,node2:4053,node3:4053
  # The cluster's port is open only within this project's own network.
  STREAMVERIFY__CLUSTER__ALLOW_PLAINTEXT: "true"
  # Anyone on this machine may read. To write over HTTP, export STREAMVERIFY_TOKEN before starting.
  STREAMVERIFY__SECURITY__ANONYMOUS: read
  STREAMVERIFY__SECURITY__ADMIN_TOKENS: ${STREAMVERIFY_TOKEN:-}
  STREAMVERIFY__SECURITY__ALLOWED_HOSTS: node1,node2,node3

services:
  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      # The nodes create their topics, with the partitions and compaction that each needs.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 15s
      timeout: 30s
      retries: 10

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: streamverify
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-streamverify}
    volumes: ["postgres:/var/lib/postgresql/data"]
    # Over TCP, since a server that is still being set up answers on its socket.
    healthcheck: { test: [CMD, pg_isready, --host=127.0.0.1, --username=streamverify], interval: 3s, timeout: 5s, retries: 30 }

  node1:
    <<: *node
    build: { context: ., dockerfile: deploy/Dockerfile }
    environment: { <<: *settings, STREAMVERIFY__CLUSTER__ADDRESS: "node1:4053" }
    ports: ["127.0.0.1:8080:8080"]

  node2:
    <<: *node
    environment: { <<: *settings, STREAMVERIFY__CLUSTER__ADDRESS: "node2:4053" }
    ports: ["127.0.0.1:8081:8080"]

  node3:
    <<: *node
    environment: { <<: *settings, STREAMVERIFY__CLUSTER__ADDRESS: "node3:4053" }
    ports: ["127.0.0.1:8082:8080"]

  feed:
    <<: *streamverify
    command: [demo, --kafka, "kafka:19092"]
    depends_on:
      node1: { condition: service_healthy }

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./deploy/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/streamverify.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
    depends_on: [prometheus]

volumes:
  kafka: {}
  postgres: {}
  prometheus: {}
