"""The first stage of reading: from bytes of any format to a sheet of cells."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from sexdyn_core.data import archive, decoding, delimited, formats, heading, limits, workbook
from sexdyn_core.data.column import code
from sexdyn_core.data.dataset import Notation, Reading
from sexdyn_core.data.formats import datras
from sexdyn_core.data.headers import header_score
from sexdyn_core.data.log import Log, each_quoted, quoted
from sexdyn_core.data.sheet import Sheet, cut_table
from sexdyn_core.errors import InputError
from sexdyn_core.text import listed

_SHEETS_TRIED, _MOST_TABLES = 8, 100


def load(content: bytes, name: str, reading: Reading) -> Sheet:
    """The cells of a file, whose format is told from its content."""
    return formats.recognise(_cells(content, name, reading), reading)


def are_one_survey(files: Mapping[str, bytes]) -> bool:
    """Whether these files are the tables of one DATRAS survey."""
    try:
        return all(datras.tables_in(_unpacked(content, name, Reading())) for name, content in files.items())
    except InputError:
        return False


def _cells(content: bytes, name: str, reading: Reading) -> Sheet:
    limits.check_bytes(len(content))
    if archive.is_gzip(content):
        return _unpacked(archive.gunzip(content), name, reading)
    if not archive.is_zip(content) or archive.is_workbook(content):
        return _unpacked(content, name, reading)
    members = archive.members(content)
    chosen = _match(reading.sheet, members)
    member = chosen or members[0]

    def part(member: str) -> Sheet:
        return _unpacked(archive.unzip(content, member), name, reading.model_copy(update={"sheet": None}))

    if len(members) > 1 and (survey := _survey(members, member, part, reading)):
        return survey
    try:
        inner = reading.model_copy(update={"sheet": None}) if chosen else reading
        sheet = _unpacked(archive.unzip(content, member), name, inner)
    except InputError as error:
        if len(members) == 1 or error.setting not in (None, "sheet"):
            raise
        if error.setting == "sheet" and reading.sheet and not chosen:
            raise _no_such_sheet(reading.sheet, [*members, *error.choices]) from error
        raise _try_another(error, member, members) from error
    if len(members) == 1:
        return sheet
    if not chosen:
        _say_which(sheet.log, member, members)
    used = member if chosen or not reading.sheet else sheet.sheet
    return replace(sheet, sheets=(*members, *(sheet.sheets if member == members[0] else ())), sheet=used)


def load_frame(frame: pd.DataFrame, name: str, reading: Reading) -> Sheet:
    """A DataFrame's cells, with its rows numbered as they would be in a CSV file."""
    limits.check_shape(*frame.shape)
    named_index = any(level is not None and level not in frame.columns for level in frame.index.names)
    names = [" ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in frame.columns]
    text = frame.set_axis(names, axis="columns").to_csv(index=named_index, float_format="%.15g")
    sheet = _from_csv(text.encode(errors="replace"), name, Notation(typed=True), reading.sheet, Log())
    return formats.recognise(sheet, reading)


def _unpacked(content: bytes, name: str, reading: Reading) -> Sheet:
    if archive.is_workbook(content):
        limits.check_bytes(len(content))
        if archive.is_zip(content):
            archive.check(content)
        return _from_workbook(content, name, reading)
    if archive.is_zip(content) or archive.is_gzip(content):
        raise InputError("The file is an archive within an archive. Unpack it and use the table inside.")
    log = Log()
    content = decoding.to_utf8(content, reading.encoding, log)
    return _from_csv(content, name, Notation(delimiter=delimited.find_delimiter(content)), reading.sheet, log)


def _from_csv(content: bytes, name: str, notation: Notation, wanted: str | None, log: Log) -> Sheet:
    delimiter = notation.delimiter or ","
    grid = delimited.parse(content, delimiter)
    if tables := datras.stacked_tables(grid, log):
        sheet = Sheet(name, next(iter(tables.values())), notation=notation, tables=tables, log=log)
    else:
        header, names = heading.find(grid)
        lines = delimited.head(content, delimiter)[header.start : header.stop]
        sheet = Sheet(
            name,
            cut_table(grid, header, names, log, max(map(len, lines), default=None)),
            notation=notation,
            log=log,
        )
    offered = [kind for kind in datras.FISH_TABLES if kind in datras.tables_in(sheet)] or [*sheet.tables]
    if wanted and not _match(wanted, offered):
        raise _no_such_sheet(wanted, offered)
    return sheet


def _from_workbook(content: bytes, name: str, reading: Reading) -> Sheet:
    wanted = reading.sheet
    first = workbook.convert(content, wanted)
    chosen = _match(wanted, first.sheets)
    if wanted and not chosen and wanted.upper() not in datras.FISH_TABLES:
        raise _no_such_sheet(wanted, first.sheets)

    def part(title: str, table: str | None = None) -> Sheet:
        converted = first if title == first.sheet else workbook.convert(content, title)
        return _from_csv(converted.csv, name, Notation(delimiter="", typed=converted.typed), table, Log())

    found: list[Sheet] = []
    refusals: list[InputError] = []
    # Without a choice, pass over cover sheets and empty ones.
    for title in [chosen] if chosen else first.sheets[:_SHEETS_TRIED]:
        try:
            sheet = part(title, None if chosen else wanted)
        except InputError as error:
            refusals.append(error if len(first.sheets) == 1 else _try_another(error, title, first.sheets))
            continue
        if datras.tables_in(sheet):
            if len(first.sheets) == 1:
                return sheet
            if survey := _survey(first.sheets, title, part, reading):
                return survey
        found.append(replace(sheet, sheets=first.sheets, sheet=title))
        if header_score(list(sheet.cells)) > 1:
            break
    if not found:
        raise refusals[0]
    best = max(found, key=lambda sheet: header_score(list(sheet.cells)))
    if not chosen and len(first.sheets) > 1:
        _say_which(best.log, str(best.sheet), first.sheets)
    return best


def _survey(names: Sequence[str], start: str, part: Callable[[str], Sheet], reading: Reading) -> Sheet | None:
    """The DATRAS tables among a zip's members or a workbook's sheets together, if the one at `start` is one."""

    def table(name: str) -> Sheet | None:
        try:
            sheet = part(name)
        except InputError:
            return None
        return sheet if datras.tables_in(sheet) else None

    first = table(start)
    if first is None:
        return None
    is_table = (reading.sheet or "CA").upper() in datras.FISH_TABLES
    others = {name: table(name) for name in names[:_MOST_TABLES] if name != start}
    if not is_table:
        # The user chose one file, which takes only its hauls from the others.
        others = {
            name: sheet for name, sheet in others.items() if sheet and [*datras.tables_in(sheet)] == ["HH"]
        }
    if not any(others.values()) or not (is_table or _match(reading.sheet, names)):
        return None
    survey = datras.together([first, *filter(None, others.values())])
    if unread := [name for name in names if is_table and name != start and not others.get(name)]:
        survey.log.warnings.append(
            f"Only the DATRAS tables were read. The file also holds {listed(each_quoted(unread))}."
        )
    return survey


def _match(wanted: str | None, names: Sequence[str]) -> str | None:
    if wanted is None or wanted in names:
        return wanted
    return next((name for name in names if code(wanted) in (code(name), code(name.rsplit("/")[-1]))), None)


def _say_which(log: Log, used: str, names: Sequence[str]) -> None:
    others = listed(each_quoted(name for name in names if name != used))
    log.warnings.append(f"Only {quoted(used)} was read. The file also holds {others}.")


def _no_such_sheet(wanted: str, names: Sequence[str]) -> InputError:
    fix = f"Choose {listed(each_quoted(names), 'or')}." if names else "It is one table, so choose no sheet."
    hint = "Name it with --sheet." if names else "Leave out --sheet."
    return InputError(f"The file has no sheet {quoted(wanted)}. {fix}", "sheet", hint, names)


def _try_another(error: InputError, used: str, names: Sequence[str]) -> InputError:
    others = listed(each_quoted(name for name in names if name != used), "or")
    message = f"In {quoted(used)}: {error.message} You can also choose {others}."
    return type(error)(message, "sheet", "Name it with --sheet.", names)
