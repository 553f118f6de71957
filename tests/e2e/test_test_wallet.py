"""`vpgate wallet serve` answers each kind of link that the gateway makes."""

import re

import pytest
import yaml
from playwright.sync_api import expect

from banks import BODY, MEMO, Bank
from browsers import accessible, app_link, press, remove_wallet_api, scan_qr, shows, stopped, to_sign
from harness import ROOT, VPGATE, free_port, run
from sites import BY_QR, TARGET, arrived, begin, start_site
from wallets import Proof, Signer

CONSENT = "Share your credential?"
BY_AGE = {
    "routes": [{"path": "/", "min_age": 18, "claims": ["given_name"]}, {"path": "/favicon.ico", "access": "public"}]
}


class Served:
    """The running wallet. With `host`, the gateway's `public_url` has that name."""

    def __init__(self, stage, folder="issuer"):
        port, self.host = free_port(), "127.0.0.1"
        stage.start(VPGATE, "wallet", "serve", folder, "--listen", f"127.0.0.1:{port}", port=port)
        self.url = f"http://127.0.0.1:{port}/"

    def settings(self, public_url, **login):
        login = {"authorization_endpoint": self.url, **login}
        return {"public_url": public_url.replace("127.0.0.1", self.host), "login": login}

    def paste(self, page, link):
        page.goto(self.url)
        for_tests(page, "Open a request")
        page.get_by_label("Link").fill(link)
        press(page, "Open")


@pytest.fixture
def wallet(stage):
    return Served(stage)


def for_tests(page, title):
    shows(page, title)
    expect(page.get_by_text("For tests only")).to_be_visible()


def share(page):
    for_tests(page, CONSENT)
    press(page, "Share")


def signed_in(page, url, name="Sample"):
    headers = arrived(page, url)
    assert headers["x-vp-claim-given-name"] == name
    return headers


def signed(stage):
    signer = Signer(stage)
    return {"client_id": signer.client_id, "signing": signer.signing}


@pytest.mark.parametrize("host", ["127.0.0.1", "shop.localhost"])
@pytest.mark.parametrize("how", ["fragment", "direct_post", "direct_post.jwt", "direct_post.jwt signed"])
def test_it_answers_in_each_response_mode(stage, wallet, visitor, how, host):
    page, wallet.host = visitor(), host
    login = {"response_mode": how.split()[0]} | (signed(stage) if "signed" in how else {})
    url = start_site(stage, wallet, **login).replace("127.0.0.1", host)
    begin(page, url + TARGET)
    shows(page, CONSENT)
    assert ("request_uri=" in page.url) == ("signed" in how)
    press(page, "Decline")
    stopped(page, "Nothing was shared", "login_declined")
    press(page, "Try again")
    share(page)
    signed_in(page, url + TARGET)


@pytest.mark.parametrize("how", ["fragment", "direct_post signed", "fragment pushed", "direct_post signed pushed"])
def test_it_stands_in_for_proof(stage, wallet, visitor, how):
    page, proof = visitor(), Proof(stage)
    proof.endpoint = wallet.url.rstrip("/") + Proof.AUTHORIZE
    url = start_site(stage, proof, signed="signed" in how, pushed="pushed" in how, response_mode=how.split()[0])
    begin(page, url + TARGET)
    if "pushed" in how:
        page.get_by_label("E-mail address").fill("visitor@shop.example")
        press(page, "Continue")
    share(page)
    signed_in(page, url + TARGET)
    assert (proof.requests, proof.pushed) == ([], {})


@pytest.mark.parametrize("kind", ["unsigned", "signed"])
@pytest.mark.parametrize("what", ["link", "QR code"])
def test_it_answers_what_is_pasted_from_a_page_for_an_app(stage, wallet, visitor, what, kind):
    page, login = visitor(), BY_QR | (signed(stage) if kind == "signed" else {})
    url = start_site(stage, wallet, **login)
    begin(page, url + TARGET)
    other = page.context.new_page() if what == "link" else visitor()
    wallet.paste(other, app_link(page) if what == "link" else scan_qr(page))
    share(other)
    if what == "link":
        signed_in(other, url + TARGET)
    else:
        for_tests(other, "The site has your answer")
    signed_in(page, url + TARGET)


@pytest.mark.parametrize("mode", ["direct_post", "direct_post.jwt"])
@pytest.mark.parametrize("kind", ["SD-JWT VC", "org.iso.18013.5.1.mDL", "eu.europa.ec.eudi.pid.1"])
def test_it_presents_the_credential_that_the_user_picks(stage, wallet, visitor, kind, mode):
    page, url = visitor(), start_site(stage, wallet, changes=BY_AGE, response_mode=mode)
    begin(page, url + TARGET)
    page.get_by_role("radio", name=kind).first.check()
    share(page)
    headers = signed_in(page, url + TARGET)
    assert headers["x-vp-min-age"] == "18"
    assert (kind in headers.values()) == (kind != "SD-JWT VC"), headers


