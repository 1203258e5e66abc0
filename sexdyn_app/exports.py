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
from sexdyn_app.store import results
from sexdyn_core import InputError, Result
from sexdyn_core.result import with_nulls

REPORTS = ("html", "docx")


def report(result: Result, title: str | None = None, note: str | None = None, kind: str = "html") -> bytes:
    return written(document.of_result(result, title, note), kind)


def written(report: document.Document, kind: str) -> bytes:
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
        *(("Warning", warning) for warning in verdicts.warnings(result)),
        ("Warning", verdicts.FOR_DIAGNOSIS if result.verdict == "unsupported" else None),
        ("Version", f"sexdyn {result.version}"),
    ]
    summary = pd.DataFrame([fact for fact in facts if fact[1]], columns=["item", "text"])
    return sheets({"summary": summary, **tables.every(result), "settings": tables.settings(result)})


def sheets(named: Mapping[str, pd.DataFrame]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in named.items():
            sheet = book.add_worksheet(name[:31])
            # Or text that looks like a formula or a link would become one.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            sheet.write_row(0, 0, list(table.columns), bold)
            for row, cells in enumerate(with_nulls(table).itertuples(index=False), 1):
                sheet.write_row(row, 0, cells)
            sheet.freeze_panes(1, 0)
            sheet.autofit(700)
    return content.getvalue()


def write_folder(result: Result, folder: Path, look: paper.Print) -> None:
    named = {
        "report.html": report(result),
        "report.docx": report(result, kind="docx"),
        "tables.xlsx": workbook(result),
        "result.json": results.to_json(result),
    }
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
