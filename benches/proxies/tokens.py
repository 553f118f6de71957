"""The plain ES256 JWTs that the other proxies verify."""

import base64
import json
import secrets
import time

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, utils

ISSUER, AUDIENCE = "https://issuer.example", "bench"


def encode(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


class Key:
    def __init__(self, kid: str) -> None:
        self.kid = kid
        self.private = ec.generate_private_key(ec.SECP256R1())
        public = self.private.public_key()
        x, y = (encode(number.to_bytes(32)) for number in (public.public_numbers().x, public.public_numbers().y))
        self.jwk = {"kty": "EC", "crv": "P-256", "alg": "ES256", "use": "sig", "kid": kid, "x": x, "y": y}
        self.pem = public.public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)

    def bearer(self, alg: str = "ES256", **changes: object) -> str:
        """A header with a new JWT of 1.6 KB."""
        now = int(time.time())
        header = {"alg": alg, "typ": "JWT", "kid": self.kid}
        claims = {"iss": ISSUER, "aud": AUDIENCE, "iat": now, "exp": now + 86400, "jti": secrets.token_hex(16)}
        claims |= {"sub": "sample-user", "email": "holder@issuer.example", "padding": secrets.token_hex(444)}
        signed = ".".join(encode(json.dumps(part).encode()) for part in (header, claims | changes))
        r, s = utils.decode_dss_signature(self.private.sign(signed.encode(), ec.ECDSA(hashes.SHA256())))
        return f"Authorization: Bearer {signed}.{encode(r.to_bytes(32) + s.to_bytes(32))}"


KEY = Key("bench")
JWKS = json.dumps({"keys": [KEY.jwk]})
GOOD = [KEY.bearer() for _ in range(1000)]
BAD = {
    "another key's signature": Key(KEY.kid).bearer(),
    "another algorithm": KEY.bearer(alg="none"),
    "another issuer": KEY.bearer(iss="https://other.example"),
    "another audience": KEY.bearer(aud="other"),
    "an expiry in the past": KEY.bearer(exp=int(time.time()) - 3600),
}
