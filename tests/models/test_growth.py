import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from sexdyn_core import InputError, growth, read
from sexdyn_core.growth import maximum, sample
from sexdyn_core.growth.examples import TRUTH, simulate
from sexdyn_core.growth.likelihood import Likelihood, Sums
from simulators import fish as simulated_fish
from simulators import loose_asymptote
from tests.support import assert_presentable, covers, failed, values

SMALL = simulate(3000, gonads=0.5)
NAMES = ("h", "t1", "g", "g_second", "age_at_maturity", "age_at_sex_change", "cv")


def run(data=None, **changes):
    return growth.run(growth.Settings(**changes), read(data) if isinstance(data, pd.DataFrame) else data)


def run_bass(bass, **changes):
    return run(bass, sampling="random", **changes)


def said(result):
    return " ".join(result.warnings)


@pytest.fixture(scope="module")
def bass(public_data):
    return read(public_data / "black-sea-bass/BSB.csv")


@pytest.mark.parametrize(
    ("model", "lengths"),
    [
        ("von-bertalanffy", [301.9, 473.9, 691.3, 1015.3, 1146.5, 1194.3]),
        ("biphasic", [289.7, 498.7, 691.5, 1029.1, 1217.9, 1318.6]),
        ("triphasic", [291.2, 492.5, 690.7, 1041.1, 1169.0, 1229.4]),
    ],
)
def test_published_gag_curves(model, lengths):
    result = growth.run(growth.Settings.build(preset=f"gag-{model}"))
    assert list(result.tables["by_age"].set_index("age")["length"][[1, 2.5, 5, 12, 20, 30]]) == approx(
        lengths, abs=0.05
    )
    assert_presentable(result)


@pytest.mark.parametrize(
    ("file", "female", "male", "digits"),
    [
        ("pacific-hake/Kimura.csv", [61.23, 0.2963, -0.0573], [55.98, 0.3856, 0.1713], [2, 4, 4]),
        ("lingcod/bio_nwfsc_combo.csv", [103.248, 0.18687, -0.967], [80.715, 0.25170, -0.991], [3, 5, 3]),
    ],
)
def test_least_squares_by_sex(public_data, file, female, male, digits):
    result = run(read(public_data / file), error="constant", sampling="random")
    for sex, expected in (("female", female), ("male", male)):
        found = values(result, f"{sex}.linf", f"{sex}.k", f"{sex}.t0")
        assert list(map(round, found, digits)) == expected
    assert result.tables["sex_differences"].set_index("parameter")["differs"]["linf"]
    assert_presentable(result)


def test_errors_agree_with_scipys_curve_fit():
    def curve(age, linf, k, t0):
        return linf * (1 - np.exp(-k * (age - t0)))

    best, covariance = optimize.curve_fit(curve, SMALL["age"], SMALL["length_mm"], [1200, 0.1, 0])
    t0 = run(SMALL[["age", "length_mm"]], error="constant").estimates["t0"]
    assert [t0.value, (t0.upper - t0.value) / 1.96] == approx([best[2], covariance[2, 2] ** 0.5], rel=5e-3)


def test_yelloweye_length_at_maturity_with_and_without_ages(public_data):
    for columns in ({}, {"age": ""}):
        result = run(read(public_data / "yelloweye/YERockfish.csv", columns=columns))
        assert values(result, "length_at_maturity") == approx([38.767], abs=5e-4)
        assert_presentable(result)


def test_black_sea_bass_joint_fit(bass):
    result = run_bass(bass)
    deviance = result.tables["ranking"].set_index("model")["deviance"]
    assert list((deviance - deviance["triphasic"])[["von-bertalanffy", "biphasic"]]) == approx(
        [54.9, 15.7], abs=0.05
    )
    found = values(result, "h", "g", "g_second", "age_at_maturity", "age_at_sex_change", "cv")
    assert list(map(round, found, [1, 3, 3, 2, 2, 3])) == [48.8, 0.122, 0.167, 0.70, 4.28, 0.140]
    assert "asymptote is poorly determined" in said(result)
    assert "misses its own data" in said(result)
    assert "L∞ of 828 is far beyond" in said(run_bass(bass, model="von-bertalanffy"))


