"""Reports: the dialog that shapes them, and the routes that order and fetch them."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import dash_mantine_components as dmc
from dash import html
from flask import Blueprint, Response, abort, request

from sexdyn_app import ordering
from sexdyn_app.ordering import Order
from sexdyn_app.reports.shape import SECTIONS, USUAL
from sexdyn_app.running import stock
from sexdyn_app.running.job import Job
from sexdyn_app.store import database, dispatch, files, runs
from sexdyn_app.web import turns
from sexdyn_app.web.access import visitor
from sexdyn_app.web.answer import Ask, resolve, stock_of
from sexdyn_app.web.page import Page, View
from sexdyn_app.web.parts import button, dialog
from sexdyn_app.web.routes import attachment, file_name, refuse, reply
from sexdyn_core import InputError, Result
from sexdyn_core.result import no_progress

report_routes = Blueprint("reports", __name__)
report_routes.register_error_handler(Exception, refuse)
FILES = ("report.html", "report.docx", "stock-report.html", "stock-report.docx")
POLL_SECONDS = 0.25


def shaping_dialog() -> Any:
    boxes = dmc.Stack(
        [dmc.Checkbox(label=label, value=name) for name, label in SECTIONS.items()], gap=6, mt=4
    )
    fields = [
        dmc.TextInput(id="report-title", label="Title", value="", **{"data-autofocus": "true"}),
        dmc.TextInput(id="report-species", label="Species", value="", mt="xs"),
        dmc.CheckboxGroup(boxes, id="report-sections", label="Sections", value=list(USUAL), mt="xs"),
        html.P(
            "They hold for each report that you export in this tab, until you change the file.",
            className="help",
        ),
        html.Div(button("Done", "report-shaped", "filled"), className="actions end"),
    ]
    return dialog("shaping", "Title and sections of reports", html.Div(fields, id="shaping-fields"))


def progress_bar() -> Any:
    parts = [
        html.Progress(id="report-progress", max="1", value="0", **{"aria-label": "Progress of the report"}),
        html.Span(id="report-text", role="status"),
        button("Cancel", "cancel-report"),
    ]
    return html.Div(parts, id="report-bar", className="aside actions", hidden=True)


def order(page: Page, file: str, query: dict[str, str]) -> Response:
    """The page posts its order, and follows the run. A plain link waits for the file."""
    wanted, result = _wanted(page, file, query)
    try:
        wanted = replace(wanted, of=runs.holding(result)) if result else wanted
        id = runs.start(dispatch.REPORT, wanted.as_query(), visitor().name)
    except database.StorageError:
        # On a full disk, a report may be the only way to keep a result.
        if request.method == "POST":
            return reply({"directly": True})
        return attachment(wanted.written(no_progress, result), wanted.name)
    if request.method == "POST":
        return reply({"id": id})
    with turns.waiting():
        while runs.get(id).state in runs.ACTIVE:
            time.sleep(POLL_SECONDS)
    return fetch(id)


def _wanted(page: Page, file: str, query: dict[str, str]) -> tuple[Order, Result | None]:
    """With the result that it is of, where no run holds that yet."""
    shape = ordering.shape_in(query)
    query = {name: value for name, value in query.items() if not name.startswith(ordering.PREFIX)}
    if file.startswith("report."):
        view = resolve(page, Ask(query=query))
        if view.result is None:
            raise view.error or InputError("There is no result to download yet.")
        title, note = (view.run.title or "", view.run.note or "") if view.run else ("", "")
        wanted = Order(
            file_name(page, view.result, title, file), replace(shape, title=shape.title or title), note=note
        )
        is_held = view.run is not None and view.run.state == "done"
        return (replace(wanted, of=view.run.id), None) if view.run and is_held else (wanted, view.result)
    # Only a stored result must be looked at here. Any other is worked out by the run.
    job = Job.of(page.analysis.name, stock.in_step(page.name, query))
    view = resolve(page, Ask(query=query)) if "run" in query else View(job)
    if (found := stock_of(page, view)).upload is None:
        raise InputError("Upload a file first, or try the example stock on the home page.", "data")
    is_shown = view.run and "data" in view.job.query and view.is_finished and not (view.error or page.fixed)
    name = f"{Path(found.upload.title or found.upload.name).stem}-{file}"
    of = view.run.id if view.run and is_shown else ""
    return Order(name, shape, of, stock=found.query_for("library")), None


def _run(id: str) -> runs.Run:
    run = runs.seen_by(id, visitor().name)
    return run if run.analysis == dispatch.REPORT else abort(404)


@report_routes.post("/_report/<id>")
def follow(id: str) -> Response:
    run = _run(id)
    doing = "Waiting for other reports" if run.state == "queued" else run.doing
    return reply({"is_active": run.state in runs.ACTIVE, "share": run.share, "doing": doing})


@report_routes.post("/_report/<id>/cancel")
def cancel(id: str) -> Response:
    runs.cancel(_run(id).id, visitor().name)
    return reply({})


@report_routes.get("/_report/<id>")
def fetch(id: str) -> Response:
    if (run := _run(id)).file is None:
        raise InputError(run.doing or "The report is not ready yet.")
    return attachment(files.get(run.file, "The report", "Ask for it again"), Order.of_query(run.query).name)
