"""Judges columns by their values, and voices a doubt where the file may have been misread."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from sexdyn_core.data import frequencies, headers
from sexdyn_core.data.dataset import MILLIMETRES, Answer, Doubt
from sexdyn_core.data.log import Log, each_quoted, quoted
from sexdyn_core.data.numerals import numbers_in
from sexdyn_core.text import listed, number

_SAMPLE = 3000
_NO_FISH_LENGTH = re.compile(
    r"depth|mesh|rain\w*|secchi|radius|rad\w*|otolith|oto|girth|gonad|egg|gear|net|limit"
)


def of_unused(
    cells: pd.DataFrame, roles: Mapping[str, str], unused: Sequence[str], is_single: bool, log: Log
) -> None:
    """`is_single` is whether each row was read as one fish."""
    head = cells.head(_SAMPLE)
    counts = frequencies.likely_counts(cells, roles, unused) if is_single else []
    if is_single and "length" not in roles:
        counts = counts or frequencies.at_each_class(cells, roles)
        counts = counts or [
            header for header in unused if "age" in roles and headers.key(header) in headers.CATCHES
        ]
    if counts:
        log.doubt(
            Doubt(
                "unused_count",
                f"{listed(each_quoted(counts), 'or')} may be the number of fish in each row, "
                "but each row was read as one fish.",
                "Say whether it is the count.",
                answers=_roles_on_offer("count", counts),
            )
        )
    for role, is_like in (("length", _is_like_length), ("age", _is_like_age)):
        likely = (
            []
            if role in roles or f"impossible_{role}" in log.doubts
            else [h for h in unused if is_like(h) and np.nanmax(numbers_in(head[h]), initial=0) > 0]
        )
        if likely:
            problem = f"No column was taken as the {role}, though {listed(each_quoted(likely[:4]), 'or')} may hold it."
            log.doubt(Doubt(f"unused_{role}", problem, about=(role,), answers=_roles_on_offer(role, likely)))


def of_counts(table: pd.DataFrame, cells: pd.DataFrame, unused: Sequence[str], log: Log) -> None:
    """For a table of classes, whose numbers may be something other than fish."""
    for header in unused:
        names = cells[header].array.categories[:30].tolist()
        catches = [
            name
            for name in names
            if frequencies.names_a_catch(name) and not frequencies.names_a_measure(name)
        ]
        if catches and (others := [name for name in names if frequencies.names_a_measure(name)]):
            problem = (
                f"{quoted(header)} says that some rows hold {listed(each_quoted(others[:3]), 'or')}, but all were "
                "added up as fish."
            )
            answers = (
                Answer(f"Keep only {quoted(name)}", {"where": {header: [name]}}) for name in catches[:3]
            )
            log.doubt(
                Doubt(
                    "mixed_quantities", problem, "Keep only the rows that count fish.", answers=tuple(answers)
                )
            )
    if "age" in table and "length" not in table and len(table) <= _SAMPLE:
        totals = table.groupby("age")["count"].mean()
        if len(totals) >= 5 and np.mean(np.diff(totals) > 0) > 0.85:
            problem = "The numbers rise from age to age, as lengths or weights would, but were read as fish."
            log.doubt(
                Doubt("rising_counts", problem, "If they are lengths, give them a column headed length.")
            )


def of_table_at_age(cells: pd.DataFrame, roles: Mapping[str, str], log: Log) -> None:
    """For a table with a row for each age that was not read as fish."""
    if counts := frequencies.at_each_class(cells, roles):
        problem = f"{listed(each_quoted(counts[:4]), 'or')} may be the number of fish of each age."
        answers = _roles_on_offer("count", counts)
        log.doubt(Doubt("unused_count", problem, "Say which is the count.", ("age",), answers))


def _roles_on_offer(role: str, found: Sequence[str]) -> tuple[Answer, ...]:
    offered = zip(found[:4], each_quoted(found[:4]), strict=True)
    return tuple(Answer(f"{name} is the {role}", {"columns": {role: header}}) for header, name in offered)


def _is_like_length(header: str) -> bool:
    return bool(headers.unit(header, ("mm", "cm"))) and not any(
        map(_NO_FISH_LENGTH.fullmatch, headers.words(header))
    )


def _is_like_age(header: str) -> bool:
    return bool({"age", "edad", "idade", "annuli", "rings", "increments"} & set(headers.words(header)))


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
                unless="ages_alone",
            )
        )


def _has_one_row_an_age(table: pd.DataFrame) -> bool:
    keys = [name for name in ("sex", "year", "species", "gear") if name in table]
    fish = table.head(_SAMPLE).dropna(subset=["age", "length"])
    # Single fish with finely read ages are all unlike too.
    classes = fish.assign(age=np.floor(fish["age"]))
    groups = classes.groupby(keys, observed=True, dropna=False).ngroups
    return len(fish) >= 5 * groups > 0 and not classes.duplicated([*keys, "age"]).any()