@pytest.mark.parametrize(("transitional", "age"), [("first", 4.28), ("exclude", 3.95), ("second", 3.63)])
def test_transitional_bass_move_the_age_at_sex_change(bass, transitional, age):
    found = values(run_bass(bass, model="von-bertalanffy", transitional=transitional), "age_at_sex_change")
    assert found == approx([age], abs=0.005)


def test_the_example_recovers_its_truth_and_ranks_triphasic_first():
    result = run()
    assert list(result.tables["ranking"]["model"]) == [
        "triphasic",
        "biphasic",
        "von-bertalanffy",
        "gompertz",
        "logistic",
    ]
    assert values(result, *NAMES) == approx([TRUTH[name] for name in NAMES], rel=0.04)
    assert result.tables["checks"]["passed"].all()
    assert "Simulated" in result.tables["data"]["name"][0]


def test_intervals_cover_the_truth_across_samples():
    fits = [run(simulate(6000, seed, gonads=0.3), model="triphasic") for seed in range(12)]
    assert np.mean([covers(fit.estimates[name], TRUTH[name]) for fit in fits for name in NAMES]) >= 0.88


def test_male_first_mirrors_female_first_and_mm_agrees_with_cm():
    first = values(run(SMALL, model="triphasic"), *NAMES)
    mirror = run(SMALL.assign(sex=SMALL["sex"].replace({"F": "M", "M": "F"})), model="triphasic")
    assert mirror.settings.sex_change == "male-first"
    assert values(mirror, *NAMES) == approx(first)
    in_cm = values(
        run(SMALL.drop(columns="length_mm").assign(length_cm=SMALL["length_mm"] / 10), model="triphasic"),
        *NAMES,
    )
    assert [in_cm[0] * 10, *in_cm[1:]] == approx(first, rel=1e-4)


def test_a_size_limit_removes_the_bias_in_young_fish():
    landed = simulate(20_000, gonads=0.3).query("length_mm >= 450")
    naive, by_setting = run(landed, model="triphasic"), run(landed, model="triphasic", size_limit=449.5)
    assert not covers(naive.estimates["h"], TRUTH["h"])
    assert covers(by_setting.estimates["h"], TRUTH["h"])
    assert values(run(landed.assign(size_limit=449.5), model="triphasic"), "h") == approx(
        values(by_setting, "h")
    )


def test_grouped_sums_give_each_fishs_own_likelihood():
    fish, _ = sample.prepare(growth.Settings(size_limit=300), read(SMALL), "female-first")
    likelihood = Likelihood(Sums.of(fish, ("mature", "changed")), "von-bertalanffy", "cv")
    theta = maximum.fit(likelihood).theta
    p = likelihood.parameters(theta)
    mean = p["linf"] * (1 - np.exp(-p["k"] * (fish["age"] - p["t0"])))
    total = stats.truncnorm.logpdf(
        fish["length"], (300 - mean) / (p["cv"] * mean), np.inf, mean, p["cv"] * mean
    ).sum()
    for trait, half, spread in (
        ("mature", "age_at_maturity", "maturity_spread"),
        ("changed", "age_at_sex_change", "sex_change_spread"),
    ):
        total += np.nansum(
            stats.bernoulli.logpmf(fish[trait], stats.logistic.cdf(fish["age"], p[half], p[spread]))
        )
    assert -likelihood(theta) == approx(total)
    assert likelihood.each_fish(theta[None], fish).sum() == approx(total)


@pytest.mark.parametrize(
    ("fish", "words", "still"),
    [
        (SMALL.query("sex != 'M'"), "no fish is of the second sex", "age_at_maturity"),
        (SMALL.drop(columns="maturity"), "no fish has a maturity reading", "age_at_sex_change"),
        (SMALL.assign(age=5), "No growth curve can be fitted", "length_at_sex_change"),
        (SMALL.drop(columns="length_mm"), "No growth curve can be fitted", "age_at_sex_change"),
        (SMALL.assign(age=SMALL["age"].mask(SMALL.index == 4, 120)), "120 in row 6", "linf"),
        (SMALL.assign(age=SMALL["age"] + 0.0012), "hundredth", "linf"),
        (SMALL.query("age < 2.5"), "asymptote is poorly determined", "cv"),
    ],
)
def test_what_cannot_be_fitted_is_named_and_the_rest_goes_on(fish, words, still):
    result = run(fish, sex_change="female-first")
    assert words in said(result)
    assert result.estimates[still].value
    assert_presentable(result)


