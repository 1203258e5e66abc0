"""Lines up the two tables, fits the model, and says what was found."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core.cohort_growth import covariates, design, examples, fish, lineup, verdict, weights
from sexdyn_core.cohort_growth.choices import Choices
from sexdyn_core.cohort_growth.model import Model
from sexdyn_core.cohort_growth.report import Report
from sexdyn_core.cohort_growth.settings import Settings
from sexdyn_core.data import Dataset
from sexdyn_core.errors import InputError
from sexdyn_core.result import Progress, Result, checklist, converged, no_progress, suggestions

Data = Dataset | tuple[Dataset | None, Dataset | None] | None


def run(settings: Settings | None = None, data: Data = None, progress: Progress = no_progress) -> Result:
    """Fit by NUTS. `data` is the fish, or (fish, covariates). Without it, simulated Black Crappie."""
    first, model, sampled = prepare(settings or Settings(), data)
    progress(0.0, "Finding where to start")
    from sexdyn_core import sampling
    from sexdyn_core.cohort_growth import bayes

    used = first.settings.flat()
    posterior = bayes.posterior(
        model, used["seed"], used["draws"], lambda share: progress(0.1 + 0.85 * share, "Sampling four chains")
    )
    progress(0.95, "Checking the fit")
    report = Report(model, posterior.pooled, sampled)
    diagnostics = sampling.diagnostics(
        {name: draws.reshape(sampling.CHAINS, -1) for name, draws in report.draws.items()}
    )
    checks = checklist([*sampling.checks(diagnostics, posterior.divergences), *verdict.checks(report)])
    tables = report.tables(used["at_age"]) | {"checks": checks, "diagnostics": diagnostics}
    finding = (
        verdict.finding(report, tables.get("effects"))
        if converged(checks)
        else "The fit did not converge, so its numbers are not an answer. See the checklist."
    )
    warnings = [*filter(None, checks["advice"]), *first.warnings]
    if model.design.terms and not used["year_spread"]:
        warnings.append(
            "The covariates are taken to be all that makes years differ. If not, the intervals are "
            "too narrow."
        )
    return replace(
        first,
        finding=finding,
        estimates=report.estimates,
        tables=tables | dict(first.tables),
        warnings=warnings,
    )


def look(settings: Settings, data: Data) -> Result:
    """How the tables line up, the gaps filled and the fish left out. It refuses all that a fit would."""
    return prepare(settings, data)[0]


def files(data: Data) -> tuple[Dataset, Dataset | None]:
    sampled, table = data if isinstance(data, tuple | list) else (data, None)
    if not all(isinstance(given, Dataset | None) for given in (sampled, table)):
        raise InputError(
            "This analysis takes a table of fish and one of covariates, as `read` gives them.", "data"
        )
    if sampled is not None:
        return sampled, table
    if table is not None:
        raise InputError("The covariates are here. Now add the aged fish that they belong to.", "data")
    return examples.example()


def prepare(settings: Settings, data: Data) -> tuple[Result, Model, Dataset]:
    """The first look, the model that is ready to fit, and the file of fish."""
    sampled, table = files(data)
    is_example = not any(data if isinstance(data, tuple | list) else [data])
    choices = Choices(settings.changed(examples.SETTINGS | settings.chosen()) if is_example else settings)
    placed = fish.place(sampled, choices)
    series = covariates.chosen(table, choices)
    if is_example:
        series = [replace(covariate, unit=examples.UNITS[covariate.name]) for covariate in series]
    lined = design.build(placed, series, choices)
    if choices.settings.at_age is None:
        age = np.average(lined.groups["age"], weights=lined.groups["fish"])
        choices.settle("at_age", min(max(round(age), 1), 100), "The mean age of the fish.")
    model = Model(lined, weights.summed(lined, sampled.length_unit, choices), choices.settings)
    tables = lineup.tables(placed, series, lined) | {
        "left_out": pd.DataFrame(list(choices.left_out.items()), columns=["reason", "fish"]),
        "suggestions": suggestions(choices.suggested),
        "units": pd.DataFrame([{"length": sampled.length_unit or ""}]),
    }
    left_out = [f"Left out: {choices.left_out_in_words()}."] if choices.left_out else []
    warnings = [*left_out, *choices.warnings, *lineup.warnings(series, lined)]
    first = Result("cohort-growth", choices.settings, lineup.inventory(lined), {}, tables, warnings)
    return first.of(*filter(None, (sampled, table))), model, sampled
