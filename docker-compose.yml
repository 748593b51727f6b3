# Run "sunkeel init" first: it writes site.yaml, .env and secrets/. See docs/deployment.md.

# The api builds the image for all. Several builds of one tag at once fail on some Docker versions.
x-service: &service
  image: sunkeel:${IMAGE_TAG:-local}
  pull_policy: never
  init: true
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 30s
  volumes:
    - ./site.yaml:/etc/sunkeel/site.yaml:ro
    - state:/var/lib/sunkeel
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:9100/health']
    interval: 10s
    timeout: 5s
    retries: 3
    start_period: 30s
  logging: &logging
    driver: local

x-environment: &environment
  SUNKEEL_CONFIG: /etc/sunkeel/site.yaml
  SUNKEEL_STATE_DIR: /var/lib/sunkeel
  SUNKEEL_HTTP_HOST: 0.0.0.0
  SUNKEEL_HEALTH_PORT: '9100'
  SUNKEEL_LOG_LEVEL: ${SUNKEEL_LOG_LEVEL:-info}

x-central-environment: &central-environment
  <<: *environment
  SUNKEEL_DATABASE_URL: postgres://sunkeel:${POSTGRES_PASSWORD:?run sunkeel init}@postgres:5432/sunkeel
  SUNKEEL_MQTT_URL: mqtt://sunkeel:${MQTT_PASSWORD:?run sunkeel init}@mosquitto:1883

x-queue-service: &queue-service
  <<: *service
  environment: &queue-environment
    <<: *central-environment
    SUNKEEL_REDIS_URL: redis://:${REDIS_PASSWORD:?run sunkeel init}@redis:6379
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }
    mosquitto: { condition: service_healthy }

services:
  postgres:
    image: postgres:18-alpine
    restart: unless-stopped
    # Docker's 10 s can cut the last checkpoint short, and its 64 MB can fail a parallel query.
    stop_grace_period: 2m
    shm_size: 256mb
    environment:
      POSTGRES_USER: sunkeel
      POSTGRES_DB: sunkeel
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run sunkeel init}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, sunkeel]
      interval: 5s
      retries: 12
      # Recovery after a power cut can take minutes.
      start_period: 10m
    logging: *logging

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command:
      [redis-server, /etc/redis/redis.conf, --requirepass, '${REDIS_PASSWORD:?run sunkeel init}']
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?run sunkeel init}
    volumes:
      - ./infra/redis/redis.conf:/etc/redis/redis.conf:ro
      - redis:/data
    healthcheck:
      test: [CMD-SHELL, 'redis-cli ping | grep -q PONG']
      interval: 5s
      retries: 12
    logging: *logging

  # At its start it may warn of a read-only file system, and of files that anyone can read.
  # Version 2.0 works all the same.
  mosquitto:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    command: [mosquitto, -c, /mosquitto/config/mosquitto.conf]
    ulimits:
      # One for each gateway's connection. Docker 29 gives 1,024, and Mosquitto asks for no more.
      nofile: 16384
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?run sunkeel init}
    ports:
      - '${MQTT_PORTS:-1883:1883}'
    volumes:
      - ./infra/mosquitto:/mosquitto/config:ro
      - ./secrets:/mosquitto/secrets:ro
    healthcheck:
      test: [CMD-SHELL, 'mosquitto_sub -u sunkeel -P "$$MQTT_PASSWORD" -t sunkeel/v1/ping -E']
      interval: 10s
      retries: 6
    logging: *logging

  pdc:
    <<: *service
    command: [serve, pdc]
    environment: *central-environment
    ports:
      # For PMUs that send over UDP. Over TCP the pdc dials out.
      - '${PMU_PORTS:-4713:4713/udp}'
    depends_on: &record-and-broker
      postgres: { condition: service_healthy }
      mosquitto: { condition: service_healthy }

  detector:
    <<: *queue-service
    command: [serve, detector]

  estimator:
    <<: *queue-service
    command: [serve, estimator]

  analytics:
    <<: *queue-service
    command: [serve, analytics]

  controller:
    <<: *queue-service
    command: [serve, controller]
    environment:
      <<: *queue-environment
      SUNKEEL_WEBHOOK_URL: ${SUNKEEL_WEBHOOK_URL:-}
      SUNKEEL_WEBHOOK_SECRET: ${SUNKEEL_WEBHOOK_SECRET:-}

  dispatcher:
    <<: *service
    command: [serve, dispatcher]
    environment:
      <<: *environment
      SUNKEEL_MQTT_URL: mqtt://sunkeel:${MQTT_PASSWORD:?run sunkeel init}@mosquitto:1883
    depends_on:
      mosquitto: { condition: service_healthy }

  api:
    <<: *service
    build:
      context: .
      dockerfile: infra/Dockerfile
    command: [serve, api]
    environment:
      <<: *central-environment
      SUNKEEL_HTTP_PORT: '8080'
      SUNKEEL_ADMIN_TOKEN: ${SUNKEEL_ADMIN_TOKEN:?run sunkeel init}
      SUNKEEL_HTTP_REQUESTS_PER_MINUTE: ${SUNKEEL_HTTP_REQUESTS_PER_MINUTE:-}
      SUNKEEL_TLS_CERT_FILE: ${SUNKEEL_TLS_CERT_FILE:-}
      SUNKEEL_TLS_KEY_FILE: ${SUNKEEL_TLS_KEY_FILE:-}
    ports:
      - '${API_PORTS:-8080:8080}'
    volumes:
      - ./site.yaml:/etc/sunkeel/site.yaml:ro
      - ./secrets:/etc/sunkeel/secrets:ro
    depends_on: *record-and-broker

  simulator:
    <<: *service
    profiles: [demo]
    command: [serve, simulator]
    environment: *environment
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, '4721']
      interval: 10s

  gateway-der1:
    <<: *service
    profiles: [demo]
    command: [serve, gateway, --der, der1, --no-ramp-out]
    environment:
      <<: *environment
      SUNKEEL_MQTT_URL: mqtt://der1:${DER1_MQTT_PASSWORD:-}@mosquitto:1883
    depends_on: [mosquitto, simulator]

  gateway-der2:
    <<: *service
    profiles: [demo]
    command: [serve, gateway, --der, der2, --no-ramp-out]
    environment:
      <<: *environment
      SUNKEEL_MQTT_URL: mqtt://der2:${DER2_MQTT_PASSWORD:-}@mosquitto:1883
    depends_on: [mosquitto, simulator]

  gateway-der3:
    <<: *service
    profiles: [demo]
    command: [serve, gateway, --der, der3, --no-ramp-out]
    environment:
      <<: *environment
      SUNKEEL_MQTT_URL: mqtt://der3:${DER3_MQTT_PASSWORD:-}@mosquitto:1883
    depends_on: [mosquitto, simulator]

volumes:
  postgres:
  redis:
  state:
