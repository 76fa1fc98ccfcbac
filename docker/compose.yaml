# Two gateways on one PostgreSQL. docs/deployment.md says how to make the secrets.
name: dsline

x-gateway: &gateway
  build:
    context: ..
    dockerfile: docker/Dockerfile
  restart: unless-stopped
  depends_on:
    postgresql:
      condition: service_healthy
  environment:
    DSLINE_STORE: postgresql://dsline@postgresql/dsline
    DSLINE_STORE_PASSWORD_FILE: /run/secrets/store_password
    DSLINE_ADMIN_PASSWORD_FILE: /run/secrets/admin_password
    DSLINE_KEY_FILE: /run/secrets/key
    DSLINE_METRICS_LISTEN: 0.0.0.0:9464
  secrets: [store_password, admin_password, key]

services:
  gateway1:
    <<: *gateway
    ports: ["127.0.0.1:50051:50051"]
    volumes: ["gateway1:/data"]
  gateway2:
    <<: *gateway
    ports: ["127.0.0.1:50052:50051"]
    volumes: ["gateway2:/data"]
  postgresql:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: dsline
      POSTGRES_PASSWORD_FILE: /run/secrets/store_password
    secrets: [store_password]
    volumes: ["postgresql:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=dsline"]
      interval: 2s
      retries: 30
  # For psql, ODBC and JDBC: docker compose --profile reports up
  reports:
    profiles: [reports]
    build:
      context: ..
      dockerfile: docker/Dockerfile.postgresql
    restart: unless-stopped
    depends_on:
      gateway1:
        condition: service_healthy
    environment:
      POSTGRES_PASSWORD_FILE: /run/secrets/admin_password
    secrets: [admin_password]
    ports: ["127.0.0.1:5432:5432"]
    volumes:
      - reports:/var/lib/postgresql/data
      - {type: volume, source: gateway1, target: /gateway/tls.crt, read_only: true, volume: {subpath: tls.crt}}

volumes:
  gateway1:
  gateway2:
  postgresql:
  reports:

secrets:
  store_password:
    file: secrets/store_password
  admin_password:
    file: secrets/admin_password
  key:
    file: secrets/key
