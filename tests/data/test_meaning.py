"""Roles, codes, units, dates and filters."""

import numpy as np
import pytest

from sexdyn_core.data import Reading, distinct, find_roles, interpret, load, numbers, read
from sexdyn_core.errors import InputError


def lines(content, **options):
    """Read a file whose lines are joined by " / "."""
    return read(content.replace(" / ", "\n").encode(), **options)


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        lines(content, **options)
    assert "--" not in caught.value.message
    return caught.value


def holds(dataset, column, expected):
    np.testing.assert_allclose(dataset.table[column], expected)


@pytest.mark.parametrize(
    "pair",
    [
        "Female Male",
        "femelle Mâle",
        "Hembra Macho",
        "Hona Hane",
        "weiblich männlich",
        "♀ ♂",
        "H M",
        "w m",
        "N K",
    ],
)
def test_words_for_the_sexes(pair):
    assert lines("sex / " + pair.replace(" ", " / ")).table["sex"].tolist() == ["female", "male"]


@pytest.mark.parametrize(
    ("codes", "asked"), [("1 2", "1 2"), ("H", "H"), ("F M H", "H"), ("M W V", "V W"), ("F M X", "X")]
)
def test_codes_in_doubt_are_asked_about(codes, asked):
    error = refusal("sex / " + codes.replace(" ", " / "))
    assert (error.setting, error.choices) == ("sex_codes", tuple(asked.split()))
    assert "--sex-codes" in error.hint


def test_numeric_codes_follow_the_answer_and_the_rest_are_counted():
    dataset = lines("sex / 1 / 2.0 / 3 / -9", sex_codes={1: "M", 2: "female"})
    assert dataset.table["sex"].tolist() == ["male", "female", "unsexed", "unsexed"]
    assert "No sex was given for “3”" in dataset.warnings[0]
    assert refusal("sex / 1 / 2", sex_codes={1: "M"}).choices == ("2",)
    assert refusal("sex / 1", sex_codes={1: "boy"}).setting == "sex_codes"


def test_unsexed_immature_and_transitional_stay_distinct():
    dataset = lines("sex,mat / U,NA / I,Immature / T,Mature / F,Transitional")
    assert dataset.table["sex"].tolist() == ["unsexed", "immature", "transitional", "female"]
    assert dataset.table["transitional"].tolist() == [False, False, True, True]
    holds(dataset, "mature", [np.nan, 0, 1, 1])


def test_maturity_stages_by_number_wait_for_their_codes():
    content = "sex,maturity / F,1 / F,2"
    assert not lines(content).has("mature")
    assert "maturity codes" in lines(content).warnings[0]
    holds(lines(content, maturity_codes={1: "immature", 2: "mature"}), "mature", [0, 1])
    assert not lines("sex,maturity / F,I / F,II").has("mature")
    holds(lines("sex,mature / F,0 / F,1"), "mature", [0, 1])


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("FL_cm", "Fork length", "cm"),
        ("TLmm", "Total length", "mm"),
        ("Standard length [mm]", "Standard length", "mm"),
        ("length in cm", "Length", "cm"),
        ("Length (in)", "Length", "in"),
        ("Talla", "Length", None),
    ],
)
def test_length_headers(header, name, unit):
    dataset = lines(f"sex,{header} / F,300")
    assert (dataset.columns["length"], dataset.length_name, dataset.length_unit) == (header, name, unit)


@pytest.mark.parametrize(
    ("content", "kind", "roles"),
    [
        ("year,n_females,No. of males,total / 2001,3,4,7", "counts-by-sex", "females males year"),
        ("year,F,M / 2001,3,4", "counts-by-sex", "females males year"),
        ("year,females / 2001,3", "counts-by-sex", "females year"),
        ("age,F,M / 1,0.1,0.2 / 2,0.3,0.2", "table", "age"),
        ("age,prop.female,mat.male / 1,1,0 / 2,1,1", "table", "age"),
        ("number,sex / 1,F / 2,M / 3,F / 4,F", "fish", "sex"),
        ("number,sex / 12,F / 7,M", "counts", "sex count"),
        ("group,length / F,30 / M,20", "fish", "sex length"),
        ("stage,males,females / pre,3,4 / Harvest,2,1 / after,1,3", "counts-by-sex", "females males stage"),
        ("season,males,females / 0.25,3,4", "counts-by-sex", "females males season"),
        ("season,males,females / spring,3,4", "counts-by-sex", "females males"),
    ],
)
def test_shapes_and_roles(content, kind, roles):
    dataset = lines(content)
    assert (dataset.kind, list(dataset.columns)) == (kind, roles.split())


