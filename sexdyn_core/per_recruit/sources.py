"""Fills the empty settings: from Gag's published values, or from a growth fit, which never borrows Gag's."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtri

from sexdyn_core import text
from sexdyn_core.biology import Array
from sexdyn_core.errors import InputError
from sexdyn_core.growth import curves
from sexdyn_core.growth.handover import Handover
from sexdyn_core.mortality.handover import PresentF
from sexdyn_core.mortality.natural import LOG_SD
from sexdyn_core.per_recruit import schedules, suggest
from sexdyn_core.per_recruit.inputs import Inputs
from sexdyn_core.per_recruit.settings import GAG_FISHERY, GAG_RULES, Settings
from sexdyn_core.per_recruit.suggest import Suggestions
from sexdyn_core.result import Check
from sexdyn_core.settings import applies, named, settled, specs, split_multiple

GROWTH = ("h", "t1", "linf", "linf_second", "k", "t0", "cv", *curves.LIFE)
OWN_MATURITY = ("female.age_at_maturity", "male.age_at_maturity")


@dataclass(frozen=True)
class Source:
    settings: Settings
    # The parameters of growth and the ogives, by their result names.
    growth: Mapping[str, float]
    inputs: Inputs
    # The same for each of a fit's draws.
    draws: Inputs | None = None
    length_unit: str = "mm"
    weight_unit: str = "kg"
    suggestions: Suggestions = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    from_ages: PresentF | None = None

    def f_from_z(self, inputs: Inputs, with_draws: bool = False) -> Array:
        """What the catch curve's Z leaves to fishing, under the M of these inputs."""
        known, m = settled(self.from_ages), schedules.adult_means(inputs).mean(axis=0)
        return known.at(np.resize(known.z[1:], len(m)) if with_draws else known.z[0], m)


def _filled(settings: Settings, values: Mapping[str, Any]) -> Settings:
    """A fitted value beyond a setting's limits is left empty, which also means "as fitted"."""

    def within(name: str, value: Any) -> Any:
        limits = specs(Settings)[name].limits
        is_beyond = name in (*GROWTH, *OWN_MATURITY) and limits and not limits[0] <= value <= limits[1]
        return None if is_beyond else value

    known = {name: within(name, value) for name, value in values.items() if name in specs(Settings)}
    is_published = settings.conventions == "published"
    published = {"catch_equation": "exploitation", "vulnerability": "logistic"} if is_published else {}
    return Settings.build(settings.flat() | known | published)


def _growth_in(settings: Settings, values: Mapping[str, Any]) -> dict[str, float]:
    """Those of the `values` that are growth parameters of the chosen model."""
    flat = settings.flat()
    names = (name for name in (*GROWTH, *OWN_MATURITY) if name in values)
    return {name: values[name] for name in names if applies(specs(Settings)[name], flat)}


def gag(settings: Settings) -> Source:
    model = settings.model or "triphasic"
    if model not in curves.GAG:
        raise InputError(
            f"No {curves.in_words(model)} curve of Gag is published. Start from a fit of your own fish.",
            "model",
        )
    if model == "triphasic" and settings.sex_change == "none":
        raise InputError(
            "The triphasic curve bends at sex change. For separate sexes choose another model.", "model"
        )
    values = GAG_FISHERY | GAG_RULES | curves.GAG[model] | settings.chosen() | {"model": model}
    settings = _filled(settings, values)
    growth = _growth_in(settings, values)
    return Source(settings, growth, Inputs.of(settings, growth), warnings=_unused(settings))


