"""What an analysis chose by itself for all the fish, and so must hold in every group."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.fitting.intervals import Z95
from sexdyn_core.result import Check, Result
from sexdyn_core.settings import BaseSettings, named, specs

# These say which analysis it is at all.
METHODS = ("sex_change", "method", "answer", "model", "rests_on")
# A value that is held passes for a known one in a group, so these checks are taken over from all the fish.
OF_GUESSES = ("m_known", "nothing_guessed", "linf_known", "m_over_k_known", "clock_known", "values_agree")
# By setting: the estimate that it adds, and the ogive that it bears on.
LEVELS = {
    "maturity_levels_off": ("maturity_ceiling", "_at_maturity"),
    "primary_second_sex": ("primary_share", "_at_sex_change"),
}


def of(whole: Result, asked: BaseSettings) -> dict[str, Any]:
    used = whole.settings.flat()
    held: dict[str, Any] = {name: used[name] for name in METHODS if used.get(name)}
    if "ranking" in whole.tables:
        held["model"] = whole.tables["ranking"].query("reported")["model"].item()
    for name, (level, ogive) in LEVELS.items():
        if used.get(name) == "auto" and any(own.endswith(ogive) for own in whole.estimates):
            held[name] = "yes" if any(own.endswith(level) for own in whole.estimates) else "no"
    held |= chosen_in(whole)
    guess = whole.estimates.get("m")
    if "m" in held and "m_cv" not in {*held, *asked.chosen()} and guess and guess.lower and guess.upper:
        held["m_cv"] = min(round(float(np.log(guess.upper / guess.lower)) / (2 * Z95), 2), 1)
    return held


def chosen_in(result: Result) -> dict[str, str]:
    kind, table = type(result.settings), result.tables.get("suggestions")
    return {
        row["setting"]: row["value"]
        for row in ([] if table is None else table.to_dict("records"))
        if row["setting"] in specs(kind)
        and any(fnmatchcase(row["setting"], pattern) for pattern in kind.comparison.held)
    }


def checks_of(whole: Result, asked: BaseSettings, held: Mapping[str, Any]) -> list[Check]:
    """Those that bear on what is held, and so on every group."""
    is_told, holds_growth = bool(asked.flat().get("sex_change")), any(name.endswith("linf") for name in held)
    return [
        check
        for check in whole.checks
        if check.key.rpartition(".")[2] in OF_GUESSES
        or (check.key == "sex_change_fits" and not (check.passed or is_told))
        or (check.key.startswith("growth.") and holds_growth)
    ]


def unlike(rows: pd.DataFrame) -> list[str]:
    """The estimates that mean one thing in one group and another in the next, such as a change over other years."""
    labels = rows.groupby("name", sort=False)["label"].nunique()
    return list(labels.index[labels > 1])


def kept(held: Mapping[str, Any], results: Mapping[str, Result], rows: pd.DataFrame) -> Check:
    """A group may still have had to choose for itself, as a catch curve must start over the size limit."""
    strays: dict[str, list[str]] = {}
    for group, result in results.items():
        own = chosen_in(result)
        if "ranking" in result.tables:
            own["model"] = result.tables["ranking"].query("reported")["model"].item()
        for name, value in own.items():
            if value != str(held.get(name)):
                strays.setdefault(named(type(result.settings), name), []).append(f"{value} in {group}")
    for _, own_rows in rows[rows["name"].isin(unlike(rows)[:1])].groupby("name"):
        strays["the estimate"] = [
            f"“{row.label}” in {row.group}" for row in own_rows.drop_duplicates("label").itertuples()
        ]
    words = "; ".join(f"{name} is {text.listed(values, most=3)}" for name, values in list(strays.items())[:3])
    return Check(
        "groups_alike",
        "Every group was analysed with the same choices",
        not strays,
        f"Not every choice could be held the same in all groups: {words}.",
        "Part of a difference between the groups may come from that. Set a value that suits them all.",
    )
