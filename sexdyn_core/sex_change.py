"""Whether a sample shows that its fish change sex.

Separate sexes can look much the same: the sex that grows larger fills the long classes, and the one that lives
longer fills the old ones. So only gonads caught in the change, or a reversal of the majority with age, count.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from sexdyn_core.biology import Array
from sexdyn_core.data import Dataset, remembered
from sexdyn_core.fitting.intervals import wilson
from sexdyn_core.fitting.ogives import yes_and_no
from sexdyn_core.result import Check

Direction = Literal["female-first", "male-first", "none"]
FEWEST_TRANSITIONAL, LEAST_TRANSITIONAL_SHARE = 3, 0.005
# The shares of the sample that are tried as its young end and its old end. Hard fishing leaves few old fish.
ENDS = (0.15, 0.05, 0.02)
OLD_ENDS = (*ENDS, 0.01, 0.004)
# In standard errors: for a trend, and for the share at an end.
TREND, SURE = 3.3, 2.33
# The first sex's least share of the young, where the old are mostly the second sex and where they are not.
DOMINANT, NEARLY_ALL = 0.67, 0.85
# The second sex's length over the first's at one age, below which they are not the same fish.
MUCH_SHORTER = 0.9


@dataclass(frozen=True)
class Evidence:
    """`direction` is the one that is shown or suspected; it is "none" too where only transitional fish show."""

    strength: Literal["shown", "suspected", "none"]
    direction: Direction
    reason: str


@remembered
def evidence(data: Dataset) -> Evidence:
    table = data.table[data.table["count"] > 0]
    changing = table["count"][table["transitional"]].sum()
    sexed = table[table["sex"].isin(("female", "male"))]
    sexed = sexed.assign(male=1.0 * (sexed["sex"] == "male"))
    is_seen = changing >= max(FEWEST_TRANSITIONAL, LEAST_TRANSITIONAL_SHARE * sexed["count"].sum())
    seen = f"{changing:,.0f} fish are transitional."

    by = next((name for name in ("age", "length") if _has_both_sexes(sexed, name)), None)
    if by is None:
        return Evidence("shown", "none", seen) if is_seen else Evidence("none", "none", _lacking(sexed))
    x, males, females = yes_and_no(sexed, by, "male")
    trend = _trend(x, males, females)
    direction: Direction = "female-first" if trend > 0 else "male-first"
    first, second = (females, males) if trend > 0 else (males, females)
    # A sex that is smaller from birth fills the very shortest classes, so by length the whole short end must count.
    young = _least_share(first, second, ENDS if by == "age" else ENDS[:1])
    old = _least_share(second[::-1], first[::-1], OLD_ENDS)
    ends = ("youngest", "oldest") if by == "age" else ("smallest", "largest")
    shares = _end(females, males, ENDS[0]), _end(females[::-1], males[::-1], ENDS[0])
    reason = (
        f"Females are {np.divide(*shares[0]):.0%} of the {ends[0]} fish and {np.divide(*shares[1]):.0%} of the "
        f"{ends[1]}."
    )
    if is_seen:
        return Evidence("shown", direction if abs(trend) > SURE else "none", f"{seen} {reason}")
    if abs(trend) > TREND and young > DOMINANT and old > 0.5:
        if by == "age" and _second_over_first(sexed, direction) < MUCH_SHORTER:
            why = (
                "But the older sex is much shorter for its age, so gear that favours one size could do that."
            )
            return Evidence("suspected", direction, f"{reason} {why}")
        return Evidence("shown" if by == "age" else "suspected", direction, reason)
    if abs(trend) > TREND and young > NEARLY_ALL:
        return Evidence("suspected", direction, reason)
    return Evidence("none", "none", reason)


def _second_over_first(sexed: pd.DataFrame, direction: Direction) -> float:
    """The ratio of the sexes' lengths at the same age. A fish that changes sex does not shrink."""
    if "length" not in sexed:
        return 1.0
    fish = sexed.dropna(subset=["age", "length"])
    sums = fish.assign(total=fish["count"] * fish["length"], age=fish["age"].round())
    sums = sums.pivot_table(["total", "count"], "age", "male", "sum").dropna()
    if sums.empty or sums.shape[1] < 4:
        return 1.0
    means, weights = sums["total"] / sums["count"], 1 / (1 / sums["count"]).sum(axis=1)
    males_over_females = float(np.average(means[1.0] / means[0.0], weights=weights))
    return males_over_females if direction == "female-first" else 1 / males_over_females


def _has_both_sexes(sexed: pd.DataFrame, by: str) -> bool:
    known = sexed.dropna(subset=by) if by in sexed else sexed.iloc[:0]
    return known["male"].nunique() == 2 and known[by].nunique() > 1


def _lacking(sexed: pd.DataFrame) -> str:
    if sexed["male"].nunique() < 2:
        return "The file does not hold both sexes."
    return "The sexes cannot be compared by age or length."


def _trend(x: Array, males: Array, females: Array) -> float:
    """The score test of a logistic trend in the share of males, in standard errors."""
    fish = males + females
    share, centred = males.sum() / fish.sum(), x - np.average(x, weights=fish)
    return float(males @ centred / np.sqrt(share * (1 - share) * (fish @ centred**2)))


def _end(own: Array, other: Array, share: float) -> tuple[float, float]:
    """One sex's number, and that of all fish, in the first classes that hold this share of the sample."""
    fish = np.cumsum(own + other)
    last = min(int(np.searchsorted(fish, share * fish[-1])), len(fish) - 1)
    return float(own[: last + 1].sum()), float(fish[last])


def _least_share(own: Array, other: Array, ends: tuple[float, ...]) -> float:
    """The share of the first classes that one sex surely has."""
    return max(float(wilson(*_end(own, other, share), z=SURE)[0]) for share in ends)


def separate_sexes(data: Dataset) -> Check:
    """For a method that would mistake sex change for a difference in growth or mortality."""
    found = evidence(data)
    is_shown = found.strength == "shown"
    return Check(
        "separate_sexes",
        "The fish do not seem to change sex",
        found.strength == "none",
        f"These fish {'change' if is_shown else 'may change'} sex, which this method would mistake for a "
        "difference between the sexes.",
        f"{found.reason} For fish that change sex, fit growth and then yield per recruit.",
        "unsupported" if is_shown else "caution",
    )
