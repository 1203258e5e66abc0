"""Fits the curve, profiles each free setting, and says what the data do and do not pin down."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from sexdyn_core import profiles, text
from sexdyn_core.at_length import model
from sexdyn_core.at_length.analysis import describe, fishing_mortality
from sexdyn_core.at_length_fit import observed
from sexdyn_core.at_length_fit.examples import example
from sexdyn_core.at_length_fit.objective import Objective, tied
from sexdyn_core.at_length_fit.settings import HAKE, Settings
from sexdyn_core.at_length_fit.suggest import suggest
from sexdyn_core.biology import Array
from sexdyn_core.data import Dataset
from sexdyn_core.data.tally import require
from sexdyn_core.errors import InputError
from sexdyn_core.growth.sample import sex_change_warning
from sexdyn_core.result import Estimate, Progress, Result, checklist, no_progress, suggestions
from sexdyn_core.settings import named, specs

PINNED = "pinned down"
BEATS_FLAT = "The curve beats a flat 50:50 line"
FOLLOWS = "The counts scatter around the curve as expected"


def run(
    settings: Settings | None = None, data: Dataset | None = None, progress: Progress = no_progress
) -> Result:
    """Estimate the settings in `free` from sexed, measured fish. Without `data`, from simulated hake."""
    return _run(settings or Settings(), data, progress, fitting=True)


def compare(settings: Settings, data: Dataset | None) -> Result:
    """The curve against the fish, with nothing estimated."""
    return _run(settings, data, no_progress, fitting=False)


def _run(settings: Settings, data: Dataset | None, progress: Progress, fitting: bool) -> Result:
    given = settings.given()
    if data is None:
        data, suggested, values = example(), {}, settings.flat() | HAKE | given
    else:
        require(data, "sex", "length")
        suggested = suggest(data, given)
        values = settings.changed({name: value for name, (value, _) in suggested.items()}).flat()
    seen = observed.observe(data, values["min_length"], settings.length_marks)
    values = tied(values | {"length_marks": seen.marks})
    _check(values, data, seen)
    longest = seen.counts["length"].max() + seen.width / 2
    # F is a fact about the fishery, so it stays put while the fit moves Fmax.
    rate = (
        values["f"]
        if isinstance(values["f"], float)
        else fishing_mortality(values["f"], model.stock(values, longest).fmax())
    )
    free = values["free"] if fitting else []
    objective = Objective(values | {"f": rate}, free, seen.counts, seen.width)

    fitted: dict[str, Estimate] = {}
    extra: dict[str, pd.DataFrame] = {}
    if free:
        best, found = _fit(objective, settings.seed, progress)
        values = objective.settings(best.x)
        fitted, extra = _profiled(objective, best, found)
    share = objective.proportions(values | {"f": values["f"] if free else rate})
    estimates, tables, warnings = describe(values, longest)
    estimates = fitted | {name: estimate for name, estimate in estimates.items() if name not in fitted}
    quality, extra["comparison"], extra["checks"] = _quality(objective, share, extra.get("parameters"))
    if fitting and settings.by_year:
        extra["by_year"] = _by_year(values | {"f": estimates["f"].value}, seen, progress)
        warnings.append(
            "Each year's F holds the other settings at their pooled values and assumes equilibrium, so it "
            "lags a real change."
        )

    failed = [advice for advice in extra["checks"]["advice"] if advice]
    if held := [
        name for name in suggested if name not in free and name not in ("min_length", "weight_exponent")
    ]:
        failed.append(
            "Suggested from the data, not known: "
            f"{text.listed((named(Settings, name) for name in held), most=5)}. The answer depends on "
            "these, and the "
            "intervals do not allow for that. Set those that you know."
        )
    if free and "f" not in free and isinstance(given.get("f"), str):
        warnings.append(
            f"F is held at {text.number(rate)} a year, which is {given['f']} at the starting values."
        )
    if free and not objective.binomial:
        warnings.append(
            "Least squares takes every proportion as equally precise, so its intervals are only approximate."
        )
    tables |= extra | {
        "observed": observed.for_display(seen.counts),
        "bins": seen.counts.assign(fitted=share),
        "suggestions": suggestions({name: found for name, found in suggested.items() if name not in free}),
    }
    finding = _finding(fitted, tables, guessed=bool(held))
    warnings = [*sex_change_warning(data), *failed, *warnings, *seen.warnings]
    return Result("at-length-fit", Settings.build(values), finding, estimates | quality, tables, warnings).of(
        data
    )


def _check(values: Mapping[str, Any], data: Dataset, seen: observed.Observed) -> None:
    longest = seen.counts["length"].max()
    if not values["juvenile.linf"] / 8 < longest < 3 * values["juvenile.linf"]:
        raise InputError(
            f"The longest fish is {longest:g} cm, but juvenile L∞ is {values['juvenile.linf']:g} cm. Check "
            "the unit "
            "of the file's lengths and any odd value, or give this species' own L∞.",
            "length_unit" if data.length_unit is None else "juvenile.linf",
            "Use --length-unit or --set juvenile.linf=.",
        )
    bound = [f"{sex}.linf" for sex in model.SEXES] if values["linf_tie"] == "exact" else []
    bound += ["male.linf", "male.k", "male.m"] if values["link_sexes"] else []
    if clash := [name for name in values["free"] if name in bound]:
        raise InputError(
            f"A tied or linked setting cannot also be estimated. Take {text.listed(clash)} out of free.",
            "free",
        )
    if len(seen.counts) <= len(values["free"]):
        raise InputError(
            f"{len(values['free'])} settings cannot be estimated from {len(seen.counts)} lengths. "
            "Estimate fewer.",
            "free",
        )
    if values["by_year"] and seen.by_year is None:
        raise InputError(
            "The file has no years, so F cannot be followed year by year. Turn that off.", "by_year"
        )


def _fit(objective: Objective, seed: int, progress: Progress) -> tuple[profiles.Fit, list[profiles.Profile]]:
    count = len(objective.free)
    doing, expected = "Searching from several starts", 200 * count * (count + 1)
    objective.on_evaluation = lambda: (
        progress(1 - 0.3 ** (objective.evaluations / expected), doing)
        if objective.evaluations % 20 == 0
        else None
    )
    minima = profiles.search(objective, objective.start(), seed)
    if objective.values["linf_tie"] == "prior":
        objective.scale = objective.uncertainty(objective.proportions(objective.settings(minima[0].x)))[0]
        minima = sorted((profiles.descend(objective, fit.x) for fit in minima), key=lambda fit: fit.cost)
    for last_try in (False, False, True):
        allowed = objective.uncertainty(objective.proportions(objective.settings(minima[0].x)))[1]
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


def _status(at: float, profile: profiles.Profile) -> str:
    if min(at, 1 - at) < 2e-3:
        return "on a bound"
    if profile.lower is None or profile.upper is None:
        return "not pinned down" if profile.lower is profile.upper else "open on one side"
    return "two separate answers" if profile.split else PINNED


def _profiled(
    objective: Objective, best: profiles.Fit, found: list[profiles.Profile]
) -> tuple[dict[str, Estimate], dict[str, pd.DataFrame]]:
    allowed = objective.uncertainty(objective.proportions(objective.settings(best.x)))[1]
    estimates, rows, curves = {}, [], []
    for name, span, at, profile in zip(objective.free, objective.ranges, best.x, found, strict=True):
        spec = specs(Settings)[name]
        estimates[name] = Estimate(
            span.value(at), span.value(profile.lower), span.value(profile.upper), spec.label, spec.unit
        )
        rows.append((name, _status(at, profile), span.low, span.high))
        # Scaled so that 3.84 marks the interval whatever the objective and the dispersion.
        rise = (profile.costs - best.cost) / allowed * stats.chi2.ppf(0.95, 1)
        curves.append(pd.DataFrame({"setting": name, "value": span.value(profile.values), "rise": rise}))
    parameters = pd.DataFrame(rows, columns=["setting", "status", "searched_from", "searched_to"])
    return estimates, {"parameters": parameters, "profiles": pd.concat(curves, ignore_index=True)}


def _quality(
    objective: Objective, share: Array, parameters: pd.DataFrame | None
) -> tuple[dict[str, Estimate], pd.DataFrame, pd.DataFrame]:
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
        (
            BEATS_FLAT,
            flat - ours > needed,
            "The curve does not clearly beat a flat 50:50 line, so these fish are no evidence for "
            "its values.",
        ),
        (
            FOLLOWS,
            not misses,
            f"The counts scatter {text.number(dispersion, 2)} times as much as binomial around the curve: it "
            "misses them, or "
            "the sexes school apart. Intervals are widened for it, but check the settings that are held.",
        ),
    ]
    if parameters is not None:
        loose = [
            f"{named(Settings, row.setting)} ({row.status})"
            for row in parameters.itertuples()
            if row.status != PINNED
        ]
        advice = (
            f"The data do not settle {text.listed(loose)}. Do not quote these as estimates; fix some "
            "from other evidence."
        )
        checks.append(("Every estimate is pinned down", not loose, advice))
    estimates = {
        "negative_log_likelihood": Estimate(ours, label="Binomial −log L"),
        "dispersion": Estimate(dispersion if df else None, label="Scatter, over binomial", unit="times"),
        "evaluations": Estimate(objective.evaluations, label="Curves computed"),
    }
    return estimates, comparison, checklist(checks)


def _by_year(values: Mapping[str, Any], seen: observed.Observed, progress: Progress) -> pd.DataFrame:
    assert seen.by_year is not None
    rows = []
    for year, counts in seen.by_year.groupby("year"):
        progress(0.95, f"Fitting {year:.0f}")
        row = {
            "year": int(year),
            "fish": (counts["females"] + counts["males"]).sum(),
            "status": "too few lengths",
        }
        if len(counts) >= 3:
            objective = Objective({**values, "linf_tie": "none"}, ["f"], counts, seen.width)
            best, (found,) = _fit(objective, values["seed"], no_progress)
            at = {"f": best.x[0], "lower": found.lower, "upper": found.upper}
            row |= {name: objective.ranges[0].value(x) for name, x in at.items()} | {
                "status": _status(best.x[0], found)
            }
        rows.append(row)
    table = pd.DataFrame(rows, columns=["year", "fish", "f", "lower", "upper", "status"])
    return table.astype({"f": float, "lower": float, "upper": float})


def _finding(fitted: Mapping[str, Estimate], tables: Mapping[str, pd.DataFrame], guessed: bool) -> str:
    ours, flat = tables["comparison"]["negative_log_likelihood"]
    scores = f"−log L {ours:,.1f} against {flat:,.1f}"
    if not fitted:
        return (
            f"With these settings the curve fits {'better' if ours < flat else 'no better'} than a flat "
            f"50:50 line ({scores})."
        )
    passed = tables["checks"].set_index("check")["passed"]
    if not passed[BEATS_FLAT]:
        return (
            "These fish do not support a fit: the best curve does not clearly beat a flat 50:50 line "
            f"({scores})."
        )
    status = dict(zip(tables["parameters"]["setting"], tables["parameters"]["status"], strict=True))
    label = {name: named(Settings, name) for name in fitted}
    known = [
        f"{label[name]} is {text.with_interval(e, e.unit)}"
        for name, e in fitted.items()
        if status[name] == PINNED
    ]
    loose = [label[name] for name in fitted if status[name] != PINNED]
    condition = (
        "If the suggested values of the other settings are right"
        if guessed
        else "With the other settings held"
    )
    parts = [f"{condition}, {text.listed(known)}"] if known else []
    parts += [f"{'the' if known else 'The'} data do not pin down {text.listed(loose, 'or')}"] if loose else []
    return "; ".join(parts) + ("." if passed[FOLLOWS] else "; the curve still misses some of the data.")
