"""Columns of nothing but the lengths of single fish: one with no known name, or one for each year."""

from dataclasses import replace

import numpy as np

from sexdyn_core.data import headers
from sexdyn_core.data.across import classes_in
from sexdyn_core.data.dataset import Answer, Doubt, Reading
from sexdyn_core.data.formats.reshaping import lengthened
from sexdyn_core.data.heading import FEWEST_BARE
from sexdyn_core.data.layout import Layout
from sexdyn_core.data.numerals import numbers_in
from sexdyn_core.data.rows import data_rows
from sexdyn_core.data.sheet import Sheet

# What a column is called that had no name: by sexdyn, and by R.
NAMELESS = ("Column 1", "x", "V1")
_HEAD = 1000


def recognise(sheet: Sheet, reading: Reading) -> Sheet | None:
    cells = sheet.cells
    if len(cells) < FEWEST_BARE or reading.answers.get("across") == "none":
        return None
    years = classes_in(cells)
    is_lone = cells.shape[1] == 1 and not years and not headers.recognise(cells.columns[0])
    if not is_lone and [found.role for found in years.values()] != ["year"] * cells.shape[1]:
        return None
    values = np.concatenate([numbers_in(column.head(_HEAD)) for _, column in cells.items()])
    values = values[values >= 0]
    if len(values) < FEWEST_BARE or set(reading.columns.values()) & set(cells):
        return None

    told, log = reading.answers.get("bare_numbers"), sheet.log.copy()
    low, middle, high = np.quantile(values, [0.02, 0.5, 0.98])
    could_be_ages = not (values % 1).any() and low <= 4 and middle < 15
    role = told if told in ("length", "age") else "age" if could_be_ages else "length"
    sentence = f"No header says what the numbers are. Each was read as the {role} of one fish."
    # The lengths of one sample seldom span more than twentyfold, though counts and weights do.
    if told is None and (could_be_ages or high > 20 * low or (is_lone and cells.columns[0] not in NAMELESS)):
        answers = (
            Answer(f"They are {name}s", {"answers": {"bare_numbers": name}}) for name in ("length", "age")
        )
        log.doubt(Doubt("bare_numbers", sentence, "Say what they are.", answers=tuple(answers)))
    else:
        log.notes.append(sentence)
    if is_lone:
        return replace(sheet, cells=cells.set_axis([role.title()], axis="columns"), log=log)
    labels = {"year": ("Year", [found.text for found in years.values()])}
    long, roles = lengthened(data_rows(cells, {}, log), list(years), labels, (role, role.title()))
    return replace(sheet, cells=long, layout=Layout(roles=roles), log=log)
