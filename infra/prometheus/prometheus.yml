# For a Prometheus in compose's network. docs/monitoring.md has the job for "sunkeel up".
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: sunkeel
    # By DNS, so that each replica is found.
    dns_sd_configs:
      - names: [pdc, detector, estimator, controller, dispatcher, analytics, api]
        type: A
        port: 9100
    relabel_configs:
      - source_labels: [__meta_dns_name]
        target_label: host
