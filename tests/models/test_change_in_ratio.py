import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from sexdyn_core import InputError, change_in_ratio, read
from sexdyn_core.change_in_ratio import examples, removal, runs_of_years, seasonal, theory
from sexdyn_core.growth.examples import simulate
from simulators import false_changes as study
from tests.support import assert_presentable, covers, failed, slider_values, values


def run(data=None, **changes):
    data = read(pd.DataFrame(data)) if isinstance(data, dict) else data
    return change_in_ratio.run(change_in_ratio.Settings.build(changes), data)


def interval(estimate):
    return [estimate.value, estimate.lower, estimate.upper]


def test_lumpfish_1985_to_1994_of_hoenig_and_hewitt():
    result = run()
    assert values(result, "slope", "logistic.slope") == approx([-0.080198, -0.076413], abs=1e-6)
    assert values(result, "ratio_first", "ratio_last", "slope_p") == approx(
        [2.2368, 1.0868, 0.0550], abs=1e-4
    )
    assert interval(result.estimates["mortality_ratio"]) == approx([2.0581, 0.981, 4.319], abs=5e-4)
    assert values(result, "logistic.dispersion", "unfished.change") == approx([94.44, -36.7], abs=0.01)
    assert values(result, "unfished.r", "unfished.p") == approx([-0.256, 0.474], abs=5e-4)
    slope = result.estimates["logistic.slope"]
    assert (slope.upper - slope.value) / 2.306004 == approx(0.03775, abs=1e-5)
    assert "which includes no change" in result.finding
    assert "timing drifts" in result.warnings[0]


def test_the_lumpfish_file_gives_all_years_and_counts_the_empty_one(public_data):
    result = run(read(public_data / "lumpfish/survey.csv"))
    assert interval(result.estimates["mortality_ratio"]) == approx([3.831, 1.549, 9.477], abs=5e-4)
    assert values(result, "slope") == approx([-0.089544], abs=1e-6)
    assert values(run(first_year=1979), "slope") == values(result, "slope")
    assert any("Left out 1 row" in warning for warning in result.warnings)


def test_lingcod_fish_are_tallied_by_year(public_data):
    result = run(read(public_data / "lingcod/bio_nwfsc_combo.csv"), year_errors="independent")
    slope = result.estimates["slope"]
    assert [slope.value, (slope.upper - slope.value) / 2.131450] == approx([0.01017, 0.00753], abs=1e-5)
    assert "1,553 unsexed" in " ".join(result.warnings)


def test_a_fishery_on_males_gives_the_reciprocal():
    females, males = (
        interval(run(fished_sex=sex).estimates["mortality_ratio"]) for sex in ("female", "male")
    )
    assert males == approx([1 / females[0], 1 / females[2], 1 / females[1]])


def test_theory_check_values():
    assert theory.after_step(0.2, 0.4, 0.6, np.array([0, 1, 2, 200])) == approx(
        [0.5498, 0.4830, 0.4464, 0.4018], abs=5e-5
    )
    assert theory.after_pulse(0.3, 0.7, np.array([0, 1])) == approx([1.9423, 2.8976], abs=5e-5)
    assert theory.after_pulse(0.7, 0.3, np.array([0, 1])) == approx([0.5148, 0.3451], abs=5e-5)
    assert values(run(method="theory"), "ratio_continuous", "ratio_cohort") == approx([0.5, np.exp(-0.4)])


@given(st.integers(0, 8), st.floats(0, 5))
def test_a_step_seen_with_a_delay_equals_a_sum_over_cohorts(years, delay):
    age = delay + np.arange(400)
    fished = np.exp(-0.6 * np.minimum(age, years) - 0.4 * np.maximum(age - years, 0))
    assert theory.after_step(0.2, 0.4, 0.6, years, delay) == approx(fished.sum() / np.exp(-0.2 * age).sum())


def test_transition_check_values_and_mirror():
    result = run(method="transition")
    assert values(result, "z_before", "z_after") == approx([0.1097, 0.2815], abs=5e-5)
    swapped = examples.example("trend").source.rename(columns={"males": "females", "females": "males"})
    mirror = run(read(swapped), method="transition", fished_sex="male", z_unfished=0.3, first_year=1985)
    assert interval(mirror.estimates["mortality_ratio"]) == approx(
        interval(result.estimates["mortality_ratio"]), rel=1e-3
    )
    with pytest.raises(InputError, match="z_unfished"):
        run(read(swapped), method="transition")


