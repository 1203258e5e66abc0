"""However a table was saved, it reads as the clean one does."""

import datetime
import functools
import gzip

import numpy as np
import pandas as pd
import pytest

from sexdyn_core.data import read
from sexdyn_core.errors import InputError
from tests.data.saving import FORMATS, WORKBOOKS, text, xlsx, zipped

FISH = [
    ["Date", "Kön", "Length (mm)", "Weight (kg)", "Age", "Site"],
    [datetime.date(2019, 3, 14), "F", 1012, 10.25, 9, "Tromsø"],
    [datetime.date(2019, 3, 2), "M", 455, 0.95, None, "74E9"],
    [datetime.date(2020, 4, 21), "U", 180, None, 1, "Tromsø"],
    [datetime.date(2021, 12, 3), "F", 733, 3.875, 6, "007"],
]
COUNTS = [["Year", "Sex", "Count"], [2019, "F", 1255], [2019, "M", 171], [2020, "F", 617], [2020, "M", 12441]]
BY_SEX = [
    ["Year", "Males", "Females"],
    [2019, 171, 1255],
    [2020, 12441, 617],
    [2021, None, None],
    [2022, 4, 0],
]
DATRAS = [
    ["RecordType", "HaulNo", "Year", "Month", "Day", "HaulDur", "DataType"],
    ["HH", 1, 2018, 11, 13, 30, "R"],
    ["RecordType", "HaulNo", "Year", "AreaCode", "LngtCode", "LngtClass", "Sex", "CANoAtLngt", "IndWgt"],
    ["CA", 1, 2018, "74E9", ".", 1010, "F", 1, 7250.5],
    ["CA", 1, 2018, "29E0", 1, 31, "M", 2, None],
]
TABLES = {"fish": FISH, "counts": COUNTS, "counts-by-sex": BY_SEX, "datras": DATRAS}


def cells(change, kind=object):
    return lambda rows: [[change(cell) if isinstance(cell, kind) else cell for cell in row] for row in rows]


def marks(thousands, decimal):
    def spell(number):
        grouped = f"{number:,}".translate({ord(","): thousands, ord("."): decimal})
        return number if number in range(1900, 2100) else grouped

    return cells(spell, int | float)


def dates(pattern):
    return cells(lambda date: date.strftime(pattern), datetime.date)


def broken_headers(rows):
    return [[name.replace(" ", "\n") + "\n" for name in rows[0]], *rows[1:]]


HABITS = {
    "clean": lambda rows: rows,
    "title": lambda rows: [["Autumn survey, all stations"], ["Year", 2019], [], *rows],
    "empty rows": lambda rows: [[], rows[0], [], *rows[1:3], [None] * 3, *rows[3:], [], []],
    "empty columns": lambda rows: [[None, *row[:2], None, *row[2:], None] for row in rows],
    "totals row": lambda rows: [*rows, ["Total", None, 14484]],
    "footnote": lambda rows: [*rows, [], ["Source: our own survey"]],
    "line breaks in headers": broken_headers,
    "upper case": cells(str.upper, str),
    "lower case": cells(str.lower, str),
    "padded": cells(" {} ".format, str),
    "decimal commas": marks("", ","),
    "thousands commas": marks(",", "."),
    "thousands points": marks(".", ","),
    "thousands spaces": marks("\u00a0", ","),
    "NA": cells(lambda _: "NA", type(None)),
    "minus nine": cells(lambda _: -9, type(None)),
    "minus nine with decimals": cells(lambda _: "-9.0000", type(None)),
    "day first": dates("%d/%m/%Y"),
    "month first": dates("%m/%d/%y"),
    "dotted dates": dates("%d.%m.%Y"),
    "month names": dates("%d-%b-%Y"),
    "long dates": dates("%B %d, %Y"),
    "compact dates": dates("%Y%m%d"),
    "times": dates("%Y-%m-%dT08:30:00Z"),
}


def in_doubt(habit, form, table):
    """Whether nothing in the file tells 1.255 or 1,255 from a little over one."""
    if habit == "thousands points":
        return table.startswith("counts") and form != "semicolons"
    if habit == "thousands commas":
        return table.startswith("counts") if form == "semicolons" else table == "fish" and form in WORKBOOKS
    return False


@functools.cache
def clean(table):
    return read(text(TABLES[table]))


def same(found, expected):
    assert (found.kind, found.length_unit, found.weight_unit) == (
        expected.kind,
        expected.length_unit,
        expected.weight_unit,
    )
    pd.testing.assert_frame_equal(found.table.drop(columns="row"), expected.table.drop(columns="row"))


