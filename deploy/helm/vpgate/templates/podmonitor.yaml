{{- if .Values.podMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ include "vpgate.name" . }}
  labels: {{ merge (include "vpgate.labels" . | fromJson) .Values.podMonitor.labels | toJson }}
spec:
  selector:
    matchLabels: {{ include "vpgate.labels" . }}
  podMetricsEndpoints:
    - {port: admin, path: /metrics, interval: 15s}
{{- end }}
