"""The reference points of one schedule, its curves against F, and their finding."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from sexdyn_core import text
from sexdyn_core.biology import Array
from sexdyn_core.per_recruit import decision, model
from sexdyn_core.per_recruit.inputs import Recruitment, Rules
from sexdyn_core.per_recruit.present_f import Present
from sexdyn_core.per_recruit.recruitment import Stock
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.result import Estimate, Result

LABELS = {
    "fmax": "Fmax: the most yield",
    "f01": "F0.1: yield's slope down to a tenth",
    "f_msy": "FMSY: the most yield, allowing for recruitment",
    "f_collapse": "F at which the stock collapses",
}


def of(
    settings: Settings, schedule: model.Schedule, draws: model.Schedule | None, present: Present | None
) -> Result:
    rules, target = Rules.of(settings), settings.spr_target
    population, drawn = model.Population(schedule, rules), model.Population(draws, rules) if draws else None
    spread = _points(settings, drawn) if drawn else {}
    labels = {f"f_spr_{which}": f"F at {target:.0%} of {which} spawning biomass" for which in model.BIOMASSES}
    estimates = {
        name: Estimate(
            found.item(), *decision.interval(spread.get(name)), (labels | LABELS)[name], "per year"
        )
        for name, found in _points(settings, population).items()
    }
    wanted = 1.15 * max(estimates[name].value or 0 for name in ("f01", *labels))
    if present:
        weaker = min(estimates[f"f_spr_{sex}"].value or np.inf for sex in ("female", "male"))
        wanted = 1.15 * max(present.f, weaker if np.isfinite(weaker) else 0)
    levels = _levels(wanted)

    ceiling = f"at any F up to {model.F_SEARCH[-1]:g}"
    warnings = [] if estimates["fmax"].value else [f"Yield does not peak {ceiling}, so there is no Fmax."]
    for which in model.BIOMASSES:
        if np.isnan(population.unfished[which][0]):
            warnings.append(f"There is no {which} spawning biomass even without fishing, so it has no SPR.")
        elif estimates[f"f_spr_{which}"].value is None:
            warnings.append(f"The {which} spawning biomass does not fall to {target:.0%} {ceiling}.")
    if "f_collapse" in estimates and estimates["f_collapse"].value is None:
        warnings.append(f"The stock does not collapse {ceiling}.")
    finding = _finding(estimates, target, population)
    if present:
        estimates = decision.standing(present, population, drawn, target) | estimates
        finding = decision.finding(estimates, settings, "", False)
    tables = {"by_f": _by_f(settings, levels, population, drawn)}
    return Result("per-recruit", settings, finding, estimates, tables, warnings)


def standing_only(settings: Settings, schedule: model.Schedule, present: Present) -> Result:
    """For a glance at a decision, whose words need no reference point: the targets are read off the curves."""
    population, levels = model.Population(schedule, Rules.of(settings)), _levels(1.15 * present.f)
    by_f, target = _by_f(settings, levels, population, None), settings.spr_target
    estimates = decision.standing(present, population, None, target)
    for which in model.BIOMASSES:
        estimates[f"f_spr_{which}"] = Estimate(
            np.interp(-target, -by_f[f"spr_{which}"], levels, right=np.nan).item()
        )
    return Result("per-recruit", settings, "", estimates, {"by_f": by_f})


def _levels(wanted: float) -> Array:
    return np.linspace(0, next((top for top in (1, 2, 5) if not wanted > top), 10), 101).round(6)


def _points(settings: Settings, population: model.Population) -> dict[str, Array]:
    points = model.reference_points(population.schedule, population.rules, settings.spr_target)
    recruitment = Recruitment.of(settings)
    return points | (Stock(population, recruitment).reference_points() if recruitment else {})


def _by_f(
    settings: Settings, levels: Array, population: model.Population, drawn: model.Population | None
) -> pd.DataFrame:
    at_levels = model.Population(population.schedule.repeated(len(levels)), population.rules)
    by_f = {"f": levels} | at_levels.at(levels)
    if recruitment := Recruitment.of(settings):
        stock = Stock(at_levels, recruitment)
        by_f |= {
            "fertilised": stock.fertilised(levels),
            "recruits": stock.recruits(levels),
            "yield": stock.yields(levels),
        }
    for name, found in (_smoothly(drawn, levels) if drawn else {}).items():
        by_f[f"{name}_lower"], by_f[f"{name}_upper"] = np.quantile(found, [0.025, 0.975], axis=1)
        if name.startswith("spr"):
            by_f[name.replace("spr", "chance")] = (found >= settings.spr_target).mean(axis=1)
    return pd.DataFrame(by_f)


def _smoothly(drawn: model.Population, levels: Array) -> dict[str, Array]:
    """Each draw's curves, worked out at a few of the `levels`, most of them where the curves bend most."""
    some = np.unique(levels[np.round((len(levels) - 1) * np.linspace(0, 1, 28) ** 2).astype(int)])
    found = {}
    for name, values in drawn.curves(some).items():
        is_known = np.isfinite(values).all(axis=0)
        found[name] = np.where(
            is_known, PchipInterpolator(some, np.where(values > 1e-100, values, 0))(levels), np.nan
        )
    return found


def _finding(estimates: Mapping[str, Estimate], target: float, population: model.Population) -> str:
    reached = {sex: f for sex in ("female", "male") if (f := estimates[f"f_spr_{sex}"].value) is not None}
    if not reached:
        most = model.F_SEARCH[-1]
        return f"Neither sex falls to {target:.0%} of its unfished spawning biomass at any F up to {most:g}."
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
