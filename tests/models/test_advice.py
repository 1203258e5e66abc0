"""Safe defaults for a user's own fish, and the decision. The long study is `benchmarks.advice`."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize

from sexdyn_app import tables
from sexdyn_core import InputError, growth, mortality, per_recruit, read
from sexdyn_core.per_recruit.analysis import glance
from simulators import advice as study
from simulators.fish import Sampling, TrueStock, surveyed
from tests.support import CASES, assert_presentable, command, command_json, covers, failed, values

CHANGING = replace(study.STOCKS["female first"], f=0.25)
KNOWN = {"m": 0.2, "m_shape": "constant", "size_limit": 45, "weight_b": 3}


def run(data=None, **changes):
    return per_recruit.run(per_recruit.Settings.build(changes), data)


def fish_of(stock, count=3000):
    return read(surveyed(stock, Sampling(count), np.random.default_rng(0))).sealed()


@pytest.fixture(scope="module")
def fish():
    return fish_of(CHANGING)


@pytest.fixture(scope="module")
def sea_bass(public_data):
    return growth.run(data=public_data / "black-sea-bass/BSB.csv")


def test_black_sea_bass_with_an_assessments_m(sea_bass):
    old = {"m": 0.38, "max_age": 11, "vulnerability": "logistic"}
    assert values(run(sea_bass, **old, m_shape="constant"), "f_spr_male") == approx([0.284], abs=5e-4)
    lumped = run(sea_bass, **old, plus_group=True, last_growth_age=11)
    followed = run(sea_bass, **old | {"max_age": 80, "last_growth_age": 11})
    assert values(lumped, "f_spr_male") == approx(values(followed, "f_spr_male"), rel=0.01)
    # Lorenzen's M is that at L∞ times L∞ over the year's mean length.
    at_linf = run(sea_bass, **old, m_basis="at-linf")
    m, length = (at_linf.tables["by_age"][name].to_numpy() for name in ("m", "length"))
    assert m[:-1] == approx(0.38 * at_linf.settings.linf / np.sqrt(length[:-1] * length[1:]), rel=0.03)

    result = run(sea_bass, m=0.38)
    by_age = result.tables["by_age"].set_index("age")
    assert by_age["m"].loc[1:14].mean() == approx(0.38)
    assert by_age["length"].loc[11:].nunique() == 1
    assert result.verdict == "caution"

    def males(f):
        z = by_age["m"] + f * by_age["vulnerability"]
        return (np.exp(z - z.cumsum()) * by_age["weight"] * by_age["mature_male"]).sum()

    assert males(*values(result, "f_spr_male")) / males(0) == approx(0.35)


@pytest.mark.parametrize("name", study.STOCKS)
@pytest.mark.parametrize("times", [1, 3])
def test_advice_is_right_however_hard_the_stock_is_fished(name, times):
    stock = study.STOCKS[name]
    stock = replace(stock, f=times * study.target_f(stock))
    found = np.mean([study.advised(stock, study.AGEING["random"], seed) for seed in range(3)], axis=0)
    assert found[0] == approx(study.target_f(stock), rel=0.05)
    assert found[4] == approx(study.safe_limit(stock), rel=0.15 if times == 1 else 0.05)


def test_the_safe_limit_just_keeps_the_target():
    result = run(current_f=0.2)
    safe, best = values(result, "safe_size_limit", "best_size_limit")
    assert values(run(current_f=0.2, size_limit=safe), "spr_current_male") == approx([0.35], abs=1e-4)
    assert values(result, "spr_current_male") == approx(
        result.tables["by_f"].query("f == 0.2")["spr_male"].tolist()
    )
    assert result.finding == (
        "At the present F of 0.2, males are at 9% of their unfished biomass. "
        "A limit of 996 mm would keep both sexes above 35%. "
        "If 10% of released fish die, it takes a limit of 1,071 mm."
    )
    assert best >= safe
    assert_presentable(result)


def test_every_table_shows_a_limit_that_is_safe():
    result = run(current_f=0.2)
    shown = {row[0]: row[2] for row in tables.shown_estimates(result, names=True)[1]}
    assert shown["safe_size_limit"] == "996"
    for f in np.arange(0.12, 0.3, 0.02):
        for name, _, limit, *_ in tables.shown_estimates(run(current_f=f), names=True)[1][:2]:
            again = run(current_f=f, size_limit=float(limit.replace(",", "")))
            assert values(again, "spr_current_male")[0] >= 0.35, name


@pytest.mark.parametrize("proposed", [{"f": 0.1, "size_limit": 700}, {"f": 0.1}, {"size_limit": 700}])
def test_the_finding_adds_what_a_proposed_rule_would_do(proposed):
    settings = per_recruit.Settings(current_f=0.2, proposed=proposed)
    finding = per_recruit.run(settings).finding
    left = values(
        run(current_f=proposed.get("f", 0.2), size_limit=proposed.get("size_limit")), "spr_current_male"
    )
    assert finding.startswith(run(current_f=0.2).finding)
    assert finding.endswith(f"misses the target: its best estimate for the weaker sex is {left[0]:.0%}.")
    assert glance(settings, None).finding == re.sub(r" If 10%.*? mm\.", "", finding)


def test_a_proposal_of_the_safe_limit_meets_the_target():
    assert "996 mm, meets the target" in run(current_f=0.2, **{"proposed.size_limit": 996}).finding
    assert "990 mm, misses the target" in run(current_f=0.2, **{"proposed.size_limit": 990}).finding


def test_a_typed_f_says_that_it_replaces_the_one_from_the_ages(fish):
    result = run(fish, **KNOWN, f_from_ages=True, current_f=0.1)
    assert values(result, "current_f") == [0.1]
    assert any("not the one from the ages" in warning for warning in result.warnings)


def test_the_best_limit_has_the_most_yield():
    def lost(limit):
        return (
            -run(current_f=0.05, size_limit=limit)
            .tables["rules"]
            .set_index("quantity")["present"]["Yield per recruit"]
        )

    safe, best = values(run(current_f=0.05), "safe_size_limit", "best_size_limit")
    assert safe == 0
    assert lost(best) == approx(
        optimize.minimize_scalar(lost, bounds=(100, 1000), options={"xatol": 2}).fun, rel=1e-4
    )


def test_with_release_deaths_no_limit_may_be_safe():
    result = run(current_f=0.3, release_mortality=0.4)
    assert values(result, "safe_size_limit", "best_size_limit") == [None, None]
    assert "No size limit would keep both sexes above 35%" in result.finding
    proposed = result.tables["rules"].set_index("quantity")["proposed"]
    assert proposed["Males' biomass, as a share of unfished"] == approx(0.35)
    assert_presentable(result)


def test_a_limit_above_linf_gives_no_number():
    result = run(size_limit=5600, current_f=0.2)
    assert (result.verdict, "safe_size_limit" in result.estimates) == ("unsupported", False)
    assert not any(map(str.isdigit, result.finding))


def test_more_confidence_asks_for_a_higher_limit(fish):
    usual, sure = (run(fish, **KNOWN, m_cv=0.2, f_from_ages=True, confidence=chance) for chance in (0.5, 0.9))
    assert values(sure, "safe_size_limit") > values(usual, "safe_size_limit")
    kept = sure.tables["rules"].set_index("quantity")["proposed"]["Chance that both sexes keep the target"]
    assert 0.9 <= kept < 0.95


def test_the_present_f_is_the_mortality_pages(fish):
    found = mortality.run(mortality.Settings(m=0.2, m_cv=0.1, size_limit=45), fish)
    carried = run((growth.run(data=fish), found), weight_b=3, m_shape="constant")
    own = run(fish, **KNOWN, m_cv=0.1, f_from_ages=True)
    for result in (carried, own):
        f, theirs = result.estimates["current_f"], found.estimates["f"]
        assert (f.value, f.lower, f.upper) == approx((theirs.value, theirs.lower, theirs.upper), rel=0.03)
        assert covers(result.estimates["safe_size_limit"], study.safe_limit(CHANGING))
        assert result.verdict == "supported"
    higher = run((fish, found), **KNOWN | {"m": 0.3})
    assert values(higher, "current_f") == approx([found.estimates["f"].value - 0.1])


def test_the_command_line_carries_both_results(tmp_path):
    surveyed(CHANGING, Sampling(3000), np.random.default_rng(0)).to_csv(
        file := tmp_path / "fish.csv", index=False
    )
    (saved := tmp_path / "z.json").write_text(
        command("mortality", file, "--set", "m=0.2", "--set", "size_limit=45", "--json").stdout
    )
    found = command_json("per-recruit", file, saved)
    assert found["estimates"]["current_f"]["value"] == approx(0.25, abs=0.04)
    assert found["settings"]["m"] == 0.2


def test_z_below_m_gives_no_present_f(fish):
    result = run(fish, **KNOWN | {"m": 0.8}, f_from_ages=True)
    assert "Z is not above M" in result.finding
    assert "safe_size_limit" not in result.estimates


@pytest.mark.parametrize(("weighed", "unit"), [(3000, "g"), (10, "")])
def test_yield_has_the_files_unit_only_if_its_weights_were_used(weighed, unit):
    table = surveyed(CHANGING, Sampling(3000), np.random.default_rng(0))
    table["weight_g"] = (0.01 * table.filter(like="length").iloc[:, 0] ** 3).sample(weighed, random_state=0)
    assert run(read(table), m=0.2, size_limit=45).tables["units"]["weight"].item() == unit


def test_a_suggested_m_is_never_supported(fish):
    result = run(fish, size_limit=45, weight_b=3, current_f=0.2)
    assert failed(result) == {"m_known"}


def test_an_unsupported_fit_gives_no_advice():
    result = run(read(CASES / "no-growth.csv"), m=0.2, current_f=0.3)
    assert result.finding.startswith("From the growth fit: No growth is seen")
    assert (result.verdict, "safe_size_limit" in result.estimates) == ("unsupported", False)


def test_a_short_life_that_is_typed_is_kept_but_doubted(fish):
    cut, whole = run(fish, **KNOWN, max_age=15), run(fish, **KNOWN)
    assert values(cut, "f_spr_male")[0] > 1.2 * values(whole, "f_spr_male")[0]
    assert (failed(cut), failed(whole)) == ({"whole_life"}, set())


def test_each_sex_may_have_its_own_m_and_maturity():
    fish = fish_of(study.STOCKS["separate sexes"])
    shared, own = run(fish, **KNOWN), run(fish, **KNOWN, male={"m": 0.4, "age_at_maturity": 2})
    assert own.tables["by_age"][["female_m", "male_m"]].iloc[0].tolist() == [0.2, 0.4]
    assert own.tables["by_age"]["mature_male"][1] == approx(0.25)
    assert values(own, "f_spr_female") == approx(values(shared, "f_spr_female"), rel=1e-3)


@pytest.mark.parametrize("model", ["gompertz", "logistic"])
def test_m_of_an_s_shaped_curve_goes_as_one_over_length(fish, model):
    by_age = run(fish, model=model, m=0.2, m_basis="at-linf").tables["by_age"]
    assert by_age["m"].iloc[-1] == approx(0.2, rel=1e-3)
    with pytest.raises(InputError, match="says nothing of M"):
        run(fish, model=model, m="1.5k")


def test_msy_and_collapse_of_alike_fish_have_closed_forms():
    alike = {
        "age": [1, 2],
        "m": 0.2,
        "weight": 1,
        "vulnerability": 1,
        "mature_female": 0.5,
        "mature_male": 0.5,
    }
    result = run(read(pd.DataFrame(alike)), plus_group=True, steepness=0.5, current_f=0.1)

    def spr(f):
        return np.expm1(-0.2) / np.expm1(-0.2 - f)

    best = optimize.minimize_scalar(
        lambda f: -f / (f + 0.2) * (2 * spr(f) - 0.5) / (1.5 * spr(f)), bounds=(0, 2)
    )
    assert values(result, "f_msy", "spr_current_male") == approx([best.x, spr(0.1)], rel=1e-3)
    assert spr(values(result, "f_collapse")[0]) == approx(0.25)
    assert_presentable(result)


def test_scarce_sperm_brings_the_collapse_sooner():
    plenty, same, scarce = (run(steepness=0.7, fertilisation_steepness=kappa) for kappa in (None, 1, 0.5))
    assert values(plenty, "f_msy", "f_collapse") == approx(values(same, "f_msy", "f_collapse"))
    assert values(scarce, "f_collapse")[0] < 0.8 * values(plenty, "f_collapse")[0]
    table = scarce.tables["by_f"]
    x = table["male_share"] / table["male_share"][0]
    assert table["fertilised"].to_numpy() == approx((2 * x / (0.5 + 1.5 * x)).to_numpy())


def test_each_row_of_the_sensitivity_is_a_plain_run():
    table = run(m=0.15, current_f=0.15).tables["sensitivity"].query("change > 0")
    changes = [
        {"m": 0.18},
        {"current_f": 0.18},
        {"age_at_sex_change": 12.7 * 1.2},
        {"release_mortality": 0.2},
    ]
    plain = [
        values(run(**{"m": 0.15, "current_f": 0.15} | change), "safe_size_limit")[0] for change in changes
    ]
    assert table["safe_size_limit"].tolist() == approx(plain)


def test_a_glance_gives_the_same_numbers(fish):
    settings = per_recruit.Settings(**KNOWN, f_from_ages=True)
    quick, whole = glance(settings, fish), per_recruit.run(settings, fish)
    decided = [name for name in quick.estimates if not name.startswith("f_spr")]
    assert values(quick, *decided) == approx(values(whole, *decided))
    assert values(quick, "f_spr_male") == approx(values(whole, "f_spr_male"), rel=0.01)
    assert quick.verdict == whole.verdict


def test_fish_that_live_too_fast_for_yearly_steps_get_no_advice():
    stock = TrueStock(linf=20, k=1.2, m=1.2, size_limit=8, age_at_maturity=1, size_ratio=0.9)
    result = run(fish_of(stock), m=1.2, size_limit=8, current_f=1.5)
    assert (result.verdict, "yearly_steps" in failed(result)) == ("unsupported", True)


def test_one_sex_alone_does_not_speak_for_both():
    males = surveyed(study.STOCKS["separate sexes"], Sampling(3000), np.random.default_rng(0)).query(
        "sex == 'M'"
    )
    assert failed(run(males, **KNOWN, current_f=0.3)) == {"both_sexes_fitted"}


def test_a_limit_is_not_called_safe_where_the_stock_collapses():
    result = run(current_f=0.07, steepness=0.23)
    assert (failed(result), "safe" in result.finding) == ({"below_collapse", "target_bearable"}, False)


def test_lengths_in_another_unit_are_caught(fish):
    with pytest.raises(InputError, match="does not suit these fish"):
        per_recruit.run(per_recruit.Settings.build(KNOWN, "gag-von-bertalanffy"), fish)
    assert "size_limit_in_unit" in failed(run(fish, **KNOWN | {"size_limit": 4.5}))


def test_a_typed_linf_serves_both_sexes():
    by_age = run(fish_of(study.STOCKS["separate sexes"]), **KNOWN, linf=90).tables["by_age"]
    assert by_age[["female_length", "male_length"]].iloc[-1].tolist() == approx([90, 90], rel=1e-3)


def test_landings_are_fitted_with_their_size_limit():
    stock = replace(CHANGING, size_limit=55)
    landed = surveyed(stock, Sampling(20_000), np.random.default_rng(0)).query("length_cm >= 55")
    known = KNOWN | {
        "size_limit": 55,
        "current_f": 0.25,
        "sex_change": "female-first",
        "model": "von-bertalanffy",
    }
    assert run(landed, **known).settings.linf == approx(100, rel=0.03)
    fit = growth.run(growth.Settings(sex_change="female-first", model="von-bertalanffy"), landed)
    assert "not_cut_at_limit" in failed(run(fit, **known))
