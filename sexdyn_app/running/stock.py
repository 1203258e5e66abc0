"""A stock: a file, the fit made from it and the values typed for it, which follow the user from page to page.

It lives in the address, so that two tabs can hold two stocks and a link holds the whole of one. A page's own
settings have their plain names there. The rest is carried: "stock:m" for a value that several pages share, and
"growth:model" for another page's own.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from sexdyn_app import questions
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.declaration import CARRIED
from sexdyn_app.store import datasets, runs
from sexdyn_core import InputError

STOCK = "stock"
SHARED_NAMES = sorted({name for analysis in ANALYSES.values() for name in analysis.shared.values()})


def own(query: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in query.items() if CARRIED not in name}


def carried(query: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in query.items() if CARRIED in name}


@dataclass(frozen=True)
class Stock:
    """`data` and `fit` are ids. `pages` holds each page's own settings."""

    data: str = ""
    fit: str = ""
    shared: Mapping[str, str] = field(default_factory=dict)
    pages: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @classmethod
    def of(cls, page: str, query: Mapping[str, str]) -> "Stock":
        """From the address of one page."""
        pages: dict[str, dict[str, str]] = {}
        for key, value in carried(query).items():
            owner, _, name = key.partition(CARRIED)
            pages.setdefault(owner, {})[name] = value
        shared, values = pages.pop(STOCK, {}), own(query)
        values.pop("run", None)
        data, fit = (values.pop(name, "") or shared.get(name, "") for name in ("data", "fit"))
        shared = {name: value for name, value in shared.items() if name in SHARED_NAMES}
        # What is typed for a page's example is not about this stock.
        is_of_stock = page in ANALYSES and {"data", "fit"} & query.keys()
        for name, as_shared in ANALYSES[page].shared.items() if is_of_stock else ():
            if name in values and (
                name not in ANALYSES[page].only_reads or values[name] == shared.get(as_shared)
            ):
                shared[as_shared] = values.pop(name)
        stock = cls(data, fit, shared, {**pages, page: values})
        return stock._from_its_fit() if fit and not data else stock

    def _from_its_fit(self) -> "Stock":
        """A link may name only the fit."""
        with suppress(InputError):
            fitted = Stock.of("growth", own(runs.get(self.fit).query) | {"fit": ""})
            return Stock(
                fitted.data, self.fit, {**fitted.shared, **self.shared}, {**self.pages, **fitted.pages}
            )
        return self

    @cached_property
    def upload(self) -> datasets.Upload | None:
        with suppress(InputError):
            return datasets.get(self.data) if self.data else None
        return None

    def goes_to(self, page: str) -> bool:
        """Whether this page can take the file. If not, it shows its example and only carries the stock along."""
        analysis = ANALYSES.get(page)
        return bool(self.upload and analysis and analysis.files and not analysis.lacks(self.holds))

    @property
    def holds(self) -> set[str]:
        return questions.with_answer(self.upload.holds if self.upload else (), self.shared.get("sex_change"))

    def with_fit(self, id: str) -> "Stock":
        return replace(self, fit=id)

    @cached_property
    def has_current_fit(self) -> bool:
        """A fit belongs to the stock only as long as the file and the settings are those that it was made with."""
        with suppress(InputError):
            run = runs.get(self.fit) if self.fit else None
            return bool(run and run.state == "done" and own(run.query) == self.values_for("growth"))
        return False

    def values_for(self, page: str) -> dict[str, str]:
        """That page's own part of its address."""
        if not self.goes_to(page):
            return dict(self.pages.get(page, {}))
        shared = {
            name: self.shared[as_shared]
            for name, as_shared in ANALYSES[page].shared.items()
            if as_shared in self.shared and _suits(page, name, self.shared[as_shared])
        }
        return {"data": self.data, **shared, **self.pages.get(page, {})}

    def query_for(self, page: str) -> dict[str, str]:
        """The whole address of this stock on that page."""
        if not self.upload:
            return {}
        query, takes_file = self.values_for(page), self.goes_to(page)
        if takes_file and "schedules" not in self.upload.holds:
            query = {**ANALYSES[page].with_fish, **query}
        written = query.keys() - ANALYSES[page].only_reads if takes_file else ()
        in_view = {ANALYSES[page].shared.get(name) for name in written}
        rest = {name: value for name, value in self.shared.items() if name not in in_view}
        if not takes_file:
            rest["data"] = self.data
        if self.has_current_fit:
            (query if takes_file and ANALYSES[page].starts_from_growth else rest)["fit"] = self.fit
        others = {STOCK: rest} | {name: values for name, values in self.pages.items() if name != page}
        return query | {
            f"{owner}{CARRIED}{name}": value
            for owner, values in others.items()
            for name, value in values.items()
        }


def _suits(page: str, name: str, value: str) -> bool:
    """Only the yield page takes M as a multiple of k, for one."""
    try:
        ANALYSES[page].settings.build({name: value})
    except InputError:
        return False
    return True
