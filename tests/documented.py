"""What the reference promises, read from the page itself."""

import re

from sexdyn_app import figures
from sexdyn_app.exports import figure_files
from sexdyn_app.figures.paper import Print
from tests.support import ROOT


def rows(section):
    text = (ROOT / "docs/reference.md").read_text().partition(f"\n## {section}\n")[2].partition("\n## ")[0]
    return [line.split("|")[1:-1] for line in text.splitlines() if line.startswith("| `")]


def names(cell):
    return re.findall("`(.*?)`", cell)


def column(section, index):
    return {name for row in rows(section) for name in names(row[index])}


def first_column(section):
    return column(section, 0)


def assert_printable(result):
    for figure in figures.of(result):
        assert figure_files(figure, result, ("svg",), Print(width=85))[".svg"].startswith(b"<?xml")


def assert_result_names(result, key=None):
    (row,) = (row for row in rows("Result names") if names(row[0]) == [key or result.analysis])
    assert set(names(row[1])) <= set(result.estimates)
    assert_printable(result)
    assert result.verdict in first_column("Verdicts")
    assert {"check", "passed", "advice", "key", "severity"} <= set(result.tables["checks"])
    for table, columns in re.findall(r"`(\w+)` \((.*?)\)", row[2]):
        assert set(columns.split(", ")) <= set(result.tables[table])
