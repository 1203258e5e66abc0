import re
import subprocess
import sys

import psutil
import pytest
import requests

from sexdyn_app.web import access
from tests.support import answers, free_port, gunicorn, serving, until

OUTSIDE = {"REMOTE_ADDR": "192.0.2.7"}


def test_loopback_needs_no_login_but_refuses_other_sites(client):
    assert client.get("/").status_code == 200
    for host in ("127.0.0.1:8050", "[::1]:8050"):
        assert client.get("/", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200
    for headers in (
        {"Host": "rebound.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://localhost:9"},
    ):
        assert client.post("/_upload", headers=headers).status_code == 403


def test_with_a_password_every_route_but_two_needs_it(client, monkeypatch):
    monkeypatch.setenv("SEXDYN_PASSWORD", "roe")
    open_routes = set()
    for rule in client.application.url_map.iter_rules():
        for method in rule.methods:
            if client.open(re.sub("<.*?>", "x", rule.rule), method=method).status_code != 401:
                open_routes.add(rule.rule)
    assert open_routes == {"/login", "/health"}


def test_logging_in_sets_a_guarded_cookie_that_a_new_password_voids(client, monkeypatch):
    monkeypatch.setenv("SEXDYN_PASSWORD", "røe")
    assert (
        client.get("/growth?run=1", headers={"Accept": "text/html"}).location
        == "/login?next=growth%3Frun%3D1"
    )
    response = client.post("/login", data={"password": "røe", "next": "growth?run=1"})
    assert response.location == "/growth?run=1"
    assert "HttpOnly" in response.headers["Set-Cookie"]
    assert "SameSite=Lax" in response.headers["Set-Cookie"]
    assert client.get("/_dash-layout").status_code == 200
    assert client.post("/_upload", headers={"Origin": "http://other.example"}).status_code == 403
    monkeypatch.setenv("SEXDYN_PASSWORD", "milt")
    assert client.get("/_dash-layout").status_code == 401
    client.set_cookie(access.SESSION, "lab")
    assert client.get("/_dash-layout").status_code == 401


@pytest.mark.parametrize(
    "onward", ["/other.example", "//other.example", "\\other.example", "https://other.example", "a\r\nb"]
)
def test_the_login_leads_only_to_this_dashboard(client, monkeypatch, onward):
    monkeypatch.setenv("SEXDYN_PASSWORD", "roe")
    assert client.post("/login", data={"password": "roe", "next": onward}).location == "/"


def test_attempts_are_limited_by_client_and_by_either_door(client, monkeypatch):
    monkeypatch.setenv("SEXDYN_PASSWORD", "roe")
    for _ in range(5):
        assert (
            client.post("/login", data={"password": "x"}).status_code
            == client.get("/?token=x").status_code
            == 401
        )
    assert (
        client.post("/login", data={"password": "roe"}, headers={"X-Forwarded-For": "192.0.2.9"}).status_code
        == 429
    )
    assert client.post("/login", data={"password": "roe"}, environ_base=OUTSIDE).status_code == 303


@pytest.mark.parametrize("variable", [("SEXDYN_HOST", "0.0.0.0"), ("SEXDYN_PROXIES", "1")])
def test_an_exposed_server_makes_a_token_unless_told_to_run_open(client, monkeypatch, variable):
    monkeypatch.setenv(*variable)
    assert client.get("/_dash-layout").status_code == 401
    token = re.search(r"token=(\w+)", access.greeting(8050))[1]
    assert client.get(f"/growth?token={token}&model=biphasic").location == "/growth?model=biphasic"
    assert client.get("/_dash-layout").status_code == 200
    monkeypatch.setenv("SEXDYN_OPEN", "true")
    assert client.application.test_client().get("/", headers={"Host": "lab.example"}).status_code == 200


def test_a_server_exposed_behind_its_back_stays_shut(client):
    assert client.get("/_dash-layout", environ_base=OUTSIDE).status_code == 401
    assert client.get("/_dash-layout", headers={"X-Forwarded-For": "192.0.2.7"}).status_code == 401


def test_the_token_is_printed_and_survives_a_restart(tmp_path):
    printed = []
    for _ in range(2):
        port = free_port()
        with serving(
            tmp_path, gunicorn(port), port, env={"SEXDYN_PROXIES": "1"}, stdout=subprocess.PIPE, text=True
        ) as server:
            printed.append(re.search(r"token=(\w+)", server.stdout.readline())[1])
            cookies = requests.get(f"{server.url}/?token={printed[0]}", allow_redirects=False).cookies
            assert {
                requests.get(f"{server.url}/_dash-layout", cookies=cookies).status_code for _ in range(12)
            } == {200}
    assert printed[0] == printed[1]


def test_python_app_py_listens_on_loopback_only_and_without_jax(tmp_path):
    with serving(tmp_path, [sys.executable, "app.py"]) as server:
        assert answers(server.url)
        process = psutil.Process(server.pid)
        assert {c.laddr.ip for c in process.net_connections() if c.status == "LISTEN"} == {"127.0.0.1"}
        assert not [
            found.path
            for found in process.memory_maps()
            if "jaxlib" in found.path or "llvmlite" in found.path
        ]


def test_logging_out_voids_that_cookie_and_no_other(browsers, monkeypatch):
    assert "Log out" not in browsers().get("/_dash-layout").text
    monkeypatch.setenv("SEXDYN_PASSWORD", "roe")
    leaving, staying = browsers(), browsers()
    for browser in (leaving, staying):
        browser.post("/login", data={"password": "roe"})
    cookie = leaving.get_cookie(access.SESSION).value
    assert "Log out" in leaving.get("/_dash-layout").text
    assert leaving.post("/logout").location == "/login"
    assert leaving.get_cookie(access.SESSION) is None
    leaving.set_cookie(access.SESSION, cookie)
    assert [browser.get("/_dash-layout").status_code for browser in (leaving, staying)] == [401, 200]


def test_the_log_has_a_line_for_each_event_and_no_password(tmp_path):
    password, log = "roe & milt", tmp_path / "log"
    with (
        log.open("w") as file,
        serving(tmp_path / "data", env={"SEXDYN_PASSWORD": password}, stderr=file) as server,
    ):
        session = requests.Session()
        session.post(f"{server.url}/login", data={"password": "a near miss"})
        session.get(f"{server.url}/", params={"token": password})
        session.post(f"{server.url}/_answer/at-length-fit", json={"query": {"seed": "1"}, "action": "start"})
        id = session.post(f"{server.url}/_save/at-length", json={"title": f"Password: {password}"}).json()[
            "run"
        ]
        session.post(f"{server.url}/_library/runs/{id}/delete", json={})
        # Dash cannot answer for a callback that it does not have.
        session.post(f"{server.url}/_dash-update-component", json={"output": "no\nsuch", "inputs": []})
        until(lambda: 'state="done"' in log.read_text())
    own = [line.split()[2] for line in log.read_text().splitlines() if not line.startswith("[")]
    assert sorted(own) == ["deleted", "fault", "login-failed", "run", "start"]
    assert not re.search("milt|near miss", log.read_text())
