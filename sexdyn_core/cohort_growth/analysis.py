"""Lines up the two tables, fits the model, and says what was found."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.cohort_growth import checks, covariates, design, examples, fish, lineup, weights
from sexdyn_core.cohort_growth.choices import Choices
from sexdyn_core.cohort_growth.finding import finding
from sexdyn_core.cohort_growth.model import Model
from sexdyn_core.cohort_growth.report import Report
from sexdyn_core.cohort_growth.settings import Settings
from sexdyn_core.data import Dataset, Table, as_dataset
from sexdyn_core.errors import InputError
from sexdyn_core.fitting.convergence import sampler_checks
from sexdyn_core.result import Housekeeping, Progress, Result, no_progress, suggestions
from sexdyn_core.settings import settled

Data: TypeAlias = Table | tuple[Table | None, Table | None] | None
USES = ("length", "single_lengths", "age", "weight", "year", "month", "date", "gear")


def run(settings: Settings | None = None, data: Data = None, progress: Progress = no_progress) -> Result:
    """Fit by NUTS. `data` is the fish, or (fish, covariates). Without it, simulated Black Crappie."""
    first, model, sampled = prepare(Settings.or_defaults(settings), data)
    progress(0.0, "Finding where to start")
    from sexdyn_core.cohort_growth import bayes
    from sexdyn_core.fitting import sampling

    used = first.settings_as(Settings)
    posterior = bayes.posterior(
        model, used.seed, used.draws, lambda share: progress(0.1 + 0.85 * share, "Sampling four chains")
    )
    progress(0.95, "Checking the fit")
    report = Report(model, posterior.pooled, sampled)
    diagnostics = sampling.diagnostics(
        {name: draws.reshape(sampling.CHAINS, -1) for name, draws in report.draws.items()}
    )
    tables = report.tables(settled(used.at_age)) | {"diagnostics": diagnostics}
    return replace(
        first,
        finding=finding(report, tables.get("effects")),
        estimates=report.estimates,
        tables=tables | dict(first.tables),
        checks=[*checks.of_fit(report), *first.checks, *sampler_checks(diagnostics, posterior.divergences)],
    ).judged()


def look(settings: Settings, data: Data) -> Result:
    """How the tables line up, the gaps filled and the fish left out. It refuses all that a fit would."""
    return prepare(settings, data)[0].previewed()


def _pair(data: Data) -> tuple[Table | None, Table | None]:
    return (data[0], data[1]) if isinstance(data, tuple | list) else (data, None)


def files(data: Data) -> tuple[Dataset, Dataset | None]:
    wanted = "aged fish, or a pair of aged fish and covariates"
    if isinstance(data, tuple | list) and len(data) != 2:
        raise InputError(f"This analysis takes {wanted}, and was given {len(data)} things.", "data")
    sampled, table = (None if given is None else as_dataset(given, wanted) for given in _pair(data))
    if sampled is not None:
        return sampled, table
    if table is not None:
        raise InputError("The covariates are here. Now add the aged fish that they belong to.", "data")
    return examples.example()


def prepare(settings: Settings, data: Data) -> tuple[Result, Model, Dataset]:
    """The first look, the model that is ready to fit, and the file of fish."""
    sampled, table = files(data)
    is_example = all(given is None for given in _pair(data))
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
    left_out = [Housekeeping(f"Left out: {choices.left_out_in_words()}.")] if choices.left_out else []
    warnings = [*left_out, *choices.warnings, *lineup.warnings(series, lined)]
    first = Result(
        "cohort-growth",
        choices.settings,
        lineup.inventory(lined),
        {},
        tables,
        warnings,
        checks=[
            *checks.of_choices(choices, bool(lined.terms)),
            *checks.of_sampling(sampled),
            checks.most_used(choices, lined),
        ],
    ).of(
        sampled,
        USES,
        fitted=text.fish({"fish": lined.fish["count"].sum()}, f"of {len(lined.cohorts)} cohorts"),
    )
    return first.of(table, ("year", "month", "date"), "covariates") if table else first, model, sampled
