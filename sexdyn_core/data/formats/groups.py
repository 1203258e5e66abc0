"""A row for each age or length, and a column of numbers for each area, gear or other group."""

from dataclasses import replace

import numpy as np

from sexdyn_core.data import frequencies, headers
from sexdyn_core.data.dataset import Answer, Doubt, Reading
from sexdyn_core.data.formats.reshaping import lengthened
from sexdyn_core.data.layout import Layout
from sexdyn_core.data.log import Log, each_quoted
from sexdyn_core.data.numerals import numbers_in
from sexdyn_core.data.roles import assign, find_header
from sexdyn_core.data.rows import data_rows
from sexdyn_core.data.sheet import Sheet
from sexdyn_core.text import listed

MOST_OFFERED = 4


def recognise(sheet: Sheet, reading: Reading) -> Sheet | None:
    told = reading.answers.get("across")
    named = [meaning.role for header in sheet.cells if (meaning := headers.recognise(header))]
    # The headers alone rule out most files, and quickly.
    is_of_single_fish = "weight" in named or {"age", "length"} <= set(named)
    if (
        told == "none"
        or "count" in reading.columns
        or is_of_single_fish
        or sheet.cells.shape[1] < len(named) + 2
    ):
        return None
    roles = assign(sheet, reading, Log())
    if not roles.keys().isdisjoint({"count", *headers.SEX_COUNTS}):
        return None
    found = frequencies.at_each_class(sheet.cells, roles)
    log = sheet.log.copy()
    if len(found) < 2 or not set(found).isdisjoint(find_header(sheet.cells, name) for name in reading.where):
        return None
    cells = data_rows(sheet.cells, roles, log)
    numbers = np.nan_to_num([numbers_in(cells[header]) for header in found])
    is_total = np.isclose(2 * numbers, numbers.sum(axis=0), rtol=0.01).all(axis=1) & (len(found) > 2)
    groups = [header for header, is_sum in zip(found, is_total, strict=True) if not is_sum]
    log.notes += [
        f"{name} is the sum of the other columns." for name in each_quoted(np.array(found)[is_total])
    ]

    word = "Rate" if any(map(frequencies.names_a_rate, groups)) else "Fish"
    long, own = lengthened(cells, groups, {"group": ("Group", groups)}, ("count", word))
    group, names = own.pop("group"), each_quoted(groups)
    sentence = (
        f"The columns {listed(names, most=6)} were read as groups of fish, such as areas, and added up."
    )
    if told == "group":
        log.notes.append(f"{sentence} Compare by “{group}” to see each.")
    else:
        answers = [Answer("They are groups", {"answers": {"across": "group"}})]
        for header, name in zip(groups[:MOST_OFFERED], names, strict=False):
            answers.append(Answer(f"Only {name} counts the fish", {"columns": {"count": header}}))
        remedy = f"Say whether they are. Compare by “{group}” to see each."
        log.doubt(Doubt("across", sentence, remedy, answers=tuple(answers)))
    return replace(sheet, cells=long, layout=Layout(roles=own, used=(group,)), log=log)
