"""Runs the two-sex model beside each one-sex stand-in, and measures the gaps."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import log_expit

from sexdyn_core import species, text
from sexdyn_core.arrays import Array
from sexdyn_core.data import Table, as_dataset
from sexdyn_core.errors import InputError
from sexdyn_core.population import equilibrium, recruitment
from sexdyn_core.population.curves import logistic
from sexdyn_core.population.life_history import Spawning
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.result import Check, Estimate, Progress, Result, no_progress, suggestions
from sexdyn_core.settings import settled
from sexdyn_core.single_sex import from_fit, model
from sexdyn_core.single_sex.settings import Settings
from sexdyn_core.species.building import FROM_THE_FIT, inherited
from sexdyn_core.species.lifespan import whole_life

# The one-sex models, by the prefix of their columns.
SHORTCUTS = {
    "one_sex": "Dome carried by each cohort",
    "fixed_dome": "Dome fixed by age, as exported",
    "yearly_q": "Maturity × yearly chance of staying female",
    "ignored": "Sex change ignored",
}
EXACT = 1e-10


def run(
    settings: Settings | None = None,
    data: Table | Result | tuple[Result, Table] | None = None,
    progress: Progress = no_progress,
) -> Result:
    """Compare the models: for an illustrative sheephead, or from a growth fit or aged fish."""
    settings = Settings.or_defaults(settings)
    if data is None:
        note = "The sheephead-like values are illustrative. They come from no assessment."
        return replace(_compare(settings, "cm"), warnings=[note]).judged()
    data, ages = data if isinstance(data, tuple) else (data, None if isinstance(data, Result) else data)
    fish = (
        None if ages is None else as_dataset(ages, "a growth fit's Result, or else aged fish").for_one_run()
    )
    if not isinstance(data, Result):
        data = species.fit_for(from_fit.species_settings(settings), settled(fish))
    with species.blaming(data):
        found = from_fit.species_of(settings, data, fish)
        suggested, warnings, recast = from_fit.suggest(settings, found)
        # A size limit says where selection rises.
        gear: tuple[str, ...] = (
            () if settings.size_limit is not None else ("fishery.rise_length", "fishery.rise_slope")
        )
        gear += () if settings.current_f is not None else ("fishery.effort",)
        # A multiple is of the fit's own k, and not of the recast curve's.
        values = {name: value for name, (value, _) in suggested.items()} | {"m": from_fit.m_of(found)}
        settings = settings.changed(values)
        result = _compare(settings, found.length_unit, has_fishery=suggested.keys().isdisjoint(gear))
    guessed = Check(
        "nothing_guessed",
        "No setting that moves the answer was only suggested",
        suggested.keys().isdisjoint({"m", *gear}),
        "The SPR rests on a suggested M or fishery, though the dome does not.",
        "Give M, the present F and the size limit.",
    )
    return replace(
        result,
        tables={"suggestions": suggestions(suggested), "data": data.tables["data"].copy(), **result.tables}
        | {"units": result.tables["units"].assign(k=settled(found.fit).k())},
        warnings=[*warnings, *(warning for warning in found.warnings if warning.startswith(FROM_THE_FIT))],
        checks=[*inherited(data), recast, guessed, whole_life(found, Schedules.of(found.life, found.rule))],
    ).judged()


def _compare(settings: Settings, unit: str, has_fishery: bool = True) -> Result:
    average = model.world(settings, None)
    comparison = _equilibria(settings, average)
    first = model.world(settings, np.random.default_rng([settings.seed, 0]))
    second = (
        first if settings.noise.shared else model.world(settings, np.random.default_rng([settings.seed, 1]))
    )
    two, one = model.two_sexes(settings, first), model.one_sex(settings, second, _domes(second, average))

    by_year = {"year": np.arange(1, settings.years + 1)} | {
        f"two_sex_{name}": two[name] for name in model.SERIES
    }
    gaps = np.max([_gap(one[name], two[name][:, None]) for name in model.SERIES], axis=0)
    for index, prefix in enumerate(SHORTCUTS):
        by_year |= {f"{prefix}_{name}": one[name][:, index] for name in model.SERIES}
        by_year[f"{prefix}_difference"] = gaps[:, index]
    comparison["largest_difference"] = gaps.max(axis=0)
    comparison["mean_catch_ratio"] = one["catch"].mean(axis=0) / (two["catch"].mean() or np.nan)

    exact, ignored = comparison.iloc[0], comparison.iloc[-1]
    estimates = {
        "max_relative_difference": Estimate(
            exact["largest_difference"], label="Largest relative gap between the models"
        ),
        "fixed_dome.max_relative_difference": Estimate(
            gaps[:, 1].max(), label="The same, with the exported dome"
        ),
        "phi0": Estimate(exact["phi0"], label="Unfished eggs per recruit, by weight"),
        "spr": Estimate(exact["spr"], label="Spawning potential ratio"),
        "relative_recruits": Estimate(exact["relative_recruits"], label="Equilibrium recruits over unfished"),
        "ignored.spr": Estimate(ignored["spr"], label="SPR if sex change is ignored"),
    }
    tables = {
        "by_year": pd.DataFrame(by_year),
        "dome": _dome(
            np.arange(1, settings.max_age + 1), average.length[0], average.mature[0], average.female[0]
        ),
        "dome_by_length": _dome_by_length(settings, average),
        "shortcuts": comparison,
        "units": pd.DataFrame({"length": [unit], "k": [settings.k]}),
    }
    return Result("single-sex", settings, _finding(settings, comparison, has_fishery), estimates, tables)


def _domes(w: model.World, average: model.World) -> Array:
    fixed = np.broadcast_to(average.mature * average.female, w.mature.shape)
    return np.stack([w.mature * w.female, fixed, w.mature * w.stays, w.mature], axis=1)


def _gap(found: Array, truth: Array) -> Array:
    # A collapsed stock falls toward the smallest floats, whose last digits mean nothing.
    return np.abs(found - truth) / np.maximum(truth, 1e-250)


def _equilibria(settings: Settings, average: model.World) -> pd.DataFrame:
    """Each one-sex model is one draw of a stock in which every fish is a female."""
    domes, fished = _domes(average, average)[0][:, None], average.f[:, None]
    stock = Schedules(
        rule=Rule(f=1.0),
        ages=np.arange(1.0, settings.max_age + 1),
        recruits=np.ones((1, 1, 1)),
        m=np.full(fished.shape, settings.m_rate),
        landed=fished,
        killed=fished,
        catch_weight=average.weight[:, None],
        females=domes,
        males=0 * domes,
        female_output=domes * average.weight,
        male_output=0 * domes,
        spawning=Spawning(steepness=settings.steepness),
    )
    phi0 = equilibrium.spawning_biomass(stock, 0.0).female
    if phi0.min() < 1e-30 * phi0.max() or phi0.max() < 1e-30 * average.weight.max():
        raise InputError(
            "Practically no fish is ever a mature female with these settings. Lower the length at maturity, "
            "or raise the length at sex change.",
            "maturity.l50",
        )
    spr, recruits = equilibrium.spawning_potential(stock).female, recruitment.recruits(stock, 1.0)
    return pd.DataFrame(
        {"model": list(SHORTCUTS.values()), "phi0": phi0, "spr": spr, "relative_recruits": recruits}
    )


def _dome(age: Array, length: Array, mature: Array, female: Array) -> pd.DataFrame:
    return pd.DataFrame(
        {"age": age, "length": length, "mature": mature, "female": female, "dome": mature * female}
    )


def _dome_by_length(settings: Settings, average: model.World) -> pd.DataFrame:
    step = 10.0 ** np.floor(np.log10(settings.linf / 30))
    length = (np.arange(1, np.ceil(settings.linf / step) + 1) * step).round(6)
    change = settings.sex_change
    if change.given_as == "share":
        start = log_expit(-change.slope * (settings.length_at_1 - change.l50))
        female = np.exp(np.minimum(log_expit(-change.slope * (length - change.l50)) - start, 0))
    else:
        # A yearly chance adds up with age, so this holds only for a fish of average growth.
        female = np.interp(length, average.length[0], average.female[0])
    mature = logistic(settings.maturity.slope * (length - settings.maturity.l50))
    return _dome(np.nan, length, mature, female).drop(columns="age")


def _finding(settings: Settings, comparison: pd.DataFrame, has_fishery: bool) -> str:
    exact, fixed, _, ignored = (row for _, row in comparison.iterrows())
    if not settings.noise.shared:
        ratio = exact["mean_catch_ratio"]
        match = "With separate draws the years differ" + (
            f", and mean catch by {text.percent(abs(ratio - 1))}" if np.isfinite(ratio) else ""
        )
    elif exact["largest_difference"] > EXACT:
        match = (
            "With males unlike females the shortcut fails, by up to "
            f"{text.percent(exact['largest_difference'])}"
        )
    else:
        match = "One sex with a dome matches two sexes exactly"
        if fixed["largest_difference"] > EXACT:
            match += (
                f" (or to within {text.percent(fixed['largest_difference'])} if the dome is fixed by age)"
            )
    if not has_fishery:
        return f"{match}. Give the present F and the size limit to see what ignoring sex change does to SPR."
    return (
        f"{match}; ignoring sex change would put SPR at {text.number(ignored['spr'])} instead of "
        f"{text.number(exact['spr'])}."
    )
