"""Schedules at age from a finished assessment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.errors import InputError
from sexdyn_core.per_recruit.present_f import Present
from sexdyn_core.per_recruit.settings import Own
from sexdyn_core.population import equilibrium
from sexdyn_core.population.rule import Rule, by_draw
from sexdyn_core.population.schedules import Schedules, Sizes
from sexdyn_core.population.types import SEXES, Floats
from sexdyn_core.result import Check, Estimate, Housekeeping, Result, Suggestions
from sexdyn_core.settings import settled, specs
from sexdyn_core.species import records

DRAWS, SEED = 1000, 0
# How far a sex's SPR may be from the assessment's own.
AGREEMENT = 0.02
GROUNDS = "The assessment's."
NOTE = (
    "The gear is the assessed one, with whatever limit is in force today, and a size limit here comes on top of it. "
    "Intervals allow for the assessment's F, stock size and M, and take its growth and gear as known."
)


@dataclass(frozen=True)
class Assessed(Generic[Own]):
    """The `rule` of `stock` and of `drawn` has the present F. `tables` are those that a later result keeps."""

    settings: Own
    stock: Schedules
    drawn: Schedules
    present: Present
    longest: float
    suggested: Suggestions
    checks: list[Check]
    warnings: list[str]
    tables: dict[str, pd.DataFrame]


def of(settings: Own, result: Result) -> Assessed[Own]:
    if result.verdict == "unsupported":
        raise InputError(f"Nothing can rest on that assessment. {result.finding}", "data")
    if "at_age" not in result.tables:
        raise InputError("That assessment holds no stock at age. Fit it again with this version.", "data")
    today = result.tables["today"].iloc[0]
    known = {name: today[name] for name in ("steepness", "spr_target", "spawning_time", "recruitment_sd")}
    suggested: Suggestions = {
        name: (round(float(value), 3), GROUNDS)
        for name, value in known.items()
        if pd.notna(value) and name in specs(type(settings)).keys() - settings.chosen().keys()
    }
    fixed = {"sex_change": today["sex_change"], "plus_group": True, "catch_equation": "baranov"}
    fixed |= dict.fromkeys(("size_limit", "upper_size_limit"))
    settings = settings.changed({name: value for name, (value, _) in suggested.items()} | fixed)

    stock = _schedules(result.tables["at_age"], settings)
    longest = float(settled(stock.sizes).length.max())
    if (settings.proposed.size_limit or 0) > 3 * longest:
        raise InputError(
            f"These fish grow to about {longest:.0f} cm. Give the limit in cm.", "proposed.size_limit"
        )
    as_assessed = replace(stock, spawning=stock.spawning._replace(time=float(today["spawning_time"])))
    checks = [check.of("assessment", "The assessment") for check in result.checks if not check.passed]
    checks.append(_agrees(as_assessed, today))
    f, numbers, m = _factors(result.tables["today_covariance"].to_numpy(dtype=float))
    if settings.current_f is not None:
        stock, f = replace(stock, rule=replace(stock.rule, f=settings.current_f)), np.ones(DRAWS)
    rule = replace(stock.rule, f=stock.rule.f * f)
    drawn = replace(stock, rule=rule, m=stock.m * by_draw(m), today=settled(stock.today) * by_draw(numbers))
    return Assessed(
        settings,
        stock,
        drawn,
        Present(float(stock.rule.f), np.asarray(rule.f)),
        longest,
        suggested,
        checks,
        [Housekeeping(NOTE)],
        {"data": result.tables["data"].copy(), "today": result.tables["today"].copy()},
    )


def _factors(covariance: Floats) -> Floats:
    """Lognormal, for F, the numbers and M. A stock that is larger than was thought is also less fished."""
    return np.exp(np.random.default_rng(SEED).multivariate_normal(np.zeros(3), covariance, DRAWS).T)


def _schedules(table: pd.DataFrame, settings: Own) -> Schedules:
    table = table[table["age"] >= table["age"][table["unfished"] > 0].min()]

    def by_sex(name: str) -> Floats:
        return table[name].to_numpy(dtype=float).reshape(1, len(SEXES), -1)

    unfished, changes_sex = by_sex("unfished"), settings.sex_change != "none"

    def total(values: Floats) -> Floats:
        """Fish that change sex are one kind, and separate sexes two."""
        return values.sum(axis=1, keepdims=True) if changes_sex else values

    def mean(values: Floats, weights: Floats | float = 1.0) -> Floats:
        weights = unfished * (weights + 1e-30)
        return total(weights * values) / np.maximum(total(weights), 1e-300)

    is_male, f = np.array([[0.0], [1.0]]), mean(by_sex("f"))
    highest, length = f.max(), mean(by_sex("length"), by_sex("f_landed"))
    squares = mean(by_sex("length") ** 2 + by_sex("length_sd") ** 2, by_sex("f_landed"))
    sd, landed = np.sqrt(np.maximum(squares - length**2, 1e-9)), mean(by_sex("f_landed")) / highest
    return Schedules(
        rule=Rule(f=round(float(highest), 4), release_mortality=settings.release_mortality),
        ages=np.unique(table["age"].to_numpy(dtype=float)),
        recruits=total(unfished)[..., :1] / unfished[..., 0].sum(),
        m=-np.log(mean(np.exp(-by_sex("m")))),
        landed=landed,
        killed=f / highest,
        catch_weight=mean(by_sex("catch_weight"), by_sex("f_landed")),
        females=mean(by_sex("mature") * (1 - is_male)),
        males=mean(by_sex("mature") * is_male),
        female_output=mean(by_sex("mature_weight") * (1 - is_male)),
        male_output=mean(by_sex("mature_weight") * is_male),
        spawning=records.spawning(settings),
        plus_group=True,
        sizes=Sizes(length, sd, sd / np.maximum(length, 1e-9), landed=landed, killed=f / highest),
        today=total(by_sex("now")) / np.maximum(total(unfished), 1e-300),
    )


def _agrees(stock: Schedules, today: pd.Series) -> Check:
    ours = equilibrium.spawning_potential(stock)
    gaps = {sex: float(np.nan_to_num(getattr(ours, sex).item() - today[f"spr_{sex}"])) for sex in SEXES}
    sex = max(gaps, key=lambda name: abs(gaps[name]))
    theirs = today[f"spr_{sex}"]
    return Check(
        "as_assessed",
        "One schedule a year gives the assessment's own SPR",
        abs(gaps[sex]) <= AGREEMENT,
        f"With its seasons and kinds of fish added up, {sex}s have an SPR of "
        f"{text.percent(theirs + gaps[sex])}, where the assessment has {text.percent(theirs)}.",
        "Take this as a guide, and try the chosen rule in the assessment itself.",
    )


def as_it_is(today: pd.Series) -> str:
    """An SPR says where an F leads, which need not be where the stock is."""
    sex = min(SEXES, key=lambda name: np.nan_to_num(today[f"depletion_{name}"], nan=np.inf))
    left = text.percent(today[f"depletion_{sex}"])
    return f"In {today['year']} itself, the assessment has {sex}s at {left} of unfished."


def with_real_intervals(estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """What rests only on values that are taken as known has no interval, and not one of no width."""
    return {
        name: replace(own, lower=None, upper=None)
        if own.upper and np.isclose(own.lower or 0, own.upper)
        else own
        for name, own in estimates.items()
    }
