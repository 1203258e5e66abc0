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
from sexdyn_core.per_recruit import model, schedules, sources, uploaded
from sexdyn_core.per_recruit.inputs import Inputs, Rules
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.result import Check, Estimate, Progress, Result, no_progress, suggestions

# The settings that still act when the schedules come from a table.
TABLE_SETTINGS = ("spr_target", "catch_equation", "plus_group", "spawning_time", "male_weight")


def run(
    settings: Settings | None = None, data: Table | Result | None = None, progress: Progress = no_progress
) -> Result:
    """Yield and SPR by sex: for Gag, or from a growth fit, aged fish or a table of schedules."""
    settings = Settings.or_defaults(settings)
    if data is None:
        source = sources.gag(settings)
        return _from_source(source, _other_models(settings, source.settings)).judged()
    if not isinstance(data, Result):
        fish = as_dataset(data, "a growth fit's Result, or else aged fish or schedules at age")
        if fish.kind == "table" or uploaded.has_schedules(fish):
            return _from_table(settings, fish).judged()
        data = _growth_fit(fish, settings.model or "best", settings.given().get("sex_change"))
    with handover.blaming(data):
        fit = handover.Handover.of(data)
        source = sources.fitted(settings, fit)
        result = _from_source(source, {})
    tables = {**result.tables, "suggestions": suggestions(source.suggestions), "data": fit.data}
    return replace(result, tables=tables).judged()


def _from_source(source: sources.Source, others: Mapping[str, Inputs]) -> Result:
    """`others` are other growth models to set beside this one."""
    settings, inputs, rules = source.settings, source.inputs, Rules.of(source.settings)
    fishery = inputs.fishery
    if fishery.upper_size_limit is not None and fishery.upper_size_limit <= fishery.size_limit:
        raise InputError(
            "The upper size limit must be above the size limit. Raise it, or empty it.", "upper_size_limit"
        )
    schedule = schedules.from_growth(inputs)
    by_age = _by_age(inputs, schedule)
    limits = np.linspace(0, by_age.filter(like="length").to_numpy().max(), 25)
    over_limits = schedules.from_growth(replace(inputs, fishery=replace(fishery, size_limit=limits)))
    # One search for all, since its cost is nearly all overhead at this size.
    together = model.Schedule.joined([schedule, *map(schedules.from_growth, others.values()), over_limits])
    points = pd.DataFrame(model.reference_points(together, rules, settings.spr_target))
    draws = None if source.draws is None else schedules.from_growth(source.draws)

    result = _result(settings, points.iloc[0], schedule, draws)
    levels = result.tables["by_f"]["f"].to_numpy()[::4]
    surface = model.Population(over_limits, rules).curves(levels)
    grid = {"f": np.repeat(levels, len(limits)), "size_limit": np.tile(limits, len(levels))}
    # What a multiple of k is counted in.
    k = inputs.histories[0].curve.k.item()
    tables = {
        **result.tables,
        "by_age": by_age,
        "by_size_limit": points.tail(len(limits)).assign(size_limit=limits)[["size_limit", *model.POINTS]],
        "map": pd.DataFrame(grid | {name: found.ravel() for name, found in surface.items()}),
        "units": pd.DataFrame({"length": [source.length_unit], "weight": [source.weight_unit], "k": [k]}),
    }
    if others:
        every = {str(settings.model): inputs, **others}
        tables["by_model"] = points.head(len(every)).assign(model=list(every))[["model", *model.POINTS]]
        tables["growth"] = _growth(every, inputs.ages[-1])
    reachable = Check(
        "size_limit_in_reach",
        "Fish grow past the size limit",
        fishery.size_limit <= limits[-1],
        f"The size limit is above the mean length of even the oldest fish ({text.number(limits[-1])} "
        f"{source.length_unit or 'in the unit of the file'}), so hardly any can be landed.",
        "Check its unit.",
    )
    warnings = [*source.warnings, *result.warnings]
    return replace(result, tables=tables, warnings=warnings, checks=[reachable, *source.checks])


