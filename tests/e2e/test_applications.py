"""The manual's recipes for Django, Gitea and JupyterLab, against the real applications and in real Chromium."""

import base64
import json
import os
import re
import socket
import subprocess
import uuid
from contextlib import closing

import pytest
import websocket
from playwright.sync_api import expect

from applications import Recipe, copy_cookies
from browsers import press
from harness import any_certificate, eventually, request, run

ADA = {"sub": "sample-1", "name": "Ada Exämple", "department": "research"}
BOB = {"sub": "sample-2", "name": "Bob Example", "department": "research"}
ACCOUNT = re.compile(r"\bu[0-9a-f]{31}\b")
ENDED = (401, "session_invalid")


@pytest.fixture
def follow(stage, browser):
    recipes = []

    def follow(*guide):
        recipes.append(Recipe(stage, browser, *guide))
        return recipes[-1]

    yield follow
    for recipe in recipes:
        recipe.close()


def spellings(header):
    return [header, header.upper(), header.replace("-", "_"), header.replace("-", ".")]


def asked_to_sign_in(page):
    expect(page.get_by_role("link", name="Continue")).to_be_visible()


def check_the_whole(site):
    """What holds for every recipe, once a test has been through it."""
    assert site.unused() == [], "the guide has a block that no test runs"
    assert site.foreign_requests() == []
    # A server that listened on every address would answer on this one too.
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", site.app_port), 10).close()


def test_django(follow):
    site = follow("django", "app.example", 8000)
    run(*site.shell("django-admin startproject mysite ."))
    site.save("Configure Django", "python", 0)
    site.save("Configure Django", "python", 1)
    site.run("Configure Django")
    site.start()

    # A first visit makes an account without rights.
    ada = site.sign_in(ADA, "/admin/")
    expect(ada.locator(".errornote")).to_contain_text("not authorized")
    [account] = ACCOUNT.findall(ada.locator(".errornote").inner_text())
    assert "1 account changed" in site.run("Make the first administrator", ACCOUNT=account)
    ada.goto(f"{site.url}/admin/auth/group/add/")
    ada.get_by_label("Name:").fill("Sample editors")
    ada.get_by_role("button", name="Save", exact=True).click()
    expect(ada.locator(".messagelist")).to_contain_text("was added successfully")

    # Nobody becomes Ada by saying so, with a session or without.
    bob = site.sign_in(BOB, "/admin/login/?next=/admin/")
    expect(bob.locator(".errornote")).to_contain_text("not authorized")
    [other] = ACCOUNT.findall(bob.locator(".errornote").inner_text())
    assert other != account
    bobs = copy_cookies(bob)
    for name in spellings("Remote-User"):
        assert site.refusal("/admin/", {name: account}) == (401, "token_missing")
        assert ACCOUNT.findall(site.request("/admin/login/", {name: account, **bobs}).text) == [other]
        # Django would start a session for a user that it was told of.
        reply = site.request("/static/missing.css", {name: account})
        assert (reply.status, reply.headers["Set-Cookie"]) == (404, None)
    assert site.request("/static/admin/css/base.css").status == 200

    copied = copy_cookies(ada)
    assert site.request("/admin/", copied).status == 200
    press(ada, "Log out")
    expect(ada.locator("#content h1")).to_have_text("Logged out")
    press(ada, "Log in again")
    asked_to_sign_in(ada)
    assert site.refusal("/admin/", copied) == ENDED

    site.restart_vpgate()
    assert site.refusal("/admin/", copied) == ENDED
    assert site.refusal("/admin/login/", bobs) is None

    # The log began anew with the restart, so only Bob has opened this path.
    site.ban(site.logged_user("/admin/login/"), "/admin/", bobs)
    expect(site.sign_in(BOB, "/admin/").locator("footer")).to_contain_text("banned")
    expect(site.sign_in(ADA, "/admin/auth/group/").locator("#result_list")).to_contain_text("Sample editors")
    check_the_whole(site)


def gitea_account(page):
    [account] = ACCOUNT.findall(page.locator("#navbar .user-menu .header").text_content())
    return account


