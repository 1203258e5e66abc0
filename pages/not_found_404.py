"""Dash shows this page for an address that it does not know."""

import dash
from dash import dcc, html

from sexdyn_app.config import address

dash.register_page(__name__, path="/404", title="Not found · sexdyn")

layout = html.Div(
    [
        html.H1("There is no page at this address"),
        dcc.Link("See the questions that sexdyn answers", href=address()),
    ],
    className="sheet",
)