def test_three_fish_are_refused():
    with pytest.raises(InputError, match="it takes 8"):
        run(SMALL.head(3)[["age", "length_mm"]])


@settings(max_examples=15)
@given(st.integers(8, 60), st.integers(0, 10**6), st.booleans(), st.sampled_from(["female-first", "none"]))
def test_any_small_sample_gives_a_result_or_a_refusal(size, seed, shuffled, sex_change):
    fish = simulate(size, seed, gonads=1, per_year=1)
    if shuffled:
        fish["length_mm"] = fish["length_mm"].to_numpy()[::-1]
    try:
        assert_presentable(run(fish, sex_change=sex_change))
    except InputError as refusal:
        assert "Nothing can be fitted" in refusal.message  # noqa: PT017


def test_a_plus_group_is_no_exact_age_but_age_classes_with_a_plus_are():
    fish = simulate(4000, per_year=1)[["age", "length_mm"]].astype({"age": int})
    grouped = run(fish.assign(age=fish["age"].astype(str).mask(fish["age"] >= 12, "12+")))
    assert values(grouped, "linf") == approx(values(run(fish.query("age < 12")), "linf"))
    assert "plus group" in said(grouped)
    assert values(run(fish.assign(age=fish["age"].astype(str) + "+")), "linf") == approx(
        values(run(fish), "linf")
    )


@pytest.mark.parametrize(("header", "per_year"), [("Age (months)", 12), ("age_days", 365.25)])
def test_ages_in_other_units_become_years(header, per_year):
    fish = SMALL[["age", "length_mm"]]
    other = fish.assign(age=fish["age"] * per_year).rename(columns={"age": header})
    assert values(run(other), "k") == approx(values(run(fish), "k"))


def test_an_ogive_that_is_a_clean_step_gets_no_interval():
    fish = simulate(14, per_year=1, z=0.3)[["age", "length_mm"]]
    result = run(fish.assign(maturity=np.where(fish["age"] > 2, "mature", "immature")), model="biphasic")
    assert result.estimates["age_at_maturity"].lower is None
    assert (result.verdict, "enough_fish" in failed(result)) == ("caution", True)
    assert "not determined" in result.finding


def test_the_band_follows_the_ridge_where_linf_is_loose(public_data):
    fish = read(public_data / "black-sea-bass/BSB.csv", where={"Year": ["2001..2010"]})
    curve = growth.run(growth.Settings(model="triphasic"), fish).tables["curve"]
    lower, middle, upper = (np.interp(3, curve["age"], curve[name]) for name in ("lower", "length", "upper"))
    error = fish.table.query("age == 3")["length"].sem()
    assert upper - lower < 2 * 1.96 * error
    assert middle == approx((lower + upper) / 2, abs=0.2 * error)


def test_bands_and_spr_cover_where_linf_is_loose():
    found = np.array([loose_asymptote.one("300 fish", seed) for seed in range(12)])
    assert found[:, :3].mean(axis=0).min() > 0.8
    assert found[:, -1].all()


def test_a_sentence_says_whether_the_sexes_differ():
    def fit(ratio, seed):
        fish = simulated_fish.caught(
            simulated_fish.TrueStock(size_ratio=ratio), 400, np.random.default_rng(seed)
        )
        return growth.run(
            growth.Settings(model="von-bertalanffy", sex_change="none"), fish.drop(columns="maturity")
        )

    assert re.search(
        r"The sexes differ in growth \(p < 0.001\): at age \d+, females are 2\d% longer", fit(0.8, 0).finding
    )
    alike = [fit(1, seed) for seed in range(12)]
    assert sum("do not clearly differ in growth" in result.finding for result in alike) >= 10
    assert stats.kstest([result.estimates["growth_p"].value for result in alike], "uniform").pvalue > 0.01
