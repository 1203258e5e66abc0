"""A report's appendix. What several analyses share stands once, under the first of them."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase

from sexdyn_app import tables, verdicts
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.reports.blocks import Block, Heading, Items, Table
from sexdyn_core import Result

# These choose how sexdyn works, and say nothing of the fish.
OF_THE_PROGRAM = ("use_suggestions", "f_from_ages", "pinned", "published")


def of(results: Mapping[str, Result], not_run: Mapping[str, str]) -> Iterator[Block]:
    yield Heading("Appendix", 1, starts_page=True)
    for title, of_one in (("Warnings", verdicts.doubts), ("Notes on the data", verdicts.housekeeping)):
        said: dict[str, str] = {}
        for name, result in results.items():
            # One that is taken over from an earlier analysis ends in that one's words.
            new = [own for own in of_one(result) if not own.endswith(tuple(said))]
            said |= dict.fromkeys(new, f"{ANALYSES[name].title}. " * (len(results) > 1))
        if said:
            yield from (Heading(title, 2), Items([who + words for words, who in said.items()]))
    if not_run:
        yield Heading("Not answered", 2)
        yield Items([f"{ANALYSES[name].title}. {why}" for name, why in not_run.items()])
    yield Heading("Estimates and settings", 2)
    for caption, head, rows_of in (
        ("All estimates.", ["Quantity", "Estimate", "95% interval", "Unit"], _estimates),
        ("The settings that are not at their defaults.", ["Setting", "Value", "Unit", "Grounds"], _settings),
    ):
        rows: dict[tuple[str, ...], str] = {}
        for name, result in results.items():
            rows |= {
                tuple(row): ANALYSES[name].title for row in rows_of(result, results) if tuple(row) not in rows
            }
        if len(results) > 1 and rows:
            yield Table(
                caption, ["Analysis", *head], without_repeats([[who, *row] for row, who in rows.items()])
            )
        elif rows:
            yield Table(caption, head, list(map(list, rows)))


def without_repeats(rows: list[list[str]]) -> list[list[str]]:
    """The first column is written only where it changes."""
    before = ["", *(row[0] for row in rows)]
    return [[row[0] * (row[0] != last), *row[1:]] for row, last in zip(rows, before, strict=False)]


def _estimates(result: Result, results: Mapping[str, Result]) -> list[list[str]]:
    working, withheld = ANALYSES[result.analysis].working, result.withheld
    return [
        [
            (own.label or name) + " (poorly determined)" * (name in withheld),
            tables.shown_value(name, own),
            tables.shown_interval(own),
            own.unit,
        ]
        for name, own in result.estimates.items()
        if result.verdict != "unsupported"
        and own.value is not None
        and not any(fnmatchcase(name, pattern) for pattern in working)
    ]


def _settings(result: Result, results: Mapping[str, Result]) -> list[list[str]]:
    """The defaults that matter are in the methods, and what was fitted is among the estimates."""
    values, usual = result.settings.flat(), type(result.settings)().flat()
    suggested = result.tables.get("suggestions")
    grounds = {} if suggested is None else dict(zip(suggested["setting"], suggested["reason"], strict=True))
    fitted = results["growth"].estimates if "growth" in results and result.analysis != "growth" else {}
    return [
        [row["setting"], row["value"], row["unit"], grounds.get(name, "")]
        for row in tables.settings(result, in_words=True).to_dict("records")
        if values[name := row["name"]] != usual[name]
        and name not in OF_THE_PROGRAM
        and not (name in fitted and fitted[name].value == values[name])
    ]
