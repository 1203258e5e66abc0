"""The years after a change of rule. The long studies are in `benchmarks.recovery`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from sexdyn_app.reports import document
from sexdyn_app.reports.blocks import Heading, Table
from sexdyn_app.reports.shape import Shape
from sexdyn_app.running import everything
from sexdyn_app.store import results
from sexdyn_core import InputError, per_recruit, read, recovery, status
from sexdyn_core.overview.examples import example
from sexdyn_core.recovery.analysis import glance
from sexdyn_core.result import no_progress
from simulators import recovery as simulated
from simulators.lengths import CHANGING
from tests.support import assert_presentable, failed, values

COLUMNS = ["ssb_female", "ssb_male", "yield"]
KNOWN = {"m": 0.2, "size_limit": 40}
LANDINGS = read(CHANGING.catch(np.random.default_rng(1), 1500).drop(columns="Age")).sealed()


def run(chosen=None, data=None, how=recovery.run, **more):
    return how(recovery.Settings.build((chosen or {}) | more), data)


SPERM = {"current_f": 0.2, "steepness": 0.8, "fertilisation_steepness": 0.8}


@pytest.mark.parametrize(
    ("chosen", "expected", "years"),
    [
        (
            {"current_f": 0.3, "proposed.f": 0.07},
            ".3659 .0387 .2561 .6340 .1081 .4936 .7317 .2267 .6568 .7422 .3684 .7772",
            18,
        ),
        (
            SPERM | {"proposed.f": 0.07},
            ".4288 .0831 .3699 .6066 .1522 .5630 .6825 .2430 .6995 .7172 .3507 .8199",
            20,
        ),
        (
            SPERM | {"proposed.f": 0.2, "proposed.reserve": 0.4},
            ".4288 .0831 .6000 .5554 .1345 .6014 .6241 .2275 .6139 .6554 .3891 .6358",
            17,
        ),
    ],
)
def test_an_independent_calculation_for_gag(chosen, expected, years):
    result = run(chosen)
    found = result.tables["by_year"].loc[[0, 5, 10, 20], COLUMNS].to_numpy().ravel()
    assert found == approx(list(map(float, expected.split())), abs=6e-5)
    assert values(result, "years_to_target_male") == [years]
    assert_presentable(result)


STOCKS = st.fixed_dictionaries(
    {
        "model": st.just("von-bertalanffy"),
        "sex_change": st.sampled_from(["female-first", "male-first", "none"]),
        "current_f": st.floats(0.02, 0.15),
        "size_limit": st.floats(400, 800),
        "release_mortality": st.floats(0, 0.3),
        "spawning_time": st.floats(0, 0.9),
        "plus_group": st.booleans(),
    },
    optional={"steepness": st.floats(0.8, 1), "fertilisation_steepness": st.floats(0.85, 1)},
)


@given(STOCKS, st.floats(0, 1))
@settings(max_examples=25)
def test_an_unchanged_rule_changes_nothing(stock, compensation):
    table = run(stock, how=glance, proposed={"f": stock["current_f"]}, compensation=compensation).tables[
        "by_year"
    ]
    assert table[COLUMNS].to_numpy() == approx(np.tile([*table[COLUMNS[:2]].iloc[0], 1], (41, 1)), rel=2e-3)


@given(STOCKS, st.floats(0.01, 0.2), st.floats(450, 900))
@settings(max_examples=25)
def test_every_run_ends_at_the_equilibrium_of_yield_per_recruit(stock, f, limit):
    end = run(stock, how=glance, proposed={"f": f, "size_limit": limit}, years=400).tables["by_year"].iloc[-1]
    steady = per_recruit.run(per_recruit.Settings.build(stock | {"current_f": f, "size_limit": limit}))
    recruits = 1
    if h := stock.get("steepness"):
        # Beverton and Holt's, from the eggs that a recruit leaves.
        assume(stock.get("fertilisation_steepness", 1) == 1)
        (eggs,) = values(steady, "spr_current_female")
        recruits = (4 * h * eggs - (1 - h)) / ((5 * h - 1) * eggs)
    expected = recruits * np.array(values(steady, "spr_current_female", "spr_current_male"))
    assert end[COLUMNS[:2]].tolist() == approx(expected, rel=1e-4)


def test_single_fish_take_as_many_years_under_each_measure():
    found = simulated.years_to_target(1, 15_000)
    assert [simulated.modelled(change) for change in simulated.MEASURES.values()] == approx(
        list(found.values()), abs=2
    )


@pytest.mark.parametrize(
    "chosen", [{}, SPERM, {"compensation": 0.5, "horizon": 15, "displaced_effort": True}]
)
def test_each_option_is_enough_and_a_milder_one_is_not(chosen):
    options = run(chosen).tables["options"].dropna().query("measure != 'released_sex'")
    assert options["yield_kept"].is_monotonic_decreasing
    assert len(options) >= 3
    for measure, value in zip(options["measure"], options["value"], strict=True):
        milder = 1.04 if measure in ("f", "upper_size_limit") else 0.96
        enough, short = (
            run(chosen, how=glance, proposed={measure: tried})
            .tables["by_year"]
            .loc[chosen.get("horizon", 20)]
            for tried in (value, value * milder)
        )
        assert short[COLUMNS[:2]].min() < 0.35 <= enough[COLUMNS[:2]].min()


def test_a_higher_confidence_asks_more_and_gets_that_chance():
    usual, sure = (run(KNOWN, example(), confidence=confidence) for confidence in (0.5, 0.8))
    f = [result.tables["options"].set_index("measure")["value"]["f"] for result in (usual, sure)]
    assert f[1] < 0.9 * f[0]
    assert values(sure, "chance_at_target")[0] == approx(0.8, abs=0.07)


def test_earlier_sex_change_gives_males_and_costs_females():
    plain, adapting = (run(how=glance, compensation=share, proposed={"f": 0.2}) for share in (0, 1))
    gain = (adapting.tables["by_year"] - plain.tables["by_year"]).iloc[-1]
    assert gain["ssb_female"] < 0 < gain["ssb_male"]
    assert any("ranking changes if fish change sex" in warning for warning in run().warnings)


def test_pins_meet_the_same_stock():
    pins = run(pinned="f=0.07|size_limit=700;reserve=0.2").tables["pinned"]
    alone = run(proposed={"size_limit": 700, "reserve": 0.2}).tables["by_year"]
    assert pins.query("pin == 2")["ssb_male"].tolist() == approx(alone["ssb_male"].tolist())


@pytest.mark.parametrize(
    ("chosen", "setting", "words"),
    [
        (
            {"proposed.size_limit": 800, "proposed.upper_size_limit": 700},
            "proposed.upper_size_limit",
            "upside down",
        ),
        ({"proposed.reserve": 1}, "proposed.reserve", "nowhere to fish"),
        ({"current_f": 2, "steepness": 0.3}, "current_f", "collapsed"),
        ({"current_f": 0}, "current_f", "no rule to change"),
        ({"proposed.size_limit": 7000}, "proposed.size_limit", "unit"),
        ({"pinned": "f=0.1|" * 5}, "pinned", "At most 4"),
        ({"pinned": "f=much"}, "pinned", "cannot be read"),
    ],
)
def test_an_impossible_rule_is_refused_at_its_control(chosen, setting, words):
    with pytest.raises(InputError, match=words) as refusal:
        run(chosen)
    assert refusal.value.setting == setting


def test_aged_fish_start_where_yield_per_recruit_has_them():
    steady = per_recruit.run(per_recruit.Settings(**KNOWN, f_from_ages=True), example())
    result = run(KNOWN, example())
    assert values(result, "ssb_now_female", "current_f") == approx(
        values(steady, "spr_current_female", "current_f")
    )
    assert result.verdict == "supported"


def test_schedules_give_what_the_stock_behind_them_gives():
    chosen = {"current_f": 0.3, "proposed.f": 0.07, "recruitment_sd": 0}
    from_table = run(chosen, per_recruit.run().tables["by_age"])
    assert from_table.tables["by_year"].to_numpy() == approx(run(chosen).tables["by_year"].to_numpy())
    assert "size_limit" not in set(from_table.tables["options"]["measure"])


def test_lengths_start_where_their_status_has_them_and_need_a_clock():
    known = CHANGING.known | {"k": 0.2}
    standing = status.run(status.Settings.build(known), LANDINGS)
    direct, stored = run(known, LANDINGS), run({}, results.from_json(results.to_json(standing)))
    assert values(direct, "ssb_now_female", "ssb_now_male") == approx(
        values(standing, "spr_female", "spr_male"), rel=0.04
    )
    assert (stored.finding, stored.verdict) == (direct.finding, "supported")
    assert failed(run(CHANGING.known, LANDINGS)) == {"clock_known"}


def test_the_turning_point_is_the_m_at_which_the_weaker_sex_is_at_the_target():
    def advice(**more):
        return per_recruit.run(per_recruit.Settings(size_limit=40, f_from_ages=True, **more), example())

    guessed = advice()
    (m,) = values(guessed, "m_at_target")
    assert f"only if M is over {m:.2f}" in guessed.finding
    assert values(advice(m=m), "spr_current_female")[0] == approx(0.35, abs=0.01)
    (limit,) = values(guessed, "any_f_size_limit")
    assert limit > values(guessed, "safe_size_limit")[0]


def test_with_no_m_the_interval_of_f_covers_and_nothing_is_supported():
    stocks = pd.DataFrame(map(simulated.without_m, range(10)))
    assert stocks[["mortality covers", "advice covers", "advice has F"]].mean().min() >= 0.9
    assert not stocks["is supported"].any()
    assert not (stocks["is overfished"] & stocks["is called safe"]).any()


def test_a_stocks_report_opens_for_a_manager_and_ends_with_the_options():
    answers = everything.of_file(
        example(), {"m": "0.2", "size_limit": "40"}, no_progress, ("per-recruit", "recovery")
    )
    blocks = document.of_stock(answers, Shape.of(sections="summary,methods,results")).blocks
    headings = [block.text for block in blocks if isinstance(block, Heading)]
    tables = [block for block in blocks if isinstance(block, Table)]
    assert headings[:3] == ["Summary for a manager", "What this rests on", "Methods"]
    assert tables[0].rows[0] == ["Females", "24%", "19% to 30%", "Below"]
    assert tables[-1].rows[:3] == tables[1].rows
