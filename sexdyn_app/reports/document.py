"""What goes into a report, and in which order."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from fnmatch import fnmatchcase
from itertools import count

from sexdyn_app import figures, options, tables, verdicts
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.figures import captions, groups
from sexdyn_app.figures.style import Figure
from sexdyn_app.reports import appendix, methods, references, summary
from sexdyn_app.reports.blocks import Block, Document, Finding, Heading, Items, Paragraph, Picture, Table
from sexdyn_app.reports.shape import Shape
from sexdyn_app.running import agreement
from sexdyn_app.running.everything import Answers
from sexdyn_core import Result, __version__

# The report of one analysis has room for more of its figures.
FIGURES_IF_ALONE = 4
# The tables that are part of an answer.
OF_THE_ANSWER = ("group_tests", "by_count", "other_assumptions", "rules")
# Those that a figure or another part of the report shows already.
DRAWN = (
    "at_length",
    "by_age",
    "by_length",
    "by_size_limit",
    "sex_ratio",
    "shares",
    "frequency",
    "sensitivity",
)
SHOWN = (*DRAWN, *OF_THE_ANSWER, "unknowns", "options", "what_if", "suggestions", "held_in_groups")
Results = Mapping[str, Result]


def of_result(result: Result, shape: Shape, note: str | None = None) -> Document:
    name = ANALYSES[result.analysis].title
    front = [Paragraph(f"{name} · sexdyn {result.version} · report made {date.today()}", True)]
    front += [Paragraph(note or "")] * bool(note)
    return _numbered(shape.title or name, shape, [*front, *_body({result.analysis: result}, {}, shape)])


def of_stock(answers: Answers, shape: Shape) -> Document:
    wanted = {
        name: result
        for name, result in answers.results.items()
        if ("theory" in shape.sections or not ANALYSES[name].is_theory)
        and ("diagnostics" in shape.sections or name != "overview")
    }
    not_run = {name: why for name, why in answers.not_run.items() if not ANALYSES[name].is_theory}
    front = Paragraph(f"sexdyn {__version__} · report made {date.today()}", True)
    return _numbered(
        shape.title or answers.name, shape, [front, *_body(wanted or answers.results, not_run, shape)]
    )


def _numbered(title: str, shape: Shape, blocks: list[Block]) -> Document:
    numbers = {Picture: count(1), Table: count(1)}
    blocks = [
        replace(
            block, label=f"{'Table' if isinstance(block, Table) else 'Figure'} {next(numbers[type(block)])}."
        )
        if isinstance(block, Picture | Table)
        else block
        for block in blocks
    ]
    return Document(title, blocks, shape.species)


def _body(results: Results, not_run: Mapping[str, str], shape: Shape) -> Iterator[Block]:
    sources = dict.fromkeys(filter(None, map(tables.data_summary, results.values())))
    # One that only adds how it was compared is the same file again.
    files = [own for own in sources if not any(own != other and own.startswith(other) for other in sources)]
    for source in files or [""]:
        yield Paragraph(f"Data: {source}." if source else "No data file: computed from the settings alone.")
    page = summary.of(results) if "summary" in shape.sections and len(results) > 1 else None
    if "summary" in shape.sections:
        yield from _for_a_manager(page) if page else _findings(results)
    if "methods" in shape.sections:
        yield Heading("Methods", 1, starts_page=page is not None)
        yield from _methods(results)
    if "results" in shape.sections:
        yield from _results(results, repeats_finding=len(results) > 1 or "summary" not in shape.sections)
    if "methods" in shape.sections and (
        cited := references.cited_in(" ".join(map(methods.paragraph, results.values())))
    ):
        yield from (Heading("References", 1), Items(cited, are_references=True))
    if "appendix" in shape.sections:
        yield from appendix.of(results, not_run)
    if "diagnostics" in shape.sections:
        yield from _diagnostics(results)


def _finding(result: Result, of: str = "") -> Finding:
    look = verdicts.look(result)
    return Finding(result.finding, result.verdict or "", look.label if look else "", of)


def _findings(results: Results) -> Iterator[Block]:
    yield Heading("Summary", 1)
    yield from (
        _finding(result, ANALYSES[name].title * (len(results) > 1)) for name, result in results.items()
    )


def _for_a_manager(page: summary.Summary) -> Iterator[Block]:
    yield from (Heading("Summary for a manager", 1), _finding(page.of))
    yield Table("How each sex stands today.", *page.state)
    if page.best[1]:
        is_part = len(page.best[1]) < len(page.of.tables["options"])
        yield Table(
            f"{options.title(page.of)}{': the options that keep the most catch' * is_part}.", *page.best
        )
    yield from (Heading("What this rests on", 2), Items(page.rests_on))


def _methods(results: Results) -> Iterator[Block]:
    for name, result in results.items():
        yield Paragraph(methods.of_analysis(result), lead=f"{ANALYSES[name].title}." * (len(results) > 1))
    yield from map(Paragraph, dict.fromkeys(map(methods.made_with, results.values())))


def _results(results: Results, repeats_finding: bool) -> Iterator[Block]:
    """The options, where there are any, have the last word."""
    yield Heading("Results", 1)
    keys = [
        [*[ANALYSES[name].title] * (len(results) > 1), *tables.shown_key(*entry).values()]
        for name, result in results.items()
        for entry in tables.key_numbers(result).items()
        # What the lengths give only roughly, the ages give better.
        if not (name == "at-length-fit" and "growth" in results and entry[0] in results["growth"].estimates)
    ]
    if keys:
        head = [*["Analysis"] * (len(results) > 1), "Quantity", "Estimate", "Unit", "95% interval"]
        yield Table("The key numbers.", head, appendix.without_repeats(keys) if len(results) > 1 else keys)
    for name, result in results.items():
        yield from [Heading(ANALYSES[name].title, 2)] * (len(results) > 1)
        yield from [_finding(result)] * repeats_finding
        yield from [Paragraph(verdicts.FOR_DIAGNOSIS)] * (result.verdict == "unsupported")
        yield from (_picture(figure, result) for figure in _figures(result, len(results) == 1)[0])
        yield from _tables_of_answer(result) if result.verdict != "unsupported" else ()
        if name == "per-recruit" and (both := agreement.of(results)):
            rows = [
                [label, *(tables.with_interval(label, own) for own in pair)]
                for label, pair in both.rows.items()
            ]
            yield from (Heading("Lengths beside ages", 2), Paragraph(both.words))
            yield Table(
                "The two answers, with 95% intervals.", ["Quantity", "From lengths", "From ages"], rows
            )


def _tables_of_answer(result: Result) -> Iterator[Table]:
    if "by_group" in result.tables:
        yield Table("The groups, with 95% intervals.", *tables.shown_groups(result, groups.key_rows(result)))
    for name in OF_THE_ANSWER:
        table = result.tables.get(name, ())
        if len(table) and not (
            name == "rules" and result.tables[name]["present"].equals(result.tables[name]["proposed"])
        ):
            yield Table(f"{tables.heading(name)}.", *tables.shown(result.tables[name], result))
    if "options" in result.tables:
        yield Table("The best option under other reasonable assumptions.", *options.what_if(result))
        yield Table(f"{options.title(result)}.", *options.shown(result))


def _figures(result: Result, is_alone: bool) -> tuple[list[Figure], list[Figure]]:
    """Those that carry the answer, and the others."""
    every, compared = figures.of(result), len(groups.figures(result))
    first = max(FIGURES_IF_ALONE * is_alone, compared or 1)
    patterns = () if compared else ANALYSES[result.analysis].main_figures
    carries = [
        at < first or any(fnmatchcase(own["key"], key) for key in patterns) for at, own in enumerate(every)
    ]
    main, others = (
        [own for own, does in zip(every, carries, strict=True) if does == wanted] for wanted in (True, False)
    )
    return main, others


def _picture(figure: Figure, result: Result) -> Picture:
    return Picture(figure, captions.caption(figure, result), result.analysis)


def _diagnostics(results: Results) -> Iterator[Block]:
    yield Heading("Diagnostics", 1, starts_page=True)
    for name, result in results.items():
        yield from [Heading(ANALYSES[name].title, 2)] * (len(results) > 1)
        yield from (_picture(figure, result) for figure in _figures(result, len(results) == 1)[1])
        for title, table in tables.short(result).items():
            if title not in SHOWN:
                yield Table(f"{tables.heading(title)}.", *tables.shown(table, result))
