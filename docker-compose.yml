# FABSTAFF_FAB must be the `name` in your fab.toml. The default is that of `fabstaff example`.
# The page can be reached only with FABSTAFF_TOKEN set.

x-service: &service
  build:
    context: .
    dockerfile: deploy/Dockerfile
  environment: &environment
    FABSTAFF_FAB: ${FABSTAFF_FAB:-foundry}
    FABSTAFF_REDIS_URL: redis://redis:6379
    FABSTAFF_RETENTION_DAYS: ${FABSTAFF_RETENTION_DAYS:-}
    FABSTAFF_BULK_RETENTION_DAYS: ${FABSTAFF_BULK_RETENTION_DAYS:-}
    FABSTAFF_WEBHOOKS: ${FABSTAFF_WEBHOOKS:-}
    FABSTAFF_METRICS_PORT: ${FABSTAFF_METRICS_PORT:-}
    FABSTAFF_METRICS_HOST: 0.0.0.0  # for the other containers: the port is not published
  depends_on:
    redis:
      condition: service_healthy
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  cap_drop: [ALL]

x-health: &health
  interval: 15s
  timeout: 15s
  start_period: 60s

services:
  redis:
    image: redis:7
    command: [redis-server, /etc/fabstaff/redis.conf]
    volumes:
      - redis-data:/data
      - ./deploy/redis.conf:/etc/fabstaff/redis.conf:ro
    ports:
      - 127.0.0.1:${FABSTAFF_PORT:-6395}:6379
    restart: unless-stopped
    healthcheck:
      <<: *health
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 3s

  estimator:
    <<: *service
    command: [serve, estimator]
    healthcheck:
      <<: *health
      test: [CMD, fabstaff, health, estimator]

  planner:
    <<: *service
    command: [serve, planner]
    healthcheck:
      <<: *health
      test: [CMD, fabstaff, health, planner]

  notifier:
    <<: *service
    command: [serve, notifier, --no-scheduler]
    healthcheck:
      <<: *health
      test: [CMD, fabstaff, health, notifier]

  scheduler:
    <<: *service
    command: [serve, scheduler]
    healthcheck:
      <<: *health
      test: [CMD, fabstaff, health, scheduler]

  gateway:
    <<: *service
    command: [serve, gateway]
    environment:
      <<: *environment
      FABSTAFF_TOKEN: ${FABSTAFF_TOKEN:-}
      FABSTAFF_READ_TOKEN: ${FABSTAFF_READ_TOKEN:-}
      FABSTAFF_GATEWAY_PREFIX: ${FABSTAFF_GATEWAY_PREFIX:-}
      FABSTAFF_WEBHOOKS: ""
    # Without a token it listens on the container's own loopback.
    entrypoint:
      - sh
      - -c
      - FABSTAFF_GATEWAY_HOST=$${FABSTAFF_TOKEN:+0.0.0.0} exec fabstaff "$$@"
      - sh
    ports:
      - 127.0.0.1:${FABSTAFF_GATEWAY_PORT:-8395}:8395
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8395/healthz', trust_env=False).raise_for_status()"]

volumes:
  redis-data:
