"""Fills the empty settings: from Gag's published values, or from a growth fit, which never borrows Gag's."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np
from scipy.special import ndtri

from sexdyn_core import growth, text
from sexdyn_core.arrays import Array
from sexdyn_core.data import Dataset
from sexdyn_core.errors import InputError
from sexdyn_core.growth import naming
from sexdyn_core.growth.record import GrowthFit
from sexdyn_core.population.life_history import LifeHistory
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.types import as_column
from sexdyn_core.result import Check, Result, Suggestions
from sexdyn_core.settings import applies, named, specs, split_multiple
from sexdyn_core.species import fitting, records, suggest, unknown_m
from sexdyn_core.species.settings import GAG_FISHERY, GAG_RULES, Settings
from sexdyn_core.species.unknown_m import Total

GROWTH = ("h", "t1", "linf", "linf_second", "k", "t0", "cv", *naming.LIFE)
OWN_MATURITY = ("female.age_at_maturity", "male.age_at_maturity")
FROM_THE_FIT = "From the growth fit: "
Own = TypeVar("Own", bound=Settings)


@dataclass(frozen=True)
class Species(Generic[Own]):
    """A life history and the present rule, with all that must be said of where they came from.

    Attributes:
        settings: With every empty one filled in.
        draws: The life history in each of a fit's draws.
        checks, warnings: Its own, and those that it inherits from the fit.
    """

    settings: Own
    life: LifeHistory
    rule: Rule
    draws: LifeHistory | None = None
    fit: GrowthFit | None = None
    length_unit: str = "mm"
    weight_unit: str = "kg"
    suggestions: Suggestions = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


def of(settings: Own, fit: Result | None, total: Total | None = None) -> Species[Own]:
    """From a growth fit, or with none for Gag. The user's values replace either's. A suggested M is below `total`."""
    if fit is None:
        return _gag(settings)
    with blaming(fit):
        found = _fitted(settings, GrowthFit.of(fit), total)
    advice = {check.advice for check in fit.checks}
    said = [type(warning)(FROM_THE_FIT + warning) for warning in fit.warnings if warning not in advice]
    return replace(found, warnings=[*found.warnings, *said], checks=[*found.checks, *inherited(fit)])


def fit_for(settings: Settings, fish: Dataset, fitted_by: growth.Settings | None = None) -> Result:
    """The growth fit that these settings call for. `fitted_by` says how the fish were sampled and aged."""
    if not fish.has("age", "length"):
        words = (
            f"{fish.name} needs both ages and lengths, to give a growth curve.{fish.why_no('age', 'length')}"
        )
        raise InputError(f"{words} Add what it lacks.", "columns")
    shared = {name: value for name, value in settings.chosen().items() if name in ("model", "sex_change")}
    return fitting.fit_of(fish, (fitted_by or growth.Settings()).changed(shared), settings.size_limit)


def inherited(fit: Result) -> list[Check]:
    doubts = [
        replace(
            check,
            key=f"growth.{check.key}",
            claim=f"Growth fit: {check.claim}",
            problem=FROM_THE_FIT + check.problem,
        )
        for check in fit.checks
        if not check.passed
    ]
    judged = Check(
        "growth.judged",
        "The growth fit has been checked",
        fit.verdict is not None,
        "The growth fit is from an earlier version of sexdyn, which made fewer checks.",
        "Fit the fish again.",
    )
    return [*doubts, judged]


@contextmanager
def blaming(fit: Result | None) -> Iterator[None]:
    """Whatever goes wrong on an unsupported fit, the fit is what the user must hear of."""
    try:
        yield
    except InputError:
        if fit is not None and fit.verdict == "unsupported":
            raise InputError(f"Nothing can rest on that growth fit. {fit.finding}", "data") from None
        raise


def _filled(settings: Own, values: Mapping[str, Any]) -> Own:
    """A fitted value beyond a setting's limits is left empty, which also means "as fitted"."""

    def within(name: str, value: Any) -> Any:
        limits = specs(Settings)[name].limits
        is_beyond = name in (*GROWTH, *OWN_MATURITY) and limits and not limits[0] <= value <= limits[1]
        return None if is_beyond else value

    known = {name: within(name, value) for name, value in values.items() if name in specs(Settings)}
    is_published = settings.conventions == "published"
    published = {"catch_equation": "exploitation", "vulnerability": "logistic"} if is_published else {}
    return settings.build(settings.flat() | known | published)


