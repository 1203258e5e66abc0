"""From a source of schedules to reference points, curves against F and a finding."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core import species, text
from sexdyn_core.data import Dataset
from sexdyn_core.errors import InputError
from sexdyn_core.growth import naming
from sexdyn_core.per_recruit import assessed, checks, decision, report, sensitivity, start, unknowns, uploaded
from sexdyn_core.per_recruit.decision import Fishery
from sexdyn_core.per_recruit.present_f import Present
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.per_recruit.start import Data, Start
from sexdyn_core.population import equilibrium
from sexdyn_core.population.life_history import LifeHistory
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats
from sexdyn_core.result import Estimate, Progress, Result, no_progress, suggestions
from sexdyn_core.settings import settled
from sexdyn_core.species import Species, otherwise
from sexdyn_core.species.building import GROWTH

# The settings that still act when the schedules come from a table.
TABLE_SETTINGS = (
    "spr_target",
    "catch_equation",
    "plus_group",
    "spawning_time",
    "male_weight",
    "current_f",
    "steepness",
    "fertilisation_steepness",
)
OF_ASSESSED = (
    *(name for name in TABLE_SETTINGS if name not in ("catch_equation", "plus_group")),
    *("release_mortality", "confidence", "proposed.f", "proposed.size_limit"),
)
LIMITS_ON_THE_MAP = 25


def run(settings: Settings | None = None, data: Data = None, progress: Progress = no_progress) -> Result:
    """Yield and SPR by sex: for Gag, or from a growth fit, aged fish, schedules at age or an assessment.

    `data` may be a pair, whose second part gives the present F: a result of `mortality`, or the aged fish.
    """
    return _run(Settings.or_defaults(settings), data, is_glance=False)


def glance(settings: Settings, data: Data) -> Result:
    """The finding and the curves against F with no intervals, quickly enough to follow a slider."""
    return _run(settings, data, is_glance=True)


def _run(settings: Settings, given: Data, is_glance: bool) -> Result:
    data, ages = start.read(given)
    if isinstance(data, Dataset) and start.is_table(data):
        return _from_table(settings, data).judged()
    if isinstance(data, Result) and data.analysis == "assess":
        return _from_assessment(settings, data, is_glance).judged()
    with_draws, found = not is_glance or settings.confidence != 0.5, None
    if (
        isinstance(data, Dataset)
        and ages is None
        and not {"m", "current_f", "f_from_ages"} & settings.chosen().keys()
    ):
        # Without M, the most that these fish can say comes from their catch curve.
        with suppress(InputError):
            found = start.of(settings.changed({"f_from_ages": True}), data, ages, with_draws)
    if found is None or found.present is None:
        found = start.of(settings, data, ages, with_draws)
    if found.fit is None:
        return _advice(
            found, {} if is_glance else _other_models(settings, found.species.settings), is_glance
        ).judged()
    with species.blaming(found.fit):
        result = _advice(found, {}, is_glance)
    tables = {
        **result.tables,
        "suggestions": suggestions(found.species.suggestions),
        "data": found.fit.tables["data"].copy(),
    }
    return replace(result, tables=tables).judged()


def _decided(
    fishery: Fishery,
    present: Present | None,
    is_glance: bool,
    on_m: Mapping[str, Estimate],
    turns: bool,
    others: pd.DataFrame | None,
) -> Result:
    """Reference points, the safe limit and the proposed rule.

    `on_m` is the M at which the answer `turns`, and `others` the advice under other assumptions.
    """
    settings, stock, drawn = fishery.settings, fishery.stock, fishery.drawn
    if is_glance and present and settings.steepness is None:
        result = report.standing_only(settings, stock, present)
    else:
        result = report.of(settings, stock, None if is_glance else drawn, present)
    estimates, finding, tables, proposed = dict(result.estimates), result.finding, dict(result.tables), None
    if present:
        advice = {"safe_size_limit": decision.safe_limit(fishery, present)}
        if not is_glance:
            advice["best_size_limit"] = decision.best_limit(fishery, present, advice["safe_size_limit"])
        estimates = advice | estimates | dict(on_m)
        finding = decision.finding(estimates, settings, fishery.length_unit, drawn is not None)
        if others is not None:
            tables["other_assumptions"] = others
            finding += otherwise.in_words(others, fishery.length_unit)
        finding += unknowns.turning_point(estimates) if turns else ""
        limit, f = decision.proposal(settings, present, estimates)
        proposed = limit, present.moved_to(f)
        if not is_glance:
            tables["rules"] = decision.compared(fishery, present, limit, f)
    elif (tried := settings.proposed).f is not None:
        limit = (settings.size_limit or 0.0) if tried.size_limit is None else tried.size_limit
        proposed = limit, Present(tried.f)
    if proposed:
        estimates |= (outcome := decision.outcome(stock, drawn, *proposed))
        if settings.proposed.is_given:
            finding = f"{finding} {decision.of_proposal(fishery, outcome, *proposed)}".strip()
    if not is_glance:
        estimates["any_f_size_limit"] = unknowns.any_f_limit(fishery)
    warnings = list(result.warnings)
    if not present and settings.proposed.is_given and settings.proposed.f is None:
        warnings.append(
            "A proposed size limit needs an F to be judged at. Give the present F, or propose one."
        )
    return Result(
        "per-recruit", settings, finding, estimates, tables, warnings, checks=checks.below_collapse(estimates)
    )


def _advice(begun: Start[Settings], others: Mapping[str, LifeHistory], is_glance: bool) -> Result:
    """`others` are other growth models to set beside this one."""
    found, present, fishery = begun.species, begun.present, Fishery.of(begun.species, begun.stock)
    on_m = unknowns.m_at_target(found, present) if present and not is_glance else {}
    assumptions = sensitivity.other_assumptions(found, present) if present and not is_glance else None
    result = _decided(fishery, present, is_glance, on_m, "m" in found.suggestions, assumptions)
    # What a multiple of k is counted in.
    k = np.mean([kind.curve.k for kind in found.life.kinds])
    units = pd.DataFrame({"length": [found.length_unit], "weight": [found.weight_unit], "k": [k]})
    tables = {**result.tables, "units": units}
    if not is_glance:
        levels = tables["by_f"]["f"].to_numpy()
        tables["by_age"] = _by_age(found.life, begun.stock)
        tables["sensitivity"] = sensitivity.table(found, present)
        tables |= _over_limits(fishery, found.life.longest, levels[::4])
        tables |= _by_model(found, others, levels) if others else {}
    warnings, listed = [*begun.warnings, *result.warnings], [*result.checks, *begun.checks]
    return replace(result, tables=tables, warnings=warnings, checks=listed)


def _from_assessment(settings: Settings, assessment: Result, is_glance: bool) -> Result:
    found = assessed.of(settings, assessment)
    drawn, longest = (
        None if is_glance and settings.confidence == 0.5 else found.drawn,
        np.array([found.longest]),
    )
    fishery = Fishery(found.settings, found.stock, drawn, longest, longest, "cm")
    others = None if is_glance else _with_other_deaths(fishery, found.present)
    result = _decided(fishery, found.present, is_glance, {}, False, others)
    tables = {**result.tables, **found.tables, "suggestions": suggestions(found.suggested)}
    tables["units"] = pd.DataFrame({"length": ["cm"], "weight": ["kg"], "k": [np.nan]})
    if not is_glance:
        tables["by_age"] = _of_schedules(found.stock)
        tables |= _over_limits(fishery, found.longest, tables["by_f"]["f"].to_numpy()[::4])
    warnings = [*idle(settings, OF_ASSESSED, "assessment"), *result.warnings, *found.warnings]
    finding = f"{result.finding} {assessed.as_it_is(found.tables['today'].iloc[0])}"
    checks = [*result.checks, *found.checks]
    return replace(
        result,
        finding=finding,
        estimates=assessed.with_real_intervals(result.estimates),
        tables=tables,
        warnings=warnings,
        checks=checks,
    )


def _with_other_deaths(fishery: Fishery, present: Present) -> pd.DataFrame:
    """All else is the assessment's to change."""
    stock, target = fishery.stock, fishery.settings.spr_target
    words, share = otherwise.other_release_deaths(fishery.settings.release_mortality)
    stocks = {
        otherwise.AS_USED: stock,
        words: replace(stock, rule=replace(stock.rule, release_mortality=share)),
    }
    cases = [
        sensitivity.case_of(words, own, present.f, fishery.highest, target) for words, own in stocks.items()
    ]
    return otherwise.table(cases, target)


