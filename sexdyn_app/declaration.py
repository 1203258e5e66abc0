"""What is declared of an analysis, once, in `analyses.py`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal
from urllib.parse import parse_qsl

# The command's help is made from the declarations, so it imports nothing slow.
if TYPE_CHECKING:
    from sexdyn_core.result import Progress, Result
    from sexdyn_core.settings import BaseSettings

# Keys of an address that are not settings, besides each analysis's files.
RESERVED = ("preset", "run", "fit", "by", "fitted")
# The keys that hold the id of an upload or a fit.
INPUTS = ("data", "covariates", "fit")
# An address also carries the rest of its stock, under keys such as "growth:model".
CARRIED = ":"
MOST_KEYS = 4


@dataclass(frozen=True)
class Analysis:
    name: str
    title: str
    question: str
    # The estimates that may be key numbers, in order, as patterns such as "*linf".
    keys: tuple[str, ...] = ()
    # Those that take their place where the two sexes' SPR are one and the same.
    keys_if_alike: tuple[str, ...] = ()
    # Whether those with no interval are left out: a value that was only held, or a mean of one surviving stock.
    keys_need_intervals: bool = False
    # Its files, in order: the key in the page's address, and a label.
    files: Mapping[str, str] = field(default_factory=dict)
    bring: str = "No data needed."
    # What a file must hold: a name for each need, and the columns of which any one meets it.
    needs: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Whether these settings make it a long run, which gets a process of its own.
    slow: Callable[[Any], bool] = lambda settings: False
    # Whether it runs replicates, which can be spread over a cluster, kept, and reported as they finish.
    replicated: bool = False
    # The module in sexdyn_core, where that is not the name itself.
    module: str = ""
    # Whether it rests on the stock's growth fit, and whether it can also do without one.
    starts_from_growth: bool = False
    can_do_without_growth: bool = False
    # Whether it can go on from a finished assessment.
    starts_from_assessment: bool = False
    # Whether these settings need the fish behind a growth fit, as well as the fit.
    wants_fish: Callable[[Any], bool] = lambda settings: False
    # For each of its pages: the menu's group, and the label there.
    menu: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # Its place in a stock's report. "once run" is for what takes too long to be run while a browser waits.
    in_report: Literal["never", "always", "once run"] = "never"
    # For a caption: what its figures are drawn from.
    model: str = ""
    # The figures that carry its answer besides the first, and the estimates that only serve the work, as patterns.
    main_figures: tuple[str, ...] = ()
    working: tuple[str, ...] = ()
    for_separate_sexes: bool = False
    # The values that it shares with the rest of the stock: its own name for each, and the stock's.
    shared: Mapping[str, str] = field(default_factory=dict)
    # Those of them that mean something narrower here, so that what is typed for them stays on this page.
    only_reads: tuple[str, ...] = ()
    # Those that it takes only for some fish: a test of the data set and the value.
    takes_if: Mapping[str, Callable[[Any, str], bool]] = field(default_factory=dict)
    # Whether, with these typed values, the sliders go on from where an earlier fit left them.
    resumes: Callable[[Mapping[str, str]], bool] = lambda typed: False
    # The settings that it starts with on a stock's own fish.
    with_fish: Mapping[str, str] = field(default_factory=dict)
    # Whether the result of its example is too slow to make on the spot, so that `make examples` stores it.
    example_is_shipped: bool = False
    # The presets that have an example of their own, which is stored too.
    shipped_presets: tuple[str, ...] = ()

    @property
    def module_name(self) -> str:
        return self.module or self.name.replace("-", "_")

    @property
    def is_theory(self) -> bool:
        return all(group == "Theory" for group, _ in self.menu.values())

    @property
    def writes(self) -> list[str]:
        """The settings that hold for the whole stock once they are typed here."""
        return [name for name in self.shared if name not in self.only_reads]

    @property
    def core(self) -> ModuleType:
        return import_module(f"sexdyn_core.{self.module_name}")

    @property
    def settings(self) -> type[BaseSettings]:
        return self.core.Settings

    def typed_in(self, query: Mapping[str, str]) -> dict[str, str]:
        others = (*RESERVED, *self.files)
        return {name: value for name, value in query.items() if name not in others and CARRIED not in name}

    def fitted_in(self, query: Mapping[str, str]) -> dict[str, str]:
        """An address keeps these apart, so that they never pass for values that the user knows."""
        return dict(parse_qsl(query.get("fitted", ""))) if self.resumes(query) else {}

    def values_in(self, query: Mapping[str, str]) -> dict[str, str]:
        """The settings in a page's address."""
        return self.typed_in(query) | self.fitted_in(query)

    def settings_in(self, query: Mapping[str, str], stored: bool = False) -> BaseSettings:
        build = self.settings.stored if stored else self.settings.build
        return build(self.values_in(query), query.get("preset"))

    def inputs_in(self, query: Mapping[str, str]) -> dict[str, str]:
        """The ids of the uploads and the fit in a page's address."""
        return {name: id for name, id in query.items() if name.rpartition(CARRIED)[2] in INPUTS}

    def run(
        self,
        settings: BaseSettings,
        data: Any,
        progress: Progress,
        partial: Callable[[Result], None] | None = None,
    ) -> Result:
        if not self.replicated:
            return self.core.run(settings, data, progress)
        from sexdyn_app.config import REPLICATES, config

        spread = {"scheduler": config().scheduler, "keep": config().data_dir / REPLICATES, "partial": partial}
        return self.core.run(settings, data, progress, **spread)

    def key_numbers(self, names: Collection[str], are_alike: bool = False) -> list[str]:
        patterns = (are_alike and self.keys_if_alike) or self.keys
        found = (name for pattern in patterns for name in names if fnmatchcase(name, pattern))
        return list(dict.fromkeys(found))[:MOST_KEYS]

    def lacks(self, holds: Collection[str]) -> list[str]:
        """What a file that `holds` these columns is missing for this analysis."""
        return [need for need, columns in self.needs.items() if not set(columns) & set(holds)]

    def takes(self, slot: str, holds: Collection[str]) -> bool:
        """Whether to offer such a file. A second file is a table of anything."""
        return not self.lacks(holds) if slot == "data" else "table" in holds
