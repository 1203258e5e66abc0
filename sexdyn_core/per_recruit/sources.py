"""Fills the empty settings: from Gag's published values, or from a growth fit, which never borrows Gag's."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtri

from sexdyn_core import text
from sexdyn_core.errors import InputError
from sexdyn_core.growth import curves, handover
from sexdyn_core.per_recruit.schedules import natural_mortality
from sexdyn_core.per_recruit.settings import GAG_FISHERY, Settings
from sexdyn_core.result import Result
from sexdyn_core.settings import applies, named, specs

GROWTH = ("h", "t1", "linf", "linf_second", "k", "t0", "cv", *curves.LIFE)
RULES_OF_THUMB = {
    "age_at_maturity": ("maturity_spread", 0.66),
    "age_at_sex_change": ("sex_change_spread", 0.79),
}


@dataclass(frozen=True)
class Source:
    values: dict[str, Any]
    parameters: curves.Parameters
    # The same parameters for each of a fit's draws.
    draws: curves.Parameters | None = None
    length_unit: str = "mm"
    weight_unit: str = "kg"
    suggestions: dict[str, tuple[Any, str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def _growth_in(values: dict[str, Any], chosen: dict[str, Any]) -> dict[str, float]:
    return {
        name: chosen[name] for name in GROWTH if name in chosen and applies(specs(Settings)[name], values)
    }


def gag(settings: Settings) -> Source:
    chosen = settings.chosen()
    model = chosen.get("model", "triphasic")
    values = settings.flat() | GAG_FISHERY | curves.GAG[model] | chosen | {"model": model}
    if model == "triphasic" and values["sex_change"] == "none":
        raise InputError(
            "The triphasic curve bends at sex change. For separate sexes choose another model.", "model"
        )
    return Source(values, _growth_in(values, values))


def fitted(settings: Settings, fit: Result) -> Source:
    chosen, (point, sample) = settings.chosen(), handover.point_and_sample(fit)
    values = settings.flat() | {"model": sample["model"], "sex_change": fit.settings.flat()["sex_change"]}
    for name in ("model", "sex_change"):
        if chosen.get(name, values[name]) != values[name]:
            raise InputError(f"The fit has {name} = {values[name]}. Fit again to use {chosen[name]}.", name)

    draws: dict[str, Any] = {name: column.to_numpy() for name, column in fit.tables["draws"].items()}
    suggested = _fishery(values, chosen, point, sample)
    missing = list(suggested)
    if missing and not settings.use_suggestions:
        raise InputError(
            f"Gag's values do not carry over to these fish. Give each of these, or use the suggestions from "
            f"the data: {_listed(suggested)}.",
            "use_suggestions",
            "To take them, add --set use_suggestions=true.",
        )
    if settings.use_suggestions and "m_cv" not in chosen:
        suggested["m_cv"] = (0.3, "M is seldom known better than this.")
    fixed = _growth_in(values, chosen)
    warnings = handover.warnings(fit)
    if values["sex_change"] == "none" and "female.linf" not in point and "female.h" not in point:
        warnings.append("The fit has one curve for all the fish, so both sexes are given that one.")
    if fixed:
        warnings.append(
            f"Your values replace the fit's for {text.listed(named(Settings, name) for name in fixed)}, and "
            "carry no uncertainty."
        )
    point, draws = _replaced(point, fixed), _replaced(draws, fixed)
    if "cv" not in curves.of_sex(point, "female"):
        point["cv"] = draws["cv"] = sample["cv"]
    suggested |= _rules_of_thumb(values, point, draws)
    values |= {name: value for name, (value, _) in suggested.items()}
    values |= {name: float(value) for name, value in curves.completed(point).items() if name in GROWTH}
    if suggested:
        offer = _listed(suggested)
        thumb = " Ages and spreads are rules of thumb." if any("age_at" in name for name in suggested) else ""
        warnings.insert(
            0, f"Suggested, not measured: {offer}.{thumb} Replace them with what you know of this stock."
        )
    # The fit's draws are in random order, so evenly spread quantiles are independent of them.
    count = len(fit.tables["draws"])
    draws["m_factor"] = np.exp(values["m_cv"] * ndtri((np.arange(count) + 0.5) / count))
    if not values["m_cv"]:
        warnings.append(
            "The intervals take M as known exactly, which makes them narrow. Give it an uncertainty."
        )
    weight_unit = sample.get("weight_unit", "") if "weight_a" in missing else ""
    return Source(values, point, draws, sample.get("length_unit", ""), weight_unit, suggested, warnings)


def _fishery(
    values: dict[str, Any], chosen: dict[str, Any], point: dict[str, Any], sample: dict[str, Any]
) -> dict[str, tuple[float, str]]:
    """Suggestions for what the user has not given, made to agree with what they have."""
    suggested = handover.suggest(sample)
    (m, reason), (a, grounds), (b, _) = (suggested[name] for name in ("m", "weight_a", "weight_b"))
    if values["m_shape"] != "constant":
        # The setting is the M of the largest fish, and longevity speaks of the average over a life.
        p = curves.completed(curves.of_sex(point, "female"))
        age = np.arange(2.0, suggested["max_age"][0] + 1)
        length = curves.length(sample["model"], age, p)
        m /= np.mean(natural_mortality(values | {"m": 1}, p, age, np.maximum(length, 0.01 * length.max())))
        suggested["m"] = (max(float(f"{m:.3g}"), 0.001), f"Its mean over the ages is {reason}")
    usual = (sample["short_length"] + sample["longest"]) / 2
    suggested["weight_a"] = (float(f"{a * usual ** (b - chosen.get('weight_b', b)):.4g}"), grounds)
    return {name: found for name, found in suggested.items() if name not in chosen}


def _listed(suggested: dict[str, tuple[Any, str]]) -> str:
    return text.listed(f"{named(Settings, name)} {value:g}" for name, (value, _) in suggested.items())


def _replaced(parameters: dict[str, Any], fixed: dict[str, float]) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if name.rpartition(".")[2] not in fixed} | fixed


def _rules_of_thumb(
    values: dict[str, Any], point: dict[str, Any], draws: dict[str, Any]
) -> dict[str, tuple[float, str]]:
    """Fill in the ogives that the fit could not estimate."""
    suggested = {}
    prefixes = ("female.", "male.") if values["sex_change"] == "none" else ("",)
    age = np.linspace(0.01, 200, 20000)
    for name, (spread, share) in RULES_OF_THUMB.items():
        for prefix in prefixes if applies(specs(Settings)[name], values) else ():
            own = curves.completed(curves.of_sex(point, prefix[:-1]))
            if name not in own:
                reached = curves.length(values["model"], age, own) >= share * own["linf"]
                own[name] = point[prefix + name] = draws[prefix + name] = round(
                    float(age[reached.argmax()]), 2
                )
                suggested[prefix + name] = (own[name], f"Rule of thumb: the age at {share} of L∞.")
            if spread not in own:
                point[prefix + spread] = draws[prefix + spread] = max(0.01, round(0.15 * own[name], 2))
                suggested[prefix + spread] = (point[prefix + spread], "Rule of thumb: 15% of that age.")
    return suggested
