"""What the commands print for people."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from sexdyn_app import options as recovery_options
from sexdyn_app import tables, verdicts
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.cli import options
from sexdyn_app.figures import groups
from sexdyn_core import Dataset, Result, text
from sexdyn_core.result import Progress as Report
from sexdyn_core.result import no_progress


def printable(words: str) -> str:
    """Users' text must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in words)


def _console(stderr: bool = False) -> Console:
    console = Console(markup=False, highlight=False, emoji=False, stderr=stderr)
    if not console.is_terminal:
        console.width = 130
    return console


def _say(words: str, style: str = "") -> None:
    _console().print(printable(words), style=style, soft_wrap=True)


def _table(title: str, head: list[str], rows: list[list[str]]) -> None:
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD)
    for name in head:
        table.add_column(printable(name), overflow="fold")
    for row in rows:
        table.add_row(*map(printable, row))
    _console().print(table)


def as_json(found: dict[str, Any]) -> None:
    print(json.dumps(found, allow_nan=False))


def result(found: Result, verbose: bool = False) -> None:
    """The finding and what is wrong with it come first, since they are all that some will read."""
    _say(found.finding, "bold")
    if verdict := verdicts.look(found):
        _say(f"Verdict: {found.verdict}. {verdict.meaning}", f"bold {verdict.colour}")
    failed = [check for check in found.checks if not check.passed]
    for check in failed:
        _say(f"✗ {check.advice}", "yellow")
    said = {check.advice for check in failed}
    for warning in verdicts.warnings(found) if verbose else verdicts.doubts(found):
        if verbose or warning not in said:
            _say(f"Warning: {warning}", "yellow")
    if summary := tables.data_summary(found):
        _say(f"Data: {summary}")
    for note in () if verbose else verdicts.housekeeping(found):
        _say(note, "dim")
    if "by_group" in found.tables:
        _table("The groups", *tables.shown_groups(found, groups.key_rows(found)))
    if found.verdict != "unsupported" and found.estimates:
        _table("", *tables.shown_estimates(found, names=True))
    short = {
        name: table
        for name, table in tables.short(found).items()
        if (verbose if name == "checks" else found.verdict != "unsupported")
    }
    for name, table in short.items():
        if name == "options":
            _table(recovery_options.title(found), *recovery_options.shown(found))
        elif name == "what_if":
            _table("If the fish answered otherwise", *recovery_options.what_if(found))
        else:
            _table(tables.heading(name), *tables.shown(table, found if name == "other_assumptions" else None))
    if not verbose and (passed := len(found.checks) - len(failed)):
        _say(f"{text.counted(passed, 'check')} passed. To list them, add --verbose.", "dim")
    printed = (*short, "estimates", "data", "units", "checks", *tables.OF_RECORDS)
    if others := [name for name in tables.every(found) if name not in printed]:
        _say(f"More tables, with --json or --out: {text.listed(others)}.", "dim")


def findings(results: Mapping[str, Result], not_run: Mapping[str, str], compared: str = "") -> None:
    for name, found in results.items():
        _say(
            f"{ANALYSES[name].title}: {found.verdict}",
            f"bold {verdicts.LOOKS[found.verdict or 'caution'].colour}",
        )
        _say(f"  {found.finding}")
    if compared:
        _say("Lengths beside ages", "bold")
        _say(f"  {compared}")
    for name, why in not_run.items():
        _say(f"{ANALYSES[name].title}: not run. {why}", "dim")


def dataset(data: Dataset) -> None:
    found = data.to_dict()
    _say(f"{data.name}: {text.counted(found['rows'], 'row')}, read as “{found['kind']}”.", "bold")
    _say(", ".join(f"{found[name]:,.10g} {name}" for name in ("females", "males", "unsexed", "transitional")))
    _table("", ["Role", "Column"], [list(pair) for pair in found["columns"].items()])
    if data.unused:
        _say(f"Not used: {text.listed(data.unused, most=40)}.")
    for note in data.notes:
        _say(note)
    for warning in data.warnings:
        _say(f"Warning: {warning}", "yellow")
    questions(data)


def questions(data: Any) -> None:
    """The flags that would settle the reader's doubts."""
    sets = [given for given in (data if isinstance(data, tuple) else [data]) if isinstance(given, Dataset)]
    for doubt in (doubt for given in sets for doubt in given.doubts):
        _say(f"To settle “{doubt.key.replace('_', ' ')}”:", "dim")
        for answer in doubt.every_answer:
            _say(f"  {answer.label}: {options.as_flags(answer.options)}", "dim")


@contextmanager
def progress_bar() -> Iterator[Report]:
    """A bar on standard error, which appears at the first report and only in a terminal."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield no_progress
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    bar = Progress(*columns, console=console, transient=True)
    task = bar.add_task("", total=1)

    def report(share: float, doing: str) -> None:
        bar.start()
        bar.update(task, completed=share, description=printable(doing))

    try:
        yield report
    finally:
        bar.stop()
