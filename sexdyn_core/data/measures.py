"""Lengths, weights and other measures, each brought to one unit."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from sexdyn_core.data import classes, headers, labels
from sexdyn_core.data.column import Column, fold
from sexdyn_core.data.dataset import MILLIMETRES, Answer, Doubt
from sexdyn_core.data.headers import UNITS
from sexdyn_core.data.log import Log, name_rows, quoted
from sexdyn_core.data.numerals import Numerals
from sexdyn_core.data.plausible import LIMITS, YEARS
from sexdyn_core.data.words import UNIT_WORDS
from sexdyn_core.text import listed, number


def _is_within(role: str, values: np.ndarray) -> np.ndarray:
    return (values >= 0) & (values <= LIMITS[role])


def _is_year(values: np.ndarray) -> np.ndarray:
    return (values >= YEARS[0]) & (values <= YEARS[1])


# Role: what a value must be, and the test of it. Years may also be numbered, as in a tagging study.
_RULES: dict[str, tuple[str, Callable[[np.ndarray], np.ndarray]]] = {
    "length": ("a length", lambda values: (values > 0) & _is_within("length", values)),
    "weight": ("a weight", lambda values: (values > 0) & _is_within("weight", values)),
    "gonad_weight": ("a gonad weight", lambda values: _is_within("weight", values)),
    "size_limit": ("a size limit", lambda values: _is_within("length", values)),
    "year": (
        "a year",
        lambda values: _is_year(values) if _is_year(values).any() else _is_within("year", values),
    ),
    "cohort": ("a cohort", lambda values: values >= 0),
    "season": ("a fraction of a year", lambda values: values >= 0),
}
PLAIN_ROLES = tuple(role for role in _RULES if role not in UNITS)
_SUFFIX = re.compile(r'(.*\d)\s*([a-zA-Z]+|")\.?')
_INNER_UNIT = re.compile(r"(?<=[\d+)\]]) ?(mm|cm)\b", re.IGNORECASE)
_SPLIT_YEAR = re.compile(r"(\d{4})[-/–](\d\d|\d{4})")
_LONGEST = 40
# Hardly any sample has half of its fish longer than this, in mm.
LONGEST_USUAL = 6000


class Sized(NamedTuple):
    """A length or weight for each row. `opens` and `class_width` are as in `classes.Classes`."""

    values: np.ndarray
    unit: str | None
    opens: np.ndarray | None
    class_width: float | None


def read_plain(column: Column, role: str, numerals: Numerals, log: Log) -> np.ndarray:
    """A measure that has no unit of length or weight."""
    texts = column.values
    if role in ("year", "cohort"):
        texts = [_first_year(text) for text in texts]
        if split := [text for text, first in zip(column.values, texts, strict=True) if text != first]:
            log.notes.append(f"Years such as {quoted(split[0])} were read as the year in which they begin.")
    values = _checked(column, numerals.read(column, texts, counts=role == "year"), role, log)
    return _with_century(values, column, log) if role in ("year", "cohort") else values


def _with_century(years: np.ndarray, column: Column, log: Log) -> np.ndarray:
    """Years such as 98, 99, 00, 01 would otherwise run backwards. The jump between them shows where."""
    known = np.unique(years[~np.isnan(years)])
    if len(known) < 2 or known[-1] > 99 or np.diff(known).max() < 30:
        return years
    earliest = known[np.diff(known).argmax() + 1]
    years = years + np.where(years >= earliest, 1900, 2000)
    log.warnings.append(
        f"The two-digit years in {quoted(column.header)} were read as {np.nanmin(years):.0f} to {np.nanmax(years):.0f}."
    )
    return years


def _first_year(text: str) -> str:
    found = _SPLIT_YEAR.fullmatch(text)
    return found[1] if found and str(int(found[1]) + 1).endswith(found[2]) else text


def read_sized(
    column: Column, role: str, chosen: str | None, row_units: Column | None, numerals: Numerals, log: Log
) -> Sized:
    """A cell's own unit comes first, then its row's in `row_units`, then the user's choice, then the header's."""
    sizes, header = UNITS[role], quoted(column.header)
    split = [_split_unit(value, sizes) for value in column.values]
    read = classes.read(column, [text for text, _ in split], role, numerals, log)
    values = _checked(column, read.values, role, log)
    opens = column.spread(read.opens, np.int8(0)) if read.opens.any() else None
    own = column.spread([size for _, size in split])
    if row_units is not None:
        named = [sizes.get(UNIT_WORDS.get(fold(value), ""), np.nan) for value in row_units.values]
        own = np.where(np.isnan(own), row_units.spread(named), own)

    stated = headers.unit(column.header, sizes)
    if chosen and stated and chosen != stated:
        log.warnings.append(f"The header {header} says {stated}, but it was read in {chosen}, as you chose.")
    unit = chosen or stated
    marked = ~np.isnan(own) & ~np.isnan(values)
    if not marked.any():
        return Sized(values, unit, opens, read.width)
    found = +Counter({name: int((own[marked] == size).sum()) for name, size in sizes.items()})
    if unit is None:
        unit = found.most_common(1)[0][0]
        bare = ~marked & ~np.isnan(values)
        if bare.any():
            fate = (
                f"read in {unit}, like the rest"
                if len(found) == 1
                else "taken as missing until you choose one"
            )
            problem = f"Values in {header} without a unit were {fate} ({name_rows(column.rows[bare])})."
            log.doubt(Doubt(f"{role}_without_unit", problem, about=(role,)))
            values = values if len(found) == 1 else np.where(bare, np.nan, values)
    if others := [name for name in found if name != unit]:
        log.notes.append(f"Values of {header} in {listed(others)} were converted to {unit}.")
    values = np.where(marked & (own != sizes[unit]), values * own / sizes[unit], values)
    return Sized(values, unit, opens, None if others else read.width)


def find_unit_column(cells: pd.DataFrame, role: str) -> Column | None:
    """A column such as "length unit" whose values are units of this measure."""
    for header in cells:
        name = re.sub(r"units?(of)?|uom|enhet|einheit|unidad|unite", "", headers.key(header), count=1)
        meaning = headers.recognise(name)
        if name != headers.key(header) and (
            name in ("", "e", "measure") or (meaning and meaning.role == role)
        ):
            column = Column(cells[header])
            if any(UNIT_WORDS.get(fold(value)) in UNITS[role] for value in column.values):
                return column
    return None


def warn_of_giants(lengths: np.ndarray, unit: str, header: str, log: Log) -> None:
    """Lengths that no ordinary fish has in their stated unit, as when mm stand under a header in cm."""
    known = lengths[:: 1 + len(lengths) // 2000]
    known = known[~np.isnan(known)]
    if len(known) and (usual := np.median(known)) * MILLIMETRES[unit] > LONGEST_USUAL:
        problem = (
            f"Half of the lengths in {quoted(header)} are over {number(usual)} {unit}, which few fish reach."
        )
        smaller = (
            name for name, size in MILLIMETRES.items() if usual * size <= LONGEST_USUAL and name != "in"
        )
        answers = tuple(Answer(f"They are in {name}", {"length_unit": name}) for name in smaller)
        log.doubt(Doubt("length_unit", problem, "Check the unit.", ("length",), answers))


def warn_of_two_units(lengths: np.ndarray, rows: np.ndarray, log: Log) -> None:
    """Lengths that fall in two groups, about tenfold apart, may be part cm and part mm."""
    tally = pd.Series(lengths).value_counts().sort_index()
    if len(tally) < 4:
        return
    logs, weights = np.log10(tally.index.to_numpy()), tally.to_numpy()
    below, sums = np.cumsum(weights)[:-1], np.cumsum(weights * logs)[:-1]
    above = weights.sum() - below
    low, high = sums / below, (weights @ logs - sums) / above
    # The split that explains most variance finds large groups; the widest gap finds a few strays.
    best, widest = int(np.argmax(below * above * (high - low) ** 2)), int(np.diff(logs).argmax())
    for split in (best, widest) if np.diff(logs)[widest] > np.log10(2.5) else (best,):
        if 6.5 < 10 ** (high[split] - low[split]) < 16:
            edge = tally.index[split]
            fewer = lengths <= edge if below[split] < above[split] else lengths > edge
            problem = (
                f"The lengths fall in two groups, around {number(10 ** low[split], 2)} and "
                f"{number(10 ** high[split], 2)}, so they may be in two units, such as cm and mm."
            )
            remedy = f"They were not converted: check {name_rows(rows[fewer])}."
            log.doubt(Doubt("length_in_two_units", problem, remedy, ("length",)))
            return


def _split_unit(text: str, sizes: Mapping[str, float]) -> tuple[str, float]:
    if len(text) <= _LONGEST and (found := _SUFFIX.fullmatch(text)):
        unit = "in" if found[2] == '"' else UNIT_WORDS.get(found[2].lower(), "")
        if unit in sizes:
            return _INNER_UNIT.sub("", found[1]), sizes[unit]
    # As in 46 cm+ or [12,16) cm.
    if len(text) <= _LONGEST and not text[-1:].isdigit() and (found := _INNER_UNIT.search(text)):
        bare = _INNER_UNIT.sub("", text)
        if found[1].lower() in sizes and labels.read(bare):
            return bare, sizes[found[1].lower()]
    return text, np.nan


def _checked(column: Column, values: np.ndarray, role: str, log: Log) -> np.ndarray:
    what, test = _RULES[role]
    usable = test(values)
    column.warn_unusable(~usable, role, what, log)
    return column.spread(np.where(usable, values, np.nan))
