"""A result, as the parts of a page."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from dash import dcc, html

from sexdyn_app import figures, tables, verdicts
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.config import address
from sexdyn_app.figures import captions, groups
from sexdyn_app.reports import methods, references
from sexdyn_app.running import stock
from sexdyn_app.running.stock import Stock
from sexdyn_app.web import manual, menu, parts
from sexdyn_app.web.controls import Update
from sexdyn_app.web.page import Page, View
from sexdyn_core import InputError, Result, text
from sexdyn_core.settings import specs


def headline(result: Result) -> dict[str, Any]:
    """What follows a slider: the finding, the verdict and the key numbers."""
    look, (sentence, reason) = verdicts.look(result), verdicts.sentence_and_reason(result)
    badge = {"label": look.label, "meaning": look.meaning} if look else {"label": "", "meaning": ""}
    keys = [tables.shown_key(name, found) for name, found in tables.key_numbers(result).items()]
    return {
        "finding": result.finding,
        "parts": [sentence, reason],
        "verdict": result.verdict,
        "badge": badge,
        "keys": keys,
    }


def drawn(page: Page, result: Result) -> dict[str, Any]:
    every = [figure | {"caption": captions.caption(figure, result)} for figure in figures.of(result)]
    is_aside = [
        index > 0 and page.is_diagnostic(figure["key"]) and not figure.get("is_result")
        for index, figure in enumerate(every)
    ]
    return {
        name: [figure for figure, aside in zip(every, is_aside, strict=True) if aside == wanted]
        for name, wanted in (("figures", False), ("diagnostics", True))
    }


def download_query(view: View, query: Mapping[str, str]) -> dict[str, str]:
    return {"run": view.run.id, **stock.carried(query)} if view.run else dict(query)


def bar(page: Page, view: View, found: Stock) -> Iterator[Update]:
    name, aside = (found.upload.title or found.upload.name) if found.upload else "", ""
    if not {"data", "fit"} & view.job.query.keys():
        if name and page.files:
            lacks = page.analysis.lacks(found.holds)
            aside = (
                f"This is the page's example. {name} lacks {text.listed(lacks)}."
                if lacks
                else "This is the page's example."
            )
            if page.analysis.starts_from_assessment and found.fitted_by == "assess":
                aside = (
                    f"This is the page's example. Fit {name} under Assessment, and this page goes on from it."
                )
        name = name or (f"Example: {page.example}" if page.example else "")
    saved = f"Saved as “{view.run.title}”" if view.run and view.run.title else ""
    filters = " and ".join(getattr(view.data, "filters", ()))
    yield "stock-name", {"children": " · ".join(filter(None, [name, filters, saved]))}
    yield "aside", {"children": aside}
    yield "save", {"disabled": view.error is not None or view.result is None or not view.is_finished}


def values_of(found: Stock, page: Page) -> Iterator[Update]:
    """The stock's typed values, which a reset leaves alone."""

    def named(as_shared: str) -> str:
        analysis, name = next(
            (analysis, name)
            for analysis in (page.analysis, *ANALYSES.values())
            for name in analysis.writes
            if analysis.shared[name] == as_shared
        )
        spec, value = specs(analysis.settings)[name], found.shared[as_shared]
        return f"{spec.label}: {spec.options.get(value, value[:20])}"

    yield "of-stock", {"hidden": not (found.shared and found.goes_to(page.name))}
    yield (
        "stock-values",
        {"children": f"Typed for this stock, and kept by a reset. {'; '.join(map(named, found.shared))}."},
    )


def says_to_filter(words: str) -> bool:
    """Such a message gets a button that opens the filters."""
    return bool(re.search(r"\bfilter|Check reading", words, re.IGNORECASE))


