"""What the reader has to tell the user, gathered as it goes."""

from dataclasses import dataclass, field

import numpy as np

from sexdyn_core.data.dataset import Doubt, LeftOut
from sexdyn_core.text import counted, listed

FIRST_ROWS = 5
# Of a column's values. Losing fewer than this is housekeeping.
TELLING_SHARE = 0.05


def name_rows(rows: np.ndarray) -> str:
    """Such as "row 7", or "rows 2, 3, 5, 8, 13 and 40 more"."""
    words = [str(row) for row in rows[:FIRST_ROWS]]
    if len(rows) > FIRST_ROWS:
        words.append(f"{len(rows) - FIRST_ROWS:,} more")
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(words)}"


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:59] + '…'}”"


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    doubts: dict[str, Doubt] = field(default_factory=dict)

    def copy(self) -> "Log":
        return Log([*self.notes], [*self.warnings], [*self.left_out], {**self.doubts})

    def doubt(self, doubt: Doubt, share: float = 1.0) -> None:
        """A warning that could change an answer, unless it touches only a small `share` of the values."""
        self.warnings.append(doubt.words)
        if share > TELLING_SHARE:
            self.doubts.setdefault(doubt.key, doubt)

    def leave_out(self, rows: np.ndarray, reason: str, *, warn: bool = True) -> None:
        if len(rows):
            self.left_out.append(LeftOut(reason, len(rows), tuple(rows[:FIRST_ROWS].tolist())))
            sentence = f"Left out {counted(len(rows), 'row')}: {reason} ({name_rows(rows)})."
            (self.warnings if warn else self.notes).append(sentence)
