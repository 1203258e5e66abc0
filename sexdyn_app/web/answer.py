"""From a page's address to what the page shows."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

from dash import dcc, html
from pydantic import BaseModel

from sexdyn_app import figures, tables, verdicts
from sexdyn_app.config import address
from sexdyn_app.running.job import Job
from sexdyn_app.store import files, runs
from sexdyn_app.web import controls, data_box, parts
from sexdyn_app.web.access import NOBODY, Visitor
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core import InputError, Result

POLL_MS = 400
WARNINGS_IN_VIEW = 2


class Ask(BaseModel):
    """What the page's script sends."""

    query: dict[str, str]
    # In mid-drag, only the finding and the main figure are wanted.
    quick: bool = False
    action: Literal["start", "cancel", "poll"] | None = None
    # Whether the page has a result on screen, and which stored one.
    showing: bool = True
    stamp: str | None = None


def resolve(page: Page, ask: Ask, visitor: Visitor = NOBODY) -> View:
    view = View(Job.of(page.analysis.name, {**ask.query, **page.fixed}))
    try:
        if "run" in ask.query:
            run = _linked_run(page, ask, visitor)
            view = View(Job.behind(run), run=run)
            if ask.action == "start" and run.state == "done":
                view = View(Job.of(run.analysis, run.query))
        view = replace(view, settings=view.job.settings())
        if slow := page.analysis.slow(view.settings):
            page.forecast(view.settings)
        if slow and not ask.quick and (view.run is None or ask.action == "start"):
            view = replace(view, run=_run_for(page, view.job, ask, visitor))
        if view.run and ask.action == "poll" and view.run.file == ask.stamp and view.run.state in runs.ACTIVE:
            return view
        if view.run and view.run.file:
            return replace(view, result=view.run.result())
        if slow:
            return replace(
                view, result=page.preview(view.settings, view.job.data()) if page.preview else None
            )
        if ask.quick and page.glance:
            return replace(view, result=page.glance(view.settings, view.job.data()))
        return replace(view, result=view.job.run())
    except InputError as error:
        return replace(view, error=error)


def _linked_run(page: Page, ask: Ask, visitor: Visitor) -> runs.Run:
    # A client that keeps no cookie would count as one more watcher each time it asked.
    watcher = visitor.name if visitor.is_returning else ""
    if ask.action == "cancel":
        runs.cancel(ask.query["run"], watcher)
    run = runs.watch(ask.query["run"], watcher)
    if run.analysis != page.analysis.name:
        raise InputError("This link's result belongs to another analysis.", "run")
    if run.in_trash:
        raise InputError(f"“{run.title}” was deleted. Restore it from the library's trash to open it.", "run")
    return run


def _run_for(page: Page, job: Job, ask: Ask, visitor: Visitor) -> runs.Run | None:
    id = runs.finished(page.analysis.name, job.query)
    if id is None and (ask.action == "start" or (page.starts_example and not job.query and not ask.showing)):
        # What can be refused at once is, beside its control.
        if page.preview:
            page.preview(job.settings(), job.data())
        id = runs.start(page.analysis.name, job.query, visitor.name)
    return runs.get(id) if id else None


def answer(page: Page, ask: Ask, visitor: Visitor) -> dict[str, Any]:
    view = resolve(page, ask, visitor)
    if ask.quick:
        return _headline(view.result) | {"figures": figures.of(view.result)[:1]} if view.result else {}
    reply: dict[str, Any] = {"query": _query(page, view), "props": list(_run_bar(page, view))}
    if view.run and view.run.state in runs.ACTIVE:
        reply["poll"] = POLL_MS
    if "poll" in reply and view.result is None and ask.action == "poll":
        return reply

    shown = view
    if view.error and not ask.showing and view.error.setting in (*view.job.values, "preset"):
        shown = _without_faults(page, view)
        view = replace(view, settings=shown.settings, result=shown.result)
    tweaks = page.tweaks(view)
    reply["props"] += [*controls.states(page, view, tweaks), *data_box.states(page, view, visitor.name)]
    reply["problem"] = _problem(view, ask.showing)
    reply["props"].append(("presets", {"hidden": tweaks.get("preset", Tweak()).hidden}))
    reply["preset"] = _matching_preset(page, view)
    reply["writes"] = {name: tweak.writes for name, tweak in tweaks.items() if tweak.writes}
    reply["bases"] = {name: tweak.base for name, tweak in tweaks.items() if tweak.base}
    # A fault with no control to mend it by would otherwise block the page for good.
    reply["drop"] = (
        view.error.setting if view.error and view.error.setting not in (*page.names, *page.files) else None
    )
    reply["outdated"] = shown.result is None and view.error is None
    if shown.result:
        reply |= _headline(shown.result) | {"figures": figures.of(shown.result)}
        reply["props"] += _result(page, shown, shown.result)
        reply["stamp"] = shown.run.file if shown.run else None
        if shown.run and shown.run.state == "done":
            reply["adopt"] = {
                name: tables.setting_text(value) for name, value in page.adopts(shown.result).items()
            }
    return reply


