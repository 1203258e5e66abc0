"""From a page's address to what the page shows."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal
from urllib.parse import urlencode

from pydantic import BaseModel

from sexdyn_app import figures, tables
from sexdyn_app.running import stock
from sexdyn_app.running.job import Job
from sexdyn_app.running.stock import Stock
from sexdyn_app.store import files, runs
from sexdyn_app.web import controls, data_box, menu, showing
from sexdyn_app.web.access import NOBODY, Visitor
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core import InputError, Result
from sexdyn_core.data import Reading

POLL_MS = 400


class Ask(BaseModel):
    """What the page's script sends."""

    query: dict[str, str]
    # In mid-drag, only the finding and the main figure are wanted.
    quick: bool = False
    action: Literal["start", "cancel", "cancel-earlier", "poll"] | None = None
    # Whether the page has a result on screen, and which stored one.
    showing: bool = True
    stamp: str | None = None
    # Whether a person is waiting, for whom a quick fit may start unasked; and such a fit that they have moved on from.
    is_waiting: bool = False
    leaves: str | None = None
    # A run that they started themselves, and whose settings they have changed since.
    earlier: str | None = None
    # The last address that was not refused.
    accepted: dict[str, str] | None = None
    # By setting: the unit that its box is to be shown in.
    units: dict[str, str] = {}


def resolve(page: Page, ask: Ask, visitor: Visitor = NOBODY) -> View:
    view = View(Job.of(page.analysis.name, {**stock.in_step(page.name, ask.query), **page.fixed}))
    try:
        if "run" in ask.query:
            run = _linked_run(page, ask, visitor)
            view = View(Job.behind(run, stock.carried(ask.query)), run=run)
            if ask.action == "start" and run.state == "done":
                view = View(Job.of(run.analysis, view.job.query))
        view = replace(view, settings=view.job.settings())
        if slow := view.job.is_slow(view.settings):
            page.forecast(view.settings)
        if slow and not ask.quick and (view.run is None or ask.action == "start"):
            view = replace(view, run=_run_for(page, view, ask, visitor))
        if view.run and ask.action == "poll" and view.run.file == ask.stamp and view.run.state in runs.ACTIVE:
            return view
        if view.run and view.run.file:
            return replace(view, result=view.run.result())
        if slow:
            return replace(view, result=_first_look(page, view))
        if ask.quick and page.glance:
            return replace(view, result=page.glance(view.settings, view.job.data()))
        return replace(view, result=view.job.run())
    except InputError as error:
        return replace(view, error=error)


def _linked_run(page: Page, ask: Ask, visitor: Visitor) -> runs.Run:
    # A client that keeps no cookie has a new name each time that it asks.
    watcher = visitor.name if visitor.is_returning else ""
    if ask.action == "cancel":
        runs.cancel(ask.query["run"], watcher)
    run = runs.seen_by(ask.query["run"], watcher)
    if run.analysis != page.analysis.name:
        raise InputError("This link's result belongs to another analysis.", "run")
    if run.in_trash:
        raise InputError(f"“{run.title}” was deleted. Restore it from the library's trash to open it.", "run")
    return run


def _first_look(page: Page, view: View) -> Result | None:
    """What shows until a long run has finished."""
    if page.preview:
        return page.preview(view.settings, view.job.data())
    if not page.analysis.slow(view.settings):
        return Job.of(
            page.analysis.name, {name: value for name, value in view.job.query.items() if name != "by"}
        ).run()
    return None


def _starts_itself(page: Page, view: View) -> bool:
    return view.settings is not None and (page.is_quick(view) or not page.analysis.slow(view.settings))


def _run_for(page: Page, view: View, ask: Ask, visitor: Visitor) -> runs.Run | None:
    question = view.job.question
    id = runs.finished(page.analysis.name, question) or runs.under_way(
        page.analysis.name, question, visitor.name
    )
    if id is None:
        # On a full disk the page still has its first look to show.
        with suppress(InputError):
            id = runs.of_example(page.analysis.name, question)
    if id is None and (ask.action == "start" or (ask.is_waiting and _starts_itself(page, view))):
        # What can be refused at once is, beside its control.
        if page.preview:
            page.preview(view.settings, view.job.data())
        id = runs.start(page.analysis.name, question, visitor.name)
    if ask.leaves and ask.leaves != id and visitor.is_returning:
        with suppress(InputError):
            runs.cancel(ask.leaves, visitor.name)
    return runs.get(id) if id else None


