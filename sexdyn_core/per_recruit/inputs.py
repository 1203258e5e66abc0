"""What the per-recruit model is given. Lengths are in the unit of the fish, ages in years and rates per year."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sexdyn_core.biology import Array
from sexdyn_core.growth import curves
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.settings import settled, split_multiple


@dataclass(frozen=True)
class Rules:
    """How a schedule at age is summed."""

    catch_equation: str = "baranov"
    plus_group: bool = False
    spawning_time: float = 0.0
    male_weight: float = 1.0

    @classmethod
    def of(cls, settings: Settings) -> Self:
        return cls(settings.catch_equation, settings.plus_group, settings.spawning_time, settings.male_weight)


@dataclass(frozen=True)
class Mortality:
    """Natural mortality: `m` is a rate, or with `is_of_k` a multiple of k. Each draw has its own `factor` on it."""

    m: float
    is_of_k: bool
    shape: str
    # Whether `m` is the mean over the adult ages, and not that of a fish at L∞.
    is_adult_mean: bool = False
    factor: Array = 1.0

    @classmethod
    def of(cls, settings: Settings, sex: str, factor: Array = 1.0) -> Self:
        own = {"female": settings.female.m, "male": settings.male.m}.get(sex)
        m, is_of_k = split_multiple(own or settled(settings.m), "k")
        is_adult_mean = settings.m_basis == "adult-mean" and not is_of_k
        return cls(m, is_of_k, settings.m_shape, is_adult_mean, np.reshape(factor, (-1, 1)))


@dataclass(frozen=True)
class Fishery:
    """`size_limit` and `release_mortality` may be arrays, to try several."""

    size_limit: Array
    upper_size_limit: float | None
    capture_length: float
    release_mortality: Array
    is_normal: bool = False


@dataclass(frozen=True)
class Recruitment:
    """Beverton–Holt steepness h, and that of fertilisation, κ."""

    steepness: float
    fertilisation_steepness: float

    @classmethod
    def of(cls, settings: Settings) -> Self | None:
        return (
            cls(settings.steepness, settings.fertilisation_steepness or 1.0) if settings.steepness else None
        )


@dataclass(frozen=True)
class Inputs:
    """A stock and its fishery. There is one life history where fish change sex, and else the females' and males'."""

    histories: tuple[curves.LifeHistory, ...]
    sex_change: str
    min_age_at_sex_change: float
    ages: Array
    last_growth_age: float
    # One for each life history.
    mortalities: tuple[Mortality, ...]
    weight_a: float
    weight_b: float
    female_exponent: float | None
    male_exponent: float | None
    fishery: Fishery
    # The source's conventions: knife-edge ogives, and a vulnerability as wide as cv × the limit.
    is_published: bool

    @classmethod
    def of(cls, settings: Settings, growth: Mapping[str, Array], m_factor: Array = 1.0) -> Self:
        """From settings with none left empty, and growth parameters that hold one number or one for each draw."""
        columns = {name: np.reshape(value, (-1, 1)) for name, value in growth.items()}
        sexes = ("female", "male") if settings.sex_change == "none" else ("both",)
        model = settled(settings.model)
        return cls(
            histories=tuple(
                curves.LifeHistory.from_names(model, curves.of_sex(columns, sex)) for sex in sexes
            ),
            sex_change=settings.sex_change,
            min_age_at_sex_change=settings.min_age_at_sex_change,
            ages=np.arange(1.0, settled(settings.max_age) + 1),
            last_growth_age=settings.last_growth_age or np.inf,
            mortalities=tuple(Mortality.of(settings, sex, m_factor) for sex in sexes),
            weight_a=settled(settings.weight_a),
            weight_b=settled(settings.weight_b),
            female_exponent=settings.female_exponent,
            male_exponent=settings.male_exponent,
            fishery=Fishery(
                size_limit=settled(settings.size_limit),
                upper_size_limit=settings.upper_size_limit,
                capture_length=settings.capture_length or 0,
                release_mortality=settings.release_mortality,
                is_normal=settings.vulnerability == "normal",
            ),
            is_published=settings.conventions == "published",
        )

    def with_limit(self, size_limit: Array) -> Self:
        return replace(self, fishery=replace(self.fishery, size_limit=size_limit))
