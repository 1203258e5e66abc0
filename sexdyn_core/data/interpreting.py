"""The second stage of reading: from a sheet of cells to a checked table of fish."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core.data import codes, counts, filters, headers, repeats, suspicions
from sexdyn_core.data.column import Column
from sexdyn_core.data.dataset import Dataset, Doubt, Kind, Reading
from sexdyn_core.data.fields import Fields
from sexdyn_core.data.headers import SEX_COUNTS
from sexdyn_core.data.log import Log
from sexdyn_core.data.numerals import Numerals
from sexdyn_core.data.roles import assign, check_choices, find_header
from sexdyn_core.data.rows import data_rows
from sexdyn_core.data.sheet import Sheet
from sexdyn_core.errors import InputError
from sexdyn_core.text import listed

# First words of the headers that mark a model's schedule at age.
_SCHEDULE = {"prop", "proportion", "sel", "selectivity", "fec", "fecundity", "reprod", "m", "z", "mortality"}


def interpret(sheet: Sheet, reading: Reading) -> Dataset:
    log, layout = sheet.log.copy(), sheet.layout
    check_choices(sheet.cells, reading)
    roles = assign(sheet, reading, log)
    if not roles and not any(_has_numbers(cells) for _, cells in sheet.cells.items()):
        raise InputError(
            "The file is not a table of data: no column holds numbers or has a name such as sex or length. "
            "Check that it is the right file, or say which column is which.",
            "columns",
            "Use --column ROLE=HEADER.",
            list(sheet.cells),
        )
    kind = _kind(sheet.cells, roles)
    notation = replace(sheet.notation, decimal=reading.decimal)
    numerals = Numerals(sheet.cells, notation, log)

    def as_numbers(cells: pd.DataFrame, column: Column) -> tuple[np.ndarray, str]:
        return Fields(layout, cells, roles, reading, Numerals(sheet.cells, notation, Log()), Log()).numbers(
            column
        )

    cells = _any_left(data_rows(sheet.cells, roles, log), log)
    cut_off = filters.cut_off(cells, roles, reading, as_numbers)
    cells = filters.apply(cells, roles, reading, as_numbers, log)
    if kind == "fish" and not layout.is_defined:
        cells = repeats.once_each(cells, roles, reading, log)
    cells, counted = counts.read(cells, roles, layout, reading, numerals, log)
    nature = counts.nature(counted, roles, layout, log)
    count = np.full(len(_any_left(cells, log)), float(kind == "fish"))
    count = np.nansum(list(counted.values()), axis=0) if counted else count
    fields = Fields(layout, cells, roles, reading, numerals, log)
    fields.read(count, fish=kind != "table")

    table: dict[str, Any] = {"row": cells.index.to_numpy(dtype=np.int64)}
    table["sex"] = _sexes(sheet, cells, roles, reading, count, log)
    table["count"] = count
    table["transitional"] = fields.transitional | np.asarray(table["sex"] == "transitional")
    frame = pd.DataFrame(table | fields.columns, copy=False)
    if kind == "counts-by-sex":
        frame = _one_row_per_sex(frame, counted)
        for role in {"females", "males"} - roles.keys():
            log.doubt(Doubt(f"no_{role}", f"No column gives the number of {role}.", about=("sex",)))
    elif kind != "table" and "sex" not in roles:
        log.notes.append("No column gives the sex, so every fish is unsexed.")
    if counted and not layout.is_defined:
        counts.doubt_shares_of_each_sex(frame, log)

    used = {*roles.values(), *layout.used, *log.used, *(find_header(cells, name) for name in reading.where)}
    unused = [header for header in cells if header not in used]
    if kind != "table" and not layout.is_defined:
        _suspect(frame, cells, roles, unused, kind, fields, log)
    elif kind == "table" and "age" in roles:
        suspicions.of_table_at_age(cells, roles, log)
    log.settle(reading.answers)
    return Dataset(
        name=sheet.name,
        cut_off=cut_off,
        kind=kind,
        table=frame,
        source=cells,
        columns=roles,
        length_unit=fields.length_unit,
        weight_unit=fields.weight_unit,
        length_name=headers.length_name(roles.get("length", "")),
        length_class=fields.length_class,
        counted=nature,
        left_out=tuple(log.left_out),
        filters=tuple(dict.fromkeys(log.filters)),
        notes=tuple(dict.fromkeys(log.notes)),
        warnings=tuple(dict.fromkeys(log.warnings)),
        notation=notation,
        doubts=tuple(log.doubts.values()),
        unused=tuple(unused),
        read_measured=partial(_measured, sheet.measured, reading, roles, fields.length_unit)
        if sheet.measured
        else None,
    )


def _suspect(
    frame: pd.DataFrame,
    cells: pd.DataFrame,
    roles: Mapping[str, str],
    unused: list[str],
    kind: Kind,
    fields: Fields,
    log: Log,
) -> None:
    suspicions.of_unused(cells, roles, unused, kind == "fish", log)
    if kind != "fish":
        suspicions.of_counts(frame, cells, unused, log)
    if "age" in roles and not fields.age_unit:
        suspicions.of_ages(frame, roles["age"], fields.length_unit, log)
    if "length" in roles:
        suspicions.of_means(frame, roles["length"], kind == "fish", log)


def _measured(sheet: Sheet, reading: Reading, roles: Mapping[str, str], length_unit: Any) -> Dataset | None:
    """The other table of a file, under the same filters. None if one of them does not apply to it."""
    columns = {role: header for role, header in reading.columns.items() if find_header(sheet.cells, header)}
    by_sex = any(find_header(sheet.cells, name) == roles.get("sex", "") for name in reading.where)
    try:
        found = interpret(sheet, reading.model_copy(update={"columns": columns, "length_unit": length_unit}))
        # Where only some of the measured fish were sexed, those of one sex are not all there were.
        if (
            by_sex
            and Column(sheet.cells[roles["sex"]]).where(lambda sex: not codes.sex_named(sex), True).mean()
            > 0.2
        ):
            return None
    except InputError:
        return None
    return found


def _has_numbers(cells: pd.Series) -> bool:
    sample = cells.array.categories[:200].tolist()
    return 2 * sum(map(headers.is_number, sample)) > len(sample)


def _kind(cells: pd.DataFrame, roles: Mapping[str, str]) -> Kind:
    if roles.keys() & SEX_COUNTS.keys():
        return "counts-by-sex"
    if "count" in roles:
        return "counts"
    if "sex" in roles:
        return "fish"
    measured = bool(roles.keys() & {"length", "weight", "maturity"})
    if "age" in roles and cells[roles["age"]].is_unique:
        modelled = any(_SCHEDULE.intersection(headers.words(header)[:1]) for header in cells)
        return "fish" if measured and not modelled else "table"
    return "fish" if measured or "age" in roles else "table"


def _any_left(cells: pd.DataFrame, log: Log) -> pd.DataFrame:
    if not len(cells):
        reasons = listed(f"{left.reason} (from row {left.first_rows[0]})" for left in log.left_out)
        raise InputError(f"No usable rows are left. Rows were left out for these reasons: {reasons}.")
    return cells


def _sexes(
    sheet: Sheet, cells: pd.DataFrame, roles: Mapping[str, str], reading: Reading, count: np.ndarray, log: Log
) -> Any:
    if "sex" not in roles:
        return pd.array(["unsexed"], dtype="str").repeat(len(cells))
    return codes.read_sexes(
        Column(cells[roles["sex"]]), count, reading.sex_codes, sheet.layout.sex_codes, log
    )


def _one_row_per_sex(frame: pd.DataFrame, counted: Mapping[str, np.ndarray]) -> pd.DataFrame:
    stacked = np.column_stack(list(counted.values()))
    rows, which = np.nonzero(~np.isnan(stacked))
    sexes = pd.array([SEX_COUNTS[role] for role in counted], dtype="str").take(which)
    frame = frame.take(rows).reset_index(drop=True).assign(sex=sexes, count=stacked[rows, which])
    return frame.assign(transitional=frame["transitional"] | (frame["sex"] == "transitional"))
