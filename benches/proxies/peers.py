"""The upstream and the other proxies, each with one worker and kept connections, and by default no access log."""

import base64
import hashlib
import http.client
import json
import os
import secrets
from collections.abc import Callable
from contextlib import closing

from stage import BENCH_TOOL, LOAD_CORE, PROXY_CORE, Server, Stage, find, free_port
from tokens import AUDIENCE, ISSUER, JWKS, KEY

KEPT = 'proxy_http_version 1.1; proxy_set_header Connection "";'
SAMPLE_USER = SAMPLE_PASSWORD = "sample"
LARGE_SIZES = (100_000, 5_000_000)


def start_nginx(
    stage: Stage, core: int, locations: str, upstreams: str = "", port: int = 0, socket: str = ""
) -> Server:
    port = port or free_port()
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    user = "user root;" if os.geteuid() == 0 else ""  # Or else the worker could not read the stage's folder.
    config = f"""
        daemon off;
        {user}
        worker_processes 1;
        pid nginx-{port}.pid;
        events {{ worker_connections 4096; }}
        http {{
            access_log off;
            keepalive_requests 1000000000;
            keepalive_timeout 1h;
            {" ".join(f"{kind}_temp_path nginx-temp;" for kind in kinds)}
            {upstreams}
            server {{ listen 127.0.0.1:{port} {socket}; {locations} }}
        }}
    """
    path = stage.write(f"nginx-{port}.conf", config)
    return stage.start("nginx", "-p", stage.folder, "-e", "stderr", "-c", path, port=port, core=core)


def application(stage: Stage) -> Server:
    """The upstream of every case. It also serves the key set, and `/bytes/N` for each of `LARGE_SIZES`."""
    for size in LARGE_SIZES:
        stage.write(f"bytes-{size}", "x" * size)
    large = f"location ~ ^/bytes/([0-9]+)$ {{ alias {stage.folder}/bytes-$1; sendfile on; }}"
    keys = f"location = /jwks {{ default_type application/json; return 200 '{JWKS}'; }}"
    return start_nginx(stage, LOAD_CORE, f"location / {{ return 200 ok; }} {keys} {large}")


def nginx(stage: Stage, upstream: int, settings: str = "", socket: str = "") -> Server:
    location = f"location / {{ proxy_pass http://app; {KEPT} {settings} }}"
    return start_nginx(stage, PROXY_CORE, location, pool("app", upstream), socket=socket)


def nginx_with_log(stage: Stage, upstream: int) -> Server:
    """The log has nginx's defaults: the combined format, and no buffer."""
    return nginx(stage, upstream, f"access_log {stage.folder}/access-{free_port()}.log;")


def nginx_with_buffers(stage: Stage, upstream: int, socket: str = "") -> Server:
    """It waits for a slow client as vpgate does, and spills nothing to disk."""
    return nginx(stage, upstream, "proxy_buffer_size 32k; proxy_buffers 8 32k; proxy_max_temp_file_size 0;", socket)


def nginx_with_short_queue(stage: Stage, upstream: int) -> Server:
    """Linux doubles the figure. It then holds about as much for a client that does not read as vpgate lets it."""
    return nginx_with_buffers(stage, upstream, "sndbuf=64k")


def pool(name: str, port: int) -> str:
    return f"upstream {name} {{ server 127.0.0.1:{port}; keepalive 64; keepalive_requests 1000000000; }}"


def nginx_asking(stage: Stage, upstream: int, checker: int, path: str = "/check") -> Server:
    """Asks `checker` about each request. It shares the load's core, so that the checker has its own."""
    locations = f"""
        location / {{ auth_request /check; proxy_pass http://app; {KEPT} }}
        location = /check {{
            internal;
            proxy_pass http://checker{path};
            {KEPT}
            proxy_pass_request_body off;
            proxy_set_header Content-Length "";
            proxy_set_header Host $host;
            proxy_set_header X-Original-Method $request_method;
            proxy_set_header X-Original-URI $request_uri;
            proxy_set_header X-Forwarded-For $remote_addr;
            proxy_set_header X-Forwarded-Proto $scheme;
            proxy_set_header X-Request-Id $request_id;
        }}
    """
    return start_nginx(stage, LOAD_CORE, locations, pool("app", upstream) + pool("checker", checker))


