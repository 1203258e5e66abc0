import io

import pytest

from sexdyn_app.web import access
from sexdyn_app.web.server import create_app


@pytest.fixture
def client():
    """The dashboard in this process, with ways to ask a page and to upload as its script does."""
    access._secret.cache_clear()
    client = create_app().server.test_client()
    client.ask = lambda page, action=None, **query: (
        client.post(f"/_answer/{page}", json={"query": query, "action": action}).json
    )
    client.upload = lambda text, name="fish.csv": (
        client.post("/_upload", data={"files": (io.BytesIO(text.encode()), name)}).json
    )
    return client
