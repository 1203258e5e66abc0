"""The second stage of reading: from a sheet of cells to a checked table of fish."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from sexdyn_core.data import codes, datras, headers
from sexdyn_core.data.column import Column
from sexdyn_core.data.dataset import Dataset, Doubt, Reading
from sexdyn_core.data.fields import Fields
from sexdyn_core.data.headers import SEX_COUNTS
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.numerals import Numerals
from sexdyn_core.data.roles import assign, check_choices
from sexdyn_core.data.rows import data_rows, drop, filter_rows
from sexdyn_core.data.sheet import Sheet
from sexdyn_core.errors import InputError
from sexdyn_core.text import listed

Kind = Literal["fish", "counts", "counts-by-sex", "table"]
# First words of the headers that mark a model's schedule at age.
_SCHEDULE = {"prop", "proportion", "sel", "selectivity", "fec", "fecundity", "reprod", "m", "z", "mortality"}


def interpret(sheet: Sheet, reading: Reading) -> Dataset:
    log = sheet.log.copy()
    check_choices(sheet.cells, reading)
    roles = assign(sheet.cells, reading, log)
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

    cells = _any_left(data_rows(sheet.cells, roles, log), log)
    cells = filter_rows(cells, roles, reading, log)
    cells, counts = _counts(sheet, cells, roles, numerals, log)
    fields = Fields(sheet, cells, roles, reading, numerals, log, fish=kind != "table")

    table: dict[str, Any] = {"row": cells.index.to_numpy(dtype=np.int64)}
    table["sex"] = _sexes(sheet, cells, roles, reading, log)
    table["count"] = counts["count"] if "count" in counts else np.full(len(cells), float(kind == "fish"))
    table["transitional"] = fields.transitional | (np.asarray(table["sex"]) == "transitional")
    frame = pd.DataFrame(table | fields.columns, copy=False)
    if kind == "counts-by-sex":
        frame = _one_row_per_sex(frame, counts)
        for role in {"females", "males"} - roles.keys():
            log.doubt(Doubt(f"no_{role}", f"No column gives the number of {role}.", about=("sex",)))
    elif kind != "table" and "sex" not in roles:
        log.notes.append("No column gives the sex, so every fish is unsexed.")
    return Dataset(
        name=sheet.name,
        kind=kind,
        table=frame,
        source=cells,
        columns=roles,
        length_unit=fields.length_unit,
        weight_unit=fields.weight_unit,
        length_name=headers.length_name(roles.get("length", "")),
        length_class=fields.length_class,
        raised=sheet.record_type == "HL",
        left_out=tuple(log.left_out),
        notes=tuple(dict.fromkeys(log.notes)),
        warnings=tuple(dict.fromkeys(log.warnings)),
        notation=notation,
        doubts=tuple(log.doubts.values()),
    )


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


def _counts(
    sheet: Sheet, cells: pd.DataFrame, roles: Mapping[str, str], numerals: Numerals, log: Log
) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """The rows that have their counts, and those counts by role."""
    counts = {
        role: numerals.strict(
            Column(cells[header]), "a number of fish", lambda values: values >= 0, counts=True
        )
        for role, header in roles.items()
        if role == "count" or role in SEX_COUNTS
    }
    needed = [role for role in counts if role in ("count", "females", "males")] or list(counts)
    if not needed:
        return cells, counts
    missing = np.isnan(sum(counts[role] for role in needed))
    exclusions = [(missing, f"no count in {listed((quoted(roles[role]) for role in needed), 'or')}")]
    if sheet.record_type == "HL" and "count" in counts:
        counts["count"] = counts["count"] * datras.raising_factors(cells, sheet.hauls, numerals, log)
        exclusions.append(
            (np.isnan(counts["count"]), "no subsampling factor or haul duration to raise it by")
        )
    exclusions.append(
        (_unlabelled_total(cells, roles, [counts[role] for role in needed]), "the sum of the rows above")
    )
    kept = np.ones(len(cells), dtype=bool)
    for excluded, reason in exclusions:
        cells = drop(cells, excluded[kept], reason, log)
        kept &= ~excluded
    counts = {role: values[kept] for role, values in counts.items()}
    if sheet.record_type != "HL":
        for role in needed:
            if (counts[role] % 1 != 0).any():
                remedy = "Intervals assume counts of fish, and are wrong for raised numbers, rates or shares."
                log.doubt(Doubt("fractional_counts", f"{quoted(roles[role])} holds fractions.", remedy))
    return _any_left(cells, log), counts


def _unlabelled_total(cells: pd.DataFrame, roles: Mapping[str, str], counts: list[np.ndarray]) -> np.ndarray:
    """Marks the last row if it sums the others and lacks the year, length or sex that they have."""
    found = np.zeros(len(cells), dtype=bool)
    keys = [header for role, header in roles.items() if role != "count" and role not in SEX_COUNTS]
    if len(cells) > 2 and keys and cells[keys].iloc[-1].isna().all():
        found[-1] = all(np.isclose(np.nansum(values[:-1]), values[-1]) for values in counts)
    return found


def _sexes(sheet: Sheet, cells: pd.DataFrame, roles: Mapping[str, str], reading: Reading, log: Log) -> Any:
    if "sex" not in roles:
        return pd.array(["unsexed"], dtype="str").repeat(len(cells))
    standard = datras.SEX_CODES if sheet.record_type else {}
    return codes.read_sexes(Column(cells[roles["sex"]]), reading.sex_codes, standard, log)


def _one_row_per_sex(frame: pd.DataFrame, counts: Mapping[str, np.ndarray]) -> pd.DataFrame:
    stacked = np.column_stack(list(counts.values()))
    rows, which = np.nonzero(~np.isnan(stacked))
    sexes = pd.array([SEX_COUNTS[role] for role in counts], dtype="str").take(which)
    frame = frame.take(rows).reset_index(drop=True).assign(sex=sexes, count=stacked[rows, which])
    return frame.assign(transitional=frame["transitional"] | (frame["sex"] == "transitional"))
