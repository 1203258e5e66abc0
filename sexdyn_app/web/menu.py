"""The pages, in their three groups."""

from collections.abc import Iterator

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.config import address
from sexdyn_app.running.stock import Stock
from sexdyn_app.web.controls import Update

GROUPS = ("Your data", "Advice", "Theory")
_ENTRIES = {page: entry for analysis in ANALYSES.values() for page, entry in analysis.menu.items()}
MENU = {group: {page: label for page, (own, label) in _ENTRIES.items() if own == group} for group in GROUPS}


def link(stock: Stock, page: str) -> str:
    return address(page, stock.query_for(page))


def states(stock: Stock) -> Iterator[Update]:
    """Each link takes the stock along."""
    for pages in MENU.values():
        for page in pages:
            yield f"menu-{page}", {"href": link(stock, page)}
