upstream: http://127.0.0.1:3900
client_id: sample
secret_file: secret
public_url: https://site.example
login: {authorization_endpoint: 'https://127.0.0.1:1/authorize', response_mode: direct_post, cross_device: true}
issuers:
  test:
    iss: https://test-issuer.vpgate.example
    vct: [https://test-issuer.vpgate.example/sample]
    jwks_file: jwks.json
    x509: {roots_file: roots.pem, subject: {O: vpgate test, CN: Test Issuer}}
routes:
  - path: /
    require: {age_equal_or_over.18: true}
    headers: {Remote-User: $user, Remote-Holder: $holder, Remote-Name: given_name}
  - {path: /app, nonce: app}
  - path: /encrypted
    login: {authorization_endpoint: 'https://127.0.0.1:1/authorize', response_mode: direct_post.jwt}
  - path: /wires
    methods: [POST]
    allow_if: transaction.amount <= 5000
    transaction: {type: 'urn:example:wire', fields: {amount: {type: number}}, evidence_dir: .}
