"""Chooses the estimator, and says which one suits a file."""

from dataclasses import replace

import pandas as pd

from sexdyn_core.change_in_ratio import cohort, examples, removal, seasonal, theory, transition, trend
from sexdyn_core.change_in_ratio.settings import METHODS, Settings
from sexdyn_core.data import Dataset, Table, as_dataset
from sexdyn_core.errors import InputError
from sexdyn_core.result import Progress, Result, no_progress, suggestions
from sexdyn_core.sex_change import separate_sexes

ESTIMATORS = {
    "trend": trend.estimate,
    "transition": transition.estimate,
    "cohort": cohort.estimate,
    "seasonal": seasonal.estimate,
    "removal": removal.estimate,
}
# The columns that each reads.
USES = {
    "trend": ("sex", "year"),
    "transition": ("sex", "year"),
    "cohort": ("sex", "year", "age", "cohort", "haul"),
    "seasonal": ("sex", "year", "month", "season"),
    "removal": ("sex", "stage", "haul"),
}


def run(
    settings: Settings | None = None, data: Table | None = None, progress: Progress = no_progress
) -> Result:
    """Estimate from counts by sex. Without `data`, run the method's worked example."""
    settings = Settings.or_defaults(settings)
    if settings.method == "theory":
        if data is not None:
            raise InputError("The theory calculator takes no file. Choose another method.", "method")
        return theory.calculate(settings).judged()
    if data is None:
        settings = settings.build({**examples.SETTINGS.get(settings.method, {}), **settings.chosen()})
        return _estimate(settings, examples.example(settings.method))
    data = as_dataset(data, "counts or fish by sex")
    method, reason = suggest(data)
    if "method" not in settings.given() and not _has_years(data):
        settings = settings.changed({"method": method})
    result = _estimate(settings, data)
    advice = suggestions({"method": (method, f"“{METHODS[method]}” suits this file: {reason}")})
    advice = pd.concat([advice, result.tables.get("suggestions")], ignore_index=True)
    return replace(result, tables={**result.tables, "suggestions": advice})


def _estimate(settings: Settings, data: Dataset) -> Result:
    if (
        not data.has("year")
        and (settings.first_year or settings.last_year)
        and settings.method in ("cohort", "seasonal")
    ):
        raise InputError("The file has no years to choose from. Empty the first and last year.", "first_year")
    result = ESTIMATORS[settings.method](settings, data)
    result = replace(result, checks=[separate_sexes(data, settings.sex_change), *result.checks])
    return result.of(data, using=USES[settings.method]).judged()


def _has_years(data: Dataset) -> bool:
    return data.has("year") and data.table["year"].nunique() >= 3


def suggest(data: Dataset) -> tuple[str, str]:
    """The method that suits a file, and why."""
    fish = data.table
    if data.has("stage"):
        return "removal", "it has counts before and after a harvest."
    if data.has("season"):
        return "seasonal", "it has times of year."
    if any(data.has(name) and fish[name].notna().mean() > 0.5 for name in ("cohort", "age")):
        return "cohort", "most of its fish have a cohort or an age."
    if not _has_years(data) and data.has("month") and fish["month"].nunique() > 2:
        return "seasonal", "it has several months but few years."
    return "trend", "it has counts by year."
