"""What an analysis chose by itself for all the fish, and so must hold in every group."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from sexdyn_core import text
from sexdyn_core.fitting.intervals import Z95
from sexdyn_core.result import FITTED, FROM_THE_FISH, Check, Result
from sexdyn_core.settings import BaseSettings, named, specs

# These say which analysis it is at all.
METHODS = ("sex_change", "method", "answer", "model", "rests_on")
# A guess that is held passes for a known value in a group, so these checks are taken over from all the fish.
OF_GUESSES = ("sex_change_fits", "m_known", "nothing_guessed", "linf_known", "m_over_k_known", "clock_known")
LEVELS = {"maturity_levels_off": "maturity_ceiling", "primary_second_sex": "primary_share"}


def of(whole: Result, asked: BaseSettings) -> dict[str, Any]:
    used = whole.settings.flat()
    held: dict[str, Any] = {name: used[name] for name in METHODS if used.get(name)}
    if "ranking" in whole.tables:
        held["model"] = whole.tables["ranking"].query("reported")["model"].item()
    for name, level in LEVELS.items():
        if used.get(name) == "auto":
            held[name] = "yes" if any(own.endswith(level) for own in whole.estimates) else "no"
    held |= chosen_in(whole)
    guess = whole.estimates.get("m")
    if "m" in held and "m_cv" not in {*held, *asked.chosen()} and guess and guess.lower and guess.upper:
        held["m_cv"] = min(round(float(np.log(guess.upper / guess.lower)) / (2 * Z95), 2), 1)
    return held


def chosen_in(result: Result) -> dict[str, str]:
    """What is fitted to a group's own fish is an estimate, and no choice."""
    kind, table = type(result.settings), result.tables.get("suggestions")
    return {
        row["setting"]: row["value"]
        for row in ([] if table is None else table.to_dict("records"))
        if row["reason"] not in (FITTED, FROM_THE_FISH)
        and row["setting"] in specs(kind)
        and any(fnmatchcase(row["setting"], pattern) for pattern in kind.comparison.held)
    }


def doubts_of(whole: Result, asked: BaseSettings) -> list[Check]:
    is_told = bool(asked.flat().get("sex_change"))
    return [
        check
        for check in whole.checks
        if not check.passed and (key := check.key.rpartition(".")[2]) in OF_GUESSES
        if not (is_told and key == "sex_change_fits")
    ]


def kept(held: Mapping[str, Any], results: Mapping[str, Result]) -> Check:
    """A group may still have had to choose for itself, as a catch curve must start over the size limit."""
    strays: dict[str, list[str]] = {}
    for group, result in results.items():
        own = chosen_in(result)
        if "ranking" in result.tables:
            own["model"] = result.tables["ranking"].query("reported")["model"].item()
        for name, value in own.items():
            if value != str(held.get(name)):
                strays.setdefault(named(type(result.settings), name), []).append(f"{value} in {group}")
    words = "; ".join(f"{name} is {text.listed(values, most=3)}" for name, values in list(strays.items())[:3])
    return Check(
        "groups_alike",
        "Every group was analysed with the same choices",
        not strays,
        f"Not every choice could be held the same in all groups: {words}.",
        "Part of a difference between the groups may come from that. Set a value that suits them all.",
    )
