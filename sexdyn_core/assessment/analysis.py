"""Fits the assessment, and then the refits that it is compared with."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from sexdyn_core import text
from sexdyn_core.assessment import (
    changes,
    checks,
    choices,
    comparisons,
    examples,
    handing_on,
    report,
    residuals,
    source_plan,
    starts,
)
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.files import as_stock
from sexdyn_core.assessment.inputs import Inputs
from sexdyn_core.assessment.plan import Plan
from sexdyn_core.assessment.quantities import Quantities
from sexdyn_core.assessment.settings import Settings
from sexdyn_core.assessment.stock import StockData, refuse
from sexdyn_core.assessment.synthesis.whole import WholeModel
from sexdyn_core.errors import InputError
from sexdyn_core.result import Check, Estimate, Progress, Result, acceptable, no_progress, suggestions
from sexdyn_core.settings import named

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit

Data = StockData | str | PathLike[str] | Sequence[str | PathLike[str]] | None


class Prepared(NamedTuple):
    plan: Plan
    # With all that needs no fit.
    result: Result
    whole: WholeModel | None = None
    # The values of a whole model that the settings replace, in words.
    changes: str = ""


def prepared(settings: Settings, data: Data) -> Prepared:
    if data is None:
        data = examples.example(settings.sex_change)
        settings = Settings.build(examples.settings_of(settings.sex_change) | settings.chosen())
    stock = as_stock(data)
    tables = {"coverage": stock.coverage(), "catch": stock.catch[["year", "fleet", "catch"]]}
    if isinstance(stock, WholeModel):
        plan, words, warnings, idle = changes.applied(stock.plan, settings)
        tables["idle_settings"] = pd.DataFrame({"setting": idle})
        result = Result("assess", settings, "", {}, tables, [*warnings, *plan.warnings])
        return Prepared(plan, result.of(stock, using=()), stock, words)
    if settings.fix:
        raise InputError("Only a whole Stock Synthesis model has named values to change. Empty this.", "fix")
    suggested = acceptable(Settings, choices.suggest(stock, settings))
    settings = settings.changed({name: value for name, (value, _) in suggested.items()})
    plan = source_plan.plan_of(stock, Inputs.of(settings))
    warnings = list(plan.warnings)
    if not (stock.cells["sex"] != "both").any():
        warnings.append("No data are by sex, so no difference between the sexes can be estimated.")
    growth = () if "growth" in settings.estimate else choices.GROWTH
    guessed = [named(Settings, name) for name in suggested if name in (*choices.BIOLOGY, *growth)]
    biology = Check(
        "nothing_guessed",
        "The stock's biology is known",
        not guessed,
        f"No data file holds {text.listed(guessed)}, and placeholders cannot carry an assessment.",
        "Set them, or upload a settings file. For a Stock Synthesis model, give its whole folder.",
        "unsupported",
    )
    tables["suggestions"] = suggestions(suggested)
    return Prepared(
        plan, Result("assess", settings, "", {}, tables, warnings, checks=[biology]).of(stock, using=())
    )


def look(settings: Settings, data: Data) -> Result:
    """The data and settings, checked but not fitted."""
    plan, first, whole, _ = prepared(settings, data)
    design = Design(plan)
    count = text.counted(len(design.space.labels), "parameter")
    finding = f"Not fitted yet. {(whole or plan.stock).describe()} {count} to estimate."
    tables = {"parameters": report.parameters(plan, design.space.starts)} if whole else {}
    return replace(first, finding=finding, tables={**first.tables, **tables}).previewed()


def run(settings: Settings | None = None, data: Data = None, progress: Progress = no_progress) -> Result:
    """Fit the two-sex assessment to its files, or a Stock Synthesis model. Without `data`, a simulated stock."""
    settings = Settings.or_defaults(settings)
    plan, first, whole, changed = prepared(settings, data)
    progress(0, "Compiling the model")
    from sexdyn_core.assessment import fitting

    theirs = whole.theirs if whole else None
    fit = fitting.fit(
        whole.plan if whole else plan, report=lambda share: progress(0.25 + 0.1 * share, "Fitting")
    )
    if not whole and (short := checks.unsupplied(fit)):
        refuse(short)
    searched = starts.search(fit, 0 if changed else settings.jitter, theirs, _between(progress, 0.35, 0.42))
    base = searched.fit
    if changed:
        progress(0.42, "Refitting with the changed values")
        fit = fitting.fit(plan, base if base.convergence.settled else None)
        searched = starts.search(fit, settings.jitter, None, _between(progress, 0.44, 0.5))
    fit = searched.fit
    converged = fit.convergence.check(
        fit.problem.space.labels, "Estimate less, or check the data and the fixed values."
    )
    if not converged.passed:
        return replace(first, checks=[*first.checks, converged]).judged()

    progress(0.5, "Working out the intervals")
    found = Quantities(fit)
    estimates = report.estimates(plan, found)
    tables = {**first.tables, **report.tables(fit, found), **residuals.tables(fit.problem.design, *fit.best)}
    tables |= searched.tables | handing_on.tables(fit, found)
    warnings = [*first.warnings, *searched.warnings, *_about_msy(estimates["msy"], found.is_msy_capped)]
    warnings += [*_about_targets(plan, estimates), *_about_given_catches(plan, found)]
    parts = _comparisons(fit, settings, progress)
    parts += [comparisons.base(base)] if changed else []
    parts += [comparisons.synthesis(base, theirs)] if theirs else []
    for part in parts:
        estimates, tables, warnings = (
            estimates | part.estimates,
            tables | part.tables,
            warnings + part.warnings,
        )
    rho = estimates["mohn_rho"].value if "mohn_rho" in estimates else None
    of_whole = checks.of_whole_model(base, fit, found, theirs) if whole else []
    return replace(
        first,
        finding=report.finding(plan, estimates, changed),
        estimates=estimates,
        tables=tables,
        warnings=warnings,
        checks=[
            *first.checks,
            converged,
            *searched.checks,
            *of_whole,
            *checks.of_fit(fit, found, tables["sources"], rho),
        ],
    ).judged()


def _between(progress: Progress, first: float, last: float) -> Progress:
    return lambda share, doing: progress(first + (last - first) * share, doing)


def _comparisons(fit: "Fit", settings: Settings, progress: Progress) -> list[comparisons.Part]:
    parts = [comparisons.retrospective(fit, settings.retrospective, _between(progress, 0.55, 0.72))]
    # Fish that change sex have their own comparison, in the three ways of counting their spawners.
    if settings.compare_pooled and not fit.plan.changes_sex:
        progress(0.72, "Fitting with the sexes pooled")
        parts.append(comparisons.pooled(fit))
    if settings.profile_m:
        parts.append(comparisons.profile(fit, _between(progress, 0.78, 0.98)))
    return parts


def _about_targets(plan: Plan, estimates: dict[str, Estimate]) -> list[str]:
    unmet = [
        estimates[name].label
        for name in ("f_spr", "f_target")
        if name in estimates and not estimates[name].value
    ]
    warnings = [f"No F leads to the target, so there is no “{label}”." for label in unmet]
    if "ssb_spr" in estimates and estimates["ssb_spr"].value == 0:
        warnings.append(
            "At the target SPR this stock could not replace itself: its steepness is too low for that."
        )
    if len(set(plan.lives)) > 1:
        first, last = plan.outlook.biology_years
        warnings.append(
            f"The biology changes with the years. The reference points use that of {first} to {last}, while the "
            "unfished level uses the first year's, so compare them with care."
        )
    return warnings


def _about_given_catches(plan: Plan, found: Quantities) -> list[str]:
    if plan.outlook.forecast is None or (taken := found.values.get("forecast.by_fleet")) is None:
        return []
    in_tonnes = [
        fleet for fleet, counts in zip(plan.fisheries, plan.fishing.in_numbers, strict=True) if not counts
    ]
    years = {
        year
        for (year, season, fleet), (amount, kind) in plan.outlook.forecast.given.items()
        if kind != "f" and fleet in in_tonnes and 0 <= (at := year - plan.stock.last_year - 1) < len(taken)
        if taken[at, season, plan.fisheries.index(fleet)] < (1 - checks.SHORTFALL) * amount
    }
    words = f"The stock cannot supply the catch that is given for {text.listed(sorted(years))}."
    return [f"{words} The forecast takes less."] * bool(years)


def _about_msy(msy: Estimate, is_capped: bool) -> list[str]:
    if is_capped:
        return [
            "Yield is still rising at three times the F of the target biomass, where Stock Synthesis ends its search. "
            "MSY is given there, as it does, and is no true peak."
        ]
    return ["Yield keeps rising with fishing at this steepness and selectivity, so there is no MSY."] * (
        msy.value is None
    )
