"""The model and its posterior. Compiling a fit takes seconds, so there are few, and they are shared."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from sexdyn_core import cohort_growth, growth, read, times
from sexdyn_core.cohort_growth import Settings, bayes, checks, finding
from sexdyn_core.cohort_growth.analysis import prepare
from sexdyn_core.cohort_growth.design import met
from sexdyn_core.cohort_growth.examples import SETTINGS, TRUTH, simulate
from sexdyn_core.cohort_growth.report import Report
from sexdyn_core.population.curves import von_bertalanffy
from tests.documented import assert_result_names
from tests.support import assert_presentable, covers

PLAIN = {"cohort_spread": False, "year_spread": False, "sample_spread": False}


@cache
def lake(seed):
    fish, covariates = simulate(seed, idle=True)
    return cohort_growth.run(Settings(**SETTINGS), (read(fish), read(covariates)))


def model_of(fish, covariates, **settings):
    return prepare(Settings(**SETTINGS | settings), (read(fish), read(covariates)))[1:]


def quick_report(fish, covariates, **settings):
    """From the normal approximation, which needs no sampler."""
    model, data = model_of(fish, covariates, weights=False, **settings)
    found = bayes.approximate(model)
    draws = np.random.default_rng(0).multivariate_normal(found.mode, found.covariance, 1000)
    return Report(model, np.hstack([draws, np.tile(found.spreads, (1000, 1))]), data)


def test_intervals_cover_the_published_effects_and_an_idle_covariate_stays_idle():
    truth = TRUTH | {"length_effect.idle": 0, "weight_effect.idle": 0}
    covered = pd.DataFrame(
        [{name: covers(lake(seed).estimates[name], truth[name]) for name in truth} for seed in (2, 3)]
    )
    assert covered.filter(like="_effect").to_numpy().mean() >= 0.85
    assert covered[["linf", "k", "t0", "cv", "log_a", "b", "weight_cv"]].to_numpy().mean() >= 0.85
    # Chance gives two false alarms in four about once in 70 times.
    assert (~covered.filter(like="idle")).to_numpy().sum() <= 1


def test_a_fit_passes_its_checklist_and_speaks_in_the_covariates_own_units():
    result = lake(2)
    assert result.tables["checks"]["passed"].all()
    first = result.tables["effects"].query("on == 'growth'").sort_values("change_percent").iloc[0]
    beta = result.estimates[f"length_effect.{first['covariate']}"].value
    assert f"{first['covariate']} higher by one standard deviation, {first['rise']:.2g}" in result.finding
    interval = f"95% interval {-first['upper']:.0f}% less to {-first['lower']:.0f}% less"
    assert f"{-np.expm1(beta):.0%} less growth ({interval})" in result.finding
    assert "associations" in result.finding
    assert result.tables["by_cohort"]["fish"].sum() == 6195
    assert_result_names(result)
    warm = result.tables["predicted"].query("covariate == 'temperature'")
    assert warm["length"].is_monotonic_decreasing
    k, t0, linf = (result.estimates[name].value for name in ("k", "t0", "linf"))
    usual = von_bertalanffy(result.settings.at_age, linf, k, t0)
    assert np.interp(22.5, warm["value"], warm["length"]) == pytest.approx(usual, rel=0.005)
    assert_presentable(result)


def test_with_no_covariates_and_no_spread_it_is_the_plain_von_bertalanffy_fit():
    rng = np.random.default_rng(5)
    dates = pd.Series([pd.Timestamp(year, month, 15) for year in range(2005, 2013) for month in (6, 10)])
    fish = pd.DataFrame(
        {
            "date": dates.sample(3000, replace=True, random_state=rng).to_numpy(),
            "age": rng.integers(0, 9, 3000),
        }
    )
    exact = fish["age"] + times.of_dates(fish["date"]) % 1 - times.part_at("03-01")
    fish["length"] = von_bertalanffy(exact, 334, 0.401, -0.272) * rng.normal(1, 0.125, 3000)
    ours = cohort_growth.run(Settings(birthday="03-01", **PLAIN), read(fish))
    plain = growth.run(growth.Settings(model="von-bertalanffy"), read(fish.assign(age=exact)))
    for name in ("linf", "k", "t0", "cv"):
        found, wanted = ours.estimates[name], plain.estimates[name]
        width = wanted.upper - wanted.lower
        assert found.value == pytest.approx(wanted.value, abs=0.1 * width), name
        assert found.upper - found.lower == pytest.approx(width, rel=0.1), name
    assert_presentable(ours)


def test_the_sums_give_the_likelihood_of_each_fish():
    model, _ = model_of(*simulate(scale=0.1), **PLAIN)
    design, rng = model.design, np.random.default_rng(1)
    steps = design.steps.assign(row=np.arange(len(design.steps)))
    fish = design.fish.merge(steps)
    past = met(design.terms, fish.assign(start=fish["end"] - 1))

    def by_hand(vector):
        p, sizes = model.named(vector), []
        k, rates = np.exp(p.log_k[0]), np.exp(met(design.terms, steps) @ p.length_effect)
        linf = model.unit * np.exp(p.log_slope[0]) / k
        for step, rate in zip(steps.itertuples(), rates, strict=True):
            before = sizes[-1] if step.step else linf * (1 - np.exp(k * p.t0[0]))
            sizes.append(before + (linf - before) * (1 - np.exp(-k * (step.end - step.start))) * rate)
        size, age = np.array(sizes)[fish["row"]], fish["end"] - fish["cohort"] - design.birthday
        mean = size * np.exp((fish["gear"] == "angler") * p.gear_effect / age**2)
        b0 = model.weighed.slope + p.exponent
        a = np.exp(model.weighed.level + p.level - b0 * model.weighed.centre)
        usual = a * (10 * fish["length"]) ** (b0 + past @ p.weight_effect)
        return -(
            norm.logpdf(fish["length"], mean, np.exp(p.log_cv) * size).sum()
            + norm.logpdf(fish["weight"], usual, np.exp(p.log_weight_cv) * usual).sum()
            + norm.logpdf(vector, model.prior_mean, model.prior_sd).sum()
        )

    one, other = model.start() + rng.normal(0, 0.03, (2, model.size))
    assert model.potential(one) - model.potential(other) == pytest.approx(
        by_hand(one) - by_hand(other), rel=1e-9
    )


@pytest.mark.parametrize("header", ["length_in", "length"])
def test_units_and_row_order_change_nothing(header):
    """The same posterior density, and the same estimates from the same draws, whether or not the unit is named."""
    fish, covariates = simulate(scale=0.2)
    fish = fish.rename(columns={"length_cm": "length_cm" if header == "length_in" else header})
    other = fish.assign(weight_g=fish["weight_g"] / 1000).set_axis(
        ["date", "gear", "age", header, "weight_kg"], axis=1
    )
    other[header] /= 2.54
    fahrenheit = covariates.assign(
        temperature=32 + 1.8 * covariates["temperature"], density=60 * covariates["density"]
    )
    first = model_of(fish, covariates, squared="temperature")
    second = model_of(
        other.sample(frac=1, random_state=1), fahrenheit.sample(frac=1, random_state=2), squared="temperature"
    )
    draws = first[0].start() + np.random.default_rng(0).normal(0, 0.02, (20, first[0].size))
    assert [*map(second[0].potential, draws)] == pytest.approx([*map(first[0].potential, draws)], rel=1e-9)
    draws = np.hstack([draws, np.full((20, len(first[0].families)), 0.1)])
    before, after = (Report(model, draws, data).estimates for model, data in (first, second))
    for name in before.keys() - ({"log_a"} if header == "length" else set()):
        factor = 2.54 if name in ("linf", "sd.cohort_linf") else 1
        assert factor * after[name].value == pytest.approx(before[name].value, rel=1e-8), name


def test_unexplained_good_and_bad_years_widen_the_intervals_or_fail_the_checklist():
    fish, covariates = simulate(4, year_sd=0.2, idle=True)
    allowed, ignored = (
        quick_report(fish, covariates),
        quick_report(fish, covariates, year_spread=False, sample_spread=False),
    )
    wide, narrow = (report.estimates["length_effect.idle"] for report in (allowed, ignored))
    # Twenty years with an s.d. of 0.2 cannot give a standard error under 0.2 / √20.
    assert wide.upper - wide.lower > 0.75 * 2 * 1.96 * 0.2 / np.sqrt(20) > narrow.upper - narrow.lower
    assert covers(wide, 0)
    assert [checks.of_fit(report)[0].passed for report in (allowed, ignored)] == [True, False]


def test_a_squared_term_finds_an_optimum():
    rng = np.random.default_rng(3)
    warmth = pd.Series(rng.normal(20, 1, 25), range(1990, 2015))
    rate, rows = np.exp(-0.1 * (warmth - 20.5) ** 2), []
    for cohort in range(1990, 2015):
        size = 30.0
        for year in range(cohort, min(cohort + 7, 2015)):
            size += (400 - size) * (1 - np.exp(-0.3)) * rate[year]
            rows += [(f"{year}-12-31", year - cohort, length) for length in rng.normal(size, 0.08 * size, 25)]
    fish = pd.DataFrame(rows, columns=["date", "age", "length"])
    table = pd.DataFrame({"year": warmth.index, "warmth (°C)": warmth})
    report = quick_report(
        fish, table, birthday="01-01", squared="warmth (°C)", survey_index=(), reference_gear=None
    )
    assert covers(report.estimates["length_squared.warmth (°C)"], -0.1 * warmth.var())
    words = finding.finding(report, report.tables(3)["effects"])
    optimum = words.split("fastest where warmth (°C) is ")[1].split(" °C")[0]
    assert round(float(optimum), 1) == 20.5


def test_chains_that_disagree_give_no_answer(monkeypatch):
    def stuck(model, *_):
        spreads = np.full(len(model.families), 0.1)
        noise = np.random.default_rng(0).normal(0, 0.001, (4, 100, model.size + len(spreads)))
        return bayes.sampling.Posterior(
            np.append(model.start(), spreads) + noise + 0.01 * np.arange(4)[:, None, None], 0
        )

    monkeypatch.setattr(bayes, "posterior", stuck)
    result = cohort_growth.run()
    assert result.verdict == "unsupported"
    assert "chains disagree" in result.finding
