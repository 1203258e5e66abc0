"""Advice under other reasonable assumptions, which no interval allows for."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sexdyn_core import text

AS_USED = "as assumed here"
# The share of released fish that die, for those who assumed that none do.
SOME_DEATHS = 0.1
# A limit that moves by less than this share is the same advice.
TELLING = 0.05


class Case(NamedTuple):
    """`assumption` reads after "if". The limit is infinite where none is safe."""

    assumption: str
    spr: float
    safe_size_limit: float


def other_release_deaths(share: float) -> tuple[str, float]:
    other = min(2 * share, 1) if 0 < share < 0.5 else share / 2 or SOME_DEATHS
    return f"{text.percent(other)} of released fish die", other


def table(cases: list[Case], target: float) -> pd.DataFrame:
    """The first case is the one that is reported."""
    found = pd.DataFrame(cases)
    is_safe, limits = found["spr"] >= target, found["safe_size_limit"]
    has_moved = ~np.isclose(limits, limits[0], rtol=TELLING)
    changes = (is_safe != is_safe[0]) | (has_moved & ~is_safe)
    return found.assign(
        safe_size_limit=limits.replace(np.inf, np.nan), is_safe=is_safe, changes_answer=changes
    )


def in_words(found: pd.DataFrame, unit: str) -> str:
    """After a space: the case that needs the highest limit, and one that needs no change. Nothing if none matters."""
    telling = found[found["changes_answer"]].sort_values("safe_size_limit").to_dict("records")
    unsafe, safe = ([row for row in telling if row["is_safe"] == wanted] for wanted in (False, True))
    parts = [f"{row['assumption']}, the present rule is safe" for row in safe[:1]]
    for row in unsafe[-1:]:
        limit = row["safe_size_limit"]
        needed = (
            "no limit is safe"
            if np.isnan(limit)
            else f"it takes a limit of {text.rounded_up(limit):,g} {unit}"
        )
        parts.insert(0, f"{row['assumption']}, {needed.strip()}")
    return f" If {'; and if '.join(parts)}." if parts else ""
