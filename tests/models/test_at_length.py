import numpy as np
import pytest
from hypothesis import given
from pytest import approx
from scipy import stats

from sexdyn_core import InputError, at_length
from sexdyn_core.at_length import model
from sexdyn_core.at_length.inputs import Inputs
from tests.support import assert_presentable, slider_values, values


def run(preset=None, **changes):
    return at_length.run(at_length.Settings.build(changes, preset))


def curve(result):
    return result.tables["at_length"].set_index("length")["proportion_female"]


@pytest.mark.parametrize(
    ("preset", "expected"),
    [
        ("hake-1", [0.3399, 0.3788, 0.4885, 0.6217, 0.8919, 0.9965, 0.3244, 0.4001]),
        ("hake-2", [0.3527, 0.3699, 0.4813, 0.6239, 0.8994, 0.9969, 0.3476, 0.4090]),
        ("hake-3", [0.3846, 0.4034, 0.4772, 0.5794, 0.7230, 0.8810, 0.3254, 0.4437]),
        ("hake-4", [0.3354, 0.3838, 0.5112, 0.6663, 0.8650, 0.9710, 0.3242, 0.4610]),
        ("hake-5", [0.3477, 0.3770, 0.5080, 0.6729, 0.8771, 0.9760, 0.3486, 0.4775]),
    ],
)
def test_presets_match_an_independent_calculation(preset, expected):
    result = run(preset, f=0.5)
    found = [*curve(result)[[35, 40, 45, 50, 60, 70]], *values(result, "osr", "fmax")]
    assert found == approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("f", "lowest", "all_female", "osr"),
    [(0, 0.303, 81, 0.451), ("fmax", 0.339, 75, 0.352), ("2fmax", 0.365, 70, 0.281)],
)
def test_fishing_levels_of_cervino_2014(f, lowest, all_female, osr):
    found = values(run(f=f), "min_proportion_female", "length_all_female", "osr")
    assert found == approx([lowest, all_female, osr], abs=5e-4)


def test_the_unfished_dip_is_at_37_cm():
    assert values(run(f=0), "length_at_min") == [37]


@pytest.mark.parametrize(("max_step", "share"), [(8, 0.924), (15, 0.877), (30, 0.780)])
def test_the_spread_of_growth_moves_the_curve(max_step, share):
    assert curve(run(f=0.5, max_step=max_step))[60] == approx(share, abs=5e-4)


def test_published_patterns():
    share = {name: curve(run(name)).dropna() for name in at_length.settings.PATTERNS}
    assert share["no-change"].to_numpy() == approx(0.5)
    assert [share["equal-linf"].min(), share["equal-linf"].max()] == approx([0.309, 0.984], abs=5e-4)
    assert 32 < share["equal-k"].idxmin() < 45
    assert share["equal-k"].min() < 0.5 < share["equal-k"].max() < 0.99
    assert share["male-linf"].iloc[-1] == 1
    assert 0.5 < share["male-k"].iloc[-1] <= share["male-k"].max() < 1
    assert share["female-linf"].max() > 0.55 > 0.01 > share["female-linf"].iloc[-1]
    assert share["equal-m"].min() == approx(0.5)
    assert share["male-m"][100] > 0.75 > 0.25 > share["female-m"][100]


def test_the_solve_equals_stepping_a_cohort_until_it_dies_out():
    stock = model.stock(Inputs.of(at_length.Settings.build(preset="hake-2")))
    alive, total = stock.recruits.copy(), 0
    while alive.sum() > 1e-16:
        total = total + alive
        survivors, alive = alive * np.exp(-(0.3 * stock.selectivity + stock.m) / 4), np.zeros_like(alive)
        for step in range(stock.steps.shape[-1]):
            alive[:, step:] += (survivors * stock.steps[..., step])[:, : 130 - step]
    assert stock.numbers(0.3) == approx(total, abs=1e-9)
    assert stock.steps.sum(axis=-1) == approx(1)


def test_steps_are_scipys_beta_binomial():
    mean = np.array([0.01, 2.0, 14.5])
    expected = stats.betabinom.pmf(np.arange(16), 15, (4 * mean / (15 - mean))[:, None], 4)
    assert model.step_chances(mean, 15, 4) == approx(expected)


def test_a_fish_a_tenth_the_size_gives_the_same_curve():
    hake = at_length.Settings().flat()
    small = {name: value / 10 for name, value in hake.items() if name.endswith(("linf", "lmat", "l50"))}
    assert curve(run(**small, selectivity={"slope": 2})).to_numpy() == approx(
        curve(run()).to_numpy(), nan_ok=True
    )


def test_lengths_that_no_fish_reaches_are_a_gap():
    rows = run("equal-linf").to_dict()["tables"]["at_length"]
    assert rows[99] == {"length": 100, "females": 0, "males": 0, "proportion_female": None}


def test_linked_males_take_the_females_values_but_keep_their_maturity():
    male = run(link_sexes=True).settings.male
    assert (male.lmat, male.linf, male.k, male.m) == (33.1, 112, 0.165, 0.4)


@pytest.mark.parametrize(
    ("changes", "setting"),
    [
        ({"juvenile.k": 0.6}, "max_step"),
        ({"selectivity.l50": 80, "selectivity.slope": 1}, "f"),
        ({"male.linf": 900}, "juvenile.linf"),
    ],
)
def test_impossible_settings_are_named(changes, setting):
    with pytest.raises(InputError) as refusal:
        run(**changes)
    assert refusal.value.setting == setting


@given(slider_values(at_length.Settings))
def test_any_slider_position_gives_a_result_or_a_refusal(changes):
    try:
        result = run(**changes)
    except InputError as refusal:
        assert refusal.setting in at_length.Settings().flat()  # noqa: PT017
        return
    assert curve(result).dropna().between(0, 1).all()
    assert_presentable(result)
