"""Real files, unedited."""

import pytest

from sexdyn_core.data import numbers, read

HAKE = "european-hake/Exchange_hake_only.csv"
LINGCOD = "lingcod/bio_nwfsc_combo.csv"
BASS = "black-sea-bass/BSB.csv"
PERCH = "perch/FBabbo_2007to2020_gear64aug.csv"
YELLOWEYE = "yelloweye/YERockfish.csv"


@pytest.mark.parametrize(
    ("file", "kind", "totals"),
    [
        ("lumpfish/survey.csv", "counts-by-sex", (26_881, 16_310, 0, 0)),
        (HAKE, "counts", (252, 290, 71, 0)),
        (LINGCOD, "fish", (15_342, 8_724, 1_553, 0)),
        (BASS, "fish", (22_859, 10_410, 28, 3_241)),
        (PERCH, "fish", (5_374, 0, 0, 0)),
        (YELLOWEYE, "fish", (0, 0, 158, 0)),
        ("greenland-halibut/survey_ghl.csv", "fish", (207_831, 314_303, 0, 0)),
        ("white-grunt/WhiteGrunt2.csv", "fish", (233, 232, 0, 0)),
        ("trout-perch/TroutperchLM1.csv", "fish", (207, 224, 0, 0)),
        ("rdbes/BiologicalVariable.csv", "fish", (0, 0, 540, 0)),
        ("pacific-hake/Kimura.csv", "fish", (13, 11, 0, 0)),
        ("gag-sedar71/gag_sedar71_at_age.csv", "table", (0, 0, 0, 0)),
        ("gag-sedar71/gag_sedar71_per_recruit.csv", "table", (0, 0, 0, 0)),
        ("perch/gam_predicted_temps.csv", "table", (0, 0, 0, 0)),
    ],
)
def test_totals_with_no_false_alarm(public_data, file, kind, totals):
    dataset = read(public_data / file)
    summary = dataset.to_dict()
    assert summary["kind"] == kind
    assert tuple(summary[name] for name in ("females", "males", "unsexed", "transitional")) == totals
    # Lumpfish has an empty year, and the Pacific hake are mean lengths.
    assert len(dataset.warnings) == file.startswith(("lumpfish", "pacific-hake"))


def test_lumpfish_1984_is_left_out(public_data):
    dataset = read(public_data / "lumpfish/survey.csv")
    assert [(left.rows, left.first_rows) for left in dataset.left_out] == [(1, (7,))]
    assert dataset.table.groupby("year")["month"].first()[[1979, 1982, 1993]].tolist() == [2, 5, 3.5]


def test_hake(public_data):
    fish, catch = read(public_data / HAKE), read(public_data / HAKE, sheet="HL")
    assert (fish.table["length"].min(), fish.table["length"].max(), fish.length_unit) == (60, 1010, "mm")
    assert (fish.raised, catch.raised) == (False, True)
    assert set(catch.table["sex"]) == {"unsexed"}
    raised = numbers(catch, "HLNoAtLngt") * numbers(catch, "SubFactor")
    assert catch.table["count"].sum() == pytest.approx(raised.sum())


def test_lingcod(public_data):
    dataset = read(public_data / LINGCOD)
    assert (dataset.table["length"].isna().sum(), dataset.table["age"].count()) == (72, 9_231)
    assert (dataset.length_unit, dataset.weight_unit) == ("cm", "kg")


def test_lingcod_with_some_years_in_mm_is_noticed(public_data):
    frame = read(public_data / LINGCOD).table[["year", "sex", "length"]]
    frame["length"] *= (frame["year"] >= 2015) * 9 + 1
    assert "two units" in read(frame).warnings[0]


def test_black_sea_bass(public_data):
    dataset = read(public_data / BASS)
    assert (dataset.columns["length"], dataset.length_name, dataset.length_unit) == (
        "TL",
        "Total length",
        None,
    )
    assert (dataset.table["mature"] == (dataset.source["Mat"] != "Immature").to_numpy()).all()
    assert (dataset.table["sex"] == "immature").sum() == 28
    assert read(public_data / BASS, columns={"length": "sl"}).length_name == "Standard length"


def test_perch(public_data):
    dataset = read(public_data / PERCH)
    assert dataset.columns == {
        "sex": "Kön",
        "length": "Total längd mm",
        "weight": "Somatisk vikt",
        "age": "Ålder",
        "year": "Fiskeår",
        "date": "Fångstdatum",
        "gear": "Redskap kod",
        "species": "Art",
    }
    assert (dataset.table["date"].isna().sum(), dataset.table["weight"].count()) == (392, 1_493)
    temperatures = read(public_data / "perch/gam_predicted_temps.csv", where={"area": "FB"})
    assert temperatures.table["year"].max() == 2016


def test_yelloweye(public_data):
    dataset = read(public_data / YELLOWEYE)
    assert dataset.columns["maturity"] == "maturity"
    assert str(dataset.table["date"].iloc[0].date()) == "2003-09-02"


def test_pinfish_come_in_77_hauls(public_data):
    dataset = read(public_data / "pinfish/pinfish.csv", sex_codes={1: "M", 2: "F", 0: "U"})
    assert (dataset.table["haul"].nunique(), len(dataset.table), dataset.warnings) == (77, 670, ())


def test_the_baltic_survey_keeps_every_fish_or_counts_it(public_data):
    path = public_data / "baltic-survey/BITS_2009.zip"
    dataset = read(path)
    (invalid,) = dataset.left_out
    assert (invalid.reason, invalid.rows) == ("the haul is marked invalid", 50)
    totals = dataset.totals()
    assert (totals["females"], totals["males"], totals["unsexed"]) == (13_808, 11_493, 980)
    assert {doubt.key for doubt in dataset.doubts} == {"maturity_codes", "several_species"}
    cod = read(path, where={"species": 126436})
    assert set(cod.measured.table["species"]) == {"126436"}
    assert set(cod.table["haul"]) & set(cod.measured.table["haul"])


def test_fish_aged_by_length_class_stand_for_those_measured(public_data):
    dataset = read(public_data / "length-stratified/ep.data.csv")
    classes = (
        dataset.source.assign(group=dataset.table["length"].to_numpy() // 2).groupby("group")["Nh"].first()
    )
    assert dataset.measured.table["count"].sum() == pytest.approx(classes.astype(float).sum())
