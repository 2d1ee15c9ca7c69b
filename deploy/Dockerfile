# From the repository's root: docker build -f deploy/Dockerfile -t srd-batch:0.1.0 .
FROM python:3.11-slim

# KubeRay's health probes call wget.
RUN apt-get update \
    && apt-get install -y --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY srd_batch /source/srd_batch
COPY workers /source/workers
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source && rm -r /source

COPY scenarios /opt/srd-batch/scenarios
RUN useradd --create-home --uid 1000 srd
USER 1000
WORKDIR /home/srd
ENV RAY_USAGE_STATS_ENABLED=0

CMD ["srd-batch", "--help"]
