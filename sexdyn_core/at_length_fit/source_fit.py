"""The source's fit: a few settings are estimated from the sex ratio at length, and the rest are held."""

from dataclasses import replace

import pandas as pd

from sexdyn_core import text
from sexdyn_core.at_length import model
from sexdyn_core.at_length.analysis import describe, fishing_mortality
from sexdyn_core.at_length.inputs import Inputs
from sexdyn_core.at_length_fit import checks, observed, search
from sexdyn_core.at_length_fit.examples import example
from sexdyn_core.at_length_fit.objective import Objective, tied
from sexdyn_core.at_length_fit.settings import HAKE, Settings
from sexdyn_core.at_length_fit.suggest import suggest
from sexdyn_core.data import Dataset
from sexdyn_core.data.tally import require
from sexdyn_core.errors import InputError
from sexdyn_core.result import Progress, Result, suggestions
from sexdyn_core.settings import named
from sexdyn_core.sex_change import separate_sexes

# Suggestions that hardly move the answer.
HARMLESS = ("min_length", "weight_exponent")


def run(settings: Settings, data: Dataset | None, progress: Progress, fitting: bool) -> Result:
    """Without `data`, on simulated hake, whose other settings are truly known."""
    is_example = data is None
    asked, given = settings, settings.given()
    if data is None:
        data, suggested, settings = example(), {}, Settings.build(HAKE | given)
    else:
        require(data, "sex", "length")
        suggested = suggest(data, given)
        settings = settings.changed({name: value for name, (value, _) in suggested.items()})
    seen = observed.observe(data, settings.min_length, settings.length_marks)
    _refuse_mismatch(settings, data, seen)
    inputs, longest = tied(Inputs.of(settings), settings), seen.counts["length"].max() + seen.width / 2
    # F is a fact about the fishery, so it stays put while the fit moves Fmax.
    f = settings.f
    if isinstance(f, str):
        f = fishing_mortality(f, model.stock(inputs, longest).fmax())
    free = settings.free if fitting else ()
    objective = Objective(settings, f, free, seen.counts, seen)

    found, used = None, settings.flat() | {"length_marks": seen.marks, "answer": "source"}
    if free:
        found = search.fit(objective, progress)
        inputs, f = objective.at(found.best.x)
        used |= {"f": f} | objective.values(found.best.x)
    settings = Settings.build(used | inputs.adult_settings())
    share = objective.proportions(inputs, f)
    estimates, tables, warnings = describe(
        inputs, model.stock(inputs, longest), settings.f, observed.unit(data)
    )
    scores, tables["comparison"], fit_checks = checks.quality(objective, share)
    if found:
        found = replace(found, estimates=observed.in_units(found.estimates, data))
        estimates = found.estimates | {n: e for n, e in estimates.items() if n not in found.estimates}
        tables |= found.tables
        fit_checks.append(checks.determined(found.status))
        warnings += _notes(asked, f)
    if fitting and settings.by_year:
        tables["by_year"] = search.by_year(settings, f, seen, progress)
        warnings.append(
            "Each year's F holds the other settings at their pooled values and assumes equilibrium, so it "
            "lags a real change."
        )

    held = {name: suggestion for name, suggestion in suggested.items() if name not in free}
    tables |= {
        "observed": observed.for_display(seen.counts),
        "bins": seen.counts.assign(fitted=share),
        "suggestions": suggestions(held),
        "units": pd.DataFrame({"length": [observed.unit(data)]}),
    }
    guessed = checks.nothing_guessed([name for name in held if name not in HARMLESS])
    if found and not is_example:
        fit_checks.append(checks.nothing_held(free))
    return Result(
        "at-length-fit",
        settings,
        _finding(found, tables["comparison"]),
        estimates | scores,
        tables,
        [*warnings, *seen.warnings],
        checks=[separate_sexes(data, settings.sex_change), guessed, *fit_checks],
    ).of(
        data,
        using=("sex", "length", "single_lengths", "open_classes", *["year"] * settings.by_year),
        fitted=seen.in_words,
    )


def _notes(asked: Settings, f: float) -> list[str]:
    notes = []
    if "f" not in asked.free and "f" in asked.given() and isinstance(asked.f, str):
        notes.append(f"F is held at {text.number(f)} a year, which is {asked.f} at the starting values.")
    if asked.objective == "least-squares":
        notes.append(
            "Least squares takes every proportion as equally precise, so its intervals are only approximate."
        )
    return notes


def _refuse_mismatch(settings: Settings, data: Dataset, seen: observed.Observed) -> None:
    longest = seen.counts["length"].max()
    if not settings.juvenile.linf / 8 < longest < 3 * settings.juvenile.linf:
        raise InputError(
            f"The longest fish is {observed.with_unit(longest, data)}, but juvenile L∞ is {settings.juvenile.linf:g}. "
            "Check the unit of the file's lengths and any odd value, or give this species' own L∞.",
            "length_unit" if data.length_unit is None else "juvenile.linf",
            "Use --length-unit or --set juvenile.linf=.",
        )
    bound = ["female.linf", "male.linf"] if settings.linf_tie == "exact" else []
    bound += ["male.linf", "male.k", "male.m"] if settings.link_sexes else []
    if clash := [name for name in settings.free if name in bound]:
        raise InputError(
            "A tied or linked setting cannot also be estimated. Choose settings to estimate (free) other "
            f"than {text.listed(clash)}.",
            "free",
        )
    if len(seen.counts) <= len(settings.free):
        raise InputError(
            f"{len(settings.free)} settings cannot be estimated from {len(seen.counts)} lengths. "
            "Estimate fewer.",
            "free",
        )
    if settings.by_year and seen.by_year is None:
        raise InputError(
            "The file has no years, so F cannot be followed year by year. Turn that off.", "by_year"
        )


def _finding(found: search.Found | None, comparison: pd.DataFrame) -> str:
    if found is None:
        ours, flat = comparison["negative_log_likelihood"]
        return (
            f"With these settings the curve fits {'better' if ours < flat else 'no better'} than a flat "
            f"50:50 line (−log L {ours:,.1f} against {flat:,.1f})."
        )
    known = [
        f"{named(Settings, name)} is {text.with_interval(estimate, estimate.unit)}"
        for name, estimate in found.estimates.items()
        if found.status[name] is search.Status.PINNED
    ]
    return f"With the other settings held, {text.listed(known)}."
