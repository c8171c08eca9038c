global:
  scrape_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # Alerts and panels find `up` and the process_* metrics by this job's name.
  - job_name: reslot
    static_configs:
      - targets: ["reslot:9464"]
