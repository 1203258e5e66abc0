"""What lengths alone can tell: male L∞ over female L∞, with an interval that allows for all that is not known."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core import growth, stratification, text
from sexdyn_core.at_length.analysis import describe
from sexdyn_core.at_length.inputs import Inputs
from sexdyn_core.at_length_fit import checks, joint_bins, joint_curves, joint_fit, observed, suggest, unknowns
from sexdyn_core.at_length_fit.joint_fit import Bins, Misfit, Posterior
from sexdyn_core.at_length_fit.objective import Objective
from sexdyn_core.at_length_fit.search import Status
from sexdyn_core.at_length_fit.settings import FREE, Settings
from sexdyn_core.data import Dataset
from sexdyn_core.data.tally import require
from sexdyn_core.errors import InputError
from sexdyn_core.fitting.intervals import Z95
from sexdyn_core.result import Check, Estimate, Progress, Result, suggestions
from sexdyn_core.settings import named, specs
from sexdyn_core.sex_change import separate_sexes
from sexdyn_core.species import fitting

# The s.d. of the logarithm of a value that the user gave, and of a length at maturity from the file's readings.
GIVEN, READ = 0.01, 0.1
ALSO_ESTIMATED = ("female.linf", "male.linf", "male.lmat", "f")
Known = dict[str, tuple[float, float]]


def look(settings: Settings, data: Dataset) -> Result:
    """The fish as the fit would see them."""
    require(data, "sex", "length")
    given = settings.given()
    names = [name for name in FREE if name in given] if settings.known is None else settings.known
    suggested = suggest.from_lengths_alone(
        data, {name: settings.flat()[name] for name in (*names, *given.keys() - FREE.keys())}
    )
    settings = settings.changed(
        {name: value for name, (value, _) in suggested.items()} | {"known": names, "answer": "size-ratio"}
    )
    seen = observed.observe(data, settings.min_length, settings.length_marks)
    open_ = {
        name: (settings.flat()[name], "Left open. Set it only if you know it.")
        for name in FREE
        if name not in names
    }
    tables = {
        "observed": observed.for_display(seen.counts),
        "bins": seen.counts,
        "frequency": joint_curves.frequency(joint_bins.of(data, settings.min_length, settings.length_marks)),
        "suggestions": suggestions(
            {name: found for name, found in suggested.items() if name == "min_length"} | open_
        ),
        "units": pd.DataFrame({"length": [observed.unit(data)]}),
    }
    females, males = seen.counts[["females", "males"]].sum()
    words = f"There are {females:,.0f} females and {males:,.0f} males with a length."
    listed = [
        separate_sexes(data, settings.sex_change),
        *checks.of_sexed_fish(females, males),
        _random_lengths(data),
    ]
    result = Result("at-length-fit", settings, words, {}, tables, seen.warnings, checks=listed)
    return result.of(
        data,
        using=("sex", "length", "single_lengths", "open_classes", "every_length", "every_age"),
        fitted=seen.in_words,
    )


def run(settings: Settings, data: Dataset, progress: Progress) -> Result:
    first = look(settings, data)
    settings = first.settings_as(Settings)
    seen = observed.observe(data, settings.min_length, settings.length_marks)
    bins = joint_bins.of(data, settings.min_length, settings.length_marks)
    known = _known(settings, data, bins)
    misfit = Misfit(bins, known)
    posterior = joint_fit.fit(misfit, progress)
    life = unknowns.life(posterior.peak.scores[None], bins.scale)
    best = {
        name: float(np.clip(value.item(), *_limits(name))) for name, value in unknowns.settings(life).items()
    }
    used = settings.changed(
        {name: value for name, value in best.items() if name not in (settings.known or ())}
    )

    stock = joint_curves.JointLengthModel.of(life, bins.followed[-1], settings.weight_exponent)
    estimates, tables, _ = describe(Inputs.of(used), stock, best["f"], observed.unit(data))
    objective = Objective(used, best["f"], (), seen.counts, seen)
    is_open = np.isinf(objective.edges).any(axis=0)
    share = np.where(is_open, objective.in_bins(stock, best["f"]), stock.female_share(seen.counts["length"]))
    scores, comparison, _ = checks.quality(objective, share)
    scores["evaluations"] = replace(scores["evaluations"], value=misfit.evaluations)
    lower, ratio, upper = posterior.quantiles
    found = {"size_ratio": Estimate(ratio, lower, upper, "Male L∞ over female L∞")}
    if from_ages := _from_ages(data):
        found["size_ratio_from_ages"] = from_ages
    found |= observed.in_units(_others(posterior, bins, best), data)
    tables |= {
        "comparison": comparison,
        "bins": seen.counts.assign(fitted=share),
        "frequency": joint_curves.frequency(bins, misfit, life),
        "unknowns": _widening(posterior, bins),
        **_profiles(posterior, found),
    }
    listed = checks.of_size_ratio(
        found, misfit.dispersions, np.abs(posterior.peak.scores).max(), bool(settings.known)
    )
    return replace(
        first,
        settings=used.changed({"length_marks": seen.marks}),
        finding=_finding(found["size_ratio"]),
        estimates=found
        | {name: estimate for name, estimate in estimates.items() if name not in found}
        | scores,
        tables={**first.tables, **tables},
        warnings=[*_notes(known, settings), *first.warnings],
        checks=[*first.checks, *listed],
    )


def _limits(name: str) -> tuple[float, float]:
    return specs(Settings)[name].limits or (-np.inf, np.inf)


def _known(settings: Settings, data: Dataset, bins: Bins) -> Known:
    values, known = (
        settings.flat(),
        {f"{sex}.lmat": (length, READ) for sex, length in suggest.maturity(data).items()},
    )
    for name in settings.known or ():
        if isinstance(values[name], str):
            raise InputError("The size ratio takes F as a rate per year. Give one, or leave F empty.", "f")
        if name.endswith(("linf", "lmat")) and not bins.scale.long / 10 < values[name] < 4 * bins.scale.long:
            raise InputError(
                f"{specs(Settings)[name].label} is {values[name]:g}, but the long fish are about "
                f"{observed.with_unit(bins.scale.long, data)}. Check the unit.",
                name,
            )
        # No fishing, or no selection, is as good as very little.
        least = {"f": 0.003, "selectivity.l50": bins.scale.short / 3}.get(name, 0)
        known[name] = (max(values[name], least), GIVEN)
    return known


def _others(posterior: Posterior, bins: Bins, best: Mapping[str, float]) -> dict[str, Estimate]:
    def logarithms(scores: np.ndarray) -> np.ndarray:
        values = unknowns.settings(unknowns.life(scores, bins.scale))
        return np.log(np.column_stack([values[name] for name in ALSO_ESTIMATED]))

    slopes = joint_fit.slopes_of(logarithms, posterior.peak.scores)
    spreads = np.exp(Z95 * np.sqrt(np.sum(slopes @ posterior.covariance * slopes, axis=1)))
    return {
        name: Estimate(
            best[name], best[name] / spread, best[name] * spread, f"{spec.label}, roughly", spec.unit
        )
        for name, spread, spec in zip(
            ALSO_ESTIMATED, spreads, map(specs(Settings).__getitem__, ALSO_ESTIMATED), strict=True
        )
    }


def _widening(posterior: Posterior, bins: Bins) -> pd.DataFrame:
    """The share of the interval's width that would go, if each unknown were known."""
    covariance, rows = posterior.covariance, []
    for name in unknowns.in_groups(unknowns.life(posterior.peak.scores[None], bins.scale)):
        slopes = joint_fit.slopes_of(
            lambda scores, name=name: unknowns.in_groups(unknowns.life(scores, bins.scale))[name],  # type: ignore[misc]
            posterior.peak.scores,
        )
        shared = slopes @ covariance[0]
        explained = shared @ np.linalg.solve(
            slopes @ covariance @ slopes.T + GIVEN**2 * np.eye(len(slopes)), shared
        )
        rows.append((name, 1 - np.sqrt(max(1 - explained / covariance[0, 0], 0))))
    return pd.DataFrame(rows, columns=["unknown", "narrowing"]).sort_values(
        "narrowing", ascending=False, ignore_index=True
    )