def test_gitea(follow):
    site = follow("gitea", "git.example", 3000)
    site.environment["GITEA_WORK_DIR"] = site.folder
    site.save("Configure Gitea", "ini")
    site.drop_root("gitea")
    site.run("Configure Gitea")
    site.start()

    ada = site.sign_in(ADA, "/repo/create")
    account = gitea_account(ada)
    ada.locator("#repo_name").fill("notes")
    press(ada, "Create Repository")
    ada.wait_for_url(f"{site.url}/{account}/notes")
    assert ADA["name"] in site.request(f"/{account}", copy_cookies(ada)).text

    ada.goto(f"{site.url}/user/settings/applications")
    form = ada.locator("details", has=ada.get_by_label("Token Name"))
    form.evaluate("details => details.open = true")
    form.get_by_label("Token Name").fill("Sample laptop")
    form.locator("input[value='write:repository']").check()
    press(ada, "Generate Token")
    token = ada.locator(".flash-info").inner_text().strip()

    laptop = site.stage.folder / "laptop"
    answers = site.stage.write(
        "laptop/answers", f'#!/bin/sh\ncase "$1" in User*) echo {account};; *) echo {token};; esac\n'
    )
    answers.chmod(0o755)
    site.stage.write("laptop/.gitconfig", "[user]\nname = Ada Example\nemail = ada@acme.example\n")
    git = {"HOME": laptop, "GIT_ASKPASS": answers, "GIT_SSL_CAINFO": site.stage.folder / "tls.crt"}
    site.run("Clone and push", folder=laptop, ACCOUNT=account, **git)
    # More than git sends in one piece, to a branch whose name has a slash.
    (laptop / "notes/sample.bin").write_bytes(os.urandom(3_000_000))
    script = "git add . && git commit -m 'Add a sample' && git push origin HEAD:refs/heads/drafts/one"
    run(*site.shell(script, laptop / "notes", **git))
    run(*site.shell(f"git clone -b drafts/one {site.url}/{account}/notes.git again", laptop, **git))
    assert (laptop / "again/sample.bin").read_bytes() == (laptop / "notes/sample.bin").read_bytes()
    page = f"/{account}/notes/commits/branch/drafts%2Fone"
    eventually("the commit on its page", lambda: "Add a sample" in site.request(page, copy_cookies(ada)).text)

    # The public routes give nothing without a token, although the repository is not marked private.
    repository, refs = f"/{account}/notes.git", f"/{account}/notes.git/info/refs?service=git-upload-pack"
    basic = {"Authorization": f"Basic {base64.b64encode(f'{account}:{token}'.encode()).decode()}"}
    assert site.request(refs, basic).status == 200
    assert request(site.app_port, refs, {"X-Webauth-User": account}).status == 200, "Gitea ignores the header"
    lies = [{name: account} for name in spellings("X-Webauth-User")] + [{"X-Webauth-Email": "operator@git.example"}]
    for headers in [{}, *lies]:
        assert site.request(refs, headers).status == 401
        for service in ("git-upload-pack", "git-receive-pack"):
            kind = {"Content-Type": f"application/x-{service}-request"}
            assert site.request(f"{repository}/{service}", headers | kind, "POST", "0000").status == 401
    # A token opens nothing else.
    for target in ("/api/v1/user", f"/{account}/notes", f"{repository}/HEAD", f"/{account}/notes/raw/info/refs"):
        assert site.refusal(target, basic) == (401, "token_missing")
    assert site.refusal(f"{repository}/info/refs/../../../../api/v1/user", basic) == (400, "path_ambiguous")

    # Nobody takes a name that is meant for a later colleague.
    bob = site.sign_in(BOB, "/user/settings")
    other, wanted = gitea_account(bob), "u" + "0" * 31
    assert other != account
    bob.locator("input[name=name]").evaluate("(input, name) => { input.disabled = false; input.value = name }", wanted)
    press(bob, "Update Profile")
    expect(bob.locator(".flash-error")).to_be_visible()
    assert site.request(f"/{wanted}", copy_cookies(bob)).status == 404
    assert site.request("/org/create", copy_cookies(bob)).status != 200

    site.run("Make the first administrator", ACCOUNT=account)
    assert [site.request("/-/admin", copy_cookies(page)).status for page in (ada, bob)] == [200, 403]

    copied = copy_cookies(ada)
    ada.locator("#navbar .dropdown", has=ada.locator(".user-menu")).click()
    ada.locator("#navbar").get_by_text("Sign Out").click()
    asked_to_sign_in(ada)
    assert site.refusal("/", copied) == ENDED
    assert site.request(refs, copied).status == 401, "Gitea's own cookie outlived the sign-out"

    # The guide's two steps: the first leaves git's requests alone, and the second does not.
    copied = copy_cookies(site.sign_in(ADA, "/"))
    site.ban(site.logged_user("/repo/create"), "/", copied)
    assert [site.request(refs, headers).status for headers in (basic, copied)] == [200, 200]
    site.run("Ban a user", 1, ACCOUNT=account)
    for headers in (basic, copied):
        assert "refs/heads" not in site.request(refs, headers).text
    for command in ("git fetch", "git push origin HEAD:refs/heads/late"):
        assert subprocess.run(site.shell(command, laptop / "notes", **git), capture_output=True).returncode != 0
    assert site.request(refs, copy_cookies(bob)).status == 200
    check_the_whole(site)


