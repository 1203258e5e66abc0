"""A result as files: a report, a workbook, and figures for a paper."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xlsxwriter

from sexdyn_app import figures, tables, verdicts
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.figures import captions, paper
from sexdyn_app.figures.style import Figure
from sexdyn_app.reports import document, web_page
from sexdyn_app.reports.blocks import Document, Picture
from sexdyn_app.reports.shape import Shape
from sexdyn_app.running.everything import Answers
from sexdyn_app.store import results
from sexdyn_core import InputError, Result
from sexdyn_core.result import with_nulls

REPORTS = ("html", "docx")
# In letters, of a cell in a workbook.
LONGEST_LINE = 100


def report(result: Result, title: str | None = None, note: str | None = None, kind: str = "html") -> bytes:
    return written(document.of_result(result, Shape(title or ""), note), kind)


def written(report: Document, kind: str) -> bytes:
    """As "html" or "docx"."""
    if kind == "html":
        return web_page.written(report)
    from sexdyn_app.reports import word

    return word.written(report)


def figure_files(
    figure: Figure, result: Result, formats: tuple[paper.Format, ...], look: paper.Print
) -> dict[str, bytes]:
    """The figure in each format, its data and its caption, by the endings of their names."""
    drawn = (
        {f".{format}": content for format, content in paper.files(figure, formats, look).items()}
        if formats
        else {}
    )
    return drawn | {
        ".csv": tables.to_csv(captions.data(figure)),
        ".txt": captions.caption(figure, result).encode(errors="replace"),
    }


def zipped(named: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in named.items():
            archive.writestr(name, member)
    return content.getvalue()


def workbook(result: Result, title: str | None = None, note: str | None = None) -> bytes:
    facts = [
        ("Analysis", ANALYSES[result.analysis].title),
        ("Name", title),
        ("Note", note),
        ("Verdict", result.verdict),
        ("Finding", result.finding),
        ("Data", tables.data_summary(result)),
        ("Fitted", result.tables["data"].get("fitted", [""])[0] if "data" in result.tables else ""),
        *(("Warning", warning) for warning in verdicts.warnings(result)),
        ("Warning", verdicts.FOR_DIAGNOSIS if result.verdict == "unsupported" else None),
        ("Version", f"sexdyn {result.version}"),
    ]
    summary = pd.DataFrame([fact for fact in facts if fact[1]], columns=["item", "text"])
    return sheets({"summary": summary, **tables.every(result), "settings": tables.settings(result)})


def sheets(named: Mapping[str, pd.DataFrame]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        for name, table in named.items():
            sheet = book.add_worksheet(name[:31])
            # Or text that looks like a formula or a link would become one.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            sheet.write_row(0, 0, list(table.columns), bold)
            for row, cells in enumerate(with_nulls(table).itertuples(index=False), 1):
                sheet.write_row(row, 0, cells)
            sheet.freeze_panes(1, 0)
            sheet.autofit(700)
            for column, cells in enumerate(table.to_numpy().T):
                if any(isinstance(cell, str) and len(cell) > LONGEST_LINE for cell in cells):
                    sheet.set_column(column, column, LONGEST_LINE, wrapped)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
    return content.getvalue()


def write_stock(answers: Answers, folder: Path, look: paper.Print, shape: Shape) -> None:
    """The report, and its figures under the numbers that they have there."""
    whole = document.of_stock(answers, shape)
    named = {f"stock-report.{kind}": written(whole, kind) for kind in REPORTS}
    for number, own in enumerate((block for block in whole.blocks if isinstance(block, Picture)), 1):
        found = figure_files(own.figure, answers.results[own.of], paper.FORMATS, look)
        stem = f"stock-figure-{number}-{own.of}-{own.figure['key']}"
        named |= {stem + ending: content for ending, content in found.items()}
    write(folder, named)


def write_folder(result: Result, folder: Path, look: paper.Print, shape: Shape) -> None:
    whole = document.of_result(result, shape)
    named = {f"report.{kind}": written(whole, kind) for kind in REPORTS}
    named |= {"tables.xlsx": workbook(result, shape.title), "result.json": results.to_json(result)}
    for number, figure in enumerate(figures.of(result), 1):
        found = figure_files(figure, result, paper.FORMATS, look)
        named |= {f"figure-{number}-{figure['key']}{ending}": content for ending, content in found.items()}
    write(folder, {f"{result.analysis}-{name}": content for name, content in named.items()})


def write(folder: Path, named: Mapping[str, bytes]) -> None:
    for name, content in named.items():
        try:
            (folder / name).write_bytes(content)
        except OSError as error:
            raise InputError(f"“{folder / name}” cannot be written: {error.strerror}.") from None
