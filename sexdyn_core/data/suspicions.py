"""Judges columns by their values, and voices a doubt where the file may have been misread."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from sexdyn_core.data import headers
from sexdyn_core.data.column import combinations, numbers_in
from sexdyn_core.data.dataset import MILLIMETRES, Answer, Doubt
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.text import listed, number

_SAMPLE = 3000
_GROUPS = ("sex", "length", "age", "maturity", "year", "month", "date", "cohort", "season", "stage")
# Words in the headers of whole numbers that are plainly not a number of fish.
_NO_COUNT = re.compile(
    r"id|code|depth|profundidad|profondeur|tiefe|djup|temp\w*|lat\w*|lon\w*|day|week|quarter|hour|time|pass|area|"
    r"zone|site|stratum|fleet|vessel|mesh|reader|quality|readability|stage|tag|mm|cm|kg|g|duration|effort|column"
)
_RATE = re.compile(r"cpue|cpua|npue|raised|density|densidad|n\w*(per|km|hour)\w*")
_NO_FISH_LENGTH = re.compile(
    r"depth|mesh|rain\w*|secchi|radius|rad\w*|otolith|oto|girth|gonad|egg|gear|net|limit"
)


def of_unused(
    cells: pd.DataFrame, roles: Mapping[str, str], unused: Sequence[str], is_single: bool, log: Log
) -> None:
    """`is_single` is whether each row was read as one fish."""
    head = cells.head(_SAMPLE)
    if is_single and (counts := _likely_counts(head, roles, unused)):
        log.doubt(
            Doubt(
                "unused_count",
                f"{listed(map(quoted, counts), 'or')} may be the number of fish in each row, since no two rows "
                "are alike without it, but each row was read as one fish.",
                "Say whether it is the count.",
                answers=_roles_on_offer("count", counts),
            )
        )
    for role, is_like in (("length", _is_like_length), ("age", _is_like_age)):
        likely = (
            []
            if role in roles
            else [h for h in unused if is_like(h) and np.nanmax(numbers_in(head[h]), initial=0) > 0]
        )
        if likely:
            problem = f"No column was taken as the {role}, though {listed(map(quoted, likely[:4]), 'or')} may hold it."
            log.doubt(Doubt(f"unused_{role}", problem, about=(role,), answers=_roles_on_offer(role, likely)))


def _roles_on_offer(role: str, found: Sequence[str]) -> tuple[Answer, ...]:
    return tuple(
        Answer(f"{quoted(header)} is the {role}", {"columns": {role: header}}) for header in found[:4]
    )


def _is_like_length(header: str) -> bool:
    return bool(headers.unit(header, ("mm", "cm"))) and not any(
        map(_NO_FISH_LENGTH.fullmatch, headers.words(header))
    )


def _is_like_age(header: str) -> bool:
    return bool({"age", "edad", "idade", "annuli", "rings", "increments"} & set(headers.words(header)))


def _likely_counts(head: pd.DataFrame, roles: Mapping[str, str], unused: Sequence[str]) -> list[str]:
    """Columns of whole numbers, in a file whose other columns make each row a class of its own."""
    groups = [roles[role] for role in _GROUPS if role in roles]
    if len(head) < 4 or not groups:
        return []
    groups += [roles[role] for role in ("haul", "gear", "species") if role in roles]
    # A numbered series, such as the length at each annulus, belongs to a single fish.
    stems = {header: re.sub(r"\d+", "", header) for header in unused}
    unused = [header for header in unused if [*stems.values()].count(stems[header]) < 3]
    candidates = [header for header in unused if _could_count(header, numbers_in(head[header]))]
    # Such as an area. A column that differs in most rows would make any file's rows unlike.
    labels = [header for header in unused if 3 * head[header].nunique() <= len(head)] if candidates else []

    def are_classes(keys: list[str]) -> bool:
        return combinations(head, keys).max() + 1 == len(head) and _would_repeat(head, keys, roles)

    if candidates and are_classes(groups):
        return candidates
    return [header for header in candidates if are_classes([*groups, *(h for h in labels if h != header)])]


def _could_count(header: str, values: np.ndarray) -> bool:
    known, words = values[~np.isnan(values)], headers.words(header)
    if len(known) < 0.8 * len(values) or known.min() < 0 or known.max() < 2 or known.min() == known.max():
        return False
    if any(map(_RATE.fullmatch, words)):
        return True
    numbers_rows = np.mean(np.diff(known) == 1) > 0.8
    return bool((known % 1 == 0).all() and known.min() < 1e4 and not numbers_rows) and not any(
        map(_NO_COUNT.fullmatch, words)
    )


def _would_repeat(head: pd.DataFrame, keys: list[str], roles: Mapping[str, str]) -> bool:
    """Whether single fish would probably have given two rows alike. Finely measured ones seldom do."""
    pairs = len(head) * (len(head) - 1) / 2
    chances = []
    for header in keys:
        alike = np.bincount(head[header].array.codes + 1)
        chances.append(alike @ (alike - 1) / 2 / pairs)
    if pairs * np.prod(chances) >= 0.3:
        return True
    along = next((roles[role] for role in ("length", "age", "year") if role in roles), None)
    steps = np.diff(np.unique(numbers_in(head[along]))).round(6) if along else np.zeros(0)
    return len(steps) >= 3 and bool(np.mean(steps == steps.min()) > 0.8)


def of_ages(table: pd.DataFrame, header: str, length_unit: str | None, log: Log) -> None:
    """Ages with no stated unit that are hardly years."""
    ages = table["age"].dropna().to_numpy()[:_SAMPLE]
    if len(np.unique(ages)) < 3:
        return
    middle = np.median(ages)
    is_small = "length" in table and table["length"].max() * MILLIMETRES[length_unit or "cm"] < 300
    if middle >= 36 or (middle >= 15 and is_small) or not (ages % 6).any():
        log.doubt(
            Doubt(
                "age_unit",
                f"The ages in {quoted(header)} run from {number(ages.min())} to {number(ages.max())} and were read "
                "as years, but they may be months or days.",
                "Say which.",
                about=("age",),
                answers=tuple(
                    Answer(f"They are {unit}", {"answers": {"age_unit": unit}})
                    for unit in ("months", "days", "years")
                ),
            )
        )


def of_means(table: pd.DataFrame, header: str, is_single: bool, log: Log) -> None:
    """Lengths that are the means of groups hold none of the spread between fish."""
    is_said = headers.is_mean(header)
    if "length_sd" in table:
        problem = f"{quoted(header)} holds means, and only the growth fit allows for that, by their s.d."
        log.doubt(Doubt("mean_lengths", problem, about=("single_lengths",)))
    elif is_said or ("age" in table and _has_one_row_an_age(table)):
        why = "holds means" if is_said else "has just one value for each age, so it may hold means"
        log.doubt(
            Doubt(
                "mean_lengths",
                f"{quoted(header)} {why}, and with no s.d. the spread between fish is unknown.",
                f"The estimated spread is too small{', and each mean counts as one fish' * is_single}. Add columns "
                "for the number of fish and their s.d., or give single fish.",
                about=("length",),
            )
        )


def _has_one_row_an_age(table: pd.DataFrame) -> bool:
    keys = [name for name in ("sex", "year", "species", "gear") if name in table]
    fish = table.head(_SAMPLE).dropna(subset=["age", "length"])
    # Single fish with finely read ages are all unlike too.
    classes = fish.assign(age=np.floor(fish["age"]))
    groups = classes.groupby(keys, observed=True, dropna=False).ngroups
    return len(fish) >= 5 * groups > 0 and not classes.duplicated([*keys, "age"]).any()
