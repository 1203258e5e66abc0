"""A data set, split by the levels of one of its file's columns."""

from dataclasses import replace
from functools import partial

import pandas as pd

from sexdyn_core import text
from sexdyn_core.data.dataset import Dataset, remembered
from sexdyn_core.errors import InputError

EMPTY = "(empty)"
# These are read into a standard form, and may come from a date or from a wide table's headers.
OWN = ("year", "month", "sex", "species", "gear")


@remembered
def columns(data: Dataset, most: int) -> list[str]:
    """The headers that would split the fish into 2 to `most` groups, apart from the measurements themselves."""
    measured = {
        header for role, header in data.columns.items() if role not in (*OWN, "haul") or role == "sex"
    }
    return [
        str(header)
        for header in data.source
        if header not in measured and 2 <= data.source[header].nunique() <= most
    ]


def levels(data: Dataset, column: str, most: int) -> dict[str, Dataset]:
    """In the order of their numbers, or else of their names."""
    labels = labels_of(data, column)
    if labels is None:
        raise InputError(
            f"{data.name} has no column “{column[:60]}” to compare by. Its columns are "
            f"{text.listed(data.source.columns, most=30)}.",
            "by",
        )
    names = pd.Series(labels.unique())
    if len(names) > most:
        raise InputError(
            f"“{column}” has {len(names):,} levels, and at most {most} can be compared. Choose a coarser column, or "
            "keep fewer rows with a filter.",
            "by",
        )
    order = pd.DataFrame(
        {"empty": names == EMPTY, "number": pd.to_numeric(names, errors="coerce"), "name": names}
    )
    return {name: _part(data, labels, column, name) for name in order.sort_values(list(order))["name"]}


def _is_in_step(data: Dataset) -> bool:
    """Whether `table` and `source` go row for row. Row numbers would not do, since those of a wide table repeat."""
    return data.kind != "counts-by-sex"


def labels_of(data: Dataset, column: str) -> pd.Series | None:
    """The level of each row of the table."""
    wanted = column.strip().lower()
    header = (
        column if column in data.source else next((h for h in data.source if str(h).lower() == wanted), None)
    )
    role = next((name for name in OWN if data.columns.get(name) == header), None) if header else wanted
    if role in OWN and data.has(role):
        values = data.table[role]
        labels = (
            values.map("{:g}".format, na_action="ignore")
            if values.dtype.kind == "f"
            else values.astype(object)
        )
    elif header:
        cells = data.source[header].astype(object)
        labels = cells.set_axis(data.table.index) if _is_in_step(data) else data.table["row"].map(cells)
    else:
        return None
    return labels.astype(object).fillna(EMPTY).astype(str)


def _part(data: Dataset, labels: pd.Series, column: str, level: str) -> Dataset:
    table = data.table[labels == level].reset_index(drop=True)
    kept = (labels == level).to_numpy() if _is_in_step(data) else data.source.index.isin(table["row"])
    is_one_species = "species" in table and table["species"].nunique() == 1
    return replace(
        data,
        table=table,
        source=data.source[kept],
        doubts=tuple(
            doubt for doubt in data.doubts if not (doubt.key == "several_species" and is_one_species)
        ),
        read_measured=partial(_measured, data, table, column, level),
    ).sealed()


def _measured(data: Dataset, aged: pd.DataFrame, column: str, level: str) -> Dataset | None:
    """The same level of the fish that were only measured, or else those of the same hauls."""
    if (measured := data.measured) is None:
        return None
    labels = labels_of(measured, column)
    if labels is None and measured.has("haul") and "haul" in aged:
        labels = measured.table["haul"].isin(aged["haul"]).map({True: level, False: ""})
    return None if labels is None else _part(measured, labels, column, level)
