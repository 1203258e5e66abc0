"""Rows of cells, saved in each format that the reader takes."""

import csv
import datetime
import io
import zipfile

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


def text(rows, delimiter=",", encoding="utf-8", newline="\r\n"):
    saved = io.StringIO()
    csv.writer(saved, delimiter=delimiter, lineterminator=newline).writerows(rows)
    return saved.getvalue().encode(encoding)


def zipped(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return _saved(book)


def xls(sheets):
    book, date_style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                style = [date_style] if isinstance(cell, datetime.date) else []
                sheet.write(down, across, cell, *style)
    return _saved(book)


def ods(sheets):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for row in rows:
            line = TableRow()
            for cell in row or [None]:
                line.addElement(_ods_cell(cell))
            table.addElement(line)
        book.spreadsheet.addElement(table)
    return _saved(book)


def _ods_cell(value):
    if value is None:
        return TableCell()
    if isinstance(value, datetime.date):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        return TableCell(valuetype="float", value=value)
    cell = TableCell(valuetype="string")
    for line in value.split("\n"):
        cell.addElement(P(text=line))
    return cell


def _saved(book):
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}
FORMATS = {
    "csv": text,
    "semicolons": lambda rows: text(rows, ";"),
    "tsv": lambda rows: text(rows, "\t"),
    "pasted": lambda rows: text(rows, "\t", newline="\n").removesuffix(b"\n"),
    "zipped": lambda rows: zipped({"fish.csv": text(rows), "ReadMe.txt": "About these data. " * 999}),
    **{name: lambda rows, save=save: save({"Fish": rows}) for name, save in WORKBOOKS.items()},
}
