"""Builds the Dash app, and serves it."""

import logging
from functools import cache
from importlib.metadata import version

import dash
import waitress

from sexdyn_app.config import bundled, config
from sexdyn_app.web import access, shell
from sexdyn_app.web.page import address
from sexdyn_app.web.routes import routes
from sexdyn_core import InputError
from sexdyn_core.data import MAX_BYTES

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


@cache
def create_app() -> dash.Dash:
    """One app a process, since Dash keeps its pages and callbacks in globals."""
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
    app.layout = shell.layout()
    app.server.config["MAX_CONTENT_LENGTH"] = MAX_BYTES + 1_000_000
    app.server.register_blueprint(routes)
    access.protect(app.server)
    return app


def serve() -> None:
    host, port = config().host, config().port
    app = create_app()
    try:
        server = waitress.create_server(app.server, host=host, port=port, threads=8)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"Cannot listen on {host}, port {port}: {reason}. Choose another with --host or --port.") from None
    # A few waiting requests are normal while a page loads.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    print(f"sexdyn is at http://localhost:{port}{address()}  (Ctrl-C stops it)", flush=True)
    server.run()