def test_cohorts_agree_with_a_formula_glm_and_cover_the_truth():
    result = run(method="cohort")
    fit = sm.formula.glm(
        "females + males ~ time + C(cohort)", result.tables["by_cohort"], family=sm.families.Binomial()
    ).fit()
    assert values(result, "z_difference", "survival_ratio") == approx(
        [fit.params["time"], np.exp(fit.params["time"])]
    )
    assert covers(result.estimates["z_difference"], -0.2)


@given(st.floats(0.05, 2), st.floats(0.05, 2))
def test_the_seasonal_solution_inverts_the_theory(female, male):
    if abs(female - male) > 0.01:
        assert seasonal.solve(np.log(theory.after_pulse(female, male)), male - female) == approx(
            (female, male), rel=1e-6
        )


def test_seasonal_counts():
    assert covers(run(method="seasonal").estimates["male.z"], 0.7)
    two = run({"season": [0, 1], "males": [10_000] * 2, "females": [19_423, 28_976]})
    assert values(two, "male.z", "female.z") == approx([0.7, 0.3], abs=1e-3)
    assert "too narrow" in " ".join(two.warnings)
    none = run({"season": [0, 1], "males": [1000] * 2, "females": [2000, 1500]})
    assert values(none, "male.z") == [None]
    assert "No pair of positive mortalities" in none.finding


def test_months_need_the_month_of_recruitment():
    counts = {
        "month": [7, 12, 3],
        "males": 10**6,
        "females": 10**6 * theory.after_pulse(0.3, 0.7, np.array([0.5, 5.5, 8.5]) / 12),
    }
    with pytest.raises(InputError, match="pulse_month"):
        run(counts, method="seasonal")
    assert values(run(counts, method="seasonal", pulse_month=7), "male.z") == approx([0.7], abs=2e-3)


def test_kelker_check_values():
    assert removal.abundance(
        0.4536, 0.3464, 248, 308, 0.4536 * 0.5464 / 500, 0.3464 * 0.6536 / 500
    ) == approx((1318.2, 339.4), abs=0.05)


@pytest.mark.parametrize(("after", "words"), [(226, "within sampling error"), (400, "fewer animals")])
def test_a_removal_that_cannot_be_estimated(after, words):
    result = run(
        {
            "stage": ["before", "harvest", "after"],
            "males": [227, 248, after],
            "females": [273, 60, 500 - after],
        }
    )
    assert values(result, "abundance_before") == [None]
    assert words in result.finding


@pytest.mark.parametrize(("z", "years"), [(0.1, 30), (0.3, 15), (0.6, 10)])
def test_planning_power_matches_a_stock_followed_by_age(z, years):
    promised, true = study.promised_and_true(z, 0.15, years, 400)
    assert promised == approx(true, abs=0.1)


def test_a_slow_stock_takes_longer_and_a_short_pilot_says_little():
    slow, fast = (run(z_before=z).estimates["years_to_detect"] for z in (0.1, 0.6))
    assert slow.value > fast.value
    assert fast.lower < 0.7 * fast.value < 0.5 * fast.upper


def test_runs_of_years_against_statsmodels():
    years = np.array([0, 1, 2, 4, 5, 6, 9, 10, 11, 12.0])
    design, y = sm.add_constant(years), study.in_runs(10, 0.7, 0.2, np.random.default_rng(3))
    plain = sm.OLS(y, design).fit()
    runs = runs_of_years.Runs.of(years, design, plain.resid)
    theirs = sm.GLS(y, design, sigma=runs_of_years.RHOS[12] ** np.abs(years[:, None] - years)).fit()
    assert plain.params + runs.shifts[12, :, 0] == approx(theirs.params)
    assert runs.variance[12, 0] * runs.shape[12] == approx(theirs.cov_params())


@pytest.mark.parametrize(("rho", "trial"), [(0, 0.05), (0.5, 0.03), (0.8, 0.10)])
def test_false_changes_over_twenty_years(rho, trial):
    rng = np.random.default_rng(0)
    assert np.mean([study.finds_change(study.in_runs(20, rho, 0.2, rng)) for _ in range(600)]) < trial + 0.05


