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
from sexdyn_core.per_recruit.inputs import Inputs, Mortality
from sexdyn_core.per_recruit.schedules import natural_mortality
from sexdyn_core.per_recruit.settings import GAG_FISHERY, Settings
from sexdyn_core.result import Check
from sexdyn_core.settings import applies, named, specs

GROWTH = ("h", "t1", "linf", "linf_second", "k", "t0", "cv", *curves.LIFE)
# For each age that a fit may lack: its spread, and the share of L∞ at which it usually falls.
RULES_OF_THUMB = {
    "age_at_maturity": ("maturity_spread", 0.66),
    "age_at_sex_change": ("sex_change_spread", 0.79),
}
Suggestions = dict[str, tuple[float, str]]


@dataclass(frozen=True)
class Source:
    settings: Settings
    inputs: Inputs
    # The same for each of a fit's draws.
    draws: Inputs | None = None
    length_unit: str = "mm"
    weight_unit: str = "kg"
    suggestions: Suggestions = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


def _filled(settings: Settings, values: Mapping[str, Any]) -> Settings:
    """A fitted value beyond a setting's limits is left empty, which also means "as fitted"."""

    def within(name: str, value: Any) -> Any:
        limits = specs(Settings)[name].limits
        is_beyond = name in GROWTH and limits and not limits[0] <= value <= limits[1]
        return None if is_beyond else value

    known = {name: within(name, value) for name, value in values.items() if name in specs(Settings)}
    published = {"catch_equation": "exploitation"} if settings.conventions == "published" else {}
    return Settings.build(settings.flat() | known | published)


def _growth_in(settings: Settings, values: Mapping[str, Any]) -> dict[str, float]:
    """Those of the `values` that are growth parameters of the chosen model."""
    flat = settings.flat()
    return {name: values[name] for name in GROWTH if name in values and applies(specs(Settings)[name], flat)}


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
    values = GAG_FISHERY | curves.GAG[model] | settings.chosen() | {"model": model}
    settings = _filled(settings, values)
    return Source(settings, Inputs.of(settings, _growth_in(settings, values)))


def fitted(settings: Settings, fit: Handover) -> Source:
    chosen, model = settings.chosen(), fit.sample.model
    for name, fits in (("model", model), ("sex_change", fit.sex_change)):
        if chosen.get(name, fits) != fits:
            raise InputError(f"The fit has {name} = {fits}. Fit again to use {chosen[name]}.", name)
    settings = settings.changed({"model": model, "sex_change": fit.sex_change})

    suggested = {name: found for name, found in _fishery(settings, fit).items() if name not in chosen}
    if suggested and not settings.use_suggestions:
        raise InputError(
            f"Gag's values do not carry over to these fish. Give each of these, or use the suggestions from "
            f"the data: {_listed(suggested)}.",
            "use_suggestions",
            "To take them, add --set use_suggestions=true.",
        )
    if settings.use_suggestions and "m_cv" not in chosen:
        suggested["m_cv"] = (0.3, "M is seldom known better than this.")
    fixed = _growth_in(settings, chosen)
    point = _replaced(fit.point, fixed)
    if "cv" not in curves.of_sex(point, "female"):
        point["cv"] = fit.sample.cv
    thumb = _rules_of_thumb(settings, point)
    point |= {name: value for name, (value, _) in thumb.items()}
    suggested |= thumb
    draws = point | _replaced(fit.draws, fixed)

    has_one_curve = not any(name in point for name in ("female.linf", "female.h"))
    shown = curves.LifeHistory.from_names(model, point).named() if has_one_curve else {}
    values = {name: float(value) for name, value in (shown | point).items() if name in GROWTH}
    settings = _filled(settings, {name: value for name, (value, _) in suggested.items()} | values)
    # The fit's draws are in random order, so evenly spread quantiles are independent of them.
    count = len(next(iter(fit.draws.values())))
    m_factor = np.exp(settings.m_cv * ndtri((np.arange(count) + 0.5) / count))
    return Source(
        settings=settings,
        inputs=Inputs.of(settings, point),
        draws=Inputs.of(settings, draws, m_factor),
        length_unit=fit.sample.length_unit or "",
        weight_unit=fit.sample.weight_unit or "" if "weight_a" in suggested else "",
        suggestions=suggested,
        warnings=[*fit.warnings, *_notes(settings, fixed, has_one_curve)],
        checks=[_nothing_guessed(suggested), *fit.checks],
    )