def _growth_in(settings: Settings, values: Mapping[str, Any]) -> dict[str, float]:
    """Those of the `values` that are growth parameters of the chosen model."""
    flat = settings.flat()
    names = (name for name in (*GROWTH, *OWN_MATURITY) if name in values)
    return {name: values[name] for name in names if applies(specs(Settings)[name], flat)}


def _gag(settings: Own) -> Species[Own]:
    model = settings.model or "triphasic"
    if model not in naming.GAG:
        raise InputError(
            f"No {naming.in_words(model)} curve of Gag is published. Start from a fit of your own fish.",
            "model",
        )
    if model == "triphasic" and settings.sex_change == "none":
        raise InputError(
            "The triphasic curve bends at sex change. For separate sexes choose another model.", "model"
        )
    values = GAG_FISHERY | GAG_RULES | naming.GAG[model] | settings.chosen() | {"model": model}
    settings = _filled(settings, values)
    life = records.life_history(settings, _growth_in(settings, values), is_gag=True)
    return Species(settings, life, records.rule(settings), warnings=_unused(settings))


def _fitted(settings: Own, fit: GrowthFit, total: Total | None) -> Species[Own]:
    if not fit.draws:
        raise InputError(
            "This analysis needs a growth fit with ages of each sex. Fit aged fish first.", "data"
        )
    chosen, model = settings.chosen(), fit.sample.model
    for name, fits in (("model", model), ("sex_change", fit.sex_change)):
        if chosen.get(name, fits) != fits:
            raise InputError(f"The fit has {name} = {fits}. Fit again to use {chosen[name]}.", name)
    settings = settings.changed({"model": model, "sex_change": fit.sex_change})

    is_of_k = settings.m is not None and split_multiple(settings.m, "k")[1]
    if is_of_k and model in naming.S_SHAPED:
        raise InputError(f"The {naming.in_words(model)} curve's k says nothing of M. Give M as a rate.", "m")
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
    if "cv" not in naming.of_sex(point, "female"):
        point["cv"] = fit.sample.cv
    point |= suggest.values(thumb := suggest.rules_of_thumb(settings, point))
    unknown = unknown_m.of_fit(fit, settings.oldest_age, total)
    suggested = suggest.fishery(settings, fit, point, unknown)
    if suggested and not settings.use_suggestions:
        raise InputError(
            f"Give each of these, or use the suggestions from the data: {suggest.listed(suggested)}.",
            "use_suggestions",
            "To take them, add --set use_suggestions=true.",
        )
    checks = suggest.checks(suggested := suggested | thumb, fit)
    # The fit's draws are in random order, so evenly spread quantiles are independent of them.
    count = len(next(iter(fit.draws.values())))
    m_factor = np.exp(settings.m_cv * ndtri((np.arange(count) + 0.5) / count))
    if "m" in suggested and "m_cv" not in chosen:
        suggested["m_cv"] = (round(unknown.log_sd, 2), "A suggested M is known no better than this.")
        m_factor = np.resize(unknown.draws, count) / unknown.m
    notes = _unused(settings)

    has_one_curve = not any(name.startswith("female.") for name in fit.point)
    shown = naming.named(naming.kind_from(model, point)) if has_one_curve else {}
    values = {
        name: float(value) for name, value in (shown | point).items() if name in (*GROWTH, *OWN_MATURITY)
    }
    settings = _filled(settings, suggest.values(suggested) | values)
    if "max_age" not in chosen:
        suggested |= (life := suggest.whole_life(settings, fit, point, float(np.quantile(m_factor, 0.1))))
        settings = settings.changed(suggest.values(life))
    draws = records.life_history(settings, point | _replaced(fit.draws, fixed))
    if "last_growth_age" in suggested:
        # The fish cannot say whether growth stops at the oldest of them, so in every other draw it goes on.
        ends = np.resize([draws.last_growth_age, draws.ages[-1]], count)
        draws = replace(draws, last_growth_age=as_column(ends))
    return Species(
        settings=settings,
        life=records.life_history(settings, point),
        rule=records.rule(settings),
        draws=draws.with_m_times(as_column(m_factor)),
        fit=fit,
        length_unit=fit.sample.length_unit or "",
        weight_unit=(fit.sample.weight_unit or "") if "weight_a" in suggested and fit.sample.weight_a else "",
        suggestions=suggested,
        warnings=[*notes, *_notes(settings, fixed)],
        checks=[*checks, *suggest.of_sample(settings, fit, has_one_curve)],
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
