"""The list of analyses. The commands, pages, runs and reports all work from it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from sexdyn_core import InputError

# The command's help is made from this list, so it imports nothing slow.
if TYPE_CHECKING:
    from sexdyn_core.result import Progress, Result
    from sexdyn_core.settings import BaseSettings

# Keys of an address that are not settings, besides each analysis's files.
RESERVED = ("preset", "run", "fit", "by")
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
    starts_from_growth: bool = False
    # Whether these settings need the fish behind a growth fit, as well as the fit.
    wants_fish: Callable[[Any], bool] = lambda settings: False

    @property
    def module_name(self) -> str:
        return self.module or self.name.replace("-", "_")

    @property
    def core(self) -> ModuleType:
        return import_module(f"sexdyn_core.{self.module_name}")

    @property
    def settings(self) -> type[BaseSettings]:
        return self.core.Settings

    def values_in(self, query: Mapping[str, str]) -> dict[str, str]:
        """The settings in a page's address."""
        others = (*RESERVED, *self.files)
        return {name: value for name, value in query.items() if name not in others and CARRIED not in name}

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

    def key_numbers(self, names: Collection[str]) -> list[str]:
        found = (name for pattern in self.keys for name in names if fnmatchcase(name, pattern))
        return list(dict.fromkeys(found))[:MOST_KEYS]

    def lacks(self, holds: Collection[str]) -> list[str]:
        """What a file that `holds` these columns is missing for this analysis."""
        return [need for need, columns in self.needs.items() if not set(columns) & set(holds)]

    def takes(self, slot: str, holds: Collection[str]) -> bool:
        """Whether to offer such a file. A second file is a table of anything."""
        return not self.lacks(holds) if slot == "data" else "table" in holds


ANALYSES = {
    analysis.name: analysis
    for analysis in (
        Analysis(
            "overview",
            "Overview",
            "What is in my file, and what can it answer?",
            keys=("females", "males", "unsexed", "aged"),
            files={"data": "Your fish"},
            bring="Bring sampled fish, or survey counts by sex.",
            needs={"fish": ("fish",)},
        ),
        Analysis(
            "at-length",
            "Sex ratio at length",
            "If the sexes grow or die differently after maturity, what sex ratio should I see at "
            "each length?",
            keys=("min_proportion_female", "length_at_min", "length_all_female", "osr"),
        ),
        Analysis(
            "at-length-fit",
            "Growth from lengths alone",
            "What do sexes and lengths say about growth, without any ages?",
            keys=("size_ratio*", "*male.linf", "*.lmat", "*.k", "*.m", "osr", "f"),
            files={"data": "Sexed and measured fish"},
            bring="Bring the sex and length of each fish, or counts by length.",
            needs={"both sexes": ("both sexes",), "lengths": ("length",)},
            slow=lambda settings: True,
        ),
        Analysis(
            "change-in-ratio",
            "Change in ratio",
            "Do counts by sex show that a fishery has raised the mortality of one?",
            keys=(
                "mortality_ratio",
                "ratio_first",
                "ratio_last",
                "z_*",
                "*male.z",
                "survival_ratio",
                "abundance_[ba]*",
                "ratio_pulse",
                "ratio_step",
                "ratio_limit",
            ),
            files={"data": "Counts by sex"},
            bring="Bring counts of each sex by year, or a row for each fish.",
            needs={
                "both sexes": ("both sexes",),
                "several years, ages or times of year": ("years", "age", "season", "stage", "months"),
            },
        ),
        Analysis(
            "growth",
            "Growth and sex change",
            "How do my fish grow, and when do they mature and change sex?",
            keys=("*age_at_sex_change", "*linf", "*age_at_maturity", "k", "*.k", "*length_at_*"),
            files={"data": "Sampled fish"},
            bring="Bring ages and lengths, with sex and maturity if you have them.",
            needs={"lengths": ("length", "age"), "ages or gonad readings": ("age", "mature", "both sexes")},
            slow=lambda settings: not settings.published,
        ),
        Analysis(
            "mortality",
            "Mortality by sex",
            "How fast does each sex die, and how much of that is fishing?",
            keys=("*male.z", "f", "z", "m"),
            files={"data": "Aged fish"},
            bring="Bring ages, with sex and length if you have them.",
            needs={"ages": ("age",)},
        ),
        Analysis(
            "per-recruit",
            "Yield and size limit",
            "Are we fishing too hard for the males, and what size limit would do?",
            keys=("safe_size_limit", "current_f", "spr_current_*male", "f_spr_*male", "fmax", "f01"),
            starts_from_growth=True,
            files={"data": "Aged fish, or schedules at age"},
            bring="Start from Gag grouper, a growth fit, or your own schedules at age.",
            needs={"ages": ("age", "schedules"), "lengths": ("length", "schedules")},
            wants_fish=lambda settings: settings.f_from_ages and settings.current_f is None,
        ),
        Analysis(
            "single-sex",
            "The one-sex shortcut",
            "My assessment program has no sex change. What maturity curve makes up for it, and when does "
            "that fail?",
            keys=("spr", "ignored.spr"),
            files={"data": "Aged fish"},
            bring="Start from the example, or from aged fish that turn from female to male.",
            needs={
                "ages": ("age",),
                "lengths": ("length",),
                "fish that turn from female to male": ("female-first",),
            },
            starts_from_growth=True,
        ),
        Analysis(
            "evolve",
            "Evolution under fishing",
            "Will years of fishing change the size at which fish mature and change sex, or collapse "
            "the stock?",
            keys=("*maturity_shift", "*sex_change_shift", "*collapse_risk", "*"),
            slow=lambda settings: True,
            replicated=True,
            module="evolution",
        ),
        Analysis(
            "assess",
            "Two-sex assessment",
            "I have catches, surveys and compositions. How large is each sex's spawning stock, and does "
            "pooling hide it?",
            keys=("ssb_female", "ssb_male", "depletion", "msy", "ssb_unfished"),
            files={"data": "Assessment data"},
            bring="Bring a Stock Synthesis model, or fill in the template.",
            needs={"catches and surveys in an assessment's layout": ("assessment",)},
            slow=lambda settings: True,
            module="assessment",
        ),
        Analysis(
            "cohort-growth",
            "Growth in good and bad years",
            "I have aged fish over many years, and temperatures or densities. What makes them grow?",
            keys=("length_effect.*", "linf", "k"),
            files={"data": "Aged fish", "covariates": "Covariates over time"},
            bring="Bring aged fish from several years, and a table of covariates.",
            needs={"ages": ("age",), "lengths": ("length",), "several years": ("years",)},
            slow=lambda settings: True,
        ),
    )
}


def analysis_named(name: Any) -> Analysis:
    if not isinstance(name, str) or name not in ANALYSES:
        raise InputError(f"This version of sexdyn has no analysis “{str(name)[:60]}”.")
    return ANALYSES[name]
