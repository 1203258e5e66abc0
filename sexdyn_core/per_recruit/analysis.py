"""From a source of schedules to reference points, curves against F and a finding."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core import growth, text
from sexdyn_core.biology import Array
from sexdyn_core.data import Dataset, Table, as_dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.growth import curves, handover
from sexdyn_core.mortality.growth_curves import are_landings
from sexdyn_core.per_recruit import (
    checks,
    decision,
    model,
    present_f,
    report,
    schedules,
    sensitivity,
    sources,
    uploaded,
)
from sexdyn_core.per_recruit.inputs import Inputs, Rules
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.result import Progress, Result, no_progress, suggestions

Given = Table | Result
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
LIMITS_ON_THE_MAP = 25


def run(
    settings: Settings | None = None,
    data: Given | tuple[Given, Given] | None = None,
    progress: Progress = no_progress,
) -> Result:
    """Yield and SPR by sex: for Gag, or from a growth fit, aged fish or a table of schedules.

    `data` may be a pair, whose second part gives the present F: a result of `mortality`, or the aged fish.
    """
    return _run(Settings.or_defaults(settings), data, is_glance=False)


def glance(settings: Settings, data: Given | tuple[Given, Given] | None) -> Result:
    """The finding and the curves against F with no intervals, quickly enough to follow a slider."""
    return _run(settings, data, is_glance=True)


def _run(settings: Settings, given: Given | tuple[Given, Given] | None, is_glance: bool) -> Result:
    data, ages = given if isinstance(given, tuple) and len(given) == 2 else (given, None)
    if data is None:
        source = present_f.joined(sources.gag(settings), ages)
        return _from_source(
            source, {} if is_glance else _other_models(settings, source.settings), is_glance
        ).judged()
    if not isinstance(data, Result):
        fish = as_dataset(data, "a growth fit's Result, or else aged fish or schedules at age").for_one_run()
        if fish.kind == "table" or uploaded.has_schedules(fish):
            return _from_table(settings, fish).judged()
        if not fish.has("age", "length"):
            raise InputError(
                f"{fish.name} needs both ages and lengths, to give a growth curve. Add what it lacks.",
                "columns",
            )
        ages = fish if ages is None and settings.f_from_ages else ages
        limit = settings.size_limit
        landed_from = limit if limit and are_landings(fish, limit) else None
        data = _growth_fit(fish, settings.model or "best", settings.given().get("sex_change"), landed_from)
    with handover.blaming(data):
        fit = handover.Handover.of(data)
        source = present_f.joined(sources.fitted(present_f.agreeing(settings, ages), fit), ages)
        result = _from_source(source, {}, is_glance)
    tables = {**result.tables, "suggestions": suggestions(source.suggestions), "data": fit.data}
    return replace(result, tables=tables).judged()


def _from_source(source: sources.Source, others: Mapping[str, Inputs], is_glance: bool) -> Result:
    """`others` are other growth models to set beside this one."""
    settings, inputs = source.settings, source.inputs
    if settings.upper_size_limit is not None and settings.upper_size_limit <= inputs.fishery.size_limit:
        raise InputError(
            "The upper size limit must be above the size limit. Raise it, or empty it.", "upper_size_limit"
        )
    if is_glance and settings.confidence == 0.5:
        source = replace(source, draws=None)
    schedule = schedules.from_growth(inputs)
    present, of_f = present_f.of(source)
    listed = [checks.limit_below_linf(source), *of_f, *source.checks, *checks.of_ages(source, schedule)]
    if any(not check.passed and check.severity == "unsupported" for check in listed):
        present = None
    draws = None if source.draws is None or is_glance else schedules.from_growth(source.draws)
    if is_glance and present and settings.steepness is None:
        result = report.standing_only(settings, schedule, present)
    else:
        result = report.of(settings, schedule, draws, present)
    estimates, finding = dict(result.estimates), result.finding
    # What a multiple of k is counted in.
    k = inputs.histories[0].curve.k.item()
    units = pd.DataFrame({"length": [source.length_unit], "weight": [source.weight_unit], "k": [k]})
    tables = {**result.tables, "units": units}
    if present:
        advice = {"safe_size_limit": decision.safe_limit(source, present)}
        if not is_glance:
            advice["best_size_limit"] = decision.best_limit(source, present, advice["safe_size_limit"])
        estimates = advice | estimates
        finding = decision.finding(estimates, settings, source.length_unit, source.draws is not None)
        limit, f = decision.proposal(source, present, estimates)
        if settings.proposed.is_given:
            finding = f"{finding} {decision.of_proposal(source, limit, f)}".strip()
        if not is_glance:
            tables["rules"] = decision.compared(source, present, limit, f)
    if not is_glance:
        tables["by_age"] = _by_age(inputs, schedule)
        tables["sensitivity"] = sensitivity.table(source, present)
        tables |= _over_limits(source, tables["by_f"]["f"].to_numpy()[::4], others)
    warnings, listed = [*source.warnings, *result.warnings], [*checks.below_collapse(estimates), *listed]
    return replace(
        result, finding=finding, estimates=estimates, tables=tables, warnings=warnings, checks=listed
    )


def _over_limits(
    source: sources.Source, levels: Array, others: Mapping[str, Inputs]
) -> dict[str, pd.DataFrame]:
    """The map of F against size limit, and the reference points of the other growth models."""
    settings, inputs, rules = source.settings, source.inputs, Rules.of(source.settings)
    limits = np.linspace(0, schedules.longest(inputs), LIMITS_ON_THE_MAP)
    over_limits = schedules.from_growth(inputs.with_limit(limits))
    every = {str(settings.model): inputs, **others} if others else {}
    # One search for all, since its cost is nearly all overhead at this size.
    together = model.Schedule.joined([*map(schedules.from_growth, every.values()), over_limits])
    points = pd.DataFrame(model.reference_points(together, rules, settings.spr_target))
    surface = model.Population(over_limits, rules).curves(levels)
    grid = {"f": np.repeat(levels, len(limits)), "size_limit": np.tile(limits, len(levels))}
    tables = {
        "by_size_limit": points.tail(len(limits)).assign(size_limit=limits)[["size_limit", *model.POINTS]],
        "map": pd.DataFrame(grid | {name: found.ravel() for name, found in surface.items()}),
    }
    if every:
        tables["by_model"] = points.head(len(every)).assign(model=list(every))[["model", *model.POINTS]]
        tables["growth"] = _growth(every, inputs.ages[-1])
    return tables


@remembered
def _growth_fit(fish: Dataset, model: str, sex_change: str | None, landed_from: float | None) -> Result:
    return growth.run(growth.Settings(model=model, sex_change=sex_change, size_limit=landed_from), fish)


def _other_models(asked: Settings, used: Settings) -> dict[str, Inputs]:
    """Gag's other published curves, under the same fishery."""
    shared = {name: value for name, value in asked.given().items() if name not in sources.GROWTH}
    possible = [name for name in curves.GAG if name != "triphasic" or used.sex_change != "none"]
    return {
        name: sources.gag(Settings.build(shared | {"model": name})).inputs
        for name in possible
        if name != used.model
    }


