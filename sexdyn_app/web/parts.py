"""Small components that several pages use."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from sexdyn_app.config import address
from sexdyn_core.data import MAX_BYTES


def button(label: str, action: str, variant: str = "default", value: str = "", **props: Any) -> Any:
    """A button that the scripts in `assets/` answer, by its `action`."""
    return dmc.Button(
        label, variant=variant, size="compact-sm", **{"data-action": action, "data-value": value}, **props
    )


def dialog(id: str, title: str, children: Any, size: Any = "md") -> Any:
    return dmc.Modal(children, id=id, title=title, size=size, closeButtonProps={"aria-label": "Close"})


def script_settings(name: str, **settings: Any) -> Any:
    """What the scripts in `assets/` need to know about a page. Its arrival starts them."""
    return dcc.Store(id="page", data={"name": name, "base": address(), "maxBytes": MAX_BYTES, **settings})


def plain_page(name: str, children: list[Any]) -> Any:
    """A page that is not an analysis."""
    return html.Div([script_settings(name, plain=True), *children], id=name, className="sheet", key=name)


def download(label: str, href: str, **props: Any) -> Any:
    return html.A(label, href=href, **{"className": "link-button", "data-action": "download", **props})


def table(title: str, head: list[str], rows: list[list[str]]) -> Any:
    """A titled table. Mantine builds the cells, which is far quicker than a Dash component for each."""
    words = any(len(cell) > 60 for row in rows for cell in row)
    wordy = "wordy" if any(len(row[0]) > 30 for row in rows) else "wordy-end"
    grid = dmc.Table(data={"head": head, "body": rows}, verticalSpacing=4, fz=13, tabularNums=True)
    scroller = html.Div(grid, className="scroller", tabIndex="0", role="group", **{"aria-label": title})
    return html.Div(
        [html.H2(title), scroller],
        className=f"card wide {wordy}" if words else "card wide" if len(head) > 6 else "card",
    )
