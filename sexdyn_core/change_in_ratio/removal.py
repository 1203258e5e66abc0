"""Abundance from the shift in the ratio that a known harvest causes (Kelker's estimator)."""

import math

import numpy as np

from sexdyn_core import text
from sexdyn_core.change_in_ratio import counts
from sexdyn_core.change_in_ratio.settings import Settings
from sexdyn_core.data.dataset import Dataset
from sexdyn_core.data.tally import require
from sexdyn_core.errors import InputError
from sexdyn_core.proportions import Z95
from sexdyn_core.result import Estimate, Result

STAGES = ["before", "harvest", "after"]
ASSUMPTIONS = (
    (
        "Only the harvest changes the stock between the surveys.",
        "Recruits dilute the shift, and abundance comes out too high.",
    ),
    ("The surveys see both sexes equally well.", "Abundance can be off either way."),
    ("The harvest is known in full.", "Unreported catch of the fished sex makes abundance too low."),
    ("Each animal is sampled independently.", "Schooling by sex makes the interval too narrow."),
)


def abundance(
    p1: float, p2: float, male_harvest: float, harvest: float, n1: float, n2: float
) -> tuple[float, float]:
    """N before the harvest and its standard error, from the male shares p of two surveys of n animals."""
    before = (male_harvest - p2 * harvest) / (p1 - p2)
    variance = before**2 * p1 * (1 - p1) / n1 + (before - harvest) ** 2 * p2 * (1 - p2) / n2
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
    v1, v2 = p1 * (1 - p1) / n1, p2 * (1 - p2) / n2

    before = lower = upper = error = math.nan
    shift = f"the male share went from {p1:.1%} to {p2:.1%}"
    if abs(p1 - p2) <= Z95 * math.sqrt(v1 + v2):
        finding = (
            f"Abundance cannot be estimated: {shift}, which is within sampling error. "
            "It takes larger surveys or a more one-sided harvest."
        )
    elif (found := abundance(p1, p2, male_harvest, harvest, n1, n2))[0] <= harvest:
        finding = (
            f"Abundance cannot be estimated: {shift}, which implies fewer animals than were harvested. "
            "Check the harvest and the order of the surveys."
        )
    else:
        before, error = found
        lower, upper = max(before - Z95 * error, harvest), before + Z95 * error
        finding = (
            f"There were about {before:,.0f} animals before the harvest (95% interval {lower:,.0f} to "
            f"{upper:,.0f}) and {before - harvest:,.0f} after it."
        )
        if error > 0.15 * before:
            # The N for which N p1 − (N − harvest) p2 = male harvest is not rejected.
            shift_squared, known = (p1 - p2) ** 2, Z95**2 * v2 * harvest
            low, high = sorted(
                np.roots(
                    [
                        shift_squared - Z95**2 * (v1 + v2),
                        2 * (known - shift_squared * before),
                        shift_squared * before**2 - known * harvest,
                    ]
                ).real
            )
            warnings.append(
                "With so small a shift the true uncertainty leans upward. Fieller's interval, which "
                "allows for "
                f"that, runs from {max(low, harvest):,.0f} to {high:,.0f} animals before the harvest."
            )
    estimates = {
        "abundance_before": Estimate(before, lower, upper, "Abundance before the harvest", "animals"),
        "abundance_after": Estimate(
            before - harvest, lower - harvest, upper - harvest, "Abundance after the harvest", "animals"
        ),
        "abundance_se": Estimate(error, label="Standard error of either", unit="animals"),
    }
    tables = {"by_stage": table, "assumptions": counts.assumptions(*ASSUMPTIONS)}
    return Result("change-in-ratio", settings, finding, estimates, tables, warnings)
