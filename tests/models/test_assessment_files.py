import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sexdyn_app import exports
from sexdyn_core import InputError, assessment
from sexdyn_core.assessment import examples, files
from sexdyn_core.assessment.analysis import look, prepared
from sexdyn_core.assessment.design import Design

# Made up, with each optional section that the Stock Synthesis manual describes.
SMALL = """#C a comment
2000 2004  1  12  2  3.5   2 4
1 # areas
2
1 -1 1 2 0 Nets
3 1 1 1 0 Survey
-999 1 1 5 .1
2000 1 1 10 .1
2000 1 1 2 .1
2003 1 1 0 .1
-9999 0 0 0 0
1 1 0 0
2 0 0 0
2001 4 2 100 .2
2002 4 -2 90 .2
-9999 0 0 0 0
1  1 2 -1  2001 7 1 .1 .2  -9999 0 0 0 0
1  30  2001 7 1 0 2 4 .9  -9999 0 0 0 0 0 0
3  4  5 10 20 30
1  -1 0 0 0 0 0 1  -1 0 0 0 0 0 1
3  10 20 30
2001 2 1 3 0 12  1 2 0
                 3 0 0
2002 1010 1 2 0 6  9 9 9  1 1 1
-9999 0 0 0 0 0  0 0 0 0 0 0
2  1 3
1  -1 -1 -1 -1 -1  .1 .1 .1 .1 .1
-1 0 0 0 0 0 1  -1 0 0 0 0 0 1
1
2001 4 2 1 0 1 2 3 8  1 3  7 7
2002 4 2 0 0 1 -1 -1 5  1 4  0 0
-9999 0 0 0 0 0 0 0 0  0 0 0 0
1  2001 7 1 3 0 1 9  1 1 1 1 1 1 1 1  -9999 0 0 0 0 0 0  0 0 0 0 0 0 0 0
1  2001 1 .5  -9999 0 0
0 0 0 0
999
"""
TABLES = {
    name: table.query("year < 1992") if "year" in table else table
    for name, table in examples.simulate()[0].items()
}


def synthesis(text, encoding="utf-8"):
    return files.from_content(text.encode(encoding), "small.dat")


def same(a, b):
    for name in ("fleets", "catch", "indices", "cells"):
        one, other = (
            getattr(stock, name).drop(columns="where", errors="ignore").reset_index(drop=True)
            for stock in (a, b)
        )
        pd.testing.assert_frame_equal(one, other, check_dtype=False)
    return True


def test_stock_synthesis_conventions():
    stock = synthesis(SMALL)
    assert stock.fleets.to_numpy().tolist() == [["Nets", True, True, 5], ["Survey", False, False, 0]]
    assert list(stock.catch["catch"]) == [12, 0]
    assert stock.indices[["year", "time", "value", "follows"]].to_numpy().tolist() == [
        [2001, 0.25, 100, "numbers"]
    ]
    both, males, key, ages = (rows for _, rows in stock.cells.groupby("sample"))
    assert (list(both["count"]), set(both["time"]), list(both["low"][:3])) == (
        [2, 4, 0, 6, 0, 0],
        {0.5},
        [0, 20, 30],
    )
    assert (set(males["sex"]), list(males["count"]), set(males["time"])) == ({"male"}, [2, 2, 2], {0.75})
    assert key[["sex", "low", "high", "age", "count"]].to_numpy().tolist() == [
        ["female", 10, 30, 1, 2],
        ["female", 10, 30, 3, 6],
    ]
    assert (set(ages["source"]), set(ages["sex"])) == ({"ages"}, {"both"})
    for unused in (
        "negative year or fleet",
        "discards",
        "mean body sizes",
        "mean sizes at age",
        "environmental",
        "spawning month",
    ):
        assert unused in " ".join(stock.warnings)


