"""The library's list, its dialogs, and the routes that change it."""

from datetime import datetime
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from flask import Blueprint, Response, abort, request
from pydantic import BaseModel

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.config import address
from sexdyn_app.store import exchange, library, runs
from sexdyn_app.web.answer import Ask, resolve
from sexdyn_app.web.page import PAGES
from sexdyn_app.web.parts import button, dialog, download
from sexdyn_app.web.routes import page_named, parsed, refuse, reply

library_routes = Blueprint("library", __name__)
library_routes.register_error_handler(Exception, refuse)


class Naming(BaseModel):
    title: str = ""
    note: str = ""
    query: dict[str, str] = {}


def naming_dialog() -> Any:
    fields = [
        dmc.TextInput(id="name-title", label="Name", value="", **{"data-autofocus": "true"}),
        dmc.Textarea(
            id="name-note",
            label="Note",
            description="For yourself and your colleagues.",
            value="",
            autosize=True,
            minRows=3,
            mt="xs",
        ),
        html.P(id="name-error", className="error", role="alert"),
        html.Div(button("Save", "confirm-name", "filled"), className="actions end"),
    ]
    return dialog("naming", "Save to the library", fields)


def listing() -> list[Any]:
    saved, shown = library.entries(), []
    empty = {
        "runs": ("Analyses", "None yet. Under any result, press “Save to the library”."),
        "datasets": (
            "Data sets",
            "None yet. After an upload, press “Check reading”, then “Save these data to the library”.",
        ),
    }
    for kind, (title, hint) in empty.items():
        cards = [_card(entry) for entry in saved if entry.kind == kind]
        shown += [html.H2(title), *(cards or [html.P(hint, className="lead")])]
    return shown


def _card(entry: library.Entry) -> Any:
    what, link, actions = entry.of, address("", {"data": entry.id}), []
    if entry.kind == "runs":
        query = runs.get(entry.id).query
        # The page that fixes the most of these settings, as the theory tab does.
        pages = [
            page
            for page in PAGES.values()
            if page.analysis.name == entry.of and page.fixed.items() <= query.items()
        ]
        name = max(pages, key=lambda page: len(page.fixed)).name
        what, link = ANALYSES[entry.of].title, address(name, {"run": entry.id})
        actions = [download("Export", address(f"download/{name}/analysis.sexdyn", {"run": entry.id}))]
    key = f"{entry.kind}/{entry.id}"
    words = [
        html.H3(dcc.Link(entry.title, href=link)),
        html.P(f"{what} · saved {datetime.fromtimestamp(entry.saved):%Y-%m-%d %H:%M}", className="help"),
        html.P(entry.note, className="entry-note"),
    ]
    actions += [button("Rename", "rename", value=key), button("Delete", "delete", value=key)]
    return html.Div([html.Div(words), html.Div(actions, className="actions")], className="card entry")


@library_routes.post("/_save/<name>")
def save(name: str) -> Response:
    naming = parsed(Naming)
    view = resolve(page_named(name), Ask(query=naming.query))
    return reply({"run": library.save(view.job, view.finished(), naming.title, naming.note)})


@library_routes.post("/_library/<any(runs, datasets):kind>/<id>/<any(name, delete):change>")
def edit(kind: library.Kind, id: str, change: str) -> Response:
    naming = parsed(Naming)
    if change == "name":
        library.name(kind, id, naming.title, naming.note)
    else:
        library.delete(kind, id)
    return reply({"entries": listing()})


@library_routes.post("/_import")
def import_() -> Response:
    request.max_content_length = exchange.MOST_BYTES
    file = request.files.get("files") or abort(400)
    return reply({"run": exchange.import_(file.read()), "entries": listing()})