def _profiles(posterior: Posterior, found: Mapping[str, Estimate]) -> dict[str, pd.DataFrame]:
    """In the form of the source's fit. Those of the rough estimates are the normal approximation's."""
    steps, curves = np.linspace(-3, 3, 13), {"size_ratio": posterior.curve}
    for name in ("male.linf", "male.lmat"):
        value, upper = found[name].value or 1, found[name].upper or 1
        curves[name] = pd.DataFrame({"value": value * (upper / value) ** (steps / Z95), "rise": steps**2})
    rows = [
        (
            name,
            (Status.PINNED if checks.is_narrow(found[name]) else Status.LOOSE).value,
            *curve["value"].iloc[[0, -1]],
        )
        for name, curve in curves.items()
    ]
    return {
        "parameters": pd.DataFrame(rows, columns=["setting", "status", "searched_from", "searched_to"]),
        "profiles": pd.concat(curves, names=["setting"]).reset_index(level=0).reset_index(drop=True),
    }


def _from_ages(data: Dataset) -> Estimate | None:
    fit = fitting.if_any(data, fitting.with_sex_change(data, growth.Settings(), "none"))
    if fit is None or not {"female", "male"} <= fit.plain_linf.keys():
        return None
    lower, upper = np.quantile(fit.plain_linf["male"] / fit.plain_linf["female"], [0.025, 0.975])
    ratio = float(fit.plain["male"].curve.linf / fit.plain["female"].curve.linf)
    return Estimate(ratio, lower, upper, "The same, from the ages")


def _random_lengths(data: Dataset) -> Check:
    is_quota = (
        data.measured is None
        and data.has("age")
        and data.table["age"].notna().all()
        and stratification.looks_capped(data)
    )
    return Check(
        "random_lengths",
        "The lengths are a random sample of the catch",
        not is_quota,
        "The fish seem to have been picked by a quota for each length class, so their frequency is not the catch's.",
        "Add the fish that were only measured.",
    )


def _notes(known: Known, settings: Settings) -> list[str]:
    notes = []
    if read := [name for name in known if name not in (settings.known or ())]:
        notes.append(f"From the maturity readings: {text.listed(named(Settings, name) for name in read)}.")
    if "juvenile.m" in known and not {"female.m", "male.m"} & known.keys():
        notes.append(
            f"An M of {settings.juvenile.m:g} is taken as that of juveniles. The adults' M is near it, and may "
            "differ between the sexes. Give each sex's M if you know it."
        )
    if not any(name == "f" or name.endswith((".k", ".m")) for name in known):
        notes.append(
            "Lengths carry no clock, so the rates and ages shown beside the ratio are only placeholders."
        )
    return notes


def _finding(ratio: Estimate) -> str:
    value, lower, upper = (100 * (number or 0) for number in (ratio.value, ratio.lower, ratio.upper))
    doubt = ", so the sexes may grow alike" if lower <= 100 <= upper else ""
    return f"Males grow to about {value:.0f}% of the females' length ({lower:.0f} to {upper:.0f}%){doubt}."
