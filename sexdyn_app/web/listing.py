"""The library's lists: saved entries, recent runs and the trash."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from dash import dcc, html

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.config import address
from sexdyn_app.store import catalogue, runs
from sexdyn_app.store.clearing import TRASH_DAYS
from sexdyn_app.web.access import visitor
from sexdyn_app.web.page import PAGES
from sexdyn_app.web.parts import button, download

SECTIONS = {
    "runs": ("Analyses", "None yet. Above any result, press “Save”."),
    "datasets": (
        "Data sets",
        "None yet. After an upload, press “Check reading”, then “Save these data to the library”.",
    ),
}
STATES = {
    "queued": "Waiting since",
    "running": "Running · asked",
    "done": "Finished",
    "refused": "Refused",
    "failed": "Failed",
    "cancelled": "Cancelled",
}
NO_MATCH = "None match the search."
SETTINGS_SHOWN = 4


def listing(search: str = "") -> dict[str, Any]:
    """The children of each of the page's lists, by its id."""
    found = catalogue.of(visitor().name, search)
    entries = []
    for kind, (title, hint) in SECTIONS.items():
        cards = [_saved(saved) for saved in found.saved if saved.entry.kind == kind]
        entries += [html.H2(title), *(cards or [html.P(NO_MATCH if search else hint, className="lead")])]
    active = [_run(recent) for recent in found.recent if recent.run.state in runs.ACTIVE]
    finished = [_run(recent) for recent in found.recent if recent.run.state not in runs.ACTIVE]
    if finished:
        entries += [html.H2("Lately finished, not saved"), *finished]
    empty = html.P(
        NO_MATCH if search else f"Deleted entries stay here for {TRASH_DAYS} days.", className="lead"
    )
    return {
        "runs": [html.H2("Waiting and running"), *active] if active else [],
        "entries": entries,
        "trash-title": f"Trash ({len(found.trash)})",
        "trashed": [_trashed(saved) for saved in found.trash] or [empty],
    }


def _card(title: Any, facts: list[str], note: str, actions: list[Any], kind: str = "entry") -> Any:
    words = [
        html.H3(title),
        html.P(" · ".join(filter(None, facts)), className="help"),
        html.P(note, className="entry-note"),
    ]
    return html.Div([html.Div(words), html.Div(actions, className="actions")], className=f"card {kind}")


def _when(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%Y-%m-%d %H:%M}"


def _page(analysis: str, query: Mapping[str, str]) -> str:
    """The page that fixes the most of these settings, as the theory tab does."""
    pages = [
        page
        for page in PAGES.values()
        if page.analysis.name == analysis and page.fixed.items() <= query.items()
    ]
    return max(pages, key=lambda page: len(page.fixed)).name


def _what(saved: catalogue.Saved) -> list[str]:
    return [ANALYSES[saved.entry.of].title, *saved.files] if saved.entry.kind == "runs" else saved.files


def _saved(saved: catalogue.Saved) -> Any:
    entry = saved.entry
    link, actions = address("", {"data": entry.id}), []
    if entry.kind == "runs":
        page = _page(entry.of, saved.query)
        link = address(page, {"run": entry.id})
        actions = [download("Export", address(f"download/{page}/analysis.sexdyn", {"run": entry.id}))]
    key = f"{entry.kind}/{entry.id}"
    actions += [button("Rename", "rename", value=key), button("Delete", "delete", value=key)]
    facts = [*_what(saved), f"saved {_when(entry.saved)}"]
    return _card(dcc.Link(entry.title, href=link), facts, entry.note, actions)


def _trashed(saved: catalogue.Saved) -> Any:
    entry = saved.entry
    key, last_day = f"{entry.kind}/{entry.id}", _when((entry.deleted or 0) + TRASH_DAYS * 86400)[:10]
    actions = [button("Restore", "undelete", value=key), button("Delete for good", "destroy", value=key)]
    return _card(entry.title, [*_what(saved), f"kept until {last_day}"], entry.note, actions, "entry trashed")


def _run(recent: catalogue.Recent) -> Any:
    run, analysis = recent.run, ANALYSES[recent.run.analysis]
    title: Any = analysis.title
    facts, actions = [f"{STATES[run.state]} {_when(run.time)}"], []
    if recent.is_private:
        facts.append("a colleague's own file")
    else:
        title = dcc.Link(title, href=address(_page(run.analysis, run.query), {"run": run.id}))
        changed = [f"{name} = {value[:40]}" for name, value in analysis.values_in(run.query).items()]
        more = f" and {len(changed) - SETTINGS_SHOWN} more" if len(changed) > SETTINGS_SHOWN else ""
        facts += [
            *(recent.files or ["the example"]),
            ", ".join(changed[:SETTINGS_SHOWN]) + more,
            "" if recent.is_own or run.state not in runs.ACTIVE else "asked for by a colleague",
        ]
    if run.state == "running":
        actions.append(html.Progress(max="1", value=f"{run.share:.2f}", **{"aria-label": "Progress"}))
    if run.state in runs.ACTIVE:
        label, action = ("Cancel", "cancel-run") if recent.is_own else ("Stop for everyone", "stop-run")
        actions.append(button(label, action, value=run.id))
    why = run.doing if run.state in ("failed", "refused") and not recent.is_private else ""
    return _card(title, facts, why, actions, "entry run")
