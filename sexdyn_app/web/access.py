"""Who is asking."""

import re
import secrets

from flask import Flask, Response, g, request

from sexdyn_app.config import config

VISITOR = "sexdyn_visitor"


def visitor() -> str:
    """A random name for this browser, under which its own uploads are offered."""
    if "visitor" not in g:
        sent = request.cookies.get(VISITOR, "")
        g.visitor = sent if re.fullmatch(r"[0-9a-f]{32}", sent) else secrets.token_hex(16)
    return g.visitor


def protect(server: Flask) -> None:
    @server.after_request
    def remember(response: Response) -> Response:
        if "visitor" in g and request.cookies.get(VISITOR) != g.visitor:
            response.set_cookie(
                VISITOR, g.visitor, max_age=365 * 86400, path=config().base_path, httponly=True, samesite="Lax"
            )
        return response
