"""Every analysis that rests on a growth fit has the same fish, the same M and the same length of life."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sexdyn_app.store import results
from sexdyn_core import growth, mortality, per_recruit, read, single_sex
from sexdyn_core.growth.examples import simulate
from simulators.fish import Sampling, TrueStock, surveyed
from tests.support import failed, values

KNOWN = {"m": 0.2, "weight_a": 1e-5, "weight_b": 3}


def run(analysis, data, **changes):
    return analysis.run(analysis.Settings.build(changes), data)


def fish_of(f, **more):
    stock = TrueStock(age_at_sex_change=6, f=f, **more)
    return read(surveyed(stock, Sampling(3000), np.random.default_rng(0))).sealed()


@pytest.fixture(scope="module")
def fish():
    return fish_of(0.45)


def test_one_rule_suggests_m(fish):
    found = [run(analysis, fish).tables["suggestions"] for analysis in (mortality, per_recruit, single_sex)]
    rows = pd.concat(table[table["setting"] == "m"] for table in found)
    assert len(rows) == 3
    assert len(rows.drop_duplicates()) == 1


def test_growth_is_fitted_once_for_all_of_them(monkeypatch):
    fits, real, fresh = [], growth.run, fish_of(0.2)
    monkeypatch.setattr(growth, "run", lambda *given: fits.append(given) or real(*given))
    for analysis, more in ((mortality, {}), (per_recruit, {"f_from_ages": True}), (single_sex, {})):
        run(analysis, fresh, m=0.2, size_limit=45, **more)
    assert len(fits) == 1


def test_the_shortcut_follows_fish_beyond_the_oldest_that_a_fished_sample_holds(fish):
    result, oldest = run(single_sex, fish, **KNOWN, size_limit=45), fish.table["age"].max()
    assert np.exp(-0.2 * oldest) > 0.01 > np.exp(-0.2 * result.settings.max_age)
    spr = {
        last: values(run(single_sex, fish, **KNOWN, size_limit=45, max_age=last), "ignored.spr")[0]
        for last in (int(oldest), 150)
    }
    assert values(result, "ignored.spr") == approx([spr[150]], rel=0.01)
    assert spr[int(oldest)] > 1.03 * spr[150]


def test_a_placeholder_for_selectivity_counts_as_a_guess(fish):
    assert "nothing_guessed" in failed(run(single_sex, fish, **KNOWN))
    told = run(single_sex, fish, **KNOWN, size_limit=45, steepness=0.8, **{"fishery.effort": [0.2]})
    assert "nothing_guessed" not in failed(told)


def test_a_fitted_share_gives_the_same_males_as_a_yearly_chance(fish):
    share, yearly = (
        run(single_sex, fish, **KNOWN, **{"sex_change.given_as": form}) for form in ("share", "yearly")
    )
    assert values(yearly, "phi0") == approx(values(share, "phi0"), rel=0.05)
    assert yearly.settings.sex_change.l50 != share.settings.sex_change.l50


def test_the_present_f_is_found_under_the_m_that_the_advice_uses():
    """The ages of a very large sample are made here, from the M at age that the advice itself reports."""
    fit, asked = growth.run(data=simulate(3000, gonads=0.3)), {"m": 0.3, "size_limit": 0}
    by_age = run(per_recruit, fit, **asked).tables["by_age"]
    z = by_age["m"].to_numpy() + 0.25
    ages = pd.DataFrame({"age": by_age["age"], "count": np.round(1e6 * np.exp(z - z.cumsum()))}).query(
        "count > 0"
    )
    catch_curve = run(mortality, ages, first_age=2, **asked)
    assert values(run(per_recruit, (fit, catch_curve), **asked), "current_f") == approx([0.25], rel=0.01)
    assert values(catch_curve, "f")[0] > 0.3


def test_m_falls_smoothly_through_sex_change_but_for_gag(public_data):
    fit = run(growth, public_data / "black-sea-bass/BSB.csv", model="triphasic")
    by_age = run(per_recruit, fit, m=0.38).tables["by_age"].iloc[1:10]
    assert np.ptp(np.log(by_age["m"] * by_age["length"])) < 0.1
    gag = run(per_recruit, None, m=0.15).tables["by_age"]
    assert np.diff(np.log(gag["m"] * gag["length"])).min() < -0.05


def test_a_life_that_is_cut_short_is_flagged_wherever_it_is_used(fish):
    for analysis, more in ((single_sex, {}), (per_recruit, {}), (per_recruit, {"plus_group": True})):
        assert "whole_life" in failed(run(analysis, fish, **KNOWN, max_age=5, **more))
        assert "whole_life" not in failed(run(analysis, fish, **KNOWN, **more))


def test_stored_results_give_what_the_fish_give(fish):
    stored = (results.from_json(results.to_json(analysis.run(data=fish))) for analysis in (growth, mortality))
    ours, direct = run(per_recruit, tuple(stored)), run(per_recruit, fish, f_from_ages=True)
    assert ours.settings.m_cv == direct.settings.m_cv > 0.31
    assert "same_fish" not in failed(ours)


def test_an_f_from_another_file_or_a_later_age_is_said(fish):
    other = run(mortality, None)
    assert "same_fish" in failed(run(per_recruit, (growth.run(data=fish), other)))
    early = run(per_recruit, fish, **KNOWN, size_limit=45, f_from_ages=True, **{"catch_curve.first_age": 1})
    assert any("starts later than you asked" in warning for warning in early.warnings)
