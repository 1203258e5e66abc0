"""The catch curve, M and F. The long study is `benchmarks.advice`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from sexdyn_core import InputError, mortality, read
from sexdyn_core.mortality import catch_curve, composition
from simulators import advice as study
from simulators.fish import Sampling, TrueStock, surveyed
from tests.support import assert_presentable, covers, failed, slider_values, values

MIRANDA_BETTOLI = [162, 110, 55, 41, 20, 14, 7, 5]
STOCK = TrueStock(size_ratio=0.8, f=0.25)


def run(data=None, **changes):
    return mortality.run(mortality.Settings.build(changes), data)


def counts(numbers, first=0):
    return pd.DataFrame({"age": first + np.arange(len(numbers)), "count": numbers})


def sample(seed=0, stock=STOCK, **sampling):
    return surveyed(stock, Sampling(**sampling), np.random.default_rng(seed))


def test_miranda_and_bettoli_2007():
    result = run(counts(MIRANDA_BETTOLI, 2), first_age=2)
    assert values(result, "z") == approx([0.5442], abs=5e-5)
    assert result.tables["catch_curves"]["survival"][0] == approx(0.580, abs=5e-4)
    curve = catch_curve.fit(composition.of(read(counts(MIRANDA_BETTOLI)), "", False), 0, "chapman-robson")
    assert curve.error == approx(0.0271, abs=5e-5)
    assert_presentable(result)


def test_the_regression_is_scipys():
    z = run(counts(MIRANDA_BETTOLI), first_age=0, method="regression").estimates["z"]
    theirs = stats.linregress(np.arange(8), np.log(MIRANDA_BETTOLI))
    assert (z.value, -theirs.slope) == approx((0.51122, 0.51122), abs=5e-6)
    assert z.upper - z.lower >= 2 * stats.t.ppf(0.975, 6) * theirs.stderr


def test_lingcod_from_age_four(public_data):
    result = run(public_data / "lingcod/bio_nwfsc_combo.csv", first_age=4, sampling="random")
    assert values(result, "female.z", "male.z", "z_ratio") == approx(
        [0.4778, 0.6498, 0.4778 / 0.6498], abs=1e-4
    )
    assert (result.verdict, "m_known" in failed(result)) == ("caution", True)


def test_fish_that_change_sex_are_pooled(public_data):
    result = run(public_data / "black-sea-bass/BSB.csv")
    assert set(result.estimates) == {"z", "m", "f"}
    assert "pooled since they change sex" in result.finding
    assert run(public_data / "black-sea-bass/BSB.csv", sex_change="none").verdict == "unsupported"


def test_the_first_age_is_one_past_the_most_common():
    result = run(counts([20, 90, *MIRANDA_BETTOLI]))
    assert result.tables["catch_curves"]["first_age"].tolist() == [3]
    assert values(result, "z") == values(run(counts(MIRANDA_BETTOLI[1:]), first_age=0), "z")


def test_the_rules_for_m_side_by_side():
    fish = sample(measured=5000).assign(length_mm=lambda fish: 10 * fish.pop("length_cm"))
    table = run(fish, max_age=30).tables["natural_mortality"].query("sex == 'female'")
    expected = [5.4 / 30, 4.899 * 30**-0.916, 4.118 * 0.2**0.73 * 100**-0.33, 1.5 * 0.2]
    assert table["m"].tolist() == approx([*expected, 5.4 / 30], rel=0.04)
    assert table["upper"].iloc[0] == approx(0.18 * np.exp(1.96 * 0.31), rel=1e-4)


def test_each_sex_takes_its_own_m():
    result = run(sample(measured=3000), m=0.2, size_limit=45, **{"male.m": 0.3})
    z, m, f = (
        np.array(values(result, *(f"{sex}{name}" for sex in ("", "female.", "male.")))) for name in "zmf"
    )
    assert f == approx(z - m)
    assert m[1] == 0.2 < m[0] < m[2] == 0.3


def test_ages_under_the_size_limit_do_not_lower_f():
    fish = sample(stock=replace(STOCK, f=0.4, size_limit=55), measured=10_000)
    without, with_limit = run(fish, m=0.2), run(fish, m=0.2, size_limit=55)
    assert values(without, "f")[0] < 0.25
    assert "may be too low" in without.finding
    assert "steady" in failed(without)
    assert covers(with_limit.estimates["f"], 0.4)
    assert with_limit.verdict == "supported"


@pytest.mark.parametrize("are_landings", [False, True])
def test_f_is_solved_for_where_few_ages_are_over_the_limit(are_landings):
    fish = sample(stock=replace(STOCK, f=0.6, size_limit=72), measured=40_000 if are_landings else 6000)
    result = run(
        fish.query("length_cm >= 72") if are_landings else fish, m=0.2, size_limit=72, sex_change="none"
    )
    assert "fully_vulnerable" in failed(result)
    assert covers(result.estimates["f"], 0.6)
    assert_presentable(result)


def test_a_key_undoes_stratified_ageing():
    fish = sample(measured=20_000, quota=10)
    keyed, as_they_are = (run(fish, m=0.2, size_limit=45, sampling=how) for how in ("auto", "random"))
    assert all(covers(keyed.estimates[name], 0.45) for name in ("z", "female.z", "male.z"))
    assert keyed.tables["by_age"].query("sex == 'all'")["fish"].sum() == approx(20_000, abs=5)
    assert not covers(as_they_are.estimates["z"], 0.45)
    assert "aged_at_random" in failed(as_they_are)


def test_the_key_matches_one_made_by_hand():
    fish = sample(measured=4000, quota=4).assign(length_cm=lambda fish: fish["length_cm"] // 1)
    key = pd.crosstab(fish["length_cm"], fish["age"], normalize="index")
    expected = fish["length_cm"].value_counts().sort_index() @ key
    found = run(fish).tables["by_age"].query("sex == 'all'").set_index("age")["fish"]
    assert found[expected.index].to_numpy() == approx(expected.to_numpy())


def test_the_keys_error_is_that_of_repeated_surveys():
    curves = [
        catch_curve.fit(
            composition.of(read(sample(seed, measured=8000, quota=6)), "", True), 5, "chapman-robson"
        )
        for seed in range(60)
    ]
    assert np.mean([curve.error for curve in curves]) == approx(
        np.std([curve.z for curve in curves]), rel=0.25
    )


def test_z_covers_or_warns_when_recruitment_varies():
    found = np.concatenate(
        [study.z_by_sex(STOCK, Sampling(3000, recruitment=0.5), seed) for seed in range(12)]
    )
    assert np.maximum(found[:, 1], found[:, 2]).mean() >= 0.85


def test_a_plus_group_is_not_taken_for_an_age():
    fish = sample(measured=20_000, stock=replace(STOCK, size_limit=0))[["age"]]
    written = pd.DataFrame({"age": [f"{age:g}" if age < 6 else "6+" for age in fish["age"]]})
    assert covers(run(written).estimates["z"], 0.45)


def test_a_dome_fails_a_check():
    age = np.arange(12)
    missed = np.random.default_rng(0).poisson(2000 * np.exp(-0.3 * age - 0.03 * age**2))
    assert {"straight", "steady"} <= failed(run(counts(missed), m=0.2))


@pytest.mark.parametrize(
    ("numbers", "key"),
    [([50, 30, 4], "enough_ages"), ([3, 2, 2, 1], "enough_ages"), ([20, 30, 40, 50], "numbers_fall")],
)
def test_too_little_gives_words_and_no_number(numbers, key):
    result = run(counts(numbers), first_age=int(key == "enough_ages"))
    assert (result.verdict, key in failed(result), values(result, "z", "f")) == (
        "unsupported",
        True,
        [None, None],
    )
    assert_presentable(result)


@pytest.mark.parametrize(
    ("changes", "words"), [({"m": 0.9}, "Z is not above M"), ({"m": 0.2, "size_limit": 450}, "above L∞")]
)
def test_no_f_is_said_in_words(changes, words):
    result = run(sample(measured=2000), **changes)
    assert values(result, "f", "female.f", "male.f") == [None] * 3
    assert words in result.finding
    assert_presentable(result)


def test_f_is_doubted_where_the_sexes_differ_or_the_limit_is_unknown():
    females, males = (sample(stock=replace(STOCK, f=f), measured=4000) for f in (0.45, 0.1))
    fish = pd.concat([females.query("sex == 'F'"), males.query("sex == 'M'")])
    assert "one_f" in failed(run(fish, m=0.2, size_limit=45, sex_change="none"))
    assert all("limit_known" in failed(run(females, m=0.2, size_limit=limit)) for limit in (None, 4.5))


@pytest.mark.parametrize("where", [{"length_cm": ["..75"]}, {"age": ["1..7"]}])
def test_a_filter_that_cuts_off_the_old_fish_is_doubted(where):
    assert "file.not_cut_off" in failed(run(read(sample(measured=3000), where=where), m=0.2, size_limit=45))


def test_a_key_is_found_where_only_the_aged_fish_were_sexed():
    fish = sample(measured=20_000, quota=10)
    result = run(fish.assign(sex=fish["sex"].where(fish["age"].notna(), "U")), m=0.2, size_limit=45)
    assert covers(result.estimates["f"], 0.25)


def test_one_sex_takes_its_own_m():
    assert values(run(sample().query("sex == 'F'"), female={"m": 0.25}), "m") == [0.25]


def test_refusals_name_the_cause():
    with pytest.raises(InputError, match="holds no ages"):
        run(sample().drop(columns="age"))
    with pytest.raises(InputError, match="needs lengths"):
        run(counts(MIRANDA_BETTOLI), size_limit=40)


def test_an_age_of_120_for_unknown_is_named_and_left_out():
    fish = sample(measured=2000)
    odd = pd.concat([fish, fish.head(1).assign(age=120)], ignore_index=True)
    assert values(run(odd), "z", "m") == values(run(fish), "z", "m")
    assert any("120 in row 2002" in warning for warning in run(odd).warnings)


@given(
    st.lists(st.integers(0, 500), min_size=1, max_size=15).filter(any),
    st.sampled_from(["chapman-robson", "regression"]),
)
def test_any_counts_give_a_presentable_result(numbers, method):
    result = run(counts(numbers), method=method)
    z = result.estimates["z"]
    assert (z.value is None) == (result.verdict == "unsupported")
    assert z.value is None or 0 <= z.lower < z.value < (z.upper or np.inf)
    assert_presentable(result)


@given(slider_values(mortality.Settings, leave_out=("sex_change", "sampling")))
def test_any_slider_position_is_presentable(changes):
    assert_presentable(run(**changes))
