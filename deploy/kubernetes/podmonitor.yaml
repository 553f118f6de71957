# For the Prometheus Operator. The job is named after this object, and the alerts look for "vpgate" in it.
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: shop-vpgate
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: shop}
  podMetricsEndpoints:
    - {port: admin, path: /metrics, interval: 15s}
