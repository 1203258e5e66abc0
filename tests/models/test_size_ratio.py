"""What lengths alone can tell. The long study is `benchmarks.size_ratio`."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from sexdyn_app import figures
from sexdyn_core import InputError, at_length_fit, read
from sexdyn_core.at_length_fit.analysis import compare
from simulators import size_ratio as study
from simulators.fish import Sampling, TrueStock, surveyed
from tests.support import CASES, assert_presentable, covers, failed, values

STOCK = TrueStock(size_ratio=0.8, size_limit=35)


def run(data=None, **changes):
    return at_length_fit.run(at_length_fit.Settings.build(changes), data)


def width(result):
    return result.estimates["size_ratio"].upper / result.estimates["size_ratio"].lower


@pytest.fixture(scope="module")
def aged():
    return surveyed(STOCK, Sampling(4000, trawl=(35, 45), all_year=True), np.random.default_rng(0))


@pytest.fixture(scope="module")
def fish(aged):
    return aged[["sex", "length_cm"]]


@pytest.fixture(scope="module")
def plain(fish):
    return run(fish)


def test_the_default_answer_is_the_size_ratio(plain):
    ratio = plain.estimates["size_ratio"]
    assert (covers(ratio, 0.8), plain.verdict) == (True, "supported")
    assert plain.finding == (
        f"Males grow to about {ratio.value:.0%} of the females' length ({100 * ratio.lower:.0f} to {ratio.upper:.0%})."
    )
    assert_presentable(plain)


def test_every_name_of_the_sources_fit_is_still_there(fish, plain):
    source = run(fish, answer="source")
    assert set(source.estimates) <= set(plain.estimates)
    for name, table in source.tables.items():
        assert set(table) <= set(plain.tables[name]), name


def test_neither_sex_is_taken_to_be_the_smaller(fish, plain):
    swapped = run(fish.assign(sex=fish["sex"].map({"F": "M", "M": "F"}))).estimates["size_ratio"]
    ratio = plain.estimates["size_ratio"]
    assert (1 / swapped.value, 1 / swapped.upper) == approx((ratio.value, ratio.lower), rel=0.01)
    larger = run(CASES / "males-larger.csv")
    assert larger.estimates["size_ratio"].lower > 1
    assert values(larger, "female.linf") == approx([50], rel=0.15)


def test_what_is_known_narrows_the_interval(fish, plain):
    rates = run(fish, **{"female.m": 0.2, "male.m": 0.2, "f": 0.1})
    more = run(fish, **{"female.m": 0.2, "male.m": 0.2, "f": 0.1, "female.linf": 100, "female.k": 0.2})
    assert width(more) < width(rates) < width(plain)
    assert covers(more.estimates["size_ratio"], 0.8)
    assert plain.tables["unknowns"]["narrowing"].between(0, 1).all()


def test_a_results_own_settings_give_it_again(fish):
    first = run(fish, f=0.1)
    assert values(at_length_fit.run(first.settings, fish), "size_ratio") == approx(
        values(first, "size_ratio")
    )


def test_the_interval_covers_and_a_higher_m_is_not_a_smaller_size():
    varied = np.array([study.one(study.Case(), seed) for seed in range(10)])
    unequal_m = np.array([study.one(study.Case(ratio=1, male_m=1.5), seed) for seed in range(6)])
    assert varied[:, 2].mean() >= 0.9
    assert np.median(varied[:, 3]) < 1.5
    assert not unequal_m[:, 4].any()


def test_four_aged_stocks_with_the_ages_withheld(public_data):
    found = {name: study.without_ages(public_data / name)[0].estimates["size_ratio"] for name in study.AGED}
    assert np.mean([abs(found[name].value / ratio - 1) for name, ratio in study.AGED.items()]) < 0.08


def test_the_ages_are_shown_beside_it_and_not_used(aged, plain):
    result = run(aged.drop(columns="maturity"))
    assert values(result, "size_ratio") == values(plain, "size_ratio")
    assert values(result, "size_ratio_from_ages") == approx([0.8], abs=0.04)


@pytest.mark.parametrize("changes", [{}, {"free": "male.linf"}])
def test_lengths_of_no_stated_unit_are_not_called_cm(fish, plain, changes):
    result = run(
        data := read(fish.assign(length=10 * fish["length_cm"]).drop(columns="length_cm")), **changes
    )
    shown = [
        result.finding,
        *result.warnings,
        [e.unit for e in result.estimates.values()],
        figures.of(result),
    ]
    assert "cm" not in json.dumps([*shown, figures.of(compare(at_length_fit.Settings.build(changes), data))])
    assert changes or values(result, "size_ratio") == approx(values(plain, "size_ratio"), rel=0.01)


def test_fish_that_change_sex_and_too_few_males_are_unsupported(public_data, fish):
    assert run(public_data / "black-sea-bass/BSB.csv").verdict == "unsupported"
    few = pd.concat([fish.query("sex == 'F'"), fish.query("sex == 'M'").head(5)])
    assert "some_of_each" in failed(run(few))


def test_a_known_length_in_another_unit_is_refused(fish):
    with pytest.raises(InputError, match="Check the unit"):
        run(fish, female={"linf": 1000})


@settings(max_examples=12)
@given(
    st.lists(st.tuples(st.integers(1, 300), st.integers(1, 80), st.integers(0, 80)), min_size=3, max_size=12)
)
def test_any_counts_give_a_result_or_a_refusal(rows):
    try:
        result = run(pd.DataFrame(rows, columns=["length_cm", "females", "males"]))
    except InputError as refusal:
        assert refusal.setting == "data"  # noqa: PT017
        return
    assert_presentable(result)
