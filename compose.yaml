# Kafka, two workers, the page, Prometheus and Grafana for a laptop: `docker compose up --build`.
# With `--profile postgres`, a third worker serves the same graph from PostgreSQL.
# Nothing here asks for a password, so every port is published on loopback only.
name: lemon

services:
  kafka:
    image: apache/kafka:4.1.0
    ports: ["127.0.0.1:9092:9092"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,INSIDE://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INSIDE://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_NUM_PARTITIONS: 12

  worker: &worker
    build: .
    command: [serve, /opt/lemon/demo.db, --create-topics]
    environment:
      LEMON_BROKERS: kafka:19092
    depends_on: [kafka]  # a worker waits for the broker by itself
    deploy:
      replicas: 2
    restart: unless-stopped
    stop_grace_period: 30s
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]

  web:
    <<: *worker
    command: [web, /opt/lemon/demo.db, --no-auth]
    ports: ["127.0.0.1:8080:8080"]
    environment:
      LEMON_WEB_TOKEN: ${LEMON_WEB_TOKEN:-}  # for a graph of your own
    depends_on: []
    deploy:
      replicas: 1

  postgres:
    profiles: [postgres]
    image: postgres:15
    environment:
      POSTGRES_HOST_AUTH_METHOD: trust  # its port is not published
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1]
      interval: 2s

  load:
    profiles: [postgres]
    build: .
    command: [load, /opt/lemon/demo.db, &store "postgresql://postgres@postgres/postgres"]
    depends_on:
      postgres: {condition: service_healthy}

  postgres-worker:
    <<: *worker
    profiles: [postgres]
    command: [serve, *store, --create-topics]
    depends_on:
      load: {condition: service_completed_successfully}
    deploy:
      replicas: 1
    networks:
      default:
        aliases: [worker]  # so that Prometheus finds it too

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    configs:
      - {source: prometheus, target: /etc/prometheus/prometheus.yml}
    volumes:
      - ./helm/lemon-worker/files/alerts.yaml:/etc/prometheus/alerts.yaml:ro

  grafana:
    image: grafana/grafana:12.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/lemon-worker.json
    configs:
      - {source: datasources, target: /etc/grafana/provisioning/datasources/prometheus.yaml}
      - {source: dashboards, target: /etc/grafana/provisioning/dashboards/lemon-worker.yaml}
    volumes:
      - ./helm/lemon-worker/files/dashboard.json:/etc/grafana/dashboards/lemon-worker.json:ro

configs:
  prometheus:
    content: |
      global:
        scrape_interval: 5s
        evaluation_interval: 15s
      rule_files: [alerts.yaml]
      scrape_configs:
        - job_name: lemon-worker
          dns_sd_configs:
            - {names: [worker], type: A, port: 9100, refresh_interval: 5s}
  datasources:
    content: |
      apiVersion: 1
      datasources:
        - name: Prometheus
          type: prometheus
          access: proxy
          url: http://prometheus:9090
          isDefault: true
          jsonData: {timeInterval: 5s}
  dashboards:
    content: |
      apiVersion: 1
      providers:
        - name: lemon-worker
          options: {path: /etc/grafana/dashboards}
