# Two control planes and three edges on one machine. See docs/cluster.md.
name: selvedge

# Origins may have any address of the default network. PostgreSQL and Redis are on another.
x-subnet: &subnet ${SELVEDGE_SUBNET:-10.213.0.0/24}

x-node: &node
  build: .
  init: true
  restart: unless-stopped
  networks: [default, stores]

x-control: &control
  <<: *node
  command:
    [
      start,
      --no-edge,
      --host,
      0.0.0.0,
      --data,
      /data,
      --public-url,
      "http://localhost:4400",
      --allow-private,
      *subnet,
    ]
  environment:
    SELVEDGE_DATABASE_URL: postgresql://selvedge:${SELVEDGE_STORE_PASSWORD:?}@postgres/selvedge
    SELVEDGE_REDIS_URL: redis://:${SELVEDGE_STORE_PASSWORD:?}@redis
    SELVEDGE_SECRET: ${SELVEDGE_SECRET:?}
    SELVEDGE_TOKEN: ${SELVEDGE_TOKEN:?}
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:4400/').then((r) => process.exit(r.ok ? 0 : 1))"]
    interval: 5s
    start_period: 60s

x-edge: &edge
  <<: *node
  entrypoint:
    [
      selvedge,
      edge,
      --join,
      "http://control-1:4400,http://control-2:4400",
      --host,
      0.0.0.0,
      --data,
      /data,
      --allow-private,
      *subnet,
    ]
  environment:
    SELVEDGE_REDIS_URL: redis://:${SELVEDGE_STORE_PASSWORD:?}@redis
    SELVEDGE_TOKEN: ${SELVEDGE_EDGE_TOKEN:-${SELVEDGE_TOKEN}}
  depends_on:
    control-1: { condition: service_healthy }

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    networks: [stores]
    environment:
      POSTGRES_USER: selvedge
      POSTGRES_PASSWORD: ${SELVEDGE_STORE_PASSWORD:?}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, selvedge]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    networks: [stores]
    command:
      [
        --save,
        "",
        --maxmemory,
        1gb,
        --maxmemory-policy,
        volatile-lru,
        --requirepass,
        "${SELVEDGE_STORE_PASSWORD:?}",
      ]

  control-1:
    <<: *control
    ports: ["127.0.0.1:4400:4400"]
    volumes: ["control-1:/data"]
  control-2:
    <<: *control
    ports: ["127.0.0.1:4410:4400"]
    volumes: ["control-2:/data"]

  iad1-1:
    <<: *edge
    command: [--region, iad1]
    ports: ["127.0.0.1:4401:4401"]
    volumes: ["iad1-1:/data"]
  iad1-2:
    <<: *edge
    command: [--region, iad1]
    ports: ["127.0.0.1:4402:4401"]
    volumes: ["iad1-2:/data"]
  fra1-1:
    <<: *edge
    command: [--region, fra1]
    ports: ["127.0.0.1:4403:4401"]
    volumes: ["fra1-1:/data"]

networks:
  default:
    ipam:
      config:
        - subnet: *subnet
  stores:
    internal: true

volumes:
  postgres:
  control-1:
  control-2:
  iad1-1:
  iad1-2:
  fra1-1:
