"""How far the advice moves when each uncertain input does, and under other assumptions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core.per_recruit import decision
from sexdyn_core.per_recruit.present_f import Present
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.population import equilibrium, reference_points
from sexdyn_core.population.growth import Triphasic
from sexdyn_core.population.life_history import Kind, LifeHistory
from sexdyn_core.population.natural_mortality import NaturalMortality, Shape
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats, Value, as_column
from sexdyn_core.settings import settled
from sexdyn_core.species import Species, otherwise
from sexdyn_core.species.otherwise import Case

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


def other_assumptions(species: Species[Settings], present: Present) -> pd.DataFrame:
    life, rule = species.life, species.rule
    lives = {otherwise.AS_USED: life, **_other_shape_of_m(life), **_plain_growth(species)}
    cases = [_case(words, own, rule, present, species.settings) for words, own in lives.items()]
    cases.insert(1, _release_case(life, rule, present, species.settings))
    return otherwise.table(cases, species.settings.spr_target)


def _release_case(life: LifeHistory, rule: Rule, present: Present, settings: Settings) -> Case:
    words, share = otherwise.other_release_deaths(settings.release_mortality)
    return _case(words, life, replace(rule, release_mortality=share), present, settings)


def _case(words: str, life: LifeHistory, rule: Rule, present: Present, settings: Settings) -> Case:
    """An F that came from the ages is found anew, so that the stock still shows the same Z."""
    stock = Schedules.of(life, rule)
    f = np.minimum(present.under(life, rule), reference_points.HIGHEST_F)
    return case_of(words, stock, f, decision.highest_limit(life, rule), settings.spr_target)


def case_of(words: str, stock: Schedules, f: Value, highest: Floats, target: float) -> Case:
    limit = reference_points.lowest_safe_limit(stock, target, f, highest)
    return Case(words, equilibrium.spawning_potential(stock, f).weaker.item(), limit.item())


def _other_shape_of_m(life: LifeHistory) -> dict[str, LifeHistory]:
    """With the same mean M of the adults."""
    is_constant = all(settled(kind.mortality).shape == "constant" for kind in life.kinds)
    shape: Shape = "lorenzen" if is_constant else "constant"
    kinds = tuple(
        kind._replace(mortality=NaturalMortality(life.adult_m(kind).item(), shape=shape))
        for kind in life.kinds
    )
    return {"M falls with length" if is_constant else "M is the same at all ages": replace(life, kinds=kinds)}


def _plain_growth(species: Species[Settings]) -> dict[str, LifeHistory]:
    fit, life = species.fit, species.life
    if fit is None or fit.sample.model == "von-bertalanffy" or not fit.plain:
        return {}
    plain = [fit.plain.get(kind.sex) or fit.plain.get("") for kind in life.kinds]
    if None in plain:
        return {}
    kinds = tuple(
        kind._replace(
            curve=settled(own).curve,
            mortality=NaturalMortality(life.adult_m(kind).item(), shape=settled(kind.mortality).shape),
        )
        for kind, own in zip(life.kinds, plain, strict=True)
    )
    return {"growth is von Bertalanffy's": replace(life, kinds=kinds)}


def _changing_later(kind: Kind, times: Floats) -> Kind:
    if isinstance(kind.curve, Triphasic):
        kind = kind._replace(
            curve=kind.curve._replace(age_at_sex_change=kind.curve.age_at_sex_change * times)
        )
    return kind._replace(
        sex_change=kind.sex_change and kind.sex_change._replace(half=kind.sex_change.half * times)
    )
