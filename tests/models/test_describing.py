"""What a file without ages says of the sex ratio, weight and the gonads."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from sexdyn_app.running import everything
from sexdyn_core import growth, overview, read, status
from sexdyn_core.result import no_progress
from tests.support import assert_presentable, covers, failed, values


def sampled(count=900, male_weight=1.0, seed=1):
    """Females mature at 30 cm, and spawn in May and June."""
    rng = np.random.default_rng(seed)
    length, month, is_male = (
        rng.uniform(18, 50, count).round(1),
        rng.integers(1, 13, count),
        rng.random(count) < 0.42,
    )
    weight = 0.012 * length**3.05 * np.where(is_male, male_weight, 1) * rng.lognormal(0, 0.08, count)
    is_ripe = (rng.logistic(30, 1.5, count) < length) & np.isin(month, (5, 6))
    gsi = np.where(is_ripe, np.where(is_male, 2, 8), 0.6) * rng.lognormal(0, 0.25, count)
    table = {
        "Length_cm": length,
        "Month": month,
        "Sex": np.where(is_male, "M", "F"),
        "Weight_g": weight.round(1),
    }
    return pd.DataFrame(table | {"Gonad weight (g)": (gsi * weight / 100).round(2)})


FISH = sampled()


def test_the_sex_ratio_is_tested_as_scipy_does():
    females = (FISH["Sex"] == "F").sum()
    theirs, ours = stats.binomtest(females, len(FISH)), overview.run(data=FISH).estimates
    assert ours["sex_ratio_p"].value == approx(theirs.pvalue)
    assert (ours["share_female"].lower, ours["share_female"].upper) == approx(
        tuple(theirs.proportion_ci(method="wilson"))
    )


def test_sexes_that_school_apart_give_a_weaker_test():
    schools = FISH[["Sex", "Length_cm"]].sort_values("Sex").assign(Haul=np.arange(len(FISH)) // 45)
    assert (
        overview.run(data=FISH).estimates["sex_ratio_p"].value
        < 0.001
        < 0.2
        < values(overview.run(data=schools), "sex_ratio_p")[0]
    )


def test_weight_by_sex_is_compared_as_by_an_analysis_of_covariance():
    fish = sampled(male_weight=1.015)
    x, y, male = np.log(fish["Length_cm"]), np.log(fish["Weight_g"]), fish["Sex"] == "M"
    one, two = (np.linalg.lstsq(np.column_stack(c), y)[1][0] for c in ([x**0, x], [x**0, x, male, male * x]))
    p = stats.f.sf((one - two) / 2 / (two / (len(x) - 4)), 2, len(x) - 4)
    result = growth.run(data=fish)
    assert np.log(values(result, "weight_p")[0]) == approx(np.log(p), rel=0.1)
    assert covers(result.estimates["weight_ratio"], 1.015)
    assert covers(result.estimates["female.weight_b"], 3.05)


def test_the_gonads_give_the_season_and_suggest_a_length_at_maturity():
    result = growth.run(data=FISH)
    june = FISH.query("Sex == 'F' and Month == 6")
    found = result.tables["gsi_by_month"].query("sex == 'female' and month == 6")["gsi"].item()
    assert found == approx((100 * june["Gonad weight (g)"] / june["Weight_g"]).mean())
    assert covers(result.estimates["length_at_maturity_by_gsi"], 30)
    assert ("May and June" in result.finding, failed(result)) == (True, {"maturity_read"})
    assert_presentable(result)
    used = status.run(status.Settings(linf=55, m_over_k=1), FISH).settings
    assert used.female.length_at_maturity == approx(30, abs=2)


def test_gonads_that_do_not_swell_suggest_nothing():
    flat = FISH.assign(
        **{"Gonad weight (g)": FISH["Weight_g"] * np.random.default_rng(0).lognormal(-4, 0.4, len(FISH))}
    )
    assert "length_at_maturity_by_gsi" not in growth.run(data=flat).estimates


@pytest.mark.parametrize("header", ["GonadWt", "gonad_weight_g", "Poids gonades (g)", "Peso gónadas", "GW"])
def test_gonad_weights_are_recognised(header):
    table = read(FISH.rename(columns={"Gonad weight (g)": header})).table
    assert table["gonad_weight"].tolist() == FISH["Gonad weight (g)"].tolist()


def test_gonads_are_brought_to_the_unit_of_the_fish_or_doubted():
    in_kg = FISH.assign(Weight_kg=FISH["Weight_g"] / 1000).drop(columns="Weight_g")
    assert read(in_kg).table["gonad_weight"].to_numpy() == approx(FISH["Gonad weight (g)"] / 1000)
    assert [
        doubt.key for doubt in read(in_kg.rename(columns={"Gonad weight (g)": "Gonad weight"})).doubts
    ] == ["gonad_unit"]


def test_a_stock_without_ages_gets_its_description_and_its_status():
    found = everything.of_file(read(FISH).sealed(), {"linf": "55"}, no_progress, ("growth", "status")).results
    assert "gsi_by_length" in found["growth"].tables
    assert found["status"].settings.linf == 55
    only_lengths = growth.run(growth.Settings(sex_change="none"), FISH[["Length_cm", "Sex"]])
    assert "differs from 1:1" in only_lengths.finding
    assert_presentable(only_lengths)
