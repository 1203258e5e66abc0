"""What the reader has to tell the user, gathered as it goes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from sexdyn_core.data.dataset import IS_RIGHT, Doubt, LeftOut
from sexdyn_core.text import counted, listed

FIRST_ROWS = 5
# Of a column's values. Losing fewer than this is housekeeping.
TELLING_SHARE = 0.05
LONGEST_QUOTED = 60


def name_rows(rows: np.ndarray) -> str:
    """Such as "row 7", or "rows 2, 3, 5, 8, 13 and 40 more"."""
    rows = rows[np.diff(rows, prepend=-1) != 0]
    words = [str(row) for row in rows[:FIRST_ROWS]]
    if len(rows) > FIRST_ROWS:
        words.append(f"{len(rows) - FIRST_ROWS:,} more")
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(words)}"


def quoted(text: str) -> str:
    return f"“{text if len(text) <= LONGEST_QUOTED else text[: LONGEST_QUOTED - 1] + '…'}”"


def _shared_start(texts: set[str]) -> str:
    first, last = min(texts), max(texts)
    return first[: next((at for at, letter in enumerate(first) if letter != last[at]), len(first))]


def each_quoted(texts: Iterable[str]) -> list[str]:
    """Long texts that begin alike are cut in the middle, so that the part in which they differ shows."""
    texts = list(texts)
    alike: dict[str, set[str]] = {}
    for text in texts:
        alike.setdefault(quoted(text), set()).add(text)
    shared = {cut: _shared_start(group) for cut, group in alike.items() if len(group) > 1}

    def told_apart(text: str) -> str:
        if (start := shared.get(quoted(text))) is None:
            return quoted(text)
        word = max(start.rfind(" ") + 1, len(start) - 15)
        return quoted(f"{text[:20].rstrip()}…{text[word:]}")

    return [told_apart(text) for text in texts]


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    filters: list[str] = field(default_factory=list)
    doubts: dict[str, Doubt] = field(default_factory=dict)
    # Headers that have no role, but helped to read one that has.
    used: set[str] = field(default_factory=set)

    def copy(self) -> "Log":
        return Log(
            [*self.notes], [*self.warnings], [*self.left_out], [*self.filters], {**self.doubts}, {*self.used}
        )

    def doubt(self, doubt: Doubt, share: float = 1.0) -> None:
        """A warning that could change an answer, unless it touches only a small `share` of the values."""
        self.warnings.append(doubt.words)
        if share > TELLING_SHARE:
            self.doubts.setdefault(doubt.key, doubt)

    def settle(self, answers: Mapping[str, str]) -> None:
        """A doubt that the user has put to rest stays on record, as a note."""
        for key in [key for key in self.doubts if answers.get(key) == IS_RIGHT]:
            doubt = self.doubts.pop(key)
            self.warnings = [warning for warning in self.warnings if warning != doubt.words]
            self.notes.append(f"{doubt.problem} You said that this is right.")

    def leave_out(self, rows: np.ndarray, reason: str, *, warn: bool = True) -> None:
        if len(rows):
            # A row of a wide table comes once for each of its cells.
            rows = rows[np.diff(rows, prepend=-1) != 0]
            self.left_out.append(LeftOut(reason, len(rows), tuple(rows[:FIRST_ROWS].tolist())))
            sentence = f"Left out {counted(len(rows), 'row')}: {reason} ({name_rows(rows)})."
            (self.warnings if warn else self.notes).append(sentence)
