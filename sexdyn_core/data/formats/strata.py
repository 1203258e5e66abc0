"""Aged fish with the counts of their length class beside them: Nh measured, of which nh were aged."""

from dataclasses import replace

from sexdyn_core.data.column import Column, categorical
from sexdyn_core.data.dataset import Reading
from sexdyn_core.data.layout import Layout
from sexdyn_core.data.log import Log
from sexdyn_core.data.numerals import Numerals
from sexdyn_core.data.sheet import Sheet

MEASURED, AGED = "Nh", "nh"


def recognise(sheet: Sheet, reading: Reading) -> Sheet | None:
    cells = sheet.cells
    if MEASURED not in cells or AGED not in cells:
        return None
    numerals = Numerals(cells, sheet.notation, Log())
    measured, aged = (
        numerals.strict(Column(cells[header]), "a number of fish above zero", lambda n: n > 0, counts=True)
        for header in (MEASURED, AGED)
    )
    sheet.log.notes.append(
        f"{MEASURED} and {AGED} were read as the fish measured and aged in each length class."
    )
    # Each aged fish stands for this many that were measured.
    count = f"{MEASURED} over {AGED}"
    every = Sheet(
        sheet.name,
        cells.assign(**{count: categorical(measured / aged, "{:.9e}".format)}),
        notation=sheet.notation,
        layout=Layout(roles={"count": count}, is_defined=True),
    )
    return replace(sheet, layout=Layout(used=(MEASURED, AGED)), measured=every)
