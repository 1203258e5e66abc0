"""The pages, in their three groups."""

from collections.abc import Iterator

from sexdyn_app.config import address
from sexdyn_app.running.stock import Stock
from sexdyn_app.web.controls import Update

MENU = {
    "Your data": {
        "overview": "Overview",
        "growth": "Growth",
        "mortality": "Mortality",
        "at-length-fit": "Lengths alone",
        "change-in-ratio": "Change in ratio",
        "cohort-growth": "Cohort growth",
    },
    "Advice": {"per-recruit": "Yield and size limit", "assess": "Assessment"},
    "Theory": {
        "at-length": "Ratio at length",
        "change-in-ratio-theory": "Ratio and Z",
        "single-sex": "One-sex shortcut",
        "evolve": "Evolution",
    },
}


def link(stock: Stock, page: str) -> str:
    return address(page, stock.query_for(page))


def states(stock: Stock) -> Iterator[Update]:
    """Each link takes the stock along."""
    for pages in MENU.values():
        for page in pages:
            yield f"menu-{page}", {"href": link(stock, page)}
