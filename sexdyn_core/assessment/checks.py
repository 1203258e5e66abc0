"""What must hold for a fit to be trusted."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.assessment.quantities import Quantities
from sexdyn_core.assessment.synthesis import checked
from sexdyn_core.assessment.synthesis.results import Theirs
from sexdyn_core.result import Check

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit

# As shares: of a catch that may go untaken, of a parameter's range, and of Stock Synthesis's spawning output.
SHORTFALL, NEAR_BOUND, AGREEMENT = 0.05, 0.001, 0.02
# How far −log L may be from Stock Synthesis's, besides its rounding to six figures.
SAME_MISFIT = 0.1
# No stock has this many times its unfished spawning output. Real year classes have come within twice σR.
ABSURD, WILD = 5.0, 2.0
# A change that costs this much −log L is rejected, even if the data are weighted several times too highly.
REJECTED = 10.0
POINTS = {
    "f_spr": "F at the target SPR",
    "ssb_spr": "spawning output at the target SPR",
    "f_target": "F at the target biomass",
    "ssb_msy": "spawning output at MSY",
    "msy": "MSY",
}
# A correlation with spawning output.
INFLUENTIAL = 0.1


def unsupplied(fit: "Fit") -> str:
    """Names the largest catch of the first year in which fishing met its bound, if it ever did."""
    plan, state, most = fit.plan, fit.state, fit.plan.fishing.most
    if plan.options.is_continuous:
        is_short = (
            (state.rates > 0.9 * most * np.resize(plan.seasons, len(state.rates))[:, None])
            & (state.catch < (1 - SHORTFALL) * plan.fishing.catch)
        ).any(axis=1)
        effort = f"an F of over {most:g}"
    else:
        is_short, effort = state.rates.sum(axis=1) > most, f"over {most:.0%} of the selected fish"
    if not len(years := plan.years[is_short.reshape(len(plan.years), -1).any(axis=1)]):
        return ""
    row = plan.stock.catch[plan.stock.catch["year"] == years[0]].nlargest(1, "catch").iloc[0]
    return (
        f"The stock cannot supply the catch of {text.listed(years, most=4)}: it would take {effort}. "
        f"Check {row['fleet']}'s {row['catch']:,.0f} ({row['where']}), its unit, and what is fixed."
    )


def of_fit(fit: "Fit", found: Quantities, sources: pd.DataFrame, rho: float | None) -> list[Check]:
    space, errors = fit.problem.space, np.sqrt(np.diag(fit.covariance))
    # A control file often leaves some detail of a curve loose. That counts only if it moves the answer.
    counts = [
        own.scale != "sine" or abs(found.influence[at]) > INFLUENTIAL
        for at, own in zip(space.free_handles, space.free, strict=True)
    ]
    loose = [
        own.label
        for own, error, counted in zip(space.free, errors, counts, strict=True)
        if error > 1 and counted and not own.is_deviation
    ]
    missed = [
        f"{row.fleet}.{row.source}" for row in sources.itertuples() if row.scatter > 2 and row.years > 2
    ]
    checks = [
        _size_determined(fit, found),
        _year_classes(fit),
        Check(
            "scatter",
            "Each source scatters as its errors say",
            not missed,
            f"The model misses {text.listed(missed)} by over twice the stated errors, so the intervals are too narrow.",
            "Look at the residuals, or apply the suggested multipliers.",
        ),
        Check(
            "determined",
            "Every parameter is determined",
            not loose,
            f"The data barely determine {text.listed(loose, most=5)}.",
            "Consider fixing that or simplifying it.",
        ),
    ]
    if rho is not None:
        problem = (
            f"Leaving out recent years moves the last biomass by {rho:+.0%} on average (Mohn's rho), "
            "so the newest estimates will probably be revised."
        )
        checks.append(Check("retrospective", "No retrospective pattern beyond 20%", abs(rho) <= 0.2, problem))
    return checks


def absurdity(fit: "Fit") -> str:
    times = fit.state.spawning / fit.state.unfished
    if times.max() < ABSURD:
        return ""
    return (
        f"The fit is absurd: in {fit.plan.years[times.argmax()]} it has over {ABSURD:g} times the spawners of the "
        "unfished stock."
    )


def _size_determined(fit: "Fit", found: Quantities) -> Check:
    problem, remedy = absurdity(fit), "Some fixed value, such as M, must be at odds with the data."
    if not problem and not found.log_errors["ssb_female"][-1] < 0.5:
        problem = "The data say too little about the stock's size to give its biomass."
        remedy = "An index with contrast, or a known catchability, would help."
    return Check(
        "size_determined", "The stock's size is determined", not problem, problem, remedy, "unsupported"
    )


def _year_classes(fit: "Fit") -> Check:
    given, values = fit.plan.recruitment, fit.best[0]
    own = values[given.deviation[given.weight > 0]]
    spread, sigma = np.sqrt(np.mean(own**2)) if len(own) else 0.0, values[given.sigma]
    return Check(
        "year_classes",
        "The year classes vary about as σR says",
        spread <= WILD * sigma,
        f"The year classes stray from the curve by {spread:.2g}, where σR is {sigma:.2g}, so they may be making up "
        "for something that is wrong.",
        "Check M and the other fixed values.",
    )


def of_whole_model(base: "Fit", fit: "Fit", found: Quantities, theirs: Theirs | None) -> list[Check]:
    """`base` is the model as it stands, and `fit` the one that is reported, with what was `found` from it."""
    short, agrees = unsupplied(fit), False
    checks = [Check("catch_taken", "The stock can supply every catch", not short, short)]
    if theirs and len(differences(base, theirs)):
        gaps = _disagreements(base, found if fit is base else Quantities(base), theirs)
        # Spawning output alone does not vouch for an option.
        agrees = (
            not gaps and theirs.misfit is not None and bool(theirs.points or not base.plan.outlook.spr_target)
        )
        problem = f"Our fit differs from Stock Synthesis's results beside it: {text.listed(gaps, most=3)}."
        remedy = (
            "Check that those are of this very model. If so, the fit with the lower −log L is the better."
        )
        checks.append(Check("agrees", "The fit agrees with Stock Synthesis's own", not gaps, problem, remedy))
    if fit is not base and base.convergence.settled:
        loss = fit.cost - base.cost
        problem = f"The data speak against that change: −log L is {loss:,.0f} worse than as the model stands."
        checks.append(
            Check("change_fits", "The data bear the changed values", loss < REJECTED, problem, leads=True)
        )
        if abs(loss) < 1e-6 and np.allclose(fit.state.spawning, base.state.spawning, rtol=1e-7):
            problem = "That change moved nothing, so the model has that value already or makes no use of it."
            checks.append(Check("change_acts", "The changed values have a say", False, problem, leads=True))
    unchecked = checked.unchecked(fit.plan.uses)
    confirmed = Check(
        "confirmed",
        "The model's options have been compared with Stock Synthesis",
        agrees or not unchecked,
        f"The model uses what sexdyn builds from the manual, but has not compared with Stock Synthesis's own output: "
        f"{'; '.join(unchecked)}.",
        "Put the model's ss_summary.sso beside it, with its reference points, and the two are compared.",
    )
    bounded = on_bounds(fit)
    problem = (
        f"The estimate of {text.listed(bounded, most=4)} lies on a bound, so the intervals take it as known."
    )
    remedy = "Widen the bound, or fix it."
    return [
        *checks,
        confirmed,
        Check("within_bounds", "No estimate lies on a bound", not bounded, problem, remedy),
    ]


def misfit_over(fit: "Fit", theirs: Theirs | None) -> float:
    """Our −log L less Stock Synthesis's, or 0 if they are the same."""
    gap = 0.0 if theirs is None or theirs.misfit is None else fit.cost - theirs.misfit
    return gap if abs(gap) > SAME_MISFIT + 1e-5 * abs(fit.cost) else 0.0


