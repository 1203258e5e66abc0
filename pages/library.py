"""Saved analyses and data sets, recent runs, and the trash."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import html

from sexdyn_app.config import config
from sexdyn_app.web import library
from sexdyn_app.web.listing import listing
from sexdyn_app.web.parts import button, dialog, plain_page
from sexdyn_core import InputError

dash.register_page(__name__, path="/library", title="Library · sexdyn")


def layout(q: str = "", **query: str) -> Any:
    try:
        lists, problem = listing(str(q)), ""
    except InputError as error:
        lists, problem = {}, error.message
    lead = (
        "Everyone who can use this server sees what is saved here, and it never expires. To share a "
        "result, open it and send its address. Unsaved uploads and runs are cleared after "
        f"{config().keep_days:g} days without use."
    )
    search = dmc.TextInput(
        id="search",
        value=str(q),
        placeholder="Search names, notes, files and analyses",
        inputProps={"type": "search"},
        autoComplete="off",
        **{"aria-label": "Search the library"},
    )
    trash = [
        html.Summary(lists.get("trash-title", "Trash"), id="trash-title"),
        html.Div(lists.get("trashed"), id="trashed"),
    ]
    choices = [button("Yes", "confirm", "filled", color="red.9", id="confirm-yes"), button("Keep it", "keep")]
    return plain_page(
        "library",
        [
            html.Div(
                [html.H1("Library"), button("Import an exported analysis", "import")], className="title"
            ),
            html.Div(id="import-input"),
            html.P(lead, className="lead"),
            search,
            html.P(problem, id="problem", className="problem", role="alert"),
            html.Div(lists.get("runs"), id="runs"),
            html.Div(lists.get("entries"), id="entries"),
            html.Details(trash, id="trash"),
            html.Div(id="notice", role="status"),
            library.naming_dialog(),
            dialog("confirm", "", [html.P(id="confirm-text"), html.Div(choices, className="actions end")]),
        ],
    )
