"""The model itself: hand checks, a prototype's table, a second implementation and the breeder's equation."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from sexdyn_core import evolution
from sexdyn_core.evolution import breeding, design, draws, life
from sexdyn_core.evolution.replicate import Replicate, simulate
from sexdyn_core.evolution.state import FISH
from simulators import evolution_numpy
from simulators import evolution_prototype as prototype
from tests.support import assert_presentable, slider_values


def model(**changes):
    s = evolution.Settings(**{"rule": "genetic", "delta": 1, "f": 0} | changes)
    return design.model(s, design.cells(s)[0])


def run(**changes):
    return evolution.run(evolution.Settings(**changes))


def fish(*lengths):
    made = np.zeros(len(lengths), FISH)
    made["length"], made["h"], made["g"] = lengths, 13, 0.3
    return made


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_hand_checks():
    assert life.survival(50.0, 0.3, np.exp(-0.05), 1.5, 100.0) == approx(0.7236, abs=5e-5)
    assert life.survival(110.0, 0.36, np.exp(-0.2), 1.5, 100.0) == approx(0.6907, abs=5e-5)
    assert life.survival(50.0, 0.3, 1.0, 2.0, 100.0) == approx(1.2**-2)
    assert life.eggs_of(100.0, 0.3, 1.17e-5, 3.0) == approx(3.51)
    assert life.eggs_of(100.0, 0.3, 1.17e-5, 2.5) == approx(0.351)
    assert breeding.recruits(5000.0, model()) == 4706
    adults, juveniles = fish(90, 140), fish(50, 125)
    life.grow_adults(adults, 2, 1.0)
    life.grow_juveniles(juveniles, 2)
    assert list(adults["length"]) == approx([93.636, 140], abs=5e-4)
    assert list(juveniles["length"]) == approx([63, 130])


def test_eggs_that_a_male_has_no_sperm_for_are_lost():
    # The long male's share is 256/257 of 70.2 kg, but he has sperm for 42.12.
    _, eggs, sired, fertilised = breeding.spawn(fish(*[100] * 20), 20, fish(100, 50), 2, model(delta=8))
    assert [eggs, *sired, fertilised] == approx([70.2, 42.12, 70.2 / 257, 42.12 + 70.2 / 257])


@pytest.mark.parametrize("refusals", [1, 100])
def test_the_social_pass_agrees_with_a_plain_loop(rng, refusals):
    females, males = fish(*rng.uniform(70, 130, 400)), fish(*[120] * 420)
    females["g"] = rng.normal(0.3, 0.03, 400)
    everyone = sorted(((float(f["length"]), float(f["g"])) for f in females), reverse=True)
    pool, rivals = sum(g * 1.17e-5 * length**3 for length, g in everyone), 20 * 120.0**4
    changed, declined = [], 0
    for length, g in everyone:
        eggs = g * 1.17e-5 * length**3
        if min(12 * eggs, (pool - eggs) * length**4 / (rivals + length**4)) > eggs:
            changed.append(length)
            pool, rivals = pool - eggs, rivals + length**4
        elif (declined := declined + 1) == refusals:
            break
    moved = life.change_socially(females, 400, males, 20, model(delta=4, max_refusals=refusals))
    assert moved > 20
    assert list(males["length"][20 : 20 + moved]) == changed
    assert sorted([*females["length"][: 400 - moved], *changed]) == sorted(length for length, _ in everyone)


def test_random_draws_have_the_right_distributions(rng):
    uniform, normal = draws.uniforms(1_000_000, rng), draws.normals(4_000_000, rng)
    assert stats.kstest(uniform, "uniform").pvalue > 0.001
    edges = np.array([-np.inf, *np.linspace(-4.2, 4.2, 85), np.inf])
    expected = len(normal) * np.diff(stats.norm.cdf(edges))
    assert stats.chisquare(np.histogram(normal, edges)[0], expected).pvalue > 0.001
    assert abs(np.corrcoef(normal[1:], normal[:-1])[0, 1]) < 3.3 / np.sqrt(len(normal))
    for weights in (rng.uniform(0.2, 1, 50) ** 4, np.ones(7), np.array([1.0, 1000.0])):
        counts = np.bincount(draws.draw_parents(weights, weights.sum(), 500_000, rng))
        assert stats.chisquare(counts, 500_000 * weights / weights.sum()).pvalue > 0.001


@pytest.mark.parametrize(
    ("rule", "delta"), [("static", 1), ("genetic", 4), ("social-mixed", 1), ("social-lag", 8)]
)
def test_the_prototypes_table(rule, delta):
    result = run(rule=rule, delta=delta, f=prototype.RATES, replicates=3)
    gaps = prototype.differences(result.tables["by_year"]).abs()
    dies = prototype.TABLE[rule, delta][-1] is None
    assert list(result.tables["outcomes"]["collapse_risk"]) == [0, 0, dies]
    assert len(gaps) == 4 - dies
    for (_, _, _, f), gap in gaps.iterrows():
        assert gap["length_at_sex_change"] < prototype.tolerance(f, 3)
        # The prototype states no spread at F 0.5. There the few static males let maturity drift by 5 cm.
        if f < 0.5 or rule != "static":
            assert gap["length_at_maturity"] < prototype.tolerance(f, 3)
        if f < 0.5:
            assert max(gap["male_share"], gap["fertilisation_rate"]) < 0.02
            assert gap["fish"] < 0.3


def test_a_numpy_version_agrees():
    m = model(f=0.3, delta=4, years=120, last_unfished=60, r_max=2000)
    ours = [simulate(Replicate(m, 1, number)) for number in range(12)]
    theirs = [evolution_numpy.simulate(m, seed) for seed in range(12)]
    for name in evolution_numpy.COLUMNS:
        for years in (slice(30, 60), slice(90, 120)):
            means = [[np.nanmean(one[name][years]) for one in runs] for runs in (ours, theirs)]
            assert stats.ttest_ind(*means).pvalue > 0.001, name


@pytest.mark.parametrize("inheritance", ["additive", "published"])
@pytest.mark.parametrize("h2", [0.0, 0.2, 0.7])
def test_the_breeders_equation(rng, inheritance, h2):
    m, born = model(inheritance=inheritance, h2=h2), np.zeros(400_000, FISH)
    breeding.found(born, m, rng)
    for trait, sd in (("b1", m.b1_sd), ("b3", m.b3_sd)):
        values = born[trait].astype(float)
        assert values.std() == approx(sd, rel=0.01)
        parents, young = born[values > values.mean()], np.zeros_like(born)
        even = np.ones(len(parents))
        breeding.inherit(young, parents, even, even.sum(), parents, even, even.sum(), m, rng)
        differential = parents[trait].mean(dtype=float) - values.mean()
        response = young[trait].mean(dtype=float) - values.mean()
        assert response / differential == approx(h2 if inheritance == "additive" else 1, abs=0.01)


def test_additive_inheritance_keeps_its_variance_without_selection(rng):
    m, parents = model(inheritance="additive", h2=0.5), np.zeros(100_000, FISH)
    breeding.found(parents, m, rng)
    for _ in range(5):
        young, even = np.zeros_like(parents), np.ones(len(parents))
        breeding.inherit(young, parents, even, even.sum(), parents, even, even.sum(), m, rng)
        parents = young
    assert [parents["a1"].var(), parents["b1"].var()] == approx([8, 16], rel=0.03)


def test_the_breeders_equation_in_a_fished_stock():
    # The first parents are all unselected founders, and published inheritance returns their differential.
    def first_response(**changes):
        m = model(rule="social-mixed", f=0.5, last_unfished=10, seed_years=30, years=32, b1_sd=12, **changes)
        return np.mean([simulate(Replicate(m, 1, n))["b1"][30:] for n in range(30)]) - m.b1_start

    differential = first_response()
    assert differential < -3
    assert first_response(inheritance="additive", h2=0.4) / differential == approx(0.4, abs=0.04)


def test_only_published_inheritance_warns_about_heritability():
    for inheritance in ("published", "additive"):
        said = " ".join(run(inheritance=inheritance, years=20, replicates=1).warnings)
        assert ("heritability does not set the speed" in said) == (inheritance == "published")


def test_extinction_is_a_result():
    result = run(rule="static", delta=8, f=2, years=200, last_unfished=60, replicates=2)
    last = result.tables["by_year"].iloc[-1]
    assert list(last[["fish", "eggs", "spr", "recruitment_failure"]]) == [0, 0, 0, 1]
    assert last[["length_at_maturity", "male_share", "fertilisation_rate"]].isna().all()
    assert result.estimates["static.collapse_risk"].value == 1
    assert re.search(r"2 of 2 \S+ stocks died out", result.finding)
    assert_presentable(result)


def test_after_fishing_stops_spawning_recovers_before_maturity_does():
    result = run(rule="social-mixed", f=0.5, last_unfished=80, fishing_stops=281, years=330, replicates=2)
    means = result.tables["by_period"].set_index(["quantity", "period"])["mean"]
    assert means["spr", "last_fished"] < 0.3 < 0.7 < means["spr", "end"]
    assert means["length_at_maturity", "change"] < -5
    assert_presentable(result)


def test_other_mating_advantages_borrow_from_the_published_ones():
    assert (model(delta=6).b3_start, model(delta=6).m_juv) == approx((125, 0.09))
    assert (model(delta=12).b3_start, model(delta=12, m_juv=0).m_juv) == (129.5, 0)
    assert "For δ 6 its values were interpolated" in " ".join(
        run(delta="4,6", years=20, replicates=1).warnings
    )


@settings(max_examples=25)
@given(
    slider_values(evolution.Settings, leave_out=["replicates"]),
    st.fixed_dictionaries(
        {
            "rule": st.lists(st.sampled_from(list(design.RULES)), min_size=1, max_size=2),
            "delta": st.lists(st.floats(0, 20), min_size=1, max_size=2),
            "f": st.lists(st.floats(0, 5), min_size=1, max_size=2),
            "replicates": st.integers(1, 3),
            "years": st.integers(10, 90),
            "last_unfished": st.integers(3, 40),
            "seed_years": st.integers(1, 30),
            "r_max": st.integers(10, 400),
        },
        optional={
            "h_mean": st.floats(0.5, 100),
            "g_mean": st.floats(0.02, 3),
            "g_cv": st.floats(0, 0.5),
            "mk": st.floats(0.1, 10),
            "b1_start": st.floats(1, 200),
            "w_b": st.floats(1, 5),
        },
    ),
)
def test_any_settings_give_a_presentable_result(sliders, others):
    result = run(**sliders, **others)
    assert_presentable(result)
    years = result.tables["by_year"]
    shares = years[["male_share", "fertilisation_rate", "recruitment_failure"]].stack().dropna()
    assert shares.between(0, 1).all()
    assert (years["offspring"] <= others["r_max"]).all()
