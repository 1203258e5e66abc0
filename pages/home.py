"""The product at a glance: a curve to play with, a place to drop a file, and the questions that it answers."""

from contextlib import suppress
from typing import Any

import dash
from dash import dcc, html

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.config import address
from sexdyn_app.store import datasets
from sexdyn_app.web import data_box, library, preview
from sexdyn_app.web.menu import MENU
from sexdyn_app.web.parts import button, plain_page
from sexdyn_core import InputError

dash.register_page(__name__, path="/", title="sexdyn")
LEAD = (
    "How each sex grows, whether a fishery has raised the death rate of one, and how much fishing a sex-changing "
    "species can bear. Estimates from your data come with intervals and a verdict."
)


def questions(group: str) -> Any:
    analyses = [ANALYSES[name] for name in MENU[group] if name in ANALYSES and name != "overview"]
    cards = [
        dcc.Link(
            [html.Strong(f"{found.title} →"), html.Span(found.question)],
            href=address(found.name),
            className="card question",
            id=f"card-{found.name}",
        )
        for found in analyses
    ]
    return html.Section([html.H2(group), html.Div(cards, className="questions")])


def first_address(id: str) -> str:
    with suppress(InputError):
        if (upload := datasets.get(id)).is_mere_table:
            return address("cohort-growth", {"covariates": id})
        return address(upload.first_page, {"data": id})
    return address("overview", {"data": id})


def layout(data: str = "", **query: str) -> Any:
    if data:
        return dcc.Location(id="to-overview", href=first_address(str(data)))
    start = [
        html.H1("What the sex of a fish can tell you"),
        html.P(LEAD, className="lead"),
        data_box.for_home(),
        html.Div(
            [
                html.Span("No file at hand?"),
                button("Try an example stock", "example-stock"),
                dcc.Link("", href=address("overview"), id="go-on", className="link-button filled"),
            ],
            className="actions",
        ),
    ]
    # Dash has no plain range input, so the script adds one.
    live = [
        html.Div(id="live-figure", className="figures alike"),
        html.Div(id="live-slider"),
        html.P(id="live-finding"),
    ]
    return plain_page(
        "home",
        [
            html.Div(
                [html.Div(start, className="start"), html.Div(live, className="card live")], className="hero"
            ),
            *map(questions, MENU),
            library.naming_dialog(),
            *preview.dialogs(),
        ],
    )
