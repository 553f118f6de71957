"""Valkey, a real gRPC peer, server-sent events, and installing from git."""

import http.client
import http.server
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest

from harness import ROOT, VPGATE, free_port, request, run


def token(stage, port):
    return stage.present(request(port, "/_vpgate/nonce", method="POST").json()["nonce"])


def test_two_replicas_on_valkey_admit_a_presentation_once_even_after_a_flush(stage):
    store, a, b = free_port(), free_port(), free_port()
    stage.start("valkey-server", "--bind", "127.0.0.1", "--port", store, "--save", "", port=store)
    stage.write("secret", run(VPGATE, "secret"))
    app, seen = stage.application()
    shared = f"upstream: http://127.0.0.1:{app}\nstore: redis://127.0.0.1:{store}\nsecret_file: secret\n"
    for port in (a, b):
        stage.gateway(f"listen: 127.0.0.1:{port}\n{shared}")
    headers = {"VP-Token": token(stage, a)}
    assert request(b, "/", headers).status == 200
    assert request(a, "/", headers).json()["code"] == "nonce_replayed"
    run("valkey-cli", "-h", "127.0.0.1", "-p", store, "FLUSHALL")
    assert request(a, "/", headers).json()["code"] == "nonce_invalid"
    assert len(seen) == 1


def test_grpc_streams_both_ways_with_identity_and_status(stage):
    def chat(messages, context):
        name = dict(context.invocation_metadata())["x-vp-claim-given-name"].encode()
        yield from (name + message for message in messages)
        context.abort(grpc.StatusCode.ALREADY_EXISTS, "from the trailers")

    handlers = {"Chat": grpc.stream_stream_rpc_method_handler(chat)}
    server = grpc.server(ThreadPoolExecutor(2), [grpc.method_handlers_generic_handler("Sample", handlers)])
    upstream, port = server.add_insecure_port("127.0.0.1:0"), free_port()
    server.start()
    stage.gateway(f"listen: 127.0.0.1:{port}\nupstream: http://127.0.0.1:{upstream}\n")
    with grpc.insecure_channel(f"127.0.0.1:{port}", [("grpc.enable_http_proxy", 0)]) as channel:
        call = channel.stream_stream("/Sample/Chat")
        with pytest.raises(grpc.RpcError) as refused:
            next(call(iter([b"1"]), timeout=30))
        assert refused.value.code() == grpc.StatusCode.UNAUTHENTICATED

        replies = call(iter([b"1", b"2"]), metadata=[("vp-token", token(stage, port))], timeout=30)
        assert [next(replies), next(replies)] == [b"Sample1", b"Sample2"]
        with pytest.raises(grpc.RpcError) as ended:
            next(replies)
        assert (ended.value.code(), ended.value.details()) == (grpc.StatusCode.ALREADY_EXISTS, "from the trailers")
    server.stop(0)


def test_a_server_sent_event_arrives_while_the_stream_is_open(stage):
    received = threading.Event()

    class Events(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\n\r\ndata: 1\n\n")
            if received.wait(30):
                self.wfile.write(b"data: 2\n\n")

    port = free_port()
    stage.gateway(f"listen: 127.0.0.1:{port}\nupstream: http://127.0.0.1:{stage.serve(Events)}\n")
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", "/", headers={"VP-Token": token(stage, port)})
    response = connection.getresponse()
    assert response.readline() == b"data: 1\n"
    received.set()
    assert response.read() == b"\ndata: 2\n\n"


def test_cargo_install_from_a_git_url_gives_a_working_demo(stage):
    """A debug build beside the tests' own, to keep it short. It installs the last commit."""
    environment = {**os.environ, "CARGO_TARGET_DIR": str(Path(VPGATE).parents[1])}
    install = ("cargo", "install", "--locked", "--debug", "--git", ROOT.as_uri(), "--root", stage.folder / "cargo")
    # Cargo builds over the binary that the other tests run, and then moves it away.
    kept = shutil.copy2(VPGATE, stage.folder / "kept")
    try:
        run(*install, cwd=stage.folder, env=environment)
    finally:
        Path(VPGATE).unlink(missing_ok=True)
        shutil.move(kept, VPGATE)
    assert "nonce_replayed" in run(stage.folder / "cargo/bin/vpgate", "demo", "--exit", cwd=stage.folder)
