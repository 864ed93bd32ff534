# docker compose up                 serves NSFNET on this machine's loopback
# docker compose run --rm tests     runs the integration tests, against a service of their own
version: "3.9"

x-build: &build
  context: .
  args:
    RUST_IMAGE: ${RUST_IMAGE:-rust:1.95-slim-bookworm}
    RUNTIME_IMAGE: ${RUNTIME_IMAGE:-debian:bookworm-slim}

x-server: &server
  build:
    <<: *build
    target: server
  read_only: true
  cap_drop: [ALL]

services:
  corepath:
    <<: *server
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
    # A shutdown waits for answers that are still being read.
    stop_grace_period: 2m
    restart: unless-stopped

  # The tests delete networks, so they never see the service above. This one's data is in a volume without a name.
  under-test:
    <<: *server
    profiles: [tests]
    environment:
      COREPATH_ALLOW_UNAUTHENTICATED: "true"
      COREPATH_ALLOWED_HOST: under-test

  tests:
    profiles: [tests]
    build:
      <<: *build
      target: tests
    environment:
      COREPATH_TEST_URL: http://under-test:8470
    depends_on: [under-test]

volumes:
  data:
