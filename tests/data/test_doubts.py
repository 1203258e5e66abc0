"""Files that can be misread: each is read rightly, or raises a doubt that names the cause."""

import numpy as np
import pandas as pd
import pytest

from sexdyn_core import InputError, change_in_ratio, growth, read
from tests.data.saving import text
from tests.support import CASES, command_json, failed

COUNT_HEADERS = """Frecuencia,Frequência,Fréquence,Ejemplares,NB,Nb_ind,No,NUMLEN,NumAtLen,Number caught,Total number
N individuals,Abundance""".replace("\n", ",").split(",")
COUNTS = [3, 7, 12, 9, 4, 2, 5, 11, 6, 1, 8, 3]


def fish(dataset):
    totals = dataset.totals()
    return totals["females"], totals["males"], totals["unsexed"]


def doubts(dataset):
    return {doubt.key: doubt for doubt in dataset.doubts}


def answered(source, key, label):
    (answer,) = (a for a in doubts(read(source))[key].every_answer if label in a.label)
    return read(source, **answer.options)


def length_frequency(header):
    classes = [(sex, length) for sex in "FM" for length in range(20, 26)]
    return text(
        [["year", "sex", "length", header], *([2020, *c, n] for c, n in zip(classes, COUNTS, strict=True))]
    )


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("medits-count.csv", {}, (558, 720, 0)),
        ("wide-years.csv", {}, (53, 113, 0)),
        ("wide-bins.csv", {"sex_codes": {1: "F", 2: "M"}}, (110, 85, 0)),
        ("repeated-fish.csv", {}, (1, 1, 0)),
        ("sex-word-and-letter.csv", {}, (1, 1, 1)),
        ("stray-sex-code.csv", {}, (100, 100, 1)),
        ("blank-count.csv", {"answers": {"blank_counts": "zero"}}, (33, 642, 0)),
        ("rdbes-bv.csv", {}, (1, 1, 0)),
        ("datras-invalid-haul.csv", {"sheet": "HL"}, (10, 0, 0)),
        ("datras-two-tables.zip", {}, (45, 0, 0)),
        ("datras-subfactor-missing.csv", {"sheet": "HL"}, (10, 10, 0)),
        ("datras-r-extract.csv", {}, (2, 1, 0)),
    ],
)
def test_the_fish_in_each_case(file, options, expected):
    assert fish(read(CASES / file, **options)) == expected


@pytest.mark.parametrize(
    ("file", "role", "header"),
    [
        ("longitud.csv", "length", "Talla"),
        ("otoage.csv", "age", "otoage"),
        ("mantle-length.csv", "length", "Mantle length (mm)"),
    ],
)
def test_the_column_in_each_case(file, role, header):
    assert read(CASES / file).columns[role] == header


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("age", "oto_age,Est.Age,agecap,AgeAtCapture,Otolith age,scale_age"),
        ("length", "Carapace length,cephalothorax,Disc width (cm),shell height,PCL,LJFL"),
        ("haul", "Haul,Tow,haul_id,Trawl_id,Station,Lance"),
    ],
)
def test_headers_of_a_kind(role, names):
    for name in names.split(","):
        assert read(text([["sex", name], ["F", 3], ["M", 4]])).columns.get(role) == name


@pytest.mark.parametrize("header", COUNT_HEADERS)
def test_count_headers(header):
    dataset = read(length_frequency(header))
    assert (fish(dataset), dataset.warnings) == ((37, 34, 0), ())


@pytest.mark.parametrize("header", ["Kappale", "Darabszám", "尾数", "v4"])
def test_a_count_in_any_language_is_named_and_reaches_the_verdict(header):
    source = length_frequency(header)
    summary = read(source).to_dict()
    assert summary["unused"] == [header]
    assert header in summary["warnings"][0]
    assert fish(answered(source, "unused_count", "is the count")) == (37, 34, 0)
    assert not answered(source, "unused_count", "right").warnings


def test_an_ignored_count_makes_the_trend_a_caution():
    years = [
        [year, sex, length, 2 + (year + length) % 7]
        for year in range(2000, 2012)
        for sex in "FM"
        for length in (20, 21, 22)
    ]
    result = change_in_ratio.run(None, read(text([["year", "sex", "length", "kpl"], *years])))
    assert "file.unused_count" in failed(result)
    assert result.verdict != "supported"


def test_the_medits_trend():
    ratio = command_json("change-in-ratio", CASES / "medits-count.csv")["estimates"][
        "logistic.mortality_ratio"
    ]
    assert [ratio[part] for part in ("value", "lower", "upper")] == pytest.approx(
        [3.345, 2.065, 5.42], abs=5e-3
    )


def test_means_with_their_spread_fit_as_the_single_fish_do():
    result = growth.run(growth.Settings(model="von-bertalanffy"), CASES / "mean-length.csv")
    linf = result.estimates["linf"]
    assert result.estimates["cv"].value == pytest.approx(0.104, abs=1e-3)
    assert (linf.lower, linf.upper) == pytest.approx((76.7, 85.1), abs=0.15)
    assert "file.mean_lengths" not in failed(result)


def test_means_without_their_spread_say_that_it_is_unknown():
    means = pd.read_csv(CASES / "mean-length.csv")[["age", "mean_length", "n"]]
    result = growth.run(growth.Settings(model="von-bertalanffy"), means)
    assert "file.mean_lengths" in failed(result)
    assert "spread between fish is unknown" in result.finding


