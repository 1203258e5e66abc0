"""Tells an assessment's file from any other, and reads it."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path, PurePath

from sexdyn_core import text
from sexdyn_core.assessment import synthesis, template
from sexdyn_core.assessment.stock import Stock, refuse
from sexdyn_core.data import MAX_BYTES, Reading, load
from sexdyn_core.data.archive import together
from sexdyn_core.data.reader import file_content
from sexdyn_core.data.sheet import EmptyTable
from sexdyn_core.errors import InputError

_BINARY = (b"PK", b"\xd0\xcf")


def read(*paths: str | Path) -> Stock:
    """Read a Stock Synthesis 3.30 data file, the template as a workbook or zip, or its CSV files or their folder."""
    found = [
        file
        for path in map(Path, paths)
        for file in (sorted(path.glob("*.csv")) if path.is_dir() else [path])
    ]
    content, name = together({path.name: file_content(path) for path in found})
    return from_content(content, name) or refuse(
        f"{name} is neither a Stock Synthesis 3.30 data file nor our template, which needs the tables "
        "fleets and catch."
    )


def as_stock(data: object) -> Stock:
    """What a caller gave `run`, read if it has not been."""
    if isinstance(data, Stock):
        return data
    paths = data if isinstance(data, list | tuple) else [data]
    if paths and all(isinstance(path, str | PathLike) for path in paths):
        return read(*paths)
    return refuse(
        f"One table, such as this {type(data).__name__}, holds no assessment. Use a Stock Synthesis 3.30 data "
        "file or the filled-in template: by its path, or as `assessment.read` returns it."
    )


def from_content(content: bytes, name: str, sheets: Sequence[str] | None = None) -> Stock | None:
    """None if it is some other kind of file. Pass its `sheets` if they are known, to spare opening it."""
    if len(content) > MAX_BYTES:
        refuse(f"{name} is over the limit of {MAX_BYTES >> 20} MB.")
    if not content.startswith(_BINARY):
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        start = re.sub("#[^\r\n]*", "", content[:20_000].decode(encoding, "replace"))
        # Two years and a small number of seasons, with no header before them.
        if re.match(r"\s*\d{1,4}\s+\d{1,4}\s+\d{1,2}\s+[\d.]+\s", start):
            return synthesis.read(content.decode(encoding, "replace"), name)
        return None
    kinds = {sheet: _kind(sheet) for sheet in (_sheet_names(content, name) if sheets is None else sheets)}
    if not {"fleets", "catch"} <= set(kinds.values()) and len(set(kinds.values()) - {None}) < 3:
        return None
    tables, unused = {}, []
    for sheet, kind in kinds.items():
        if kind is None or kind in tables:
            unused.append(f"“{sheet}”")
            continue
        try:
            tables[kind] = load(content, name, Reading(sheet=sheet, answers={"across": "none"}))
        except EmptyTable:
            if kind in ("fleets", "catch"):
                refuse(f"“{sheet}” is empty, and an assessment needs its {kind}. Fill it in.")
            unused.append(f"“{sheet}” (empty)")
        except InputError as error:
            refuse(f"“{sheet}”: {error.message}")
    return template.read(tables, name, [f"Not used: {text.listed(unused)}."] if unused else [])


def _sheet_names(content: bytes, name: str) -> tuple[str, ...]:
    try:
        return load(content, name, Reading()).sheets
    except InputError as error:
        if error.setting != "sheet":
            raise
        return error.choices


def _kind(sheet: str) -> str | None:
    """The table that a sheet or file holds, by the end of its name, as in "hake-catch.csv"."""
    stem = re.sub("[^a-z]+", "_", PurePath(sheet).stem.lower()).strip("_")
    return next((kind for kind in template.TABLES if f"_{stem}".endswith(f"_{kind}")), None)
