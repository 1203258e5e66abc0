"""Whether the ages that are followed hold the whole of a fish's life."""

from dataclasses import replace
from typing import Any

import numpy as np

from sexdyn_core.population import equilibrium
from sexdyn_core.population.life_history import Spawning
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.result import Check
from sexdyn_core.species.building import Species

# The share of a sex's unfished biomass that may lie beyond the oldest age, and that a plus group may miss.
MOST_CUT_OFF, MOST_LUMPED = 0.03, 0.1


def whole_life(species: Species[Any], stock: Schedules) -> Check:
    life, last = species.life, stock.ages[-1]
    whole = stock
    # Fish in a plus group neither grow nor change sex any more, though the sample shows older ones that do.
    if life.plus_group and species.fit and species.fit.sample.oldest_age > last:
        whole = Schedules.of(
            replace(life, ages=np.arange(1.0, species.fit.sample.oldest_age + 1)), species.rule
        )
    followed = equilibrium.unfished_biomass(replace(stock, spawning=Spawning()))
    lived = equilibrium.unfished_biomass(replace(whole, plus_group=True, spawning=Spawning()))
    lost = np.nanmax([0, *(1 - followed.female / lived.female), *(1 - followed.male / lived.male)])
    return Check(
        "whole_life",
        "The fish are followed through their whole life",
        lost <= (MOST_LUMPED if life.plus_group else MOST_CUT_OFF),
        f"Stopping at age {last:g} leaves out at least {lost:.0%} of a sex's unfished biomass, so fishing seems "
        "safer than it is.",
        "Empty the last age followed.",
        leads=bool(lost > 3 * MOST_LUMPED),
    )
