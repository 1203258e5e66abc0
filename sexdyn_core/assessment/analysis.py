"""Fits the assessment, then its retrospective and its pooled twin."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.assessment import choices, examples, report, residuals
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.files import as_stock
from sexdyn_core.assessment.inputs import Inputs
from sexdyn_core.assessment.parameters import lay_out
from sexdyn_core.assessment.settings import Settings
from sexdyn_core.assessment.stock import Stock, refuse
from sexdyn_core.result import Check, Estimate, Progress, Result, no_progress, suggestions
from sexdyn_core.settings import named

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit

Data = Stock | str | PathLike[str] | Sequence[str | PathLike[str]] | None


def prepared(settings: Settings, data: Data) -> tuple[Design, Result]:
    """The design, and a result with all that needs no fit."""
    if data is None:
        data, settings = examples.example(), Settings.build(examples.SETTINGS | settings.chosen())
    stock = as_stock(data)
    suggested = choices.suggest(stock, settings)
    settings = settings.changed({name: value for name, (value, _) in suggested.items()})
    design = Design(stock, Inputs.of(settings))
    warnings = list(design.warnings)
    if not (stock.cells["sex"] != "both").any():
        warnings.append("No data are by sex, so no difference between the sexes can be estimated.")
    tables = {
        "coverage": stock.coverage(),
        "catch": stock.catch.drop(columns="where"),
        "suggestions": suggestions(suggested),
    }
    growth = () if "growth" in settings.estimate else choices.GROWTH
    guessed = [named(Settings, name) for name in suggested if name in (*choices.BIOLOGY, *growth)]
    biology = Check(
        "nothing_guessed",
        "The stock's biology is known",
        not guessed,
        f"No data file holds {text.listed(guessed)}, and placeholders cannot carry an assessment.",
        "Set them, or upload a settings file.",
        "unsupported",
    )
    return design, Result("assess", settings, "", {}, tables, warnings, checks=[biology]).of(stock, using=())


def look(settings: Settings, data: Data) -> Result:
    """The data and settings, checked but not fitted."""
    design, first = prepared(settings, data)
    design.arrays()
    count = len(lay_out(design).labels)
    finding = f"Not fitted yet: {design.stock.describe()} {text.counted(count, 'parameter')} to estimate."
    return replace(first, finding=finding).previewed()


def run(settings: Settings | None = None, data: Data = None, progress: Progress = no_progress) -> Result:
    """Fit the two-sex assessment to its files. Without `data`, to a simulated hake-like stock."""
    settings = Settings.or_defaults(settings)
    design, first = prepared(settings, data)
    progress(0, "Compiling the model")
    from sexdyn_core.assessment import fitting

    fit = fitting.fit(fitting.Problem(design), report=lambda share: progress(0.3 + 0.2 * share, "Fitting"))
    if short := report.unsupplied(design, fit):
        refuse(short)
    remedy = "Estimate less, or check the data and the fixed values."
    checks = [*first.checks, fit.convergence.check(fit.problem.parameters.labels, remedy)]
    if not fit.convergence.settled:
        return replace(first, checks=checks).judged()

    tables, warnings = dict(first.tables), list(first.warnings)
    progress(0.5, "Working out the intervals")
    details, estimates = fit.details(), report.estimates(design, fit)
    tables |= report.tables(design, fit, details) | residuals.tables(design, details["expected"])
    if estimates["msy"].value is None:
        warnings.append(
            "Yield keeps rising with fishing at this steepness and selectivity, so there is no MSY."
        )
    parts = [_retrospective(design, fit, settings.retrospective, progress)]
    parts += [_pooled(design, fit, progress)] if settings.compare_pooled else []
    for found, more, said in parts:
        estimates, tables, warnings = estimates | found, tables | more, warnings + said
    rho = estimates["mohn_rho"].value if "mohn_rho" in estimates else None
    checks += report.checks(fit, tables["sources"], rho)
    finding = _finding(design, estimates)
    return replace(
        first, finding=finding, estimates=estimates, tables=tables, warnings=warnings, checks=checks
    ).judged()


Part = tuple[dict[str, Estimate], dict[str, pd.DataFrame], list[str]]


def _retrospective(design: Design, fit: "Fit", peels: int, progress: Progress) -> Part:
    from sexdyn_core.assessment import fitting

    peels, curves, errors, failed = min(peels, len(design.years) // 2), [], [], []
    for peel in range(1, peels + 1):
        last = int(design.years[-1 - peel])
        progress(0.6 + 0.3 * (peel - 1) / peels, f"Refitting up to {last}")
        if not (refit := fitting.fit(fitting.Problem(design, last), fit)).convergence.settled:
            failed.append(last)
            continue
        biomass = refit.values["ssb_female"][:-peel]
        curves.append(pd.DataFrame({"last_year": last, "year": design.years[:-peel], "ssb_female": biomass}))
        errors.append(biomass[-1] / fit.values["ssb_female"][-1 - peel] - 1)
    warnings = (
        [f"The retrospective fit up to {text.listed(failed)} did not converge, and is left out."]
        if failed
        else []
    )
    if not curves:
        return {}, {}, warnings
    rho = Estimate(float(np.mean(errors)), label="Retrospective bias (Mohn's rho)")
    return {"mohn_rho": rho}, {"retrospective": pd.concat(curves, ignore_index=True)}, warnings


def _pooled(design: Design, fit: "Fit", progress: Progress) -> Part:
    from sexdyn_core.assessment import fitting

    progress(0.9, "Refitting with the sexes pooled")
    pooled = fitting.fit(fitting.Problem(design, pooled=True), fit)
    if not pooled.convergence.settled or report.unsupplied(design, pooled):
        return {}, {}, ["With the sexes pooled the fit did not converge, so that comparison is left out."]
    own = report.estimates(design, pooled)
    wanted: dict[str, Any] = {name: own[name] for name in ("ssb_female", "depletion", "msy")} | {
        "m": own["female.m"]
    }
    estimates = {
        f"pooled.{name}": Estimate(
            e.value, e.lower, e.upper, f"Sexes pooled: {'M' if name == 'm' else e.label}", e.unit
        )
        for name, e in wanted.items()
    }
    return (
        estimates,
        {"pooled": pd.DataFrame({"year": design.years, "ssb_female": pooled.values["ssb_female"]})},
        [],
    )


def _finding(design: Design, estimates: Mapping[str, Estimate]) -> str:
    finding = (
        f"Female spawning biomass in {design.years[-1]} is "
        f"{text.with_interval(estimates['ssb_female'], 't')}, "
        f"{text.percent(estimates['depletion'].value or 0)} of its unfished level"
    )
    if "pooled.ssb_female" in estimates:
        finding += (
            "; pooling the sexes would put it at "
            f"{text.value(replace(estimates['ssb_female'], value=estimates['pooled.ssb_female'].value))} t"
        )
    return f"{finding}."