@pytest.mark.parametrize("method", ["trend", "transition"])
def test_runs_widen_the_interval_and_leave_the_estimate(method):
    females = 1000 * np.exp(0.3 * np.sin(np.arange(20) / 1.5) - 0.02 * np.arange(20))
    counts = pd.DataFrame({"year": 2000 + np.arange(20), "females": females.round(), "males": 1000})
    plain, ours = (
        run(counts, method=method, z_unfished=0.3, year_errors=errors) for errors in ("independent", "auto")
    )
    for name in {"mortality_ratio", "logistic.mortality_ratio"} & set(ours.estimates):
        narrow, wide = plain.estimates[name], ours.estimates[name]
        assert wide.value == narrow.value
        assert (wide.lower or 0) < 0.9 * narrow.lower
    assert_presentable(ours)
    assert "enough_years" in failed(run(counts.head(12), method=method, z_unfished=0.3))


def test_years_and_hauls_are_the_unit_of_error():
    assert np.mean([study.cohorts_cover(seed) for seed in range(40)]) >= 0.88
    assert np.mean([study.removal_covers(seed) for seed in range(40)]) >= 0.88


def test_years_with_zeros_are_named_and_the_rest_goes_on():
    result = run(
        {"year": range(2000, 2006), "males": [10, 0, 0, 22, 30, 28], "females": [30, 0, 8, 30, 28, 35]}
    )
    assert "No fish were counted for year 2001" in result.warnings[-3]
    assert "Only one sex was counted in 2002" in result.warnings[-2]
    assert None not in values(result, "mortality_ratio", "logistic.mortality_ratio")


@pytest.mark.parametrize(
    ("table", "changes", "words"),
    [
        ({"year": [2000, 2001], "males": 5, "females": 6}, {}, "Too few years"),
        ({"year": [2000, 2001, 2002], "males": 0, "females": 6}, {}, "no males"),
        ({"males": [1, 2, 3], "females": 6}, {}, "no column of values for year"),
        (None, {"first_year": 1994, "last_year": 1985}, "Swap"),
        (None, {"first_year": 2020}, "1979 to 1994"),
    ],
)
def test_refusals_name_the_cause(table, changes, words):
    with pytest.raises(InputError, match=words):
        run(table, **changes)


@pytest.mark.parametrize("method", ["trend", "cohort", "seasonal", "removal"])
def test_each_template_suggests_its_own_method(method):
    assert run(read(examples.example(method).source)).tables["suggestions"]["value"][0] == method


@given(slider_values(change_in_ratio.Settings))
def test_any_slider_position_gives_a_result(changes):
    assert_presentable(run(**changes))


@given(
    st.lists(st.tuples(st.integers(0, 40), st.integers(0, 10**5)), min_size=1, max_size=7),
    st.sampled_from(["trend", "transition", "cohort", "seasonal"]),
)
def test_any_counts_give_a_result_or_a_refusal(counts, method):
    males, females = zip(*counts, strict=True)
    table = {
        "year": 2000 + np.arange(len(counts)),
        "season": np.arange(len(counts)) / 8,
        "males": males,
        "females": females,
    }
    try:
        assert_presentable(run(table, method=method, z_unfished=0.3))
    except InputError as refusal:
        assert refusal.setting  # noqa: PT017


def test_two_digit_years_keep_their_order():
    counts = {"males": [100, 130, 120, 170, 160, 210], "females": 200}
    short, full = (
        run(counts | {"year": years}) for years in (["97", "98", "99", "00", "01", "02"], range(1997, 2003))
    )
    assert short.finding == full.finding
    assert "1997 to 2002" in " ".join(short.warnings)
    assert "mistyped year" in run(counts | {"year": [2001, 2002, 2003, 2004, 2005, 2030]}).warnings[0]


def test_the_headline_is_never_an_interval_that_a_warning_disowns():
    flat = run({"year": range(2000, 2006), "males": 100, "females": 100})
    vanishing = run({"year": range(2000, 2007), "males": 50, "females": [50, 70, 30, 45, 0, 0, 0]})
    assert flat.finding.startswith("By the logistic fit")
    assert "1 to 1" not in flat.finding
    assert "in 2006" in vanishing.finding
    rates = run({"year": range(2000, 2005), "males": [0.5, 0.61, 0.7, 0.82, 0.9], "females": 1.2})
    assert rates.finding.startswith("Female mortality")


def test_sex_change_is_not_passed_off_as_mortality():
    result = run(read(simulate(3000, gonads=1)), method="cohort")
    assert (result.verdict, failed(result) & {"separate_sexes"}) == ("unsupported", {"separate_sexes"})
    assert result.finding.startswith("These fish change sex")
