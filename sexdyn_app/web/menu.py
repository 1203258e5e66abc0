"""The pages, in their three groups."""

from collections.abc import Iterator, Mapping

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.config import address
from sexdyn_app.running.stock import Stock, carried
from sexdyn_app.web.controls import Update

GROUPS = ("Your data", "Advice", "Theory")
# It is no step on the path from a file to a measure.
FOLDED = "Theory"
_ENTRIES = {page: entry for analysis in ANALYSES.values() for page, entry in analysis.menu.items()}
MENU = {group: {page: label for page, (own, label) in _ENTRIES.items() if own == group} for group in GROUPS}


def link(stock: Stock, page: str, besides: Mapping[str, str] | None = None) -> str:
    return address("" if page == "home" else page, {**stock.query_for(page), **(besides or {})})


def states(stock: Stock) -> Iterator[Update]:
    """Each link takes the stock along."""
    for page in (*_ENTRIES, "home", "library"):
        yield f"menu-{page}", {"href": link(stock, page)}


def of_plain_page(page: str, query: Mapping[str, str]) -> Iterator[Update]:
    found = Stock.of(page, carried(query))
    yield from states(found)
    if page == "home":
        yield from ((f"card-{name}", {"href": link(found, name)}) for name in ANALYSES if name != "overview")
        name = found.upload and (found.upload.title or found.upload.name)
        to = found.upload.first_page if found.upload else "overview"
        yield "go-on", {"children": f"Go on with {name} →" if name else "", "href": link(found, to)}
