"""The best values of the free settings, and a profile interval for each."""

from dataclasses import dataclass
from enum import StrEnum

import pandas as pd
from scipy import special

from sexdyn_core.at_length_fit import observed
from sexdyn_core.at_length_fit.objective import Objective
from sexdyn_core.at_length_fit.settings import Settings
from sexdyn_core.fitting import profiles
from sexdyn_core.result import Estimate, Progress, no_progress
from sexdyn_core.settings import specs


class Status(StrEnum):
    """What the data say of one setting. The words are those of the `parameters` table."""

    PINNED = "pinned down"
    ON_BOUND = "on a bound"
    LOOSE = "not pinned down"
    OPEN = "open on one side"
    SPLIT = "two separate answers"


@dataclass(frozen=True)
class Found:
    best: profiles.Fit
    estimates: dict[str, Estimate]
    status: dict[str, Status]
    tables: dict[str, pd.DataFrame]


def fit(objective: Objective, progress: Progress) -> Found:
    best, found = _profiled(objective, progress)
    allowed = _uncertainty(objective, best)[1]
    estimates, status, rows, curves = {}, {}, [], []
    for name, span, at, profile in zip(objective.free, objective.ranges, best.x, found, strict=True):
        spec = specs(Settings)[name]
        estimates[name] = Estimate(
            span.value(at), span.value(profile.lower), span.value(profile.upper), spec.label, spec.unit
        )
        status[name] = _status(at, profile)
        rows.append((name, status[name].value, span.low, span.high))
        # Scaled so that 3.84 marks the interval whatever the objective and the dispersion.
        rise = (profile.costs - best.cost) / allowed * special.chdtri(1, 0.05)
        curves.append(pd.DataFrame({"setting": name, "value": span.value(profile.values), "rise": rise}))
    parameters = pd.DataFrame(rows, columns=["setting", "status", "searched_from", "searched_to"])
    return Found(
        best, estimates, status, {"parameters": parameters, "profiles": pd.concat(curves, ignore_index=True)}
    )


def _uncertainty(objective: Objective, at: profiles.Fit) -> tuple[float, float]:
    return objective.uncertainty(objective.proportions(*objective.at(at.x)))


def _profiled(objective: Objective, progress: Progress) -> tuple[profiles.Fit, list[profiles.Profile]]:
    count = len(objective.free)
    doing, expected = "Searching from several starts", 200 * count * (count + 1)
    objective.on_evaluation = lambda: (
        progress(1 - 0.3 ** (objective.evaluations / expected), doing)
        if objective.evaluations % 20 == 0
        else None
    )
    minima = profiles.search(objective, objective.start(), objective.settings.seed)
    if objective.settings.linf_tie == "prior":
        objective.scale = _uncertainty(objective, minima[0])[0]
        minima = sorted((profiles.descend(objective, fit.x) for fit in minima), key=lambda fit: fit.cost)
    for last_try in (False, False, True):
        allowed = _uncertainty(objective, minima[0])[1]
        found = []
        for index, name in enumerate(objective.free):
            doing = f"Profiling {name}"
            found.append(profiles.profile(objective, minima, index, allowed))
            # A profile can stumble on a deeper valley, and all must then start again from there.
            if not last_try and found[-1].best.cost < minima[0].cost - 0.02 * allowed:
                minima = [profiles.descend(objective, found[-1].best.x), *minima]
                break
        else:
            break
    return minima[0], found


def _status(at: float, profile: profiles.Profile) -> Status:
    if min(at, 1 - at) < 2e-3:
        return Status.ON_BOUND
    if profile.lower is None or profile.upper is None:
        return Status.LOOSE if profile.lower is profile.upper else Status.OPEN
    return Status.SPLIT if profile.split else Status.PINNED


def by_year(settings: Settings, f: float, seen: observed.Observed, progress: Progress) -> pd.DataFrame:
    """F alone, refitted to each year's fish."""
    assert seen.by_year is not None
    untied, rows = settings.changed({"linf_tie": "none"}), []
    for year, counts in seen.by_year.groupby("year"):
        progress(0.95, f"Fitting {year:.0f}")
        estimate, status = Estimate(None), "too few lengths"
        if len(counts) >= 3:
            found = fit(Objective(untied, f, ["f"], counts, seen), no_progress)
            estimate, status = found.estimates["f"], found.status["f"].value
        fish = (counts["females"] + counts["males"]).sum()
        rows.append((int(year), fish, estimate.value, estimate.lower, estimate.upper, status))
    table = pd.DataFrame(rows, columns=["year", "fish", "f", "lower", "upper", "status"])
    return table.astype({"f": float, "lower": float, "upper": float})
