"""The flags that commands share, and their values as the core takes them."""

import csv
import io
import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from sexdyn_core import InputError


def _many(flag: str, metavar: str, help: str) -> Any:
    return Option(flag, metavar=metavar, help=help, show_default=False)


Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Sets = Annotated[list[str] | None, _many("--set", "NAME=VALUE", "Change a setting. Repeatable.")]
Columns = Annotated[
    list[str] | None, _many("--column", "ROLE=HEADER", "Name a column, as length=TL. Repeatable.")
]
SexCodes = Annotated[list[str] | None, _many("--sex-codes", "1=M,2=F", "Say what the sex codes mean.")]
MaturityCodes = Annotated[
    list[str] | None, _many("--maturity-codes", "1=immature,2=mature", "The same for maturity.")
]
Where = Annotated[
    list[str] | None,
    _many("--where", "HEADER=A,B", "Keep only these rows, or a range such as 50..70. Repeatable."),
]
Answers = Annotated[
    list[str] | None, _many("--answer", "QUESTION=ANSWER", "Settle one of the reader's doubts. Repeatable.")
]
LengthUnit = Annotated[str | None, Option(metavar="mm|cm|m|in", help="The unit of the file's lengths.")]
WeightUnit = Annotated[str | None, Option(metavar="g|kg|lb", help="The unit of the file's weights.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet, or a DATRAS table.")]
Decimal = Annotated[str | None, Option(metavar=".|,", help="The decimal mark, where it is in doubt.")]
DateOrder = Annotated[str | None, Option(metavar="dmy|mdy", help="The order of dates, where it is in doubt.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The text encoding, such as cp1252.")]
Title = Annotated[str | None, Option(metavar="TEXT", help="The report's title, for --out.")]
Species = Annotated[str | None, Option(metavar="TEXT", help="The species, under that title.")]
Sections = Annotated[
    str | None,
    Option(
        metavar="A,B",
        help="The report's parts. Default: summary,methods,results,appendix. There are also diagnostics and theory.",
    ),
]
FigureWidth = Annotated[int | None, Option(metavar="85|175", help="In mm, for --out. Default: 175.")]
Dpi = Annotated[int | None, Option(metavar="300|600", help="Of the PNG figures. Default: 300.")]
Grey = Annotated[bool, Option("--grey", help="Draw the figures without colour.")]


def pairs(items: Iterable[str] | None, flag: str) -> list[tuple[str, str]]:
    found = []
    for item in items or ():
        name, equals, value = item.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{flag} takes NAME=VALUE, not “{item}”.")
        found.append((name.strip(), value.strip()))
    return found


def reading(flags: dict[str, Any]) -> dict[str, Any]:
    """The options of `read`, from a command's parameters."""
    options = {
        name: flags[name]
        for name in ("length_unit", "weight_unit", "sheet", "decimal", "date_order", "encoding")
    }
    options["columns"] = dict(pairs(flags["column"], "--column"))
    options["answers"] = dict(pairs(flags["answer"], "--answer"))
    for name in ("sex_codes", "maturity_codes"):
        codes = [code for item in flags[name] or () for code in item.split(",")]
        options[name] = dict(pairs(codes, f"--{name.replace('_', '-')}"))
    options["where"] = {}
    for header, values in pairs(flags["where"], "--where"):
        options["where"].setdefault(header, []).extend(_values(values))
    return options


def as_flags(options: Mapping[str, Any]) -> str:
    """Options of `read` as they are typed, safe to paste into a shell."""
    words = []
    for name, value in options.items():
        flag = "--" + {"columns": "column", "answers": "answer"}.get(name, name).replace("_", "-")
        for key, given in value.items() if isinstance(value, Mapping) else [(None, value)]:
            if isinstance(given, list):
                csv.writer(line := io.StringIO(), lineterminator="").writerow(given)
                given = line.getvalue()
            words += [flag, given if key is None else f"{key}={given}"]
    return shlex.join(words)


def _values(listed: str) -> list[str]:
    return [value.strip() for value in next(csv.reader([listed], skipinitialspace=True), [""])] or [""]


def file_content(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most + 1)
    except OSError as error:
        raise InputError(
            f"“{path}” cannot be opened: {(error.strerror or 'unknown cause').lower()}."
        ) from None
