"""What the floods share: a gateway, the application behind it, and the visitor who does not flood."""

import asyncio
import http.client
import multiprocessing
import os
import signal
import socket
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ.setdefault("BENCH_TOOL", "unused")  # `stage` reads it when it is imported.

from stage import LOAD_CORE, VPGATE, Server, Stage, Void, eventually, find, free_port, request, run

__all__ = ["LOAD_CORE", "VPGATE", "Void", "find", "free_port", "request", "run"]

FLOODER, VISITOR = "127.0.0.2", "127.0.0.3"
AUDIENCE = "bench"
ORIGIN = "https://site.example"
MAX_MEMORY = 256 << 20
LIMITED = f"max_memory: {MAX_MEMORY >> 20}MiB\n"
CHUNK = b"x" * (1 << 16)
LARGE_BODY = 16 << 20


def table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [columns, ["---", *["---:"] * (len(columns) - 1)], *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def verdict(held: bool) -> str:
    return "held" if held else "**missed**"


def tally(statuses: Iterable[str]) -> str:
    seen = list(statuses)
    return ", ".join(f"{seen.count(status):,} × {status}" for status in sorted(set(seen)))


def message(line: str, *headers: str, body: str = "") -> bytes:
    length = [f"Content-Length: {len(body)}"] if body else []
    return "\r\n".join([f"{line} HTTP/1.1", "Host: site.example", *headers, *length, "", body]).encode()


@contextmanager
def forked(work: Callable[[], None]) -> Iterator[None]:
    def quietly() -> None:
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, signal.SIG_DFL)
        work()

    process = multiprocessing.get_context("fork").Process(target=quietly, daemon=True)
    process.start()
    try:
        yield
    finally:
        process.kill()
        process.join()


async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """`/large` has a large body, `/deaf` is neither read nor answered, and any other path gets a short reply."""
    with closing(writer), suppress(OSError, asyncio.IncompleteReadError):
        while True:
            path = (await reader.readuntil(b"\r\n\r\n")).split()[1]
            if path == b"/deaf":
                await asyncio.sleep(60)
                return
            if path == b"/large":
                writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n" % LARGE_BODY)
                for _ in range(LARGE_BODY // len(CHUNK)):
                    writer.write(CHUNK)
                    await writer.drain()
            else:
                writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok")


@contextmanager
def application() -> Iterator[int]:
    """Runs the application in a process of its own, and gives its port."""
    with socket.create_server(("127.0.0.1", 0), backlog=4096) as listener:
        # Thousands of stalled connections with buffers that grow would use up the kernel's memory for TCP.
        for option in socket.SO_RCVBUF, socket.SO_SNDBUF:
            listener.setsockopt(socket.SOL_SOCKET, option, len(CHUNK))

        async def serve() -> None:
            await (await asyncio.start_server(answer, sock=listener, backlog=4096, limit=4096)).serve_forever()

        with forked(lambda: asyncio.run(serve())):
            yield listener.getsockname()[1]


@dataclass
class Gateway(Server):
    admin: int


class Site(Stage):
    """A test issuer and an application, in front of which a gateway can be launched."""

    def __init__(self, folder: Path, upstream: int) -> None:
        super().__init__(folder)
        self.upstream, self.wallet = upstream, folder / "issuer"
        self.issuers = run(VPGATE, "wallet", "init", self.wallet)

    def launch(self, settings: str) -> Gateway:
        """Starts vpgate, and waits until it is ready."""
        port, admin = free_port(), free_port()
        lines = [
            f"listen: 127.0.0.1:{port}",
            f"admin_listen: 127.0.0.1:{admin}",
            f"upstream: http://127.0.0.1:{self.upstream}",
            f"client_id: {AUDIENCE}",
            "threads: 1",
            "access_log: false",
            settings,
        ]
        server = self.start(VPGATE, "run", "-c", self.write("vpgate.yaml", "\n".join(lines)), port=admin)
        eventually("/readyz", lambda: request(admin, "/readyz")[0] == 200)
        return Gateway(server.pid, port, admin)

    def present(self, nonce: str, audience: str, *options: str) -> str:
        return run(VPGATE, "wallet", "present", self.wallet, f"--nonce={nonce}", "--aud", audience, *options).strip()

    def close(self) -> None:
        for process in self.processes:
            process.kill()  # A graceful stop would wait for the stalled requests.
            process.wait()


@contextmanager
def new_site() -> Iterator[Site]:
    with (
        TemporaryDirectory(prefix="vpgate-bench-") as folder,
        application() as upstream,
        closing(Site(Path(folder), upstream)) as site,
    ):
        yield site


@dataclass
class Reply:
    status: int
    location: str
    text: str


class Browser:
    """One kept connection from the visitor's address, with cookies."""

    def __init__(self, port: int) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=10, source_address=(VISITOR, 0))
        self.cookies: dict[str, str] = {}

    def send(self, method: str, url: str, form: str | None = None) -> Reply:
        headers = {"Host": "site.example", "Cookie": "; ".join(map("=".join, self.cookies.items()))}
        if form is not None:
            headers["Content-Type"] = "application/x-www-form-urlencoded"
        self.connection.request(method, url.removeprefix(ORIGIN), form, headers)
        response = self.connection.getresponse()
        for cookie in response.headers.get_all("Set-Cookie", []):
            name, _, value = cookie.partition(";")[0].partition("=")
            self.cookies[name] = value
        return Reply(response.status, response.headers.get("Location", ""), response.read().decode())

    def expect(self, status: int, method: str, url: str, form: str | None = None) -> Reply:
        reply = self.send(method, url, form)
        if reply.status != status:
            raise Void(f"{method} {url.partition('?')[0]} got {reply.status}: {reply.text[:300]}")
        return reply

    def close(self) -> None:
        self.connection.close()