def _notes(settings: Settings, fixed: Mapping[str, float], has_one_curve: bool) -> list[str]:
    notes = []
    if settings.sex_change == "none" and has_one_curve:
        notes.append("The fit has one curve for all the fish, so both sexes are given that one.")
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


def _nothing_guessed(suggested: Suggestions) -> Check:
    # The reference points do not depend on the unit of weight, and `m_cv` only widens their intervals.
    guessed = {name: found for name, found in suggested.items() if name not in ("weight_a", "m_cv")}
    return Check(
        "nothing_guessed",
        "No setting that moves the answer was only suggested",
        not guessed,
        f"It rests on suggested values of {text.listed((named(Settings, name) for name in guessed), most=3)}.",
        f"Replace them with what you know of this stock: {_listed(guessed)}.",
    )


def _fishery(settings: Settings, fit: Handover) -> Suggestions:
    """Suggestions for the fishery and the stock, made to agree with what the user has given."""
    suggested = fit.suggestions()
    (m, reason), (a, grounds), (b, _) = (suggested[name] for name in ("m", "weight_a", "weight_b"))
    if settings.m_shape != "constant":
        # The setting is the M of the largest fish, and longevity speaks of the average over a life.
        curve = curves.LifeHistory.from_names(fit.sample.model, curves.of_sex(fit.point, "female")).curve
        age = np.arange(2.0, suggested["max_age"][0] + 1)
        length = np.maximum(curve.length(age), 0.01 * curve.length(age).max())
        m /= np.mean(natural_mortality(Mortality(1.0, False, settings.m_shape), curve, age, length))
        suggested["m"] = (max(float(f"{m:.3g}"), 0.001), f"Its mean over the ages is {reason}")
    usual = (fit.sample.short_length + fit.sample.longest) / 2
    suggested["weight_a"] = (float(f"{a * usual ** (b - (settings.weight_b or b)):.4g}"), grounds)
    return suggested


def _listed(suggested: Suggestions) -> str:
    return text.listed(f"{named(Settings, name)} {value:g}" for name, (value, _) in suggested.items())


def _replaced(parameters: Mapping[str, Array], fixed: Mapping[str, float]) -> dict[str, Array]:
    """A chosen L∞ of one of Lester's curves takes the place of its g."""
    gone = {*fixed, *(name.replace("linf", "g") for name in fixed)}
    return {name: value for name, value in parameters.items() if name.rpartition(".")[2] not in gone} | {
        **fixed
    }


def _rules_of_thumb(settings: Settings, point: Mapping[str, float]) -> Suggestions:
    """The ogives that the fit could not estimate."""
    suggested = {}
    age = np.linspace(0.01, 200, 20000)
    for name, (spread, share) in RULES_OF_THUMB.items():
        if not applies(specs(Settings)[name], settings.flat()):
            continue
        for prefix in ("female.", "male.") if settings.sex_change == "none" else ("",):
            own = curves.of_sex(point, prefix[:-1])
            if name not in own:
                curve = curves.LifeHistory.from_names(str(settings.model), own).curve
                own[name] = round(float(age[np.argmax(curve.length(age) >= share * curve.linf)]), 2)
                suggested[prefix + name] = (own[name], f"Rule of thumb: the age at {share} of L∞.")
            if spread not in own:
                usual = max(0.01, round(0.15 * own[name], 2))
                suggested[prefix + spread] = (usual, "Rule of thumb: 15% of that age.")
    return suggested
