# Any Debian or Ubuntu image whose python3 is 3.11 or later and has venv.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS base
# Kernels are compiled for the architecture's baseline. For the builder's own CPU model, numba's default,
# a pod on any other model would compile them all again at every start.
ENV PATH=/opt/lemon/venv/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/lemon/kernels \
    NUMBA_CPU_NAME=generic \
    NUMBA_CPU_FEATURES=""

FROM base AS build
ENV PIP_NO_CACHE_DIR=1 \
    PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY . .
# Bytecode that is checked by no file time stays valid whatever a builder does to those times.
RUN python3 -m venv /opt/lemon/venv \
    && pip install --no-compile --only-binary=:all: --constraint constraints.txt '.[avro,otel,postgres,web]' \
    && pip uninstall --yes pip setuptools \
    && rm -rf /opt/lemon/venv/lib/*/site-packages/*/tests /opt/lemon/venv/lib/*/site-packages/*/*/tests \
    && python -m compileall -q -j 0 --invalidation-mode unchecked-hash /opt/lemon/venv
# Away from the source, since a kernel is cached under the path of the file that it came from.
WORKDIR /scratch
RUN python -c "import lemon.modes; lemon.modes.warm_up()" \
    && python -c "import graphstore.live.graph as live; live.warm_up()" \
    && lemon-worker demo --write-store /opt/lemon/demo.db \
    && printf 'a b\nb c\n' > edges.txt \
    && lemon-worker load edges.txt edges.db \
    && chmod -R a+rX /opt/lemon

FROM base
# Unpinned, since the newest list of authorities is the right one.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/lemon /opt/lemon
ENV LEMON_HTTP_HOST=0.0.0.0 \
    HOME=/tmp
USER 10001:10001
EXPOSE 8080 9100
# No shell in between: the worker is process 1, and gets SIGTERM itself.
ENTRYPOINT ["lemon-worker"]
CMD ["--help"]
