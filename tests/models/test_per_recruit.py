import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from pytest import approx

from sexdyn_core import InputError, growth, per_recruit, read, species
from sexdyn_core.growth import naming
from sexdyn_core.growth.examples import simulate
from sexdyn_core.population import equilibrium
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.species.settings import GAG_FISHERY, GAG_RULES
from tests.support import assert_presentable, covers, slider_values, values

POINTS = ("fmax", "f_spr_total", "f_spr_female", "f_spr_male")


def run(data=None, **changes):
    return per_recruit.run(per_recruit.Settings.build(changes), data)


@pytest.fixture(scope="module")
def fit():
    return growth.run(data=read(simulate(8000, gonads=0.3)))


@pytest.mark.parametrize(
    ("name", "m", "standard", "published"),
    [
        ("von-bertalanffy", "k", [0.3920, 0.1941, 0.3589, 0.0874], [0.322, 0.185, 0.340, 0.077]),
        ("von-bertalanffy", 0.1342, [0.3588, 0.1853, 0.3498, 0.0861], [0.302, 0.177, 0.334, 0.076]),
        ("biphasic", "k", [0.2243, 0.1424, 0.3331, 0.0760], [0.208, 0.141, 0.349, 0.070]),
        ("biphasic", 0.1342, [0.5305, 0.2127, 0.4311, 0.0847], [0.371, 0.213, 0.433, 0.075]),
        ("triphasic", "k", [0.2200, 0.1468, 0.3191, 0.0781], [0.205, 0.146, 0.341, 0.072]),
        ("triphasic", 0.1342, [0.6007, 0.2238, 0.4353, 0.0862], [0.392, 0.226, 0.446, 0.076]),
    ],
)
def test_gag_matches_an_independent_calculation(name, m, standard, published):
    assert values(run(model=name, m=m), *POINTS) == approx(standard, abs=5e-5)
    assert values(run(model=name, m=m, conventions="published"), *POINTS) == approx(published, abs=5e-4)


@pytest.mark.parametrize(
    ("m", "expected"), [("k", [0.244, 0.177, 0.349, 0.076]), (0.1342, [0.385, 0.257, 0.433, 0.081])]
)
def test_biphasic_growth_frozen_at_sex_change_as_in_the_sources_listing(m, expected):
    p, age = naming.named(naming.gag("biphasic")), np.arange(1, 31)
    length = naming.gag("biphasic").curve.length(np.minimum(age, p["age_at_sex_change"]))
    table = pd.DataFrame(
        {
            "age": age,
            "weight": 1.17e-8 * length**3.02,
            "m": (1 if m == "k" else m / p["k"]) * np.log1p(p["linf"] / length * np.expm1(p["k"])),
            "vulnerability": 1 / (1 + np.exp(-(length - 560) / (0.11 * 560))),
            "mature_female": 1.0 * ((age > 2.6) & (age < 12.61)),
            "mature_male": 1.0 * (age > 12.61),
        }
    )
    assert values(run(read(table), catch_equation="exploitation"), *POINTS) == approx(expected, abs=5e-4)


def test_sedar_71_curve_to_six_digits(public_data):
    result = run(
        read(public_data / "gag-sedar71/gag_sedar71_at_age.csv"), plus_group=True, spawning_time=0.315
    )
    theirs = pd.read_csv(public_data / "gag-sedar71/gag_sedar71_per_recruit.csv").iloc[::100]
    assert result.tables["by_f"]["f"].to_numpy() == approx(theirs["F.spr"].to_numpy())
    assert result.tables["by_f"]["spr_total"].to_numpy() == approx(theirs["SPR"].to_numpy(), rel=1e-6)
    assert result.tables["by_f"]["ypr"].to_numpy() == approx(theirs["ypr.lb.gutted"].to_numpy(), rel=1e-6)
    assert_presentable(result)


def test_a_plus_group_of_alike_fish_has_a_closed_form():
    alike = pd.DataFrame(
        {"age": [1, 2], "m": 0.2, "weight": 1, "vulnerability": 1, "mature_female": 1, "mature_male": 0}
    )
    result = run(read(alike), plus_group=True)
    f = result.tables["by_f"]["f"].to_numpy()
    assert result.tables["by_f"]["ypr"].to_numpy() == approx(f / (f + 0.2))
    assert values(result, "f01") == approx([0.2 * (10**0.5 - 1)])
    assert values(result, "f_spr_female") == approx([-np.log(1 + np.expm1(-0.2) / 0.35) - 0.2])
    assert values(result, "fmax", "f_spr_male") == [None, None]
    assert "does not peak" in result.warnings[0]
    assert "no male spawning biomass" in result.warnings[1]


@pytest.mark.parametrize("equation", ["baranov", "pulse", "exploitation"])
def test_the_slope_of_yield_matches_differences(equation):
    asked = per_recruit.Settings(release_mortality=0.3, max_age=12, catch_equation=equation, plus_group=True)
    gag = species.of(asked, None)
    stock = Schedules.of(gag.life, gag.rule)
    below, above = (equilibrium.yield_per_recruit(stock, f) for f in (0.1 - 1e-6, 0.1 + 1e-6))
    assert equilibrium.yield_slope(stock, 0.1) == approx((above - below) / 2e-6, rel=1e-6)


def test_male_first_mirrors_female_first():
    assert values(run(sex_change="male-first"), "f_spr_female", "f_spr_male") == approx(
        values(run(), "f_spr_male", "f_spr_female")
    )


