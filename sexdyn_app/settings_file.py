"""Settings written in a TOML file."""

import tomllib
from typing import Any

from sexdyn_core import InputError
from sexdyn_core.settings import flatten

MOST_BYTES = 100_000


def parse(content: bytes, name: str) -> dict[str, Any]:
    """The settings in a TOML file, by dotted name."""
    if len(content) > MOST_BYTES:
        raise InputError(f"{name} is too large to be a settings file.")
    try:
        marked = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        return flatten(tomllib.loads(content.decode("utf-16" if marked else "utf-8-sig", errors="replace")))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{name} is not a valid TOML settings file: {error}.") from None