def idle(settings: Settings, used: Collection[str], source: str) -> list[str]:
    """A warning of what was given and has no say."""
    usual, used = Settings().flat(), (*used, "use_suggestions", "f_from_ages")
    names = [
        name
        for name, value in settings.flat().items()
        if name not in used and value != usual.get(name, value)
    ]
    return [f"The {source} sets the schedules, so these settings do nothing: {text.listed(names)}."] * bool(
        names
    )


def _per_recruit_points(stock: Schedules, target: float) -> dict[str, Floats]:
    return report.points(replace(stock, spawning=stock.spawning._replace(steepness=None)), target)


def _over_limits(fishery: Fishery, longest: float, levels: Floats) -> dict[str, pd.DataFrame]:
    """The map of F against size limit."""
    limits = np.linspace(0, longest, LIMITS_ON_THE_MAP)
    tried = fishery.stock.with_limit(limits)
    grid = {"f": np.repeat(levels, len(limits)), "size_limit": np.tile(limits, len(levels))}
    surface = {name: values.ravel() for name, values in decision.at(tried, levels[:, None]).items()}
    return {
        "by_size_limit": pd.DataFrame(
            {"size_limit": limits} | _per_recruit_points(tried, fishery.settings.spr_target)
        ),
        "map": pd.DataFrame(grid | surface),
    }


