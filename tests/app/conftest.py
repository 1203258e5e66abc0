import io
import logging
import time

import pytest

from sexdyn_app.web import access
from sexdyn_app.web.server import create_app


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
def days_pass(monkeypatch):
    real, passed = time.time, []
    monkeypatch.setattr(time, "time", lambda: real() + 86400 * sum(passed))
    return passed.append


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.INFO, "sexdyn")
    return lambda: [record.getMessage() for record in caplog.records if record.name == "sexdyn"]