def _headline(result: Result) -> dict[str, Any]:
    look = verdicts.look(result)
    badge = {"label": look.label, "meaning": look.meaning} if look else {"label": "", "meaning": ""}
    return {"finding": result.finding, "verdict": result.verdict, "badge": badge}


def _matching_preset(page: Page, view: View) -> str | None:
    presets, values = page.analysis.settings.presets, view.values
    same = (name for name, preset in presets.items() if all(values[k] == v for k, v in preset.values.items()))
    return next(same, None)


def _query(page: Page, view: View) -> dict[str, str]:
    query = {name: value for name, value in view.job.query.items() if name not in page.fixed}
    return query | ({"run": view.run.id} if view.run else {})


def _without_faults(page: Page, view: View) -> View:
    """For a link with bad values: the result with those left at their defaults."""
    while (
        view.error
        and view.error.setting in (*view.job.values, "preset")
        and view.error.setting in view.job.query
    ):
        query = {name: value for name, value in view.job.query.items() if name != view.error.setting}
        if view.error.setting in page.fixed:
            break
        view = resolve(page, Ask(query=query))
    return view


def _problem(view: View, showing: bool) -> str:
    if view.error is None:
        return ""
    if isinstance(view.error, files.DamagedFile):
        return view.error.message
    if showing:
        return f"{view.error.message} The last good result is still shown."
    return f"This link cannot be used as it is. {view.error.message}" + (
        " The result below leaves that value at its default." if view.result else ""
    )


def _run_bar(page: Page, view: View) -> Iterator[controls.Update]:
    run, slow = view.run, view.settings is not None and page.analysis.slow(view.settings)
    state = run.state if run else "new"
    forecast = page.forecast(view.settings) if slow and view.error is None else ""
    words = {
        "new": f"Press {page.start} when the settings are right. {forecast}",
        "queued": "Waiting for a free core. You can close this page: the library lists the run.",
        "done": "Finished.",
    }
    if isinstance(view.error, files.DamagedFile):
        state, slow = "failed", True
    again = state in ("failed", "cancelled", "refused")
    yield "run-bar", {"hidden": not slow or state == "done", "className": f"run-bar {state}"}
    yield (
        "start",
        {"children": ("Resume" if page.analysis.replicated else "Start again") if again else page.start},
    )
    yield "progress", {"value": f"{run.share:.3f}" if run else "0"}
    yield "run-text", {"children": words.get(state) or (run.doing if run else "")}


def _result(page: Page, view: View, result: Result) -> Iterator[controls.Update]:
    def file(name: str) -> str:
        return address(
            f"download/{page.name}/{name}", {"run": view.run.id} if view.run else _query(page, view)
        )

    saved = (
        f"Saved as “{view.run.title}”. {view.run.note or ''}".strip() if view.run and view.run.title else ""
    )
    summary = tables.data_summary(result)
    yield "source", {"children": " · ".join(filter(None, [saved, summary and f"Data: {summary}."]))}
    yield "warnings", {"children": _warnings(result)}
    onward = [
        dcc.Link(label, href=href, className="link-button filled")
        for label, href in (page.onward(view) if result.verdict != "unsupported" else {}).items()
    ]
    featured = [parts.download(label, file(f"{name}.csv")) for name, label in page.featured.items()]
    yield "onward", {"children": featured + onward}

    shown = [parts.table("Estimates", *tables.shown_estimates(result))] if result.estimates else []
    for name, title in page.tables.items():
        if len(result.tables.get(name, ())):
            shown.append(parts.table(title, *tables.shown(result.tables[name])))
    if result.verdict == "unsupported" and shown:
        shown = [html.Details([html.Summary(verdicts.FOR_DIAGNOSIS), *shown], className="card wide")]
    if len(result.tables.get("checks", ())):
        shown.append(parts.table("Checklist", *tables.shown(result.tables["checks"])))
    yield "tables", {"children": shown}
    links = [
        parts.download(tables.heading(name), file(f"{name}.csv"), className="")
        for name in tables.every(result)
    ]
    yield "downloads", {"children": ["Tables as CSV:", *links]}
    keep = [
        parts.download("Report (HTML)", file("report.html")),
        parts.download("Workbook (Excel)", file("tables.xlsx")),
    ]
    if view.is_finished:
        keep.insert(0, parts.button("Save to the library", "save", "filled"))
        keep.append(parts.download("Export with its data", file("analysis.sexdyn")))
    yield "keep", {"children": keep}
    try:
        python = view.job.as_python()
    except InputError as error:
        python = f"# {error.message}"
    yield "python", {"children": python}
    yield "copy", {"value": python}


def _warnings(result: Result) -> list[Any]:
    items = [html.Li(warning) for warning in verdicts.warnings(result)]
    if len(items) <= WARNINGS_IN_VIEW + 1:
        return [html.Ul(items)] if items else []
    more = html.Summary(f"{len(items) - WARNINGS_IN_VIEW} more warnings")
    return [html.Ul(items[:WARNINGS_IN_VIEW]), html.Details([more, html.Ul(items[WARNINGS_IN_VIEW:])])]