def redis(stage: Stage) -> Server:
    port = free_port()
    options = ("--bind", "127.0.0.1", "--port", port, "--save", "", "--maxmemory-policy", "noeviction")
    return stage.start("redis-server", *options, port=port, core=LOAD_CORE)


def pingora(stage: Stage, upstream: int) -> Server:
    port, threads = free_port(), 1
    arguments = (f"127.0.0.1:{port}", f"127.0.0.1:{upstream}", threads)
    return stage.start(*stage.wrapper, BENCH_TOOL, "bare", *arguments, port=port)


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


def envoy(
    stage: Stage, upstream: int, filters: str = "", transport: str = "", cluster: str = "", core: int = PROXY_CORE
) -> Server:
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
            {envoy_cluster("app", upstream)}
            {cluster}
    """
    options = ("--concurrency", 1, "--disable-hot-restart", "--log-level", "warn")
    return stage.start("envoy", "-c", stage.write(f"envoy-{port}.yaml", config), *options, port=port, core=core)


def envoy_cluster(name: str, port: int, **more: object) -> str:
    endpoint = {"address": {"socket_address": {"address": "127.0.0.1", "port_value": port}}}
    assignment = {"cluster_name": name, "endpoints": [{"lb_endpoints": [{"endpoint": endpoint}]}]}
    return f"- {json.dumps({'name': name, 'load_assignment': assignment, **more})}"


def envoy_type(name: str) -> str:
    return f'"@type": type.googleapis.com/envoy.extensions.filters.{name}'


def envoy_jwt(stage: Stage, upstream: int) -> Server:
    """With no `jwt_cache_config`, Envoy verifies every token."""
    provider = json.dumps({"issuer": ISSUER, "audiences": [AUDIENCE], "local_jwks": {"inline_string": JWKS}})
    rules = "[{match: {prefix: /}, requires: {provider_name: bench}}]"
    config = f"{envoy_type('http.jwt_authn.v3.JwtAuthentication')}, providers: {{bench: {provider}}}, rules: {rules}"
    return envoy(stage, upstream, f"- {{name: jwt, typed_config: {{{config}}}}}")


def envoy_asking(stage: Stage, upstream: int, checker: int) -> Server:
    """Like `nginx_asking`, by gRPC on one HTTP/2 connection."""
    service = "grpc_service: {envoy_grpc: {cluster_name: checker}, timeout: 10s}"
    config = f"{envoy_type('http.ext_authz.v3.ExtAuthz')}, transport_api_version: V3, {service}"
    options = "envoy.extensions.upstreams.http.v3.HttpProtocolOptions"
    http2 = {"@type": f"type.googleapis.com/{options}", "explicit_http_config": {"http2_protocol_options": {}}}
    cluster = envoy_cluster("checker", checker, typed_extension_protocol_options={options: http2})
    return envoy(stage, upstream, f"- {{name: check, typed_config: {{{config}}}}}", cluster=cluster, core=LOAD_CORE)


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


def oauth2_proxy(stage: Stage, upstream: int, *more: str) -> Server:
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
    return stage.start("oauth2-proxy", *(f"--{name}={value}" for name, value in options.items()), *more, port=port)


def oauth2_proxy_with_passwords(stage: Stage, upstream: int) -> Server:
    """A password gives its smallest session, without a provider's tokens to decrypt."""
    digest = base64.b64encode(hashlib.sha1(SAMPLE_PASSWORD.encode()).digest()).decode()
    users = stage.write("htpasswd", f"{SAMPLE_USER}:{{SHA}}{digest}\n")
    return oauth2_proxy(stage, upstream, f"--htpasswd-file={users}", "--set-xauthrequest=true")


def oauth2_proxy_session(port: int) -> str:
    """Signs in, and gives the header with the cookie."""
    headers = {"Host": "localhost", "Content-Type": "application/x-www-form-urlencoded"}
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        connection.request("POST", "/oauth2/sign_in", f"username={SAMPLE_USER}&password={SAMPLE_PASSWORD}", headers)
        return "Cookie: " + find(r"(_oauth2_proxy=[^;]+)", connection.getresponse().getheader("Set-Cookie", ""))
