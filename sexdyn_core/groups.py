"""One analysis for each level of a column, side by side."""

from collections.abc import Callable
from dataclasses import replace
from types import ModuleType
from typing import Any

import pandas as pd

from sexdyn_core import text
from sexdyn_core.data import Dataset, Table, as_dataset
from sexdyn_core.data.subsets import levels
from sexdyn_core.errors import InputError
from sexdyn_core.result import Check, Progress, Result, no_progress
from sexdyn_core.settings import BaseSettings

MOST_GROUPS = 30
COLUMNS = ["group", "name", "value", "lower", "upper", "verdict", "reason", "label", "unit", "fish"]
# What an analysis may find out from the fish, and what must be the same in all groups for them to be compared.
SHARED = ("sex_change", "method", "answer")


def by_group(
    analysis: ModuleType,
    settings: BaseSettings | None,
    data: Table | tuple[Table, Table | None],
    column: str,
    progress: Progress = no_progress,
) -> Result:
    """The result for all the fish, with the table `by_group` for each level of `column`, in the first file."""
    fish, *others = data if isinstance(data, tuple) else (data,)

    def run(chosen: BaseSettings, part: Dataset) -> Result:
        return analysis.run(chosen, (part, *others) if others else part)

    return compared(run, analysis.Settings.or_defaults(settings), as_dataset(fish, "fish"), column, progress)


def compared(
    run: Callable[[Any, Dataset], Result],
    settings: BaseSettings,
    data: Dataset,
    column: str,
    progress: Progress,
) -> Result:
    groups = levels(data, column, MOST_GROUPS)
    progress(0, "All the fish")
    try:
        whole: Result | InputError = run(settings, data)
    except InputError as refusal:
        whole = refusal
    held = settings.changed(_held(whole)) if isinstance(whole, Result) else settings
    # What was only assumed of all the fish is as doubtful in each group, although it is held there.
    doubts = [c for c in getattr(whole, "checks", ()) if c.key == "sex_change_fits" and not c.passed]
    rows, last = [], None
    for done, (level, fish) in enumerate(groups.items(), 1):
        progress(done / (len(groups) + 1), f"{column} {level}")
        try:
            last = run(held, fish)
            is_in_doubt = doubts and last.verdict == "supported" and not settings.flat()["sex_change"]
            rows += _rows(level, replace(last, checks=doubts).judged() if is_in_doubt else last, fish)
        except InputError as refusal:
            rows.append(_failed(level, refusal.message, fish))
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(("value", "lower", "upper"), float))
    verdicts = table.groupby("group", sort=False)["verdict"].first()
    failed = verdicts.index[verdicts == "unsupported"]
    notes = [f"By {column}, there is no answer for {text.listed(failed, most=6)}."] if len(failed) else []
    if isinstance(whole, Result):
        return replace(whole, tables={"by_group": table, **whole.tables}, warnings=[*whole.warnings, *notes])
    if last is None:
        raise whole
    words = f"The fish were analysed by {column}."
    together = Check(
        "pooled", "The fish can be analysed together", False, f"Together they give no answer. {whole.message}"
    )
    return (
        Result(last.analysis, held, words, {}, {"by_group": table}, notes, checks=[together])
        .of(data, ())
        .judged()
    )


def _held(whole: Result) -> dict[str, Any]:
    used = whole.settings.flat()
    held = {name: used[name] for name in (*SHARED, "model") if used.get(name)}
    if "ranking" in whole.tables:
        held["model"] = whole.tables["ranking"].query("reported")["model"].item()
    return held


def _failed(level: str, reason: str, fish: Dataset) -> tuple[Any, ...]:
    return (level, None, None, None, None, "unsupported", reason, None, None, fish.table["count"].sum())


def _rows(level: str, result: Result, fish: Dataset) -> list[tuple[Any, ...]]:
    if result.verdict == "unsupported":
        return [_failed(level, result.finding, fish)]
    reason, count = (
        next((check.problem for check in result.checks if not check.passed), ""),
        fish.table["count"].sum(),
    )
    return [
        (
            level,
            name,
            found.value,
            found.lower,
            found.upper,
            result.verdict,
            reason,
            found.label,
            found.unit,
            count,
        )
        for name, found in result.estimates.items()
    ]
