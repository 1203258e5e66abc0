"""Whether the groups differ in an estimate, and whether it has a trend where they are years.

Each group counts as one measurement, with the standard error that its interval implies.
"""

from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.fitting.intervals import Z95, student
from sexdyn_core.result import Check

COLUMNS = ["name", "label", "groups", "p_differ", "spread", "trend", "trend_lower", "trend_upper", "p_trend"]
MOST_TESTED, FEWEST_YEARS = 2, 4
CLEAR = 0.05
# Groups clearly disagree at this p, if their true values also have at least this s.d., as a share of the mean.
VERY_CLEAR, TELLING_SPREAD = 0.01, 0.05


def are_years(groups: Collection[str]) -> bool:
    return all(group.isdecimal() and 1800 <= int(group) <= 2200 for group in groups)


def table(rows: pd.DataFrame, patterns: Sequence[str]) -> pd.DataFrame:
    """`rows` are those of `by_group`. The trend is a share a year, or an amount where values may be below zero."""
    names = (
        name for pattern in patterns for name in rows["name"].dropna().unique() if fnmatchcase(name, pattern)
    )
    tests: list[dict[str, Any]] = []
    for name in dict.fromkeys(names):
        own = rows[rows["name"] == name].dropna(subset="value")
        y, variance, is_share = _measured(own)
        if (known := np.isfinite(y) & (variance > 0)).sum() > 1 and len(tests) < MOST_TESTED:
            own, y, variance = own[known], y[known], variance[known]
            test = {
                "name": name,
                "label": own["label"].iloc[0],
                "groups": len(y),
                **_differ(y, variance, is_share),
            }
            if len(y) >= FEWEST_YEARS and are_years(own["group"]):
                test |= _trend(own["group"].to_numpy(dtype=float), y, variance, is_share)
            tests.append(test)
    return pd.DataFrame(tests, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[3:], float))


def _is_positive(rows: pd.DataFrame) -> bool:
    return bool((rows["value"] > 0).all() and not (rows["lower"] < 0).any())


def _measured(rows: pd.DataFrame) -> tuple[Array, Array, bool]:
    """The values and their variances, as logarithms where they must be positive. One arm of an interval will do."""
    ends, is_positive = rows[["lower", "value", "upper"]], _is_positive(rows)
    ends = np.log(ends.where(ends > 0)) if is_positive else ends
    arms = pd.DataFrame(np.diff(ends.to_numpy(dtype=float))).mean(axis=1).to_numpy()
    return ends["value"].to_numpy(dtype=float), (arms / Z95) ** 2, is_positive


def _scatter(design: Array, y: Array, variance: Array) -> tuple[float, float]:
    """Cochran's Q about a weighted fit, and the variance between groups that it implies, by its moments."""
    weighted = design / variance[:, None]
    unexplained = np.diag(1 / variance) - weighted @ np.linalg.solve(design.T @ weighted, weighted.T)
    q = float(y @ unexplained @ y)
    return q, max(q - (len(y) - design.shape[1]), 0) / np.trace(unexplained)


def _differ(y: Array, variance: Array, is_logarithm: bool) -> dict[str, float]:
    q, between = _scatter(np.ones((len(y), 1)), y, variance)
    spread = np.sqrt(between) / (1 if is_logarithm else np.abs(y).mean())
    return {"p_differ": special.chdtrc(len(y) - 1, max(q, 0)), "spread": spread}


def _trend(years: Array, y: Array, variance: Array, is_logarithm: bool) -> dict[str, float]:
    """A weighted line, whose error comes from the years' own scatter about it."""
    design, df = np.vander(years - years.mean(), 2), len(y) - 2
    weights = 1 / (variance + _scatter(design, y, variance)[1])
    covariance = np.linalg.inv(design.T * weights @ design)
    line = covariance @ (design.T * weights @ y)
    error = np.sqrt(covariance[0, 0] * max(weights @ (y - design @ line) ** 2 / df, 1e-12))
    ends = line[0] + student(df) * error * np.array([0, -1, 1])
    found = dict(zip(COLUMNS[5:8], np.expm1(ends) if is_logarithm else ends, strict=True))
    return found | {"p_trend": 2 * special.stdtr(df, -abs(line[0]) / error)}


def in_words(tests: pd.DataFrame, rows: pd.DataFrame, column: str) -> str:
    if tests.empty:
        return f"By {column}, too few groups have an estimate with an interval to be compared."
    parts = [
        f"{_subject(test['label'])} {_said(test, rows[rows['name'] == test['name']].dropna(subset='value'))}"
        for test in tests.to_dict("records")
    ]
    return f"By {column}, {'; '.join(parts)}."


def _subject(label: str) -> str:
    label = label.replace(", females", " of females").replace(", males", " of males")
    label = f"The state of {label.lower()}" if label.startswith(("Females", "Males")) else label
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def _said(test: dict[Any, Any], rows: pd.DataFrame) -> str:
    differ, p = test["p_differ"] < CLEAR, text.p_value(test["p_differ"])
    if test["p_trend"] < CLEAR:
        sign, shown = np.sign(test["trend"]), "{:.1%}".format if _is_positive(rows) else text.number
        lower, upper = sorted(sign * test[end] for end in ("trend_lower", "trend_upper"))
        verb = "rises" if sign > 0 else "falls"
        return f"{verb} by {shown(abs(test['trend']))} a year (95% interval {shown(lower)} to {shown(upper)})"
    if np.isfinite(test["p_trend"]):
        return (
            f"has no clear trend ({text.p_value(test['p_trend'])})"
            + f", though the years differ ({p})" * differ
        )
    if not differ:
        return f"does not clearly differ ({p})"
    low, high = (rows.sort_values("value").iloc[at] for at in (0, -1))
    return (
        f"differs ({p}), from {text.number(low['value'])} in “{low['group']}” to "
        f"{' '.join(filter(None, [text.number(high['value']), high['unit']]))} in “{high['group']}”"
    )


def agree(tests: pd.DataFrame) -> Check:
    is_clear = (tests["p_differ"] < VERY_CLEAR) & (tests["spread"] > TELLING_SPREAD)
    return Check(
        "groups_agree",
        "The groups can stand for one stock",
        not is_clear.any(),
        "The groups clearly disagree, so the answer for all the fish is only their mixture.",
        "It depends on how many fish each group gave, and its interval is too narrow. Quote the groups.",
    )
