"""Whether a curve of the sex ratio at length can be trusted."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from scipy import stats

from sexdyn_core import text
from sexdyn_core.at_length_fit.objective import Objective
from sexdyn_core.at_length_fit.search import Status
from sexdyn_core.at_length_fit.settings import Settings
from sexdyn_core.biology import Array
from sexdyn_core.result import Check, Estimate
from sexdyn_core.settings import named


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
    needed = max(dispersion, 1) * stats.chi2.ppf(0.95, len(objective.free)) / 2 if objective.free else 0
    misses = df > 0 and dispersion > 2 and stats.chi2.sf(dispersion * df, df) < 0.001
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
