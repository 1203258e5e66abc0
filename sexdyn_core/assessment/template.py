"""Reads the template: seven tables, as the sheets of a workbook or as CSV files."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.assessment.stock import CATCH, CELL, FLEET, INDEX, MOST_CELLS, StockData, first_fault, refuse
from sexdyn_core.data import Dataset, Sheet, numbers
from sexdyn_core.data.roles import find_header
from sexdyn_core.errors import InputError

# Each table's columns: those that need a value in every row, and the optional ones.
TABLES = {
    "fleets": (["fleet", "type"], ["month", "index_unit", "equilibrium_catch"]),
    "catch": (["year", "fleet", "catch"], []),
    "indices": (["year", "fleet", "index", "se"], []),
    "lengths": (["year", "fleet", "length_from", "length_to", "count"], ["sex", "sample_size"]),
    "ages": (["year", "fleet", "age", "count"], ["sex", "length_from", "length_to", "sample_size"]),
    "sexes": (["year", "fleet", "length_from", "length_to", "females", "males"], []),
    "ageing_error": (["age", "sd"], ["mean"]),
}
WORDS = {
    "type": {"fishery": "fishery", "survey": "survey"},
    "index_unit": {"": "biomass", "biomass": "biomass", "numbers": "numbers"},
    "sex": {"f": "female", "female": "female", "m": "male", "male": "male"}
    | dict.fromkeys(("", "u", "both", "unsexed"), "both"),
}


def _table(kind: str, sheet: Sheet | None, unused: list[str]) -> pd.DataFrame:
    required, optional = TABLES[kind]
    if sheet is None:
        return pd.DataFrame(columns=[*required, *optional, "where"])
    place, cells = f"“{sheet.sheet or kind}”", sheet.cells
    source = Dataset(sheet.name, "table", pd.DataFrame(), cells, notation=sheet.notation)
    table = pd.DataFrame({"where": [f"{place}, row {row}" for row in cells.index]}, cells.index)
    headers = {
        name: find_header(cells, name) or find_header(cells, name.replace("_", " "))
        for name in (*required, *optional)
    }
    for name, header in headers.items():
        if header is None and name in required:
            refuse(f"{place} has no column “{name}”. It needs {text.listed(required)}.")
        if name == "fleet" or name in WORDS:
            words = cells[header].astype(object).fillna("") if header else pd.Series("", cells.index)
            table[name] = words.str.lower().map(WORDS[name]) if name in WORDS else words.replace("", np.nan)
        else:
            try:
                table[name] = numbers(source, header) if header else np.nan
            except InputError as error:
                refuse(f"{place}: {error.message}")
            first_fault(table, table[name] < 0, f"the {name} must be zero or more.")
        if name in WORDS:
            first_fault(
                table,
                table[name].isna(),
                f"the {name} must be {text.listed(dict.fromkeys(WORDS[name].values()), 'or')}.",
            )
        elif name in ("year", "age"):
            first_fault(table, table[name] % 1 > 0, f"the {name} must be a whole number.")
    if others := [header for header in cells if header not in headers.values()]:
        unused.append(f"Not used: {text.listed(others)} in {place}.")
    # A survey that did not run often leaves its row behind.
    if kind == "indices" and (blank := table["index"].isna()).any():
        unused.append(f"Not used: {text.counted(blank.sum(), 'row')} of {place} with no index.")
        table = table[~blank]
    for name in required:
        first_fault(table, table[name].isna(), f"the {name} is missing.")
    return table


def read(sheets: Mapping[str, Sheet], name: str, unused: list[str]) -> StockData:
    for kind in ("fleets", "catch"):
        if kind not in sheets:
            refuse(
                f"There is no table named “{kind}”. Start from the template, and send all its sheets or "
                "files together."
            )
    tables = {kind: _table(kind, sheets.get(kind), unused) for kind in TABLES}
    fleets, catch = tables["fleets"], tables["catch"]
    first_fault(fleets, fleets["fleet"].str.lower().duplicated(), "this fleet is already listed.")
    first_fault(fleets, ~fleets["month"].fillna(7).between(1, 13), "the month must be from 1 to 13.")
    fleets = fleets.set_index(fleets["fleet"].str.lower()).assign(
        fishes=lambda table: table["type"] == "fishery"
    )
    unit = fleets["index_unit"]
    time = ((fleets["month"].fillna(7) - 1) / 12).mask(fleets["fishes"], 0.5)
    for kind in ("catch", "indices", "lengths", "ages", "sexes"):
        table, key = tables[kind], tables[kind]["fleet"].astype(str).str.lower()
        first_fault(
            table,
            ~key.isin(fleets.index),
            f"this fleet is not in “fleets”, which lists {text.listed(fleets['fleet'])}.",
        )
        first, last = catch["year"].min(), catch["year"].max()
        first_fault(
            table,
            ~table["year"].between(first, last),
            f"this year is outside those of “catch”, {first:.0f} to {last:.0f}. Add its catch, even if zero.",
        )
        table["fleet"], table["time"], table["year"] = (
            key.map(fleets["fleet"]),
            key.map(time),
            table["year"].astype(int),
        )
    fishing = catch["fleet"].str.lower().map(fleets["fishes"])
    first_fault(
        catch, ~fishing & (catch["catch"] > 0), "“fleets” says that this is a survey, which takes no catch."
    )
    if gaps := sorted(set(range(int(first), min(int(last), int(first) + 2000))) - set(catch["year"])):
        unused.append(f"No catch is listed for {text.listed(gaps, most=6)}, so it is taken as zero.")

    ages = tables["ages"]
    first_fault(ages, ages["age"] > 120, "the age must be at most 120.")
    age_bins = tuple(np.arange(ages["age"].min(), ages["age"].max() + 1)) if len(ages) else ()
    cells = [*_lengths(tables["lengths"]), *_ages(ages, age_bins), *_sexes(tables["sexes"])]
    described = fleets.assign(
        catch_in_numbers=False, equilibrium_catch=fleets["equilibrium_catch"].fillna(0) * fleets["fishes"]
    )
    indices = tables["indices"].rename(columns={"index": "value"})
    indices = indices.assign(
        follows=indices["fleet"].astype(str).str.lower().map(unit),
        errors="lognormal",
        df=0,
        whole_year=False,
        part=0,
    )
    return StockData(
        name,
        int(first),
        int(last),
        described[FLEET].reset_index(drop=True),
        catch[CATCH],
        indices[INDEX],
        _numbered(cells),
        max(3, int(max(age_bins))) if age_bins else None,
        age_bins,
        {0: _ageing(tables["ageing_error"])},
        warnings=tuple(unused),
    )


# One multinomial: its source, its first row, and the count in each (sex, low, high, age).
Sample = tuple[str, Any, dict[tuple[str, float, float, float], float]]


def _numbered(samples: list[Sample]) -> pd.DataFrame:
    rows: list[tuple[Any, ...]] = []
    for number, (source, first, counts) in enumerate(samples):
        if (total := sum(counts.values())) and len(rows) <= MOST_CELLS:
            scale = first.sample_size / total if getattr(first, "sample_size", np.nan) >= 0 else 1
            place = (source, number, first.year, first.fleet, first.time, False, 0, 0)
            rows += [(*place, *cell, 0, count * scale, first.where) for cell, count in counts.items()]
    return pd.DataFrame(rows, columns=CELL)


def _lengths(table: pd.DataFrame) -> list[Sample]:
    """Sexed fish of a year and fleet are one sample, and unsexed fish another."""
    first_fault(table, table["length_from"] >= table["length_to"], "length_to must be above length_from.")
    samples = []
    for _, fleet in table.groupby("fleet"):
        known = sorted(set(zip(fleet["length_from"], fleet["length_to"], strict=True)))
        for _, rows in fleet.groupby(["year", fleet["sex"] == "both"]):
            bins = sorted(set(zip(rows["length_from"], rows["length_to"], strict=True)))
            if any(a[1] > b[0] + 1e-9 for a, b in itertools.pairwise(bins)):
                refuse(f"{rows['where'].iloc[0]}: the length bins of this fleet and year overlap.")
            # Bins that are not listed held no fish. The outer bins also take all beyond them.
            edges = sorted(
                {edge for pair in bins for edge in pair}
                | {e for pair in known for e in pair if not any(a < e < b for a, b in bins)}
            )
            opened = dict(zip(edges, [0.0, *edges[1:-1], np.inf], strict=True))
            counts = {
                (sex, opened[a], opened[b], np.nan): 0.0
                for sex in rows["sex"].unique()
                for a, b in itertools.pairwise(edges)
            }
            for row in rows.itertuples():
                counts[row.sex, opened[row.length_from], opened[row.length_to], np.nan] += row.count
            samples.append(("lengths", next(rows.itertuples()), counts))
    return samples


def _ages(table: pd.DataFrame, bins: tuple[float, ...]) -> list[Sample]:
    """In a key each sex and length is a sample. Over all lengths, the two sexes together are one."""
    low, high = table["length_from"].fillna(0), table["length_to"].fillna(np.inf)
    is_key = (low > 0) | (high < np.inf)
    samples = []
    for (*_, a, b, _), rows in table.groupby(
        ["year", "fleet", low, high, table["sex"].where(is_key | (table["sex"] == "both"), "sexed")]
    ):
        counts = {(sex, a, b, age): 0.0 for sex in rows["sex"].unique() for age in bins}
        for row in (listed := list(rows.itertuples())):
            counts[row.sex, a, b, row.age] += row.count
        samples.append(("ages" if (a, b) == (0, np.inf) else "keys", listed[0], counts))
    return samples


def _sexes(table: pd.DataFrame) -> list[Sample]:
    return [
        (
            "sexes",
            row,
            {
                (sex, row.length_from, row.length_to, np.nan): count
                for sex, count in (("female", row.females), ("male", row.males))
            },
        )
        for row in table.itertuples()
    ]


def _ageing(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """A read age is the whole part of a normal around the true age plus a half. Without a table it is exact."""
    age = np.arange(121.0)
    if table.empty:
        return age + 0.5, np.zeros_like(age)
    table = table.sort_values("age")
    bias = np.interp(age, table["age"], (table["mean"] - table["age"]).fillna(0))
    return age + 0.5 + bias, np.interp(age, table["age"], table["sd"])
