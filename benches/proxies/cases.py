"""Which cases there are, and what is compared with what."""

from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path

import peers
from case import Case, Peer, PeerOverTls, PeerWithCookies, VerifyingPeer
from case_check import DirectCheck, GatewayCheck, PeerCheck
from case_config import CheckCommand, Reload
from case_gateway import WALLET, Gateway, Public, PublicWithBudget, Stranger, WithRedis
from case_provider import Authorization
from case_session import (
    LISTED,
    DeployedSession,
    IdleSession,
    IdleSessionWithRedis,
    ListedSession,
    ManySessions,
    Session,
    SessionOverTls,
    SessionWithRedis,
    SharedSession,
    StaffSession,
    TracedSession,
)
from load import BROWSER, Load
from stage import VPGATE_PGO

Cases = dict[str, Case]

CLICK = Load(headers=BROWSER)
KB_100 = Load("/bytes/100000", body="^x", body_size=100_000)
# A response this large would still be under way when a warm-up ends. Beside it, a new connection costs nothing.
MB_5 = Load("/bytes/5000000", requests=48, warm_up=0, connections=8, body="^x", body_size=5_000_000)
CONNECT = Load(headers=("Connection: close",))
# Enough requests to dwarf the TLS handshakes, or the last batch of spans, which is exported seconds later.
LONG = Load(requests=8000, warm_up=0)
SLOW = Load(requests=200, warm_up=16, connections=8)

FORWARDED = ("X-Forwarded-For: 127.0.0.1", "X-Forwarded-Proto: https")
ORIGINAL = ("X-Forwarded-Method: GET", "X-Forwarded-Host: localhost", "X-Forwarded-Uri: /")
TRAEFIK_CHECK = Load("/check", (*FORWARDED, *ORIGINAL, "X-Forwarded-Port: 443", "X-Real-Ip: 127.0.0.1"), body="^$")
CADDY_CHECK = Load("/check", (*FORWARDED, *ORIGINAL, "Via: 1.1 Caddy"), body="^$")
ENVOY_CHECK = Load("/check/", (*FORWARDED, "X-Envoy-Expected-Rq-Timeout-Ms: 10000", "Content-Length: 0"), body="^$")

PAGE = replace(CLICK, status=401, body="<html")
CHOICE = replace(CLICK, target="/_vpgate/login?rd=/", body="<html")
QR_IMAGE = replace(SLOW, target="/_vpgate/qr?rd=/", body="<svg")
QR_PAGE = replace(SLOW, target="/_vpgate/login?rd=/", headers=BROWSER, body='<img class="qr"')
CHALLENGE = Load(headers=("Accept: application/json",), status=401, body='"nonce"')
TWO_WALLETS = f"wallets: {{one: {{label: One, {WALLET}}}, two: {{label: Two, {WALLET}}}}}"

