"""Whether a curve of the sex ratio at length can be trusted."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.at_length_fit.objective import Objective
from sexdyn_core.at_length_fit.search import Status
from sexdyn_core.at_length_fit.settings import Settings
from sexdyn_core.result import Check, Estimate
from sexdyn_core.settings import named

FEWEST, FAIR_SAMPLE = 10, 50
# For the size ratio: its interval's upper end over its lower, the misfit's variance over what is allowed for,
# and an unknown's distance from its usual value in s.d.
WIDEST_RATIO, MOST_DISPERSION, MOST_STRANGE = 1.8, 3, 3.5


def quality(objective: Objective, share: Array) -> tuple[dict[str, Estimate], pd.DataFrame, list[Check]]:
    """The curve's scores, a table that sets them beside a flat line's, and the checks of both."""
    curves = {"This curve": share, "Flat 50:50": np.full(len(share), 0.5)}
    comparison = pd.DataFrame(
        [
            (name, objective.negative_log_likelihood(p), objective.sum_of_squares(p))
            for name, p in curves.items()
        ],
        columns=["curve", "negative_log_likelihood", "sum_of_squares"],
    )
    ours, flat = comparison["negative_log_likelihood"]
    dispersion, df = objective.dispersion(share)
    needed = max(dispersion, 1) * special.chdtri(len(objective.free), 0.05) / 2 if objective.free else 0
    misses = df > 0 and dispersion > 2 and special.chdtrc(df, dispersion * df) < 0.001
    checks = [
        Check(
            "beats_flat",
            "The curve beats a flat 50:50 line",
            flat - ours > needed,
            "These fish do not support a fit: the curve does not clearly beat a flat 50:50 line.",
            "It takes more fish, or lengths at which the sexes really differ.",
            "unsupported" if objective.free else "caution",
        ),
        Check(
            "scatter",
            "The counts scatter around the curve as expected",
            not misses,
            f"The counts scatter {text.number(dispersion, 2)} times as much as binomial around the curve: it "
            "misses them, or the sexes school apart.",
            "Intervals are widened for it, but check the settings that are held.",
        ),
    ]
    estimates = {
        "negative_log_likelihood": Estimate(ours, label="Binomial −log L"),
        "dispersion": Estimate(dispersion if df else None, label="Scatter, over binomial", unit="times"),
        "evaluations": Estimate(objective.evaluations, label="Curves computed"),
    }
    return estimates, comparison, checks


def determined(status: Mapping[str, Status]) -> Check:
    loose = {name: found for name, found in status.items() if found is not Status.PINNED}
    return Check(
        "determined",
        "Every estimate is pinned down",
        not loose,
        f"The data do not pin down {text.listed((named(Settings, name) for name in loose), 'or')}.",
        f"Do not quote {'it' if len(loose) == 1 else 'them'} ({text.listed(loose.values())}); fix some settings "
        "from other evidence.",
        "unsupported" if len(loose) == len(status) else "caution",
    )


def nothing_guessed(held: Collection[str]) -> Check:
    return Check(
        "nothing_guessed",
        "No setting that moves the answer was only suggested",
        not held,
        "The answer rests on suggested values, and its intervals do not allow for that.",
        f"Set those that you know: {text.listed((named(Settings, name) for name in held), most=5)}.",
    )


def nothing_held(free: Collection[str]) -> Check:
    held = [
        name for name in ("f", "male.m", "female.m", "male.k", "female.k", "female.linf") if name not in free
    ]
    words = [*(named(Settings, name) for name in held), "the spread of growth"]
    return Check(
        "nothing_held",
        "The intervals allow for all that is uncertain",
        False,
        f"It holds {text.listed(words)} as exactly known.",
        "The intervals are too narrow unless they are. The size ratio allows for them.",
    )


def of_sexed_fish(females: float, males: float) -> list[Check]:
    problem = f"There are only {min(females, males):,.0f} {'females' if females < males else 'males'}"
    return [
        Check(
            "some_of_each",
            f"At least {FEWEST} fish of each sex",
            min(females, males) >= FEWEST,
            f"{problem}, too few to show how long they grow.",
            "Measure and sex more fish.",
            "unsupported",
        ),
        Check(
            "enough_fish",
            f"At least {FAIR_SAMPLE} fish of each sex",
            min(females, males) >= FAIR_SAMPLE,
            f"{problem}.",
            "More would make the interval trustworthy.",
        ),
    ]


def is_narrow(estimate: Estimate, widest: float = 1.5) -> bool:
    return (estimate.upper or np.inf) <= widest * (estimate.lower or 0)


def of_size_ratio(
    found: Mapping[str, Estimate], dispersions: Array, strangest: float, has_known: bool
) -> list[Check]:
    """`strangest` is how many s.d. the oddest of the unknowns lies from its usual value."""
    ratio, from_ages = found["size_ratio"], found.get("size_ratio_from_ages")
    checks = [
        Check(
            "determined",
            "The lengths narrow the ratio down",
            is_narrow(ratio, WIDEST_RATIO),
            "These lengths say little of the ratio.",
            "More large fish would help, and so would knowing each sex's M or one sex's L∞.",
        ),
        Check(
            "follows_lengths",
            "The fit follows the length frequency and the sex ratio",
            dispersions.max() <= MOST_DISPERSION,
            f"The fit misses the {('length frequency', 'sex ratio at length')[dispersions.argmax()]}.",
            "The interval is widened for it. Strong year classes or dome-shaped gear do this; pooling years helps.",
        ),
        Check(
            "usual_life",
            "The fit needs no unusual life history",
            strangest <= MOST_STRANGE,
            "The fit needs a life history or a gear that is far from the usual.",
            "Check the values that you gave."
            if has_known
            else "Check whether the sexes live apart, or the gear favours one.",
        ),
    ]
    if from_ages:
        is_apart = (from_ages.lower or 0) > (ratio.upper or np.inf) or (from_ages.upper or np.inf) < (
            ratio.lower or 0
        )
        problem = f"The ages give {from_ages.value or 0:.0%}, which is outside that interval."
        checks.append(
            Check(
                "agrees_with_ages", "The ages give the same ratio", not is_apart, problem, "Prefer the ages."
            )
        )
    return checks
