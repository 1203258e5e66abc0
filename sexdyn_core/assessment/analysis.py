"""Fits the assessment, then its retrospective and its pooled twin."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.assessment import choices, examples, report, residuals
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.parameters import lay_out
from sexdyn_core.assessment.settings import Settings
from sexdyn_core.assessment.stock import Stock, refuse
from sexdyn_core.result import Estimate, Progress, Result, checklist, no_progress, suggestions
from sexdyn_core.settings import named

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit


def prepared(
    settings: Settings, stock: Stock | None
) -> tuple[Design, dict[str, pd.DataFrame], list[str], bool]:
    """The design, the tables and warnings that need no fit, and whether any biology is only a guess."""
    if stock is None:
        stock, settings = examples.example(), Settings.build(examples.SETTINGS | settings.chosen())
    if not isinstance(stock, Stock):
        refuse(
            "This file holds no assessment. Use a Stock Synthesis 3.30 data file, or fill in the template."
        )
    values = settings.flat()
    suggested = choices.suggest(stock, values)
    design = Design(stock, values | {name: value for name, (value, _) in suggested.items()})
    warnings = list(design.warnings)
    guessed = [
        name
        for name in suggested
        if name in choices.BIOLOGY or ("growth" not in values["estimate"] and "male." in name)
    ]
    if guessed:
        warnings.insert(
            0,
            "Placeholders, since no data file holds them: "
            f"{text.listed(named(Settings, name) for name in guessed)}. Set them, or upload a "
            "settings file, before you quote anything.",
        )
    if not (stock.cells["sex"] != "both").any():
        warnings.append("No data are by sex, so no difference between the sexes can be estimated.")
    tables = {
        "coverage": stock.coverage(),
        "catch": stock.catch.drop(columns="where"),
        "suggestions": suggestions(suggested),
    }
    return design, tables, warnings, bool(guessed)


def look(settings: Settings, data: Stock | None) -> Result:
    """The data and settings, checked but not fitted."""
    design, tables, warnings, _ = prepared(settings, data)
    design.arrays()
    count = len(lay_out(design).labels)
    finding = f"Not fitted yet: {design.stock.describe()} {text.counted(count, 'parameter')} to estimate."
    return Result("assess", Settings.build(design.values), finding, {}, tables, warnings).of(design.stock)


def run(
    settings: Settings | None = None, data: Stock | None = None, progress: Progress = no_progress
) -> Result:
    """Fit the two-sex assessment to what `read` returns. Without `data`, to a simulated hake-like stock."""
    design, tables, warnings, guessed = prepared(settings or Settings(), data)
    progress(0, "Compiling the model")
    from sexdyn_core.assessment import fitting

    def result(finding: str, estimates: Mapping[str, Estimate], checks: list[report.Check]) -> Result:
        listed = checklist(checks)
        said = [*filter(None, listed["advice"]), *warnings]
        return Result(
            "assess", Settings.build(design.values), finding, estimates, tables | {"checks": listed}, said
        ).of(design.stock)

    fit = fitting.fit(fitting.Problem(design), report=lambda share: progress(0.3 + 0.2 * share, "Fitting"))
    if short := report.unsupplied(design, fit):
        refuse(short)
    if not fit.converged:
        steepest = fit.problem.parameters.labels[int(np.abs(np.linalg.eigh(fit.hessian)[1][:, 0]).argmax())]
        advice = (
            f"The search found no clear minimum; the trouble is greatest along {steepest}. Estimate "
            "less, or check the data and the fixed values."
        )
        return result(
            "The fit did not converge, so there is no answer to show.",
            {},
            [("The fit converged to a true minimum", False, advice)],
        )

    progress(0.5, "Working out the intervals")
    details, estimates = fit.details(), report.estimates(design, fit)
    tables |= report.tables(design, fit, details) | residuals.tables(design, details["expected"])
    if estimates["msy"].value is None:
        warnings.append(
            "Yield keeps rising with fishing at this steepness and selectivity, so there is no MSY."
        )
    for part in (_retrospective, _pooled):
        found, more, said = part(design, fit, progress)
        estimates, tables, warnings = estimates | found, tables | more, warnings + said
    rho = estimates["mohn_rho"].value if "mohn_rho" in estimates else None
    return result(_finding(design, estimates, guessed), estimates, report.checks(fit, tables["sources"], rho))


Part = tuple[dict[str, Estimate], dict[str, pd.DataFrame], list[str]]


def _retrospective(design: Design, fit: "Fit", progress: Progress) -> Part:
    from sexdyn_core.assessment import fitting

    peels, curves, errors, failed = min(design.values["retrospective"], len(design.years) // 2), [], [], []
    for peel in range(1, peels + 1):
        last = int(design.years[-1 - peel])
        progress(0.6 + 0.3 * (peel - 1) / peels, f"Refitting up to {last}")
        if not (refit := fitting.fit(fitting.Problem(design, last), fit)).converged:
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

    if not design.values["compare_pooled"]:
        return {}, {}, []
    progress(0.9, "Refitting with the sexes pooled")
    pooled = fitting.fit(fitting.Problem(design, pooled=True), fit)
    if not pooled.converged or report.unsupplied(design, pooled):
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


def _finding(design: Design, estimates: Mapping[str, Estimate], guessed: bool) -> str:
    def rounded(estimate: Estimate) -> Estimate:
        value, lower, upper = (
            None if n is None else float(f"{n:.3g}") for n in (estimate.value, estimate.lower, estimate.upper)
        )
        return Estimate(value, lower, upper)

    finding = (
        f"{'If the placeholders hold, f' if guessed else 'F'}emale spawning biomass in {design.years[-1]} is "
        f"{text.with_interval(rounded(estimates['ssb_female']), 't')}, "
        f"{text.percent(estimates['depletion'].value or 0)} of its unfished level"
    )
    if "pooled.ssb_female" in estimates:
        finding += (
            "; pooling the sexes would put it at "
            f"{text.number(rounded(estimates['pooled.ssb_female']).value)} t"
        )
    return f"{finding}."
