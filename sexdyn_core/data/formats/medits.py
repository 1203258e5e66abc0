"""MEDITS, the Mediterranean trawl survey: catches (TB), length classes (TC) and single fish (TE)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sexdyn_core.data.column import Column, code, joined
from sexdyn_core.data.dataset import MILLIMETRES, Doubt, Reading
from sexdyn_core.data.headers import find_field
from sexdyn_core.data.layout import Layout, Lengths
from sexdyn_core.data.log import Log
from sexdyn_core.data.sheet import Sheet

COUNT = "numberofindividualsinthelengthclassandmaturitystage"
# The width of a class, in mm.
CLASS_WIDTHS = {"m": 1, "0": 5, "1": 10}
# Stage 2 is a first development (A), or else a recovery or a later ripening. Alone it could be either.
MATURITY_CODES = {
    "0": "unknown",
    **dict.fromkeys(("1", "2 a"), "immature"),
    **{f"2 {sub}": "mature" for sub in "bcde"},
    **{f"{stage} {sub}".strip(): "mature" for stage in "34" for sub in ("", *"abcd")},
}


@dataclass(frozen=True, eq=False)
class Medits(Layout):
    def lengths(self, cells: pd.DataFrame, read: np.ndarray, unit: str | None, log: Log) -> Lengths:
        """Always in mm, whatever the width of the classes."""
        header, unit = find_field(cells, "lengthclassescode"), unit or "mm"
        widths = (
            [CLASS_WIDTHS.get(code(value), 0) for value in Column(cells[header]).values] if header else []
        )
        scale = MILLIMETRES[unit]
        return read / scale, unit, max(widths, default=0) / scale or None


def recognise(sheet: Sheet, reading: Reading) -> Sheet | None:
    cells = sheet.cells
    marker, count = find_field(cells, "typeoffile"), find_field(cells, COUNT)
    if not (count or (marker and set(map(code, Column(cells[marker]).values)) & {"tb", "tc", "te"})):
        return None
    sheet.log.notes.append("This is a MEDITS file. Lengths are the lower edges of classes.")
    roles = {"count": count} if count else {}
    if (
        not count
        and marker
        and "tc" in map(code, Column(cells[marker]).values)
        and "count" not in reading.columns
    ):
        problem = (
            "This TC table lacks its column of the number of individuals, so each row was read as one fish."
        )
        sheet.log.doubt(Doubt("unused_count", problem, "Add that column, or say which it is."))
    stage, substage = find_field(cells, "maturity"), find_field(cells, "matsub")
    if stage and substage:
        roles["maturity"] = f"{stage} and {substage}"
        cells = cells.assign(**{roles["maturity"]: joined(cells, [stage, substage])})
    if age := find_field(cells, "age"):
        # An otolith that was unreadable.
        unread = [value for value in cells[age].array.categories if code(value) == "ur"]
        cells = cells.assign(**{age: cells[age].array.remove_categories(unread)})
    keys = tuple(filter(None, (find_field(cells, name) for name in ("country", "area", "vessel"))))
    layout = Medits(
        roles=roles,
        sex_codes={"i": "unsexed", "n": "unsexed"},
        maturity_codes=MATURITY_CODES,
        weight_unit="g",
        haul_keys=keys,
        used=tuple(filter(None, (marker, stage, substage, find_field(cells, "lengthclassescode")))),
        is_defined=True,
    )
    return replace(sheet, cells=cells, layout=layout)