def test_the_clean_table_reads_as_written():
    dataset = read(text(FISH))
    table = dataset.table
    assert table["row"].tolist() == [2, 3, 4, 5]
    assert table["sex"].tolist() == ["female", "male", "unsexed", "female"]
    assert table["length"].tolist() == [1012, 455, 180, 733]
    np.testing.assert_array_equal(table["weight"], [10.25, 0.95, np.nan, 3.875])
    assert table["date"].dt.date.tolist() == [row[0] for row in FISH[1:]]
    assert (dataset.length_unit, dataset.weight_unit, dataset.warnings) == ("mm", "kg", ())


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("habit", HABITS)
def test_every_habit_in_every_format(habit, form):
    for name, rows in TABLES.items():
        changed = HABITS[habit](rows)
        # Workbooks are slow to open, and one table of counts is enough for them.
        if habit != "clean" and (changed == rows or (name == "counts" and form in WORKBOOKS)):
            continue
        content, options = FORMATS[form](changed), {}
        if in_doubt(habit, form, name):
            with pytest.raises(InputError, match="could be") as refusal:
                read(content)
            assert refusal.value.setting == "decimal"
            options = {"decimal": "," if habit == "thousands points" else "."}
        same(read(content, **options), clean(name))


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac_roman"])
def test_every_encoding_with_every_delimiter(encoding, delimiter):
    for name, rows in TABLES.items():
        content = text(rows, delimiter, encoding)
        for saved in (content, zipped({"fish.txt": content})):
            same(read(saved), clean(name))
    assert read(text(FISH, delimiter, encoding)).source["Site"].iloc[0] == "Tromsø"


@pytest.mark.parametrize(
    ("encoding", "rows"),
    [("cp1250", [["Płeć", "Długość"], ["samica", 30]]), ("cp1251", [["Пол", "Длина"], ["самка", 30]])],
)
def test_other_code_pages_are_told_by_their_words(encoding, rows):
    dataset = read(text(rows, ";", encoding))
    assert list(dataset.columns.values()) == rows[0]
    assert dataset.to_dict()["females"] == 1


@pytest.mark.parametrize("newline", ["\n", "\r", "\r\r\n"])
def test_line_ends(newline):
    same(read(text(FISH, newline=newline)), clean("fish"))


@pytest.mark.parametrize("form", FORMATS)
def test_codes_stay_text_and_rows_keep_their_numbers(form):
    source = read(FORMATS[form]([[], ["A title"], [], *FISH])).source
    assert source["Site"].to_dict() == {5: "Tromsø", 6: "74E9", 7: "Tromsø", 8: "007"}


@pytest.mark.parametrize("form", WORKBOOKS)
def test_choice_of_sheet(form):
    content = WORKBOOKS[form](
        {"Notes": [["About"], ["Sampled by hand"]], "Empty": [], "A": FISH, "B": BY_SEX}
    )
    default = read(content)
    assert default.kind == "fish"
    assert "Only “A” was read" in default.warnings[0]
    assert read(content, sheet="b").kind == "counts-by-sex"
    with pytest.raises(InputError, match="no sheet “C”") as refusal:
        read(content, sheet="C")
    assert (refusal.value.setting, refusal.value.choices) == ("sheet", ("Notes", "Empty", "A", "B"))


def test_choice_of_zip_member():
    content = zipped({"data/a.xlsx": xlsx({"Fish": FISH}), "b.csv": text(BY_SEX), "__MACOSX/._b.csv": "x"})
    assert read(content).kind == "fish"
    assert read(content, sheet="b.csv").kind == "counts-by-sex"
    with pytest.raises(InputError) as refusal:
        read(content, sheet="c.csv")
    assert {"data/a.xlsx", "b.csv"} <= set(refusal.value.choices)


def test_the_format_is_told_from_the_content(tmp_path):
    for name, content in {"fish.csv": xlsx({"Fish": FISH}), "fish.xls": text(FISH, "\t")}.items():
        (tmp_path / name).write_bytes(content)
        dataset = read(tmp_path / name)
        assert dataset.name == name
        same(dataset, clean("fish"))


def test_gzip():
    same(read(gzip.compress(text(FISH))), clean("fish"))


def test_a_data_frame_reads_as_its_csv():
    frame = pd.DataFrame(FISH[1:], columns=FISH[0])
    same(read(frame), clean("fish"))
    same(read(frame.set_index("Date")), clean("fish"))


def test_a_number_stored_in_a_workbook_is_never_in_doubt():
    content = xlsx({"Fish": [["sex", "weight"], ["F", 1.234]]})
    assert read(content, decimal=",").table["weight"].tolist() == [1.234]


@pytest.mark.parametrize(
    "content",
    [
        b'"sex" "length"\n"1" "F" 30\n"2" "M" 25\n',
        b'"","sex","length"\n"1","F",30\n"2","M",25\n',
        b"  sex   length\n  F     30\n  M     25\n",
        b"sep=;\nsex;length\nF;30\nM;25\n",
        b"sex,length\nF,30,,\nM,25,\n\x1a",
        b"```\nsex,length\nF\x00,30\nM,25\n```\n",
        b"sex,length\nF,30\nsex,length\nM,25\n",
        b"sex,length\n,cm\nF,30\nM,25\n",
    ],
)
def test_other_programs_habits(content):
    assert read(content).table[["sex", "length"]].to_numpy().tolist() == [["female", 30], ["male", 25]]


def test_cells_late_in_a_long_file_keep_their_spelling():
    late = ["74E9", "007", "1.50", "å" * 70]
    rows = [["sex", "site"], *[["F", "1"]] * 400_000, *[["M", site] for site in late]]
    assert read(text(rows)).source["site"].tail(4).tolist() == late
