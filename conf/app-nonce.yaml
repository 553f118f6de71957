# The application asks the wallet itself, and the wallet posts its answer to /callback.
# The application must compare X-Vp-Nonce with the nonce that it sent, and use each only once.
upstream: http://127.0.0.1:3000
client_id: your-proof-client-id

issuers:
  proof:
    preset: proof-sandbox

routes:
  - path: /
    access: public
  - path: /callback
    methods: [POST]
    nonce: app
