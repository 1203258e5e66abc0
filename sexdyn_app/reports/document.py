"""A report as a list of plain blocks, so that HTML and Word say the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count

from sexdyn_app import figures, options, tables, verdicts
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.figures import captions, groups
from sexdyn_app.figures.style import Figure
from sexdyn_app.reports import methods, references, summary
from sexdyn_app.running import agreement
from sexdyn_app.running.everything import Answers
from sexdyn_core import Result, __version__

# Tables that a figure shows already.
DRAWN = (
    "at_length",
    "by_age",
    "by_length",
    "by_size_limit",
    "sex_ratio",
    "shares",
    "frequency",
    "sensitivity",
    "unknowns",
    "options",
    "what_if",
)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int
    starts_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    is_quiet: bool = False


@dataclass(frozen=True)
class Finding:
    """`of` names the analysis, where there are several."""

    text: str
    verdict: str
    badge: str
    of: str = ""


@dataclass(frozen=True)
class Items:
    items: Sequence[str]
    are_references: bool = False


@dataclass(frozen=True)
class Picture:
    figure: Figure
    label: str
    caption: str


@dataclass(frozen=True)
class Table:
    label: str
    caption: str
    head: list[str]
    rows: list[list[str]]


Block = Heading | Paragraph | Finding | Items | Picture | Table


@dataclass(frozen=True)
class Document:
    title: str
    blocks: list[Block]


def of_result(result: Result, title: str | None = None, note: str | None = None) -> Document:
    name = ANALYSES[result.analysis].title
    front = [
        Paragraph(f"{name} · sexdyn {result.version} · report made {date.today()}", True),
        *[Paragraph(note or "")] * bool(note),
    ]
    body = _section(result, 1, count(1), count(1))
    return Document(title or name, [*front, _finding(result), *body, *_references([result])])


def of_stock(answers: Answers) -> Document:
    """A manager's page comes first, then the findings and verdicts of all. The options have the last word."""
    figure_numbers, table_numbers = count(1), count(1)
    blocks: list[Block] = [Paragraph(f"sexdyn {__version__} · report made {date.today()}", True)]
    if page := summary.of(answers.results):
        blocks += [
            Heading("Summary for a manager", 1),
            _finding(page.of),
            Table(f"Table {next(table_numbers)}.", "How each sex stands today.", *page.state),
            *(
                [Table(f"Table {next(table_numbers)}.", f"{options.title(page.of)}.", *page.best)]
                if page.best[1]
                else []
            ),
            Heading("What this rests on", 2),
            Items(page.rests_on),
        ]
    blocks.append(Heading("Findings", 1, starts_page=page is not None))
    blocks += [_finding(result, ANALYSES[name].title) for name, result in answers.results.items()]
    if both := agreement.of(answers.results):
        rows = [
            [label, *(tables.with_interval(label, found) for found in pair)]
            for label, pair in both.rows.items()
        ]
        caption, head = "The two answers, with 95% intervals.", ["Quantity", "From lengths", "From ages"]
        blocks += [
            Heading("Lengths beside ages", 2),
            Paragraph(both.words),
            Table(f"Table {next(table_numbers)}.", caption, head, rows),
        ]
    if answers.not_run:
        blocks += [
            Heading("Not answered", 2),
            Items([f"{ANALYSES[name].title}. {why}" for name, why in answers.not_run.items()]),
        ]
    for name, result in answers.results.items():
        blocks += [
            Heading(ANALYSES[name].title, 1),
            _finding(result),
            *_section(result, 2, figure_numbers, table_numbers),
        ]
    return Document(answers.name, [*blocks, *_references(list(answers.results.values()))])


def _finding(result: Result, of: str = "") -> Finding:
    look = verdicts.look(result)
    return Finding(result.finding, result.verdict or "", look.label if look else "", of)


def _section(
    result: Result, level: int, figure_numbers: Iterator[int], table_numbers: Iterator[int]
) -> Iterator[Block]:
    def table(caption: str, shown: tuple[list[str], list[list[str]]]) -> Table:
        return Table(f"Table {next(table_numbers)}.", caption, *shown)

    if doubts := verdicts.doubts(result):
        yield from (Heading("Warnings", level), Items(doubts))
    data = tables.data_summary(result)
    yield from (Heading("Methods", level), Paragraph(methods.paragraph(result)))
    yield Paragraph(f"Data: {data}." if data else "No data file: computed from the settings alone.")
    if notes := verdicts.housekeeping(result):
        yield Items(notes)
    yield Heading("Results", level)
    if result.verdict == "unsupported":
        yield Paragraph(verdicts.FOR_DIAGNOSIS)
    if "by_group" in result.tables:
        yield table("The groups.", tables.shown_groups(result, groups.key_rows(result)))
    if result.estimates:
        yield table("Estimates.", tables.shown_estimates(result))
    for figure in figures.of(result):
        yield Picture(figure, f"Figure {next(figure_numbers)}.", captions.caption(figure, result))
    for name, found in tables.short(result).items():
        if name not in DRAWN:
            yield table(f"{tables.heading(name)}.", tables.shown(found, result))
    if len(settings := tables.settings(result, in_words=True)):
        yield table("The settings that were used.", tables.shown(settings.drop(columns="name")))
    if "options" in result.tables:
        yield table("If the fish answered otherwise.", options.what_if(result))
        yield table(f"{options.title(result)}.", options.shown(result))


def _references(results: list[Result]) -> list[Block]:
    cited = references.cited_in(" ".join(map(methods.paragraph, results)))
    return [Heading("References", 1), Items(cited, are_references=True)] if cited else []
