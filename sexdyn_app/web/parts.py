"""Small components that several pages use."""

from typing import Any

import dash_mantine_components as dmc
from dash import html


def button(label: str, action: str, variant: str = "default", value: str = "", **props: Any) -> Any:
    """A button that the scripts in `assets/` answer, by its `action`."""
    return dmc.Button(label, variant=variant, size="compact-sm", **{"data-action": action, "data-value": value}, **props)


def download(label: str, href: str, **props: Any) -> Any:
    return html.A(label, href=href, **{"className": "link-button", "data-action": "download", **props})


def table(title: str, head: list[str], rows: list[list[str]]) -> Any:
    """A titled table. Mantine builds the cells, which is far quicker than a Dash component for each."""
    words = any(len(cell) > 60 for row in rows for cell in row)
    grid = dmc.Table(data={"head": head, "body": rows}, verticalSpacing=4, fz=13, tabularNums=True)
    scroller = html.Div(grid, className="scroller", tabIndex="0", role="group", **{"aria-label": title})
    return html.Div([html.H2(title), scroller], className="card wide" if words or len(head) > 6 else "card")
