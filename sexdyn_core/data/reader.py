"""One call from a file to a checked table."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pydantic import ValidationError

from sexdyn_core.data import archive, limits
from sexdyn_core.data.column import Column
from sexdyn_core.data.dataset import Dataset, Reading
from sexdyn_core.data.interpreting import interpret
from sexdyn_core.data.loading import are_one_survey, load, load_frame
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.numerals import Numerals
from sexdyn_core.data.roles import find_header, no_such_column
from sexdyn_core.errors import InputError
from sexdyn_core.text import listed

# What an analysis takes as a table.
Table: TypeAlias = Dataset | pd.DataFrame | str | PathLike[str]


def read(
    source: str | Path | bytes | pd.DataFrame | Sequence[str | Path],
    *,
    name: str | None = None,
    **options: Any,
) -> Dataset:
    """Read a file by its path, its content or as a DataFrame. `options` are the fields of `Reading`.

    A list of paths is read as the tables of one DATRAS survey.
    """
    reading = to_reading(options)
    if isinstance(source, pd.DataFrame):
        sheet = load_frame(source, name or "table", reading)
    elif isinstance(source, bytes | bytearray | memoryview):
        sheet = load(bytes(source), name or "upload", reading)
    elif isinstance(source, str | Path):
        sheet = load(file_content(Path(source)), name or Path(source).name, reading)
    elif isinstance(source, list | tuple) and source and all(isinstance(path, str | Path) for path in source):
        files = {Path(path).name: file_content(Path(path)) for path in source}
        if len(source) > 1 and (len(files) < len(source) or not are_one_survey(files)):
            raise InputError(
                f"These {len(source)} files cannot be read as one. Only the tables of a DATRAS survey go together, "
                "each under a name of its own."
            )
        content, together = archive.together(files)
        sheet = load(content, name or together, reading)
    else:
        raise InputError(f"sexdyn cannot read a {type(source).__name__}. Give a path, bytes or a DataFrame.")
    return interpret(sheet, reading)


def as_dataset(data: object, wanted: str) -> Dataset:
    """What a caller gave an analysis, read if it has not been. `wanted` says what else the analysis takes."""
    if isinstance(data, Dataset):
        return data
    if isinstance(data, pd.DataFrame | str | PathLike | bytes):
        return read(Path(data) if isinstance(data, PathLike) else data)
    raise InputError(
        f"This analysis was given a {type(data).__name__} as its data. It takes {wanted}, as a path, a "
        "DataFrame or what `read` returns.",
        "data",
    )


def numbers(dataset: Dataset, header: str) -> pd.Series:
    """A column of `dataset.source` as floats, with NaN for what is missing."""
    found = find_header(dataset.source, header)
    if found is None:
        raise no_such_column(dataset.source, header, None)
    numerals = Numerals(dataset.source, dataset.notation, Log())
    values = numerals.strict(Column(dataset.source[found]), "a number", np.isfinite, counts=False)
    return pd.Series(values, index=dataset.source.index, name=found)


def to_reading(options: Mapping[str, Any]) -> Reading:
    """A `Reading` from options written loosely, with numbers for text and one value for a list."""
    given = {option: value for option, value in options.items() if value is not None and not _is_blank(value)}
    for option, value in given.items():
        if option == "where" and isinstance(value, Mapping):
            given[option] = {str(name): _texts(kept) for name, kept in value.items()}
        elif isinstance(value, Mapping):
            spell = str.lower if option in ("columns", "answers") else str
            given[option] = {
                spell(str(name)): "" if item is None else str(item) for name, item in value.items()
            }
        elif isinstance(value, str | int):
            given[option] = str(value) if option == "sheet" else str(value).strip().lower()
    try:
        return Reading(**given)
    except ValidationError as error:
        fault = error.errors()[0]
        option = str(fault["loc"][0])
        if option not in Reading.model_fields:
            message = (
                f"There is no reading option {quoted(option)}. Choose {listed(Reading.model_fields, 'or')}."
            )
            raise InputError(message) from None
        fix = fault["msg"].replace("Input should", "It should")
        message = f"The {option.replace('_', ' ')} cannot be {quoted(str(options[option]))}. {fix}."
        raise InputError(message, option) from None


def _is_blank(value: object) -> bool:
    return isinstance(value, str) and not value


def _texts(values: object) -> list[str]:
    many = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return ["" if value is None else str(value) for value in many]


def file_content(path: Path) -> bytes:
    shown = f"“{str(path)[:200]}”"
    try:
        path = path.expanduser()
        if path.is_dir():
            raise IsADirectoryError
        with path.open("rb") as file:
            # A pipe has no size, and one byte past the limit is enough for a refusal.
            return file.read(min(path.stat().st_size or limits.MAX_BYTES, limits.MAX_BYTES) + 1)
    except IsADirectoryError:
        raise InputError(f"{shown} is a folder. Name a file inside it.") from None
    except FileNotFoundError:
        raise InputError(f"There is no file {shown}. Check its name and folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"{shown} cannot be opened: {reason.lower()}.") from error
