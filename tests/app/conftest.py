import io
import logging
import time

import pytest

from sexdyn_app.store import runs
from sexdyn_app.web import access
from sexdyn_app.web.server import create_app
from tests.support import until


def new_browser():
    """The dashboard in this process, with ways to ask a page and to upload as its script does."""
    client = create_app().server.test_client()
    client.ask = lambda page, action=None, **query: (
        client.post(f"/_answer/{page}", json={"query": query, "action": action}).json
    )
    client.upload = lambda text, name="fish.csv": (
        client.post("/_upload", data={"files": (io.BytesIO(text.encode()), name)}).json
    )
    client.library = lambda search="": client.post("/_library", json={"search": search}).json
    return client


@pytest.fixture
def browsers():
    access._secret.cache_clear()
    return new_browser


@pytest.fixture
def client(browsers):
    return browsers()


@pytest.fixture
def finished(client):
    """Starts a long run, and gives the page's reply once it is done."""

    def reply(page, query):
        run = client.ask(page, "start", **query)["query"]
        until(lambda: runs.get(run["run"]).state == "done")
        return client.ask(page, **run)

    return reply


@pytest.fixture
def days_pass(monkeypatch):
    real, passed = time.time, []
    monkeypatch.setattr(time, "time", lambda: real() + 86400 * sum(passed))
    return passed.append


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.INFO, "sexdyn")
    return lambda: [record.getMessage() for record in caplog.records if record.name == "sexdyn"]