class Kernel:
    """A WebSocket to a kernel which, unlike JupyterLab's own, does nothing about being signed out or closed."""

    def __init__(self, site, cookies, kernel_id, origin=None):
        self.socket = websocket.create_connection(
            f"wss://127.0.0.1:{site.port}/api/kernels/{kernel_id}/channels?session_id={uuid.uuid4()}",
            cookie=cookies["Cookie"],
            origin=origin or site.url,
            sslopt={"context": any_certificate()},
            http_no_proxy=["127.0.0.1"],
            timeout=60,
        )

    def evaluate(self, code):
        header = {"msg_id": str(uuid.uuid4()), "msg_type": "execute_request", "session": "test", "version": "5.3"}
        message = {"channel": "shell", "header": header, "parent_header": {}, "metadata": {}}
        self.socket.send(json.dumps({**message, "content": {"code": code, "silent": False}}))
        while True:
            reply = json.loads(self.socket.recv())
            if reply["msg_type"] == "execute_result" and reply["parent_header"]["msg_id"] == header["msg_id"]:
                return reply["content"]["data"]["text/plain"]

    def wait_until_closed(self):
        def is_closed():
            try:
                return self.socket.recv_data(control_frame=True)[0] == websocket.ABNF.OPCODE_CLOSE
            except (websocket.WebSocketConnectionClosedException, OSError):
                return True

        eventually("vpgate to close the WebSocket", is_closed)

    def close(self):
        self.socket.shutdown()


def test_jupyterlab(follow):
    site = follow("jupyterlab", "lab.example", 8888)
    site.save("Configure JupyterLab", "python")
    # Only root can read the tests' Python packages, if it is root who installed them.
    site.start(*(["--allow-root"] if os.geteuid() == 0 else []))
    assert request(site.app_port, "/api/contents").status == 403
    outsider = site.sign_in({**BOB, "sub": "sample-3", "department": "sales"}, "/lab")
    expect(outsider.locator("footer")).to_contain_text("claim_mismatch")

    ada = site.sign_in(ADA, "/lab")
    ada.locator(".jp-LauncherCard[data-category=Notebook]").first.click()
    expect(ada.locator("#jp-main-statusbar")).to_contain_text("| Idle", timeout=60_000)
    ada.locator(".jp-Notebook .cm-content").fill("answer = 6 * 7; answer")
    ada.keyboard.press("Shift+Enter")
    expect(ada.locator(".jp-OutputArea-output")).to_have_text("42", timeout=60_000)
    adas = copy_cookies(ada)
    assert site.request("/api/me", adas).json()["identity"]["name"] == ADA["name"]
    [kernel_id] = [kernel["id"] for kernel in site.request("/api/kernels", adas).json()]

    # Another site cannot run code through her browser.
    assert site.request("/api/kernels", adas, "POST", "{}").status == 403
    with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
        Kernel(site, adas, kernel_id, origin=site.wallet.origin)

    bob = site.sign_in(BOB, "/api/status")
    expect(bob.locator("pre")).to_contain_text("last_activity")
    bobs = copy_cookies(bob)
    with closing(Kernel(site, adas, kernel_id)) as hers, closing(Kernel(site, bobs, kernel_id)) as his:
        assert (hers.evaluate("answer"), his.evaluate("answer + 1")) == ("42", "43")
        assert site.request("/api/contents/jupyter_config.py", bobs).status == 200
        site.ban(site.logged_user("/api/contents/jupyter_config.py"), "/api/me", bobs)
        his.wait_until_closed()
        with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
            Kernel(site, bobs, kernel_id)
        assert hers.evaluate("answer + 2") == "44"

        # The notebook is not saved, so the browser asks before it leaves.
        ada.on("dialog", lambda dialog: dialog.accept())
        ada.get_by_role("menuitem", name="File", exact=True).click()
        ada.get_by_role("menuitem", name="Log Out").click()
        asked_to_sign_in(ada)
        assert site.refusal("/api/me", adas) == ENDED
        hers.wait_until_closed()
    check_the_whole(site)