def _other_models(asked: Settings, used: Settings) -> dict[str, LifeHistory]:
    """Gag's other published curves, under the same fishery."""
    shared = {name: value for name, value in asked.given().items() if name not in GROWTH}
    possible = [name for name in naming.GAG if name != "triphasic" or used.sex_change != "none"]
    return {
        name: species.of(Settings.build(shared | {"model": name}), None).life
        for name in possible
        if name != used.model
    }


def _by_model(
    found: Species[Settings], others: Mapping[str, LifeHistory], levels: Floats
) -> dict[str, pd.DataFrame]:
    every, age = {str(found.settings.model): found.life, **others}, np.linspace(0, found.life.ages[-1], 121)
    stocks = Schedules.side_by_side([Schedules.of(life, found.rule) for life in every.values()])
    lengths = {name: every[name].kinds[0].curve.length(age)[0] for name in naming.MODELS if name in every}
    yields = dict(zip(every, equilibrium.yield_per_recruit(stocks, levels[:, None]).T, strict=True))
    return {
        "yield_by_model": pd.DataFrame({"f": levels, **yields}),
        "by_model": pd.DataFrame(
            {"model": list(every)} | _per_recruit_points(stocks, found.settings.spr_target)
        ),
        "growth": pd.DataFrame({"age": age, **lengths}),
    }


def _from_table(settings: Settings, data: Dataset) -> Result:
    by_age = uploaded.table(data)
    present = None if settings.current_f is None else Present(settings.current_f)
    result = report.of(settings, uploaded.schedules(by_age, settings), None, present)
    result = replace(
        result,
        tables={**result.tables, "by_age": by_age},
        warnings=[*idle(settings, TABLE_SETTINGS, "table"), *result.warnings],
        checks=checks.below_collapse(result.estimates),
    )
    return result.of(data, using=())


def _by_age(life: LifeHistory, stock: Schedules) -> pd.DataFrame:
    table = {"age": life.ages}
    for index, kind in enumerate(life.kinds):
        prefix = f"{kind.sex}_" if len(life.kinds) > 1 else ""
        table[f"{prefix}length"] = life.length(kind)[0]
        table[f"{prefix}weight"] = stock.catch_weight[0, index]
        table[f"{prefix}m"] = stock.m[0, index]
        table[f"{prefix}vulnerability"] = stock.landed[0, index]
    return pd.DataFrame(table | _mature(stock))


def _of_schedules(stock: Schedules) -> pd.DataFrame:
    table, sizes = {"age": stock.ages}, settled(stock.sizes)
    for index, prefix in enumerate(["female_", "male_"] if stock.m.shape[1] > 1 else [""]):
        columns = {
            "length": sizes.length,
            "weight": stock.catch_weight,
            "m": stock.m,
            "vulnerability": stock.landed,
        }
        table |= {prefix + name: values[0, index] for name, values in columns.items()}
    return pd.DataFrame(table | _mature(stock))


def _mature(stock: Schedules) -> dict[str, Floats]:
    shares = {"mature_female": stock.females, "mature_male": stock.males}
    return {name: (stock.recruits * share)[0].sum(axis=0) for name, share in shares.items()}
