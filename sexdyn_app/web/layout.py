"""The frame of an analysis page. It is empty until the page's script asks for an answer."""

from collections.abc import Callable
from functools import cache
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import html

from sexdyn_app.config import address
from sexdyn_app.web import controls, data_box, library, preview, reporting
from sexdyn_app.web.page import PAGES, Page
from sexdyn_app.web.parts import button, script_settings


def register_page(module: str, page: Page) -> Callable[..., Any]:
    """Make `page` a Dash page, and return its layout. Dash imports only the files that mention this name."""
    PAGES[page.name] = page
    dash.register_page(module, path=f"/{page.name}", title=f"{page.title} · sexdyn")
    frame = cache(lambda: _frame(page))
    return lambda **query: frame()


def _frame(page: Page) -> Any:
    presets = page.analysis.settings.presets
    script = script_settings(
        page.name,
        files=list(page.files),
        keeps=list(page.keeps),
        ofStock=page.analysis.writes,
        withFish=dict(page.analysis.with_fish),
        keepsWith={slot: list(names) for slot, names in page.keeps_with.items()},
        pins=page.pins,
        presetSets=sorted({name for preset in presets.values() for name in preset.values}),
    )
    return html.Div(
        [
            script,
            _bar(page),
            _controls(page),
            _results(page),
            library.naming_dialog(),
            reporting.shaping_dialog(),
            *(preview.dialogs() if page.files else []),
        ],
        id="analysis",
        className="analysis",
        key=page.name,
    )


def _bar(page: Page) -> Any:
    """It stays in view."""
    export = html.Details([html.Summary("Export"), html.Div(id="exports")], id="export", className="popup")
    return html.Div(
        [
            html.H1(page.title),
            html.Span(id="stock-name"),
            html.Span(id="verdict"),
            button("Save", "save", "filled", id="save", disabled=True),
            export,
        ],
        id="bar",
    )


def _controls(page: Page) -> Any:
    sections = [controls.section(page, index) for index in range(len(page.sections))]
    sections.insert(
        page.presets_after, html.Div([_presets(page, label) for label in page.presets], id="presets")
    )
    fold = html.Button(
        "Settings", id="fold-controls", **{"data-action": "fold-controls", "aria-expanded": "false"}
    )
    return html.Section(
        [
            fold,
            *(data_box.frame(page, slot) for slot in page.files),
            *([data_box.comparing()] if page.can_compare else []),
            *sections,
            html.Div(id="questions"),
            *(
                [html.Div(button("Reset the settings", "reset"), className="actions end")]
                if page.sections
                else []
            ),
            html.Div(
                [
                    html.P(id="stock-values", className="help"),
                    button("Clear the stock's values", "clear-stock", "subtle"),
                ],
                id="of-stock",
                hidden=True,
            ),
        ],
        className="controls",
        **{"aria-label": "Settings"},
    )


def _presets(page: Page, label: str) -> Any:
    presets = page.analysis.settings.presets
    chips = [
        html.Button(
            presets[name].label, title=presets[name].help, **{"data-action": "preset", "data-value": name}
        )
        for name in page.presets[label]
    ]
    return html.Div([html.Span(label), *chips], className="presets", role="group", **{"aria-label": label})


def _results(page: Page) -> Any:
    run_bar = [
        button(page.start, "start", "filled", id="start"),
        button("Cancel", "cancel", id="cancel"),
        html.Progress(id="progress", max="1", value="0", **{"aria-label": "Progress"}),
        html.Span(id="run-text", role="status"),
    ]
    earlier_run = [
        html.Span(f"The run with your earlier settings goes on, until you press {page.start} again."),
        button("Go back to it", "earlier"),
        button("Stop it", "cancel-earlier"),
    ]
    finding = [
        html.P(id="finding", **{"aria-live": "polite"}),
        html.Div([html.Dl(id="keys"), html.Div(id="onward")], className="keys-row"),
        html.Div(id="warnings"),
    ]
    return html.Section(
        [
            html.Div(id="problem", className="problem", role="alert"),
            html.Div(
                button("Check reading", "preview", "filled", "data", id="mend-reading"),
                id="mend",
                hidden=True,
            ),
            html.Div(id="aside", className="aside", role="status"),
            html.Div(run_bar, id="run-bar", className="run-bar", hidden=True),
            html.Div(earlier_run, id="earlier-run", className="aside actions", hidden=True),
            reporting.progress_bar(),
            html.Div([html.Div(finding, className="finding"), *_tabs(page)], id="answer"),
        ],
        className="results",
        **{"aria-label": "Results"},
    )


def _tabs(page: Page) -> list[Any]:
    copy = dmc.CopyButton(
        "Copy as Python", id="copy", value="", copiedChildren="Copied", size="compact-sm", variant="default"
    )
    method = address(f"help/methods/{page.analysis.name}", {"within": 1})
    panels = {
        "Results": [
            html.Div(id="lead"),
            html.Div(id="figures", className="figures"),
            html.Div(id="tables", className="tables"),
        ],
        "Diagnostics": [
            html.Div(id="diagnostic-figures", className="figures alike"),
            html.Div(id="diagnostics", className="tables"),
        ],
        "Data": [
            html.Div(
                [html.H2("The data"), html.P(id="source"), html.Ul(id="housekeeping")], className="card"
            ),
            html.Div(id="suggested", className="tables"),
            html.Div(
                [html.H2("Tables as CSV"), html.Div(id="downloads", className="downloads")], className="card"
            ),
            html.Div(
                [html.H2("The same in Python"), html.Pre(id="python", tabIndex="0"), copy], className="card"
            ),
        ],
        "Method": [
            html.Div(
                [html.H2("For your methods section"), html.Div(id="methods", className="prose")],
                className="card",
            ),
            html.Div(html.Div(id="method", className="prose", **{"data-from": method}), className="card"),
        ],
    }
    tabs = [
        html.Button(
            name,
            id=f"tab-{name.lower()}",
            role="tab",
            tabIndex="-1" if index else "0",
            **{
                "data-action": "tab",
                "aria-controls": f"panel-{name.lower()}",
                "aria-selected": str(not index).lower(),
            },
        )
        for index, name in enumerate(panels)
    ]
    shown = [
        html.Div(
            parts,
            id=f"panel-{name.lower()}",
            className="panel" if index else "panel open",
            role="tabpanel",
            **{"aria-labelledby": f"tab-{name.lower()}"},
        )
        for index, (name, parts) in enumerate(panels.items())
    ]
    return [html.Div(tabs, className="tabs", role="tablist", **{"aria-label": "Parts of the result"}), *shown]
