"""From the files named on the command line to what an analysis takes as its data."""

from pathlib import Path
from typing import Any

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.cli import options
from sexdyn_app.declaration import Analysis
from sexdyn_core import InputError, Result, read
from sexdyn_core.data import MAX_BYTES, Reading, find_roles, interpret, load, to_reading
from sexdyn_core.data.archive import together
from sexdyn_core.data.roles import find_header


def data(analysis: Analysis, files: list[Path], reading: dict[str, Any]) -> Any:
    if not files:
        if any(reading.values()):
            raise InputError("Options such as --where and --column describe a file, but no file was named.")
        return None
    if analysis.name == "assess":
        if any(reading.values()):
            raise InputError(
                "An assessment's files have a fixed layout, so they take no options such as --where."
            )
        return analysis.core.read(*files)
    if analysis.name in ("per-recruit", "recovery") and len(files) == 2 and any(map(_is_result, files)):
        return tuple(_result(file) if _is_result(file) else read(file, **reading) for file in files)
    if len(analysis.files) == 1 < len(files) and analysis.name != "single-sex":
        return read(files, **reading)
    if len(files) > max(len(analysis.files), 1):
        raise InputError(
            f"{analysis.name} was given {len(files)} files but takes at most {len(analysis.files)}."
        )
    if _is_result(files[0]):
        return _result(files[0])
    if len(analysis.files) < 2:
        return read(files[0], **reading)
    found = _read_together(files, reading)
    return tuple(found + [None] * (len(analysis.files) - len(found)))


def of_stock(files: list[Path], reading: dict[str, Any]) -> Any:
    """Fish, or an assessment's data."""
    from sexdyn_app.store import datasets
    from sexdyn_core.assessment.files import from_content, model_folder

    if model_folder(files) and not any(reading.values()):
        return ANALYSES["assess"].core.read(*files)
    if len(files) == 1 and not any(reading.values()):
        return datasets.parsed(options.file_content(files[0], MAX_BYTES), files[0].name, Reading())
    contents = {file.name: options.file_content(file, MAX_BYTES) for file in files}
    return (len(files) > 1 and from_content(*together(contents))) or read(files, **reading).sealed()


def _is_result(file: Path) -> bool:
    return file.suffix.lower() == ".json"


def _result(file: Path) -> Result:
    from sexdyn_app.store import results

    return results.from_json(options.file_content(file, MAX_BYTES))


def _read_together(files: list[Path], reading: dict[str, Any]) -> list[Any]:
    """A filter or a role goes to each file that has its header. Units and codes are the first file's."""
    notation = {name: reading.get(name) for name in ("date_order", "decimal", "encoding")}
    own: list[dict[str, Any]] = [reading, *(notation for _ in files[1:])]
    sheets = [
        load(
            options.file_content(file, MAX_BYTES),
            file.name,
            to_reading(chosen | {"where": {}, "columns": {}}),
        )
        for file, chosen in zip(files, own, strict=True)
    ]

    def owners(header: str) -> list[int]:
        return [
            index
            for index, sheet in enumerate(sheets)
            if find_header(sheet.cells, header) or header.lower() in find_roles(sheet, Reading())
        ] or [0]

    found = []
    for index, sheet in enumerate(sheets):
        where = {header: kept for header, kept in reading["where"].items() if index in owners(header)}
        columns = {role: header for role, header in reading["columns"].items() if index in owners(header)}
        try:
            found.append(interpret(sheet, to_reading(own[index] | {"where": where, "columns": columns})))
        except InputError as error:
            raise InputError(f"{sheet.name}: {error}") from None
    return found
