"""Whether the size limit and the ages that are followed suit these fish."""

from collections.abc import Mapping

import numpy as np

from sexdyn_core import text
from sexdyn_core.per_recruit.settings import Own
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.result import Check, Estimate
from sexdyn_core.species import Species
from sexdyn_core.species.lifespan import whole_life

# The M from which a life is too quick for yearly steps, and that from which its first year matters much.
VERY_FAST, FAST = 1.0, 0.6


def limit_below_linf(species: Species[Own]) -> Check:
    return Check(
        "size_limit_below_linf",
        "The size limit is below the length that the fish grow to",
        (species.settings.size_limit or 0) <= species.life.asymptote.item(),
        "The size limit is above the length that these fish grow to, so hardly any could be landed.",
        f"Check its unit: their lengths are in {species.length_unit or 'the unit of the file'}.",
        "unsupported",
    )


def of_ages(species: Species[Own], stock: Schedules) -> list[Check]:
    longest = species.life.longest
    found = [
        Check(
            "size_limit_in_reach",
            "Fish grow past the size limit",
            (species.settings.size_limit or 0) <= longest,
            f"The size limit is above the mean length of even the oldest fish ({text.number(longest)} "
            f"{species.length_unit or 'in the unit of the file'}), so few can be landed.",
            "Check its unit.",
        )
    ]
    # Gag's ages are the source's own rule.
    if species.fit:
        found += [_yearly_steps(species), whole_life(species, stock)]
    return found


def _yearly_steps(species: Species[Own]) -> Check:
    life, limit = species.life, species.settings.size_limit or 0
    m = max(life.adult_m(kind).item() for kind in life.kinds)
    is_fished_early = any(0.85 * kind.curve.length(np.ones(1)).item() > limit > 0 for kind in life.kinds)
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
    at_target = [f for sex in ("female", "male") if (f := found.get(f"f_spr_{sex}", Estimate(None)).value)]
    return [
        Check(
            "below_collapse",
            "The stock can replace itself at the present F",
            (found["current_f"].value or 0) < collapse,
            f"With this steepness the stock collapses above an F of {text.number(collapse, 2)}, whatever the target.",
            "Raise the SPR target, or lower F.",
        ),
        Check(
            "target_bearable",
            "The stock could replace itself at the target",
            not at_target or min(at_target) < collapse,
            "With this steepness the stock would collapse before it fell to the target SPR, so that target is no "
            "safeguard.",
            "Raise the SPR target.",
        ),
    ]
