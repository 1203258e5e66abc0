"""How far the advice moves when each uncertain input does."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core.per_recruit import decision
from sexdyn_core.per_recruit.present_f import Present
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.population import equilibrium, reference_points
from sexdyn_core.population.growth import Triphasic
from sexdyn_core.population.life_history import Kind
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats, as_column
from sexdyn_core.species import Species

# M, F and the age at sex change are moved by this share of themselves, and release deaths by this much.
STEP = 0.2
INPUTS = ("M", "Present F", "Age at sex change", "Release deaths")


def table(species: Species[Settings], present: Present | None) -> pd.DataFrame:
    """Two rows for each input. It gives the weaker sex's target F and, with a present F, its SPR and the safe limit."""
    settings, steps = species.settings, np.kron(np.eye(len(INPUTS)), [-STEP, STEP])
    m, f, change = 1 + steps[:3]
    deaths = np.clip(settings.release_mortality + steps[3], 0, 1)
    life = species.life.with_m_times(as_column(m))
    life = replace(life, kinds=tuple(_changing_later(kind, as_column(change)) for kind in life.kinds))
    stock = Schedules.of(life, replace(species.rule, release_mortality=deaths))
    found = {
        "input": np.repeat(INPUTS, 2),
        "change": np.where(steps[3] == 0, steps.sum(axis=0), deaths - settings.release_mortality),
        "target_f": reference_points.f_at_spr(stock, settings.spr_target).weaker,
    }
    if present:
        rate = f * present.under(life, stock.rule)
        found["spr"] = equilibrium.spawning_potential(
            stock, np.minimum(rate, reference_points.HIGHEST_F)
        ).weaker
        highest = decision.highest_limit(life, stock.rule)
        safe = reference_points.lowest_safe_limit(stock, settings.spr_target, rate, highest)
        found["safe_size_limit"] = np.where(np.isfinite(safe), safe, np.nan)
    applies = [True, present is not None, settings.sex_change != "none", True]
    return pd.DataFrame(found)[np.repeat(applies, 2)].reset_index(drop=True)


def _changing_later(kind: Kind, times: Floats) -> Kind:
    if isinstance(kind.curve, Triphasic):
        kind = kind._replace(
            curve=kind.curve._replace(age_at_sex_change=kind.curve.age_at_sex_change * times)
        )
    return kind._replace(
        sex_change=kind.sex_change and kind.sex_change._replace(half=kind.sex_change.half * times)
    )
