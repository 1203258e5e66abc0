"""The population model alone, against closed forms and SciPy's own searches."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from sexdyn_core.population import equilibrium, reference_points
from sexdyn_core.population.equilibrium import SampledAges
from sexdyn_core.population.growth import Ogive, VonBertalanffy
from sexdyn_core.population.life_history import Kind, LifeHistory
from sexdyn_core.population.natural_mortality import NaturalMortality
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.searching import first_zero

AGES = np.arange(1.0, 201)
RATES = st.floats(0.15, 1)


def kind(m=0.2, linf=100.0, **more):
    return Kind(VonBertalanffy(linf, 0.2, 0.0), 0.1, mortality=NaturalMortality(m), **more)


def stock(*kinds, **rule):
    return Schedules.of(LifeHistory(kinds, AGES), Rule(**rule))


@given(RATES, RATES)
def test_yield_is_beverton_and_holts_series(m, f):
    # Weight is L∞³ Σ U(n) exp(−n k a), so each term is a geometric series.
    z, n = m + f, np.arange(4)
    series = np.array([1, -3, 3, -1]) * np.exp(-0.2 * n) / (1 - np.exp(-z - 0.2 * n))
    expected = 1e6 * f / z * (1 - np.exp(-z)) * series.sum()
    assert equilibrium.yield_per_recruit(stock(kind(m), f=f)) == approx(expected, rel=1e-9)


@given(RATES, RATES, st.integers(1, 8))
def test_a_catch_curve_of_fish_that_all_die_alike_gives_m_plus_f(m, f, first):
    fished = stock(kind(m))
    for sampled in (SampledAges(first), SampledAges(first, plus_group=first + 4)):
        assert equilibrium.apparent_z(fished, f, sampled) == approx(m + f)
        assert reference_points.f_from_z(fished, m + f, sampled) == approx(f)


def test_growth_groups_add_up_by_their_shares():
    life = {"maturity": Ogive(3, 0.5), "sex_change": Ogive(8, 1)}
    slow, fast = kind(linf=80.0, **life), kind(linf=120.0, **life)
    mixed = stock(slow._replace(share=0.25), fast._replace(share=0.75), size_limit=50)
    parts = [np.ravel(equilibrium.spawning_biomass(stock(one, size_limit=50), 0.3)) for one in (slow, fast)]
    assert np.ravel(equilibrium.spawning_biomass(mixed, 0.3)) == approx(0.25 * parts[0] + 0.75 * parts[1])


@given(RATES, st.floats(0.1, 0.9), st.floats(0, 40))
def test_the_f_at_a_target_is_the_one_that_scipy_finds(m, target, limit):
    fished = stock(kind(m, maturity=Ogive(3, 0.5), sex_change=Ogive(8, 1)), size_limit=limit)
    theirs = brentq(lambda f: equilibrium.spawning_potential(fished, f).male.item() - target, 0, 10)
    assert reference_points.f_at_spr(fished, target).male == approx(theirs, rel=1e-6)


@pytest.mark.parametrize("draws", [3, 300])
def test_the_search_gives_the_first_zero_or_says_that_there_is_none(draws):
    heights = np.resize([0.5, -2, 2], draws)
    found = first_zero(lambda x: np.cos(x) + heights, np.linspace(0, 12, 13))
    assert found == approx(np.resize([2 * np.pi / 3, 0, np.nan], draws), nan_ok=True)
