import pytest
from playwright.sync_api import expect, sync_playwright

from tests.get_chromium import chromium
from tests.support import free_port, gunicorn, serving

expect.set_options(timeout=60_000)
LAPTOP = {"width": 1366, "height": 768}
# Chromium's own helpers, and its optimising of scripts that then hardly run, would take a third of its time.
LEAN = [
    "--disable-gpu",
    "--js-flags=--no-opt --no-maglev --single-threaded --min-semi-space-size=64",
    "--disable-features=SpareRendererForSitePerProcess,BackForwardCache,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    # A second worker would read and fit each file again. The lab server's tests have two.
    port = free_port()
    with serving(tmp_path_factory.mktemp("server"), gunicorn(port, workers=1), port) as running:
        yield running


@pytest.fixture(scope="module")
def playwright():
    with sync_playwright() as running:
        yield running


@pytest.fixture(scope="module")
def browser(playwright):
    return playwright.chromium.launch(executable_path=chromium(), args=LEAN)


@pytest.fixture(scope="module")
def profile(playwright, server, tmp_path_factory):
    """One profile keeps the compiled scripts on disk, which halves the work of opening a page."""
    context = playwright.chromium.launch_persistent_context(
        tmp_path_factory.getbasetemp() / "profile",
        executable_path=chromium(),
        args=LEAN,
        base_url=server.url,
        viewport=LAPTOP,
    )
    yield context
    context.close()


@pytest.fixture
def watched():
    """Opens a page. A console error, or a request to anywhere else, fails the test."""
    faults = []

    def open_page(context, url):
        context.set_default_timeout(60_000)
        page, own = context.new_page(), ("/".join(url.split("/")[:3]), "blob:", "data:", "file:")
        page.faults = faults
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack or error.message))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.on("dialog", lambda dialog: faults.append(f"a script ran: {dialog.message}") or dialog.dismiss())
        return page

    open_page.faults = faults
    return open_page


@pytest.fixture
def visit(browser, watched):
    """Opens a page as someone who has never been here."""
    contexts = []

    def open_page(url):
        contexts.append(browser.new_context(base_url=url, viewport=LAPTOP))
        return watched(contexts[-1], url)

    yield open_page
    found = list(watched.faults)
    for context in contexts:
        context.close()
    assert found == []


@pytest.fixture
def page(profile, server, watched):
    """With no cookie and nothing stored from an earlier test."""
    blank = profile.pages[0]
    yield watched(profile, server.url)
    found = list(watched.faults)
    for tab in profile.pages[1:]:
        tab.close()
    everything = "cookies,local_storage,indexeddb"
    profile.new_cdp_session(blank).send(
        "Storage.clearDataForOrigin", {"origin": server.url, "storageTypes": everything}
    )
    profile.clear_cookies()
    assert found == []