# Each table is in the order of a round, which keeps those that are compared close in time.
MAIN: Cases = {
    "nginx-log": PeerWithCookies("nginx, plain, a browser's headers and the log", peers.nginx_with_log, CLICK),
    "deployed": DeployedSession("session as deployed", CLICK),
    "control": DeployedSession("session as deployed, a second process", CLICK),
    "pingora": Peer("Pingora, plain", peers.pingora),
    "public": Public("public route"),
    "haproxy-jwt": VerifyingPeer("HAProxy jwt_verify", peers.haproxy),
    "known": Gateway("known credential", mint=("--known",)),
    "envoy-jwt": VerifyingPeer("Envoy jwt_authn", peers.envoy_jwt),
    "new": Gateway("new credential"),
    "nginx-connect": Peer("nginx, a connection for each request", peers.nginx, CONNECT),
    "connect": PublicWithBudget("a connection for each request", CONNECT),
    "nginx-100kb": Peer("nginx, 100 KB", peers.nginx_with_buffers, KB_100),
    "100kb": PublicWithBudget("100 KB", KB_100),
    "nginx-5mb": Peer("nginx, 5 MB", peers.nginx_with_buffers, MB_5),
    "5mb": PublicWithBudget("5 MB", MB_5),
    "nginx-5mb-short": Peer("nginx, 5 MB, with a short queue", peers.nginx_with_short_queue, MB_5),
}
WIDE: Cases = {
    "page": Stranger("the page for a new visitor", PAGE),
    "choice": Stranger("the choice of two wallets", CHOICE, TWO_WALLETS),
    "qr": Stranger("the image of a QR code", QR_IMAGE),
    "qr-page": Stranger("a sign-in's page with a QR code", QR_PAGE, f"{WALLET}, cross_device: true"),
    "challenge": Stranger("the 401 for an API client", CHALLENGE),
    "many": ManySessions(f"session, {ManySessions.visitors:,} visitors in turn"),
    "session": Session("session"),
    "listed": ListedSession(f"session, {LISTED:,} bans and sign-outs"),
    "traces": TracedSession("session, with traces", LONG),
    "session-tls": SessionOverTls("session, TLS and HTTP/2", LONG),
    "envoy-tls": PeerOverTls("Envoy, plain, TLS and HTTP/2", peers.envoy_tls, LONG),
    "oauth2-proxy-check": PeerCheck("oauth2-proxy, check for nginx"),
    "nginx-check": GatewayCheck("check for nginx", "nginx", peers.nginx_asking),
    "envoy-check": GatewayCheck("check for Envoy by gRPC", "envoy-grpc", peers.envoy_asking),
    "envoy-http-check": DirectCheck("check in Envoy's HTTP dialect", "envoy", ENVOY_CHECK),
    "traefik-check": DirectCheck("check in Traefik's dialect", "traefik", TRAEFIK_CHECK),
    "caddy-check": DirectCheck("check in Caddy's dialect", "caddy", CADDY_CHECK),
    "proof": Gateway("new credential, Proof-shaped", mint=("--proof",)),
    "baseline": Gateway("new credential"),
    "redis": WithRedis("new credential, with Redis"),
    "oidc": Authorization("an OpenID client's code and tokens, in three requests", SLOW),
    "check-20": CheckCommand("`check`", 20),
    "check-2000": CheckCommand("`check`", 2000),
    "reload-20": Reload("a reload", 20),
    "reload-2000": Reload("a reload", 2000),
}
COUNTED: Cases = {
    "pingora": MAIN["pingora"],
    "public": MAIN["public"],
    "session": WIDE["session"],
    "deployed": MAIN["deployed"],
    "idle": IdleSession("session, with max_idle"),
    "hosts": SharedSession("session, one of several hosts"),
    "session-redis": SessionWithRedis("session, with Redis"),
    "idle-redis": IdleSessionWithRedis("session, with Redis and max_idle"),
    "staff": StaffSession(f"session, with {LISTED:,} bans, a status list and the log"),
    "known": MAIN["known"],
    "new": MAIN["new"],
}
WITH_PGO = ("deployed", "known", "new")


@dataclass
class Comparison:
    case: str
    other: str
    target: float | None = None


# Requests for each second of CPU. The target is the least ratio.
RATES = [
    Comparison("deployed", "nginx-log", 0.55),
    Comparison("deployed-pgo", "nginx-log", 0.65),
    Comparison("known", "haproxy-jwt", 1.15),
    Comparison("known-pgo", "haproxy-jwt", 1.2),
    Comparison("new", "envoy-jwt", 1.1),
    Comparison("new-pgo", "envoy-jwt", 1.2),
    Comparison("100kb", "nginx-100kb", 0.9),
    Comparison("5mb", "nginx-5mb", 0.9),
    Comparison("5mb", "nginx-5mb-short"),
    Comparison("connect", "nginx-connect", 0.8),
    Comparison("public", "pingora"),
    *(Comparison(f"{name}-pgo", name) for name in WITH_PGO),
    Comparison("control", "deployed"),
]
WIDE_RATES = [
    Comparison("many", "session", 0.75),
    Comparison("listed", "session", 0.95),
    Comparison("traces", "session"),
    Comparison("session-tls", "envoy-tls", 1.3),
    Comparison("nginx-check", "oauth2-proxy-check"),
    Comparison("envoy-check", "nginx-check"),
    Comparison("proof", "baseline", 0.85),
    Comparison("redis", "baseline", 0.85),
]
# Instructions. The target is the greatest ratio.
INSTRUCTIONS = [
    Comparison("idle", "session", 1.03),
    Comparison("hosts", "session", 1.03),
    Comparison("idle-redis", "session-redis", 1.03),
]
MOST_MB_WHEN_IDLE, MOST_MB_UNDER_LOAD, MOST_BYTES_PER_NONCE = 25, 40, 48


def select(table: Cases, names: set[str], against: Path | None) -> Cases:
    """Copies of the named cases, each between its twins: with the binary `against`, and with PGO."""
    chosen: Cases = {}
    for name, case in table.items():
        if name not in names:
            continue
        if against and name != "control" and isinstance(case, Gateway):
            chosen[f"{name}-other"] = twin(case, against, "the other binary")
        chosen[name] = copy(case)
        if VPGATE_PGO and name in WITH_PGO and table is MAIN and isinstance(case, Gateway):
            chosen[f"{name}-pgo"] = twin(case, VPGATE_PGO, "with PGO")
    return chosen


def twin(case: Gateway, binary: Path, remark: str) -> Gateway:
    other = copy(case)
    other.binary, other.label = binary, f"{case.label}, {remark}"
    return other


def with_other_binary(names: list[str]) -> list[Comparison]:
    return [Comparison(name, f"{name}-other") for name in names if f"{name}-other" in names]
