image:
  repository: registry.example.com/vpgate # A placeholder: build deploy/Dockerfile and push it.
  tag: "" # Default: the chart's appVersion.
imagePullSecrets: []

# More than one needs a Redis URL in config.store.
replicaCount: 1

# vpgate.yaml. Add upstream (or forward_auth), client_id and issuers. The chart sets the listening addresses.
config:
  threads: 2
  # `delay` lets the Service drop the pod first. Keep the sum under terminationGracePeriodSeconds.
  shutdown: {delay: 5s, timeout: 20s}
terminationGracePeriodSeconds: 30

# Public files to put beside vpgate.yaml, such as roots.pem: name to content.
files: {}
# A Secret of yours. Its keys become files beside vpgate.yaml, as for `secret_file: secret`.
existingSecret: ""
# The container's variables, for ${VAR} in config and for HTTPS_PROXY.
env: []
# A writable volume that keeps the last good copy of each trust list, and with the memory store the sign-outs.
# The chart mounts it at /var/lib/vpgate, which becomes the default of config.state_dir. `{emptyDir: {}}` lasts
# as long as the pod, and `{persistentVolumeClaim: {claimName: NAME}}` outlasts it.
# Every replica mounts the same claim.
stateVolume: {}

service:
  type: ClusterIP
  port: 80

resources:
  requests: {cpu: 100m, memory: 64Mi}
  limits: {memory: 256Mi} # Also the default of config.max_memory.

podMonitor:
  enabled: false # Needs the Prometheus Operator.
  labels: {}
