"""Gives a number to each class of a column: its middle, or for an open class the next step beyond the others."""

from dataclasses import dataclass

import numpy as np

from sexdyn_core.data import labels
from sexdyn_core.data.column import Column
from sexdyn_core.data.dataset import Doubt
from sexdyn_core.data.log import Log, each_quoted, quoted
from sexdyn_core.data.numerals import Numerals
from sexdyn_core.text import listed, number

# A class such as 12–15.9 stops this short of the next, at most, as a share of its width.
HAIRLINE = 0.051


@dataclass(frozen=True)
class Classes:
    """Arrays follow the column's distinct values.

    Attributes:
        opens: 1 for a class that is open at the top, −1 for one that is open at the bottom, and else 0.
        width: Of the classes, where an open one shows that plain numbers name them by their lower edges.
    """

    values: np.ndarray
    opens: np.ndarray
    width: float | None = None


def read(column: Column, texts: list[str], role: str, numerals: Numerals, log: Log) -> Classes:
    """`texts` are the column's values without their units. Only a length may have open classes."""
    values, opens = numerals.read(column, texts), np.zeros(len(texts), dtype=np.int8)
    found = {place: labels.read(texts[place]) for place in np.flatnonzero(np.isnan(values)).tolist()}
    named = {place: label for place, label in found.items() if label}
    if not named:
        return Classes(values, opens)
    lower, upper = np.full((2, len(texts)), np.nan)
    lower[list(named)] = numerals.read(column, [label.lower for label in named.values()])
    upper[list(named)] = numerals.read(column, [label.upper for label in named.values()])

    if (is_closed := lower <= upper).any():
        widths = _widths(lower[is_closed], upper[is_closed])
        is_hairline = widths - (upper - lower)[is_closed] < HAIRLINE * widths
        values[is_closed] = lower[is_closed] + np.where(is_hairline, widths, (upper - lower)[is_closed]) / 2
        _say_closed(column, column.values[int(is_closed.argmax())], widths, role, log)
    open_ = {place: label for place, label in named.items() if label.is_open}
    if role != "length" or not open_:
        return Classes(values, opens)
    if 2 * sum(bool(label.lower) for label in open_.values()) > max(len(texts), 2):
        # On most classes, as in 20+, 22+ and 24+, a plus only says that the number is the lower edge.
        values = np.fmin(values, np.where(is_closed, np.nan, lower))
        log.notes.append(f"Classes in {quoted(column.header)} were read as named by their lower edges.")
        opens[np.nanargmax(values)] = 1
        return Classes(values, opens, _step(np.unique(values[values > 0])))
    return _with_open(column, values, np.fmin(lower, upper), open_, not is_closed.any(), log)


def _widths(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """With the gap to the next class, as between 20-24 and 25-29."""
    starts = np.unique(lower)
    has_next = lower < starts[-1]
    gaps = starts[np.searchsorted(starts, lower[has_next], side="right")] - upper[has_next]
    gap = max(gaps.min(), 0) if len(gaps) else 0
    # A larger gap is a class with no fish.
    return (upper - lower + (gap if gap <= 1 else 0)).round(6)


def _say_closed(column: Column, example: str, widths: np.ndarray, role: str, log: Log) -> None:
    header, narrowest, widest = quoted(column.header), widths.min(), widths.max()
    size = f", of {number(widest)} each" if narrowest == widest > 0 else ""
    log.notes.append(f"Classes in {header}, such as {quoted(example)}, were read as their middles{size}.")
    if role == "length" and widest > 1.3 * narrowest:
        problem = (
            f"The classes in {header} are from {number(narrowest)} to {number(widest)} wide, and the fish of a "
            "wide one are all placed at its middle."
        )
        log.doubt(Doubt("uneven_classes", problem, "Use classes of one width if you can.", ("length",)))


def _step(closed: np.ndarray) -> float | None:
    """The commonest step between distinct values."""
    steps, times = np.unique(np.diff(closed).round(6), return_counts=True)
    return float(steps[times.argmax()]) or None if len(steps) else None


def _with_open(
    column: Column,
    values: np.ndarray,
    ends: np.ndarray,
    open_: dict[int, labels.Label],
    are_plain: bool,
    log: Log,
) -> Classes:
    """`are_plain` is whether the other classes are named by plain numbers."""
    closed, opens = np.unique(values[values > 0]), np.zeros(len(values), dtype=np.int8)
    if (step := _step(closed)) is None:
        return Classes(values, opens)
    are_edges = []
    for place, label in open_.items():
        side, nearest = (1, closed[-1]) if label.lower else (-1, closed[0])
        steps = round(side * (ends[place] - nearest) / step, 6)
        # A class's own number must not stand for the open class beside it too.
        is_taken = label.excludes_its_end and (side < 0 or ends[place] in closed)
        at = nearest + side * step * (np.floor(steps) + 1 if is_taken else np.ceil(steps))
        values[place], opens[place] = round(at, 6) if at > 0 else ends[place] / 2, side
        are_edges.append(steps.is_integer() and is_taken == (side < 0))
    names = listed(each_quoted(column.values[place] for place in open_))
    by_edges = are_plain and all(are_edges)
    log.notes.append(
        f"In {quoted(column.header)}, the fish of {names} are in an open class."
        + " It shows that the other numbers are the lower edges of their classes." * by_edges
    )
    return Classes(values, opens, step if by_edges else None)
