"""Starting values from the user's own fish, since another species must not inherit hake's."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from sexdyn_core.at_length.model import CLASSES
from sexdyn_core.at_length_fit.observed import in_cm
from sexdyn_core.at_length_fit.settings import Settings
from sexdyn_core.data import Dataset, remembered
from sexdyn_core.fitting import ogives
from sexdyn_core.population.curves import von_bertalanffy
from sexdyn_core.population.natural_mortality import jensen
from sexdyn_core.result import Suggestions, acceptable


def from_lengths_alone(data: Dataset, given: Mapping[str, Any]) -> Suggestions:
    """Placeholders that only keep the sliders in scale, for a fit that leaves these settings open."""
    return suggest(data, given, with_ages=False)


def maturity(data: Dataset) -> dict[str, float]:
    """Each sex's length at maturity, where the readings give one."""
    return _from_lengths(data)[3]


def suggest(data: Dataset, given: Mapping[str, Any], with_ages: bool = True) -> Suggestions:
    """A value and its grounds for each setting of the species that is not `given`."""
    found: Suggestions = {}

    def offer(name: str, value: float, reason: str) -> Any:
        if name in given:
            return given[name]
        found.update(acceptable(Settings, {name: (float(f"{value:.3g}"), reason)}))
        return found[name][0]

    longest, half_selected, shortest_sexed, matures_at = _from_lengths(data)
    linf = offer("juvenile.linf", 1.1 * longest, "A tenth above the longest fish.")
    rate = _growth_rate(data, linf) if with_ages and "juvenile.k" not in given else None
    k = offer(
        "juvenile.k",
        rate or 0.2,
        "Fitted to the aged fish." if rate else "A placeholder: lengths give rates only relative to k.",
    )
    m = offer("juvenile.m", jensen(k), "1.5 times k, a common rule.")
    for sex in ("female", "male"):
        if sex in matures_at:
            offer(f"{sex}.lmat", matures_at[sex], "From the maturity readings.")
        else:
            offer(f"{sex}.lmat", 0.5 * linf, "A placeholder: half of L∞.")
        for name, value in (("linf", linf), ("k", k), ("m", m)):
            offer(f"{sex}.{name}", value, "As juveniles.")
    offer("f", m, "A placeholder: equal to M.")
    offer("selectivity.l50", half_selected, "Half way from the shortest fish to the commonest.")
    offer("selectivity.slope", min(26 / linf, 100), "A placeholder, scaled to L∞.")
    offer(
        "max_step", min(60, max(15, round(2.85 * -CLASSES * math.expm1(-k / 4)))), "About three mean steps."
    )
    offer("weight_exponent", 3, "The cube law.")
    offer("min_length", shortest_sexed, "From here on, most fish were sexed.")
    return found


@remembered
def _from_lengths(data: Dataset) -> tuple[float, float, float, dict[str, float]]:
    fish = data.table.assign(length=in_cm(data)).dropna(subset="length")
    fish = fish[fish["count"] > 0]
    # Not the very longest, which in a large file may be a slip of the pen.
    shortest, longest = np.quantile(
        fish["length"], [0.005, 0.9995], weights=fish["count"], method="inverted_cdf"
    )
    frequency, edges = np.histogram(fish["length"], 15, weights=fish["count"])
    commonest = edges[frequency.argmax() : frequency.argmax() + 2].mean()
    # The cut that best parts the unsexed small fish from the sexed.
    balance = (
        fish["count"]
        .where(fish["sex"].isin(("female", "male")), -fish["count"])
        .groupby(fish["length"])
        .sum()
    )
    below = balance.cumsum().shift(fill_value=0)
    cut = below.idxmin() if below.min() < 0 and below.idxmin() < commonest else 0
    maturity = {
        sex: length for sex in ("female", "male") if (length := _length_at_maturity(fish[fish["sex"] == sex]))
    }
    return float(longest), float((shortest + commonest) / 2), float(cut), maturity


def _length_at_maturity(fish: pd.DataFrame) -> float | None:
    if "mature" not in fish:
        return None
    lengths, mature, immature = ogives.yes_and_no(fish, "length", "mature")
    found = ogives.fit(lengths, mature, immature) if min(mature.sum(), immature.sum()) >= 10 else None
    return found.half if found and lengths.min() < found.half < lengths.max() else None


@remembered
def _growth_rate(data: Dataset, linf: float) -> float | None:
    if not data.has("age"):
        return None
    aged = data.table.assign(length=in_cm(data)).dropna(subset=["length", "age"])
    means = aged.groupby(aged["age"].round())["length"].agg(["mean", "size"])
    if len(means) < 3 or len(aged) < 30:
        return None
    age, length, weight = means.index.to_numpy(), means["mean"].to_numpy(), np.sqrt(means["size"].to_numpy())
    fit = least_squares(
        lambda p: weight * (von_bertalanffy(age, linf, p[0], p[1]) - length),
        [0.2, -0.5],
        bounds=([0.01, -3], [2, 1]),
    )
    return float(fit.x[0])
