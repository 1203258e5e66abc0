"""Status from lengths. The long study is `benchmarks.status_coverage`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from pytest import approx
from scipy.special import beta

from sexdyn_app.running import agreement, everything
from sexdyn_core import InputError, by_group, growth, read, status
from sexdyn_core.overview.examples import example
from sexdyn_core.population import lengths
from sexdyn_core.population.growth import OgiveAtLength, VonBertalanffy
from sexdyn_core.population.life_history import GrowthGroups, Kind, LifeHistory
from sexdyn_core.population.natural_mortality import NaturalMortality
from sexdyn_core.population.rule import Rule
from sexdyn_core.result import no_progress
from sexdyn_core.status.analysis import glance
from simulators.lengths import CHANGING, EXACTLY, SEPARATE, STOCKS, summary, trial
from tests.support import assert_presentable, failed, slider_values, values

LBSPR = {"linf": 100, "m_over_k": 1.5, "length_at_maturity": 66, "maturity_width": 4}
EVEN = replace(CHANGING, recruitment_sd=0)


def caught(fishery=EVEN, count=3000, years=1, seed=1):
    return fishery.catch(np.random.default_rng(seed), count, years).drop(columns="Age")


FISH = caught()


def run(fish=FISH, known=CHANGING.known, **changes):
    return status.run(status.Settings.build(known | changes), fish)


def test_one_growth_group_gives_the_closed_forms():
    """With every fish mature and caught, Σ N L³ is a beta function of Z/k."""
    kind = Kind(VonBertalanffy(50, 0.2, 0), maturity=OgiveAtLength(-1, 0.01), mortality=NaturalMortality(0.3))
    stock = lengths.AtLength.of(
        LifeHistory((kind,), np.ones(1)), np.linspace(0, 60, 3001), GrowthGroups(1, 0)
    )
    assert lengths.spawning_potential(stock, Rule(f=0.4)).female == approx(
        beta(4, 3.5) / beta(4, 1.5), rel=1e-4
    )
    limits = lengths.lowest_safe_limits(stock, Rule(f=0.4), 0.35)
    for f, limit in ((0.4, limits.at_f), (1e5, limits.at_any_f)):
        assert lengths.spawning_potential(stock, Rule(f=f, size_limit=limit)).female == approx(0.35, abs=2e-3)


@pytest.mark.parametrize(
    ("conventions", "expected"),
    [
        ("lbspr", [0.437, 0.439, 0.432, 0.483, 0.351, 0.540]),
        ("standard", [0.390, 0.392, 0.387, 0.436, 0.303, 0.498]),
    ],
)
def test_lbsprs_values_are_matched(public_data, conventions, expected):
    years = run(public_data / "lbspr/LFreq_MultiYrHead.csv", LBSPR, conventions=conventions).tables["by_year"]
    assert years["spr_total"].tolist() == approx(expected, abs=0.005)
    if conventions == "lbspr":
        assert years["f_over_m"].tolist() == approx([0.56, 0.55, 0.56, 0.49, 0.76, 0.37], abs=0.01)


@pytest.mark.parametrize("name", ["LFreq_SingYrHead", "LRaw_MultiYrHead", "LRaw_SingYr"])
def test_lbsprs_other_layouts_are_read(public_data, name):
    result = run(public_data / f"lbspr/{name}.csv", LBSPR)
    assert (result.verdict, 0.25 < values(result, "spr_total")[0] < 0.5) == ("supported", True)


@pytest.mark.parametrize("name", STOCKS)
def test_a_large_steady_catch_gives_each_sexs_true_spr(name):
    fishery = replace(STOCKS[name], recruitment_sd=0)
    result = run(caught(fishery, 12_000), fishery.known)
    assert values(result, "spr_female", "spr_male") == approx(list(fishery.true_spr().values()), rel=0.07)
    assert values(result, "f_over_m", "length_at_capture") == approx([0.85, fishery.caught_from], rel=0.08)
    assert result.verdict == "supported"
    assert_presentable(result)


def test_the_size_limits_hold_in_the_simulated_stock():
    limit, at_any_f = values(run(caught(count=12_000)), "safe_size_limit", "any_f_size_limit")
    assert replace(EVEN, size_limit=limit).true_spr()["male"] == approx(0.35, abs=0.02)
    assert replace(EVEN, size_limit=at_any_f, f_over_m=300).true_spr()["male"] == approx(0.35, abs=0.02)


def test_a_limit_in_force_with_release_deaths():
    fishery = replace(EVEN, size_limit=33, release_mortality=0.3)
    result = run(caught(fishery, 8000), size_limit=33, release_mortality=0.3)
    assert values(result, "spr_male")[0] == approx(fishery.true_spr()["male"], rel=0.15)
    assert values(result, "any_f_size_limit") == [None]


def test_a_dome_that_is_given_is_allowed_for():
    fishery = replace(EVEN, dome=(40, 12))
    fish, true = caught(fishery, 8000), fishery.true_spr()["male"]
    assert values(run(fish, dome_length=40, dome_width=12), "spr_male")[0] == approx(true, rel=0.12)
    assert values(run(fish), "spr_male")[0] < 0.7 * true


@pytest.mark.parametrize("is_off", [False, True])
def test_intervals_cover_with_uneven_year_classes(is_off):
    found = summary([trial(CHANGING, seed, is_off) for seed in range(10)], CHANGING.true_spr())
    assert min(found["female cover"], found["male cover"], found["supported"]) >= 0.9


def test_each_doubt_widens_the_interval_and_more_years_narrow_it():
    def width(fish=FISH, **doubts):
        found = run(fish, **(EXACTLY | {"recruitment_sd": 0} | doubts)).estimates["spr_male"]
        return found.upper / found.lower

    widths = [
        width(**{name: sd}) for name, sd in (("linf_cv", 0.05), ("m_over_k_cv", 0.2), ("recruitment_sd", 0.6))
    ]
    assert min(widths) > 2 * width()
    assert width(FISH.assign(Year=2000 + FISH.index % 15), recruitment_sd=0.6) < 0.6 * widths[-1]


def classes(width, label=lambda edge: edge):
    counts = (
        FISH.assign(edge=FISH["Length_cm"] // width * width)
        .groupby(["edge", "Sex"])
        .size()
        .reset_index(name="n")
    )
    return counts.assign(Length_cm=counts.pop("edge").astype(int).map(label))


def test_classes_give_the_same_however_they_are_written():
    known = CHANGING.known | {"length_at_maturity": 29}
    raw, edges = values(run(known=known), "f_over_m")[0], classes(3)
    shares = edges.assign(Percent=100 * edges["n"] / len(FISH)).drop(columns="n")
    tables = [
        (edges, {"length_marks": "lower-edge"}),
        (classes(3, lambda edge: edge + 1.5), {}),
        (classes(3, lambda edge: f"{edge}-{edge + 3}"), {}),
        (
            classes(3, lambda edge: "48+" if edge >= 48 else str(edge))
            .groupby(["Length_cm", "Sex"], as_index=False)
            .sum(),
            {},
        ),
        (shares, {"length_marks": "lower-edge", "fish_measured": 3000}),
    ]
    for table, told in tables:
        result = run(table, known, **told)
        assert (values(result, "f_over_m")[0], failed(result)) == (approx(raw, rel=0.06), set())
    assert failed(run(edges, known)) == {"class_marks"}
    assert failed(run(shares, known, length_marks="lower-edge")) == {"nothing_guessed", "enough_fish"}


def test_the_unit_of_length_changes_nothing():
    in_mm = run(FISH.assign(Length_mm=10 * FISH["Length_cm"]).drop(columns="Length_cm"), linf=580)
    spr, limit = values(run(), "spr_male", "safe_size_limit")
    assert values(in_mm, "spr_male", "safe_size_limit") == approx([spr, 10 * limit], rel=2e-3)


def without(name):
    return {key: value for key, value in CHANGING.known.items() if key != name}


BY_SIZE = FISH.groupby(FISH["Length_cm"] // 3).head(40)
TWO_GEARS = pd.concat([FISH.query("Length_cm < 33"), FISH.query("Length_cm > 41")])


@pytest.mark.parametrize(
    ("fish", "known", "key", "verdict"),
    [
        (FISH, without("linf"), "linf_known", "caution"),
        (FISH, without("m_over_k"), "m_over_k_known", "caution"),
        (FISH, without("sex_change"), "sex_change_fits", "caution"),
        (FISH.drop(columns="Maturity"), CHANGING.known, "nothing_guessed", "caution"),
        (TWO_GEARS, CHANGING.known, "lengths_follow", None),
        (FISH, CHANGING.known | {"linf": 43, "m_over_k": 0.4}, "few_beyond_linf", None),
        (BY_SIZE, CHANGING.known, "a_catch", None),
        (FISH, CHANGING.known | {"sample": "chosen"}, "a_catch", "unsupported"),
        (FISH.query("Sex == 'F'"), CHANGING.known, "both_sexes", "caution"),
        (FISH, CHANGING.known | {"length_at_sex_change": 36}, "sexes_follow", "caution"),
        (FISH.head(120), CHANGING.known, "enough_fish", "caution"),
        (FISH.head(29), CHANGING.known, "some_fish", "unsupported"),
        (FISH, CHANGING.known | {"linf": 45}, "f_within_bounds", "unsupported"),
        (FISH, CHANGING.known | {"linf": 200, "m_over_k": 0.5}, "f_within_bounds", "unsupported"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_trusted_is_named(fish, known, key, verdict):
    result = run(fish, known)
    assert key in failed(result)
    assert result.verdict == verdict if verdict else result.verdict != "supported"


def test_years_that_disagree_are_named():
    light, hard = (caught(replace(EVEN, f_over_m=f), 1500) for f in (0.3, 2.5))
    fish = pd.concat([light.assign(Year=2000 + light.index % 4), hard.assign(Year=2010 + hard.index % 4)])
    assert "steady" in failed(run(fish))


def test_a_length_in_the_wrong_unit_is_refused_at_its_setting():
    for name, value in (("linf", 580), ("size_limit", 300), ("length_at_maturity", 290)):
        with pytest.raises(InputError, match="unit") as refusal:
            run(**{name: value})
        assert refusal.value.setting == name


def test_with_ages_it_takes_the_growth_fit_and_is_set_beside_the_catch_curve():
    fish = example()

    def both(**typed):
        known = {"m": "0.2", "size_limit": "40"} | typed
        return everything.of_file(fish, known, no_progress, ("status", "per-recruit")).results

    found = both()
    reasons = found["status"].tables["suggestions"].set_index("setting")["reason"]
    assert (reasons["female.linf"], reasons["male.m_over_k"]) == ("From the growth fit.", "Your M over k.")
    assert agreement.of(found).agree
    assert "disagree" in agreement.of(both(m_over_k="0.3")).words


def test_groups_are_each_fitted():
    fish = pd.concat([FISH.assign(Reef="near"), caught(replace(EVEN, f_over_m=0.3)).assign(Reef="remote")])
    table = by_group(status, status.Settings.build(CHANGING.known), fish, "Reef").tables["by_group"]
    assert table.query("name == 'f_over_m'")["value"].tolist() == approx([0.85, 0.3], abs=0.1)


def test_a_glance_gives_the_same_estimates():
    names = ("spr_male", "safe_size_limit", "f_over_m")
    assert values(glance(status.Settings(), None), *names) == values(status.run(), *names)


SMALL = read(caught(SEPARATE, 400, 2)).sealed()


@given(slider_values(status.Settings, leave_out=("linf", "female.linf", "male.linf")))
@settings(max_examples=20)
def test_any_slider_position_gives_a_result_or_a_refusal(chosen):
    try:
        result = run(
            SMALL, {"linf": 65}, **{name: value for name, value in chosen.items() if "length" not in name}
        )
    except InputError as refusal:
        assert refusal.setting in chosen  # noqa: PT017
    else:
        assert_presentable(result)


def test_a_limit_that_the_catch_ignores_is_named():
    assert "limit_obeyed" in failed(run(size_limit=40))
    assert "limit_obeyed" in failed(run(size_limit=34, sample="catch"))
    assert "limit_obeyed" not in failed(run(size_limit=34, sample="survey"))


@pytest.mark.parametrize(("whole", "digits"), [(100, 1), (100, 0), (1, 3)])
def test_shares_within_each_sex_are_not_taken_for_a_catch(whole, digits):
    long = classes(5, lambda edge: f"{edge}-{edge + 5}")
    long["n"] = (whole * long["n"] / long.groupby("Sex")["n"].transform("sum")).round(digits)
    wide = long.pivot_table(index="Length_cm", columns="Sex", values="n", fill_value=0)
    for table in (long, wide.rename(columns={"F": "Females", "M": "Males"}).reset_index()):
        assert "file.shares_of_each_sex" in failed(run(table, fish_measured=3000))


@pytest.mark.parametrize("width", [3, 5])
def test_lower_edges_reach_every_fitted_length(width):
    edges = FISH.assign(Length_cm=FISH["Length_cm"] // width * width)
    names = ("length_at_maturity", "length_at_sex_change")
    raw, told = (result.settings.flat() for result in (run(), run(edges, length_marks="lower-edge")))
    assert [told[name] for name in names] == approx([raw[name] for name in names], abs=width / 8)
    known = {"sex_change": "female-first"}
    fit = growth.run(growth.Settings.build(known | {"length_marks": "lower-edge"}), edges)
    assert values(fit, *names) == approx([raw[name] for name in names], abs=width / 8)
    assert "class_marks" in failed(growth.run(growth.Settings.build(known), edges))


@pytest.mark.parametrize("typed", [{"m": 0.6, "k": 0.2}, {"length_at_maturity": 40}])
def test_values_that_contradict_are_named(typed):
    assert "values_agree" in failed(run(**typed))


def test_a_last_year_that_stands_apart_is_named():
    last = caught(replace(EVEN, f_over_m=3), 500).assign(Year=2010)
    assert "steady" in failed(run(pd.concat([FISH.assign(Year=2000 + FISH.index % 10), last])))


def test_a_filter_that_leaves_out_no_long_fish_cuts_nothing_off():
    assert [read(FISH, where={"Length_cm": [kept]}).cut_off for kept in ("20..99", "20..50")] == [
        (),
        ("length",),
    ]


def test_a_doubt_about_sex_change_reaches_each_group():
    fish = FISH.assign(Reef=np.where(FISH.index % 2, "near", "remote"))
    table = by_group(status, status.Settings.build(without("sex_change")), fish, "Reef").tables["by_group"]
    assert "supported" not in set(table["verdict"])
