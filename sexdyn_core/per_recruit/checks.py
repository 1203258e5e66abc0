"""Whether the size limit and the ages that are followed suit these fish."""

import numpy as np

from sexdyn_core import text
from sexdyn_core.per_recruit import limits, model, schedules
from sexdyn_core.per_recruit.inputs import Rules
from sexdyn_core.per_recruit.sources import Source
from sexdyn_core.result import Check

# The share of a sex's unfished biomass that may lie beyond the oldest age.
MOST_CUT_OFF = 0.03


def limit_below_linf(source: Source) -> Check:
    return Check(
        "size_limit_below_linf",
        "The size limit is below the length that the fish grow to",
        source.inputs.fishery.size_limit <= limits.asymptote(source.inputs).item(),
        "The size limit is above the length that these fish grow to, so hardly any could be landed.",
        f"Check its unit: their lengths are in {source.length_unit or 'the unit of the file'}.",
        "unsupported",
    )


def of_ages(source: Source, schedule: model.Schedule) -> list[Check]:
    inputs, longest = source.inputs, schedules.longest(source.inputs)
    found = [
        Check(
            "size_limit_in_reach",
            "Fish grow past the size limit",
            inputs.fishery.size_limit <= longest,
            f"The size limit is above the mean length of even the oldest fish ({text.number(longest)} "
            f"{source.length_unit or 'in the unit of the file'}), so few can be landed.",
            "Check its unit.",
        )
    ]
    # Gag's oldest age is the source's own rule.
    if source.checks:
        cut, whole = (model.Population(schedule, Rules(plus_group=plus)).unfished for plus in (False, True))
        lost = np.nanmax([0, *(1 - cut[sex].item() / whole[sex].item() for sex in ("female", "male"))])
        found.append(
            Check(
                "whole_life",
                "The fish are followed through their whole life",
                source.settings.plus_group or lost <= MOST_CUT_OFF,
                f"Stopping at age {inputs.ages[-1]:g} leaves out at least {lost:.0%} of a sex's unfished biomass, "
                "so the advised F is too high.",
                "Empty the oldest age, or add a plus group.",
            )
        )
    return found