def test_the_user_can_give_and_take_away_roles():
    dataset = lines("sex,age,L1 / F,3,30", columns={"length": "l1", "age": ""})
    assert dataset.columns == {"sex": "sex", "length": "L1"}
    assert refusal("sex,age / F,3", columns={"length": "TL"}).choices == ("sex", "age")
    assert refusal("sex,age / F,3", columns={"colour": "age"}).setting == "columns"
    assert "both" in refusal("sex,L / F,3", columns={"age": "L", "length": "L"}).message


@pytest.mark.parametrize("count", ["-3", "many", "inf"])
def test_a_bad_count_refuses_the_file(count):
    assert (
        f"Row 3 has “{count}” in “males”"
        in refusal(f"year,males,females / 2001,1,2 / 2002,{count},2").message
    )


def test_a_missing_count_does_not_become_zero():
    dataset = lines("year,males,females,unsexed / 2001,0,0, / 2002,-9,5,1 / 2003,2,3,4")
    assert dataset.table["count"].tolist() == [0, 0, 3, 2, 4]
    assert dataset.left_out[0].first_rows == (3,)
    assert "No usable rows" in refusal("year,males,females / 2001,,2").message


def test_gaps_that_change_a_tally_are_warned_of():
    assert lines("year,sex,count / 2001,F,3 / ,M,4").warnings == ("1 row of 2 has no year.",)
    assert lines("year,males,hens / 2001,3,4").warnings == ("No column gives the number of females.",)


def test_bad_measures_become_missing_and_are_counted():
    dataset = lines("sex,length,age / F,0,0 / F,-4,-1 / F,long,NA / F,30,3")
    holds(dataset, "length", [np.nan, np.nan, np.nan, 30])
    holds(dataset, "age", [0, np.nan, np.nan, 3])
    assert "rows 2, 3 and 4" in dataset.warnings[0]
    assert "(row 3)" in dataset.warnings[1]


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("year,males,females / 2001,1,2 / 2002,3,4 / ,4,6", (4,)),
        ("year,sex,n / 2001,F,1 / 2001,M,2 / 2001,Total,3 / 2002,F,9", (4,)),
        ("year,males,females / 2001,1,2 / 2001 total,1,2 / Grand Total,1,2", (3, 4)),
        ("quarter,sex,length / SUM,F,30 / SUM,M,20", None),
    ],
)
def test_totals_rows(content, rows):
    assert [left.first_rows for left in lines(content).left_out] == ([rows] if rows else [])


def test_lengths_in_two_units():
    holds(lines("sex,length_cm / F,30 / F,250 mm"), "length", [30, 25])
    dataset = lines("sex,length,length unit / F,30,cm / F,250,mm / F,31,CM")
    holds(dataset, "length", [30, 25, 31])
    assert "converted to cm" in dataset.notes[0]
    unmarked = lines("length / 30 / 35 / 41 / 28 / 330 / 390")
    assert "rows 6 and 7" in unmarked.warnings[0]
    assert unmarked.length_unit is None


def test_the_chosen_unit_wins_over_the_header_with_a_warning():
    dataset = lines("sex,length_cm / F,300", length_unit="mm")
    assert (dataset.length_unit, dataset.table["length"].tolist()) == ("mm", [300])
    assert "says cm" in dataset.warnings[0]


