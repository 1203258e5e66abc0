"""Whether a sample shows that its fish change sex.

Separate sexes can look much the same: the sex that grows larger fills the long classes, and the one that lives
longer fills the old ones. So only gonads caught in the change, or a reversal of the majority with age, count.
Lengths alone can raise the suspicion, which the user must then settle.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.data import Dataset, remembered
from sexdyn_core.fitting.intervals import wilson
from sexdyn_core.fitting.ogives import yes_and_no
from sexdyn_core.population.types import SexChange
from sexdyn_core.result import Check
from sexdyn_core.settings import setting

SEX_CHANGE = {"female-first": "Female first", "male-first": "Male first", "none": "Separate sexes"}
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
# Either sex's share of the smallest fish that is far from half.
LOPSIDED = 0.63
# With fewer sexed fish aged than this, the lengths are asked too.
FEW_AGED = 100


@dataclass(frozen=True)
class Evidence:
    """`direction` is the one that is shown or suspected; it is "none" too where only transitional fish show."""

    strength: Literal["shown", "suspected", "none"]
    direction: SexChange
    reason: str


@remembered
def evidence(data: Dataset) -> Evidence:
    table = data.table[data.table["count"] > 0]
    changing = table["count"][table["transitional"]].sum()
    sexed = table[table["sex"].isin(("female", "male"))]
    sexed = sexed.assign(male=1.0 * (sexed["sex"] == "male"))
    is_seen = changing >= max(FEWEST_TRANSITIONAL, LEAST_TRANSITIONAL_SHARE * sexed["count"].sum())
    seen = f"{changing:,.0f} fish are transitional."

    found = [_along(sexed, by, seen if is_seen else "") for by in _worth_asking(sexed)]
    if not found:
        return Evidence("shown", "none", seen) if is_seen else Evidence("none", "none", _lacking(sexed))
    return next((one for one in found if one.direction != "none"), found[0])


def _worth_asking(sexed: pd.DataFrame) -> list[str]:
    both = [name for name in ("age", "length") if _has_both_sexes(sexed, name)]
    return both[:1] if "age" in both and sexed["count"][sexed["age"].notna()].sum() >= FEW_AGED else both


def _along(sexed: pd.DataFrame, by: str, seen: str) -> Evidence:
    """From the sexes by age or by length. `seen` tells of the transitional fish, if there are enough."""
    x, males, females = yes_and_no(sexed, by, "male")
    trend = _trend(x, males, females)
    direction: SexChange = "female-first" if trend > 0 else "male-first"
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
    if seen:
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
    if by == "length" and abs(trend) > SURE and _start_unequal(females, males):
        return Evidence("suspected", direction, reason)
    return Evidence("none", "none", reason)


def _start_unequal(females: Array, males: Array) -> bool:
    """Whether even the smallest fish are far from half and half, as separate sexes seldom are."""
    own, fish = _end(females, males, ENDS[0])
    common, rare = (females, males) if 2 * own > fish else (males, females)
    is_clear = wilson(max(own, fish - own), fish)[0] > 0.5
    # Separate sexes that part soon after the gear first takes them are still equal at the very start.
    start_equal = any(wilson(*_end(common, rare, share))[1] < LOPSIDED for share in ENDS)
    return bool(max(own, fish - own) >= LOPSIDED * fish and is_clear and not start_equal)


def _second_over_first(sexed: pd.DataFrame, direction: SexChange) -> float:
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


def asked(**details: Any) -> Any:
    """The setting `sex_change` of a method that is only for separate sexes."""
    return setting(
        None,
        "Sex change",
        "This method is for separate sexes. Males that grow larger look just like females that turn male.",
        options=SEX_CHANGE,
        **details,
    )


def separate_sexes(data: Dataset, told: str | None) -> Check:
    """For a method that would mistake sex change for a difference in growth or mortality.

    What the user has `told` settles a suspicion, but does not overrule fish that show the change.
    """
    found = evidence(data)
    do_change = found.strength == "shown" or told not in (None, "none")
    is_open = found.strength == "suspected" and told is None
    grounds = found.reason if is_open or found.strength == "shown" else "You said that they do."
    return Check(
        "separate_sexes",
        "The fish do not seem to change sex",
        not (do_change or is_open),
        f"These fish {'change' if do_change else 'may change'} sex, which this method would mistake for a "
        "difference between the sexes.",
        f"{grounds}{' Say whether they do.' * is_open} For fish that change sex, fit growth instead.",
        "unsupported" if do_change else "caution",
        leads=True,
    )
