import tempfile
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from browsers import CHROMIUM
from harness import Stage


@pytest.fixture
def stage():
    # Not pytest's own folder: nginx's workers and PHP drop root, and must still read this one.
    with tempfile.TemporaryDirectory(prefix="vpgate-e2e-") as name:
        Path(name).chmod(0o755)
        stage = Stage(Path(name))
        yield stage
        stage.close()
        for log in sorted(stage.folder.glob("*.log")):
            print(f"--- {log.name}\n{log.read_text(errors='replace')[-3000:]}")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(**CHROMIUM)


@pytest.fixture
def visitor(browser):
    """Gives a page in a browser profile of its own. The test fails on a CSP violation or a console error.

    With `outage`, a page may have the status 502.
    """
    contexts, errors, documents, statuses = [], [], set(), ["4"]

    def visitor(context=None, outage=False):
        statuses.extend(["502"] if outage else [])
        context = context or browser.new_context()
        contexts.append(context)
        context.on("request", lambda sent: sent.is_navigation_request() and documents.add(sent.url))
        context.on("console", lambda said: said.type == "error" and errors.append((said.text, said.location["url"])))
        context.on("weberror", lambda thrown: errors.append((str(thrown.error), "")))
        context.add_init_script("addEventListener('securitypolicyviolation', e => console.error(e.violatedDirective))")
        return context.new_page()

    yield visitor
    for context in contexts:
        context.close()
    # Chromium logs the status of a page that is itself a refusal, that of a refused answer from a wallet, and that of
    # the poll which learns of one.
    documents |= {url for _, url in errors if url.endswith(("/_vpgate/dc/response", "/_vpgate/callback"))}
    own_status = tuple(f"Failed to load resource: the server responded with a status of {s}" for s in statuses)
    errors = [(text, url.partition("#")[0]) for text, url in errors]
    assert [(text, url) for text, url in errors if not (text.startswith(own_status) and url in documents)] == []
