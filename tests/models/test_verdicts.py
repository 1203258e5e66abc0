"""Verdicts, and what every analysis promises a Python caller."""

import io
import json
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sexdyn_app import exports
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.store import results
from sexdyn_core import (
    Estimate,
    InputError,
    Result,
    at_length,
    at_length_fit,
    change_in_ratio,
    growth,
    per_recruit,
    read,
    single_sex,
)
from sexdyn_core.result import Check
from sexdyn_core.sex_change import evidence
from simulators import verdicts
from simulators.fish import TrueStock, caught
from tests.support import CASES, assert_presentable, command, command_json, covers, failed

FISH = caught(verdicts.CHANGING, 1500, np.random.default_rng(0))
KNOWN = per_recruit.Settings(**verdicts.KNOWN)


@given(st.lists(st.tuples(st.booleans(), st.sampled_from(["caution", "unsupported"])), max_size=5))
def test_the_gravest_failed_check_decides(outcomes):
    checks = [
        Check(f"c{n}", "Holds", ok, f"Problem {n}.", "Mend it.", how) for n, (ok, how) in enumerate(outcomes)
    ]
    result = Result("at-length", at_length.Settings(), "It is 42.", checks=checks).judged()
    if (False, "unsupported") in outcomes:
        expected = "unsupported", f"Problem {outcomes.index((False, 'unsupported'))}. Mend it."
    elif (False, "caution") in outcomes:
        expected = "caution", f"It is 42. Problem {outcomes.index((False, 'caution'))}."
    else:
        expected = "supported", "It is 42."
    assert (result.verdict, result.finding) == expected
    assert sorted(result.tables["checks"]["key"]) == [check.key for check in checks]


@pytest.mark.parametrize("name", verdicts.QUICK)
def test_clean_samples_are_supported(name):
    share, failures = verdicts.study(verdicts.QUICK[name], 10)
    assert share >= 0.8, failures


def test_no_growth_quotes_no_number_anywhere_but_the_json(tmp_path):
    file = CASES / "no-growth.csv"
    found, printed = command_json("growth", file), command("growth", file).stdout
    assert found["verdict"] == "unsupported"
    assert not re.search(r"\d", found["finding"])
    assert "Verdict: unsupported" in printed
    assert found["estimates"]["linf"]["value"] == pytest.approx(95.2, abs=0.1)
    assert "95.2" not in printed
    result = results.from_json(json.dumps(found).encode())
    assert "✗ Unsupported" in exports.report(result).decode()
    summary = openpyxl.load_workbook(io.BytesIO(exports.workbook(result)))["summary"]
    assert ("Verdict", "unsupported") in summary.values
    assert_presentable(result)


@pytest.mark.parametrize("analysis", [at_length_fit, change_in_ratio])
def test_methods_for_separate_sexes_refuse_black_sea_bass(public_data, analysis):
    result = analysis.run(data=public_data / "black-sea-bass/BSB.csv")
    assert (result.verdict, result.finding[:22]) == ("unsupported", "These fish change sex,")
    assert not re.search("interval|times", result.finding)


def test_sex_change_is_shown_only_by_ages_or_gonads():
    assert evidence(read(FISH)).strength == "shown"
    assert evidence(read(FISH.drop(columns="age"))).strength == "suspected"
    changing = FISH.assign(sex=FISH["sex"].mask(FISH.index < 30, "T"))
    assert evidence(read(changing.drop(columns="age"))).strength == "shown"
    for seed in range(30):
        dimorphic = caught(TrueStock(size_ratio=0.55, f=0.6), 300, np.random.default_rng(seed))
        assert evidence(read(dimorphic)).strength == "none"


@pytest.mark.parametrize(("analysis", "settings"), [(per_recruit, KNOWN), (single_sex, None)])
def test_a_result_inherits_the_doubts_of_its_fit_and_of_the_file(analysis, settings):
    fit = growth.run(data=FISH.assign(species=["cod", "ling"] * 750))
    assert (fit.verdict, failed(fit)) == ("caution", {"file.several_species"})
    result = analysis.run(settings, results.from_json(results.to_json(fit)))
    assert (result.verdict, "growth.file.several_species" in failed(result)) == ("caution", True)

    void = Check("converged", "It converged", False, "It did not.", severity="unsupported")
    result = analysis.run(settings, replace(fit, checks=[void]).judged())
    assert (result.verdict, result.finding) == ("unsupported", "From the growth fit: It did not.")


def test_advice_on_an_unsupported_fit_blames_the_fit():
    with pytest.raises(InputError, match="No growth is seen"):
        per_recruit.run(per_recruit.Settings(upper_size_limit=1), CASES / "no-growth.csv")


def test_a_doubt_reaches_only_the_answers_that_it_could_change():
    dated = FISH.assign(date=["03/04/2020", "05/06/2020"] * 750)
    assert "could be day first" in " ".join(read(dated).warnings)
    assert growth.run(data=dated).verdict == "supported"
    slips = FISH.astype({"length_cm": str})
    for count, verdict in ((3, "supported"), (300, "caution")):
        slips.loc[:count, "length_cm"] = "long"
        assert growth.run(data=slips).verdict == verdict


def test_an_interval_with_no_ends_covers_nothing():
    assert [covers(Estimate(1, *ends), 1) for ends in ((None, None), (0, None), (2, None))] == [
        False,
        True,
        False,
    ]


def test_maturity_beyond_linf_is_named():
    result = at_length.run(at_length.Settings(male={"lmat": 95}))
    assert (result.verdict, "male.lmat" in result.finding) == ("caution", True)


@pytest.mark.parametrize(
    ("analysis", "settings"),
    [
        (growth, None),
        (change_in_ratio, None),
        (at_length_fit, at_length_fit.Settings(free=())),
        (per_recruit, KNOWN),
        (single_sex, None),
    ],
)
def test_run_takes_a_frame_or_a_path_and_sees_changes_to_a_dataset(analysis, settings, tmp_path):
    FISH.to_csv(file := tmp_path / "fish.csv", index=False)
    data = read(FISH)
    first = analysis.run(settings, data).estimates
    assert analysis.run(settings, FISH).estimates == analysis.run(settings, str(file)).estimates == first
    data.table.loc[::3, "sex"] = "female"
    changed = FISH.assign(sex=FISH["sex"].mask(FISH.index % 3 == 0, "F"))
    assert analysis.run(settings, data).estimates == analysis.run(settings, changed).estimates != first


@pytest.mark.parametrize("name", ANALYSES)
def test_run_says_what_it_wanted(name):
    core = ANALYSES[name].core
    with pytest.raises(InputError, match=r"takes|Use a"):
        core.run(None, {"age": [1, 2]})
    with pytest.raises(InputError, match="first argument of run"):
        core.run(pd.DataFrame({"age": [1, 2]}))
