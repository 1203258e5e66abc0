"""The stock as it stands today: from Gag, aged fish, schedules, a status from lengths or an assessment."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core import status, text
from sexdyn_core.data import Dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.per_recruit import assessed, decision, start, unknowns, uploaded
from sexdyn_core.per_recruit.analysis import OF_ASSESSED, TABLE_SETTINGS, idle
from sexdyn_core.per_recruit.start import Data, Given
from sexdyn_core.population import years
from sexdyn_core.population.life_history import LifeHistory
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats
from sexdyn_core.recovery.settings import OF_LENGTHS, Settings
from sexdyn_core.result import Check, Estimate, Housekeeping, Result, Suggestions
from sexdyn_core.settings import named, specs
from sexdyn_core.species import records
from sexdyn_core.species.fitting import KnownFit
from sexdyn_core.status.inputs import USUAL_M
from sexdyn_core.status.record import Standing

GAG_F, USUAL_RECRUITMENT_SD = 0.3, 0.6
# Each draw of growth groups is much more work.
MOST_DRAWS_OF_GROUPS = 200
FEWEST_AGES = 3
# Typed for the status from lengths. Aged fish have their own.
OF_THE_FIT = ("linf", "k", "cv")
# What a status has, and yet does not bear on its fit.
BESIDE_A_STATUS = ("m", "k", "spr_target", "male_weight", "recruitment_sd", "confidence", "conventions")


@dataclass(frozen=True)
class Today:
    """
    Attributes:
        stock, drawn: Under the present rule, with its F: the best estimate, and the draws if there are any.
        longest: No size limit above it leaves a fishery. None where the schedules know no lengths.
        estimates, tables: What the source says besides.
    """

    settings: Settings
    stock: Schedules
    drawn: Schedules | None = None
    longest: float | None = None
    length_unit: str = ""
    k: float = np.nan
    suggested: Suggestions = field(default_factory=dict)
    estimates: dict[str, Estimate] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def changes_sex(self) -> bool:
        return bool((self.stock.females.any(axis=-1) & self.stock.males.any(axis=-1)).any())


@remembered
def has_ages(fish: Dataset) -> bool:
    """Enough for a growth curve."""
    return fish.table.reindex(columns=["age", "length"]).dropna()["age"].nunique() >= FEWEST_AGES


def of(settings: Settings, given: Data, is_glance: bool) -> Today:
    data, ages = start.read(given)
    fish, fit = (data, None) if isinstance(data, Dataset) else (ages, data)
    if isinstance(data, Dataset) and start.is_table(data):
        found = _from_table(settings, data)
    elif isinstance(fish, Dataset) and (settings.rests_on == "lengths" or not has_ages(fish)):
        found = _from_status(
            settings,
            _status_of(fish, _for_status(settings), KnownFit.of(fit if isinstance(fit, Result) else None)),
            is_glance,
        )
    elif isinstance(data, Result) and data.analysis == "status":
        _refuse_if_refitted(settings, data)
        found = _from_status(settings, data, is_glance)
    elif isinstance(data, Result) and data.analysis == "assess":
        found = _from_assessment(settings, data, is_glance)
    else:
        found = _from_ages(settings, data, ages, is_glance)
    if not np.all(found.stock.rule.f):
        raise InputError(
            "With no fishing today, there is no rule to change. Give the present F.", "current_f"
        )
    if settings.recruitment_sd is None:
        usual = (
            (0.0, "Gag is shown without it.")
            if data is None
            else (USUAL_RECRUITMENT_SD, "Usual in marine fish.")
        )
        found = replace(
            found,
            settings=found.settings.changed({"recruitment_sd": usual[0]}),
            suggested=found.suggested | {"recruitment_sd": usual},
        )
    return found


def _from_ages(
    settings: Settings, data: Dataset | Result | None, ages: Given | None, is_glance: bool
) -> Today:
    suggested: Suggestions = {}
    if data is None and ages is None and settings.current_f is None:
        suggested["current_f"] = (GAG_F, "Only an example.")
        settings = settings.changed({"current_f": GAG_F})
    unused = [] if data is None else [name for name in OF_THE_FIT if name in settings.chosen()]
    settings = settings.build({name: value for name, value in settings.given().items() if name not in unused})
    note = (
        f"Growth is the fit's. What was typed for {text.listed(unused)} serves only the status from lengths."
    )
    if not isinstance(data, Dataset) and ages is None:
        settings = settings.changed({"f_from_ages": False})
    begun = start.of(settings, data, ages, with_draws=not is_glance or settings.confidence != 0.5)
    species, present = begun.species, begun.present
    if present is None:
        failed = [
            check
            for check in begun.checks
            if not check.passed and (check.severity == "unsupported" or check.key == "present_f")
        ]
        is_of_limit = any(check.key == "size_limit_below_linf" for check in failed)
        words = (
            failed[0].advice
            if failed
            else "A recovery starts from the present F. Type one, or give the aged fish too."
        )
        raise InputError(words, "size_limit" if is_of_limit else "current_f")
    stock, drawn = Schedules.of(species.life, replace(species.rule, f=present.f)), None
    if species.draws:
        drawn = _first(
            Schedules.of(species.draws, replace(species.rule, f=present.finite_draws)), settings.draws
        )
    estimates = {}
    if not is_glance:

        def weaker_today(own: Schedules) -> Floats:
            return years.after_change(own, own.rule, 0, settings.compensation).weaker[0]

        estimates = unknowns.m_at_target(species, present, weaker_today)
        estimates["any_f_size_limit"] = unknowns.any_f_limit(
            decision.Fishery.of(replace(species, draws=None), stock)
        )
    return Today(
        settings=species.settings.changed({"rests_on": "ages"} if begun.fit else {}),
        stock=stock,
        drawn=drawn,
        longest=decision.highest_limit(species.life, replace(species.rule, upper_size_limit=None)).item(),
        length_unit=species.length_unit,
        k=_mean_k(species.life),
        suggested=species.suggestions | suggested,
        estimates=estimates,
        tables={"data": begun.fit.tables["data"].copy()} if begun.fit else {},
        checks=begun.checks,
        warnings=[*begun.warnings, *[Housekeeping(note)] * bool(unused)],
    )


def _mean_k(life: LifeHistory) -> float:
    return float(np.mean(np.array([kind.curve.k for kind in life.kinds], dtype=float)))


def _first(stock: Schedules, count: int) -> Schedules:
    return stock.some_draws(np.linspace(0, stock.draws - 1, min(count, stock.draws)).astype(np.intp))


def _from_table(settings: Settings, data: Dataset) -> Today:
    if settings.current_f is None:
        raise InputError(
            "A recovery starts from the present F, and schedules do not say it. Type one.", "current_f"
        )
    stock = uploaded.schedules(uploaded.table(data), settings)
    about = Result("recovery", settings, "").of(data, using=())
    stock = replace(
        stock, rule=replace(stock.rule, f=settings.current_f, release_mortality=settings.release_mortality)
    )
    warnings = [*idle(settings, (*TABLE_SETTINGS, *OF_ASSESSED), "table"), *about.warnings]
    return Today(settings, stock, tables=dict(about.tables), checks=list(about.checks), warnings=warnings)


def _from_assessment(settings: Settings, result: Result, is_glance: bool) -> Today:
    found = assessed.of(settings, result)
    return Today(
        settings=found.settings,
        stock=found.stock,
        drawn=None if is_glance and settings.confidence == 0.5 else _first(found.drawn, settings.draws),
        longest=found.longest,
        length_unit="cm",
        suggested=found.suggested,
        tables=found.tables,
        checks=found.checks,
        warnings=[*idle(settings, OF_ASSESSED, "assessment"), *found.warnings],
    )


def _refuse_if_refitted(settings: Settings, result: Result) -> None:
    """A status that is given as a result cannot be fitted again."""
    theirs = result.settings.flat()
    for name, value in settings.chosen().items():
        if name in theirs and name not in BESIDE_A_STATUS and value != theirs[name]:
            raise InputError(
                f"That status was fitted with another {named(Settings, name)}. To change it, give the fish themselves, "
                "or work out their status again.",
                name,
            )


def _for_status(settings: Settings) -> status.Settings:
    names = specs(status.Settings).keys() - {"conventions"}
    return status.Settings.build({name: value for name, value in settings.chosen().items() if name in names})


@remembered
def _status_of(fish: Dataset, asked: status.Settings, growth: KnownFit) -> Result:
    return status.run(asked, growth.before(fish))


def _from_status(settings: Settings, result: Result, is_glance: bool) -> Today:
    if result.verdict == "unsupported":
        raise InputError(f"Nothing can rest on that status. {result.finding}", "data")
    theirs = result.settings.flat()
    kept = {
        name: theirs[name]
        for name in (
            "spr_target",
            "release_mortality",
            "upper_size_limit",
            "size_limit",
            "male_weight",
            "recruitment_sd",
        )
    }
    settings = settings.changed(
        {name: value for name, value in theirs.items() if name in (*OF_LENGTHS, "linf", "k")}
        | kept
        | settings.chosen()
        | {"sex_change": theirs["sex_change"], "rests_on": "lengths"}
    )
    found = Standing.of(result, settings.m, settings.k, min(settings.draws, MOST_DRAWS_OF_GROUPS))

    def stock_of(life: LifeHistory, rule: Rule) -> Schedules:
        present: dict[str, Any] = {
            "f": rule.f if settings.current_f is None else settings.current_f,
            "size_limit": settings.size_limit or 0.0,
            "upper_size_limit": settings.upper_size_limit,
            "release_mortality": settings.release_mortality,
        }
        stock = Schedules.of(replace(life, spawning=records.spawning(settings)), replace(rule, **present))
        # Unsexed fish stand for both sexes.
        return stock if stock.males.any() else stock.as_both_sexes()

    stock = stock_of(found.life, found.rule)
    clock = Check(
        "clock_known",
        "M or k says how fast these fish live",
        found.m is not None,
        f"Lengths carry no clock, so the years rest on an assumed M of {USUAL_M}.",
        "Give M or k. Fish that live twice as long take twice as many years.",
    )
    suggested: Suggestions = (
        {}
        if settings.m
        else {"m": (round(found.m or USUAL_M, 3), "From M/k and k." if found.m else "Only a guess.")}
    )
    has_same_target = settings.spr_target == theirs["spr_target"]
    own = result.tables["suggestions"].set_index("setting")["reason"]
    suggested |= {name: (theirs[name], reason) for name, reason in own.items() if name in specs(Settings)}
    if settings.current_f is None:
        suggested["current_f"] = (round(float(stock.rule.f), 3), "F/M from the lengths, times M.")
    return Today(
        settings=settings,
        stock=stock,
        drawn=None if is_glance and settings.confidence == 0.5 else stock_of(found.draws, found.drawn_rule),
        longest=float(max(np.max(kind.curve.linf) for kind in found.life.kinds)),
        length_unit=result.tables["units"]["length"].fillna("")[0],
        k=_mean_k(found.life),
        suggested=suggested,
        estimates={"any_f_size_limit": result.estimates["any_f_size_limit"]} if has_same_target else {},
        tables={"data": result.tables["data"].copy()},
        checks=[
            *(check.of("status", "From the lengths") for check in result.checks if not check.passed),
            clock,
        ],
    )
