# From the repository's root: docker build -f deploy/Dockerfile -t srd-batch:0.2.0 .
FROM python:3.11-slim

# KubeRay's health probes call wget. The wheels of rasterio and osmium link to libexpat.
RUN apt-get update \
    && apt-get install -y --no-install-recommends wget libexpat1 \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY srd_batch /source/srd_batch
COPY workers /source/workers
RUN pip install --no-cache-dir --constraint /source/constraints.txt '/source[geo]' && rm -r /source

COPY scenarios /opt/srd-batch/scenarios
RUN useradd --create-home --uid 1000 srd && install -d -o srd /var/cache/numba
USER 1000
WORKDIR /home/srd
ENV RAY_USAGE_STATS_ENABLED=0

# Compile the kernels now, so that no container has to. Each of these commands needs another one.
# Code for the builder's own processor would be compiled again on any other, hence `generic`.
ENV NUMBA_CACHE_DIR=/var/cache/numba NUMBA_CPU_NAME=generic
RUN cd /opt/srd-batch/scenarios \
    && srd-batch rank helsinki-roads.csv --top 1 \
    && srd-batch rank helsinki-roads.csv --top 1 --closures --root 915595794 \
    && srd-batch run city-trips.yaml --inline --out /tmp/trips && rm -r /tmp/trips \
    && srd-batch solve helsinki-roads.csv -N 2 --closures --root 915595794 \
        --nodes helsinki-places.csv \
    && srd-batch run evacuation.yaml --inline --out /tmp/flow && rm -r /tmp/flow \
    && srd-batch solve helsinki-roads.csv -N 3 --closures --measure spanning

CMD ["srd-batch", "--help"]
