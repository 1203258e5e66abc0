"""A value that sexdyn suggests is never refused by sexdyn, whatever the fish."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sexdyn_app.analyses import ANALYSES
from sexdyn_core import InputError, assessment, at_length_fit, cohort_growth, read
from sexdyn_core.assessment import examples as assessment_examples
from sexdyn_core.settings import specs
from tests.support import CASES

OF_FISH = (
    "recovery",
    "overview",
    "growth",
    "mortality",
    "status",
    "per-recruit",
    "single-sex",
    "at-length-fit",
    "change-in-ratio",
)
# What an analysis may ask of the user, or refuse about the file, without any suggestion being at fault.
OF_THE_FILE = (None, "data", "columns", "first_year")


@st.composite
def samples(draw):
    """From a goby measured in metres to a shark measured in mm, and from one year of life to three centuries."""
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    linf, unit = draw(st.sampled_from([(0.04, "m"), (3, "cm"), (60, "cm"), (900, ""), (5500, "mm")]))
    life, count = draw(st.sampled_from([0.8, 3, 12, 60, 350])), draw(st.sampled_from([25, 300]))
    age = life * rng.beta(1.3, draw(st.sampled_from([2, 6])), count) + life / 50
    age = age.round(2) if life < 5 else np.ceil(age)
    length = (
        linf * -np.expm1(-draw(st.sampled_from([0.5, 3, 12])) * age / life) * rng.lognormal(0, 0.08, count)
    )
    turns_male = rng.logistic(0.35 * life, 0.05 * life, count) < age
    fish = {
        "age (years)": age,
        f"length {unit}": length.round(5),
        "sex": np.where(turns_male if draw(st.booleans()) else rng.random(count) < 0.5, "M", "F"),
        "year": rng.integers(2000, 2012, count),
        "month": 8,
    }
    optional = {
        "maturity": np.where(rng.logistic(0.15 * life, 0.03 * life, count) < age, "mature", "immature"),
        "weight": draw(st.sampled_from([1e-9, 1e-2]))
        * (100 * length / linf) ** 3
        * rng.lognormal(0, 0.1, count),
        "age2": (age * rng.lognormal(0, draw(st.sampled_from([0.05, 1.5])), count)).round(2),
    }
    fish |= {name: optional[name] for name in draw(st.sets(st.sampled_from(sorted(optional))))}
    told = {"second_age": "age2"} if "age2" in fish else {}
    return read(pd.DataFrame(fish), columns=told).sealed()


def assert_takes_its_own_values(run, kind, data):
    try:
        result = run(kind(), data)
    except InputError as refusal:
        # Where the fish give no present F, a recovery asks for one.
        if refusal.setting not in (*OF_THE_FILE, "current_f"):
            raise
        return
    if any(check.key.startswith("growth.") and check.severity == "unsupported" for check in result.checks):
        # Nothing can rest on such a fit, whatever is typed.
        return
    offered = result.tables.get("suggestions", pd.DataFrame(columns=["setting", "value"]))
    typed = {
        name: value.strip("[]")
        for name, value in zip(offered["setting"], offered["value"], strict=True)
        if name in specs(kind)
    }
    # Another method is offered as a choice, and may need more of the file.
    typed.pop("method", None)
    assert run(kind.build(typed), data).finding
    assert kind.build(result.settings.flat()).flat() == result.settings.flat()
    if "current_f" in specs(kind) and (
        limit := getattr(result.estimates.get("safe_size_limit"), "value", None)
    ):
        assert run(kind.build({**typed, "current_f": 0.3, "proposed.size_limit": limit}), data).finding


@given(data=samples())
@settings(max_examples=12)
def test_each_analysis_of_fish(data):
    # One after another, so that they share the growth fit.
    for name in OF_FISH:
        assert_takes_its_own_values(ANALYSES[name].core.run, ANALYSES[name].settings, data)


@given(data=samples())
@settings(max_examples=25)
def test_the_curve_that_the_fit_of_chosen_settings_starts_from(data):
    def compare(chosen, fish):
        return at_length_fit.analysis.compare(chosen.changed({"answer": "source"}), fish)

    assert_takes_its_own_values(compare, at_length_fit.Settings, data)


@given(data=samples())
@settings(max_examples=25)
def test_cohort_growth(data):
    years = pd.DataFrame({"year": range(1600, 2013)}).assign(warmth=lambda table: np.sin(table["year"]))
    assert_takes_its_own_values(cohort_growth.analysis.look, cohort_growth.Settings, (data, read(years)))


@given(st.sampled_from([0.02, 1, 12]), st.sampled_from([0.1, 1, 6]), st.booleans())
@settings(max_examples=10)
def test_the_assessment(size, life, has_ages):
    tables = assessment_examples.simulate(years=8)[0]
    for table in tables.values():
        for column in {"length_from", "length_to"} & set(table):
            table[column] *= size
    ages = tables["ages"].assign(age=np.ceil(life * tables["ages"]["age"]))
    tables["ages"] = ages.groupby(list(ages.columns.drop("count")), as_index=False).sum()
    stock = assessment_examples.as_stock(
        {kind: t for kind, t in tables.items() if has_ages or kind != "ages"}
    )
    assert_takes_its_own_values(assessment.analysis.look, assessment.Settings, stock)


@pytest.mark.parametrize("name", ANALYSES)
def test_every_preset_and_every_end_of_a_slider_is_in_range(name):
    kind = ANALYSES[name].settings
    for preset in kind.presets:
        assert kind.build(kind.build({}, preset).flat())
    for setting, spec in specs(kind).items():
        for end in spec.slider[:2] if spec.slider and spec.limits else ():
            assert spec.limits[0] <= end <= spec.limits[1], setting


def test_no_analysis_is_left_out():
    # These two take no file, and so have only their presets to offer.
    assert {*OF_FISH, "cohort-growth", "assess", "at-length", "evolve"} == set(ANALYSES)


@pytest.mark.parametrize("file", sorted(path.name for path in CASES.glob("*.csv")))
def test_every_answer_that_the_reader_offers_is_taken_and_settles_its_doubt(file):
    options = {"sex_codes": {1: "F", 2: "M"}} if file == "wide-bins.csv" else {}
    for doubt in read(CASES / file, **options).doubts:
        for answer in doubt.every_answer:
            assert doubt not in read(CASES / file, **options | answer.options).doubts
