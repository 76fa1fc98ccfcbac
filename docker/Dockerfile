# From the root of the checkout: docker build -f docker/Dockerfile -t dsline .

# Any image of Debian 12.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/install-dependencies scripts/
RUN scripts/install-dependencies build
COPY . .
RUN scripts/build && cpack --config build/CPackConfig.cmake -B /package

FROM ${BASE}
COPY --from=build /package/*.deb /tmp/
# The number is fixed, so that a volume keeps its owner from image to image.
RUN useradd --uid 10001 --user-group --home-dir /data --shell /usr/sbin/nologin dsline \
    && apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /tmp/*.deb \
    && rm -rf /tmp/*.deb /var/lib/apt/lists/* \
    && install -d -o dsline -g dsline -m 0700 /data

# Commands inside the container go by the socket, and so need no certificate.
ENV DSLINE_DATA=/data \
    DSLINE_LISTEN=0.0.0.0:50051 \
    DSLINE_TLS=true \
    DSLINE_AUDIT_LOG=/data/audit.jsonl \
    DSLINE_SOCKET=/data/dsline.socket \
    DSLINE_ADDRESS=unix:/data/dsline.socket
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 50051
HEALTHCHECK --interval=10s --timeout=6s --start-period=30s CMD ["dsline", "health"]
ENTRYPOINT ["dsline"]
CMD ["serve"]
