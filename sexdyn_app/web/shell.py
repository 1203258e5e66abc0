"""What surrounds every page: the theme, the navigation, and the hand-over to the page's script."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Input, Output, clientside_callback, dcc, html

from sexdyn_app.config import address
from sexdyn_app.web.access import can_log_out
from sexdyn_app.web.menu import FOLDED, MENU

# Apart from the sexes' orange and blue, so that no button looks like data.
GREENS = [
    "#EAF5F1",
    "#D5EBE3",
    "#ACD6C7",
    "#7FC0A9",
    "#55A98C",
    "#2F9172",
    "#0F6E56",
    "#0C5F4A",
    "#094D3C",
    "#063A2D",
]
THEME = {
    "colors": {"sea": GREENS},
    "primaryColor": "sea",
    "fontFamily": "var(--font)",
    "defaultRadius": "sm",
    "respectReducedMotion": True,
}


def _group(name: str) -> Any:
    links = [dcc.Link(label, href=address(page), id=f"menu-{page}") for page, label in MENU[name].items()]
    if name == FOLDED:
        return html.Details([html.Summary(name), html.Div(links)], id="theory", className="popup")
    return html.Div([html.Span(name), *links], role="group", **{"aria-label": name})


def layout() -> Any:
    groups = list(map(_group, MENU))
    header = html.Header(
        [
            dcc.Link("sexdyn", href=address(), className="brand", id="menu-home"),
            html.Button("Menu", id="fold-menu", **{"data-action": "fold-menu", "aria-expanded": "false"}),
            html.Nav(groups, **{"aria-label": "Analyses"}),
            dcc.Link("Library", href=address("library"), id="menu-library"),
            # In a tab of its own, since this one's address holds the stock.
            html.A("Help", href=address("help"), target="_blank"),
            *(
                [html.Form(html.Button("Log out"), action=address("logout"), method="POST")]
                if can_log_out()
                else []
            ),
        ]
    )
    return dmc.MantineProvider(
        [header, html.Main(dash.page_container)], theme=THEME, forceColorScheme="light"
    )


# Dash makes the first call on a new page only for a callback that has an output there.
clientside_callback(
    ClientsideFunction("sexdyn", "opened"), Output("page", "clear_data"), Input("page", "data")
)
clientside_callback(
    ClientsideFunction("sexdyn", "previewed"), Input("previewed", "data"), prevent_initial_call=True
)
clientside_callback(
    ClientsideFunction("sexdyn", "previewToggled"), Input("preview", "opened"), prevent_initial_call=True
)
# The page's script watches the sliders itself: Dash takes as long to find this callback as the server to answer.
clientside_callback(
    ClientsideFunction("sexdyn", "moved"),
    *(Input({"control": ALL, "part": part}, "value") for part in ("data", "by", "choice", "unit")),
    Input({"switch": ALL}, "checked"),
    prevent_initial_call=True,
)
