"""The door from settings, with none left empty, to the records of the population model."""

from collections.abc import Mapping

import numpy as np

from sexdyn_core.growth import naming
from sexdyn_core.population.life_history import Kind, LifeHistory, Spawning
from sexdyn_core.population.natural_mortality import NaturalMortality, Shape
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.types import SEXES, Sex, Value, as_column
from sexdyn_core.settings import settled, split_multiple
from sexdyn_core.species.settings import Settings


def life_history(settings: Settings, growth: Mapping[str, Value], is_gag: bool = False) -> LifeHistory:
    """`growth` has the parameters of growth and the ogives by name: one number each, or one for each draw."""
    columns = {name: as_column(value) for name, value in growth.items()}

    def kind(sex: Sex, share: float) -> Kind:
        own = sex if settings.sex_change == "none" else ""
        found = naming.kind_from(settled(settings.model), naming.of_sex(columns, own))
        changes = None if own else found.sex_change
        return found._replace(sex=sex, share=share, sex_change=changes, mortality=_m(settings, own, is_gag))

    recruit_as: dict[str, tuple[Sex, ...]] = {
        "female-first": ("female",),
        "male-first": ("male",),
        "none": SEXES,
    }
    sexes = recruit_as[settings.sex_change]
    return LifeHistory(
        kinds=tuple(kind(sex, 1 / len(sexes)) for sex in sexes),
        ages=np.arange(1.0, settled(settings.max_age) + 1),
        weight_a=settled(settings.weight_a),
        weight_b=settled(settings.weight_b),
        spawning=spawning(settings),
        plus_group=settings.plus_group,
        last_growth_age=settings.last_growth_age or np.inf,
        min_age_at_sex_change=settings.min_age_at_sex_change,
        female_exponent=settings.female_exponent,
        male_exponent=settings.male_exponent,
        knife_edge=settings.conventions == "published",
    )


def _m(settings: Settings, sex: str, is_gag: bool) -> NaturalMortality:
    own = {"female": settings.female.m, "male": settings.male.m}.get(sex)
    m, is_of_k = split_multiple(own or settled(settings.m), "k")
    shape: Shape = "constant" if settings.m_shape == "constant" else "lorenzen"
    # Only Gag keeps the source's step at sex change. For other fish it would say that a change of sex saves lives.
    if is_gag and settings.m_shape == "lorenzen":
        shape = "lorenzen-by-sex"
    return NaturalMortality(m, "times-k" if is_of_k else settings.m_basis or "at-linf", shape)


def spawning(settings: Settings) -> Spawning:
    return Spawning(
        settings.spawning_time,
        settings.male_weight,
        settings.steepness,
        settings.fertilisation_steepness or 1.0,
    )


def rule(settings: Settings) -> Rule:
    """The present one, without its F."""
    return Rule(
        size_limit=settings.size_limit or 0.0,
        upper_size_limit=settings.upper_size_limit,
        capture_length=settings.capture_length or 0.0,
        release_mortality=settings.release_mortality,
        spread="published" if settings.conventions == "published" else settings.vulnerability or "normal",
        catch_equation=settings.catch_equation,
    )
