"""How far the advice moves when each uncertain input does."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core.biology import Array
from sexdyn_core.per_recruit import limits, model, schedules
from sexdyn_core.per_recruit.inputs import Inputs, Rules
from sexdyn_core.per_recruit.present_f import Present
from sexdyn_core.per_recruit.sources import Source

# M, F and the age at sex change are moved by this share of themselves, and release deaths by this much.
STEP = 0.2
INPUTS = ("M", "Present F", "Age at sex change", "Release deaths")


def table(source: Source, present: Present | None) -> pd.DataFrame:
    """Two rows for each input. It gives the weaker sex's target F and, with a present F, its SPR and the safe limit."""
    settings, rules = source.settings, Rules.of(source.settings)
    steps = np.kron(np.eye(len(INPUTS)), [-STEP, STEP])
    m, f, change = 1 + steps[:3]
    deaths = np.clip(settings.release_mortality + steps[3], 0, 1)
    growth = {
        name: value * change if name == "age_at_sex_change" else value
        for name, value in source.growth.items()
    }
    inputs = Inputs.of(settings, growth, m)
    inputs = replace(inputs, fishery=replace(inputs.fishery, release_mortality=deaths))
    schedule = schedules.from_growth(inputs)
    points = model.reference_points(schedule, rules, settings.spr_target)
    found: dict[str, Array] = {
        "input": np.repeat(INPUTS, 2),
        "change": np.where(steps[3] == 0, steps.sum(axis=0), deaths - settings.release_mortality),
        "target_f": np.fmin(points["f_spr_female"], points["f_spr_male"]),
    }
    if present:
        rate = f * (source.f_from_z(inputs) if source.from_ages else present.f)
        found["spr"] = model.Population(schedule, rules).weaker_spr(np.minimum(rate, model.F_SEARCH[-1]))
        safe = limits.lowest_safe(inputs, rules, settings.spr_target, rate)
        found["safe_size_limit"] = np.where(np.isfinite(safe), safe, np.nan)
    applies = [True, present is not None, settings.sex_change != "none", True]
    return pd.DataFrame(found)[np.repeat(applies, 2)].reset_index(drop=True)