def test_it_answers_the_link_of_the_eu_age_app(stage, wallet, visitor):
    changes = {"routes": [{"path": "/", "min_age": 18}, BY_AGE["routes"][1]]}
    changes["login"] = {"wallets": {"age": {"preset": "eu-age"}}}
    page, url = visitor(), start_site(stage, wallet, changes=changes)
    remove_wallet_api(page)
    page.goto(url + TARGET)
    press(page, "EU age verification app")
    wallet.paste(page, app_link(page))
    share(page)
    assert arrived(page, url + TARGET)["x-vp-min-age"] == "18"


def test_it_answers_as_the_person_whom_the_user_edits(stage, wallet, visitor):
    routes = [{"path": "/", "min_age": 18, "claims": ["given_name", "team"]}, BY_AGE["routes"][1]]
    page, url = visitor(), start_site(stage, wallet, changes={"routes": routes})
    begin(page, url + TARGET)
    page.get_by_label("First name").fill("Grace")
    page.get_by_label("Date of birth").fill("2024-01-31")
    page.get_by_label("Other claims").fill('{"team": ')
    share(page)
    expect(page.get_by_role("alert")).to_contain_text("other claims")
    page.get_by_label("Other claims").fill('{"team": "compilers"}')
    share(page)
    stopped(page, "You must be 18 or older", "claim_mismatch")
    press(page, "Use another credential")
    page.get_by_label("Date of birth").fill("1906-12-09")
    share(page)
    assert signed_in(page, url + TARGET, "Grace")["x-vp-claim-team"] == "compilers"


@pytest.mark.parametrize("how", ["fragment", "direct_post", "direct_post.jwt signed", "fragment proof"])
def test_it_shows_a_form_and_signs_it(stage, wallet, visitor, how):
    page, login = visitor(), {"response_mode": how.split()[0]} | (signed(stage) if "signed" in how else {})
    if "proof" in how:
        endpoint, wallet = wallet.url.rstrip("/") + Proof.AUTHORIZE, Proof(stage)
        wallet.endpoint = endpoint
    bank = Bank(stage, wallet, **login)
    bank.submit(page)
    for_tests(page, "Sign this?")
    assert to_sign(page) == {"Recipient account number": "007", "Amount": "40.10", "Currency": "USD", "Memo": MEMO}
    press(page, "Sign")
    shows(page, "Wire sent")
    [(_, headers, body)] = bank.posts
    assert (headers["X-Vp-Claim-Given-Name"], body) == ("Sample", BODY)


def test_each_of_its_pages_passes_axe(stage, wallet, visitor):
    page, other = visitor(), visitor()
    other.goto(wallet.url)
    accessible(other, "Open a request")
    wallet.paste(other, "not a link")
    expect(other.get_by_role("alert")).to_contain_text("not a link with a request")
    accessible(other, "Open a request")
    begin(page, start_site(stage, wallet, changes=BY_AGE, **BY_QR))
    wallet.paste(other, scan_qr(page))
    accessible(other, CONSENT)
    share(other)
    accessible(other, "The site has your answer")
    Bank(stage, wallet).submit(other)
    accessible(other, "Sign this?")


def test_the_example_in_the_readme_ends_with_a_sign_in(stage, visitor):
    readme = (ROOT / "README.md").read_text()
    assert "vpgate wallet serve test-issuer" in readme
    run(VPGATE, "wallet", "init", "test-issuer", cwd=stage.folder)
    stage.write("secret", run(VPGATE, "secret"))
    wallet, port, (app_port, _) = Served(stage, "test-issuer"), free_port(), stage.application()
    example = "".join(re.findall(r"```yaml\n(.*?)```", readme, re.DOTALL))
    ports = {"3000": app_port, "4280": port, "4283": wallet.url.split(":")[2].rstrip("/")}
    assert ":4283" in example
    example = re.sub(f":({'|'.join(ports)})\\b", lambda found: f":{ports[found[1]]}", example)
    stage.gateway(f"listen: 127.0.0.1:{port}\n{example}")
    page, url = visitor(), f"{yaml.safe_load(example)['public_url']}/"
    begin(page, url)
    share(page)
    assert signed_in(page, url)["x-vp-claim-age-equal-or-over-18"] == "true"
