# docker compose up                 serves NSFNET on this machine's loopback
# docker compose run --rm tests     runs the integration tests against it
version: "3.9"

x-build: &build
  context: .
  args:
    RUST_IMAGE: ${RUST_IMAGE:-rust:1.95-slim-bookworm}
    RUNTIME_IMAGE: ${RUNTIME_IMAGE:-debian:bookworm-slim}

services:
  corepath:
    build:
      <<: *build
      target: server
    ports:
      - "127.0.0.1:${COREPATH_PORT:-8470}:8470"
    environment:
      COREPATH_NETWORK: ${COREPATH_NETWORK:-nsfnet}
      # Passed on if it is set. Without tokens, keep the port above on loopback.
      COREPATH_TOKENS:
      COREPATH_ALLOW_UNAUTHENTICATED: "true"
      COREPATH_ALLOWED_HOST: corepath
    volumes:
      - data:/data
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 30s
    restart: unless-stopped

  tests:
    profiles: [tests]
    build:
      <<: *build
      target: tests
    environment:
      COREPATH_TEST_URL: http://corepath:8470
      COREPATH_TOKEN:
    depends_on: [corepath]

volumes:
  data:
