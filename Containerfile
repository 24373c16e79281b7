# An image that runs `rootseal serve`. docs/deployment.md shows how to build and start it.

FROM rust:1.95-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --path crates/cli --root /installed

FROM debian:bookworm-slim
# The certificates are for nodes, databases and brokers that speak TLS.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --home-dir /var/lib/rootseal rootseal \
    && install --directory --owner rootseal --mode 700 /var/lib/rootseal
COPY --from=build /installed/bin/rootseal /usr/local/bin/rootseal
USER rootseal
WORKDIR /var/lib/rootseal
ENV ROOTSEAL_STORE=/var/lib/rootseal/store
VOLUME /var/lib/rootseal
EXPOSE 8080
ENTRYPOINT ["rootseal"]
CMD ["serve", "--listen", "0.0.0.0:8080"]
