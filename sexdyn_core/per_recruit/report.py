"""The reference points of one schedule, its curves against F, and their finding."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from sexdyn_core import text
from sexdyn_core.fitting.intervals import of_draws
from sexdyn_core.per_recruit import decision
from sexdyn_core.per_recruit.present_f import Present
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.population import equilibrium, recruitment, reference_points
from sexdyn_core.population.equilibrium import BySex
from sexdyn_core.population.reference_points import HIGHEST_F
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats
from sexdyn_core.result import Estimate, Result

LABELS = {
    "fmax": "Fmax: the most yield",
    "f01": "F0.1: yield's slope down to a tenth",
    "f_msy": "FMSY: the most yield, allowing for recruitment",
    "f_collapse": "F at which the stock collapses",
}


def of(settings: Settings, stock: Schedules, drawn: Schedules | None, present: Present | None) -> Result:
    target = settings.spr_target
    spread = points(drawn, target) if drawn else {}
    labels = {f"f_spr_{which}": f"F at {target:.0%} of {which} spawning biomass" for which in BySex._fields}
    estimates = {
        name: Estimate(found.item(), *of_draws(spread.get(name)), (labels | LABELS)[name], "per year")
        for name, found in points(stock, target).items()
    }
    wanted = 1.15 * max(estimates[name].value or 0 for name in ("f01", *labels))
    if present:
        weaker = min(estimates[f"f_spr_{sex}"].value or np.inf for sex in ("female", "male"))
        wanted = 1.15 * max(present.f, weaker if np.isfinite(weaker) else 0)
    levels = _levels(wanted)

    ceiling = f"at any F up to {HIGHEST_F:g}"
    warnings = [] if estimates["fmax"].value else [f"Yield does not peak {ceiling}, so there is no Fmax."]
    for which in BySex._fields:
        if np.isnan(getattr(equilibrium.unfished_biomass(stock), which)).all():
            warnings.append(f"There is no {which} spawning biomass even without fishing, so it has no SPR.")
        elif estimates[f"f_spr_{which}"].value is None:
            warnings.append(f"The {which} spawning biomass does not fall to {target:.0%} {ceiling}.")
    if "f_collapse" in estimates and estimates["f_collapse"].value is None:
        warnings.append(f"The stock does not collapse {ceiling}.")
    finding = _finding(estimates, target, stock)
    if present:
        estimates = decision.standing(present, stock, drawn, target) | estimates
        finding = decision.finding(estimates, settings, "", False)
    tables = {"by_f": _by_f(settings, levels, stock, drawn)}
    return Result("per-recruit", settings, finding, estimates, tables, warnings)


def standing_only(settings: Settings, stock: Schedules, present: Present) -> Result:
    """For a glance at a decision, whose words need no reference point: the targets are read off the curves."""
    levels = _levels(1.15 * present.f)
    by_f, target = _by_f(settings, levels, stock, None), settings.spr_target
    estimates = decision.standing(present, stock, None, target)
    for which in BySex._fields:
        estimates[f"f_spr_{which}"] = Estimate(
            np.interp(-target, -by_f[f"spr_{which}"], levels, right=np.nan).item()
        )
    return Result("per-recruit", settings, "", estimates, {"by_f": by_f})


def _levels(wanted: float) -> Floats:
    return np.linspace(0, next((top for top in (1, 2, 5) if not wanted > top), 10), 101).round(6)


def points(stock: Schedules, target: float) -> dict[str, Floats]:
    """The reference points of each draw, by their result names."""
    found = dict(zip(("fmax", "f01"), reference_points.fmax_and_f01(stock), strict=True))
    found |= {f"f_spr_{which}": f for which, f in reference_points.f_at_spr(stock, target)._asdict().items()}
    if stock.spawning.steepness:
        collapse = reference_points.f_collapse(stock)
        found |= {"f_msy": reference_points.f_msy(stock, collapse), "f_collapse": collapse}
    return found


def _by_f(settings: Settings, levels: Floats, stock: Schedules, drawn: Schedules | None) -> pd.DataFrame:
    by_f = {"f": levels} | decision.at(stock, levels)
    if settings.steepness:
        by_f |= {
            "fertilised": recruitment.fertilised(stock, levels),
            "recruits": recruitment.recruits(stock, levels),
            "yield": recruitment.yields(stock, levels),
        }
    for name, found in (_smoothly(drawn, levels) if drawn else {}).items():
        by_f[f"{name}_lower"], by_f[f"{name}_upper"] = np.quantile(found, [0.025, 0.975], axis=1)
        if name.startswith("spr"):
            by_f[name.replace("spr", "chance")] = (found >= settings.spr_target).mean(axis=1)
    return pd.DataFrame(by_f)


def _smoothly(drawn: Schedules, levels: Floats) -> dict[str, Floats]:
    """Each draw's curves, worked out at a few of the `levels`, most of them where the curves bend most."""
    some = np.unique(levels[np.round((len(levels) - 1) * np.linspace(0, 1, 28) ** 2).astype(int)])
    found, rows = {}, [decision.at(drawn, f) for f in some]
    for name in rows[0]:
        values = np.array([row[name] for row in rows])
        is_known = np.isfinite(values).all(axis=0)
        found[name] = np.where(
            is_known, PchipInterpolator(some, np.where(values > 1e-100, values, 0))(levels), np.nan
        )
    return found


def _finding(estimates: Mapping[str, Estimate], target: float, stock: Schedules) -> str:
    reached = {sex: f for sex in ("female", "male") if (f := estimates[f"f_spr_{sex}"].value) is not None}
    if not reached:
        most = HIGHEST_F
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
    left = text.percent(getattr(equilibrium.spawning_potential(stock, fmax), sex).item())
    return f"{finding}; yield peaks at F = {text.number(fmax)}, where {left} of it is left."
