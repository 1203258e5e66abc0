"""Files that are wrong, damaged or too large."""

import gzip
import io
import struct
import sys
import zipfile

import openpyxl
import pytest

from sexdyn_core.data import MAX_BYTES, MAX_ROWS, limits, read
from sexdyn_core.errors import InputError
from tests.data.saving import WORKBOOKS, ods, xlsx, zipped

ROWS = [["sex", "length"], ["F", 30]]
CSV = b"sex,length\nF,30\n"
WRONG = {
    "empty": (b"", "empty"),
    "blank": (b"\r\n,,\r\n", "empty"),
    "header alone": (b"sex,length\n", "no rows"),
    "no header": (b"2001,3,4\n2002,5,6\n", "Row 1 holds values"),
    "prose": (b"Dear Anna\nHere are the fish\n", "not a table"),
    "picture": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a table"),
    "pdf": (b"%PDF-1.7\nsex,length\n", "not a table"),
    "web page": (b"<!DOCTYPE html>\n<p>Not found</p>", "not a table"),
    "unquoted decimal comma": (CSV + b"M,25,5\n", "Row 3 has more values"),
    "late extra values": (CSV + b"F,30\n" * 500 + b"M,2,,,,5\n", "Row 503 has more values"),
    "open quote": (CSV + b'M,"25\nF,31\n', "Row 3 opens a quotation mark"),
    "two stray quotes": (CSV + b'M,"25\nF,31"\n', "Row 3 opens a quotation mark"),
    "cut zip": (zipped({"a.csv": CSV})[:40], "damaged"),
    "cut gzip": (gzip.compress(CSV)[:15], "damaged"),
    "zip of documents": (zipped({"a.pdf": "x"}), "no table"),
    "zip in a zip": (zipped({"a.zip": zipped({"a.csv": CSV})}), "archive within an archive"),
    "wide": (b"a," * 3000 + b"\n1\n", "2,000 columns"),
    "wide later": (CSV + b"F,30\n" * 500 + b"1," * 3000, "2,000 columns"),
    "one endless line": (b"a," * 2_000_000, "2,000 columns"),
}


@pytest.mark.parametrize("name", WRONG)
def test_wrong_files(name):
    content, cause = WRONG[name]
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("form", WORKBOOKS)
def test_a_cut_workbook(form):
    with pytest.raises(InputError, match="damaged"):
        read(WORKBOOKS[form]({"Fish": ROWS})[:700])


def test_paths_that_are_not_files(tmp_path):
    for path, cause in {
        tmp_path: "is a folder",
        tmp_path / "gone.csv": "no file",
        "a\0b": "cannot be opened",
    }.items():
        with pytest.raises(InputError, match=cause):
            read(path)


def test_the_size_limit(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="over 50 MB"):
        read(tmp_path / "large.csv")


def test_the_row_limit():
    content = b"sex\n" + b"F\n" * MAX_ROWS
    assert read(content).to_dict()["females"] == MAX_ROWS
    with pytest.raises(InputError, match="2,000,000 rows"):
        read(content + b"F\n")


def replace_member(content, name, change):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    return zipped(members | {name: change(members[name])})


def test_the_unpacked_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED", limits.MEGABYTE)
    large = CSV * 100_000
    padded = replace_member(xlsx({"Fish": ROWS}), "xl/workbook.xml", lambda xml: xml + b" " * len(large))
    for content in (zipped({"a.csv": large}), gzip.compress(large), padded):
        with pytest.raises(InputError, match="unpacks to over"):
            read(content)


def test_a_zip_that_understates_its_size():
    content = bytearray(zipped({"a.csv": CSV * 100_000}))
    struct.pack_into("<I", content, content.rfind(b"PK\x01\x02") + 24, len(CSV))
    with pytest.raises(InputError, match="damaged"):
        read(bytes(content))


def with_stray_cell(address):
    book = openpyxl.load_workbook(io.BytesIO(xlsx({"Fish": ROWS})))
    book.active[address] = 1
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def test_a_stray_cell_is_not_a_fish():
    dataset = read(with_stray_cell("Z900"))
    assert (len(dataset.table), dataset.left_out[-1].first_rows) == (1, (900,))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on a process's memory")
def test_sheets_that_would_fill_the_memory():
    repeated = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1" '
        b'table:number-columns-repeated="16000" office:value-type="float"/></table:table-row></table:table>'
    )
    vast = replace_member(
        ods({"Fish": ROWS}), "content.xml", lambda xml: xml.replace(b"</table:table>", repeated)
    )
    for content in (with_stray_cell("XFD1048576"), vast):
        with pytest.raises(InputError, match="too many cells"):
            read(content)
