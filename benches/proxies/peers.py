"""The upstream and the other proxies, each with one worker by default, kept connections and no access log."""

import json
import secrets
from collections.abc import Callable

from stage import BENCH_TOOL, BOTH_CORES, LOAD_CORE, PROXY_CORE, Server, Stage, free_port
from tokens import AUDIENCE, ISSUER, JWKS, KEY


def start_nginx(stage: Stage, core: int, locations: str, upstreams: str = "", port: int = 0) -> Server:
    port = port or free_port()
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    config = f"""
        daemon off;
        worker_processes 1;
        pid nginx-{port}.pid;
        events {{ worker_connections 4096; }}
        http {{
            access_log off;
            keepalive_requests 1000000000;
            keepalive_timeout 1h;
            {" ".join(f"{kind}_temp_path nginx-temp;" for kind in kinds)}
            {upstreams}
            server {{ listen 127.0.0.1:{port}; {locations} }}
        }}
    """
    path = stage.write(f"nginx-{port}.conf", config)
    return stage.start("nginx", "-p", stage.folder, "-e", "stderr", "-c", path, port=port, core=core)


def application(stage: Stage) -> Server:
    """The upstream of every case. It also serves the key set."""
    keys = f"location = /jwks {{ default_type application/json; return 200 '{JWKS}'; }}"
    return start_nginx(stage, LOAD_CORE, f"location / {{ return 200 ok; }} {keys}")


def nginx(stage: Stage, upstream: int) -> Server:
    location = 'location / { proxy_pass http://app; proxy_http_version 1.1; proxy_set_header Connection ""; }'
    pool = f"upstream app {{ server 127.0.0.1:{upstream}; keepalive 64; keepalive_requests 1000000000; }}"
    return start_nginx(stage, PROXY_CORE, location, pool)


def pingora(stage: Stage, upstream: int, threads: int | None = None) -> Server:
    """With `threads`, it may use both cores."""
    port, cores = free_port(), BOTH_CORES if threads else PROXY_CORE
    arguments = (f"127.0.0.1:{port}", f"127.0.0.1:{upstream}", threads or 1)
    return stage.start(BENCH_TOOL, "bare", *arguments, port=port, core=cores)


def haproxy(stage: Stage, upstream: int) -> Server:
    port = free_port()
    config = f"""
        global
            nbthread 1
            maxconn 256
        defaults
            mode http
            timeout connect 5s
            timeout client 60s
            timeout server 60s
        frontend web
            bind 127.0.0.1:{port}
            http-request set-var(txn.bearer) http_auth_bearer
            http-request set-var(txn.alg) var(txn.bearer),jwt_header_query('$.alg')
            http-request set-var(txn.now) date()
            http-request deny unless {{ var(txn.alg) -m str ES256 }}
            http-request deny unless {{ var(txn.bearer),jwt_payload_query('$.iss') -m str {ISSUER} }}
            http-request deny unless {{ var(txn.bearer),jwt_payload_query('$.aud') -m str {AUDIENCE} }}
            http-request deny unless {{ var(txn.bearer),jwt_payload_query('$.exp','int'),sub(txn.now) -m int gt 0 }}
            http-request deny unless {{ var(txn.bearer),jwt_verify(txn.alg,"public.pem") -m int 1 }}
            http-request del-header authorization
            default_backend app
        backend app
            http-reuse always
            server app 127.0.0.1:{upstream}
    """
    stage.write("public.pem", KEY.pem.decode())
    return stage.start("haproxy", "-db", "-f", stage.write("haproxy.cfg", config.rstrip() + "\n"), port=port)


def envoy(stage: Stage, upstream: int, filters: str = "", transport: str = "") -> Server:
    """Without request ids and dynamic statistics, as Envoy advises for benchmarks."""
    port = free_port()
    config = f"""
        static_resources:
          listeners:
            - address: {{socket_address: {{address: 127.0.0.1, port_value: {port}}}}}
              filter_chains:
                - filters:
                    - name: http
                      typed_config:
                        {envoy_type("network.http_connection_manager.v3.HttpConnectionManager")}
                        stat_prefix: web
                        generate_request_id: false
                        route_config:
                          virtual_hosts:
                            - {{name: app, domains: ["*"], routes: [{{match: {{prefix: /}}, route: {{cluster: app}}}}]}}
                        http_filters:
                          {filters}
                          - name: router
                            typed_config: {{{envoy_type("http.router.v3.Router")}, dynamic_stats: false}}
                  {transport}
          clusters:
            - name: app
              load_assignment:
                cluster_name: app
                endpoints:
                  - lb_endpoints:
                      - endpoint: {{address: {{socket_address: {{address: 127.0.0.1, port_value: {upstream}}}}}}}
    """
    options = ("--concurrency", 1, "--disable-hot-restart", "--log-level", "warn")
    return stage.start("envoy", "-c", stage.write(f"envoy-{port}.yaml", config), *options, port=port)


def envoy_type(name: str) -> str:
    return f'"@type": type.googleapis.com/envoy.extensions.filters.{name}'


def envoy_jwt(stage: Stage, upstream: int) -> Server:
    """With no `jwt_cache_config`, Envoy verifies every token."""
    provider = json.dumps({"issuer": ISSUER, "audiences": [AUDIENCE], "local_jwks": {"inline_string": JWKS}})
    rules = "[{match: {prefix: /}, requires: {provider_name: bench}}]"
    config = f"{envoy_type('http.jwt_authn.v3.JwtAuthentication')}, providers: {{bench: {provider}}}, rules: {rules}"
    return envoy(stage, upstream, f"- {{name: jwt, typed_config: {{{config}}}}}")


def envoy_tls(stage: Stage, upstream: int) -> Server:
    certificate, key = ({"filename": str(path)} for path in stage.certificate())
    context = {
        "@type": "type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.DownstreamTlsContext",
        "common_tls_context": {
            "alpn_protocols": ["h2"],
            "tls_certificates": [{"certificate_chain": certificate, "private_key": key}],
        },
    }
    return envoy(stage, upstream, transport=f"transport_socket: {json.dumps({'name': 'tls', 'typed_config': context})}")


def status_list(stage: Stage, sign: Callable[[str], str]) -> str:
    """Serves the list that `sign` makes for its URL, and gives that URL."""
    port = free_port()
    url = f"http://127.0.0.1:{port}/list"
    location = f"location / {{ default_type application/statuslist+jwt; return 200 '{sign(url)}'; }}"
    start_nginx(stage, LOAD_CORE, location, port=port)
    return url


def oauth2_proxy(stage: Stage, upstream: int) -> Server:
    port, origin = free_port(), f"http://127.0.0.1:{upstream}"
    options = {
        "http-address": f"127.0.0.1:{port}",
        "upstream": origin,
        "provider": "oidc",
        "client-id": AUDIENCE,
        "client-secret": "unused",
        "cookie-secret": secrets.token_hex(16),
        "email-domain": "*",
        "oidc-issuer-url": ISSUER,
        "oidc-jwks-url": f"{origin}/jwks",
        "oidc-enabled-signing-alg": "ES256",
        "skip-oidc-discovery": "true",
        "login-url": f"{origin}/unused",
        "redeem-url": f"{origin}/unused",
        "skip-jwt-bearer-tokens": "true",
        "request-logging": "false",
        "auth-logging": "false",
    }
    return stage.start("oauth2-proxy", *(f"--{name}={value}" for name, value in options.items()), port=port)