def answer(page: Page, ask: Ask, visitor: Visitor) -> dict[str, Any]:
    view = resolve(page, ask, visitor)
    if ask.quick:
        return showing.headline(view.result) | {"figures": figures.of(view.result)[:1]} if view.result else {}
    reply: dict[str, Any] = {"query": _query(page, view), "props": list(_run_bar(page, view))}
    if view.error and view.error.setting == "run" and "run" in ask.query:
        # The link works again once its result is restored.
        reply["query"]["run"] = ask.query["run"]
    reply["earlier"] = _earlier_run(view, ask, visitor)
    reply["props"].append(("earlier-run", {"hidden": not reply["earlier"]}))
    if view.run and view.run.state in runs.ACTIVE:
        reply |= {"poll": POLL_MS, "unasked": view.run.id if _starts_itself(page, view) else None}
    if "poll" in reply and view.result is None and ask.action == "poll":
        return reply

    shown, travels = view, stock_of(page, _without_refused(page, view, ask.accepted))
    if view.error and not ask.showing and view.error.setting in (*view.job.values, "preset"):
        shown = _without_faults(page, view)
        view = replace(view, settings=shown.settings, result=shown.result)
    tweaks, found = page.tweaks(view), stock_of(page, view)
    reply["props"] += [
        *controls.states(page, view, tweaks, ask.units),
        *data_box.states(page, view, visitor.name),
    ]
    reply["props"] += [
        *menu.states(travels),
        *showing.values_of(travels, page),
        *showing.bar(page, view, found),
        ("questions", {"children": page.questions(view)}),
    ]
    reply["problem"] = _problem(view, ask.showing)
    reply["props"].append(("presets", {"hidden": tweaks.get("preset", Tweak()).hidden}))
    reply["preset"] = _matching_preset(page, view)
    reply["writes"] = {name: tweak.writes for name, tweak in tweaks.items() if tweak.writes}
    reply["clears"] = {
        name: list(tweak.overridden_by) for name, tweak in tweaks.items() if tweak.overridden_by
    }
    reply["bases"] = {name: tweak.base for name, tweak in tweaks.items() if tweak.base and tweak.as_rate}
    slot = _file_to_check(page, view)
    reply["props"] += [("mend", {"hidden": not slot}), ("mend-reading", {"data-value": slot or "data"})]
    # A fault with no control to mend it by would otherwise block the page for good.
    has_control = view.error and view.error.setting in (*page.names, *page.files, *["by"] * page.can_compare)
    reply["drop"] = view.error.setting if view.error and not has_control else None
    reply["outdated"] = shown.result is None and view.error is None
    if shown.result:
        reply |= showing.headline(shown.result) | showing.drawn(page, shown.result)
        reply["download"] = showing.download_query(shown, _query(page, shown))
        reply["props"] += showing.result(page, shown, shown.result, travels, reply["download"])
        reply["stamp"] = shown.run.file if shown.run else None
        if shown.run and shown.run.state == "done":
            fitted = {name: tables.setting_text(value) for name, value in page.adopts(shown.result).items()}
            reply["adopt"] = (
                {"fitted": urlencode(page.analysis.fitted_in(view.job.query) | fitted)} if fitted else {}
            )
    return reply


def _earlier_run(view: View, ask: Ask, visitor: Visitor) -> str | None:
    """It goes on, in view, until its owner cancels it or starts another in its place."""
    if not ask.earlier or (view.run and view.run.id == ask.earlier):
        return None
    if not runs.is_awaited_by(ask.earlier, visitor.name):
        return None
    if ask.action == "cancel-earlier" or (ask.action == "start" and view.run):
        runs.cancel(ask.earlier, visitor.name)
        return None
    return ask.earlier


def _without_refused(page: Page, view: View, accepted: Mapping[str, str] | None) -> View:
    """A refused value stays on its page. The stock keeps the one that it had."""
    if view.error is None or accepted is None:
        return view

    def is_refused(name: str, value: str) -> bool:
        try:
            page.analysis.settings.build({name: value})
        except InputError as error:
            return error.setting == name
        return view.error is not None and view.error.setting == name

    refused = {
        name for name, value in page.analysis.typed_in(view.job.query).items() if is_refused(name, value)
    }
    query = {name: value for name, value in view.job.query.items() if name not in refused}
    return replace(
        view, job=replace(view.job, query=query | {n: accepted[n] for n in refused & accepted.keys()})
    )


def _file_to_check(page: Page, view: View) -> str:
    """The key of the file whose reading is at fault, which its dialog can mend; or nothing."""
    if view.error is None or isinstance(view.error, files.DamagedFile) or "assessment" in view.holds:
        return ""
    setting = view.error.setting
    is_of_reading = setting in Reading.model_fields or showing.says_to_filter(view.error.message)
    slot = setting if setting in page.files else "data" if is_of_reading else ""
    with suppress(InputError):
        return slot if slot in view.job.uploads() else ""
    return ""


def stock_of(page: Page, view: View) -> Stock:
    found = Stock.of(
        page.name, {name: value for name, value in view.job.query.items() if name not in page.fixed}
    )
    is_fit = view.result is not None and {"draws", "at_age"} & view.result.tables.keys()
    if page.name == found.fitted_by and view.run and is_fit and not view.job.by:
        return found.with_fit(view.run.id) if "data" in view.job.query or not found.data else found
    return found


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
    if view.error.setting in ("data", "run", *Reading.model_fields):
        return view.error.message
    return f"This link cannot be used as it is. {view.error.message}" + (
        " The result below leaves that value at its default." if view.result else ""
    )


def _run_bar(page: Page, view: View) -> Iterator[controls.Update]:
    run, slow = view.run, view.settings is not None and view.job.is_slow(view.settings)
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
    is_needless = state == "done" or (state == "new" and _starts_itself(page, view))
    yield "run-bar", {"hidden": not slow or is_needless, "className": f"run-bar {state}"}
    yield (
        "start",
        {"children": ("Resume" if page.analysis.replicated else "Start again") if again else page.start},
    )
    yield "progress", {"value": f"{run.share:.3f}" if run else "0"}
    yield "run-text", {"children": words.get(state) or (run.doing if run else "")}
