"""Who may ask, after Jupyter's model: this machine needs no login, anything else a password or token."""

import hashlib
import hmac
import ipaddress
import re
import secrets
import socket
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode, urlsplit

from flask import Flask, Response, g, has_request_context, jsonify, make_response, redirect, request
from itsdangerous import TimestampSigner

from sexdyn_app import log
from sexdyn_app.config import address, config
from sexdyn_app.reports.web_page import templates
from sexdyn_app.store import database
from sexdyn_core import __version__

VISITOR, SESSION = "sexdyn_visitor", "sexdyn_session"
SESSION_SECONDS = 30 * 86400
MOST_ATTEMPTS, ATTEMPT_SECONDS = 10, 300
HEADERS = {
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


class Visitor(NamedTuple):
    """A browser, by a random name under which its own uploads and runs are listed."""

    name: str
    # False on its first request, and always for a client that keeps no cookies.
    is_returning: bool


NOBODY = Visitor("", False)


def is_loopback(host: str | None) -> bool:
    try:
        found = ipaddress.ip_address(host or "")
    except ValueError:
        return host == "localhost"
    return (getattr(found, "ipv4_mapped", None) or found).is_loopback


def _is_exposed() -> bool:
    return not is_loopback(config().host) or config().proxies > 0 or config().base_path != "/"


def _needs_login() -> bool:
    # The request is looked at too: a server that was bound or proxied without telling sexdyn must not stand
    # open.
    relayed = any(name in request.headers for name in ("X-Forwarded-For", "X-Real-IP", "Forwarded"))
    exposed = _is_exposed() or relayed or not is_loopback(request.remote_addr)
    return config().password is not None or (exposed and not config().open)


def can_log_out() -> bool:
    return has_request_context() and _needs_login()


@cache
def _secret(folder: Path, name: str) -> str:
    """Made once and kept in the data folder, so that all workers share it and it survives a restart."""
    with database.connect() as db:
        if row := db.execute("SELECT value FROM secrets WHERE name = ?", (name,)).fetchone():
            return row["value"]
    with database.connect(write=True) as db:
        db.execute("INSERT OR IGNORE INTO secrets VALUES (?, ?)", (name, secrets.token_hex(24)))
        return db.execute("SELECT value FROM secrets WHERE name = ?", (name,)).fetchone()["value"]


def _credential() -> str:
    password = config().password
    credential = password.get_secret_value() if password else _secret(config().data_dir, "token")
    log.hide(credential)
    return credential


def greeting(port: int) -> str:
    """Where to find the server, with the token if one is needed."""
    host = config().host
    name = (
        "localhost"
        if host in ("127.0.0.1", "localhost")
        else socket.gethostname()
        if host in ("0.0.0.0", "::")
        else host
    )
    url = f"http://{f'[{name}]' if ':' in name else name}:{port}{address()}"
    if config().password:
        return f"sexdyn is at {url} (log in with the lab's password)"
    if config().open:
        return f"sexdyn is at {url} (open to anyone who can reach it)"
    if not _is_exposed():
        return f"sexdyn is at {url}"
    return (
        f"sexdyn is at {url}?token={_credential()}\nFrom a container or through a proxy, change the host "
        "name and keep the token."
    )


def announce(port: int) -> None:
    """The token goes to standard output alone, never to the log."""
    log.event("start", version=__version__, host=config().host, port=int(port), folder=config().data_dir)
    print(greeting(port), flush=True)


def _signer() -> TimestampSigner:
    # Salted with the password, so that changing it logs everyone out.
    return TimestampSigner(
        _secret(config().data_dir, "cookie"), salt=_credential(), digest_method=hashlib.sha256
    )


def _set_cookie(response: Any, name: str, value: str, seconds: int) -> None:
    path = config().base_path.rstrip("/") or "/"
    response.set_cookie(
        name, value, seconds, path=path, httponly=True, samesite="Lax", secure=request.is_secure
    )


def visitor() -> Visitor:
    sent = request.cookies.get(VISITOR, "")
    if "visitor" not in g:
        g.visitor = sent if re.fullmatch(r"[0-9a-f]{32}", sent) else secrets.token_hex(16)
    return Visitor(g.visitor, g.visitor == sent)


def _is_foreign(local_only: bool) -> bool:
    try:
        host, origin = (
            urlsplit(f"//{request.host}"),
            urlsplit(request.headers.get("Origin", request.host_url)),
        )
    except ValueError:
        return True
    if local_only:
        return not is_loopback(host.hostname) or origin.netloc != host.netloc
    # A proxy may drop the port from Host, or replace it; the browser's own verdict holds whatever it does.
    if verdict := "Origin" in request.headers and request.headers.get("Sec-Fetch-Site"):
        return verdict != "same-origin"
    return origin.netloc != host.netloc and origin.hostname != host.netloc


def _guard() -> Any:
    if request.path == "/health":
        return None
    needs_login = _needs_login()
    if _is_foreign(local_only=not needs_login and not config().open):
        return jsonify(
            error="Refused: this request came through another site's name. Behind a proxy, pass on the "
            "Host header and set SEXDYN_PROXIES."
        ), 403
    if not needs_login or request.path == "/login":
        return None
    others = {name: value for name, value in request.args.items() if name != "token"}
    here = quote(request.path.lstrip("/")) + (f"?{urlencode(others)}" if others else "")
    logged_in = _is_logged_in()
    if "token" in request.args and request.method == "GET":
        return redirect(address(here)) if logged_in else _attempt(request.args["token"], here)
    if logged_in:
        return None
    if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
        return redirect(address("login", {"next": here} if here else None))
    if request.path == "/logout" and "text/html" in request.headers.get("Accept", ""):
        return redirect(address("login"), 303)
    return jsonify(error="Log in first."), 401


def _session() -> str:
    """The login cookie without its signature, which can be spelt in more than one way."""
    return request.cookies.get(SESSION, "").rpartition(".")[0]


def _is_logged_in() -> bool:
    if not _signer().validate(request.cookies.get(SESSION, ""), max_age=SESSION_SECONDS):
        return False
    with database.connect() as db:
        return db.execute("SELECT 1 FROM logouts WHERE session = ?", (_session(),)).fetchone() is None


def _attempt(given: str, onward: str) -> Any:
    client, now = request.remote_addr or "", time.time()
    # Counted before the comparison, in one transaction, so that parallel guesses gain nothing.
    with database.connect(write=True) as db:
        db.execute("DELETE FROM attempts WHERE at < ?", (now - ATTEMPT_SECONDS,))
        if (
            db.execute("SELECT count(*) FROM attempts WHERE client = ?", (client,)).fetchone()[0]
            >= MOST_ATTEMPTS
        ):
            log.warning("login-failed", client=client, why="too many attempts")
            return _login_page(onward, "Too many attempts. Wait five minutes, then try again.", 429)
        digests = (
            hashlib.sha256(words.encode(errors="replace")).digest() for words in (given, _credential())
        )
        if not hmac.compare_digest(*digests):
            db.execute("INSERT INTO attempts VALUES (?, ?)", (client, now))
            log.warning("login-failed", client=client, why="not right")
            return _login_page(onward, "That is not right. Check it and try again.", 401)
    # Only ever a page of this dashboard.
    response = redirect(
        address(onward if re.fullmatch(r"[\w-]+(/[\w.%-]+)*(\?[\x21-\x7e]*)?", onward, re.ASCII) else ""), 303
    )
    _set_cookie(response, SESSION, _signer().sign(secrets.token_hex(12)).decode(), SESSION_SECONDS)
    return response


def _login_page(onward: str, problem: str = "", status: int = 200) -> Response:
    page = templates.get_template("login.html")
    return make_response(
        page.render(action=address("login"), next=onward, problem=problem, password=bool(config().password)),
        status,
    )


def _login() -> Any:
    if not _needs_login():
        return redirect(address())
    if request.method != "POST":
        return _login_page(request.args.get("next", ""))
    request.max_content_length = 20_000
    return _attempt(request.form.get("password", ""), request.form.get("next", ""))


def _logout() -> Any:
    """Void the cookie on the server too, so that a copy of it is no use."""
    if _needs_login():
        with suppress(database.StorageError), database.connect(write=True) as db:
            db.execute("DELETE FROM logouts WHERE at < ?", (time.time() - SESSION_SECONDS,))
            db.execute("INSERT OR IGNORE INTO logouts VALUES (?, ?)", (_session(), time.time()))
    response = redirect(address("login"), 303)
    _set_cookie(response, SESSION, "", 0)
    return response


def _health() -> Any:
    with database.connect():
        return jsonify(status="ok")


def _unavailable(error: database.StorageError) -> Any:
    log.fault(error, path=request.path)
    return jsonify(error=error.message), 503


def _finish(response: Response) -> Response:
    response.headers.update(HEADERS)
    if response.mimetype in ("text/html", "application/json"):
        response.headers.setdefault("Cache-Control", "no-store")
    if "visitor" in g and request.cookies.get(VISITOR) != g.visitor:
        _set_cookie(response, VISITOR, g.visitor, 365 * 86400)
    return response


def protect(server: Flask) -> None:
    # Ahead of Dash's own hooks, so that nothing runs for a request that is refused.
    server.before_request_funcs.setdefault(None, []).insert(0, _guard)
    server.after_request(_finish)
    server.add_url_rule("/login", "login", _login, methods=["GET", "POST"])
    server.add_url_rule("/logout", "logout", _logout, methods=["POST"])
    server.add_url_rule("/health", "health", _health)
    server.register_error_handler(database.StorageError, _unavailable)
