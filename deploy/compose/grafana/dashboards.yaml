apiVersion: 1
providers:
  - {name: vpgate, type: file, options: {path: /etc/grafana/dashboards}}
