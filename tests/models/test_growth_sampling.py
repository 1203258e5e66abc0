"""Growth under the sampling that really happened. The long study is `benchmarks.growth_coverage`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from sexdyn_core import InputError, cohort_growth, growth, read, single_sex
from sexdyn_core.cohort_growth.analysis import prepare
from simulators import growth_coverage as study
from simulators.fish import Sampling, TrueStock, surveyed
from tests.support import CASES, assert_presentable, covers, failed, values

STOCK = TrueStock()


def run(data, **changes):
    return growth.run(growth.Settings.build(changes), data)


def sample(seed=0, stock=STOCK, columns=("sex", "maturity"), **sampling):
    return surveyed(stock, Sampling(**sampling), np.random.default_rng(seed)).drop(columns=list(columns))


def log_error(estimate, df):
    return np.log(estimate.upper / estimate.value) / stats.t.ppf(0.975, df)


@pytest.mark.parametrize("design", study.DESIGNS)
def test_each_design_is_unbiased_and_covers(design):
    stock = study.STOCKS["long-lived, light F"]
    ratio, linf, k, _ = np.mean([study.one(stock, study.DESIGNS[design], seed) for seed in range(6)], axis=0)
    assert ratio == approx(1, abs=0.02)
    assert min(linf, k) >= 4 / 6


def test_the_stratified_sample_of_fishmethods(public_data):
    path = public_data / "length-stratified/ep.data.csv"
    result = run(path)
    # Its own code rounds lengths to whole cm. With continuous classes the source's trial gave 43.87.
    assert values(result, "linf", "k", "cv") == approx([43.797, 0.18058, 0.1096], rel=0.006)
    assert values(result, "linf") == approx([43.87], abs=0.005)
    assert result.finding.startswith("Corrected for length-stratified ageing")
    as_random = run(path, sampling="random")
    assert (round(as_random.estimates["linf"].value, 1), failed(as_random)) == (47.9, {"aged_at_random"})


def test_male_greenland_halibut(public_data):
    result = run(public_data / "greenland-halibut/survey_ghl.csv", model="von-bertalanffy")
    assert values(result, "male.linf", "male.k", "male.t0", "male.cv") == approx(
        [54.85, 0.190, -1.73, 0.113], rel=0.015
    )
    assert (
        result.tables["fish"]["age"].max()
        == read(public_data / "greenland-halibut/survey_ghl.csv").table["age"].max()
    )


def test_a_datras_survey_is_corrected_by_its_measured_fish(public_data):
    cod = read(public_data / "baltic-survey/BITS_2009.zip", where={"species": 126436})
    assert "length-stratified" in run(cod, model="von-bertalanffy").finding


def test_pinfish_by_haul_agree_with_refitting_without_each_haul(public_data):
    fish = pd.read_csv(public_data / "pinfish/pinfish.csv").drop(columns="sex")
    by_haul, plain = (run(table).estimates["linf"] for table in (fish, fish.drop(columns="field_no")))

    def log_linf(kept):
        def cost(x):
            mean = np.exp(x[0]) * (1 - np.exp(-np.exp(x[1]) * (kept["age"].to_numpy() - x[2])))
            return np.sum(
                np.log(mean) + x[3] + 0.5 * ((kept["sl"].to_numpy() / mean - 1) / np.exp(x[3])) ** 2
            )

        return optimize.minimize(cost, [5.3, -0.86, -0.83, -1.7], method="Nelder-Mead").x[0]

    refits = np.array([log_linf(fish[fish["field_no"] != haul]) for haul in fish["field_no"].unique()])
    assert log_error(by_haul, 76) == approx(np.sqrt(76 * refits.var()), rel=0.25)
    # The sandwich, which is the narrower, gives 0.172: 3.3 times the plain error.
    assert log_error(plain, 666) == approx(0.172 / 3.3, rel=0.05)
    assert log_error(by_haul, 76) > 0.172


def test_the_gears_likelihood_agrees_with_quadrature():
    fish = sample(gillnet=(55, 15), measured=300)
    result = run(fish, selectivity={"shape": "normal", "mode": 55, "sd": 15})
    length, at = np.linspace(0, 200, 2001), fish["age"].to_numpy()

    def cost(x):
        mean = x[0] * (1 - np.exp(-x[1] * (np.unique(at) - x[2])))
        density = stats.norm.pdf(length, mean[:, None], x[3] * mean[:, None]) * stats.norm.pdf(length, 55, 15)
        own = np.searchsorted(np.unique(at), at)
        caught = integrate.simpson(density, x=length)[own]
        return -np.sum(stats.norm.logpdf(fish["length_cm"], mean[own], x[3] * mean[own]) - np.log(caught))

    exact = optimize.minimize(cost, [100, 0.2, -0.5, 0.1], method="Nelder-Mead").x
    assert values(result, "linf", "k", "t0", "cv") == approx(exact, rel=0.01)


def test_every_correction_together_with_a_size_limit():
    sampling = {
        "measured": 20_000,
        "quota": 25,
        "trawl": (35, 55),
        "ageing_cv": 0.1,
        "hauls": 60,
        "all_year": True,
    }
    fish = sample(**sampling).query("length_cm >= 30")
    result = run(fish, size_limit=29.95, **study.told(Sampling(**sampling)))
    assert all(covers(result.estimates[name], getattr(STOCK, name)) for name in ("linf", "k", "t0", "cv"))
    assert "uncorrected" in result.tables["curve"]
    assert_presentable(result)


def lester(age, linf_second=100):
    """Juveniles gain 12 cm a year up to 3.5 years, and fish change sex at 8."""
    at_change = 100 - (100 - 12 * (np.minimum(age, 3.5) + 0.5)) * 1.12 ** -(np.clip(age, 3.5, 8) - 3.5)
    return linf_second - (linf_second - at_change) * (1 + 12 / linf_second) ** -np.maximum(age - 8, 0)


CURVES = {
    "biphasic": lester,
    "triphasic": lambda age: lester(age, 85),
    "gompertz": lambda age: 100 * np.exp(-np.exp(-0.3 * (age - 2.5))),
    "logistic": lambda age: 100 / (1 + np.exp(-0.45 * (age - 4))),
}


@pytest.mark.parametrize("model", CURVES)
def test_every_curve_takes_the_corrections(model):
    class Grown(TrueStock):
        def mean_length(self, age, is_male=False):
            return CURVES[model](age)

    fish = sample(1, Grown(age_at_sex_change=8), (), measured=20_000, quota=10, ageing_cv=0.1)
    corrected, plain = run(fish, model=model, ageing_cv=0.1), run(fish, model=model, sampling="random")
    curves = [result.tables["curve"].query("age < 20") for result in (corrected, plain)]
    errors = [np.abs(curve["length"] / CURVES[model](curve["age"]) - 1).mean() for curve in curves]
    assert errors[0] < 0.015 < errors[1]
    assert "converged" not in failed(corrected)
    assert_presentable(corrected)


def test_the_posterior_is_corrected_and_widened_as_the_maximum_is():
    fish = sample(measured=5000, quota=4, ageing_cv=0.1, hauls=25, stock=TrueStock(m=0.4, k=0.4))
    ml, bayes = (
        run(fish, ageing_cv=0.1, method=method, model="von-bertalanffy", draws=300)
        for method in ("ml", "bayes")
    )
    for name in ("linf", "k"):
        a, b = ml.estimates[name], bayes.estimates[name]
        assert [b.lower, b.upper] == approx([a.lower, a.upper], abs=0.2 * (a.upper - a.lower))
        for result in (ml, bayes):
            assert list(result.tables["draws"][name].quantile([0.025, 0.975])) == approx(
                [a.lower, a.upper], abs=0.2 * (a.upper - a.lower)
            )


def test_two_readings_give_the_ageing_cv():
    rng, fish = np.random.default_rng(0), sample(measured=3000)
    first, second = np.round(fish["age"].to_numpy() * (1 + 0.12 * rng.standard_normal((2, 3000))))
    result = run(fish.assign(age=first, age2=second))
    assert result.settings.ageing_cv == approx(0.12, abs=0.008)
    assert covers(result.estimates["linf"], 100)


def test_whole_ages_caught_all_year_ask_for_the_birthday():
    fish = sample(all_year=True)
    assert "one_season" in failed(run(fish))
    assert covers(run(fish, birthday="01-01").estimates["t0"], -0.5)
    with pytest.raises(InputError, match="needs the month"):
        run(fish.drop(columns="month"), birthday="01-01")


def test_a_quota_without_the_unaged_fish_is_noticed_and_its_direction_given():
    result = run(sample(measured=10_000, quota=8).dropna())
    assert (result.verdict, "too high" in result.finding) == ("caution", True)


def test_a_random_part_aged_is_not_corrected():
    fish = sample(measured=5000)
    result = run(fish.assign(age=fish["age"].mask(fish.index % 5 > 0)))
    assert (result.verdict, "orrected" in result.finding) == ("supported", False)


def test_few_hauls_are_a_caution_and_hauls_never_narrow_an_interval():
    fish = sample()
    plain, few = run(fish), run(fish.assign(haul=fish.index % 5))
    assert "enough_hauls" in failed(few)
    assert few.estimates["linf"].upper >= plain.estimates["linf"].upper


def test_a_length_times_ten_is_named_and_left_out_unless_it_is_kept():
    fish = sample()
    row = fish.index[fish["age"] == 1][0]
    slipped = fish.assign(length_cm=fish["length_cm"] * np.where(fish.index == row, 10, 1))
    result = run(slipped)
    assert values(result, "linf") == approx(values(run(fish.drop(index=row)), "linf"))
    assert f"in row {row + 2}" in " ".join(result.warnings)
    assert "no_outliers" in failed(run(slipped, keep_outliers=True))


def test_a_few_adults_among_many_young_are_kept():
    rng = np.random.default_rng(0)
    age = np.append(np.zeros(400), [2, 3, 5, 6, 8, 11, 14, 35])
    fish = pd.DataFrame({"age": age, "length": STOCK.mean_length(age) * rng.normal(1, 0.08, 408)})
    result = run(fish)
    assert "outlier" not in " ".join(result.warnings)
    assert covers(result.estimates["linf"], 100)


@pytest.mark.parametrize(
    ("model", "curve"),
    [
        ("gompertz", lambda a: np.exp(-np.exp(-0.5 * (a - 2)))),
        ("logistic", lambda a: 1 / (1 + np.exp(-0.5 * (a - 2)))),
    ],
)
def test_the_s_shaped_curves_are_recovered_and_ranked(model, curve):
    age = np.repeat(np.arange(12.0), 60)
    fish = pd.DataFrame(
        {"age": age, "length": 80 * curve(age) * np.random.default_rng(0).normal(1, 0.05, 720)}
    )
    assert values(run(fish, model=model), "linf", "k", "t0") == approx([80, 0.5, 2], rel=0.03)
    unasked = run(fish)
    assert (unasked.tables["ranking"]["model"][0], "best_curve" in failed(unasked)) == (model, True)


def test_weight_at_length_by_sex_agrees_with_linregress(public_data):
    fish = pd.read_csv(public_data / "lingcod/bio_nwfsc_combo.csv").query("Weight_kg > 0 and Length_cm > 0")
    result = run(fish, sampling="random")
    for sex, code in (("female", "F"), ("male", "M")):
        line = stats.linregress(*np.log(fish[fish["Sex"] == code][["Length_cm", "Weight_kg"]]).T.to_numpy())
        assert values(result, f"{sex}.weight_a", f"{sex}.weight_b") == approx(
            [np.exp(line.intercept), line.slope], rel=0.01
        )


def test_gonads_and_bend_that_disagree_are_both_reported():
    rng = np.random.default_rng(0)
    age = rng.integers(1, 16, 3000).astype(float)
    mean = np.where(age < 6, 10 * age, 90 - 30 * np.exp(-np.log1p(1 / 9) * (age - 6)))
    mature = rng.random(3000) < stats.logistic.cdf(age, 3, 0.5)
    result = run(
        pd.DataFrame({"age": age, "length": mean * rng.normal(1, 0.04, 3000), "maturity": 1 * mature}),
        model="biphasic",
    )
    assert values(result, "age_at_maturity_by_gonads", "age_at_maturity_by_bend") == approx([3, 6], rel=0.05)
    assert "maturity_agrees" in failed(result)


@pytest.mark.parametrize(
    ("file", "changes", "expected"),
    [
        ("t0-bound.csv", {}, {"linf": 100.06, "k": 0.2499, "t0": -1.199}),
        ("false-sex-change.csv", {}, {"female.linf": 69.2, "male.linf": 55.2}),
        (
            "diandric-lengths.csv",
            {"sex_change": "female-first"},
            {"length_at_sex_change": 33.1, "primary_share": 0.22},
        ),
        (
            "diandric-lengths.csv",
            {"sex_change": "female-first", "primary_second_sex": "no"},
            {"length_at_sex_change": 28.6},
        ),
        ("maturity-plateau.csv", {}, {"maturity_ceiling": 0.68, "age_at_maturity": 4.7}),
    ],
)
def test_the_cases_to_the_digits_given(file, changes, expected):
    result = run(CASES / file, **changes)
    for name, value in expected.items():
        assert round(result.estimates[name].value, len(str(value).partition(".")[2])) == value
    assert_presentable(result)


def test_the_cases_that_need_words():
    assert run(CASES / "one-transitional.csv").settings.sex_change == "none"
    assert run(CASES / "diandric-lengths.csv").finding.startswith("Do these fish change sex?")
    one_sex = run(CASES / "one-sex-aged.csv")
    assert "No male is aged" in one_sex.finding
    assert all(e.value > 0 for name, e in one_sex.estimates.items() if "length_at" in name)


def test_an_estimate_on_a_bound_fails_a_check():
    age = np.repeat(np.arange(1.0, 9), 30)
    speeding_up = 10 * age**1.3 * np.random.default_rng(0).normal(1, 0.05, 240)
    assert "within_bounds" in failed(run(pd.DataFrame({"age": age, "length": speeding_up})))


def test_dimorphic_growth_is_not_taken_for_sex_change():
    stock = replace(STOCK, size_ratio=0.5, f=0.3)
    assert not any(study.is_told_of_sex_change(stock, study.DESIGNS["gillnet"], seed) for seed in range(20))


@pytest.mark.parametrize(
    ("gear", "words"),
    [
        ({"shape": "normal", "mode": 50}, "needs selectivity.sd"),
        ({"shape": "logistic", "l50": 50, "l95": 40}, "greater length"),
        ({"shape": "logistic", "l50": 500, "l95": 600}, "unit of the lengths"),
    ],
)
def test_a_gear_that_cannot_be_is_refused(gear, words):
    with pytest.raises(InputError, match=words):
        run(sample(), selectivity=gear)


def test_the_shortcut_takes_the_correction_and_cohort_growth_says_that_it_cannot():
    fish = sample(0, TrueStock(age_at_sex_change=8), (), measured=10_000, quota=8)
    assert single_sex.run(single_sex.Settings(m=0.2), fish).settings.linf == approx(100, rel=0.03)
    dated = fish.assign(year=2000 + fish.index % 8, month=1).query("not age > 6")
    assert "aged_at_random" in failed(prepare(cohort_growth.Settings(birthday="01-01"), dated)[0])
