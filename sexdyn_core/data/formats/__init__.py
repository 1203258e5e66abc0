"""Survey formats and table shapes that need more than their headers to be read.

Each module has `recognise(sheet, reading)`. It gives None for another kind of file, and otherwise the sheet
with a row for each fish or count, and with a `Layout` that says what the format defines.
"""

from sexdyn_core.data.dataset import Reading
from sexdyn_core.data.formats import bare, datras, groups, medits, rdbes, strata, wide
from sexdyn_core.data.sheet import Sheet


def recognise(sheet: Sheet, reading: Reading) -> Sheet:
    for module in (datras, medits, rdbes, strata, bare, wide, groups):
        if found := module.recognise(sheet, reading):
            return found
    return sheet
