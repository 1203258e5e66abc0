"""The BV table of ICES RDBES, which has a row for each thing measured on a fish."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core.data.column import Column, combinations, joined, renamed
from sexdyn_core.data.dataset import Doubt, Reading
from sexdyn_core.data.formats import ices
from sexdyn_core.data.headers import find_field, key
from sexdyn_core.data.layout import Layout
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.sheet import Sheet
from sexdyn_core.errors import InputError
from sexdyn_core.text import counted, listed

MOST_VARIABLES = 60
# The start of a variable's name, and its role.
ROLES = {
    "length": "length",
    "width": "length",
    "weight": "weight",
    "age": "age",
    "sex": "sex",
    "maturity": "maturity",
}
_UNIT = re.compile(r"(?:length|width|weight)?(mm|cm|g|kg)")


def recognise(sheet: Sheet, reading: Reading) -> Sheet | None:
    cells, log = sheet.cells, sheet.log
    kind, value = find_field(cells, "bvtypemeasured"), find_field(cells, "bvvaluemeasured")
    if not (kind and value):
        return None
    own = find_field(cells, "bvnationaluniquefishid", "bvfishid", "bvunitname")
    if own is None:
        raise InputError(
            "This RDBES table has no BVnationalUniqueFishId to tell its fish apart. Add that column."
        )
    scale, sample = find_field(cells, "bvvalueunitorscale"), find_field(cells, "said")
    if (nameless := cells[[own, kind]].isna().any(axis="columns").to_numpy()).any():
        log.leave_out(cells.index.to_numpy()[nameless], "no fish or no variable is named")
        cells = cells[~nameless]
    variables = Column(cells[kind]).values
    if not 0 < len(variables) <= MOST_VARIABLES:
        raise InputError(
            f"{quoted(kind)} must name 1 to {MOST_VARIABLES} variables, and names {len(variables):,}."
        )

    fish = combinations(cells, [header for header in (sample, find_field(cells, "fmid"), own) if header])
    first = np.unique(fish, return_index=True)[1]
    table = cells.drop(columns=[header for header in (kind, value, scale) if header]).iloc[first]
    measured: dict[str, pd.Categorical] = {}
    for variable in variables:
        rows = (cells[kind] == variable).to_numpy()
        measured |= _of_each_fish(cells[rows], fish[rows], len(first), (variable, value, scale), log)
    table = pd.DataFrame(measured, table.index).join(table.drop(columns=list(measured), errors="ignore"))
    log.notes.append(f"This is an RDBES BV table. Its {len(cells):,} rows describe {len(table):,} fish.")
    roles = {"count": "", **_roles(table[list(measured)], log)}
    if sample and table[sample].notna().any():
        roles["haul"] = sample
    layout = Layout(roles, ices.SEX_CODES, ices.MATURITY_CODES, used=(own,), is_defined=True)
    return replace(sheet, cells=table, layout=layout)


def _of_each_fish(
    rows: pd.DataFrame, fish: np.ndarray, count: int, headers: tuple[str, str, str | None], log: Log
) -> dict[str, pd.Categorical]:
    """One variable as a column, with each size's unit in its cell. A second age is a second reading."""
    variable, value, scale = headers
    values = rows[value].array
    if scale and ROLES.get(_start(variable)) in ("length", "weight"):
        units = renamed(
            rows[scale].array, lambda text: found[1] if (found := _UNIT.fullmatch(key(text))) else None
        )
        values = joined(rows.assign(**{scale: units}), [value, scale], needs_first=True)
    elif scale and key(variable) == "age":
        scales = {key(text).removeprefix("age") for text in Column(rows[scale]).values}
        if len(scales - {"wr"}) > 1:
            raise InputError(
                f"The ages are in several units: {listed(sorted(scales))}. Keep one, or convert them."
            )
        variable += "".join(f" ({unit}s)" for unit in scales & {"month", "day"})
    turn = pd.Series(fish).groupby(fish).cumcount().to_numpy()
    names = [variable, f"{variable} 2"] if key(variable) == "age" and turn.any() else [variable]
    log.leave_out(rows.index.to_numpy()[turn >= len(names)], f"the fish already has its {variable}")
    columns = {}
    for number, name in enumerate(names):
        codes = np.full(count, -1)
        codes[fish[turn == number]] = values.codes[turn == number]
        columns[name] = pd.Categorical.from_codes(codes, values.categories).remove_unused_categories()
    return columns


def _start(variable: str) -> str:
    return next((start for start in ROLES if key(variable).startswith(start)), "")


def _roles(measured: pd.DataFrame, log: Log) -> dict[str, str]:
    """Of several kinds of length or weight, the one that most fish have."""
    roles: dict[str, str] = {}
    for header in measured.count().sort_values(ascending=False, kind="stable").index:
        role = "second_age" if key(header) == "age2" else ROLES.get(_start(header))
        if role is None or roles.setdefault(role, header) == header:
            continue
        if lacking := int((measured[header].notna() & measured[roles[role]].isna()).sum()):
            problem = f"{counted(lacking, 'fish', 'fish')} with a {header} but no {roles[role]} have no {role} here."
            log.doubt(Doubt(f"mixed_{role}_types", problem, about=(role,)), lacking / len(measured))
    return roles
