"""Brings a stored result, and the settings in it, from any released format to today's.

A step adds only what today's code needs. It never changes a finding or a number.
"""

from collections.abc import Callable
from typing import Any

import pandas as pd

from sexdyn_core import InputError
from sexdyn_core.result import Check, checks_in

Stored = dict[str, Any]
# Format 1 had no keys. These are all the checks, by their exact words, whose failure voided a fit.
_VOIDED_IN_1 = {
    who + claim
    for who in ("", "Females: ", "Males: ")
    for claim in ("The fit converged", "The chains agree (R-hat at most 1.01)")
}


def _from_1(stored: Stored) -> Stored:
    """Format 1 had no verdicts, and none is made up for it."""
    return stored | {"verdict": None}


STEPS: tuple[Callable[[Stored], Stored], ...] = (_from_1,)
FORMAT = len(STEPS) + 1


def result(stored: Stored) -> Stored:
    """What `--json` prints has no format. It is told by its verdict."""
    found = stored.get("format", 2 if "verdict" in stored else 1)
    if found > FORMAT:
        raise InputError("This result is from a newer sexdyn. Upgrade to open it.")
    for step in STEPS[found - 1 :]:
        stored = step(stored)
    return stored


def checks(table: pd.DataFrame) -> list[Check]:
    """A result's checks, which those that rest on it inherit."""
    if "key" in table:
        return checks_in(table)
    return [
        Check(
            f"earlier_{number}",
            str(row["check"]),
            bool(row["passed"]),
            str(row["advice"]),
            severity="unsupported" if row["check"] in _VOIDED_IN_1 else "caution",
        )
        for number, row in enumerate(table.to_dict("records"), 1)
    ]
