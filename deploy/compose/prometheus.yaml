global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: vpgate
    static_configs:
      - targets: ["vpgate-1:4281", "vpgate-2:4281"]
