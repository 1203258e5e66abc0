import pytest
from playwright.sync_api import expect, sync_playwright

from tests.get_chromium import chromium
from tests.support import serving

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium())


@pytest.fixture
def visit(browser):
    """Opens a page in a new profile. A console error, or a request to anywhere else, fails the test."""
    faults, contexts = [], []

    def open_page(url, size=(1366, 768)):
        context = browser.new_context(base_url=url, viewport={"width": size[0], "height": size[1]})
        context.set_default_timeout(60_000)
        contexts.append(context)
        page, own = context.new_page(), ("/".join(url.split("/")[:3]), "blob:", "data:", "file:")
        page.faults = faults
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack or error.message))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.on("dialog", lambda dialog: faults.append(f"a script ran: {dialog.message}") or dialog.dismiss())
        return page

    yield open_page
    found = list(faults)
    for context in contexts:
        context.close()
    assert found == []


@pytest.fixture
def page(visit, server):
    return visit(server.url)
