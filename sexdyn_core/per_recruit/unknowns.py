"""Advice that holds without knowing M or F: the M at which the answer turns, and the limit that suits any F."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from sexdyn_core import text
from sexdyn_core.fitting.intervals import of_draws
from sexdyn_core.per_recruit.decision import Fishery
from sexdyn_core.per_recruit.present_f import Present
from sexdyn_core.population import equilibrium, reference_points
from sexdyn_core.population.life_history import Kind, LifeHistory
from sexdyn_core.population.natural_mortality import OLDEST
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats
from sexdyn_core.result import Estimate
from sexdyn_core.settings import settled
from sexdyn_core.species import Species

# M is sought from this many times less than the one in use to as many times more.
REACH = 10.0


def _weaker_spr(stock: Schedules) -> Floats:
    return equilibrium.spawning_potential(stock).weaker


def m_at_target(
    species: Species[Any], present: Present, weaker: Callable[[Schedules], Floats] = _weaker_spr
) -> dict[str, Estimate]:
    """The M above which the weaker sex is at its target. A higher M also leaves less of the catch curve's Z to F."""
    # With a lower M the fish live longer, unless the user has said how long.
    ages = np.arange(1.0, OLDEST + 1) if "max_age" in species.suggestions else species.life.ages

    def gap(log_factor: float) -> float:
        life = replace(_with_m(species.life, np.exp(log_factor)), ages=ages)
        f = np.minimum(present.under(life, species.rule), reference_points.HIGHEST_F)
        left = weaker(Schedules.of(life, replace(species.rule, f=f)))
        return float(np.nan_to_num(left.item()) - species.settings.spr_target)

    value, ends = None, np.log([1 / REACH, REACH])
    if gap(ends[0]) < 0 < gap(ends[1]):
        value = np.exp(brentq(gap, ends[0], ends[1], xtol=1e-3)) * np.mean(
            list(map(_rate, species.life.kinds))
        )
    return {
        "m_at_target": Estimate(value, label="M at which the weaker sex is at the target", unit="per year")
    }


def _rate(kind: Kind) -> float:
    m = settled(kind.mortality)
    return m.m * (np.ravel(kind.curve.k)[0] if m.basis == "times-k" else 1)


def _with_m(life: LifeHistory, factor: float) -> LifeHistory:
    def changed(kind: Kind) -> Kind:
        m = settled(kind.mortality)
        return kind._replace(mortality=m._replace(m=m.m * factor))

    return replace(life, kinds=tuple(map(changed, life.kinds)))


def turning_point(found: Mapping[str, Estimate], prefix: str = "spr_current_", when: str = "") -> str:
    """A sentence, after a space; or nothing."""
    m = found.get("m_at_target", Estimate(None)).value
    female, male = (found[prefix + sex].value or np.inf for sex in ("female", "male"))
    who = "both sexes" if np.isclose(female, male, atol=1e-4) else "females" if female < male else "males"
    who = f"{when}{who}".capitalize()
    return f" {who} are above the target only if M is over {text.number(m, 2)}." if m else ""


def any_f_limit(fishery: Fishery) -> Estimate:
    """Any F is the highest that is ever tried, which takes all but a trace of the legal fish in a year."""
    value = fishery.lowest_safe_limit(reference_points.HIGHEST_F)
    draws = fishery.drawn_safe_limits(reference_points.HIGHEST_F) if np.isfinite(value) else None
    return Estimate(value, *of_draws(draws), "Size limit that is safe at any F", fishery.length_unit)
