"""A model in full, year by year: made from a table's settings or from Stock Synthesis's files, and then laid out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.records import DEAD, WEIGHT, Fishing, Frame, Life, Options, Recruitment
from sexdyn_core.assessment.parameters import ONE, ZERO, Ledger
from sexdyn_core.assessment.stock import StockData

SEXES = ("female", "male")
TONNES, EGGS = "t", "eggs, in the model's unit"
Years = tuple[int, int]
# The relative F of each season and fleet.
Mix = Mapping[tuple[int, str], float]


class Curve(NamedTuple):
    """Selectivity by length or by age. Each sex has the handles that its shape takes."""

    shape: str = "flat"
    female: tuple[int, ...] = (ONE,)
    male: tuple[int, ...] = (ONE,)
    # The first and the last place on the axis at which it holds. `floor` is added outside them, and `least` everywhere.
    window: tuple[int, int] = (0, 10_000)
    floor: float = 0.0
    least: float = 0.0
    # Where it bends, and for each sex the logarithm of a factor at the start, the bend and the end.
    dogleg: tuple[float, tuple[int, ...], tuple[int, ...]] | None = None

    @classmethod
    def shared(cls, shape: str, handles: tuple[int, ...], **others: Any) -> "Curve":
        """The same for both sexes."""
        return cls(shape, handles, handles, **others)


class Gear(NamedTuple):
    by_length: Curve
    by_age: Curve
    # Four handles of retention and four of discard mortality. None keeps every fish.
    retention: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Catchability:
    """Each has a handle for each year."""

    q: list[int]
    extra_se: list[int]
    power: list[int]
    is_floating: bool = False
    is_bias_corrected: bool = False


@dataclass(frozen=True)
class Observed:
    """The stock's tables as they are fitted.

    Each has gained `weight`, which multiplies its log-likelihood, and `length_time`, the time of year whose lengths
    it meets. Errors and sample sizes have been adjusted.
    """

    indices: pd.DataFrame
    cells: pd.DataFrame
    discards: pd.DataFrame = field(default_factory=pd.DataFrame)
    mean_sizes: pd.DataFrame = field(default_factory=pd.DataFrame)
    sizes_at_age: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Whether ln σ counts in the likelihood.
    counts_sd: bool = False
    # The handle of each Dirichlet parameter, from number 1 on.
    dirichlet: tuple[int, ...] = (ZERO,)
    # The other times that a composition stands for. Each has that composition's `where`, and a `share` beside its 1.
    periods: pd.DataFrame = field(default_factory=pd.DataFrame)


@dataclass(frozen=True)
class ControlRule:
    """What falls in a straight line as the stock does, and what the buffer for uncertainty is then taken off."""

    ramps: Literal["catch", "f"]
    buffers: Literal["catch", "f"]


@dataclass(frozen=True)
class Forecast:
    """Catches after the last year, by a control rule. Biomass levels are shares of the `anchor`.

    Attributes:
        level: The F before the rule: that of a reference point, the mean of `mix_years`, or `multiplier`.
        rule: None keeps the F of `level` at any biomass.
        given: By year, season and fleet, a catch or an F that overrides the rule, and which of those it is.
        groups: The allocation group of each fleet that has one; `shares` are the groups' from each year on.
        counted_as: The part and the measure of the catch in which limits and shares are counted.
    """

    years: int
    level: Literal["spr", "msy", "target", "recent", "given"]
    mix_years: Years
    mix: Mix | None = None
    multiplier: float = 1.0
    selectivity_years: Years | None = None
    rule: ControlRule | None = None
    # None is the biomass at MSY.
    top: float | None = 0.4
    bottom: float = 0.1
    anchor: Literal["unfished", "virgin", "msy"] = "unfished"
    buffer: Mapping[int, float] = field(default_factory=dict)
    recruits: Literal["curve", "virgin", "recent"] = "curve"
    recruits_factor: float = 1.0
    recruits_years: Years = (0, 0)
    # Whether catches are set before the year classes are known.
    is_set_ahead: bool = False
    given: Mapping[tuple[int, int, str], tuple[float, Literal["dead", "retained", "f"]]] = field(
        default_factory=dict
    )
    limits_from: int = 0
    fleet_limits: Mapping[str, float] = field(default_factory=dict)
    total_limit: float = np.inf
    groups: Mapping[str, int] = field(default_factory=dict)
    shares: Mapping[int, tuple[float, ...]] = field(default_factory=dict)
    counted_as: tuple[int, int] = (DEAD, WEIGHT)


@dataclass(frozen=True)
class Outlook:
    """The years whose means the reference points use, their targets, and the unit in which F is reported."""

    biology_years: Years
    selectivity_years: Years
    recruitment_years: Years
    mix_years: Years
    mix: Mix | None = None
    # What stands for MSY: the peak of yield, the F of a target, or that of the last year.
    msy_as: Literal["peak", "spr", "target", "last"] = "peak"
    spr_target: float | None = None
    biomass_target: float | None = None
    # Otherwise that target is a share of the unfished level under the biology of `biology_years`.
    is_target_of_virgin: bool = True
    f_unit: Literal["rates", "biomass", "numbers", "ages", "ages-unweighted"] = "rates"
    f_ages: tuple[int, int] = (0, 0)
    summary_age: int = 0
    forecast: Forecast | None = None


@dataclass(frozen=True)
class Plan:
    """`lives` and each fleet's `gears` run over the years and then those of the forecast.

    Attributes:
        stock_size: The handle of ln R0.
        spare: The handle of a number that nothing uses, for a variant that needs one more.
        last_year: Later data and catches are left out, as in a retrospective.
        joined: The sources whose sexes are added together. A pooled fit joins all.
        weights: By fleet, its weights at age from a file: by step, kind and age.
        uses: Stock Synthesis's options that the model takes, by their names in `synthesis.checked`.
    """

    stock: StockData
    ledger: Ledger
    options: Options
    frame: Frame
    lives: list[Life]
    gears: Mapping[str, list[Gear]]
    fishing: Fishing
    recruitment: Recruitment
    catchability: Mapping[str, Catchability]
    observed: Observed
    outlook: Outlook
    stock_size: int
    spare: int
    last_year: int
    spawning_length_time: float = 0.0
    joined: tuple[str, ...] = ()
    is_pooled: bool = False
    spawning_unit: str = TONNES
    weights: Mapping[str, Array] = field(default_factory=dict)
    uses: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def years(self) -> Array:
        return np.arange(self.stock.first_year, self.stock.last_year + 1)

    @property
    def seasons(self) -> Array:
        """Their lengths, in years."""
        return self.frame.calendar.seasons

    @property
    def changes_sex(self) -> bool:
        return self.options.sex_change != "none"

    @property
    def male_weight(self) -> float:
        """The share of the males' weight that counts as spawning output."""
        return float(self.frame.change.male_weight) if self.frame.change else 0.0

    @property
    def ages(self) -> Array:
        return self.frame.ages

    @property
    def has_one_m_at_all_ages(self) -> bool:
        return len(self.lives[0].m[0]) == 1 and self.options.lorenzen == "no"

    @property
    def fisheries(self) -> list[str]:
        return self.stock.fisheries

    def places(self, years: Years) -> slice:
        """Of a range of years, along the axis of years."""
        return slice(years[0] - self.stock.first_year, years[1] - self.stock.first_year + 1)
