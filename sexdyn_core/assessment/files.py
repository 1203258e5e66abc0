"""Tells an assessment's files from any others, and reads them."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path, PurePath

from sexdyn_core import text
from sexdyn_core.assessment import template
from sexdyn_core.assessment.stock import StockData, refuse
from sexdyn_core.assessment.synthesis import alone, whole
from sexdyn_core.assessment.synthesis.values import decoded
from sexdyn_core.data import MAX_BYTES, Reading, archive, load
from sexdyn_core.data.reader import file_content
from sexdyn_core.data.sheet import EmptyTable
from sexdyn_core.errors import InputError

_BINARY = (b"PK", b"\xd0\xcf")


def read(*paths: str | Path) -> StockData:
    """Read a Stock Synthesis 3.30 model or only its data file, or the template.

    A model is a folder, a zip, or its files. The template is a workbook, or CSV files in a folder or a zip.
    """
    given = [Path(path) for path in paths]
    if (folder := model_folder(given)) is not None:
        return folder.read((given[0] if given[0].is_dir() else given[0].parent).resolve().name)
    found = [file for path in given for file in (sorted(path.glob("*.csv")) if path.is_dir() else [path])]
    content, name = archive.together({path.name: file_content(path) for path in found})
    return from_content(content, name) or refuse(
        f"{name} is neither a Stock Synthesis 3.30 model or data file nor our template, which needs the tables "
        "fleets and catch."
    )


def model_folder(paths: Sequence[Path]) -> whole.Folder | None:
    """The model in a folder, which its starter file may stand for. Only the files that it needs are opened."""
    if len(paths) != 1:
        return None
    home = paths[0].parent if paths[0].name.lower() == whole.STARTER and paths[0].is_file() else paths[0]
    files = {file.name: file for file in home.iterdir() if file.is_file()} if home.is_dir() else {}
    return whole.Folder(files, lambda name: file_content(files[name])) if whole.is_model(files) else None


def as_stock(data: object) -> StockData:
    """What a caller gave `run`, read if it has not been."""
    if isinstance(data, StockData):
        return data
    paths = data if isinstance(data, list | tuple) else [data]
    if paths and all(isinstance(path, str | PathLike) for path in paths):
        return read(*paths)
    return refuse(
        f"One table, such as this {type(data).__name__}, holds no assessment. Use a Stock Synthesis 3.30 "
        "model or the filled-in template: by its path, or as `assessment.read` returns it."
    )


def is_model(content: bytes, name: str) -> bool:
    """Whether this is a Stock Synthesis model or a part of one, by the names of its files."""
    return whole.is_model(archive.names(content) if archive.is_zip(content) else [name])


def from_content(content: bytes, name: str, sheets: Sequence[str] | None = None) -> StockData | None:
    """None if it is some other kind of file. Pass its `sheets` if they are known, to spare opening it."""
    if len(content) > MAX_BYTES:
        refuse(f"{name} is over the limit of {MAX_BYTES >> 20} MB.")
    if not content.startswith(_BINARY):
        start = re.sub("#[^\r\n]*", "", decoded(content[:20_000]))
        # Two years and a small number of seasons, with no header before them. A control file starts with 0.
        if (
            re.match(r"\s*(?!0\s+\d\s)\d{1,4}\s+\d{1,4}\s+\d{1,2}\s+[\d.]+\s", start)
            and name.lower() != whole.FORECAST
        ):
            return alone.read(decoded(content), name)
        return (
            refuse(whole.INCOMPLETE.format(f"{name} is not enough alone"))
            if is_model(content, name)
            else None
        )
    if is_model(content, name):
        folder = whole.Folder(archive.names(content), lambda member: archive.unzip(content, member))
        return folder.read(
            f"{PurePath(folder.starter.data).stem[:80]}.zip" if name == archive.SEVERAL else name
        )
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
