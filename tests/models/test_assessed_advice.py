"""Assessments of fish that change sex, and the advice that goes on from any assessment."""

import numpy as np
import pytest
from pytest import approx

from sexdyn_app.store import results, shipped
from sexdyn_core import InputError, assessment, per_recruit, recovery
from sexdyn_core.assessment import examples
from simulators.assessment_recovery import ONLY_THE_FIT
from tests.support import assert_presentable, values


@pytest.fixture(scope="module")
def grouper():
    return results.from_json(shipped.content("assess", {"preset": "sex-changer"}))


@pytest.fixture(scope="module")
def parrotfish(public_data):
    return assessment.run(
        ONLY_THE_FIT.changed({"retrospective": 2}), public_data / "stock-synthesis/parrotfish"
    )


@pytest.mark.parametrize("direction", ["female-first", "male-first"])
def test_exact_tables_give_back_the_age_at_sex_change_and_the_biomass(direction):
    tables, truth = examples.simulate(years=16, noise=False, sex_change=direction)
    settings = ONLY_THE_FIT.changed(examples.settings_of(direction) | {"sex_change": direction})
    result = assessment.run(settings, examples.as_stock(tables))
    assert values(result, "age_at_sex_change", "sex_change_spread") == approx(examples.CHANGE, rel=0.01)
    assert list(result.tables["by_year"]["ssb_female"]) == approx(list(truth), rel=0.02)


def test_parrotfish_is_fitted_as_stock_synthesis_fitted_it(parrotfish):
    ours, theirs = (
        parrotfish.tables[name].set_index("year")["ssb_female"] for name in ("by_year", "synthesis")
    )
    assert list(ours) == approx(list(theirs[ours.index]), rel=1e-3)
    assert parrotfish.tables["likelihood"]["negative_log_likelihood"][0] == approx(20.8081, abs=0.01)
    assert values(parrotfish, "ssb_unfished") == approx([98.7452], rel=1e-3)


def test_the_second_sex_is_the_first_to_run_short(grouper, parrotfish):
    for result in (grouper, parrotfish):
        left = result.tables["by_count"].set_index("spawners")
        for column in ("depletion", "f_at_target"):
            assert left[column]["Males"] < left[column]["Both sexes"] < left[column]["Females"]
        years = result.tables["by_year"]
        assert list(years["spawners_male_share"] + years["spawners_female_share"]) == approx([1] * len(years))
        assert_presentable(result)
    assert parrotfish.tables["at_age"].query("age == 0")["mature"].max() < 0.01
    assert parrotfish.tables["retrospective"]["last_year"].nunique() == 2
    assert values(parrotfish, "f_spr_female") == approx(values(parrotfish, "f_spr"), rel=0.02)


def test_advice_starts_from_the_stock_as_it_was_assessed(grouper, parrotfish):
    for assessed in (grouper, parrotfish):
        today, advice, path = (
            assessed.tables["today"].iloc[0],
            per_recruit.run(None, assessed),
            recovery.run(None, assessed),
        )
        for sex in ("female", "male"):
            assert advice.estimates[f"spr_current_{sex}"].value == approx(today[f"spr_{sex}"], abs=0.005)
            # The path starts on the day after the assessment's last year.
            assert path.estimates[f"ssb_now_{sex}"].value == approx(today[f"depletion_{sex}"], abs=0.03)
        assert advice.verdict == path.verdict == assessed.verdict
        assert_presentable(advice)
        assert_presentable(path)


def test_the_safe_limit_of_an_assessed_stock_brings_its_males_to_the_target(grouper):
    limit = per_recruit.run(None, grouper).estimates["safe_size_limit"].value
    tried = per_recruit.run(per_recruit.Settings.build({"proposed.size_limit": limit}), grouper)
    assert values(tried, "spr_proposed_male") == approx([0.35], abs=1e-3)
    males = [
        recovery.run(recovery.Settings.build({"proposed.reserve": share}), grouper)
        .tables["by_year"]["ssb_male"]
        .iloc[-1]
        for share in (0.1, 0.3)
    ]
    assert np.diff(males) > 0


def test_no_advice_rests_on_an_unsupported_assessment():
    guessed = assessment.analysis.look(assessment.Settings(), examples.example())
    with pytest.raises(InputError, match="assessment"):
        per_recruit.run(None, guessed)


def test_a_target_that_the_stock_could_not_bear_is_no_safeguard(grouper):
    result = per_recruit.run(per_recruit.Settings(steepness=0.21, current_f=0.001), grouper)
    assert (result.verdict, "no safeguard" in result.finding) == ("caution", True)


def test_a_limit_in_the_wrong_unit_is_refused(grouper):
    with pytest.raises(InputError, match="Give the limit in cm"):
        per_recruit.run(per_recruit.Settings.build({"proposed.size_limit": 720}), grouper)
