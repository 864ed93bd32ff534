ARG RUST_IMAGE=rust:1.95-slim-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${RUST_IMAGE} AS build
WORKDIR /src
COPY Cargo.toml Cargo.lock build.rs ./
COPY benches benches
COPY console console
COPY migrations migrations
COPY proto proto
COPY src src
COPY tests/integration tests/integration
RUN cargo build --release --locked --bin corepath --test integration \
 && mkdir /out \
 && cp target/release/corepath /out/ \
 && find target/release/deps -name 'integration-*' -type f -executable -exec cp {} /out/integration \; \
 && rm -rf target

FROM ${RUNTIME_IMAGE} AS tests
COPY --from=build /out/integration /usr/local/bin/integration
USER 10001:10001
ENTRYPOINT ["integration"]
CMD ["api::", "retries::"]

FROM ${RUNTIME_IMAGE} AS server
COPY --from=build /out/corepath /usr/local/bin/corepath
RUN install -d -o 10001 -g 10001 /data
USER 10001:10001
WORKDIR /data
VOLUME /data
ENV COREPATH_LISTEN=0.0.0.0:8470 COREPATH_DB=/data/corepath.db
EXPOSE 8470
HEALTHCHECK --interval=5s --timeout=5s --start-period=30s CMD ["corepath", "health"]
ENTRYPOINT ["corepath"]
CMD ["serve"]
