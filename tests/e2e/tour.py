"""A walk over each of the gateway's pages that reads none of their words, so that it works in any language."""

from playwright.sync_api import expect

from banks import ROUTES, Bank
from browsers import APP, press, shows
from harness import CLIENT_ID
from wallets import MINOR, Proof, Signer, StandardWallet

NAME = "Landesgenossenschaftsbank Mitteldeutschland"
LOGO = """<svg xmlns="http://www.w3.org/2000/svg" width="480" height="60" viewBox="0 0 480 60" fill="{}">
<circle cx="30" cy="30" r="28"/><text x="72" y="46" font-size="44" font-family="sans-serif">SAMPLE BANK AG</text>
</svg>"""
DARK_INK, LIGHT_INK = "#10131a", "#f4f5f7"


def branding(stage):
    """A long name, and a wide logo in dark ink."""
    return {"name": NAME, "logo_file": str(stage.write("logo.svg", LOGO.format(DARK_INK)))}


class Tour:
    def __init__(self, stage, pages):
        self.wallet, signer = StandardWallet(stage), Signer(stage)
        web = {"authorization_endpoint": self.wallet.endpoint, "response_mode": "direct_post"}
        app = {"authorization_endpoint": APP, "response_mode": "direct_post"}
        qr = {**app, "cross_device": True, "client_id": signer.client_id, "signing": signer.signing}
        wallets = {
            "web": {"label": "Sample Wallet", **web},
            "staff": {"label": "Staff Wallet", "browser_api": ["openid4vp"]},
        }
        asked = {"claims": ["given_name"], "min_age": 18}
        routes = [
            *ROUTES,
            {"path": "/welcome", **asked},
            {"path": "/choice", **asked, "login": {"wallets": wallets}},
            {"path": "/link", **asked, "login": app},
            {"path": "/qr", **asked, "login": {"wallets": {"phone": {"label": "Phone", **qr}}}},
        ]
        self.bank = Bank(stage, self.wallet, changes={"routes": routes, "pages": pages}, response_mode="direct_post")
        self.proof = Bank(stage, Proof(stage), CLIENT_ID, {"routes": routes[2:3], "pages": pages}, pushed=True)

    def walk(self, page):
        """Gives the name of each page, once the browser shows it."""
        bank, url = self.bank, self.bank.url

        def at(name, selector):
            page.locator(selector).first.wait_for()
            page.wait_for_load_state()
            return name

        def failure(name, code):
            expect(page.locator("footer code").first).to_have_text(code)
            return at(name, "a.button")

        page.goto(f"{url}/welcome")
        yield at("welcome", "a.button")
        page.goto(f"{url}/choice")
        yield at("choice", "#wallets")
        page.goto(f"{self.proof.url}/_vpgate/login?rd=/welcome")
        yield at("e-mail", "input[type=email]")
        page.goto(f"{url}/_vpgate/login?rd=/link")
        yield at("wallet link", "a[href^=openid4vp]")
        page.goto(f"{url}/_vpgate/login?rd=/qr")
        yield at("QR code", "img.qr")

        claims, self.wallet.claims = self.wallet.claims, MINOR
        page.goto(f"{url}/_vpgate/login?rd=/welcome")
        press(page, "Share")
        yield failure("failure", "claim_mismatch")
        self.wallet.claims = claims

        bank.submit(page, "12,50")
        yield at("form with a mistake", "[aria-invalid]")
        bank.submit(page)
        press(page, "Decline")
        yield failure("form declined", "login_declined")
        page.locator("a.button").click()
        yield at("form", "input[name=amount]")
        page.locator("button.button").click()
        with bank.slow():
            bank.sign_and_reload(page)
            yield failure("may have been sent", "nonce_replayed")
        bank.submit(page)
        press(page, "Share")
        shows(page, "Wire sent")
        page.reload()
        yield failure("sent already", "nonce_replayed")

        page.goto(f"{url}/_vpgate/nothing")
        yield failure("not found", "route_not_found")
        page.goto(f"{url}/_vpgate/logout")
        yield at("sign-out", "button")
        page.locator("button").click()
        yield at("signed out", "a.button")
