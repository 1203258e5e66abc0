"""Short forms of the studies of rates, open classes and fish that may change sex."""

import numpy as np
import pandas as pd
import pytest

from sexdyn_core import at_length_fit, change_in_ratio, read
from sexdyn_core.at_length_fit.examples import example
from sexdyn_core.sex_change import evidence
from simulators import coarse_tables
from tests.support import CASES, command_json, failed


@pytest.mark.parametrize("header", ["raised", "cpue"])
def test_the_interval_from_the_scatter_covers(header):
    found = [coarse_tables.rates_at_age(1000, 0.3, header, seed) for seed in range(40)]
    assert np.mean(found, axis=0)[1] >= 0.85


def test_the_size_ratio_covers_with_open_classes():
    assert sum(coarse_tables.with_open_classes(seed)[1] for seed in range(6)) >= 5


def test_every_fish_of_an_open_class_is_fitted():
    result = at_length_fit.run(at_length_fit.Settings(sex_change="none"), CASES / "length-plus-group.csv")
    assert result.tables["bins"][["females", "males"]].sum().tolist() == [386, 112]
    assert result.tables["bins"]["fitted"].iloc[-1] == pytest.approx(13 / 79, abs=0.08)
    assert not any(key.startswith("file.") for key in failed(result))


def test_the_fit_of_chosen_settings_sums_into_open_classes():
    fish = example().source.astype(float)
    length = fish["length_cm"]
    lumped = length.astype(int).astype(str).mask(length < 30, "<30").mask(length >= 50, "50+")
    counts = fish.assign(length_cm=lumped).groupby("length_cm", as_index=False, sort=False).sum()
    settings = at_length_fit.Settings.build({"length_marks": "centre"}, "hake-5")
    whole, summed = (
        at_length_fit.analysis.compare(settings, read(table)).tables["bins"] for table in (fish, counts)
    )
    top = whole[whole["length"] >= 50]
    expected = np.average(top["fitted"], weights=top["females"] + top["males"])
    assert summed["fitted"].iloc[-1] == pytest.approx(expected, abs=0.01)


def test_most_sex_changers_are_asked_about():
    assert sum(coarse_tables.is_asked(True, 400, seed) for seed in range(40)) >= 37


@pytest.mark.parametrize("analysis", [at_length_fit, change_in_ratio])
@pytest.mark.parametrize(
    ("told", "is_doubted", "is_refused"),
    [(None, True, False), ("none", False, False), ("female-first", True, True)],
)
def test_primary_males_wait_for_the_users_word(analysis, told, is_doubted, is_refused):
    fish = pd.read_csv(CASES / "primary-males.csv").assign(year=2000 + np.arange(400) % 16)
    result = analysis.run(analysis.Settings(sex_change=told), fish)
    assert ("separate_sexes" in failed(result), result.verdict == "unsupported") == (is_doubted, is_refused)
    assert ("change sex" in result.finding) == is_doubted


def test_transitional_fish_overrule_the_user():
    fish = pd.read_csv(CASES / "primary-males.csv")
    fish.loc[:5, "sex"] = "T"
    assert at_length_fit.run(at_length_fit.Settings(sex_change="none"), fish).verdict == "unsupported"


def test_a_few_ages_do_not_silence_the_lengths():
    fish = pd.read_csv(CASES / "primary-males.csv")
    assert evidence(read(fish.assign(age=pd.Series([3, 4, 5, 3, 4, 5])))).strength == "suspected"


@pytest.mark.parametrize("file", ["lingcod/bio_nwfsc_combo.csv", "greenland-halibut/survey_ghl.csv"])
def test_sexes_that_start_equal_are_not_asked_about(public_data, file):
    assert evidence(read(public_data / file, columns={"age": ""})).strength == "none"


def test_the_stock_carries_the_answer():
    found = command_json("stock", CASES / "primary-males.csv", "--set", "sex_change=female-first")
    assert "these fish change sex" in found["not_run"]["at-length-fit"]
    assert found["results"]["growth"]["estimates"]["length_at_sex_change"]["value"] == pytest.approx(
        39, abs=1
    )
