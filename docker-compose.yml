# FABSTAFF_FAB must be the `name` in your fab.toml. The default is that of `fabstaff example`.
# The page can be reached only with a token or a sign-in: see docs/access.md.

x-service: &service
  build:
    context: .
    dockerfile: deploy/Dockerfile
  environment: &environment
    FABSTAFF_FAB: ${FABSTAFF_FAB:-foundry}
    FABSTAFF_REDIS_URL: redis://redis:6379
    FABSTAFF_RETENTION_DAYS: ${FABSTAFF_RETENTION_DAYS:-}
    FABSTAFF_BULK_RETENTION_DAYS: ${FABSTAFF_BULK_RETENTION_DAYS:-}
    FABSTAFF_LOG_RETENTION_DAYS: ${FABSTAFF_LOG_RETENTION_DAYS:-}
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
    command: [serve, gateway, --host, 0.0.0.0]
    environment:
      <<: *environment
      FABSTAFF_REQUIRE_TOKEN: "true"  # so that it starts before there is any token
      FABSTAFF_TOKEN: ${FABSTAFF_TOKEN:-}
      FABSTAFF_READ_TOKEN: ${FABSTAFF_READ_TOKEN:-}
      FABSTAFF_GATEWAY_PREFIX: ${FABSTAFF_GATEWAY_PREFIX:-}
      FABSTAFF_WRONG_TOKENS_PER_MINUTE: ${FABSTAFF_WRONG_TOKENS_PER_MINUTE:-}
      FABSTAFF_OPERATOR_REQUESTS_PER_MINUTE: ${FABSTAFF_OPERATOR_REQUESTS_PER_MINUTE:-}
      FABSTAFF_CALLER_REQUESTS_PER_MINUTE: ${FABSTAFF_CALLER_REQUESTS_PER_MINUTE:-}
      FABSTAFF_REQUESTS_PER_MINUTE: ${FABSTAFF_REQUESTS_PER_MINUTE:-}
      FABSTAFF_CALLER_STREAMS: ${FABSTAFF_CALLER_STREAMS:-}
      FABSTAFF_STREAMS: ${FABSTAFF_STREAMS:-}
      FABSTAFF_OIDC_ISSUER: ${FABSTAFF_OIDC_ISSUER:-}
      FABSTAFF_OIDC_CLIENT_ID: ${FABSTAFF_OIDC_CLIENT_ID:-}
      FABSTAFF_OIDC_CLIENT_SECRET: ${FABSTAFF_OIDC_CLIENT_SECRET:-}
      FABSTAFF_OIDC_GATEWAY_URL: ${FABSTAFF_OIDC_GATEWAY_URL:-}
      FABSTAFF_OIDC_ROLES: ${FABSTAFF_OIDC_ROLES:-}
      FABSTAFF_OIDC_GROUPS_CLAIM: ${FABSTAFF_OIDC_GROUPS_CLAIM:-}
      FABSTAFF_OIDC_OPERATOR_CLAIM: ${FABSTAFF_OIDC_OPERATOR_CLAIM:-}
      FABSTAFF_OIDC_NAME_CLAIM: ${FABSTAFF_OIDC_NAME_CLAIM:-}
      FABSTAFF_OIDC_SCOPES: ${FABSTAFF_OIDC_SCOPES:-}
      FABSTAFF_OIDC_HOURS: ${FABSTAFF_OIDC_HOURS:-}
      FABSTAFF_OIDC_ASK_EVERY_TIME: ${FABSTAFF_OIDC_ASK_EVERY_TIME:-}
      FABSTAFF_WEBHOOKS: ""
    ports:
      - 127.0.0.1:${FABSTAFF_GATEWAY_PORT:-8395}:8395
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8395/healthz', trust_env=False).raise_for_status()"]

volumes:
  redis-data:
