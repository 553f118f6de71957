apiVersion: v1
kind: Service
metadata:
  name: {{ include "vpgate.name" . }}
  labels: {{ include "vpgate.labels" . }}
spec:
  type: {{ .Values.service.type }}
  selector: {{ include "vpgate.labels" . }}
  ports:
    - {name: http, port: {{ int .Values.service.port }}, targetPort: http}
    {{- if .Values.config.forward_auth }}
    - {name: forward-auth, port: 4282, targetPort: forward-auth}
    {{- end }}
