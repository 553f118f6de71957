"""What is measured: each proxy, and the requests that it gets."""

import json
import re
from collections.abc import Callable

import peers
from stage import BENCH_TOOL, LOAD_CORE, VPGATE, Server, Stage, Void, eventually, find, free_port, request, run
from tokens import AUDIENCE, BAD, GOOD, Key


class Case:
    server: Server
    redis: Server | None = None
    single_use = False

    def __init__(self, label: str) -> None:
        self.label = label

    def start(self, stage: Stage, upstream: int) -> None:
        raise NotImplementedError

    def headers(self, count: int) -> list[str]:
        """A header for each of `count` requests, or fewer if they may be used again."""
        return GOOD

    def admitted(self) -> float | None:
        """How many requests the proxy says that it has let through, if it counts them."""
        return None


class Peer(Case):
    def __init__(self, label: str, launch: Callable[[Stage, int], Server], verifies: bool = False) -> None:
        super().__init__(label)
        self.launch, self.verifies = launch, verifies

    def start(self, stage: Stage, upstream: int) -> None:
        self.server = self.launch(stage, upstream)
        for fault, header in BAD.items() if self.verifies else ():
            if (status := request(self.server.port, header=header)[0]) not in (401, 403):
                raise Void(f"a token with {fault} got {status}")


class Gateway(Case):
    """vpgate, with a new presentation in each request."""

    single_use = True
    route = "claims: [given_name, family_name], require: {age_equal_or_over.18: true}"
    counter = ("vpgate_verifications_total", 'code="ok"')

    def __init__(self, label: str, *mint: str, scale: int = 1, log: bool = False) -> None:
        """`mint` holds options for `bench-tool mint`. `scale` multiplies the routes, issuers and keys."""
        super().__init__(f"vpgate, {label}")
        self.mint, self.scale, self.log = mint, scale, log

    def start(self, stage: Stage, upstream: int) -> None:
        port, self.admin = free_port(), free_port()
        self.wallet = stage.folder / f"issuer-{port}"
        lines = [
            f"listen: 127.0.0.1:{port}",
            f"admin_listen: 127.0.0.1:{self.admin}",
            f"upstream: http://127.0.0.1:{upstream}",
            f"client_id: {AUDIENCE}",
            "threads: 1",
            f"access_log: {json.dumps(self.log)}",
            *self.settings(stage),
            *self.issuers(),
            "routes:",
            *(f"  - {{path: /section-{n}, {Gateway.route}}}" for n in range(1, 10 * self.scale)),
            f"  - {{path: /, {self.route}}}",
        ]
        path = stage.write(f"vpgate-{port}.yaml", "\n".join(lines))
        self.server = Server(stage.start(VPGATE, "run", "-c", path, port=self.admin).pid, port)
        eventually("vpgate's store", lambda: self.metric("vpgate_store_up") == 1)

    def settings(self, stage: Stage) -> list[str]:
        return []

    def issuers(self) -> list[str]:
        """Makes the test issuer, and trusts it by its chain or by its key set. It and its key come last."""
        test = run(VPGATE, "wallet", "init", self.wallet).partition("  test:\n")[2]
        unwanted = r"    jwks_file:.*\n" if "--proof" in self.mint else r"    x509:\n(      .*\n)*"
        test = re.sub(unwanted, "", test)
        jwks = self.wallet / "jwks.json"
        keys = [Key(f"other-{n}").jwk for n in range(1, self.scale)] + json.loads(jwks.read_text())["keys"]
        jwks.write_text(json.dumps({"keys": keys}))
        others = (f"  other-{n}:\n" + test.replace("://", f"://other-{n}.", 1) for n in range(1, self.scale))
        return ["issuers:", *others, f"  test:\n{test}"]

    def headers(self, count: int) -> list[str]:
        tokens = run(BENCH_TOOL, "mint", self.wallet, f"127.0.0.1:{self.server.port}", AUDIENCE, count, *self.mint)
        return [f"VP-Token: {token}" for token in tokens.splitlines()]

    def metric(self, name: str, label: str = "") -> float:
        lines = request(self.admin, "/metrics")[1].splitlines()
        return sum(float(line.split()[-1]) for line in lines if re.match(rf"{name}\b.*{label}", line))

    def admitted(self) -> float:
        return self.metric(*self.counter)


class Public(Gateway):
    """Gets the same requests as the plain proxies."""

    single_use = False
    route = "access: public"
    counter = ("vpgate_requests_total", 'status="200"')

    def headers(self, count: int) -> list[str]:
        return GOOD


class Session(Gateway):
    single_use = False
    counter = ("vpgate_session_checks_total", 'outcome="accepted"')

    def settings(self, stage: Stage) -> list[str]:
        return ["session: {}"]

    def headers(self, count: int) -> list[str]:
        """One session for each of 100 visitors."""
        replies = (request(self.server.port, "/_vpgate/session", token, "POST")[1] for token in super().headers(100))
        return ["Cookie: __Host-vpgate_session=" + find(r'"session": ?"(.+?)"', reply) for reply in replies]


class WithRedis(Gateway):
    redis: Server

    def settings(self, stage: Stage) -> list[str]:
        port = free_port()
        options = ("--bind", "127.0.0.1", "--port", port, "--save", "", "--maxmemory-policy", "noeviction")
        self.redis = stage.start("redis-server", *options, port=port, core=LOAD_CORE)
        stage.write("secret", run(VPGATE, "secret"))
        return [f"store: redis://127.0.0.1:{port}", "secret_file: secret"]

    def usage(self) -> tuple[int, int]:
        """The bytes that Redis has allocated, and its keys."""
        info = run("redis-cli", "-h", "127.0.0.1", "-p", self.redis.port, "INFO")
        return int(find(r"^used_memory:(\d+)", info)), int(find(r"^db0:keys=(\d+)", info))


# In the order of a round, which keeps those that are compared close in time.
CASES: dict[str, Case] = {
    "nginx": Peer("nginx, plain", peers.nginx),
    "envoy": Peer("Envoy, plain", peers.envoy),
    "pingora": Peer("Pingora, plain", peers.pingora),
    "public": Public("public route"),
    "session": Session("session"),
    "oauth2-proxy": Peer("oauth2-proxy", peers.oauth2_proxy, verifies=True),
    "haproxy-jwt": Peer("HAProxy jwt_verify", peers.haproxy, verifies=True),
    "known": Gateway("known credential", "--known"),
    "envoy-jwt": Peer("Envoy jwt_authn", peers.envoy_jwt, verifies=True),
    "new": Gateway("credential never seen"),
    "scale": Gateway("never seen, 10× routes, issuers and keys", scale=10),
    "proof": Gateway("never seen, Proof-shaped", "--proof"),
    "redis": WithRedis("never seen, with Redis"),
    "log": Gateway("never seen, with the access log", log=True),
    "disclosures": Gateway("never seen, 10× disclosures", "--disclosures", "30"),
}
