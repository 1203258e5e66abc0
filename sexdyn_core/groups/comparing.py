"""Runs an analysis for all the fish and for each group, and sets the answers side by side."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.data import Dataset, Table, as_dataset, subsets
from sexdyn_core.errors import InputError
from sexdyn_core.groups import holding, testing
from sexdyn_core.result import Check, Estimate, Progress, Result, no_progress
from sexdyn_core.settings import BaseSettings, Curve

MOST_GROUPS, MOST_POINTS = 30, 60
COLUMNS = ["group", "name", "value", "lower", "upper", "verdict", "reason", "label", "unit", "fish"]


def by_group(
    analysis: ModuleType,
    settings: BaseSettings | None,
    data: Table | tuple[Table, Table | None],
    column: str | Sequence[str],
    progress: Progress = no_progress,
) -> Result:
    """The result for all the fish, with the table `by_group` for each level of `column`, in the first file.

    Several columns are crossed. "Depth:50,100" cuts a column at those numbers, and "Depth:3 bands" into thirds.
    """
    fish, *others = data if isinstance(data, tuple) else (data,)

    def run(chosen: BaseSettings, part: Dataset) -> Result:
        return analysis.run(chosen, (part, *others) if others else part)

    by = column if isinstance(column, str) else subsets.CROSSED.join(column)
    return compared(run, analysis.Settings.or_defaults(settings), as_dataset(fish, "fish"), by, progress)


def compared(
    run: Callable[[Any, Dataset], Result], settings: BaseSettings, data: Dataset, by: str, progress: Progress
) -> Result:
    groups, column = subsets.levels(data, by, MOST_GROUPS), subsets.in_words(data, by)
    progress(0, "All the fish")
    try:
        whole: Result | InputError = run(settings, data)
    except InputError as refusal:
        whole = refusal
    held = holding.of(whole, settings) if isinstance(whole, Result) else {}
    doubts = holding.checks_of(whole, settings, held) if isinstance(whole, Result) else []
    rows, answered, last = [], dict[str, Result](), None
    for done, (level, fish) in enumerate(groups.items(), 1):
        progress(done / (len(groups) + 1), f"{column} {level}")
        try:
            last = _with_checks(run(settings.changed(held), fish), doubts)
            _refuse_if_beside_the_point(last, whole)
            rows += _rows(level, last, fish)
            answered |= {} if last.verdict == "unsupported" else {level: last}
        except InputError as refusal:
            rows.append(_failed(level, refusal.message, fish))
    table, apart = _table(rows), []
    for level, result in answered.items():
        used = result.settings.flat()
        if shared := {name: 0 for name in settings.comparison.shared_doubts if used[name]}:
            result = run(settings.changed(held | shared), groups[level])
        apart += _rows(level, result, groups[level])
    alike = _table(apart)
    alike = alike[~alike["name"].isin(holding.unlike(table))]
    tests = testing.table(alike, settings.comparison.tested)
    tables = {
        "by_group": table.assign(by=column),
        "group_tests": tests,
        "group_curves": _curves(answered, settings.comparison.curve),
        "held_in_groups": pd.DataFrame({"setting": list(held), "value": list(map(str, held.values()))}),
    }
    failed = [level for level in groups if level not in answered]
    notes = [f"By {column}, there is no answer for {text.listed(failed, most=6)}."] if failed else []
    words, checks = testing.in_words(tests, table, column), [holding.kept(held, answered, table)]
    if isinstance(whole, Result):
        finding = f"{words} All together: {whole.sentence}"
        whole = replace(whole, finding=finding, tables=tables | dict(whole.tables))
        # The answer for all the fish keeps the sexes apart itself.
        is_by_sex = (
            all(part.table["sex"].nunique() == 1 for part in groups.values())
            and data.table["sex"].nunique() > 1
        )
        checks = [*checks, *[testing.agree(tests)] * (not is_by_sex), *whole.checks]
        return replace(whole, checks=checks, warnings=[*whole.warnings, *notes]).judged()
    if last is None:
        raise whole
    together = Check(
        "pooled", "The fish can be analysed together", False, f"Together they give no answer. {whole.message}"
    )
    result = Result(last.analysis, settings, words, {}, tables, notes, checks=[together, *checks])
    return result.of(data, ()).judged()


def _refuse_if_beside_the_point(result: Result, whole: Result | InputError) -> None:
    """A group with no ages may still have a sex ratio, which is no answer to a question of growth."""
    estimates = whole.estimates if isinstance(whole, Result) and result.verdict != "unsupported" else {}
    wanted = [
        name
        for pattern in result.settings.comparison.tested
        for name in estimates
        if fnmatchcase(name, pattern)
    ]
    if wanted and result.estimates.keys().isdisjoint(wanted):
        raise InputError(f"These fish do not give “{estimates[wanted[0]].label}”.")


def _table(rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(("value", "lower", "upper"), float))


def _with_checks(result: Result, doubts: list[Check]) -> Result:
    keys = {check.key for check in doubts}
    checks = [*(check for check in result.checks if check.key not in keys), *doubts]
    return replace(result, finding=result.sentence, checks=checks).judged() if doubts else result


def _failed(level: str, reason: str, fish: Dataset) -> tuple[Any, ...]:
    return (level, None, None, None, None, "unsupported", reason, None, None, fish.table["count"].sum())


def _rows(level: str, result: Result, fish: Dataset) -> list[tuple[Any, ...]]:
    if result.verdict == "unsupported":
        return [_failed(level, result.finding, fish)]
    withheld, count = result.withheld, fish.table["count"].sum()
    problems = [check.problem for check in result.checks if not check.passed]
    reason = " ".join(dict.fromkeys([*problems[:1], *withheld.values()]))
    return [
        (
            level,
            name,
            shown.value,
            shown.lower,
            shown.upper,
            result.verdict,
            reason,
            own.label,
            own.unit,
            count,
        )
        for name, own in result.estimates.items()
        for shown in [Estimate(None) if name in withheld else own]
    ]


def _curves(results: Mapping[str, Result], curve: Curve | None) -> pd.DataFrame:
    parts = []
    for group, result in results.items():
        if curve is None or (table := result.tables.get(curve.table)) is None:
            continue
        for y in (y for y in curve.ys if y in table):
            own = (
                table if "sex" in table else table.assign(sex=y.rpartition("_")[2] if curve.ys[1:] else "all")
            )
            for sex, rows in own.dropna(subset=y).groupby("sex"):
                rows = rows.iloc[np.unique(np.linspace(0, len(rows) - 1, MOST_POINTS).round().astype(int))]
                parts.append(pd.DataFrame({"group": group, "sex": sex, "x": rows[curve.x], "y": rows[y]}))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["group", "sex", "x", "y"])
