"""Builds the Dash app, and serves it."""

import ctypes
import logging
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from typing import Any

import dash
import waitress
from flask import request
from werkzeug.middleware.proxy_fix import ProxyFix

from sexdyn_app import log
from sexdyn_app.config import THREADS, address, bundled, config
from sexdyn_app.store import upkeep
from sexdyn_app.web import access, shell, turns
from sexdyn_app.web.downloads import download_routes
from sexdyn_app.web.library import library_routes
from sexdyn_app.web.manual import manual_routes
from sexdyn_app.web.reporting import report_routes
from sexdyn_app.web.routes import routes
from sexdyn_core import InputError
from sexdyn_core.data import MAX_BYTES

M_ARENA_MAX = -8
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


@cache
def create_app() -> dash.Dash:
    """One app a process, since Dash keeps its pages and callbacks in globals."""
    _share_memory_between_threads()
    # Mantine 3 serves a blank page on Dash's default React.
    dash._dash_renderer._set_react_version("19.2.4")
    app = dash.Dash(
        __name__,
        title="sexdyn",
        update_title=None,
        use_pages=True,
        include_pages_meta=False,
        pages_folder=str(bundled("pages")),
        assets_folder=str(bundled("assets")),
        routes_pathname_prefix="/",
        requests_pathname_prefix=config().base_path,
        external_scripts=[address("_plotly.js", {"v": version("plotly")})],
        index_string=INDEX.replace("ICON", address("assets/icon.svg")),
        suppress_callback_exceptions=True,
    )
    app.layout = shell.layout
    app.server.config["MAX_CONTENT_LENGTH"] = MAX_BYTES + 1_000_000
    app.server.register_blueprint(routes)
    app.server.register_blueprint(library_routes)
    app.server.register_blueprint(manual_routes)
    app.server.register_blueprint(report_routes)
    app.server.register_blueprint(download_routes)
    access.protect(app.server)
    turns.take_turns(app.server)
    app.server.wsgi_app = _mounted(app.server.wsgi_app)
    # Flask's own record of a fault takes many lines.
    app.server.log_exception = lambda raised: log.fault(raised[1], path=request.path)
    return app


def _share_memory_between_threads() -> None:
    """Linux's allocator would keep a pool for each thread, each as large as the largest answer ever needed."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").mallopt(M_ARENA_MAX, 1)


def _mounted(application: Any) -> Any:
    """Answer under the base path, whether or not the proxy strips it."""
    base, proxies = config().base_path, config().proxies

    def stripped(environ: dict[str, Any], start_response: Any) -> Any:
        if f"{environ['PATH_INFO']}/".startswith(base):
            environ["PATH_INFO"] = "/" + environ["PATH_INFO"][len(base) :]
        return application(environ, start_response)

    return ProxyFix(stripped, x_for=proxies, x_proto=min(proxies, 1), x_host=min(proxies, 1))


def serve() -> None:
    host, port = config().host, config().port
    upkeep.begin()
    app = create_app()
    try:
        server = waitress.create_server(
            app.server, host=host, port=port, threads=THREADS, clear_untrusted_proxy_headers=False
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(
            f"Cannot listen on {host}, port {port}: {reason}. Choose another with --host or --port."
        ) from None
    # A few waiting requests are normal while a page loads.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    access.announce(getattr(server, "effective_port", port))
    print("Ctrl-C stops it.", flush=True)
    server.run()
