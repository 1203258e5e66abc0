"""Saved analyses and data sets."""

from typing import Any

import dash
from dash import html

from sexdyn_app.config import config
from sexdyn_app.web import library
from sexdyn_app.web.parts import button, dialog, plain_page
from sexdyn_core import InputError

dash.register_page(__name__, path="/library", title="Library · sexdyn")


def layout(**query: str) -> Any:
    try:
        entries, problem = library.listing(), ""
    except InputError as error:
        entries, problem = [], error.message
    lead = (
        "Everyone who can use this server sees what is saved here, and it never expires. To share a "
        "result, open it "
        f"and send its address. Unsaved uploads and runs are cleared after {config().keep_days:g} days "
        "without use."
    )
    choices = [button("Delete", "confirm-delete", "filled", color="red.9"), button("Keep it", "keep")]
    return plain_page(
        "library",
        [
            html.Div(
                [html.H1("Library"), button("Import an exported analysis", "import")], className="title"
            ),
            html.Div(id="import-input"),
            html.P(lead, className="lead"),
            html.P(problem, id="problem", className="problem", role="alert"),
            html.Div(entries, id="entries"),
            library.naming_dialog(),
            dialog(
                "confirm",
                "Delete for everyone?",
                [html.P(id="confirm-text"), html.Div(choices, className="actions end")],
            ),
        ],
    )
