# Carbonline on one machine. docs/it/install.md has the steps; .env.example has the variables.
name: carbonline

x-logging: &logging
  driver: local

x-database: &database
  CARBONLINE_DATABASE_URL: postgresql://carbonline@db:5432/carbonline
  # Apart from the address, so that it may hold any character.
  PGPASSWORD: ${DB_PASSWORD:?Set it in deploy/.env}

x-settings: &settings
  <<: *database
  CARBONLINE_KAFKA: kafka:19092
  CARBONLINE_MQTT_USERNAME: carbonline
  CARBONLINE_MQTT_PASSWORD: ${MQTT_PASSWORD:?Set it in deploy/.env}
  CARBONLINE_PAGES_URL: ${PAGES_URL:-http://127.0.0.1:8000}

x-grafana-database: &grafana-database
  CARBONLINE_GRAFANA_DB_HOST: db:5432
  CARBONLINE_GRAFANA_DB_SSLMODE: disable
  CARBONLINE_GRAFANA_DB_PASSWORD: ${GRAFANA_DB_PASSWORD:?Set it in deploy/.env}

x-carbonline: &carbonline
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 60s
  logging: *logging

# Secrets of alert channels and of PACT partners, and any setting that is not above.
x-more-settings: &more-settings
  - path: carbonline.env
    required: false

x-ready: &ready
  test: [CMD, python, -c, "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz')"]
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 2m

services:
  db:
    image: timescale/timescaledb:2.19.3-pg17
    command: [postgres, -c, max_connections=200, -c, max_locks_per_transaction=256, -c, timescaledb.telemetry_level=off]
    environment:
      POSTGRES_PASSWORD: ${DB_ADMIN_PASSWORD:?Set it in deploy/.env}
      DB_PASSWORD: ${DB_PASSWORD:?Set it in deploy/.env}
      SCAN_DB_PASSWORD: ${SCAN_DB_PASSWORD:?Set it in deploy/.env}
    volumes:
      - db:/var/lib/postgresql/data
      - ./database.sql:/docker-entrypoint-initdb.d/100_carbonline.sql:ro
    networks: [default, public]
    shm_size: 256m
    healthcheck:
      # Over TCP, which the image opens only after its first set-up.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, carbonline]
      interval: 5s
      retries: 12
      start_period: 2m
    stop_grace_period: 2m
    restart: unless-stopped
    logging: *logging

  kafka:
    image: apache/kafka:4.1.1
    environment:
      CLUSTER_ID: Y2FyYm9ubGluZS1rYWZrYQ
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:19093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:19092,CONTROLLER://:19093,OUTSIDE://:9092
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://${KAFKA_ADDRESS:-127.0.0.1}:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT,OUTSIDE:SASL_PLAINTEXT
      # Only OUTSIDE is published. The other two are on Compose's own network.
      KAFKA_SASL_ENABLED_MECHANISMS: PLAIN
      KAFKA_LISTENER_NAME_OUTSIDE_PLAIN_SASL_JAAS_CONFIG: >-
        org.apache.kafka.common.security.plain.PlainLoginModule required
        user_producers="${KAFKA_PASSWORD:?Set it in deploy/.env}";
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # A topic that a producer made by accident would keep events for a week, where a worker's keeps them 30 days.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      # With one broker, no replica has what a power cut takes from the page cache.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: "1"
    ports: ["${KAFKA_ADDRESS:-127.0.0.1}:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 30s
      timeout: 30s
      retries: 3
      start_period: 2m
    stop_grace_period: 60s
    restart: unless-stopped
    logging: *logging

  mosquitto:
    image: eclipse-mosquitto:2.0.22
    user: mosquitto
    command: [sh, /mosquitto/config/start.sh]
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?Set it in deploy/.env}
      MQTT_DEVICE_PASSWORD: ${MQTT_DEVICE_PASSWORD:?Set it in deploy/.env}
    ports: ["${MQTT_ADDRESS:-127.0.0.1}:1883:1883"]
    volumes:
      - mosquitto:/mosquitto/data
      - ./mosquitto:/mosquitto/config:ro
    healthcheck:
      test: [CMD-SHELL, 'mosquitto_sub -h 127.0.0.1 -u carbonline -P "$$MQTT_PASSWORD" -t health -E']
      interval: 30s
      timeout: 10s
      retries: 3
      start_period: 30s
    restart: unless-stopped
    logging: *logging

  # Runs once at each start: migrates the database, and lets Grafana read its views.
  setup:
    <<: *carbonline
    command: [grafana, reader]
    environment:
      <<: [*database, *grafana-database]
    depends_on:
      db: {condition: service_healthy}

  server:
    <<: *carbonline
    command: [serve, --host, 0.0.0.0, --port, "8000"]
    environment: *settings
    env_file: *more-settings
    ports: ["${PAGES_ADDRESS:-127.0.0.1}:8000:8000"]
    depends_on:
      setup: {condition: service_completed_successfully}
    healthcheck: *ready
    restart: unless-stopped

  worker:
    <<: *carbonline
    command: [worker, --host, 0.0.0.0, --port, "8000"]
    environment: *settings
    env_file: *more-settings
    deploy:
      replicas: ${WORKERS:-2}
    depends_on:
      setup: {condition: service_completed_successfully}
      kafka: {condition: service_healthy}
    healthcheck: *ready
    restart: unless-stopped

  # Reads the meters that have a poll table. docs/it/collect.md says how to give it a serial port.
  collect:
    <<: *carbonline
    profiles: [collect]
    command: [collect, --heartbeat, /tmp/collecting]
    environment:
      <<: *database
      CARBONLINE_PLANT: ${COLLECT_PLANT:-}
    depends_on:
      setup: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, python, -c, "import os, sys, time; sys.exit(time.time() - os.path.getmtime('/tmp/collecting') > 120)"]
      interval: 30s
      timeout: 5s
      retries: 3
      start_period: 2m
    restart: unless-stopped

  # Scan pages and the PACT API. It faces the public, so its role may use no table, and it has no other secret.
  scan:
    <<: *carbonline
    command: [serve, --public, --host, 0.0.0.0, --port, "8000"]
    environment:
      CARBONLINE_DATABASE_URL: postgresql://carbonline_scan@db:5432/carbonline
      PGPASSWORD: ${SCAN_DB_PASSWORD:?Set it in deploy/.env}
    ports: ["127.0.0.1:8002:8000"]
    networks: [public]
    depends_on:
      setup: {condition: service_completed_successfully}
    healthcheck: *ready
    restart: unless-stopped

  proxy:
    image: nginx:1.28.0-alpine
    profiles: [proxy]
    ports: ["${PROXY_ADDRESS:-127.0.0.1}:443:443"]
    networks: [public]
    volumes:
      - ./nginx/carbonline.conf:/etc/nginx/conf.d/default.conf:ro
      - ./nginx/upstream-compose.conf:/etc/nginx/conf.d/upstream.conf:ro
      - ./tls:/etc/carbonline/tls:ro
    depends_on:
      # nginx looks the name up only when it starts.
      scan: {condition: service_healthy, restart: true}
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, "443"]
      interval: 30s
      timeout: 5s
      retries: 3
    restart: unless-stopped
    logging: *logging

  dashboards:
    <<: *carbonline
    command: [grafana, export, /provisioning, --lang, "${GRAFANA_LANG:-zh}"]
    environment: *grafana-database
    volumes: ["provisioning:/provisioning"]

  grafana:
    image: grafana/grafana:12.3.1
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?Set it in deploy/.env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      CARBONLINE_GRAFANA_DB_PASSWORD: ${GRAFANA_DB_PASSWORD:?Set it in deploy/.env}
    ports: ["${GRAFANA_ADDRESS:-127.0.0.1}:3000:3000"]
    volumes:
      - grafana:/var/lib/grafana
      # Without nocopy, Grafana's image would give the empty volume its own folders, which `dashboards` cannot write to.
      - {type: volume, source: provisioning, target: /etc/grafana/provisioning, read_only: true, volume: {nocopy: true}}
    depends_on:
      setup: {condition: service_completed_successfully}
      dashboards: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 15s
      timeout: 5s
      retries: 3
      start_period: 2m
    restart: unless-stopped
    logging: *logging

  # For one command at a time: docker compose run --rm cli doctor
  cli:
    <<: *carbonline
    profiles: [cli]
    command: [--help]
    environment: *settings
    env_file: *more-settings
    depends_on:
      db: {condition: service_healthy}
    # A backup passes through its output, and must not be copied into a log.
    logging:
      driver: none

networks:
  default:
  public:

volumes:
  db:
  grafana:
  kafka:
  mosquitto:
  provisioning:
