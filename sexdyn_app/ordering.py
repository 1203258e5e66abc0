"""A report that the dashboard was asked for. It takes seconds to write, so it is a run with a process of its own."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields

from sexdyn_app import exports
from sexdyn_app.reports import document
from sexdyn_app.reports.shape import Shape
from sexdyn_app.running import everything
from sexdyn_app.running.stock import Stock
from sexdyn_app.store import runs
from sexdyn_core import Result
from sexdyn_core.result import Progress

# Before the keys of an address that shape a report.
PREFIX = "report:"
# The share of the time that goes to the analyses of a whole stock.
ANALYSING = 0.6


@dataclass(frozen=True)
class Order:
    """
    Attributes:
        name: Of the file.
        of: The id of the run whose result is on screen.
        stock: For the report of a whole stock: all of it, as the library's address carries it.
    """

    name: str
    shape: Shape
    of: str = ""
    note: str = ""
    stock: Mapping[str, str] | None = None

    def as_query(self) -> dict[str, str]:
        """Flat, since what a run's query names is kept from being cleared."""
        own = {name: getattr(self, name) for name in ("name", "of", "note")}
        own |= asdict(self.shape) | {"sections": ",".join(self.shape.sections)}
        return {**(self.stock or {}), **{PREFIX + name: value for name, value in own.items()}}

    @classmethod
    def of_query(cls, query: Mapping[str, str]) -> "Order":
        stock = {name: value for name, value in query.items() if not name.startswith(PREFIX)}
        name, of, note = (query[PREFIX + name] for name in ("name", "of", "note"))
        return cls(name, shape_in(query), of, note, stock)

    def written(self, progress: Progress, result: Result | None = None) -> bytes:
        result = runs.get(self.of).result() if self.of else result
        if result and not self.stock:
            whole = document.of_result(result, self.shape, self.note)
        else:
            stock = Stock.of("library", self.stock or {})
            answers = everything.of_stock(
                stock, result, lambda share, doing: progress(ANALYSING * share, doing)
            )
            whole = document.of_stock(answers, self.shape)
        progress(ANALYSING, "Drawing the figures")
        return exports.written(whole, self.name.rpartition(".")[2])


def shape_in(query: Mapping[str, str]) -> Shape:
    return Shape.of(*(query.get(PREFIX + field.name) for field in fields(Shape)))
