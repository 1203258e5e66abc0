"""The library's dialogs, and the routes that list and change it."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import html
from flask import Blueprint, Response, abort, request
from pydantic import BaseModel

from sexdyn_app.running import exchange
from sexdyn_app.store import library, runs
from sexdyn_app.web.access import visitor
from sexdyn_app.web.answer import Ask, resolve, stock_of
from sexdyn_app.web.listing import listing
from sexdyn_app.web.parts import button, dialog
from sexdyn_app.web.routes import page_named, parsed, refuse, reply

library_routes = Blueprint("library", __name__)
library_routes.register_error_handler(Exception, refuse)


class Search(BaseModel):
    search: str = ""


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
        html.Div(button("Save to the library", "confirm-name", "filled"), className="actions end"),
    ]
    return dialog("naming", "Save to the library", fields)


@library_routes.post("/_save/<name>")
def save(name: str) -> Response:
    naming = parsed(Naming)
    view = resolve(page_named(name), Ask(query=naming.query))
    page, job = page_named(name), view.job
    # The fit on this page is saved as the result itself. Any other goes with the stock, if it still belongs to it.
    if not stock_of(page, view).has_current_fit:
        job = replace(
            job, query={key: value for key, value in job.query.items() if key != exchange.CARRIED_FIT}
        )
    return reply({"run": job.save(view.finished(), naming.title, naming.note)})


@library_routes.post("/_library")
def list_() -> Response:
    return reply(listing(parsed(Search).search))


@library_routes.post("/_library/datasets/<id>/save")
def save_data(id: str) -> Response:
    naming = parsed(Naming)
    return reply({"id": library.save_data(id, naming.title, naming.note)})


@library_routes.post("/_library/<any(runs, datasets):kind>/<id>/name")
def rename(kind: library.Kind, id: str) -> Response:
    naming = parsed(Naming)
    return reply({"id": library.name(kind, id, naming.title, naming.note)})


@library_routes.post("/_library/<any(runs, datasets):kind>/<id>/<any(delete, undelete, destroy):change>")
def edit(kind: library.Kind, id: str, change: str) -> Response:
    if change == "delete":
        undo = button("Undo", "undelete", value=f"{kind}/{id}", id="undo")
        return reply({"notice": [html.Span(f"“{library.delete(kind, id)}” is in the trash."), undo]})
    if change == "undelete":
        return reply({"notice": f"“{library.undelete(kind, id)}” is back in the library."})
    library.delete_for_good(kind, id)
    return reply({"notice": "Deleted for good."})


@library_routes.post("/_library/runs/<id>/<any(cancel, stop):change>")
def end_run(id: str, change: str) -> Response:
    if change == "stop":
        runs.stop(id)
    else:
        runs.cancel(id, visitor().name)
    goes_on = runs.get(id).state in runs.ACTIVE
    return reply({"notice": "It goes on for a colleague who asked too." if goes_on else runs.CANCELLED})


@library_routes.post("/_import")
def import_() -> Response:
    request.max_content_length = exchange.MOST_BYTES
    file = request.files.get("files") or abort(400)
    run = runs.get(exchange.import_(file.read()))
    return reply({"run": run.id, "notice": f"“{run.title}” was imported."})
