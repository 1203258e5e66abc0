"""Files in which one fish fills several rows, as with a row for each annulus of its otolith."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sexdyn_core.data import headers
from sexdyn_core.data.column import combinations
from sexdyn_core.data.dataset import Answer, Doubt, Reading
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.numerals import numbers_in
from sexdyn_core.data.rows import drop

_FISH_ID = re.compile(
    r"(fish|specimen|individual|indiv|ind|otolith|oto|tag|animal|poisson|pez|peixe|fisch|fisk)"
    r"(id|no|nr|num|number|code)?|id(fish|ind|individual|poisson|pez)?"
)
_OF_THE_FISH = ("sex", "length", "weight", "age")
_SAMPLE = 5000


def once_each(cells: pd.DataFrame, roles: Mapping[str, str], reading: Reading, log: Log) -> pd.DataFrame:
    """One row for each fish, where it is sure that the others only repeat it. Where that is not sure, it asks."""
    told, head = reading.answers.get("repeated_fish"), cells.head(_SAMPLE)
    unused = [header for header in cells if header not in roles.values()]
    own = [roles[role] for role in _OF_THE_FISH if role in roles]
    place = [roles[role] for role in ("haul", "species") if role in roles]
    names = [header for header in unused if _FISH_ID.fullmatch(headers.key(header))]
    if told == "all" or not own:
        return cells
    for identity in [*([name, *place] for name in names), [*own, *place]]:
        is_named = identity[0] in names
        fish = combinations(head, identity)
        # Neighbours only: elsewhere in the file the same number may be another fish's.
        again = np.append(False, fish[1:] == fish[:-1]) & head[identity[0]].notna().to_numpy()
        if again.mean() < 0.2 or not (is_named or "length" in roles):
            continue
        counters = [*unused, *([roles["age"]] if "age" in roles else [])]
        annulus = next((h for h in counters if h not in identity and _counts_up(head[h], again)), None)
        if annulus is None or (not is_named and again.sum() < 10):
            continue
        alike = combinations(head, own)
        is_sure = is_named and bool((alike[1:] == alike[:-1])[again[1:]].all())
        if not is_sure and told != "once":
            log.doubt(_ask(identity[0] if is_named else None, annulus))
            return cells
        log.used.update(identity)
        fish = combinations(cells, identity)
        earlier = np.append(fish[1:] == fish[:-1], False) & cells[identity[0]].notna().to_numpy()
        return drop(
            cells, earlier, f"the same fish again, for each {quoted(annulus)}; its last row is used", log
        )
    return cells


def _counts_up(cells: pd.Series, again: np.ndarray) -> bool:
    """Whether a column goes up by one down the rows of each fish, and starts afresh with the next."""
    numbers = numbers_in(cells)
    steps, starts = np.diff(numbers, prepend=np.nan)[again], numbers[~again]
    return bool(np.mean(steps == 1) > 0.9 and np.mean((starts == 0) | (starts == 1)) > 0.9)


def _ask(name: str | None, annulus: str) -> Doubt:
    which = f"each {quoted(name)}" if name else "each fish"
    return Doubt(
        "repeated_fish",
        f"It looks as if {which} has a row for each {quoted(annulus)}, but every row was read as another fish.",
        "That overstates the sample, and makes the intervals too narrow.",
        answers=(
            Answer("Use each fish's last row", {"answers": {"repeated_fish": "once"}}),
            Answer("They are different fish", {"answers": {"repeated_fish": "all"}}),
        ),
    )
