import re
import tomllib

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binomtest

from sexdyn_core import InputError, assessment
from sexdyn_core.assessment import examples, fitting, variants
from sexdyn_core.assessment.analysis import look, prepared
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.model.records import NUMBER, WEIGHT, WHOLE
from sexdyn_core.assessment.quantities import Quantities
from simulators.assessment_recovery import QUICK, study
from tests.documented import assert_result_names
from tests.support import ROOT, assert_presentable, values


def run(tables=None, **changes):
    return assessment.run(QUICK.changed(changes), tables and examples.as_stock(tables))


def test_flathead_sole_agrees_with_stock_synthesis(public_data):
    folder = public_data / "flathead-sole"
    settings = assessment.Settings.build(tomllib.loads((ROOT / "docs/examples/flathead.toml").read_text()))
    result = assessment.run(settings, assessment.read(folder / "2024_BSAI_FHS.dat"))
    theirs = dict(re.findall(r"^SSB_(\d+) (\S+)", (folder / "ss_summary.sso").read_text(), re.M))
    ours = result.tables["by_year"].set_index("year")["ssb_female"]
    assert list(ours.loc[1995:]) == approx([float(theirs[str(year)]) for year in range(1995, 2025)], rel=0.05)
    assert values(result, "female.k", "male.k") == approx([0.1447, 0.2221], rel=0.15)
    assert values(result, "female.length_at_oldest", "male.length_at_oldest") == approx(
        [44.91, 37.59], rel=0.03
    )
    assert result.tables["sources"].set_index("source")["years"]["ages"] == 19
    assert_result_names(result)
    assert result.tables["retrospective"]["last_year"].nunique() == 5
    assert_presentable(result)


def test_without_noise_the_fit_recovers_a_truth_simulated_by_other_code():
    tables, truth = examples.simulate(noise=False)
    result = run(tables)
    assert list(result.tables["by_year"]["ssb_female"]) == approx(list(truth), rel=1e-3)
    assert values(result, "female.linf", "female.k", "male.linf", "male.k") == approx(
        [110, 0.14, 72, 0.22], rel=1e-3
    )
    share = result.tables["by_fleet"].groupby("fleet")["female_share"].mean()
    assert share["Longline"] > 0.8 > share["Trawl"]


def test_intervals_cover_simulated_stocks():
    errors, covered = study(12)
    # A dozen stocks can only show a clear bias, or coverage clearly under 85%. The benchmark runs fifty.
    assert binomtest(int(covered.sum()), 12, 0.85, "less").pvalue > 0.2
    assert abs(np.median(errors)) < 2 * 1.253 * errors.std(ddof=1) / 12**0.5, "a bias beyond sampling error"
    assert errors.std() < 0.15


def test_gradients_match_finite_differences():
    everything = {"estimate": "r0,recruitment,growth,spread,m,male.m,steepness", "dome": "Trawl"}
    problem = fitting.Problem(prepared(QUICK.changed(everything), None).plan)
    x = fitting.first_guess(problem) + np.random.default_rng(0).normal(0, 0.05, len(problem.space.labels))
    differences = [(problem(x + step)[0] - problem(x - step)[0]) / 2e-6 for step in 1e-6 * np.eye(len(x))]
    assert problem(x)[1].dtype == np.float64
    assert problem(x)[1] == approx(differences, rel=1e-5, abs=1e-4)


def test_msy_is_the_largest_catch_that_a_long_projection_sustains():
    fit = fitting.fit(prepared(QUICK, None).plan)
    state, views, found = fit.state, fit.problem.design.model.fishing.views[-1], Quantities(fit).values
    mix, half = state.rates[-1] / state.rates[-1].sum(), np.exp(-0.15)

    def sustained(share):
        numbers = state.numbers[-1].copy()
        for _ in range(400):
            numbers *= half**2 * (1 - np.tensordot(share * mix, state.seen[views[:, WHOLE, NUMBER]], 1))
            numbers = np.column_stack([np.zeros(2), numbers[:, :-2], numbers[:, -2:].sum(axis=1)])
            spawners = numbers[0] @ state.schedule.spawning_output[0, 0]
            numbers[:, 0] = 1.5 * found["r0"] * spawners / (0.25 * state.unfished + 2.75 * spawners)
        return share * mix @ np.tensordot(state.seen[views[:, WHOLE, WEIGHT]], numbers * half, 2)

    best = found["fished_share_msy"]
    assert sustained(best) == approx(found["msy"], rel=1e-6)
    assert sustained(best) > max(sustained(0.98 * best), sustained(1.02 * best))


def test_pooling_ties_the_sexes_and_keeps_every_fish():
    plan = prepared(QUICK, None).plan
    found = fitting.fit(variants.pooled(plan))
    apart, pooled = Design(plan), found.problem.design
    for before, after in ((apart.lengths, pooled.lengths), (apart.ages, pooled.ages)):
        assert after["count"].sum() == approx(before["count"].sum())
        assert set(after["sex"]) == {"both"}
    assert found.convergence.settled
    assert 72 < found.state.linf[0, 0] == found.state.linf[0, 1]


def test_a_retrospective_equals_a_fit_to_the_shorter_data():
    tables = examples.simulate()[0]
    peeled = run(tables, retrospective=2).tables["retrospective"].query("last_year == 2022")
    short = run(
        {name: table.query("year <= 2022") if "year" in table else table for name, table in tables.items()}
    )
    assert list(peeled["ssb_female"]) == approx(list(short.tables["by_year"]["ssb_female"]), rel=3e-3)


def test_a_catch_that_the_stock_cannot_supply_is_named():
    with pytest.raises(InputError, match=r"cannot supply the catch of \d+.*“catch”, row \d+"):
        run(estimate="growth", recruitment={"r0": 60_000})


def test_a_fit_that_did_not_converge_gives_no_numbers(monkeypatch):
    monkeypatch.setattr(fitting.optimiser, "descend", lambda problem, x, hessian, steps: (problem(x)[0], x))
    result = run()
    assert (result.estimates, "by_year" in result.tables) == ({}, False)
    assert "did not converge" in result.finding
    assert_presentable(result)


def test_an_index_alone_fits_once_the_rest_is_fixed():
    tables = {
        name: table
        for name, table in examples.simulate()[0].items()
        if name in ("fleets", "catch", "indices")
    }
    fixed = {
        "female": {"linf": 110, "k": 0.14},
        "male": {"linf": 72, "k": 0.22},
        "estimate": "r0,recruitment",
    }
    with pytest.raises(InputError, match="selectivity cannot be estimated"):
        run(tables, **fixed)
    result = run(
        tables, **fixed, selectivity="Trawl=38, Longline=66, Survey=24", catchability="Survey=0.6", max_age=14
    )
    assert values(result, "ssb_female") == approx([examples.simulate()[1][-1]], rel=0.3)
    assert_presentable(result)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"dome": "Seine"}, "names no fleet"),
        ({"maturity.age": 40}, "not as a length"),
        ({"blocks": "Trawl=2030"}, "no compositions"),
        ({"weight.by_fleet": "Survey.keys=x"}, "positive number"),
    ],
)
def test_settings_that_name_fleets_are_checked(changes, words):
    with pytest.raises(InputError, match=words):
        look(QUICK.changed(changes), None)


def test_a_users_file_gets_placeholders_and_not_the_examples_biology():
    result = look(assessment.Settings(), examples.example())
    assert "placeholders" in result.warnings[0].lower()
    assert result.settings.weight_a != examples.SETTINGS["weight_a"]
    assert_presentable(result)
