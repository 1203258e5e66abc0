"""A stock: a file, the fit made from it and the values typed for it, which follow the user from page to page.

It lives in the address, so that two tabs can hold two stocks and a link holds the whole of one. A page's own
settings have their plain names there. The rest is carried: "stock:m" for the life history and the present rule,
"growth:model" for another page's own, and "example.mortality:m" for what was typed for a page's example.

Only typed values are in it. What is fitted or suggested is worked out from them, by `sexdyn_core.species`.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from sexdyn_app import questions
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.declaration import CARRIED
from sexdyn_app.store import datasets, runs
from sexdyn_core import InputError

STOCK, EXAMPLE = "stock", "example."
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
        analysis = ANALYSES.get(page)
        if analysis and {"data", "fit"} & query.keys():
            for name, as_shared in analysis.shared.items():
                if name in values and (name in analysis.writes or values[name] == shared.get(as_shared)):
                    shared[as_shared] = values.pop(name)
            # A link may lack a switch that the page starts with. It is then off, on coming back too.
            for name, usual in analysis.with_fish.items():
                if values.setdefault(name, "false") == usual:
                    del values[name]
        elif analysis and analysis.files:
            page = EXAMPLE + page
        stock = cls(data, fit, shared, {**pages, page: values})
        return stock._from_its_fit() if fit and not data else stock

    def _from_its_fit(self) -> "Stock":
        """A link may name only the fit."""
        with suppress(InputError):
            run = runs.get(self.fit)
            fitted = Stock.of(run.analysis, own(run.query) | {"fit": ""})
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
        if analysis and analysis.starts_from_assessment and self.fitted_by == "assess":
            return self.has_current_fit
        return bool(self.upload and analysis and analysis.files and not analysis.lacks(self.holds))

    @property
    def fitted_by(self) -> str:
        """The analysis whose result the advice goes on from."""
        return "assess" if "assessment" in self.holds else "growth"

    @property
    def holds(self) -> set[str]:
        return questions.with_answer(self.upload.holds if self.upload else (), self.shared.get("sex_change"))

    def with_fit(self, id: str) -> "Stock":
        return replace(self, fit=id)

    @cached_property
    def has_current_fit(self) -> bool:
        """A fit belongs to the stock only as long as the file and the settings are those that it was made with."""
        analysis = ANALYSES[self.fitted_by]
        with suppress(InputError):
            if self.fit and self.upload and (run := runs.get(self.fit)).state == "done":
                made, wanted = (
                    (query.get("data"), analysis.settings_in(query).chosen())
                    for query in (run.query, self.values_for(analysis.name))
                )
                return made == wanted
        return False

    def _owner(self, page: str) -> str:
        """Under which name this page's own values are kept."""
        has_example = page in ANALYSES and ANALYSES[page].files
        return EXAMPLE + page if has_example and not self.goes_to(page) else page

    def values_for(self, page: str) -> dict[str, str]:
        """That page's own part of its address."""
        # Links of format 2 keep an example's values under the page's plain name.
        values = dict(self.pages.get(self._owner(page), self.pages.get(page, {})))
        if not (self.upload and self.goes_to(page)):
            return values
        return {"data": self.data, **shared_for(page, self.shared, self.upload.dataset), **values}

    def query_for(self, page: str) -> dict[str, str]:
        """The whole address of this stock on that page."""
        query, takes_file = self.values_for(page), self.goes_to(page)
        if takes_file:
            query = {**ANALYSES[page].with_fish, **query}
            if "schedules" in self.holds:
                query = {name: value for name, value in query.items() if name not in ANALYSES[page].with_fish}
        in_view = {
            ANALYSES[page].shared[name] for name in query if takes_file and name in ANALYSES[page].writes
        }
        rest = {name: value for name, value in self.shared.items() if name not in in_view}
        if self.upload and not takes_file:
            rest["data"] = self.data
        if self.has_current_fit:
            (query if takes_file and ANALYSES[page].starts_from_growth else rest)["fit"] = self.fit
        others = {
            name: values for name, values in self.pages.items() if name not in (page, self._owner(page))
        }
        return query | {
            f"{owner}{CARRIED}{name}": value
            for owner, values in ({STOCK: rest if self.upload else {}} | others).items()
            for name, value in values.items()
        }


def shared_for(page: str, shared: Mapping[str, str], fish: Callable[[], Any]) -> dict[str, str]:
    """Those of a stock's values that this analysis takes, under its own names."""
    analysis, found = ANALYSES[page], {}
    for name, as_shared in analysis.shared.items():
        with suppress(InputError, ValueError):
            test = analysis.takes_if.get(name)
            if as_shared in shared and (test is None or test(fish(), shared[as_shared])):
                found[name] = shared[as_shared]
    return found


def in_step(page: str, query: Mapping[str, str]) -> dict[str, str]:
    """The address with each value of the stock that the page takes, and without a fit that they have outdated."""
    found = Stock.of(page, query)
    if "data" not in query or not found.goes_to(page):
        return dict(query)
    filled = {name: value for name, value in found.values_for(page).items() if name not in query}
    in_view = (ANALYSES[page].shared[name] for name in filled.keys() & ANALYSES[page].writes)
    gone = {f"{STOCK}{CARRIED}{name}" for name in in_view} | (set() if found.has_current_fit else {"fit"})
    is_off = {name for name in filled if name in ANALYSES[page].with_fish}
    return {name: value for name, value in {**query, **filled}.items() if name not in gone | is_off}
