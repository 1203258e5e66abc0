"""The tables that people hold: catch at age, classes as labels, and columns whose values belie their names."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sexdyn_core import InputError, by_group, growth, mortality, read
from tests.data.saving import text, xlsx
from tests.data.test_doubts import answered, doubts
from tests.support import CASES, failed

AGES = list(range(1, 9))
NORTH, SOUTH = [40, 162, 110, 55, 41, 20, 14, 7], [22, 90, 51, 33, 18, 9, 6, 2]
BOTH = [north + south for north, south in zip(NORTH, SOUTH, strict=True)]


def at_age(dataset):
    return dataset.table.groupby(dataset.table["age"].fillna(AGES[-1]))["count"].sum().tolist()


def long(count, group, names):
    rows = zip([*AGES, *AGES], [*NORTH, *SOUTH], np.repeat(names, len(AGES)), strict=True)
    return [["age", count, group], *rows]


def down(*names):
    return [["Age", *names], *zip(AGES, NORTH, SOUTH, strict=True)]


def across(first, labels, name):
    return [[first, *map(name.format, AGES)], [labels[0], *NORTH], [labels[1], *SOUTH]]


LAYOUTS = {
    **{
        f"one column, {name}": [["age", name], *zip(AGES, BOTH, strict=True)]
        for name in ("catch", "Ct", "尾数")
    },
    "with a total": [["Age", "Landings"], *zip(AGES, BOTH, strict=True), ["Total", sum(BOTH)]],
    "with effort and a share": [
        ["age", "effort", "catch", "%"],
        *([a, 30, n, n / 6.8] for a, n in zip(AGES, BOTH, strict=True)),
    ],
    "with mean weights": [
        ["age", "catch", "weight"],
        *([a, n, a / 2] for a, n in zip(AGES, BOTH, strict=True)),
    ],
    "age groups": [
        ["Age group", "Stk"],
        *zip(["I", "II", "III", "IV", "V", "VI", "VII", "VIII"], BOTH, strict=True),
    ],
    "by site": long("catch", "loc", ["Upper", "Lower"]),
    "one site after another": [row[:2] for row in long("catch", "loc", ["Upper", "Lower"])],
    "ages in no order": [[row[0], *row[4:], *row[3:0:-1]] for row in across("year", [2001, 2002], "age{}")],
    "by numbered site": long("v3", "river", [1, 2]),
    "by year": long("Fangzahl", "year", [2001, 2002]),
    "by sex": long("caught", "sex", ["F", "M"]),
    **{f"years as {a}": down(a, b) for a, b in [("2001", "2002"), ("X1991", "X1992"), ("Y1991", "Y1992")]},
    **{f"years as {a}": down(a, b) for a, b in [("year99", "year00"), ("catch 2001", "catch 2002")]},
    "seasons": down("2001/02", "2002/03"),
    "areas": down("North", "South"),
    "numbered areas": down("Site 1", "Site 2"),
    "areas and their sum": [["age", "Bay", "Reef", "Total"], *zip(AGES, NORTH, SOUTH, BOTH, strict=True)],
    **{
        f"ages as {name}": across("year", [2001, 2002], name)
        for name in ("age{}", "Age {}", "a{}", "{} yr", "{}")
    },
    "ages by area": across("area", ["North", "South"], "age_{}"),
    "bare ages by area": across("Lake", ["North", "South"], "{}"),
    "a plus group": [["year", *(f"age{a}" for a in AGES[:-1]), "age8plus"], [2001, *NORTH], [2002, *SOUTH]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "save", [text, lambda rows: text(rows, ";", "utf-16"), lambda rows: xlsx({"a": rows})]
)
def test_catch_at_age_in_every_layout(layout, save):
    dataset = read(
        save([[getattr(cell, "item", lambda c=cell: c)() for cell in row] for row in LAYOUTS[layout]])
    )
    assert (at_age(dataset), dataset.counted) == (BOTH, "fish")


@pytest.mark.parametrize(
    ("file", "z", "method"),
    [
        ("catch-at-age.csv", 0.53, "chapman-robson"),
        ("catch-at-age-sites.csv", 0.53, "chapman-robson"),
        ("years-across.csv", 0.53, "chapman-robson"),
        ("ages-across-raised.csv", 0.74, "chapman-robson"),
        ("cpue-at-age.csv", 0.50, "regression"),
    ],
)
def test_z_in_each_case(file, z, method):
    result = mortality.run(None, CASES / file)
    assert (round(result.estimates["z"].value, 2), result.settings.method) == (z, method)
    assert ("no sample size" in result.finding) == ("cpue" in file or "raised" in file)
    assert not any(key.startswith("file.") for key in failed(result))


@given(st.floats(1e-4, 1e6), st.sampled_from(["cpue", "raised"]))
@settings(max_examples=20)
def test_the_unit_of_a_rate_changes_neither_z_nor_its_interval(unit, header):
    def z(times):
        table = pd.DataFrame({"age": AGES, header: np.array(BOTH) * times * np.pi})
        found = mortality.run(mortality.Settings(method="chapman-robson"), table).estimates["z"]
        return found.lower, found.value, found.upper

    assert z(unit) == pytest.approx(z(1), rel=1e-5)


def test_whole_percentages_are_no_sample_size():
    shares = text([["age", "percent"], *zip(AGES, [9, 37, 24, 13, 9, 4, 3, 1], strict=True)])
    assert read(shares).counted == "rates"


def test_two_digit_years_get_their_centuries():
    assert sorted(set(read(text(down("year99", "year00"))).table["year"])) == [1999, 2000]


def test_areas_across_are_offered_as_groups():
    source = text(down("North", "South"))
    assert "read as groups" in mortality.run(None, read(source)).finding
    assert at_age(answered(source, "across", "Only “South”")) == SOUTH
    groups = by_group(mortality, None, answered(source, "across", "groups"), "Group").tables["by_group"]
    alone = mortality.run(None, pd.DataFrame({"age": AGES, "count": SOUTH})).estimates["z"].value
    assert groups.query("group == 'South' and name == 'z'")["value"].item() == alone


@pytest.mark.parametrize(
    "rows",
    [
        [["age", "size_at_age"], *([age, 10 * age] for age in AGES)],
        [["age", "M"], *([age, 1 / age] for age in AGES)],
        [["age", "fecundity"], *zip(AGES, BOTH, strict=True)],
        [["age", "catch (kg)"], *zip(AGES, BOTH, strict=True)],
        [
            ["year", *(f"age{a}" for a in AGES)],
            *([year, *(80 * a + year % 7 for a in AGES)] for year in (2001, 2002)),
        ],
        [["age", "2001", "2002"], *([age, 0.3 * age, 0.32 * age] for age in AGES)],
    ],
)
def test_other_things_at_age_are_not_fish(rows):
    with pytest.raises(InputError):
        mortality.run(None, read(text(rows)))


def test_single_fish_keep_their_other_columns_out_of_the_count():
    rng = np.random.default_rng(0)
    age = rng.geometric(0.3, 200)
    fish = pd.DataFrame({"age": age, "catch": rng.integers(1, 400, 200), "y1": age + 3, "y2": age + 9})
    assert read(fish).totals()["unsexed"] == 200


def test_four_readers_are_not_four_ages():
    rng = np.random.default_rng(0)
    age = rng.geometric(0.2, 60)
    readers = {f"Age{n}": age + rng.choice([-1, 0, 0, 0, 1], 60) for n in (1, 2, 3, 4)}
    dataset = read(pd.DataFrame({"sex": ["F", "M"] * 30, **readers}))
    assert (dataset.kind, dataset.columns["age"]) == ("fish", "Age1")


# Columns that are judged by their values.


def landed(**columns):
    rng = np.random.default_rng(0)
    length = rng.integers(30, 70, 40)
    made = {
        "length": length,
        "weight": (length**3 / 100).round(),
        "age": length // 10,
        "steps": np.arange(40) // 5,
    }
    table = {
        name.replace("_2", ""): value(**made) if callable(value) else value for name, value in columns.items()
    }
    return pd.DataFrame({"SEXO": ["H", "M"] * 20, **table}), made


@pytest.mark.parametrize(
    "longitude",
    [
        lambda steps, **_: 754500 + 50 * steps,
        lambda steps, **_: 7545 + steps,
        lambda steps, **_: 72 + steps,
        lambda steps, **_: -75.25 - steps / 4,
        lambda steps, **_: [f"75°{10 + step}'W" for step in steps],
    ],
)
@pytest.mark.parametrize("header", ["LONG_TOTAL_PEZ", "LONGITUD_ESPECIMEN", "Long. horquilla", "TALLA"])
def test_a_longitude_however_it_is_written(longitude, header):
    table, made = landed(LATITUD=4530, ZONA=3, LONGITUD=longitude, **{header: lambda length, **_: length})
    assert read(table).table["length"].tolist() == made["length"].tolist()
    without = read(table.drop(columns=header))
    assert ("length" not in without.columns, "longitude" in doubts(without)) == (True, True)


def test_longitud_is_the_length_where_the_position_has_its_own():
    table, _ = landed(LATITUD=45.5, LON=75.25, LONGITUD=lambda length, **_: length)
    assert read(table).columns["length"] == "LONGITUD"
    assert read(CASES / "longitud-packed.csv").columns["length"] == "LONG_TOTAL_PEZ"


@pytest.mark.parametrize(
    ("role", "wrong", "values", "right"),
    [
        ("length", "TL", lambda steps, **_: 754500 + steps, "SL"),
        ("length", "Length", 120, "Size"),
        ("age", "Age", lambda age, **_: 2015 - age, "Otolith age"),
        ("age", "Age", lambda steps, **_: 20150812 + steps, "Est.Age"),
        ("weight", "Weight", lambda steps, **_: -3 - steps, "Wt"),
        ("weight", "Weight", lambda steps, **_: 900 + 70 * steps, "Fish weight"),
    ],
)
def test_the_better_name_loses_to_the_possible_values(role, wrong, values, right):
    length = {} if role == "length" else {"FL": lambda length, **_: length}
    table, _ = landed(**length, **{wrong: values, right: lambda **made: made[role]})
    assert read(table).columns[role] == right


def test_an_impossible_column_is_named_in_the_refusal():
    table, _ = landed(Length=lambda steps, **_: 754500 + steps)
    with pytest.raises(InputError, match="not taken as the length, which cannot be “754500”"):
        growth.run(None, table)


def test_a_year_that_is_a_whole_date_and_lengths_in_the_wrong_unit():
    table, _ = landed(Year=lambda steps, **_: 20150812 + steps, Length_cm=lambda length, **_: 15 * length)
    assert set(read(table).table["year"]) == {2015}
    assert answered(table, "length_unit", "mm").length_unit == "mm"


def test_an_age_with_its_fraction_is_the_age():
    result = growth.run(None, CASES / "fractional-age.csv")
    assert (result.verdict, result.settings.ageing_cv) == ("supported", None)
    assert round(result.estimates["k"].value, 1) == 0.7
    fish = pd.read_csv(CASES / "fractional-age.csv")
    for names in (["sl", "age", "age_decimal"], ["sl", "age2", "age"], ["sl", "Age1", "Age2"]):
        dataset = read(fish.set_axis(names, axis="columns"))
        assert (dataset.columns["age"], dataset.has("second_age")) == (names[2], False)


@pytest.mark.parametrize("other", [lambda age: 12 * age, lambda age: age + 1])
def test_a_second_age_with_a_pattern_is_no_second_reading(other):
    fish = pd.read_csv(CASES / "fractional-age.csv")
    dataset = read(fish.assign(age2=other(fish["age"])))
    assert (dataset.has("second_age"), "two_age_columns" in doubts(dataset)) == (False, True)


def test_readings_that_are_far_apart_suggest_nothing():
    told = read(CASES / "fractional-age.csv", columns={"age": "age", "second_age": "age2"})
    assert "readings_agree" in failed(growth.run(None, told))


def test_long_headers_are_quoted_where_they_differ():
    start = "Measurement of each specimen as recorded on deck by the observer, "
    table, _ = landed(
        **{f"{start}{end} (cm)": lambda length, **_: length for end in ("to the fork", "to the tip")}
    )
    doubt = doubts(read(table))["unused_length"]
    assert all(end in doubt.problem for end in ("fork (cm)", "tip (cm)"))
    assert len({answer.label for answer in doubt.answers}) == 2


# Length classes.

SPANS = ["{}-{}", "{}-<{}", "[{},{})", "({},{}]", "({}, {}]", "{} to {}", "{} – {} cm", "{}≤L<{}", "[{};{}["]
FIRST, LAST = (
    ["<12", "< 12 cm", "under 12", "[-Inf,12)"],
    [">=24", "≥24", "24+", "24 and over", "24 cm+", "(24,Inf]"],
)


@given(st.sampled_from([*SPANS, None]), st.sampled_from(FIRST), st.sampled_from(LAST), st.booleans())
@settings(max_examples=80)
def test_classes_as_labels(span, first, last, is_wide):
    closed = [span.format(low, low + 4) if span else f"{low}–{low + 3.9}" for low in (12, 16, 20)]
    names, counts = [first, *closed, last], [3, 9, 20, 11, 4]
    rows = [["sex", "length_cm", "n"], *(["F", *row] for row in zip(names, counts, strict=True))]
    dataset = read(text([["sex", *names], ["F", *counts]] if is_wide else rows))
    found = dataset.table[["length", "length_open", "count"]].to_numpy().T.tolist()
    assert (found, dataset.warnings) == ([[10, 14, 18, 22, 26], [-1, 0, 0, 0, 1], counts], ())


def test_the_case_of_labels():
    dataset = read(CASES / "class-labels.csv")
    assert set(dataset.table["length"]) == {14, *range(22, 63, 4)}
    assert any("of 4 each" in note for note in dataset.notes)


@pytest.mark.parametrize(
    ("names", "lengths", "width"),
    [
        (["<20", 20, 22, 24, "26+"], [18, 20, 22, 24, 26], 2),
        ([2.5, 7.5, 12.5, "15+"], [2.5, 7.5, 12.5, 17.5], None),
        (["≤20", 22, 24, ">24"], [20, 22, 24, 26], None),
        (["10-14", "15-19", "20-24", "25+"], [12, 17, 22, 27], None),
        (["20+", "22+", "24+", "26+"], [20, 22, 24, 26], 2),
    ],
)
def test_an_open_class_is_the_next_step_and_may_show_that_numbers_are_lower_edges(names, lengths, width):
    dataset = read(text([["length", "count"], *([name, 5] for name in names)]))
    assert (dataset.table["length"].tolist(), dataset.length_class) == (lengths, width)


def test_classes_of_uneven_width_are_a_doubt():
    assert "uneven_classes" in doubts(read(b"length,count\n10-20,4\n20-25,9\n25-30,3\n"))


@pytest.mark.parametrize("last", ["8+", ">7", ">=8", "8 or more", "8 and older"])
def test_a_plus_group_of_ages(last):
    dataset = read(text([["age", "n"], *zip([*AGES[:-1], last], BOTH, strict=True)]))
    assert dataset.table["least_age"].iloc[-1] == 8


def test_raw_lengths_with_no_header(public_data):
    folder = public_data / "lbspr"
    by_year, lone = read(folder / "LRaw_MultiYrHead.csv"), read(folder / "LRaw_SingYr.csv")
    saved = pd.read_csv(folder / "LRaw_MultiYrHead.csv")
    assert by_year.table.groupby("year")["length"].sum().tolist() == saved.sum().tolist()
    assert lone.table["length"].tolist() == pd.read_csv(folder / "LRaw_SingYr.csv", header=None)[0].tolist()
    one_year = read(folder / "LFreq_SingYrHead.csv")
    assert one_year.table["count"].tolist() == pd.read_csv(folder / "LFreq_SingYrHead.csv")["2015"].tolist()
    assert by_year.doubts + lone.doubts + one_year.doubts == ()


def test_a_lone_column_under_its_year_and_one_that_may_be_ages():
    assert read(text([[2015], *([n] for n in range(30, 50))])).table[["year", "length"]].min().tolist() == [
        2015,
        30,
    ]
    small = text([[age] for age in np.repeat(AGES, SOUTH)])
    assert answered(small, "bare_numbers", "lengths").has("length")
    assert "No header says" in mortality.run(None, read(small)).finding


# A doubt that could make the number meaningless is the main reason.


def test_rows_that_may_be_counts_come_before_the_guessed_m():
    rng = np.random.default_rng(0)
    classes = [(age, length) for age in AGES for length in range(10 + 4 * age, 40 + 2 * age, 2)]
    rows = [["age", "length", "kpl"], *([*row, rng.integers(1, 40)] for row in classes)]
    result = mortality.run(None, read(text(rows)))
    assert "m_known" in failed(result)
    assert "may be the number of fish" in result.finding


def test_one_unreadable_class_that_holds_many_fish_comes_first():
    rows = [["age", "count"], *zip(range(1, 31), 300 // np.arange(1, 31), strict=True), ["old", 400]]
    result = mortality.run(None, read(text(rows)))
    assert "for 25% of the fish" in result.finding


def test_a_class_that_lost_its_label_comes_first():
    rows = [["age", "catch"], *zip([*AGES[:2], "", *AGES[3:]], BOTH, strict=True)]
    assert "leaves out 24% of the fish" in mortality.run(None, read(text(rows))).finding


def test_a_method_that_cannot_sum_into_an_open_class_says_so_first():
    result = growth.run(growth.Settings(sex_change="female-first"), CASES / "length-plus-group.csv")
    assert result.verdict == "caution"
    assert "An open length class holds 59% of the males" in result.finding


CUT = [300, 1000, 741, 549, 407, 301]
SIZES = [217, 317, 390, 445, 486, 516, 539, 556]
MORE_LAYOUTS = {
    "a corner that names both": [["Year/Age", *AGES], [2001, *NORTH], [2002, *SOUTH]],
    "the other way round": [["Age\\Year", 2001, 2002], *zip(AGES, NORTH, SOUTH, strict=True)],
    "ages as exponents": [["Year/Age", *(f"{age:.2E}" for age in AGES)], [2001, *NORTH], [2002, *SOUTH]],
    "one row": [["Age", *AGES], ["Catch", *BOTH]],
    "subdivisions": down("SD 25", "SD 26"),
    "beside a mean length": [["age", "catch", "mean_length"], *zip(AGES, BOTH, SIZES, strict=True)],
    "a group that is the total": [
        *long("catch", "area", ["A", "B"]),
        *zip(AGES, BOTH, ["Total"] * 8, strict=True),
    ],
    "in Spanish": [["Grupo de edad", "N"], *zip(AGES, BOTH, strict=True)],
    "with percent signs": [["Age", "Frequency"], *([a, f"{n}%"] for a, n in zip(AGES, BOTH, strict=True))],
}


def saved(tmp_path, rows):
    (file := tmp_path / "table.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    return file


@pytest.mark.parametrize("name", MORE_LAYOUTS)
def test_more_tables_give_the_same_numbers_at_age(tmp_path, name):
    assert at_age(read(saved(tmp_path, MORE_LAYOUTS[name]))) == BOTH


@pytest.mark.parametrize("name", ["7+", "+gp", "plusgroup", "Plus group", "older"])
@pytest.mark.parametrize("is_wide", [False, True])
def test_a_plus_group_is_kept_whatever_it_is_called(tmp_path, name, is_wide):
    numbers = [*CUT, 861]
    rows = [["age", "catch"], *zip([*range(1, 7), name], numbers, strict=True)]
    if is_wide:
        rows = [["year", *(f"age{age}" for age in range(1, 7)), name.replace("7", "age7")], [2001, *numbers]]
    result = mortality.run(mortality.Settings(m=0.1, size_limit=0), saved(tmp_path, rows))
    assert (result.verdict, result.estimates["z"].value) == ("supported", pytest.approx(0.3, abs=0.002))


def test_a_table_that_is_cut_off_says_so_and_gives_the_z_of_its_ages(tmp_path):
    rows = [["age", "catch"], *enumerate([*CUT, 223, 165], 1)]
    result = mortality.run(mortality.Settings(m=0.1, size_limit=0), saved(tmp_path, rows))
    assert "tails_off" in failed(result)
    assert result.finding.endswith("give a Z of 0.300.")


@pytest.mark.parametrize("header", ["% hembras", "prop_female", "sex_ratio", "natmort", "Percent male"])
def test_a_share_or_a_rate_that_falls_with_age_is_no_catch(tmp_path, header):
    rows = [["age", header], *zip(AGES, [0.96, 0.92, 0.83, 0.7, 0.5, 0.3, 0.2, 0.1], strict=True)]
    with pytest.raises(InputError, match="count"):
        mortality.run(data=saved(tmp_path, rows))


@pytest.mark.parametrize(("first", "padding"), [("FishID", 0), ("Fish", ""), ("Lake", 0)])
def test_each_fishs_lengths_at_earlier_ages_are_no_catch(tmp_path, first, padding):
    rows = [[fish, *SIZES[: 2 + fish % 6], *[padding] * (6 - fish % 6)] for fish in range(30)]
    assert read(saved(tmp_path, [[first, *(f"Age{age}" for age in AGES)], *rows])).kind == "table"


@pytest.mark.parametrize(
    ("doubt", "rows"),
    [
        ("two_count_columns", [["age", "N", "catch"], *zip(AGES, SOUTH, BOTH, strict=True)]),
        ("stray_column", [["Year/Age", 1, 2, "three", *AGES[3:]], [2001, *NORTH], [2002, *SOUTH]]),
        ("stray_column", [["Year/Age", "", *AGES[1:]], [2001, *NORTH], [2002, *SOUTH]]),
        ("mixed_quantities", long("data", "slot", ["catch.n", "catch.wt"])),
        ("rising_counts", [["age", "females", "males"], *zip(AGES, SIZES, SIZES, strict=True)]),
        ("across", [["Age", 25, 26, 27], *zip(AGES, NORTH, SOUTH, BOTH, strict=True)]),
        (
            "across",
            [
                ["Year", *(f"age{age}" for age in range(1, 11))],
                [2001, *(round(0.2 + 0.8 / age, 2) for age in range(1, 11))],
            ],
        ),
    ],
)
def test_numbers_that_may_be_something_else_raise_a_doubt(tmp_path, doubt, rows):
    assert doubt in [found.key for found in read(saved(tmp_path, rows)).doubts]


@pytest.mark.parametrize(
    ("head", "label", "first"),
    [
        ("length", "{} |- {}", 12.5),
        ("length", "{}-", 10),
        ("midLengths", "{}", 10),
        ("length_from,length_to", "{},{}", 10),
    ],
)
def test_more_ways_to_write_length_classes(tmp_path, head, label, first):
    rows = [[label.format(5 + 5 * at, 10 + 5 * at), count] for at, count in zip(AGES, BOTH, strict=True)]
    table = read(saved(tmp_path, [[head, "count"], *rows])).table
    assert (table["length"].tolist(), table["count"].tolist()) == ([first + 5 * at for at in range(8)], BOTH)