@pytest.mark.parametrize(
    ("encoding", "ending"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
def test_a_data_file_reads_however_it_was_saved(encoding, ending):
    assert same(
        synthesis(SMALL.replace("a comment", "å").replace("\n", ending).replace("  ", "\t"), encoding),
        synthesis(SMALL),
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2004  1  12", "2004  2  6 6", "2 seasons"),
        ("1 # areas", "2", r"2 areas \(line 3\)"),
        ("3 1 1 1 0 Survey", "4 1 1 1 0 Survey", "bycatch or predator"),
        ("2001 4 2 100", "2001 -4 2 100", "Line 14 starts a super-period"),
        ("2002 4 -2 90", "2002 -4 -2 90", "Line 15 starts a super-period"),
        ("2 4\n1 # areas\n2\n", "1 1\nNets%Survey\n", "Stock Synthesis 3.24"),
        ("2001 4 2 100", "2001 4 7 100", "Line 14 names fleet 7"),
        ("2001 4 2 100", "2001 4 2 0", "Line 14: the value must be above zero"),
        ("0 1 2 3 8", "0 2 2 3 8", "ageing error 2"),
        ("\n999\n", "\n", "cut off after line 35"),
    ],
)
def test_what_cannot_be_represented_is_named(old, new, words):
    with pytest.raises(InputError, match=words):
        synthesis(SMALL.replace(old, new))


KEY, AGE_OPTIONS = "2001 4 2 1 0 1 2 3 8", "-1 0 0 0 0 0 1  -1 0 0 0 0 0 1\n1\n"


@pytest.mark.parametrize(
    ("method", "bins", "span"),
    [(1, "2 99", (10, np.inf)), (2, "1 1", (10, 20)), (2, "1 9", (10, np.inf)), (3, "20 999", (20, np.inf))],
)
def test_the_lengths_of_a_key(method, bins, span):
    text = SMALL.replace(AGE_OPTIONS, f"{AGE_OPTIONS[:-2]}{method}\n").replace(
        KEY, f"2001 4 2 1 0 1 {bins} 8"
    )
    assert set(synthesis(text).cells.query("source == 'keys'")[["low", "high"]].itertuples(False)) == {span}


def test_a_key_by_data_bins_covers_only_the_population_bin_that_starts_there():
    text = SMALL.replace("3  4  5 10 20 30", "2  5 5 40").replace(AGE_OPTIONS, f"{AGE_OPTIONS[:-2]}2\n")
    key = synthesis(text.replace(KEY, "2001 4 2 1 0 1 2 2 8")).cells.query("source == 'keys'")
    assert set(key[["low", "high"]].itertuples(False)) == {(20, 25)}


def test_the_files_own_options_for_compositions():
    def fitted(options, **settings):
        stock = synthesis(SMALL.replace("1  -1 0 0 0 0 0 1  -1 0 0 0 0 0 1", options))
        assert not [warning for warning in stock.warnings if "compress" in warning or "combin" in warning]
        return Design(prepared(assessment.Settings.build(settings), stock).plan).lengths.query("sample == 0")

    first = fitted("1" + "  -1 0.001 -1 0 0 0 1" * 2, weight={"lengths": 0.01})
    assert (set(first["added"]), first["count"].sum()) == ({0.001}, pytest.approx(1))
    # The males are all in one bin, and such a sex is not compressed.
    assert list(fitted("1" + "  0 0.001 0 0 0 0 1" * 2)["active"]) == [True, True, False, True, True, True]
    second_form = fitted("2  -1 0 -1 0.001 -1 0 0 0 1  -9999 0 0 0 0 0 0 0 0", weight={"lengths": 0.01})
    assert list(second_form["robust"]) == list(first["robust"])


def test_month_0_the_bias_corrected_lognormal_and_retained_fish():
    assert list(synthesis(SMALL.replace("2001 4 2 100", "2001 0 2 100")).indices["time"]) == [0]
    assert synthesis(SMALL.replace("2 0 0 0\n2001", "2 0 1 0\n2001")).indices[
        ["errors", "df"]
    ].to_numpy().tolist() == [["lognormal-mean", 0]]
    assert [check.key for check in synthesis(SMALL.replace("2001 2 1 3 0", "2001 2 1 3 2")).doubts] == [
        "discards",
        "retained",
    ]


@given(
    st.integers(8, len(SMALL.split()) - 1), st.sampled_from(["", "-1", "0", "7", "1e9", "x", "0.5", "-9999"])
)
def test_any_one_changed_value_gives_a_stock_or_a_refusal(place, word):
    words = SMALL.replace("#C a comment", "").replace("# areas", "").split()
    try:
        stock = synthesis(" ".join([*words[:place], word, *words[place + 1 :]]))
        assert look(assessment.Settings(), stock).finding.startswith("Not fitted")
    except InputError as refusal:
        assert refusal.setting  # noqa: PT017


def test_the_template_reads_the_same_as_a_workbook_and_as_european_csv_files(tmp_path):
    (tmp_path / "stock.xlsx").write_bytes(
        exports.sheets(
            TABLES | {"notes": pd.DataFrame({"a": [1]}), "ageing_error": TABLES["ageing_error"].head(0)}
        )
    )
    for name, table in TABLES.items():
        table.rename(columns=str.upper).to_csv(
            tmp_path / f"hake-{name}.csv", sep=";", decimal=",", index=False, encoding="utf-16"
        )
    book = assessment.read(tmp_path / "stock.xlsx")
    assert same(book, examples.as_stock(TABLES))
    assert same(assessment.read(tmp_path), book)
    assert book.warnings == ("Not used: “ageing_error” (empty) and “notes”.",)


def test_bins_that_are_left_out_held_no_fish():
    sparse = TABLES["lengths"].query("count > 0 or year == 1988")
    full, filled = (
        examples.as_stock(TABLES | {"lengths": table}).cells.query(
            "fleet == 'Survey' and source == 'lengths'"
        )
        for table in (TABLES["lengths"], sparse)
    )
    assert list(full["count"]) == list(filled["count"])


@pytest.mark.parametrize(
    ("name", "column", "value", "words"),
    [
        ("indices", "fleet", "Seine", "“indices”, row 2: this fleet is not in “fleets”"),
        ("lengths", "year", 2050, "outside those of “catch”"),
        ("catch", "fleet", "Survey", "says that this is a survey"),
        ("catch", "year", 1986, "already has a catch"),
        ("catch", "catch", -5, "zero or more"),
        ("ages", "sex", "1", "the sex must be female, male or both"),
        ("lengths", "length_to", 6, "overlap"),
    ],
)
def test_a_table_that_contradicts_another_is_named(name, column, value, words):
    table = TABLES[name].reset_index(drop=True)
    table.loc[0, column] = value
    with pytest.raises(InputError, match=words):
        examples.as_stock(TABLES | {name: table})