def _disagreements(fit: "Fit", found: Quantities, theirs: Theirs) -> list[str]:
    gaps = differences(fit, theirs)
    year, words = gaps.abs().idxmax(), []
    if not abs(gaps[year]) <= AGREEMENT:
        words.append(f"spawning output by {gaps[year]:+.0%} in {year}")
    if gap := misfit_over(fit, theirs):
        words.append(f"−log L by {gap:+.2f}")
    for name, own in theirs.points.items():
        # Where yield has no peak, its place is only where each program's search gave up.
        if name not in found.values or (name == "ssb_msy" and found.is_msy_capped):
            continue
        ours, nothing = float(found.values[name]), 1e-6 * fit.state.unfished * name.startswith("ssb")
        if own > nothing and not abs(ours / own - 1) <= AGREEMENT:
            words.append(f"{POINTS[name]} by {ours / own - 1:+.0%}" if np.isfinite(ours) else POINTS[name])
    return words


def on_bounds(fit: "Fit") -> list[str]:
    return [
        own.label
        for handle, own in fit.plan.ledger.parameters.items()
        if own.phase > 0
        and np.isfinite(span := own.high - own.low)
        and min(fit.best[0][handle] - own.low, own.high - fit.best[0][handle]) < NEAR_BOUND * span
    ]


def differences(fit: "Fit", theirs: Theirs) -> pd.Series:
    """Our spawning output over Stock Synthesis's, less 1, in the years that both have."""
    return (
        pd.Series(fit.state.spawning, fit.plan.years) / theirs.by_year.set_index("year")["ssb_female"] - 1
    ).dropna()
