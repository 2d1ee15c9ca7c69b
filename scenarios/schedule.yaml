# srd-batch schedule run scenarios/schedule.yaml
history: ../out/schedule.history.sqlite
jobs:
  - name: nightly
    study: helsinki.yaml
    cron: "30 2 * * *"
    timezone: Europe/Helsinki
    out: ../out/nightly
    retries: 2
    timeout: 30m
    keep: 7