@remembered
def _growth_fit(fish: Dataset, model: str, sex_change: str | None) -> Result:
    return growth.run(growth.Settings(model=model, sex_change=sex_change), fish)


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
    schedule = uploaded.schedule(by_age)
    points = pd.DataFrame(model.reference_points(schedule, Rules.of(settings), settings.spr_target))
    result = _result(settings, points.iloc[0], schedule, None)
    defaults = Settings().flat()
    idle = [
        name
        for name, value in settings.flat().items()
        if name not in TABLE_SETTINGS and value != defaults[name]
    ]
    warnings = (
        [f"The table sets the schedules, so these settings do nothing: {text.listed(idle)}."] if idle else []
    )
    result = replace(
        result, tables={**result.tables, "by_age": by_age}, warnings=[*warnings, *result.warnings]
    )
    return result.of(data, using=())


def _result(
    settings: Settings, points: pd.Series, schedule: model.Schedule, draws: model.Schedule | None
) -> Result:
    rules, target = Rules.of(settings), settings.spr_target
    labels = {"fmax": "Fmax: the most yield", "f01": "F0.1: yield's slope down to a tenth"}
    labels |= {
        f"f_spr_{which}": f"F at {target:.0%} of {which} spawning biomass" for which in model.BIOMASSES
    }
    drawn = {} if draws is None else model.reference_points(draws, rules, target)
    estimates = {
        name: Estimate(points[name], *_limits(drawn.get(name)), label, "per year")
        for name, label in labels.items()
    }
    wanted = 1.15 * points[["f01", "f_spr_total", "f_spr_female", "f_spr_male"]].max()
    highest = next((top for top in (1, 2, 5) if not wanted > top), 10)
    levels = np.linspace(0, highest, 101).round(6)
    population = model.Population(schedule, rules)
    by_f = {"f": levels} | {name: found[:, 0] for name, found in population.curves(levels).items()}
    if draws is not None:
        for name, found in model.Population(draws, rules).curves(levels).items():
            by_f[f"{name}_lower"], by_f[f"{name}_upper"] = np.quantile(found, [0.025, 0.975], axis=1)
            if name.startswith("spr"):
                by_f[name.replace("spr", "chance")] = (found >= target).mean(axis=1)

    ceiling = f"at any F up to {model.F_SEARCH[-1]:g}"
    warnings = [] if estimates["fmax"].value else [f"Yield does not peak {ceiling}, so there is no Fmax."]
    for which in model.BIOMASSES:
        if np.isnan(population.unfished[which][0]):
            warnings.append(f"There is no {which} spawning biomass even without fishing, so it has no SPR.")
        elif estimates[f"f_spr_{which}"].value is None:
            warnings.append(f"The {which} spawning biomass does not fall to {target:.0%} {ceiling}.")
    finding = _finding(estimates, target, population)
    return Result("per-recruit", settings, finding, estimates, {"by_f": pd.DataFrame(by_f)}, warnings)


def _limits(draws: Array | None) -> tuple[float | None, float | None]:
    """A draw with no such point counts as lying above all the others, and so may leave the top open."""
    if draws is None:
        return None, None
    lower, upper = np.quantile(np.nan_to_num(draws, nan=np.inf), [0.025, 0.975], method="nearest")
    return lower, upper


def _finding(estimates: Mapping[str, Estimate], target: float, population: model.Population) -> str:
    reached = {sex: f for sex in ("female", "male") if (f := estimates[f"f_spr_{sex}"].value) is not None}
    if not reached:
        return f"Neither sex falls to {target:.0%} of its unfished spawning biomass at any F up to 10."
    sex, fmax = min(reached, key=lambda name: reached[name]), estimates["fmax"].value
    alike = len(reached) == 2 and np.isclose(reached["female"], reached["male"], rtol=1e-4)
    finding = (
        f"{'Both sexes fare alike' if alike else f'{sex.capitalize()}s run short first'}: their spawning "
        f"biomass falls to {target:.0%} at F = "
        f"{text.with_interval(estimates[f'f_spr_{sex}'])}"
    )
    if fmax is None:
        return f"{finding}, while yield never peaks."
    left = text.percent(float(population.spr(np.array([fmax]), sex)[0]))
    return f"{finding}; yield peaks at F = {text.number(fmax)}, where {left} of it is left."


def _by_age(inputs: Inputs, schedule: model.Schedule) -> pd.DataFrame:
    age, histories = inputs.ages, inputs.histories
    table = {"age": age}
    for index, life in enumerate(histories):
        prefix = ("female_", "male_")[index] if len(histories) == 2 else ""
        table[f"{prefix}length"] = life.curve.length(age)[0]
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