def result(
    page: Page, view: View, found: Result, of_stock: Stock, query: Mapping[str, str]
) -> Iterator[Update]:
    def link(label: str, name: str, **props: Any) -> Any:
        return parts.download(label, address(f"download/{page.name}/{name}", query), **props)

    onward = [
        dcc.Link(label, href=menu.link(of_stock, to, page.hands_on(view)), className="link-button")
        for label, to in (page.onward(view) if found.verdict != "unsupported" else {}).items()
    ]
    yield (
        "onward",
        {"children": [link(label, f"{name}.csv") for name, label in page.featured.items()] + onward},
    )
    yield "warnings", {"children": _warnings(found, "data" in view.job.query)}
    yield "lead", {"children": page.lead(view)}
    yield from _tables(page, found, page.cards(view))

    saved = (
        f"Saved as “{view.run.title}”. {view.run.note or ''}".strip() if view.run and view.run.title else ""
    )
    summary = tables.data_summary(found)
    yield (
        "source",
        {
            "children": " ".join(
                filter(None, [f"{summary}." if summary else "No file: the settings alone.", saved])
            )
        },
    )
    yield "housekeeping", {"children": [html.Li(note) for note in verdicts.housekeeping(found)]}
    yield (
        "downloads",
        {
            "children": [
                link(tables.heading(name), f"{name}.csv", className="") for name in tables.every(found)
            ]
        },
    )
    try:
        python = view.job.as_python()
    except InputError as error:
        python = f"# {error.message}"
    yield "python", {"children": python}
    yield "copy", {"value": python}

    words = methods.paragraph(found) if view.is_finished else "It is written once the run has finished."
    yield (
        "methods",
        {"children": [html.P(words), html.Ul([html.Li(work) for work in references.cited_in(words)])]},
    )
    exports = {
        "Report (HTML)": "report.html",
        "Report (Word)": "report.docx",
        "Workbook (Excel)": "tables.xlsx",
    }
    if view.is_finished:
        exports["Everything, to import elsewhere"] = "analysis.sexdyn"
    if of_stock.upload:
        exports |= {
            "Report of the whole stock (HTML)": "stock-report.html",
            "Report of the whole stock (Word)": "stock-report.docx",
        }
    shape = html.A("Title and sections of reports…", href="#", **{"data-action": "shape-report"})
    yield (
        "exports",
        {"children": [*(link(label, name, className="") for label, name in exports.items()), shape]},
    )


def _tables(page: Page, found: Result, cards: list[Any]) -> Iterator[Update]:
    shown: dict[bool, list[Any]] = {False: cards, True: []}
    if "by_group" in found.tables:
        shown[False].append(parts.table("The groups", *tables.shown_groups(found, groups.key_rows(found))))
    for name in ("group_tests", "other_assumptions"):
        if len(found.tables.get(name, ())):
            shown[False].append(parts.table(tables.heading(name), *tables.shown(found.tables[name], found)))
    if len(found.tables.get("checks", ())):
        shown[True].append(parts.table("Checklist", *tables.shown(found.tables["checks"])))
    for is_aside, title in ((False, "Estimates"), (True, "About the fit")):
        if some := {name: e for name, e in found.estimates.items() if page.is_diagnostic(name) == is_aside}:
            shown[is_aside].append(
                parts.table(title, *tables.shown_estimates(replace(found, estimates=some)))
            )
    for name, title in page.tables.items():
        if len(found.tables.get(name, ())):
            shown[page.is_diagnostic(name)].append(
                parts.table(title, *tables.shown(found.tables[name], found))
            )
    if found.verdict == "unsupported" and shown[False]:
        shown[False] = [
            html.Details([html.Summary(verdicts.FOR_DIAGNOSIS), *shown[False]], className="card wide")
        ]
    yield "tables", {"children": shown[False]}
    yield (
        "diagnostics",
        {
            "children": shown[True]
            or [html.P("There are no checks until the run has finished.", className="lead")]
        },
    )
    suggested = found.tables.get("suggestions")
    has_any = suggested is not None and len(suggested) > 0
    yield (
        "suggested",
        {"children": [parts.table("Suggested values", *tables.shown(suggested, found))] if has_any else []},
    )


def _warnings(found: Result, has_file: bool) -> list[Any]:
    doubts = verdicts.doubts(found)

    def explained(warning: str, words: str) -> list[Any]:
        href = manual.explanation(found.analysis, warning, found.checks)
        mend = html.Button(
            "Check reading", className="as-link", **{"data-action": "preview", "data-value": "data"}
        )
        return [
            *[html.A(words, href=href, target="_blank")] * bool(href),
            *[mend] * (has_file and says_to_filter(warning)),
        ]

    why = (
        [html.P(explained(found.finding, "Why there is no answer"))] if found.verdict == "unsupported" else []
    )
    if not doubts:
        return why
    # The reason for a caution is in the finding already.
    has_reason = bool(verdicts.sentence_and_reason(found)[1])
    first = "" if has_reason else f": {doubts[0]}"
    summary = html.Summary(
        f"{text.counted(len(doubts), 'warning')}{', and what would help' * has_reason}{first}"
    )
    listed = [html.Li([doubt, " ", *explained(doubt, "Explain")]) for doubt in doubts]
    return [*why, html.Details([summary, html.Ol(listed)])]
