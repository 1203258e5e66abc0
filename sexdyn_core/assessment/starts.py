"""Further starts, for a likelihood that may have more than one optimum."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.assessment import checks
from sexdyn_core.assessment.plan import Plan
from sexdyn_core.assessment.synthesis.results import Theirs
from sexdyn_core.result import Check, Progress

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit

# The starts that are tried unasked, when a fit looks stuck. They end once one optimum has been found twice.
UNASKED = 4
# The s.d. of a start's move, on the scale of the search. Between bounds it is about a tenth of the range.
JITTER = 0.2
# Optima nearer than this in −log L are one. Those within RIVAL fit about as well.
SAME, RIVAL = 0.05, 2.0
# The parameters that say where a selectivity curve rises, and how many of them make a second optimum likely.
PLACES_A_CURVE, MANY_PLACES = re.compile(r"selectivity.* (peak|position|rise)( from \d+)?$"), 12


class Searched(NamedTuple):
    fit: "Fit"
    tables: dict[str, pd.DataFrame]
    checks: list[Check]
    warnings: list[str]


def is_doubtful(fit: "Fit", theirs: Theirs | None) -> bool:
    """Whether it shows a sign of a false optimum. One as good as Stock Synthesis's own is trusted."""
    if not fit.convergence.settled or checks.misfit_over(fit, theirs) > 0:
        return True
    if theirs and theirs.misfit is not None:
        return False
    return bool(
        checks.on_bounds(fit) or checks.unsupplied(fit) or checks.absurdity(fit) or _has_stray_curve(fit)
    )


def _has_stray_curve(fit: "Fit") -> bool:
    """A selectivity curve that has wandered off the lengths no longer feels them, and so cannot come back."""
    errors = np.sqrt(np.diag(fit.covariance))
    return any(
        error > 1 and PLACES_A_CURVE.search(label)
        for label, error in zip(fit.problem.space.labels, errors, strict=True)
    )


def has_many_curves(fit: "Fit") -> bool:
    return sum(bool(PLACES_A_CURVE.search(label)) for label in fit.problem.space.labels) >= MANY_PLACES


def _if_tried_once(fit: "Fit", theirs: Theirs | None) -> list[str]:
    words = (
        "One start was tried. A model with so many selectivity curves can have a second optimum, so this may "
        "not be the best fit: try some “Further starts” before you quote it."
    )
    return [words] * (has_many_curves(fit) and not (theirs and theirs.misfit is not None))


def scattered(plan: Plan, seed: int) -> Plan:
    """The first is from well inside every bound and from average year classes, which is the safest start."""
    rng, starts = np.random.default_rng(seed), {}
    for handle, own in plan.ledger.parameters.items():
        if own.phase <= 0:
            continue
        start, move = own.start, JITTER * rng.standard_normal() * bool(seed)
        if own.is_deviation:
            start = move
        elif own.scale in ("sine", "logit"):
            share = np.clip((start - own.low) / (own.high - own.low), 0.1, 0.9)
            start = own.low + (own.high - own.low) * np.clip(share + move / 2, 0.05, 0.95)
        else:
            start = start * np.exp(move) if own.scale == "log" else start + move
        starts[handle] = {"start": float(start)}
    return replace(plan, ledger=plan.ledger.changed(starts))


def search(first: "Fit", asked: int, theirs: Theirs | None, progress: Progress) -> Searched:
    """The best fit of all, after the starts that were `asked` for or that the first fit calls for."""
    from sexdyn_core.assessment import fitting

    fits, count = [first], asked or UNASKED * is_doubtful(first, theirs)
    for number in range(count):
        progress(number / count, f"Fitting from another start ({number + 1} of {count})")
        fits.append(fitting.fit(scattered(first.plan, number)))
        if not asked and len(_at_best(fits)) > 1 and checks.misfit_over(_at_best(fits)[0], theirs) <= 0:
            break
    if len(fits) == 1:
        return Searched(first, {}, [], _if_tried_once(first, theirs))
    if not (at_best := _at_best(fits)):
        return Searched(first, {}, [], [])
    best, warnings = at_best[0], []
    if best is not first:
        gain = (
            f"was {first.cost - best.cost:.3g} worse in −log L"
            if first.convergence.settled
            else "did not converge"
        )
        warnings = [
            f"The fit from the model's own start {gain}, so the best from further starts is reported."
        ]
    table = pd.DataFrame(
        [
            (number, own.convergence.settled, own.cost, own.state.spawning[-1])
            for number, own in enumerate(fits)
        ],
        columns=["start", "converged", "negative_log_likelihood", "ssb_female"],
    )
    return Searched(best, {"starts": table}, [_one_optimum(table, best, len(at_best))], warnings)


def _at_best(fits: list["Fit"]) -> list["Fit"]:
    settled = [own for own in fits if own.convergence.settled]
    return [own for own in settled if own.cost < min(other.cost for other in settled) + SAME]


def _one_optimum(table: pd.DataFrame, best: "Fit", times: int) -> Check:
    gaps = table["ssb_female"] / best.state.spawning[-1] - 1
    is_near = table["negative_log_likelihood"] < best.cost + RIVAL
    rivals, problem = gaps[is_near & table["converged"] & (gaps.abs() > 0.1)], ""
    if (table["negative_log_likelihood"] < best.cost - SAME).any():
        problem = "A start that did not converge had found a better fit, so this may not be the best one."
    elif len(rivals):
        problem = f"Another optimum fits about as well, with {rivals[rivals.abs().idxmax()]:+.0%} spawners."
    elif times < 2:
        problem = (
            f"Only one of {text.counted(len(table), 'start')} found this fit, so there may be a better one."
        )
    return Check(
        "one_optimum",
        "Further starts find the same fit",
        not problem,
        problem,
        "Try more, under “Further starts”.",
    )
