# Set upstream, client_id and the routes, then:
#   vpgate check -c /etc/vpgate/vpgate.yaml && systemctl enable --now vpgate
# vpgate takes up later changes by itself.
listen: 127.0.0.1:4280
admin_listen: 127.0.0.1:4281
upstream: http://127.0.0.1:3000
client_id: your-proof-client-id

# Without it, each start makes a random secret. To make one:
#   vpgate secret | install -m 640 -g vpgate /dev/stdin /etc/vpgate/secret
# secret_file: secret

# Keeps sign-outs and the last good copy of each trust list through a restart.
# state_dir: /var/lib/vpgate

issuers:
  proof:
    preset: proof

routes:
  - path: /
    require:
      age_equal_or_over.18: true
