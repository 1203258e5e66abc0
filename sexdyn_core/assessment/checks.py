"""What must hold for a fit to be trusted."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.assessment.quantities import Quantities
from sexdyn_core.assessment.synthesis.results import Theirs
from sexdyn_core.result import Check

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit

# As shares: of a catch that may go untaken, of a parameter's range, and of Stock Synthesis's spawning output.
SHORTFALL, NEAR_BOUND, AGREEMENT = 0.05, 0.001, 0.02
# A correlation with spawning output.
INFLUENTIAL = 0.1


def unsupplied(fit: "Fit") -> str:
    """Names the largest catch of the first year in which fishing met its bound, if it ever did."""
    plan, state, most = fit.plan, fit.state, fit.plan.fishing.most
    if plan.options.is_continuous:
        is_short = ((state.rates > 0.9 * most) & (state.catch < (1 - SHORTFALL) * plan.fishing.catch)).any(
            axis=1
        )
        effort = f"an F of over {most:g}"
    else:
        is_short, effort = state.rates.sum(axis=1) > most, f"over {most:.0%} of the selected fish"
    if not len(years := plan.years[is_short]):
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
        Check(
            "size_determined",
            "The stock's size is determined",
            found.log_errors["ssb_female"][-1] < 0.5,
            "The data say too little about the stock's size to give its biomass.",
            "An index with contrast, or a known catchability, would help.",
            "unsupported",
        ),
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


def of_whole_model(base: "Fit", fit: "Fit", theirs: Theirs | None) -> list[Check]:
    """`base` is the model as it stands, and `fit` the one that is reported."""
    plan, short, checks, agrees = fit.plan, unsupplied(fit), [], False
    checks.append(Check("catch_taken", "The stock can supply every catch", not short, short))
    gaps = differences(base, theirs) if theirs else pd.Series()
    if len(gaps):
        year, agrees = gaps.abs().idxmax(), gaps.abs().max() <= AGREEMENT
        problem = f"Our fit differs from Stock Synthesis's results beside it, by {gaps[year]:+.0%} in {year}."
        remedy = "Check that those are of this very model. If so, compare the likelihoods to see which fit is better."
        checks.append(
            Check("agrees", "The fit is within 2% of Stock Synthesis's own", agrees, problem, remedy)
        )
    checks.append(
        Check(
            "confirmed",
            "The model's features have been compared with Stock Synthesis",
            agrees or not plan.unconfirmed,
            f"The model uses {text.listed(plan.unconfirmed, most=3)}, which sexdyn builds from the manual but has not "
            "compared with Stock Synthesis's own output.",
            "Put the model's ss_summary.sso beside it, and the two are compared.",
        )
    )
    return [*checks, _within_bounds(fit)]


def _within_bounds(fit: "Fit") -> Check:
    on_bounds, beyond = [], []
    for handle, own in fit.plan.ledger.parameters.items():
        room = min(fit.best[0][handle] - own.low, own.high - fit.best[0][handle])
        if own.phase > 0 and own.is_deviation:
            beyond += [own.label] * bool(room < 0)
        elif own.phase > 0 and room < NEAR_BOUND * (own.high - own.low):
            on_bounds.append(own.label)
    problem = f"The estimate of {text.listed(on_bounds, most=4)} lies on a bound, so the intervals take it as known."
    if beyond:
        problem = f"Stock Synthesis would hold {text.listed(beyond, most=4)} at a bound, and sexdyn does not."
    return Check(
        "within_bounds",
        "No estimate lies on a bound",
        not (on_bounds or beyond),
        problem,
        "Widen the bound, or fix it.",
    )


def differences(fit: "Fit", theirs: Theirs) -> pd.Series:
    """Our spawning output over Stock Synthesis's, less 1, in the years that both have."""
    return (
        pd.Series(fit.state.spawning, fit.plan.years) / theirs.by_year.set_index("year")["ssb_female"] - 1
    ).dropna()
