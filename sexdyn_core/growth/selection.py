"""π(l): the chance that a fish of each length is caught, kept and aged."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.errors import InputError
from sexdyn_core.growth.settings import Selectivity
from sexdyn_core.population.curves import logistic
from sexdyn_core.settings import settled
from sexdyn_core.stratification import Survey

NEEDS = {"none": (), "logistic": ("l50", "l95"), "normal": ("mode", "sd")}
# The gear's curve is cut into steps, each this much longer than the last.
GEAR_STEP = 1.03
# No gear is taken to miss a fish altogether.
LEAST_CHANCE = 1e-9


@dataclass(frozen=True)
class Selection:
    """π as a step function of length, for each stratum of fish that share a year and a size limit.

    Attributes:
        edges: Where it steps.
        chance: With axes (step, stratum), and one more step than there are edges.
    """

    edges: Array
    chance: Array

    def at(self, length: Array, stratum: Array) -> Array:
        return self.chance[np.searchsorted(self.edges, length, side="right"), stratum]

    def sampled(self, mean: Array, sd: Array, xp: Any = np, ndtr: Any = special.ndtr) -> Array:
        """∫ f(l | a) π(l) dl, the share of an age that is sampled, on a new last axis of strata."""
        above = ndtr((mean[..., None] - self.edges) / sd[..., None])
        ones = xp.ones((*mean.shape, 1))
        steps = xp.concatenate([ones, above], axis=-1) - xp.concatenate([above, 0 * ones], axis=-1)
        return xp.maximum(steps @ self.chance, 1e-150)

    def moments(self, mean: Array, sd: Array) -> tuple[Array, Array]:
        """The mean and variance of length in the sample, on a new last axis of strata."""
        z = (self.edges - mean[:, None]) / sd[:, None]
        density, rises = np.exp(-0.5 * z**2) / np.sqrt(2 * np.pi), np.diff(self.chance, axis=0)
        first, second = (part @ rises / self.sampled(mean, sd) for part in (density, z * density))
        variance = np.maximum(1 + second - first**2, 1e-6)
        return mean[:, None] + sd[:, None] * first, sd[:, None] ** 2 * variance


def gear_curve(gear: Selectivity, length: Array) -> Array:
    """The share that the gear keeps: logistic(ln 19 (l − l50) / (l95 − l50)), or exp(−(l − mode)² / 2 sd²)."""
    if gear.shape == "logistic":
        l50, l95 = settled(gear.l50), settled(gear.l95)
        return logistic(np.log(19) * (length - l50) / (l95 - l50))
    if gear.shape == "normal":
        return np.exp(-0.5 * ((length - settled(gear.mode)) / settled(gear.sd)) ** 2)
    return np.ones(len(length))


def check_gear(gear: Selectivity, lengths: pd.Series) -> None:
    if missing := [f"selectivity.{name}" for name in NEEDS[gear.shape] if getattr(gear, name) is None]:
        raise InputError(
            f"The gear's curve needs {text.listed(missing)}, in the unit of the lengths.", missing[0]
        )
    if gear.shape == "logistic" and settled(gear.l95) <= settled(gear.l50):
        raise InputError("The gear must keep 95% at a greater length than it keeps half.", "selectivity.l95")
    if len(lengths) and np.mean(gear_curve(gear, lengths.to_numpy()) < 1e-3) > 0.25:
        raise InputError(
            f"By this curve the gear could hardly have caught these fish, which are {text.number(lengths.min())} to "
            f"{text.number(lengths.max())} long. Give its values in the unit of the lengths.",
            f"selectivity.{NEEDS[gear.shape][0]}",
        )


def strata(fish: pd.DataFrame, by_year: bool) -> Array:
    return fish.groupby(["year", "limit"] if by_year else ["limit"]).ngroup().to_numpy()


def build(fish: pd.DataFrame, sex: str, survey: Survey | None, gear: Selectivity) -> Selection:
    """For the aged `fish` of one group, each with its `stratum`. Without a `survey`, ageing was at random."""
    each = fish.groupby("stratum")[["year", "limit"]].first()
    parts = [each["limit"][each["limit"] > 0].to_numpy()]
    if survey:
        parts.append(survey.classes.inner_edges)
    if gear.shape != "none":
        low, high = np.log([fish["length"].min() / 2, fish["length"].max() * 1.5])
        parts += [np.exp(np.arange(low, high, np.log(GEAR_STEP))), [gear.l50 or gear.mode]]
    edges = np.unique(np.concatenate(parts))
    outer = np.concatenate([edges[:1] * 0.99, edges, edges[-1:] * 1.01]) if len(edges) else np.ones(2)
    middles = (outer[1:] + outer[:-1]) / 2
    chance = np.maximum(gear_curve(gear, middles), LEAST_CHANCE)[:, None] * (
        middles[:, None] > each["limit"].to_numpy()
    )
    if survey:
        by_year = {
            year: survey.chance(year, sex)[survey.classes.of(middles)] for year in each["year"].unique()
        }
        chance = chance * np.column_stack([by_year[year] for year in each["year"]])
    return Selection(edges, chance)
