"""Every analysis that a stock's file can answer, for one report."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from sexdyn_app import questions
from sexdyn_app.analyses import ANALYSES, OF_A_FILE
from sexdyn_app.declaration import CARRIED
from sexdyn_app.running import asking, stock
from sexdyn_app.running.job import Job
from sexdyn_app.running.stock import Stock
from sexdyn_app.store import datasets, runs
from sexdyn_core import Dataset, InputError, Result, text
from sexdyn_core.result import Progress, no_progress


@dataclass(frozen=True)
class Answers:
    name: str
    results: dict[str, Result]
    # Why each of the others has no result.
    not_run: dict[str, str]


def _answered(
    name: str,
    data: Any,
    run: Callable[[str], Result],
    progress: Progress,
    sex_change: str | None,
    has_covariates: bool,
    only: Collection[str] = (),
) -> Answers:
    holds, found = datasets.columns_held(data), Answers(name, {}, {})
    names = [name for name in (*["overview"] * ("fish" in holds), *OF_A_FILE) if name in only or not only]
    is_assessed = "assessment" in holds
    names.sort(key=lambda name: is_assessed and name != "assess")
    for done, analysis in enumerate(names):
        progress(done / len(names), ANALYSES[analysis].title)
        try:
            goes_on = is_assessed and ANALYSES[analysis].starts_from_assessment
            if goes_on and "assess" not in found.results:
                raise InputError("It goes on from the assessment, which has no result.")
            if not (analysis == "overview" or goes_on) and (
                why := questions.obstacle(analysis, data, holds, sex_change, has_covariates)
            ):
                raise InputError("It needs a file of fish, and not an assessment." if is_assessed else why)
            found.results[analysis] = run(analysis)
        except InputError as refusal:
            found.not_run[analysis] = refusal.message
    if not found.results:
        raise InputError(
            f"{name} can answer none of the questions. See how it was read, with `sexdyn read`.", "data"
        )
    return found


def of_stock(found: Stock, on_screen: Result | None = None, progress: Progress = no_progress) -> Answers:
    """As each of the stock's pages would show it. `on_screen` may be a saved result of one of them."""
    if found.upload is None:
        raise InputError("Upload a file first, or try the example stock on the home page.", "data")

    def run(name: str) -> Result:
        if on_screen and on_screen.analysis == name:
            return on_screen
        stock = found
        if found.fitted_by == "assess" and name != "assess" and not found.has_current_fit:
            stock = found.with_fit(
                runs.finished("assess", Job.of("assess", found.query_for("assess")).question) or ""
            )
        if not stock.goes_to(name):
            raise InputError(
                "It goes on from the assessment. Fit that on its page, and make the report again."
            )
        job = Job.of(name, stock.query_for(name))
        settings = job.settings()
        if (
            id := found.fit
            if name == found.fitted_by and found.has_current_fit
            else runs.finished(name, job.question)
        ):
            return runs.get(id).result()
        if job.analysis.in_report == "once run" or settings.flat().get("method") == "bayes":
            raise InputError(
                "It has not been run with these settings yet. Run it on its page, and make the report again."
            )
        return job.run()

    has_covariates = "covariates" in found.pages.get("cohort-growth", {})
    return _answered(
        found.upload.title or found.upload.name,
        found.upload.dataset(),
        run,
        progress,
        found.shared.get("sex_change"),
        has_covariates,
    )


def of_file(data: Any, values: Mapping[str, str], progress: Progress, only: Collection[str] = ()) -> Answers:
    """`values` are the stock's, such as `m`, or one analysis's own, such as `growth:model`."""
    for name in values:
        if name not in stock.SHARED_NAMES and name.partition(CARRIED)[0] not in OF_A_FILE:
            raise InputError(
                f"A stock has no value “{name[:60]}”. Set {text.listed(stock.SHARED_NAMES, 'or', 60)}, or one "
                "analysis's own setting as in growth:model=triphasic."
            )

    def chosen(name: str) -> dict[str, str]:
        takes_them = isinstance(data, Dataset) or ANALYSES[name].starts_from_assessment
        shared = stock.shared_for(name, values, lambda: data) if takes_them else {}
        own = {
            key.partition(CARRIED)[2]: value
            for key, value in values.items()
            if key.startswith(name + CARRIED)
        }
        return {**ANALYSES[name].with_fish, **shared, **own}

    # Built first, so that a slip in one is not taken for something that the file cannot answer.
    settings = {name: ANALYSES[name].settings.build(chosen(name)) for name in ("overview", *OF_A_FILE)}
    has_fish = "fish" in (holds := datasets.columns_held(data)) and "schedules" not in holds

    @cache
    def run(name: str) -> Result:
        if "assessment" in holds and ANALYSES[name].starts_from_assessment:
            return ANALYSES[name].run(settings[name], run("assess"), no_progress)
        if name == "growth":
            return asking.growth_fit(data, settings[name], settings["mortality"])
        if ANALYSES[name].starts_from_growth and has_fish:
            return asking.on_growth(ANALYSES[name], settings[name], data, settings["growth"])
        return ANALYSES[name].run(settings[name], data, no_progress)

    return _answered(
        data.name,
        data,
        run,
        progress,
        settings["growth"].flat()["sex_change"],
        has_covariates=False,
        only=only,
    )
