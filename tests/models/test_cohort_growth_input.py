"""Lining up the two tables, and all that is refused before a fit."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sexdyn_app import tables
from sexdyn_core import InputError, read
from sexdyn_core.cohort_growth import Settings
from sexdyn_core.cohort_growth.analysis import look, prepare
from sexdyn_core.cohort_growth.design import met
from tests.support import assert_presentable, command

RNG = np.random.default_rng(0)
FISH = pd.DataFrame(
    [
        (f"{year}-10-01", age, round(300 * -np.expm1(-0.4 * (age + 0.8)) * RNG.normal(1, 0.1)))
        for year in range(2003, 2012)
        for age in range(4)
        for _ in range(3)
    ],
    columns=["date", "age", "length_mm"],
)
YEARLY = pd.DataFrame(
    {"year": range(2000, 2012), "temp": RNG.normal(20, 1, 12), "level": RNG.normal(3, 1, 12)}
)
MONTHLY = pd.DataFrame(
    {"date": pd.date_range("2000-01-15", periods=144, freq=pd.DateOffset(months=1))}
).assign(temp=lambda table: 8 * np.sin(table["date"].dt.month / 2) + np.repeat(YEARLY["temp"].to_numpy(), 12))


def prepared(fish=FISH, covariates=YEARLY, **chosen):
    data = tuple(None if table is None else read(table) for table in (fish, covariates))
    return prepare(Settings(**{"birthday": "04-01"} | chosen), data)


def test_the_example_is_labelled_and_its_preview_needs_no_jax():
    code = (
        "import sys; from sexdyn_app.figures.cohort_growth import figures;"
        "from sexdyn_core.cohort_growth.analysis import Settings, look;"
        "r = look(Settings(), None); figures(r); print(r.finding, r.tables['data']['name'][0], 'jax' in sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "6,195 fish" in printed
    assert printed.endswith("simulated from the published estimates False\n")


@pytest.mark.parametrize(
    ("change", "setting", "words"),
    [
        (
            {"covariates": YEARLY.assign(year=YEARLY["year"] - 30)},
            "covariates",
            "do not overlap.*1970 to 1981",
        ),
        ({"covariates": MONTHLY[MONTHLY["date"].dt.month.between(6, 9)]}, "covariates", "one value a year"),
        ({"covariates": YEARLY.assign(level=2), "use": "temp,level"}, "use", "“level” is constant.*Untick"),
        ({"covariates": YEARLY[["year"]].assign(level=2)}, "use", "“level” is constant"),
        ({"covariates": YEARLY.assign(f=32 + 1.8 * YEARLY["temp"])}, "use", "“temp” and “f” are collinear"),
        (
            {"covariates": YEARLY.assign(s=YEARLY["temp"] + YEARLY["level"])},
            "use",
            "“level” and “s” are coll",
        ),
        (
            {"covariates": pd.concat([MONTHLY, MONTHLY.iloc[[5]]])},
            "covariates",
            "2000-06-15 more than once.*Keep",
        ),
        (
            {"covariates": pd.concat([YEARLY.assign(lake=name) for name in "AB"])},
            "covariates",
            "Filter by “lake”",
        ),
        ({"covariates": YEARLY.drop(columns="year")}, "covariates", "no date, year or cohort"),
        ({"covariates": YEARLY[["year"]].assign(note="dry")}, "covariates", "no column of numbers"),
        (
            {"covariates": MONTHLY.assign(date=MONTHLY["date"].dt.strftime("01/%m/%Y"))},
            "covariates",
            "date order",
        ),
        ({"covariates": None, "use": "temp"}, "covariates", "no table"),
        ({"use": "tmep"}, "use", "“tmep”. Choose “temp” or “level”"),
        ({"fish": FISH.head(12).query("age < 3")}, "data", "Too few cohorts.*Add years"),
        ({"fish": FISH.query("age == 1")}, "data", "Too few ages"),
        ({"fish": FISH.drop(columns="date")}, "data", "no dates or years"),
        (
            {"fish": FISH.drop(columns="date").assign(year=FISH["date"].str[:4])},
            "sampling_day",
            "no dates.*Give",
        ),
        ({"fish": None}, "data", "add the aged fish"),
        ({"birthday": "11-01"}, "birthday", "27 fish of age 0.*before the birthday, 1 November.*row 2"),
        ({"birthday": "31-12"}, "birthday", "a month and a day"),
        ({"reference_gear": "seine"}, "reference_gear", "No fish.*seine"),
    ],
)
def test_bad_input_is_named_with_its_fix(change, setting, words):
    with pytest.raises(InputError, match=words) as refusal:
        prepared(**change)
    assert refusal.value.setting == setting


def test_a_users_fish_do_not_inherit_the_examples_birthday():
    result = look(Settings(), read(FISH))
    assert result.settings.birthday == "01-01"
    assert "birthday" in set(result.tables["suggestions"]["setting"])
    assert "No birthday was given" in result.warnings[0]


def test_the_age_readers_rule_decides_the_cohort():
    fish = FISH.assign(cohort=FISH["date"].str[:4].astype(int) - FISH["age"])
    result, model, _ = prepared(fish, None, birthday="11-01", ages_advance="birthday")
    groups = model.design.groups
    assert "For 108 fish the cohort column disagrees" in result.warnings[0]
    assert groups["cohort"].max() == 2010
    assert groups["age"].min() == pytest.approx(11 / 12, abs=0.001)


def test_every_fish_is_used_or_counted_and_gaps_are_reported():
    fish = FISH.assign(
        year=FISH["date"].str[:4],
        date=FISH["date"].mask(FISH.index < 12),
        age=FISH["age"].mask(FISH.index == 20),
    )
    result, model, _ = prepared(fish, YEARLY[~YEARLY["year"].isin([2005, 2011])], use="temp")
    assert list(result.tables["left_out"]["fish"]) == [1, 12]
    assert model.fish.sum() == len(FISH) - 13
    assert result.settings.sampling_day == "10-01"
    assert "“temp” were filled from the neighbouring values: 2005" in " ".join(result.warnings)
    filled = result.tables["covariate_values"].query("filled")["value"]
    assert list(filled) == pytest.approx([YEARLY["temp"][[4, 6]].mean()])


def test_a_column_with_exponents_is_a_covariate():
    table = prepared(covariates=YEARLY.assign(temp=YEARLY["temp"].map("{:.6E}".format)))[0].tables[
        "covariates"
    ]
    assert list(table["mean"]) == pytest.approx([YEARLY["temp"].mean(), YEARLY["level"].mean()])


def test_a_long_gap_is_not_filled():
    result = prepared(covariates=MONTHLY.drop(range(110, 115)))[0]
    assert "too long to fill from Mar 2009" in result.warnings[0]
    assert result.tables["by_sampling_year"].query("left_out > 0")["year"].tolist() == [2009, 2010, 2011]


def test_each_kind_of_covariate_takes_the_value_that_it_should():
    z = ((YEARLY["temp"] - YEARLY["temp"].mean()) / YEARLY["temp"].std()).set_axis(YEARLY["year"])
    by_cohort = YEARLY[["year", "temp"]].rename(columns={"year": "cohort"})
    span = pd.DataFrame({"cohort": [2004], "start": [2005.75], "end": [2006.75]})
    for covariates, chosen, wanted in (
        (YEARLY, {}, 0.25 * z[2005] + 0.75 * z[2006]),
        (MONTHLY, {}, 0.25 * z[2005] + 0.75 * z[2006]),
        (YEARLY, {"survey_index": "temp"}, z[2006]),
        (YEARLY, {"cohort_values": "temp"}, z[2004]),
        (by_cohort, {}, z[2004]),
        (by_cohort.merge(YEARLY[["year", "level"]], how="cross"), {}, z[2004]),
        (pd.concat([by_cohort, YEARLY[["year", "level"]]]), {}, z[2004]),
    ):
        terms = prepared(covariates=covariates, use="temp", **chosen)[1].design.terms
        assert met(terms, span).item() == pytest.approx(wanted)
    spring = span.assign(start=2006.2, end=2006.4)
    assert met(prepared(covariates=MONTHLY)[1].design.terms, spring).item() == pytest.approx(z[2006])
    assert (
        met(prepared(covariates=MONTHLY, remove_seasons=False)[1].design.terms, spring).item() > z[2006] + 3
    )


def test_names_keep_their_commas_dots_and_case_through_a_link():
    name = "Temp, max. <b>(°C)"
    result = prepared(covariates=YEARLY.rename(columns={"temp": name}), use=[name])[0]
    assert Settings.build({"use": tables.setting_text(result.settings.use)}).use == (name,)
    assert result.tables["covariates"]["unit"].item() == "°C"
    assert prepared(use="")[1].design.terms == []


@settings(max_examples=25)
@given(
    seed=st.integers(0, 99),
    kept=st.tuples(st.floats(0.05, 1), st.floats(0.5, 1)),
    monthly=st.booleans(),
    chosen=st.fixed_dictionaries(
        {},
        optional={
            "birthday": st.sampled_from([None, "02-29", "10-01", "12-31"]),
            "ages_advance": st.just("birthday"),
            **dict.fromkeys(
                ("use", "squared", "survey_index", "cohort_values"), st.sampled_from(["", "temp"])
            ),
        },
    ),
)
def test_any_part_of_the_tables_is_previewed_or_refused_in_words(seed, kept, monthly, chosen):
    fish = FISH.assign(weight=FISH["length_mm"] ** 3 / 1e5 + FISH.index % 3).sample(
        frac=kept[0], random_state=seed
    )
    covariates = (MONTHLY if monthly else YEARLY).sample(frac=kept[1], random_state=seed)
    try:
        result, model, _ = prepared(fish, covariates, **chosen)
    except InputError as error:
        refused = error.setting
    else:
        assert model.fish.sum() + result.tables["left_out"]["fish"].sum() == len(fish)
        assert np.isfinite(model.potential(model.start()))
        return assert_presentable(result)
    assert refused in ("data", "covariates", "use", "birthday")


def test_the_command_gives_a_filter_to_the_file_that_has_the_header(tmp_path):
    files = tmp_path / "fish.csv", tmp_path / "lakes.csv"
    FISH.to_csv(files[0], index=False)
    pd.concat([YEARLY.assign(lake="A"), YEARLY.assign(lake="B", year=YEARLY["year"] - 40)]).to_csv(
        files[1], index=False
    )
    refused = command("cohort-growth", *files, "--where", "lake=B", check=False)
    assert refused.returncode == 2
    assert "1960 to 1971" in refused.stderr
