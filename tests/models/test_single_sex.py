import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from sexdyn_core import InputError, growth, read, single_sex
from sexdyn_core.growth.examples import GAG, simulate
from sexdyn_core.single_sex import model
from tests.support import assert_presentable, slider_values, values

QUIET = dict.fromkeys(("noise.growth", "noise.m", "noise.recruits", "noise.catch"), 0)
UNLIKE = ("male.m_factor", "male.selectivity_factor", "noise.shared")
FISHERIES = st.lists(
    st.tuples(st.floats(0, 0.5), st.floats(10, 50), st.floats(0.05, 1), st.floats(30, 90), st.floats(0, 1)),
    min_size=1,
    max_size=4,
)


def run(data=None, **changes):
    return single_sex.run(single_sex.Settings.build(changes), data)


def test_equilibria_match_an_independent_calculation():
    table = run().tables["shortcuts"]
    assert table["phi0"][0] == approx(0.74296, abs=5e-6)
    assert list(table["phi0"][2:]) == approx([2.415, 3.609], abs=5e-4)
    assert list(table["spr"]) == approx([0.8089, 0.8089, 0.4577, 0.4533], abs=5e-5)
    assert list(table["relative_recruits"]) == approx([0.9717, 0.9717, 0.8578, 0.8552], abs=5e-5)


def test_without_noise_the_years_settle_at_the_equilibrium():
    result = run(**QUIET)
    last = result.tables["by_year"].iloc[-1]
    assert [last["two_sex_recruits"], last["ignored_recruits"]] == approx([971.7, 855.2], abs=0.05)
    assert values(result, "fixed_dome.max_relative_difference")[0] < 1e-10


@given(slider_values(single_sex.Settings, leave_out=UNLIKE), FISHERIES, st.integers(0, 1000))
def test_the_two_models_agree_to_1e_10(changes, fisheries, seed):
    names = ("effort", "rise_length", "rise_slope", "fall_length", "fall_slope")
    try:
        result = run(
            **changes, seed=seed, fishery=dict(zip(names, zip(*fisheries, strict=True), strict=True))
        )
    except InputError as refusal:
        assert refusal.setting == "maturity.l50"  # noqa: PT017
        return
    assert values(result, "max_relative_difference")[0] < 1e-10
    assert_presentable(result)


@pytest.mark.parametrize("changes", [{"m_factor": 2}, {"selectivity_factor": 2}])
def test_males_of_their_own_break_the_shortcut_but_not_the_eggs(changes):
    result = run(male=changes)
    table = result.tables["by_year"]
    assert values(result, "max_relative_difference")[0] > 0.02
    assert table["one_sex_eggs"].to_numpy() == approx(table["two_sex_eggs"].to_numpy())
    assert "shortcut fails" in result.finding


def test_the_exported_dome_is_inexact_when_growth_varies():
    assert 0.02 < values(run(), "fixed_dome.max_relative_difference")[0] < 0.3


def test_with_independent_draws_the_long_run_means_agree():
    ratios = [
        run(seed=seed, noise={"shared": False}).tables["shortcuts"]["mean_catch_ratio"][0]
        for seed in range(40)
    ]
    assert np.std(ratios) > 0.01
    assert abs(np.mean(np.log(ratios))) < 3 * np.std(np.log(ratios)) / 40**0.5


def test_the_noise_has_the_stated_moments():
    world = model.world(single_sex.Settings(years=2000, max_age=3), np.random.default_rng(0))
    log_m = np.log(world.m[:, 0])
    assert [world.m.mean(), log_m.std(), np.corrcoef(log_m[1:], log_m[:-1])[0, 1]] == approx(
        [0.2, 0.1, 0.5], rel=0.08
    )
    assert world.recruit_error.mean() == approx(1, abs=0.04)


def test_a_yearly_chance_is_accumulated():
    dome = run(sex_change={"given_as": "yearly"}).tables["dome"]
    stays = 1 / (1 + np.exp(0.25 * (dome["length"] - 37)))
    assert dome["female"][1:].to_numpy() == approx(stays.cumprod()[:-1].to_numpy())


def test_a_growth_fit_gives_its_own_dome():
    result = run(growth.run(data=read(simulate(8000, gonads=0.5))))
    dome = result.tables["dome"]
    truth = GAG.maturity.share(dome["age"]) * (1 - GAG.sex_change.share(dome["age"]))
    assert dome["dome"].to_numpy() == approx(truth, abs=0.08)
    assert result.settings.fishery.rise_length != single_sex.Settings().fishery.rise_length
    assert_presentable(result)


def test_lists_of_different_lengths_are_refused():
    with pytest.raises(InputError, match="3 values of effort"):
        run(fishery={"effort": "0.1,0.1,0.1"})