@pytest.mark.parametrize(
    ("changes", "name", "direction"),
    [
        ({"upper_size_limit": 900}, "f_spr_male", 1),
        ({"release_mortality": 0.3}, "f_spr_male", -1),
        ({"plus_group": True}, "f_spr_male", -1),
        ({"spawning_time": 0.5}, "f_spr_female", -1),
        ({"male_weight": 3}, "f_spr_total", -1),
        ({"min_age_at_sex_change": 12}, "f_spr_male", -1),
        ({"female_exponent": 4}, "f_spr_female", -1),
        ({"capture_length": 600}, "f_spr_male", 1),
    ],
)
def test_each_option_moves_its_reference_point_the_right_way(changes, name, direction):
    assert direction * (values(run(**changes), name)[0] - values(run(), name)[0]) > 1e-4


def test_no_weight_on_males_leaves_the_females():
    total, female = values(run(male_weight=0), "f_spr_total", "f_spr_female")
    assert total == approx(female)


def test_the_map_and_the_template_agree_with_a_plain_run():
    result = run()
    edge = result.tables["by_size_limit"].iloc[15]
    assert values(run(size_limit=edge["size_limit"]), "f_spr_male") == approx([edge["f_spr_male"]])
    assert values(run(read(result.tables["by_age"])), *POINTS) == approx(values(result, *POINTS), rel=1e-5)


def test_a_fit_never_inherits_gags_fishery(fit):
    with pytest.raises(InputError, match=r"natural mortality M .* size limit .* weight exponent"):
        run(fit, use_suggestions=False)
    result = run(fit)
    assert run(fit, oldest_age=30).tables["by_age"].query("3 <= age <= 30")["m"].mean() == approx(
        5.4 / 30, rel=2e-3
    )
    at_linf = run(fit, oldest_age=30, m_basis="at-linf")
    assert at_linf.tables["by_age"]["m"][1:30].mean() == approx(5.4 / 30, rel=0.03)
    assert result.settings.weight_b == approx(3.02, abs=0.01)
    assert (result.verdict, "M that was only guessed" in result.finding) == ("caution", True)


def test_typing_a_suggested_value_changes_nothing(fit):
    suggested = run(fit, m_cv=0.3)
    for name in ("m", "max_age", "size_limit", "weight_a", "weight_b"):
        assert run(fit, m_cv=0.3, **{name: suggested.settings.flat()[name]}).estimates == suggested.estimates


def test_a_suggested_weight_follows_the_users_exponent(fit):
    usual, steeper = (
        run(fit, use_suggestions=True, **given).tables["by_age"]["weight"][8]
        for given in ({}, {"weight_b": 3.2})
    )
    assert steeper == approx(usual, rel=0.05)


def test_findings_for_alike_sexes_an_early_peak_and_a_limit_in_the_wrong_unit():
    assert run(model="biphasic", sex_change="none").finding.startswith("Both sexes fare alike")
    assert "Check its unit" in run(size_limit=5600).warnings[0]
    # The young are barely vulnerable but heavy, so yield climbs again at an absurd F.
    table = {
        "age": [1, 2, 3],
        "m": 0.1,
        "weight": [60, 1, 9],
        "vulnerability": [0.003, 1, 1],
        "mature_female": 1,
        "mature_male": 1,
    }
    result = run(read(pd.DataFrame(table)), plus_group=True)
    assert values(result, "fmax")[0] < 2


def test_a_fit_carries_its_uncertainty_into_the_advice(fit):
    result = run(fit, **GAG_FISHERY, **GAG_RULES)
    assert covers(result.estimates["f_spr_male"], 0.0781)
    table, limit = result.tables["by_f"], result.estimates["f_spr_male"]
    assert (table["spr_male_lower"] <= table["spr_male"] + 1e-12).all()
    assert (table["chance_male"][table["f"] < limit.lower] >= 0.975).all()
    assert (table["chance_male"][table["f"] > limit.upper] <= 0.025).all()
    assert (
        run(fit, **GAG_FISHERY, **GAG_RULES, m_cv=0.3).estimates["fmax"].lower
        < result.estimates["fmax"].lower
    )
    assert_presentable(result)


def test_separate_sexes_with_unknown_maturity_use_the_rule_of_thumb(public_data):
    result = run(read(public_data / "lingcod/bio_nwfsc_combo.csv"), use_suggestions=True)
    assert (
        "0.66 of L∞" in result.tables["suggestions"].set_index("setting")["reason"]["female.age_at_maturity"]
    )
    assert result.tables["by_f"]["male_share"][0] > 0.5
    assert_presentable(result)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"m": [0.2, -1, 0.2]}, "Row 3"), ({"age": [1, 2, 5]}, "none skipped"), ({"weight": None}, "weight")],
)
def test_a_bad_table_of_schedules_is_named(change, words):
    table = {
        "age": [1, 2, 3],
        "m": 0.2,
        "weight": 1,
        "vulnerability": 1,
        "mature_female": 1,
        "mature_male": 0,
    }
    with pytest.raises(InputError, match=words):
        run(read(pd.DataFrame(table | change)))


@given(slider_values(per_recruit.Settings))
def test_any_slider_position_gives_a_result_or_a_refusal(changes):
    try:
        result = run(**changes)
    except InputError as refusal:
        assert refusal.setting in ("upper_size_limit", "model", "f_from_ages")  # noqa: PT017
        return
    assert result.tables["by_f"]["spr_total"].dropna().is_monotonic_decreasing
    assert_presentable(result)
