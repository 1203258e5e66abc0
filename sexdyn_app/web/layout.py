"""The frame of an analysis page. It is empty until the page's script asks for an answer."""

from collections.abc import Callable
from functools import cache
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import dcc, html

from sexdyn_app.config import address
from sexdyn_app.web import controls, data_box, library, preview
from sexdyn_app.web.page import PAGES, Page
from sexdyn_app.web.parts import button, script_settings


def register_page(module: str, page: Page) -> Callable[..., Any]:
    """Make `page` a Dash page, and return its layout. Dash imports only the files that mention this name."""
    PAGES[page.name] = page
    dash.register_page(module, path=f"/{page.name}", title=f"{page.analysis.title} · sexdyn")
    frame = cache(lambda: _frame(page))
    return lambda **query: frame()


def _frame(page: Page) -> Any:
    presets = page.analysis.settings.presets
    script = script_settings(
        page.name,
        files=list(page.files),
        keeps=list(page.keeps),
        survivesReset=["fit", *page.files, *page.survives_reset],
        keepsWith={slot: list(names) for slot, names in page.keeps_with.items()},
        pins=page.pins,
        presetSets=sorted({name for preset in presets.values() for name in preset.values}),
    )
    return html.Div(
        [
            script,
            _controls(page),
            _results(page),
            library.naming_dialog(),
            *(preview.dialogs() if page.files else []),
        ],
        id="analysis",
        className="analysis",
        key=page.name,
    )


def _controls(page: Page) -> Any:
    tabs = [
        dcc.Link(label, href=address(name), className="current" if name == page.name else "")
        for name, label in page.tabs.items()
    ]
    return html.Section(
        [
            html.Div([html.H1(page.analysis.title), button("Reset", "reset", "subtle")], className="title"),
            *([html.Nav(tabs, className="tabs", **{"aria-label": "Views"})] if tabs else []),
            *(data_box.frame(page, slot) for slot in page.files),
            html.Div([_presets(page, label) for label in page.presets], id="presets"),
            *(controls.section(page, index) for index in range(len(page.sections))),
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
    finding = [
        html.Span(id="verdict"),
        html.P(id="finding", **{"aria-live": "polite"}),
        html.P(id="source"),
        html.Div(id="onward"),
    ]
    method = dcc.Markdown(page.analysis.method, className="prose")
    return html.Section(
        [
            html.Div(id="problem", className="problem", role="alert"),
            html.Div(run_bar, id="run-bar", className="run-bar", hidden=True),
            html.Div(
                [
                    html.Div(finding, className="finding"),
                    html.Div(id="warnings"),
                    html.Div(id="figures", className="figures"),
                    html.Div(id="tables", className="tables"),
                    _take_away(),
                ],
                id="answer",
            ),
            html.Details([html.Summary("Method"), method], className="card"),
        ],
        className="results",
        **{"aria-label": "Results"},
    )


def _take_away() -> Any:
    copy = dmc.CopyButton(
        "Copy as Python", id="copy", value="", copiedChildren="Copied", size="compact-sm", variant="default"
    )
    return html.Div(
        [
            html.H2("Take it away"),
            html.Div([html.Div(id="keep", className="actions"), copy], className="actions"),
            html.Div(id="downloads", className="downloads"),
            html.Details([html.Summary("The Python lines"), html.Pre(id="python", tabIndex="0")]),
        ],
        className="card",
    )
