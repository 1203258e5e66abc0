"""Runs the two-sex model beside each one-sex stand-in, and measures the gaps."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import log_expit

from sexdyn_core import growth, text
from sexdyn_core.biology import Array, equilibrium_recruits, logistic, survivorship
from sexdyn_core.data import Dataset, Table, as_dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.growth import handover
from sexdyn_core.result import Check, Estimate, Progress, Result, acceptable, no_progress, suggestions
from sexdyn_core.single_sex import from_fit, model
from sexdyn_core.single_sex.settings import Settings

# The one-sex models, by the prefix of their columns.
SHORTCUTS = {
    "one_sex": "Dome carried by each cohort",
    "fixed_dome": "Dome fixed by age, as exported",
    "yearly_q": "Maturity × yearly chance of staying female",
    "ignored": "Sex change ignored",
}
EXACT = 1e-10


def run(
    settings: Settings | None = None, data: Table | Result | None = None, progress: Progress = no_progress
) -> Result:
    """Compare the models: for an illustrative sheephead, or from a growth fit or aged fish."""
    settings = Settings.or_defaults(settings)
    if data is None:
        note = "The sheephead-like values are illustrative. They come from no assessment."
        return replace(_compare(settings, "cm"), warnings=[note]).judged()
    if not isinstance(data, Result):
        data = _growth_fit(as_dataset(data, "a growth fit's Result, or else aged fish"))
    with handover.blaming(data):
        fit = handover.Handover.of(data)
        suggested, warnings, recast = from_fit.suggest(fit)
        suggested = {name: found for name, found in suggested.items() if name not in settings.given()}
        suggested = acceptable(Settings, suggested)
        settings = settings.changed({name: value for name, (value, _) in suggested.items()})
        result = _compare(settings, fit.sample.length_unit or "")
    guessed = Check(
        "nothing_guessed",
        "No setting that moves the answer was only suggested",
        not suggested.keys() & {"m", "fishery.effort"},
        "The SPR rests on a suggested M or fishery, though the dome does not.",
        "Give M and each fishery's effort and selectivity.",
    )
    return replace(
        result,
        tables={"suggestions": suggestions(suggested), "data": fit.data, **result.tables},
        warnings=[*warnings, *fit.warnings],
        checks=[*fit.checks, recast, guessed],
    ).judged()


@remembered
def _growth_fit(fish: Dataset) -> Result:
    return growth.run(None, fish)


def _compare(settings: Settings, unit: str) -> Result:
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
        "units": pd.DataFrame({"length": [unit]}),
    }
    return Result("single-sex", settings, _finding(settings, comparison), estimates, tables)


def _domes(w: model.World, average: model.World) -> Array:
    fixed = np.broadcast_to(average.mature * average.female, w.mature.shape)
    return np.stack([w.mature * w.female, fixed, w.mature * w.stays, w.mature], axis=1)


def _gap(found: Array, truth: Array) -> Array:
    # A collapsed stock falls toward the smallest floats, whose last digits mean nothing.
    return np.abs(found - truth) / np.maximum(truth, 1e-250)


def _equilibria(settings: Settings, average: model.World) -> pd.DataFrame:
    eggs = _domes(average, average)[0] * average.weight[0]
    phi0 = eggs @ survivorship(np.full(settings.max_age, settings.m))
    if phi0.min() < 1e-30 * phi0.max() or phi0.max() < 1e-30 * average.weight.max():
        raise InputError(
            "Practically no fish is ever a mature female with these settings. Lower the length at maturity, "
            "or raise the length at sex change.",
            "maturity.l50",
        )
    spr = eggs @ survivorship(settings.m + average.f[0]) / phi0
    recruits = equilibrium_recruits(spr, settings.steepness)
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


def _finding(settings: Settings, comparison: pd.DataFrame) -> str:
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
    return (
        f"{match}; ignoring sex change would put SPR at {text.number(ignored['spr'])} instead of "
        f"{text.number(exact['spr'])}."
    )