@pytest.mark.parametrize("header", ["age.mon", "Edad (meses)", "Age (mois)"])
def test_ages_in_months(header):
    months = pd.read_csv(CASES / "age-mon.csv").rename(columns={"age.mon": header})
    result = growth.run(growth.Settings(model="von-bertalanffy"), months)
    assert result.estimates["k"].value == pytest.approx(0.87, abs=0.01)


def test_ages_that_look_like_months_are_asked_about():
    source = text([["age", "length_cm"], *([age, 5 + age / 4] for age in range(6, 60, 2) for _ in "ab")])
    assert answered(source, "age_unit", "months").table["age"].max() == pytest.approx(58 / 12)


def test_a_plus_group_in_a_column_of_its_own():
    result = growth.run(growth.Settings(model="von-bertalanffy"), CASES / "plus-group-column.csv")
    assert result.estimates["linf"].value == pytest.approx(80, rel=0.03)


def test_length_types_are_never_pooled():
    result = growth.run(growth.Settings(model="von-bertalanffy"), CASES / "length-type-column.csv")
    assert result.estimates["linf"].value == pytest.approx(80, rel=0.03)
    assert "file.mixed_length_types" in failed(result)
    catch = read(CASES / "datras-lengthtype.csv", sheet="HL")
    assert (catch.table["length"].count(), "mixed_length_types" in doubts(catch)) == (1, True)


def test_a_genus_and_an_epithet_are_one_species():
    assert read(CASES / "genus-species.csv").table["species"].nunique() == 2
    assert answered(CASES / "genus-species.csv", "several_species", "AAAA").table["species"].nunique() == 1


def test_weights_in_two_units():
    dataset = read(CASES / "weights-two-units.csv")
    assert dataset.warnings[0].startswith("25 weights")
    # Brought to grams, the rows that were set aside lie on the line of the others.
    saved = pd.read_csv(CASES / "weights-two-units.csv")["weight_g"]
    grams = dataset.table["weight"].fillna(1000 * saved)
    b, log_a = np.polyfit(np.log(dataset.table["length"]), np.log(grams), 1)
    assert (np.exp(log_a), b) == pytest.approx((1.04e-5, 2.99), rel=5e-3)


def test_a_stray_sex_code_is_named_by_its_row():
    assert "row 202" in read(CASES / "stray-sex-code.csv").warnings[0]


def test_blank_means_zero_is_offered_only_where_no_cell_is_zero():
    assert fish(answered(CASES / "blank-count.csv", "blank_counts", "zero")) == (33, 642, 0)
    with_zero = read(b"age,females,males\n1,,4\n2,0,5\n3,6,7\n")
    assert not doubts(with_zero)["blank_counts"].answers


def test_rdbes_fish_have_age_length_and_sex():
    dataset = read(CASES / "rdbes-bv.csv")
    assert dataset.table[["age", "sex"]].to_numpy().tolist() == [[4, "female"], [6, "male"]]
    assert (dataset.table["length"][0], dataset.length_unit) == (310, "mm")


def test_a_datras_plus_group_is_no_exact_age():
    dataset = read(CASES / "datras-plusgroup.csv")
    assert dataset.table["age"].count() == 1
    assert "“99”" in dataset.warnings[0]


def test_a_maturity_scale_that_is_partly_known_is_not_used():
    dataset = read(CASES / "datras-maturity.csv")
    unread = dataset.source["Maturity"][dataset.table["mature"].isna().to_numpy()]
    assert {"I", "II", "IV", "B"} <= set(unread)
    assert set(unread) - {"I", "II", "IV", "B"} <= {"6", "66", "F"}


@pytest.mark.parametrize(
    ("kept", "lengths"),
    [("50..70", [50, 60, 70]), ("..50", [40, 50]), ("70..", [70, 80]), (["..40", "80"], [40, 80])],
)
def test_ranges_in_filters(kept, lengths):
    source = text([["sex", "Length_cm"], *(["F", n] for n in range(40, 90, 10)), ["F", ""]])
    assert read(source, where={"Length_cm": kept}).table["length"].tolist() == lengths


def test_a_range_backwards_is_refused():
    with pytest.raises(InputError, match="lower end first"):
        read(b"sex,length\nF,60\n", where={"length": "70..50"})


def test_hauls_that_are_numbered_afresh_each_year_are_different_hauls():
    dataset = read(b"year,haul,sex\n2001,1,F\n2001,1,M\n2002,1,F\n")
    assert dataset.table["haul"].nunique() == 2


def test_a_table_too_wide_to_reshape_is_refused_at_a_stated_limit():
    rows = [["sex", "station", *range(10, 1510)], *(["F", row, *[1] * 1500] for row in range(1400))]
    with pytest.raises(InputError, match="at most 2,000,000"):
        read(text(rows))


def test_the_command_line_gives_unused_and_warnings_and_takes_an_answer():
    asked = command_json("read", CASES / "blank-count.csv")
    assert (asked["unused"], "blank means zero" in asked["warnings"][0]) == ([], True)
    told = command_json("read", CASES / "blank-count.csv", "--answer", "blank_counts=zero")
    assert (told["males"], told["warnings"]) == (642, [])
