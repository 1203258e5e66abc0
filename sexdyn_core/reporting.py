"""A report of results that were made in Python."""

from collections.abc import Collection, Iterable
from os import PathLike

from sexdyn_core.result import Result, presenter


def write_report(
    results: Result | Iterable[Result],
    path: str | PathLike[str],
    title: str = "",
    species: str = "",
    sections: Collection[str] | None = None,
) -> None:
    """Write one result's report, or one of several results of a stock. `path` ends in .html or .docx."""
    presenter().write_report(
        [results] if isinstance(results, Result) else list(results), path, title, species, sections
    )
