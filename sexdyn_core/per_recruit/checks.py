"""Whether the size limit and the ages that are followed suit these fish."""

from collections.abc import Mapping

import numpy as np

from sexdyn_core import text
from sexdyn_core.per_recruit import limits, model, schedules
from sexdyn_core.per_recruit.inputs import Rules
from sexdyn_core.per_recruit.sources import Source
from sexdyn_core.result import Check, Estimate

# The share of a sex's unfished biomass that may lie beyond the oldest age.
MOST_CUT_OFF = 0.03
# The M from which a life is too quick for yearly steps, and that from which its first year matters much.
VERY_FAST, FAST = 1.0, 0.6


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
    # Gag's ages are the source's own rule.
    if source.checks:
        found.append(_yearly_steps(source))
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


def _yearly_steps(source: Source) -> Check:
    inputs = source.inputs
    m = schedules.adult_means(inputs).max()
    is_fished_early = any(
        0.85 * life.curve.length(np.ones(1)).item() > inputs.fishery.size_limit > 0
        for life in inputs.histories
    )
    return Check(
        "yearly_steps",
        "Yearly steps from age 1 suit these fish",
        m < VERY_FAST and not (is_fished_early and m >= FAST),
        "These fish live too fast for a model that starts at age 1 and goes by years, so it understates fishing.",
        "Use a model with shorter steps.",
        "unsupported" if is_fished_early and m >= VERY_FAST else "caution",
    )


def below_collapse(found: Mapping[str, Estimate]) -> list[Check]:
    if "current_f" not in found or (collapse := found.get("f_collapse", Estimate(None)).value) is None:
        return []
    return [
        Check(
            "below_collapse",
            "The stock can replace itself at the present F",
            (found["current_f"].value or 0) < collapse,
            f"With this steepness the stock collapses above an F of {text.number(collapse, 2)}, whatever the target.",
            "Raise the SPR target, or lower F.",
        )
    ]
