"""vpgate before an application with a plain HTML form, which must be signed in a wallet."""

import contextlib
import http.server
import json
import threading
from urllib.parse import unquote

import yaml
from playwright.sync_api import expect

from browsers import press, shows
from harness import CLIENT_ID, eventually, free_port
from wallets import FORM, Proof

TARGET = "/wires?from=main%20account"
PAGE = f"""<!doctype html><html lang="en"><meta charset="utf-8"><title>Bank</title><link rel="icon" href="data:,">
<h1>New wire</h1>
<form method="post" action="{TARGET}"><input type="hidden" name="csrf" value="a+b/c=">
<label>Account <input name="to_account" value="999"></label> <label>Amount <input name="amount"></label>
<label>Memo <input name="memo"></label> <button>Send</button></form>
"""
RECEIPT = """<!doctype html><html lang="en"><title>Bank</title><link rel="icon" href="data:,"><h1>Wire sent</h1>"""
MEMO = "Café & <b>tea</b>"
TYPED = {"Account": "007", "Amount": "40.10", "Memo": MEMO}
BODY = b"csrf=a%2Bb%2Fc%3D&to_account=007&amount=40.10&memo=Caf%C3%A9+%26+%3Cb%3Etea%3C%2Fb%3E"
PAYLOAD = {"recipient": {"account_number": "007"}, "amount": 40.1, "currency": "USD", "memo": MEMO}
WIRE = {
    "type": f"{Proof.TRANSACTION}wire-instructions:v1",
    "fields": {
        "recipient.account_number": {"from": "to_account", "label": "Account"},
        "amount": {"type": "number", "label": "Amount", "min": 0.01, "max": 9000},
        "currency": {"value": "USD"},
        "memo": {"label": "Memo"},
    },
    "unsigned": ["csrf"],
}
ROUTES = [
    {"path": "/", "access": "public"},
    {
        "path": "/wires",
        "methods": ["POST"],
        "claims": ["given_name"],
        "allow_if": "transaction.amount <= 5000",
        "transaction": WIRE,
    },
]


class Bank:
    """vpgate, before an application that has a form and knows nothing of wallets."""

    def __init__(self, stage, wallet, client_id=CLIENT_ID, changes=None, **login):
        """`changes` has top-level keys of the configuration."""
        # What the application was posted, the headers of its form's page, and where it redirects after a post.
        self.posts, self.page_headers, self.onward = [], {}, None
        self.page = PAGE
        self.answering = threading.Event()
        self.answering.set()
        bank = self

        class Application(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                self.answer(200, bank.page_headers, bank.page if self.path == "/form" else RECEIPT)

            def do_POST(self):
                bank.posts.append((self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
                bank.answering.wait(60)
                # The visitor may have left by now.
                with contextlib.suppress(ConnectionError):
                    self.answer(*((303, {"Location": bank.onward}, "") if bank.onward else (200, {}, RECEIPT)))

            def answer(self, status, headers, text):
                self.send_response(status)
                for header in {**headers, "Content-Type": "text/html", "Content-Length": len(text)}.items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(text.encode())

            def log_message(self, *_):
                pass

        address, self.app_port = f"127.0.0.1:{free_port()}", stage.serve(Application)
        self.url = f"http://{address}"
        settings = {"listen": address, "upstream": f"http://127.0.0.1:{self.app_port}", "client_id": client_id}
        self.settings = {**settings, "routes": ROUTES, **wallet.settings(self.url, **login), **(changes or {})}
        self.stage, self.handler, self.server = stage, Application, stage.servers[-1]
        self.start_gateway()

    def start_gateway(self):
        self.stage.gateway(yaml.safe_dump(self.settings, sort_keys=False))
        self.gateway = self.stage.processes[-1]

    def restart_gateway(self):
        self.gateway.kill()
        self.gateway.wait()
        self.start_gateway()

    def stop_application(self):
        self.server.shutdown()
        self.server.server_close()

    def start_application(self):
        self.stage.serve(self.handler, self.app_port)

    def submit(self, page, amount="40.10", memo=MEMO):
        """Fills in the form and sends it. Gives the bytes that the browser posted."""
        page.goto(f"{self.url}/form")
        for label, value in (TYPED | {"Amount": amount, "Memo": memo}).items():
            page.get_by_label(label).fill(value)
        with page.expect_request(self.url + TARGET) as sent:
            press(page, "Send")
        return sent.value.post_data_buffer

    @contextlib.contextmanager
    def slow(self):
        """Within this, the application takes posts and does not answer them."""
        self.answering.clear()
        try:
            yield
        finally:
            self.answering.set()

    def sign_and_reload(self, page):
        """Signs, and presses the browser's reload button once the application has the form."""
        before, session = len(self.posts), page.context.new_cdp_session(page)
        page.get_by_role("button", name="Share").click(no_wait_after=True)
        eventually("the form", lambda: page.wait_for_timeout(1) or len(self.posts) > before, 30)
        session.send("Page.reload")

    def received_once(self):
        [(target, headers, body)] = self.posts
        assert (target, headers["Content-Type"], body) == (TARGET, FORM, BODY)
        signed = json.loads(unquote(headers["X-Vp-Transaction"]))
        assert (headers["X-Vp-Claim-Given-Name"], signed) == ("Ada", PAYLOAD)
        assert headers["X-Vp-Transaction-Id"] and "vpgate" not in headers.get("Cookie", "")


def sign(page):
    """Reads what the wallet shows, and agrees."""
    shown = json.loads(page.locator("pre").inner_text())
    assert (shown["type"], shown["payload"]) == (WIRE["type"], PAYLOAD)
    press(page, "Share")


def holds(page, **values):
    """The gateway's own form is shown, with what `Bank.submit` typed, or else these values."""
    shows(page, "Check what you entered")
    for label, value in (TYPED | values).items():
        expect(page.get_by_label(label)).to_have_value(value)