def fitted(settings: Settings, fit: Handover) -> Source:
    chosen, model = settings.chosen(), fit.sample.model
    for name, fits in (("model", model), ("sex_change", fit.sex_change)):
        if chosen.get(name, fits) != fits:
            raise InputError(f"The fit has {name} = {fits}. Fit again to use {chosen[name]}.", name)
    settings = settings.changed({"model": model, "sex_change": fit.sex_change})

    is_of_k = settings.m is not None and split_multiple(settings.m, "k")[1]
    if is_of_k and model in curves.S_SHAPED:
        raise InputError(f"The {curves.in_words(model)} curve's k says nothing of M. Give M as a rate.", "m")
    rules = {"m_basis": "at-linf" if is_of_k else "adult-mean", "vulnerability": "normal"}
    settings = settings.changed({name: value for name, value in rules.items() if name not in chosen})

    fixed = _growth_in(settings, chosen)
    for name in fixed.keys() & {"linf", "linf_second"}:
        if not fit.sample.longest / 4 < fixed[name] < 4 * fit.sample.longest:
            raise InputError(
                f"An L∞ of {fixed[name]:g} does not suit these fish, which reach {fit.sample.longest:g}. "
                "Give it in their unit, and use no preset of Gag's.",
                name,
            )
    point = _replaced(fit.point, fixed)
    if "cv" not in curves.of_sex(point, "female"):
        point["cv"] = fit.sample.cv
    point |= suggest.values(thumb := suggest.rules_of_thumb(settings, point))
    suggested = suggest.fishery(settings, fit, point)
    if suggested and not settings.use_suggestions:
        raise InputError(
            f"Give each of these, or use the suggestions from the data: {suggest.listed(suggested)}.",
            "use_suggestions",
            "To take them, add --set use_suggestions=true.",
        )
    checks = suggest.checks(suggested := suggested | thumb, fit)
    if "m" in suggested and "m_cv" not in chosen:
        suggested["m_cv"] = (LOG_SD, "An M from the oldest age is known no better than this.")
    notes = _unused(settings)

    has_one_curve = not any(name.startswith("female.") for name in fit.point)
    shown = curves.LifeHistory.from_names(model, point).named() if has_one_curve else {}
    values = {
        name: float(value) for name, value in (shown | point).items() if name in (*GROWTH, *OWN_MATURITY)
    }
    settings = _filled(settings, suggest.values(suggested) | values)
    if "max_age" not in chosen:
        suggested |= (life := suggest.whole_life(settings, fit, point))
        settings = settings.changed(suggest.values(life))
    # The fit's draws are in random order, so evenly spread quantiles are independent of them.
    count = len(next(iter(fit.draws.values())))
    m_factor = np.exp(settings.m_cv * ndtri((np.arange(count) + 0.5) / count))
    return Source(
        settings=settings,
        growth=point,
        inputs=Inputs.of(settings, point),
        draws=Inputs.of(settings, point | _replaced(fit.draws, fixed), m_factor),
        length_unit=fit.sample.length_unit or "",
        weight_unit=(fit.sample.weight_unit or "") if "weight_a" in suggested and fit.sample.weight_a else "",
        suggestions=suggested,
        warnings=[*notes, *fit.warnings, *_notes(settings, fixed)],
        checks=[*checks, *suggest.of_sample(settings, fit, has_one_curve), *fit.checks],
    )


def _unused(settings: Settings) -> list[str]:
    notes = []
    own = [name for name in settings.chosen() if name.startswith(("female.", "male."))]
    if own and settings.sex_change != "none":
        notes.append(
            f"These fish change sex, so what is set for one sex alone is not used: {text.listed(own)}."
        )
    if settings.fertilisation_steepness is not None and settings.steepness is None:
        notes.append(
            "Fertilisation acts through recruitment, so it does nothing until a steepness h is given."
        )
    return notes


def _notes(settings: Settings, fixed: Mapping[str, float]) -> list[str]:
    notes = []
    if fixed:
        notes.append(
            f"Your values replace the fit's for {text.listed(named(Settings, name) for name in fixed)}, and "
            "carry no uncertainty."
        )
    if not settings.m_cv:
        notes.append(
            "The intervals take M as known exactly, which makes them narrow. Give it an uncertainty."
        )
    return notes


def _replaced(parameters: Mapping[str, Array], fixed: Mapping[str, float]) -> dict[str, Array]:
    """A chosen L∞ of one of Lester's curves takes the place of its g."""
    gone = {*fixed, *(name.replace("linf", "g") for name in fixed), *(["sd"] if "cv" in fixed else [])}
    return {name: value for name, value in parameters.items() if name.rpartition(".")[2] not in gone} | {
        **fixed
    }
