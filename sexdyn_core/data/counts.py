"""How many fish each row stands for."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sexdyn_core.data import frequencies
from sexdyn_core.data.column import Column
from sexdyn_core.data.dataset import Answer, Counted, Doubt, Reading
from sexdyn_core.data.headers import SEX_COUNTS
from sexdyn_core.data.layout import Layout
from sexdyn_core.data.log import Log, name_rows, quoted
from sexdyn_core.data.numerals import Numerals
from sexdyn_core.data.rows import TOTAL, drop
from sexdyn_core.text import listed


def read(
    cells: pd.DataFrame,
    roles: Mapping[str, str],
    layout: Layout,
    reading: Reading,
    numerals: Numerals,
    log: Log,
) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """The rows that have their counts, and those counts by role."""
    counts = {
        role: numerals.strict(
            Column(_without_percent(cells[header])), "a number of fish", lambda n: n >= 0, counts=True
        )
        for role, header in roles.items()
        if role == "count" or role in SEX_COUNTS
    }
    needed = [role for role in counts if role in ("count", "females", "males")] or list(counts)
    if not needed:
        return cells, counts
    headers = listed((quoted(roles[role]) for role in needed), "or")
    _settle_blanks(cells, {role: counts[role] for role in needed}, roles, reading, log)
    exclusions = [(np.isnan(sum(counts[role] for role in needed)), f"no count in {headers}")]
    if "count" in counts:
        counts["count"] = layout.counts(cells, counts["count"], numerals, log)
        exclusions.append((np.isnan(counts["count"]), "no haul duration to undo its rate per hour"))
    exclusions.append(
        (_unlabelled_total(cells, roles, [counts[role] for role in needed]), "the sum of the rows above")
    )
    exclusions.append(
        (_total_group(cells, roles, [counts[role] for role in needed]), "the sum of the other groups")
    )
    kept = np.ones(len(cells), dtype=bool)
    for excluded, reason in exclusions:
        cells = drop(cells, excluded[kept], reason, log)
        kept &= ~excluded
    counts = {role: values[kept] for role, values in counts.items()}
    return cells, counts


def _without_percent(cells: pd.Series) -> pd.Series:
    texts = cells.array.categories
    if not (len(texts) and texts[0].endswith("%") and texts.str.endswith("%").all()):
        return cells
    return cells.map(lambda text: text.rstrip("% "), na_action="ignore").astype("category")


def nature(counts: Mapping[str, np.ndarray], roles: Mapping[str, str], layout: Layout, log: Log) -> Counted:
    """Whether the numbers are of fish that were examined, are raised to a catch, or are rates or shares."""
    if layout.raised:
        return "raised"
    for role, values in counts.items():
        values, header = values[values > 0], roles[role]
        is_rate = frequencies.names_a_rate(header)
        if is_rate or (values % 1 != 0).any():
            held = "rates or shares" if is_rate else "fractions"
            problem = f"{quoted(header)} holds {held}, so it is no sample size."
            remedy = "The catch curve allows for that, but other intervals take it as the fish examined."
            log.doubt(Doubt("fractional_counts", problem, remedy, unless="raised_counts"))
            total = sum(np.nansum(part) for part in counts.values())
            are_shares = values.max(initial=0) <= 1 or abs(total - 100) < 1
            return "rates" if is_rate or are_shares else "raised"
    return "fish"


def _settle_blanks(
    cells: pd.DataFrame, counts: dict[str, np.ndarray], roles: Mapping[str, str], reading: Reading, log: Log
) -> None:
    """An empty cell may be a zero that nobody typed. Told so, this fills them in; untold, it asks."""
    unknown = np.isnan(list(counts.values()))
    # Where no sex was counted, there was probably no survey.
    partly = unknown.any(axis=0) & ~unknown.all(axis=0) if len(counts) > 1 else unknown[0]
    blank = {role: partly & cells[roles[role]].isna().to_numpy() for role in counts}
    told = reading.answers.get("blank_counts")
    if told == "zero":
        for role, values in counts.items():
            values[blank[role]] = 0
        log.notes.append("Empty counts were read as zero, as you chose.")
    elif partly.any() and told is None:
        rows = name_rows(cells.index.to_numpy()[partly])
        problem = f"A count is missing, so the whole row is left out ({rows})."
        doubt = Doubt("blank_counts", problem)
        if np.any(list(blank.values())) and not any((values == 0).any() for values in counts.values()):
            answers = (
                Answer("Blank means zero", {"answers": {"blank_counts": "zero"}}),
                Answer("Blank means not counted", {"answers": {"blank_counts": "missing"}}),
            )
            doubt = Doubt(
                "blank_counts", problem, "No cell is 0, so perhaps blank means zero.", answers=answers
            )
        # Dropping just the rows in which one sex was not seen biases the ratio, however few they are.
        log.doubt(doubt, 1 if doubt.answers and len(counts) > 1 else partly.mean())


def _unlabelled_total(cells: pd.DataFrame, roles: Mapping[str, str], counts: list[np.ndarray]) -> np.ndarray:
    """Marks the last row if it sums the others and lacks the year, length or sex that they have."""
    found = np.zeros(len(cells), dtype=bool)
    keys = [header for role, header in roles.items() if role != "count" and role not in SEX_COUNTS]
    if len(cells) > 2 and keys and cells[keys].iloc[-1].isna().all():
        found[-1] = all(np.isclose(np.nansum(values[:-1]), values[-1]) for values in counts)
    return found


def _total_group(cells: pd.DataFrame, roles: Mapping[str, str], counts: list[np.ndarray]) -> np.ndarray:
    """Marks the rows of a group called Total or All, if they do hold as many fish as all the others."""
    for header in cells:
        if header in roles.values() or not 2 < len(names := cells[header].array.categories) < 200:
            continue
        for name in (name for name in names if TOTAL.fullmatch(name) or name.lower() == "all"):
            found = (cells[header] == name).to_numpy()
            if all(np.isclose(np.nansum(n[found]), np.nansum(n[~found]), rtol=0.01) for n in counts):
                return found
    return np.zeros(len(cells), dtype=bool)


def doubt_shares_of_each_sex(frame: pd.DataFrame, log: Log) -> None:
    """Frequencies that were scaled within each sex have lost the sex ratio."""
    females, males = (frame["count"][frame["sex"] == sex].sum() for sex in ("female", "male"))
    has_fractions = bool((frame["count"] % 1 != 0).any())
    samples = {1, frame["year"].nunique()} if "year" in frame else {1}
    wholes = [whole * count for whole in (100, *[1] * has_fractions) for count in samples if count]
    is_by_size = not {"length", "age"}.isdisjoint(frame)
    if is_by_size and any(np.allclose([females, males], whole, rtol=0.021) for whole in wholes):
        problem = "The numbers of each sex add up to 100%, as if there were as many males as females."
        remedy = "Multiply each sex's shares by its number of fish."
        log.doubt(Doubt("shares_of_each_sex", problem, remedy, ("sex",), unless="each_sex_alone"))
