"""The questions that sexdyn answers."""

from typing import Any

import dash
from dash import dcc, html

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.web.page import address
from sexdyn_core import text

dash.register_page(__name__, path="/", title="sexdyn")


def layout(**query: str) -> Any:
    cards = [
        dcc.Link(
            [
                html.H2(analysis.question),
                html.P(f"Bring {text.listed(analysis.needs)}." if analysis.needs else "No data needed."),
                html.Strong(f"{analysis.title} →"),
            ],
            href=address(analysis.name),
            className="card question",
        )
        for analysis in ANALYSES.values()
    ]
    lead = "Pick a question. Each page opens on a worked example, then takes your own file."
    return html.Div(
        [html.H1("What the sex of a fish can tell you"), html.P(lead, className="lead"), html.Div(cards, className="questions")],
        className="sheet",
    )
