# Three replicas in front of the Service `shop`. The Secret `vpgate` has the keys `secret` and `redis-password`.
replicaCount: 3
existingSecret: vpgate
env:
  - name: REDIS_PASSWORD
    valueFrom:
      secretKeyRef: {name: vpgate, key: redis-password}
podMonitor:
  enabled: true

config:
  upstream: http://shop:8080
  client_id: your-proof-client-id
  store: redis://:${REDIS_PASSWORD}@redis.example.com
  secret_file: secret
  issuers:
    proof:
      preset: proof
  routes:
    - name: shop
      path: /
      require:
        age_equal_or_over.18: true
