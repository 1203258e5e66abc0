"""A result as a self-contained report and as a workbook."""

import io
from collections.abc import Mapping
from datetime import date
from importlib.resources import files
from pathlib import Path

import pandas as pd
import xlsxwriter
from jinja2 import Environment, PackageLoader
from markdown_it import MarkdownIt

from sexdyn_app import figures, tables, verdicts
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.config import bundled
from sexdyn_app.store import results
from sexdyn_core import InputError, Result
from sexdyn_core.result import with_nulls

templates = Environment(loader=PackageLoader("sexdyn_app"), autoescape=True)


def plotly_script() -> Path:
    return Path(str(files("plotly") / "package_data" / "plotly.min.js"))


def report(result: Result, title: str | None = None, note: str | None = None) -> bytes:
    analysis = ANALYSES[result.analysis]
    shown = {"Estimates": tables.shown_estimates(result)} if result.estimates else {}
    shown |= {tables.heading(name): tables.shown(table) for name, table in tables.short(result).items()}
    shown["Settings"] = tables.shown(tables.settings(result))
    page = templates.get_template("report.html").render(
        title=title or analysis.title,
        note=note,
        analysis=analysis,
        result=result,
        verdict=verdicts.look(result),
        warnings=verdicts.warnings(result),
        for_diagnosis=verdicts.FOR_DIAGNOSIS,
        today=date.today(),
        data=tables.data_summary(result),
        tables=shown,
        figures=figures.of(result),
        method=MarkdownIt("js-default").render(analysis.method),
        style=(bundled("assets") / "style.css").read_text(encoding="utf-8"),
        scripts=[
            path.read_text(encoding="utf-8") for path in (plotly_script(), bundled("assets") / "figures.js")
        ],
    )
    return page.encode(errors="replace")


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


def write_folder(result: Result, folder: Path) -> None:
    written = {
        "report.html": report(result),
        "tables.xlsx": workbook(result),
        "result.json": results.to_json(result),
    }
    for name, content in written.items():
        path = folder / f"{result.analysis}-{name}"
        try:
            path.write_bytes(content)
        except OSError as error:
            raise InputError(f"“{path}” cannot be written: {error.strerror}.") from None