def _from_table(settings: Settings, data: Dataset) -> Result:
    by_age = uploaded.table(data)
    present = None if settings.current_f is None else present_f.Present(settings.current_f)
    result = report.of(settings, uploaded.schedule(by_age), None, present)
    defaults = Settings().flat()
    idle = [
        name
        for name, value in settings.flat().items()
        if name not in (*TABLE_SETTINGS, "use_suggestions") and value != defaults[name]
    ]
    warnings = (
        [f"The table sets the schedules, so these settings do nothing: {text.listed(idle)}."] if idle else []
    )
    result = replace(
        result,
        tables={**result.tables, "by_age": by_age},
        warnings=[*warnings, *result.warnings],
        checks=checks.below_collapse(result.estimates),
    )
    return result.of(data, using=())


def _by_age(inputs: Inputs, schedule: model.Schedule) -> pd.DataFrame:
    age, histories = inputs.ages, inputs.histories
    table = {"age": age}
    for index, life in enumerate(histories):
        prefix = ("female_", "male_")[index] if len(histories) == 2 else ""
        table[f"{prefix}length"] = schedules.lengths(inputs, life.curve)[0]
        table[f"{prefix}weight"] = schedule.catch_weight[0, index] * len(histories)
        table[f"{prefix}m"] = schedule.m[0, index]
        table[f"{prefix}vulnerability"] = schedule.landed[0, index]
    table["mature_female"] = schedule.female_share[0].sum(axis=0)
    table["mature_male"] = schedule.male_share[0].sum(axis=0)
    return pd.DataFrame(table)


def _growth(every: Mapping[str, Inputs], oldest: float) -> pd.DataFrame:
    age = np.linspace(0, oldest, 121)
    lengths = {name: inputs.histories[0].curve.length(age)[0] for name, inputs in every.items()}
    return pd.DataFrame({"age": age, **{name: lengths[name] for name in curves.MODELS if name in lengths}})
