"""The control that chooses, uploads and sums up a page's data."""

import re
from collections.abc import Iterator
from typing import Any

from dash import html

from sexdyn_app import questions
from sexdyn_app.config import address
from sexdyn_app.store import datasets, files
from sexdyn_app.web import controls
from sexdyn_app.web.page import Page, View
from sexdyn_app.web.parts import button, download
from sexdyn_core import Dataset, InputError, text
from sexdyn_core.data import MAX_BYTES, Reading

EXAMPLE = "example"
FIT = "fit"
BY = "by"
# A column is chosen as "=" and its header.
NO_GROUPS = "-"
FORMATS = f"CSV, Excel, ODS or DATRAS, up to {MAX_BYTES >> 20} MB."
HINT = f"Or drop one here: {FORMATS}"


def _box(slot: str, above: list[Any], template: list[Any], summary: str = HINT) -> Any:
    actions = [
        button("Upload a file", "upload", "light", slot),
        button("Paste", "paste", "subtle", slot),
        *template,
        html.Span(button("Check reading", "preview", "subtle", slot), id=f"check-{slot}", hidden=True),
    ]
    return html.Div(
        [
            *above,
            html.Div(actions, className="actions"),
            # Dash has no file input; the script adds one here.
            html.Div(className="file-input", **{"data-slot": slot}),
            html.P(summary, id=f"summary-{slot}", className="help"),
            html.P(id=f"note-{slot}", className="note", role="status"),
            controls.error_line(slot),
        ],
        className="control data-box",
        **{"data-slot": slot},
    )


def frame(page: Page, slot: str) -> Any:
    label = page.files[slot]
    choice = controls.select(controls.part(slot, "data"), label, {EXAMPLE: page.example}, value=EXAMPLE)
    return _box(
        slot,
        [html.Div([html.Label(label), choice], className="inline")],
        [download("Template", "#", id=f"template-{slot}", className="link-button subtle")],
    )


def for_home() -> Any:
    return _box("data", [html.Strong("Drop a file of fish or survey counts here")], [], FORMATS)


def _has_reading(upload: datasets.Upload | None) -> bool:
    """An assessment has a fixed layout, and so no reading to check."""
    return upload is not None and "assessment" not in upload.holds


def comparing() -> Any:
    choice = controls.select(
        controls.part(BY, "by"), "Compare by", {NO_GROUPS: "All fish together"}, value=NO_GROUPS
    )
    row = html.Div([html.Label("Compare by"), choice], className="inline")
    return html.Div([row, controls.error_line(BY)], id="control-by", className="control", hidden=True)


def _groups(view: View) -> Iterator[controls.Update]:
    data = view.data
    is_of_fish = isinstance(data, Dataset) and data.kind != "table"
    offered = questions.comparable(data, view.job.analysis.name) if is_of_fish else []
    options = {
        f"={by}": re.sub(r":(\d+ bands)$", r", in \1", by) for by in [*offered, *filter(None, [view.job.by])]
    }
    yield "control-by", {"hidden": not options}
    chosen = f"={view.job.by}" if view.job.by else NO_GROUPS
    yield (
        controls.part(BY, "by"),
        {"data": controls.choices({NO_GROUPS: "All fish together"} | options), "value": chosen},
    )
    yield controls.element("error", BY), {"children": controls.error_for(BY, view)}


def states(page: Page, view: View, visitor: str) -> Iterator[controls.Update]:
    query = view.job.query
    if page.can_compare:
        yield from _groups(view)
    offered = datasets.on_offer(visitor) if page.files else []
    for index, slot in enumerate(page.files):
        usable = [upload for upload in offered if page.analysis.takes(slot, upload.holds)]
        # The example's second file does not go with a user's first.
        built_in = "None" if index and query.keys() & page.files.keys() else page.example
        options = {EXAMPLE: built_in} | datasets.told_apart(usable)
        chosen, words, damage = query.get(slot, EXAMPLE), page.hint or HINT, ""
        upload = None
        if FIT in query and slot not in query:
            chosen, options[FIT] = FIT, "An assessment" if view.job.is_of_assessment else "A growth fit"
        elif slot in query:
            options.setdefault(chosen, "A file that is not on this server")
            try:
                upload = datasets.get(chosen)
                options |= datasets.told_apart([*usable, upload])
                words = summary(upload)
            except files.DamagedFile as error:
                words, damage = "", error.message
            except InputError:
                words = ""
        setting = view.error.setting if view.error else None
        general = index == 0 and setting in (FIT, *Reading.model_fields)
        yield controls.part(slot, "data"), {"data": controls.choices(options), "value": chosen}
        yield f"summary-{slot}", {"children": words}
        yield f"check-{slot}", {"hidden": not _has_reading(upload)}
        yield f"template-{slot}", {"href": address(f"download/{page.name}/template-{slot}", view.job.values)}
        yield (
            controls.element("error", slot),
            {"children": damage or controls.error_for(str(setting) if general else slot, view)},
        )


def totals(data: Dataset) -> str:
    found = data.to_dict()
    fish = ", ".join(f"{found[name]:,.0f} {name}" for name in ("females", "males", "unsexed"))
    changing = f" ({found['transitional']:,.0f} of all are transitional)" if found["transitional"] else ""
    held = " of rates or shares" if data.counted == "rates" else f": {fish}{changing}"
    return text.counted(found["rows"], "row") + ("" if data.kind == "table" else held)


def summary(upload: datasets.Upload) -> str:
    data = upload.dataset()
    if not isinstance(data, Dataset):
        return data.describe()
    if "schedules" in upload.holds:
        return f"Schedules for {text.counted(len(data.source), 'age')}."
    doubts = (
        f"{text.counted(len(data.doubts), 'question')} to answer under “Check reading”. "
        if data.doubts
        else ""
    )
    scope = data.scope()
    kept = f" Only where {scope['filters']}." * bool(scope["filters"])
    lost = f" {text.counted(scope['rows_left_out'], 'row')} left out." * bool(scope["rows_left_out"])
    return f"{doubts}{totals(data)}.{kept}{lost}"
