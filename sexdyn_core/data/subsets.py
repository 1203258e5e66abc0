"""A data set, split by the levels of one of its file's columns."""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.data.dataset import Dataset, remembered
from sexdyn_core.data.numerals import parse
from sexdyn_core.errors import InputError

EMPTY = "(empty)"
# Between two columns whose levels are crossed.
CROSSED = " × "
# After a header: a number of bands with as many fish in each, or the values at which to cut.
BANDS = re.compile(r"(.+):\s*(?:(\d{1,2})\s*bands?|([-+\d., ]+))")
USUAL_BANDS = 3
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


@remembered
def in_bands(data: Dataset, most: int) -> list[str]:
    """For each column of numbers that has too many values to compare, and is no measurement of the fish."""
    measured = {header for role, header in data.columns.items() if role != "year"}
    return [
        f"{header}:{USUAL_BANDS} bands"
        for header in data.source
        if header not in measured
        # A column with a value of its own for each fish only numbers them.
        and most < len(values := data.source[header].dropna().unique()) < 0.9 * len(data.source)
        and np.isfinite([_number(data, value) for value in values[:50]]).all()
    ]


def levels(data: Dataset, by: str, most: int) -> dict[str, Dataset]:
    """In the order of their numbers, or else of their names."""
    if len(set(parts := by.lower().split(CROSSED))) < len(parts):
        raise InputError("That is the same column twice. Compare by it once.", "by")
    if (labels := labels_of(data, by)) is None:
        absent = next(part for part in by.split(CROSSED) if labels_of(data, part) is None)
        raise InputError(
            f"{data.name} has no column “{absent[:60]}” to compare by. Its columns are "
            f"{text.listed(data.source.columns, most=30)}.",
            "by",
        )
    if len(names := labels.cat.remove_unused_categories().cat.categories) > most:
        is_of_numbers = np.isfinite([_number(data, name) for name in names if name != EMPTY]).all()
        remedy = (
            f"Cut it into bands, as in “{by}:{USUAL_BANDS} bands”"
            if is_of_numbers
            else "Choose a coarser column"
        )
        raise InputError(
            f"“{by}” has {len(names):,} levels, and at most {most} can be compared. {remedy}, or "
            "keep fewer rows with a filter.",
            "by",
        )
    return {name: _part(data, labels, by, name) for name in names}


def in_words(data: Dataset, by: str) -> str:
    parts = [by] if _plain_labels(data, by) is not None else by.split(CROSSED)
    bare = (
        found[1] if _plain_labels(data, part) is None and (found := BANDS.fullmatch(part)) else part
        for part in parts
    )
    return text.listed(bare)


def labels_of(data: Dataset, by: str) -> pd.Series | None:
    """The level of each row of the table, as ordered categories. A header of just that name comes first."""
    if (plain := _plain_labels(data, by)) is not None:
        order = sorted(
            plain.unique(), key=lambda name: (name == EMPTY, np.nan_to_num(parse(name), nan=np.inf), name)
        )
        return plain.astype(pd.CategoricalDtype(order))
    if CROSSED in by:
        first, second = (labels_of(data, part) for part in by.split(CROSSED, 1))
        if first is None or second is None:
            return None
        crossed = first.astype(str) + ", " + second.astype(str)
        order = crossed.iloc[np.lexsort([second.cat.codes, first.cat.codes])].unique().tolist()
        return crossed.astype(pd.CategoricalDtype(order))
    if (found := BANDS.fullmatch(by)) and (plain := _plain_labels(data, found[1])) is not None:
        return _banded(data, plain, *found.groups())
    return None


def _number(data: Dataset, cell: str) -> float:
    has_commas = data.notation.decimal == "," or data.notation.delimiter != ","
    return parse(cell.replace(",", ".") if has_commas else cell)


def _banded(data: Dataset, plain: pd.Series, header: str, count: str | None, listed: str | None) -> pd.Series:
    """A band holds its lower end."""
    numbers = {cell: _number(data, cell) for cell in plain.unique()}
    if words := [cell for cell, number in numbers.items() if cell != EMPTY and np.isnan(number)]:
        raise InputError(f"“{header}” cannot be cut into bands, since it holds “{words[0][:40]}”.", "by")
    values = plain.map(numbers).astype(float)
    if count and values.notna().any():
        weights = data.table["count"][values.notna()] + 1e-9
        shares = np.arange(1, int(count)) / int(count or 1)
        cuts = np.quantile(values.dropna(), shares, weights=weights, method="inverted_cdf")
        cuts = np.unique([float(f"{cut:.4g}") for cut in cuts])
    else:
        cuts = np.unique([parse(cut) for cut in (listed or "").split(",")])
    if not len(cuts) or np.isnan(cuts).any():
        raise InputError(f"Give the bands of “{header}” as in “{header}:3 bands” or “{header}:50,100”.", "by")
    ends = [f"{cut:g}" for cut in cuts]
    names = [
        f"under {ends[0]}",
        *(f"{low} to under {high}" for low, high in pairwise(ends)),
        f"{ends[-1]} or more",
    ]
    codes = np.where(values.isna(), len(names), np.searchsorted(cuts, values, side="right"))
    return pd.Series(pd.Categorical.from_codes(codes, [*names, EMPTY]), plain.index)


def _is_in_step(data: Dataset) -> bool:
    """Whether `table` and `source` go row for row. Row numbers would not do, since those of a wide table repeat."""
    return data.kind != "counts-by-sex"


def _plain_labels(data: Dataset, column: str) -> pd.Series | None:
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
        whole=data,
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
