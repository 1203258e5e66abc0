"""Comparisons between groups: what is held alike, how groups are formed, and whether they differ."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.stats.meta_analysis import combine_effects

from sexdyn_app import figures
from sexdyn_app.reports import methods
from sexdyn_core import (
    InputError,
    by_group,
    change_in_ratio,
    growth,
    mortality,
    read,
    recovery,
    status,
    stratification,
)
from sexdyn_core.data import subsets
from sexdyn_core.groups import testing
from simulators.fish import TrueStock, caught
from tests.support import assert_presentable

KNOWN = {"m": 0.2, "size_limit": 0, "sex_change": "none"}


def fished(column, rates, count=1500, seed=0):
    rng = np.random.default_rng(seed)
    parts = (
        caught(TrueStock(f=f, size_limit=0), count, rng).assign(**{column: level})
        for level, f in rates.items()
    )
    return pd.concat(parts, ignore_index=True)


def check(result, key):
    return next(own for own in result.checks if own.key == key)


def measured(values, errors, groups=None):
    ends = {
        end: np.multiply(values, np.exp(sign * 1.959964 * np.array(errors)))
        for end, sign in (("lower", -1), ("upper", 1))
    }
    groups = list("ABCDEFGH"[: len(values)]) if groups is None else list(map(str, groups))
    return pd.DataFrame({"group": groups, "name": "z", "label": "Z", "value": values, **ends})


def test_the_test_of_differences_is_statsmodels():
    values, errors = [0.3, 0.42, 0.35, 0.5], np.array([0.1, 0.05, 0.2, 0.08])
    ours = testing.table(measured(values, errors), ["z"]).iloc[0]
    theirs = combine_effects(np.log(values), errors**2, method_re="dl")
    assert (ours["p_differ"], ours["spread"] ** 2) == approx(
        (theirs.test_homogeneity().pvalue, theirs.tau2), rel=1e-5
    )


def test_years_that_only_scatter_seldom_show_a_trend():
    rng, errors = np.random.default_rng(0), np.linspace(0.03, 0.2, 10)
    samples = (0.4 * np.exp(rng.normal(0, np.hypot(errors, 0.15))) for _ in range(200))
    p = np.array(
        [testing.table(measured(own, errors, range(2000, 2010)), ["z"])["p_trend"][0] for own in samples]
    )
    assert 0.02 < np.mean(p < 0.05) < 0.1


def test_a_rising_z_is_a_trend_drawn_from_left_to_right():
    rates = {year: 0.3 * 1.1 ** (year - 2000) - 0.2 for year in range(2000, 2008)}
    result = by_group(mortality, mortality.Settings.build(KNOWN), fished("year", rates), "year")
    assert result.finding.startswith("By year, total mortality Z of females rises by")
    trend = result.tables["group_tests"].iloc[0]
    assert trend["trend_lower"] < 0.1 < trend["trend_upper"]
    assert (result.verdict, check(result, "groups_agree").passed) == ("caution", False)
    by_year, curves = figures.of(result)[:2]
    assert np.round(by_year["data"][0]["x"]).tolist() == list(rates)
    assert {trace["name"] for trace in curves["data"]} == set(map(str, rates))
    assert_presentable(result)


def test_groups_that_are_alike_leave_the_pooled_answer_supported():
    result = by_group(
        mortality, mortality.Settings.build(KNOWN), fished("area", {"N": 0.2, "S": 0.2}), "area"
    )
    assert (result.verdict, result.finding.count("does not clearly differ")) == ("supported", 2)


def test_lingcods_years_share_one_first_age_and_one_m(public_data):
    fish = read(public_data / "lingcod/bio_nwfsc_combo.csv", where={"Year": ["2003..2008"]})
    result = by_group(mortality, None, fish, "Year")
    held = dict(result.tables["held_in_groups"].to_numpy())
    alone = mortality.run(
        mortality.Settings(first_age=int(held["first_age"])),
        read(public_data / "lingcod/bio_nwfsc_combo.csv", where={"Year": ["2003"]}),
    )
    rows = result.tables["by_group"].set_index(["name", "group"])
    assert rows["value"]["female.z", "2003"] == approx(alone.estimates["female.z"].value)
    assert rows["value"]["m"].nunique() == 1
    assert set(rows["verdict"]) == {"caution"}
    assert f"first age = {held['first_age']};" in methods.paragraph(result)


def test_a_choice_that_cannot_be_held_is_named():
    rng = np.random.default_rng(0)
    fish = pd.concat(
        caught(TrueStock(k=k), 3000, rng).assign(area=area) for area, k in (("fast", 0.4), ("slow", 0.12))
    )
    result = by_group(
        mortality, mortality.Settings.build(KNOWN | {"size_limit": 45, "first_age": 2}), fish, "area"
    )
    assert "first age is" in check(result, "groups_alike").advice
    assert "Not every choice" in methods.paragraph(result)


def test_a_shared_doubt_about_m_hides_no_difference_and_every_group_tries_one_rule():
    settings = recovery.Settings.build(KNOWN | {"m_cv": 0.5})
    result = by_group(recovery, settings, fished("area", {"N": 0.2, "S": 0.5}), "area")
    assert result.tables["group_tests"]["p_differ"].max() < 0.01
    assert result.tables["held_in_groups"]["setting"].str.startswith("proposed.").any()


def test_a_groups_loose_linf_is_withheld(public_data):
    where = {"Year": ["2010..2011"], "Latitude_dd": ["42.."]}
    table = by_group(
        growth, None, read(public_data / "lingcod/bio_nwfsc_combo.csv", where=where), "Year"
    ).tables["by_group"]
    first, second = table.query("name == 'male.linf'").to_dict("records")
    assert (np.isnan(first["value"]), 60 < second["value"] < 80) == (True, True)
    assert "asymptote is poorly determined" in first["reason"]


@pytest.fixture(scope="module")
def deep():
    fish = fished("area", {"S": 0.2, "N": 0.2}, 300)
    return fish.assign(depth=np.resize([*np.arange(0.5, 100), np.nan], len(fish)))


@pytest.mark.parametrize("written", [{}, {"sep": ";", "decimal": ","}])
def test_bands_hold_every_fish_once_and_keep_their_order(deep, written):
    data = read(deep.to_csv(index=False, **written).encode())
    bands = subsets.levels(data, "depth:9.5,50", 30)
    assert list(bands) == ["under 9.5", "9.5 to under 50", "50 or more", "(empty)"]
    assert [len(part.table) for part in bands.values()] == [
        (deep["depth"] < 9.5).sum(),
        deep["depth"].between(9.5, 50, "left").sum(),
        (deep["depth"] >= 50).sum(),
        deep["depth"].isna().sum(),
    ]
    assert [len(part.table) for part in subsets.levels(data, "depth:3 bands", 30).values()][:3] == approx(
        [198] * 3, abs=7
    )
    assert subsets.in_bands(data, 30) == ["depth:3 bands"]


def test_a_second_column_is_crossed(deep):
    result = by_group(mortality, None, deep.dropna(), ["area", "depth:50"])
    assert list(result.tables["by_group"]["group"].unique()) == [
        "N, under 50",
        "N, 50 or more",
        "S, under 50",
        "S, 50 or more",
    ]
    assert result.finding.startswith("By area and depth,")


@pytest.mark.parametrize(
    ("by", "words"),
    [
        ("depth", "as in “depth:3 bands”"),
        ("area:2 bands", "cannot be cut"),
        ("depth:1 band", "Give the bands"),
        ("depth:5,,", "Give the bands"),
        ("area × gear", "no column “gear”"),
    ],
)
def test_what_cannot_be_compared_is_refused(deep, by, words):
    with pytest.raises(InputError, match=words):
        by_group(mortality, None, deep, by)


def test_a_status_holds_the_whole_life_history_so_that_only_the_lengths_differ():
    fish = fished("area", {"N": 0.1, "S": 0.4})
    result = by_group(status, status.Settings.build(KNOWN), fish, "area")
    held = dict(result.tables["held_in_groups"].to_numpy())
    south = status.run(status.Settings.build(KNOWN | held), fish.query("area == 'S'"))
    assert {"female.linf", "female.m_over_k"} <= set(held)
    row = result.tables["by_group"].query("group == 'S' and name == 'spr_female'")
    assert row["value"].item() == approx(south.estimates["spr_female"].value)


def test_every_group_is_corrected_for_stratified_ageing_if_the_whole_file_is(public_data):
    where = {"Year": ["2010..2013"], "Latitude_dd": ["42.."]}
    parts = subsets.levels(
        read(public_data / "lingcod/bio_nwfsc_combo.csv", where=where), "Year", 30
    ).values()
    assert not all(map(stratification.is_stratified, parts))
    assert all(stratification.to_correct_by(part, "auto") for part in parts)


def test_changes_over_different_years_are_not_compared():
    counts = pd.DataFrame({"year": range(2000, 2020), "females": 200 + np.arange(20) % 3 * 9, "males": 200})
    result = by_group(change_in_ratio, None, counts, "year:2010")
    assert (len(result.tables["group_tests"]), check(result, "groups_alike").passed) == (0, False)


def test_a_group_with_no_ages_has_no_growth():
    fish = fished("area", {"N": 0.2, "S": 0.2}, 300).drop(columns="maturity")
    table = by_group(growth, None, fish.assign(age=fish["age"].where(fish["area"] == "N")), "area").tables[
        "by_group"
    ]
    assert list(table.query("group == 'S'")["verdict"]) == ["unsupported"]
