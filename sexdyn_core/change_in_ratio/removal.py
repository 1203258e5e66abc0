"""Abundance from the shift in the ratio that a known harvest causes (Kelker's estimator)."""

import math

import numpy as np

from sexdyn_core import text
from sexdyn_core.change_in_ratio import counts
from sexdyn_core.change_in_ratio.settings import Settings
from sexdyn_core.data.dataset import Dataset
from sexdyn_core.data.tally import require, tally
from sexdyn_core.errors import InputError
from sexdyn_core.fitting.intervals import student
from sexdyn_core.result import Check, Estimate, Result

STAGES = ["before", "harvest", "after"]
ASSUMPTIONS = (
    (
        "Only the harvest changes the stock between the surveys.",
        "Recruits dilute the shift, and abundance comes out too high.",
    ),
    ("The surveys see both sexes equally well.", "Abundance can be off either way."),
    ("The harvest is known in full.", "Unreported catch of the fished sex makes abundance too low."),
    (
        "Each animal, or each haul if the file names them, is sampled independently.",
        "Schooling by sex makes the interval too narrow.",
    ),
)


def abundance(
    p1: float, p2: float, male_harvest: float, harvest: float, v1: float, v2: float
) -> tuple[float, float]:
    """The animals before the harvest, N = (Rm − p2 R) / (p1 − p2), and its standard error.

    The variance is (N² var p1 + (N − R)² var p2) / (p1 − p2)².

    Args:
        p1, p2: The male share of the surveys before and after.
        male_harvest, harvest: Rm and R, the males and all the animals harvested.
        v1, v2: The variances of p1 and p2.

    Source: Kelker (1940).
    """
    before = (male_harvest - p2 * harvest) / (p1 - p2)
    variance = before**2 * v1 + (before - harvest) ** 2 * v2
    return before, math.sqrt(variance) / abs(p1 - p2)


def estimate(settings: Settings, data: Dataset) -> Result:
    require(data, "sex", "stage")
    table, warnings = counts.ratios(data.table, ["stage"])
    if missing := [stage for stage in STAGES if stage not in set(table["stage"])]:
        raise InputError(
            f"The file has no counts for the stage {text.listed(missing)}. It needs rows for before, "
            "harvest and after.",
            "data",
        )
    table = table.set_index("stage").loc[STAGES].reset_index()
    n1, harvest, n2 = table["females"] + table["males"]
    male_harvest = table["males"][1]
    p1, p2 = table["males"][0] / n1, table["males"][2] / n2
    (v1, df1), (v2, df2) = _variance(data, "before", p1, n1), _variance(data, "after", p2, n2)
    # Satterthwaite's rule. With no hauls it gives the normal's 1.96.
    df = (v1 + v2) ** 2 / (v1**2 / df1 + v2**2 / df2) if math.isfinite(min(df1, df2)) and v1 + v2 else 0
    reach = student(df)

    shift = f"Abundance cannot be estimated: the male share went from {p1:.1%} to {p2:.1%}, which"
    has_moved = abs(p1 - p2) > reach * math.sqrt(v1 + v2)
    before, error = abundance(p1, p2, male_harvest, harvest, v1, v2) if has_moved else (math.nan, math.nan)
    checks = [
        Check(
            "ratio_moved",
            "The harvest moved the ratio",
            has_moved,
            f"{shift} is within sampling error.",
            "It takes larger surveys or a more one-sided harvest.",
            "unsupported",
        ),
        Check(
            "above_harvest",
            "There were more animals than were harvested",
            not before <= harvest,
            f"{shift} implies fewer animals than were harvested.",
            "Check the harvest and the order of the surveys.",
            "unsupported",
        ),
    ]
    if df:
        checks.append(counts.enough_units(int(min(df1, df2)) + 1, "haul"))
        warnings.append("The interval allows for the animals of one haul being alike.")
    lower = upper = math.nan
    if before > harvest:
        lower, upper = max(before - reach * error, harvest), before + reach * error
        low, high = _fieller(before, harvest, p1 - p2, v1, v2, reach)
        if df:
            lower, upper = max(min(lower, low), harvest), max(upper, high)
        checks.append(
            Check(
                "large_shift",
                "The shift is large enough for an even interval",
                error <= 0.15 * before or df > 0,
                "With so small a shift the true uncertainty leans upward.",
                f"Fieller's interval, which allows for that, runs from {max(low, harvest):,.0f} to "
                f"{high:,.0f} animals before the harvest.",
            )
        )
    else:
        before = error = math.nan
    estimates = {
        "abundance_before": Estimate(before, lower, upper, "Abundance before the harvest", "animals"),
        "abundance_after": Estimate(
            before - harvest, lower - harvest, upper - harvest, "Abundance after the harvest", "animals"
        ),
        "abundance_se": Estimate(error, label="Standard error of either", unit="animals"),
    }
    finding = (
        f"There were about {text.with_interval(estimates['abundance_before'], 'animals before the harvest')} and "
        f"{text.value(estimates['abundance_after'])} after it."
    )
    tables = {"by_stage": table, "assumptions": counts.assumptions(*ASSUMPTIONS)}
    return Result("change-in-ratio", settings, finding, estimates, tables, warnings, checks=checks)


def _variance(data: Dataset, stage: str, share: float, animals: float) -> tuple[float, float]:
    """Of a survey's male share, with its degrees of freedom: binomial, or by leaving out each haul if that is more."""
    binomial, fish = share * (1 - share) / animals, data.table[data.table["stage"] == stage]
    if "haul" not in fish or fish["haul"].isna().any():
        return binomial, math.inf
    hauls = tally(fish, ["haul"])[0].query("females + males > 0")
    if len(hauls) < 2:
        return binomial, math.inf
    without = (share * animals - hauls["males"]) / (animals - hauls["females"] - hauls["males"])
    return max(binomial, (len(hauls) - 1) * float(without.var(ddof=0))), len(hauls) - 1


def _fieller(before: float, harvest: float, shift: float, v1: float, v2: float, reach: float) -> list[float]:
    """The limits of the N for which N p1 − (N − harvest) p2 = male harvest is not rejected."""
    known = reach**2 * v2 * harvest
    quadratic = [
        shift**2 - reach**2 * (v1 + v2),
        2 * (known - shift**2 * before),
        shift**2 * before**2 - known * harvest,
    ]
    return sorted(np.roots(quadratic).real)