def test_classes_size_limits_and_split_years():
    dataset = lines("year,length_cm,size_limit_mm,age / 2014/15,20-24,200,3+ / 2015,25–29,250,4")
    for column, expected in {
        "year": [2014, 2015],
        "length": [22, 27],
        "size_limit": [20, 25],
        "age": [3, 4],
    }.items():
        holds(dataset, column, expected)


def test_a_number_in_doubt_is_settled_by_the_file_or_asked_about():
    holds(lines("length;weight / 30,5;1,234"), "weight", [1.234])
    holds(lines("length;weight / 30,5;1.234"), "weight", [1234])
    holds(lines("length / 30,5 / 31"), "length", [30.5, 31])
    assert "Row 2 has “1.234”" in refusal("length;weight / 30;1.234").message
    holds(lines("length;weight / 30;1.234", decimal="."), "weight", [1.234])


def test_dates_in_doubt_keep_their_year():
    content = "sex,date / F,1/2/2020 / M,3/3/2021"
    dataset = lines(content)
    holds(dataset, "year", [2020, 2021])
    assert not dataset.has("month")
    assert "day first or month first" in dataset.warnings[0]
    holds(lines(content, date_order="dmy"), "month", [2, 3])
    holds(lines(content, date_order="mdy"), "month", [1, 3])


def test_months_and_dates_from_parts():
    holds(lines("month,temp / Jan-Mar,1 / Dec-Feb,1 / okt,1 / 07,1 / 13,1"), "month", [2, 1, 10, 7, np.nan])
    dates = lines("year,month,day,sex / 2020,2,29,F / 2021,2,29,F").table["date"]
    assert (str(dates[0].date()), dates.isna().tolist()) == ("2020-02-29", [False, True])


MIXED = "Species,Year,Sex / cod,2014,F / Cod,2015.0,M / ling,2015,7"


def test_filters_come_before_questions_and_are_counted():
    dataset = lines(MIXED, where={"species": "COD", "Year": [2015]})
    assert dataset.source.index.tolist() == [3]
    assert ([left.rows for left in dataset.left_out], dataset.warnings) == ([1, 1], ())
    assert lines("date,sex / 2020-01-05,F / 2021-01-05,M", where={"year": 2021}).source.index.tolist() == [3]


def test_a_filter_that_fits_nothing_shows_what_is_on_offer():
    assert refusal(MIXED, where={"Year": 1999}).choices == ("2014", "2015.0")
    assert refusal(MIXED, where={"Area": "A"}).choices == ("Species", "Year", "Sex")


def test_pooled_species_are_named():
    assert "2 species, which are pooled: Cod and ling" in lines(MIXED, sex_codes={7: "U"}).warnings[0]


def test_the_first_stage_stands_when_the_second_refuses():
    sheet = load(MIXED.replace(" / ", "\n").encode(), "mixed.csv", Reading())
    assert find_roles(sheet, Reading(columns={"length": "gone"})) == {
        "sex": "Sex",
        "year": "Year",
        "species": "Species",
    }
    assert distinct(sheet, "Sex") == ["7", "F", "M"]
    with pytest.raises(InputError, match="“7”"):
        interpret(sheet, Reading())
    for year in distinct(sheet, "Year"):
        assert interpret(sheet, Reading(where={"Year": [year]}, sex_codes={"7": "U"})).has("year")


def test_numbers_of_any_column():
    dataset = lines("year;temp;note / 2001;-1,5;cold / 2002;NA;")
    assert numbers(dataset, "temp").fillna(0).to_dict() == {2: -1.5, 3: 0}
    with pytest.raises(InputError, match="Row 2 has “cold”"):
        numbers(dataset, "note")


@pytest.mark.parametrize(
    ("options", "setting"),
    [
        ({"length_unit": "feet"}, "length_unit"),
        ({"encoding": "klingon"}, "encoding"),
        ({"encoding": "hex"}, "encoding"),
        ({"where": "Year"}, "where"),
        ({"sheet": "A"}, "sheet"),
        ({"colour": "red"}, None),
    ],
)
def test_bad_options(options, setting):
    assert refusal("sex / F", **options).setting == setting
