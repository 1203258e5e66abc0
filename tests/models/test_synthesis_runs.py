"""A whole Stock Synthesis model from its files to its answer, and all that is wrong with such files."""

import re
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from sexdyn_app import tables
from sexdyn_core import InputError, assessment
from sexdyn_core.assessment import compiled, examples, files
from sexdyn_core.assessment.analysis import look
from sexdyn_core.fitting import compiling
from simulators.assessment_recovery import ONLY_THE_FIT
from tests.support import assert_presentable, values
from tests.synthesis_files import HASTY, YEARS, fixed, line, logistic, model, read, short, texts, zipped


def run(stock=None, **changes):
    return assessment.run(ONLY_THE_FIT.changed(changes), stock or model())


@pytest.fixture(scope="module", autouse=True)
def hasty_compiler():
    """These models are small, and many."""
    with mock.patch.dict(compiling.COMPILER_OPTIONS, HASTY), mock.patch.dict(compiled._held):
        yield


@pytest.fixture(scope="module")
def base():
    return run()


def spawning(result):
    return list(result.tables["by_year"]["ssb_female"])


def test_without_noise_the_pulse_recovers_a_truth_simulated_by_other_code():
    # The simulator's spread of length starts at age 1 and this model's at 0, so they are not quite alike.
    truth = examples.simulate(years=YEARS, noise=False)[1]
    assert spawning(run(read(texts(noise=False)))) == approx(list(truth), rel=0.02)


def test_a_feature_that_was_never_compared_is_a_caution_until_the_models_own_results_agree():
    ricker = {"curve": 2, "steepness": fixed(1.2)}
    alone = run(model(**ricker))
    assert (alone.verdict, "Ricker" in alone.finding) == ("caution", True)
    misfit, msy = alone.tables["likelihood"]["negative_log_likelihood"][0], alone.estimates["msy"].value

    def with_results(factor=1.0, more=""):
        rows = (f"SSB_{r.year} {factor * r.ssb_female} 10\n" for r in alone.tables["by_year"].itertuples())
        return run(read(texts(**ricker) | {"ss_summary.sso": "".join(rows) + more}))

    def summary(misfit, msy):
        return f"TOTAL_LogL {misfit}\nDead_Catch_MSY {msy} 1\n"

    assert with_results(1.01, summary(misfit, msy)).verdict == "supported"
    assert with_results(1.01).verdict == "caution"
    assert "MSY by -7%" in with_results(1, summary(misfit, 1.08 * msy)).finding
    assert "−log L by -2.00" in with_results(1, summary(misfit + 2, msy)).finding
    differing = with_results(1.25, summary(misfit, msy))
    assert "spawning output by -20%" in differing.finding
    assert_presentable(differing)


def test_f_as_parameters_takes_a_precise_catch_as_the_hybrid_does():
    hybrid, as_parameters = (
        run(model(f_method=method)) for method in ("3 4 5", "4 4  1 0.1 2  2 0.1 2  -9999 0 0  4")
    )
    assert (
        as_parameters.tables["parameters"]["estimated"].sum()
        > hybrid.tables["parameters"]["estimated"].sum() + 20
    )
    assert spawning(as_parameters) == approx(spawning(hybrid), rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "edits"),
    [
        ({"m": 0.25}, {"female_m": fixed(0.25), "male_m": fixed(0.25)}),
        ({"fix": "natm_mal = 0.4, steepness=0.6"}, {"male_m": fixed(0.4), "steepness": fixed(0.6)}),
        ({"recruitment.sigma": 0.6}, {"sigma": fixed(0.6)}),
    ],
)
def test_a_changed_value_equals_an_edited_control_file_and_is_drawn_over_the_base_run(changes, edits, base):
    changed = run(**changes)
    assert spawning(changed) == approx(spawning(run(model(**edits))), rel=1e-3)
    assert list(changed.tables["base"]["ssb_female"]) == approx(spawning(base))
    assert changed.finding.startswith("With ")
    assert_presentable(changed)


def test_the_settings_of_a_result_give_that_result_and_only_those_that_count_are_listed(base):
    assert spawning(assessment.run(base.settings, model())) == spawning(base)
    assert "steepness" not in set(tables.settings(base)["name"])
    assert "control file decides: " in look(ONLY_THE_FIT.changed({"cv_old": 0.2}), model()).warnings[0]
    assert "keeps its own" in look(ONLY_THE_FIT.changed({"steepness": 0.75}), model()).warnings[0]


def test_the_comparisons(base):
    result = run(retrospective=2, compare_pooled=True, profile_m=True)
    profile = result.tables["profile"].query("sex == 'male'").set_index("m")
    other = run(model(male_m=fixed(0.36)))
    gap = np.subtract(*(own.tables["likelihood"]["negative_log_likelihood"][0] for own in (other, base)))
    assert (len(profile), profile["total"].loc[0.355:0.365].item()) == (9, approx(gap, abs=5e-3))
    assert 0.26 < profile["total"].idxmin() < 0.34
    assert result.tables["retrospective"]["last_year"].nunique() == 2
    assert values(result, "pooled.ssb_female")[0] != approx(values(result, "ssb_female")[0], rel=0.05)
    shares = result.tables["by_fleet"].groupby("fleet")["female_share"].mean()
    assert (
        shares["Longline"]
        > shares["Trawl"]
        > 0.5
        > result.tables["by_year"]["spawners_female_share"].iloc[-1]
    )
    assert_presentable(result)


def test_a_forecast_keeps_to_given_catches_limits_and_its_buffer():
    free = run(model(rule=1)).tables["forecast"]
    buffered = run(model(rule=3, buffer="-1  2001 0.5  -9999 0")).tables["forecast"]
    assert buffered["catch"][0] == approx(free["catch"][0] / 2)
    limited = run(
        model(
            given="2001 1 1 900  2001 1 2 100",
            total_limit="1 5000",
            groups="1 1 2 2 -9999 0  2002 1 1 -9999 0 0",
        )
    )
    assert list(limited.tables["forecast"]["catch"]) == approx([1000] + [5000] * 4)
    assert "forecast" not in run(model(forecast=-1)).tables
    assert (
        "biology averaged" in look(ONLY_THE_FIT, model(averaged="-12345  1 1 -5 0  -9999 0 0 0")).warnings[0]
    )


def test_a_listed_mix_is_the_f_of_a_forecast_at_recent_f():
    contents = texts(forecast=4)
    contents["forecast.ss"] = contents["forecast.ss"].replace(
        "0 0 0 0 1 2\n", "0 0 0 0 2 2  1 1 0.03  1 2 0.02  -9999 0 0\n"
    )
    assert list(run(read(contents)).tables["forecast"]["f"]) == approx([0.05] * 5)


def test_deviations_are_held_within_their_bounds(base):
    contents = texts()
    result = run(read(contents | {"hake.ctl": contents["hake.ctl"].replace("-5 5 0", "-0.2 0.2 0")}))
    free, held = (
        own.tables["parameters"].query("parameter.str.startswith('year class')")["value"].abs().max()
        for own in (base, result)
    )
    assert (free > 0.4, held) == (True, approx(0.2, abs=0.005))


def test_further_starts_find_the_fit_again_and_mend_a_poor_one(base):
    jittered = run(jitter=2)
    assert len(jittered.tables["starts"]) == 3
    assert next(check.passed for check in jittered.checks if check.key == "one_optimum")
    assert spawning(jittered) == approx(spawning(base), rel=1e-3)
    # This gear starts where it takes no fish of any length that was seen.
    poor = run(model(survey=line(10, 200, 199.9, 2) + line(1, 40, 1.001, 3)))
    assert spawning(poor) == approx(spawning(base), rel=0.01)


def test_a_value_that_is_given_twice_is_refused():
    with pytest.raises(InputError, match="male M is given twice"):
        look(ONLY_THE_FIT.changed({"male.m": 0.4, "fix": "NatM_Mal=0.35"}), model())


def test_a_refusal_lists_all_that_stands_in_the_way():
    with pytest.raises(
        InputError, match=r"tags .*; several growth morphs .*; Shepherd.*; dome-shaped retention"
    ):
        model(tags=1, morphs=2, curve=8, trawl_form="1 4 0 0")


def test_a_catchability_with_no_index_to_fit_is_not_searched_for():
    found = model(q_setup="2 1 0 0 0 0\n3 1 0 0 0 1\n", q_lines=line(-5, 5, 0, 1) + fixed(0))
    assert look(ONLY_THE_FIT, found).finding == look(ONLY_THE_FIT, model()).finding


def test_a_folder_a_zip_and_loose_files_read_alike_however_they_were_saved(tmp_path):
    for name, content in texts().items():
        (tmp_path / name.upper()).write_text(content.replace(" ", "\t"), "utf-16", newline="\r\n")
    loose = sorted(tmp_path.iterdir())
    (tmp_path / "run.zip").write_bytes(zipped(texts() | {"old/starter.ss": "x"}, "runs/base/"))
    for paths in ([tmp_path], [tmp_path / "STARTER.SS"], loose, [tmp_path / "run.zip"]):
        assert [own.start for own in assessment.read(*paths).plan.ledger.parameters.values()] == [
            own.start for own in model().plan.ledger.parameters.values()
        ]


def test_the_parameter_file_counts_only_if_the_starter_says_so():
    par = {"ss3.par": "# MGparm[1]:\n0.5\n"}
    assert read(texts() | par).plan.ledger.parameters[2].start == 0.3
    with pytest.raises(InputError, match=r"has 1 values of MGparm, where hake\.ctl needs 22"):
        read(texts(uses_par=1) | par)
    assert "parameter file, which is missing" in look(ONLY_THE_FIT, model(uses_par=1)).warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"areas": 2}, r"2 areas \(hake.dat, line 2\)"),
        ({"sexes": 1}, "hake.dat, line"),
        ({"tags": 1}, r"tags \(hake.dat, line \d+\)"),
        ({"survey_units": "35 0"}, "an index of units 35"),
        ({"morphs": 2}, r"several growth morphs \(hake.ctl, line 1\)"),
        ({"growth_form": 3, "decay": "0.3 0 0"}, "a k for each age"),
        ({"female_m": "0 1 0.3 0 1 0 -1 201 0 0 0 0 0 0\n"}, "variable 1, which the data file lacks"),
        ({"female_m": "0 1 0.3 0 1 0 -1 0 6 1990 1995 3 0 0\n"}, "deviations of form 6 for female M"),
        (
            {"male_m": line(0, 1, 0, block="1 2"), "biology_blocks": short(0, 1, 0.4) * 2},
            "a change in a male M of 0",
        ),
        ({"decay": -996}, "-996 for the decay"),
        ({"curve": 8}, "Shepherd's curve"),
        ({"deviations": 3}, "deviations from R0"),
        ({"trawl_form": "8 0 0 0"}, "pattern 8 for Trawl's selectivity by length"),
        ({"trawl_form": "1 4 0 0"}, "dome-shaped retention"),
        ({"f_method": "2 4 0.1 -1 0"}, "an F that is fixed"),
        ({"q_setup": ""}, "without Survey, which has an index"),
        ({"survey": logistic("Survey") * 2}, "hake.ctl, line .* Does it fit the data file, hake.dat"),
        ({"survey": ""}, "hake.ctl, line .* Does it fit the data file, hake.dat"),
        ({"version": 999}, "Stock Synthesis 3.24"),
        ({"last_phase": 0}, "Nothing is estimated"),
        ({"data_name": "other.dat"}, "The data file, “other.dat”, is missing"),
    ],
)
def test_what_is_not_built_or_does_not_fit_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        model(**changes)


@pytest.mark.parametrize("name", texts())
def test_a_missing_or_cut_off_file_is_named(name):
    whole = texts()
    with pytest.raises(InputError, match=f"{name}.* is missing"):
        read({other: content for other, content in whole.items() if other != name})
    with pytest.raises(InputError, match=f"{name} is cut off"):
        read(whole | {name: whole[name][: len(whole[name]) * 2 // 3]})


def test_names_never_reach_outside_the_model(tmp_path):
    (folder := tmp_path / "model").mkdir()
    (tmp_path / "hake.dat").write_text(texts()["hake.dat"])
    for name in ("../hake.dat", "..\\hake.dat", str(tmp_path / "hake.dat")):
        for file, content in texts(data_name=name).items():
            (folder / file).write_text(content)
        with pytest.raises(InputError, match="in another folder"):
            assessment.read(folder)
    with pytest.raises(InputError, match="is not enough alone"):
        files.from_content(texts()["hake.ctl"].encode(), "hake.ctl")
    with pytest.raises(InputError, match="over the limit of 20 MB"):
        read(texts() | {"hake.ctl": " " * (21 << 20)})


@pytest.mark.parametrize(
    ("fix", "words"),
    [("k=1", "names no parameter"), ("steepness", "needs a name"), ("steepness=3", "from 0.2 to 1")],
)
def test_a_change_that_cannot_be_made_is_named(fix, words):
    with pytest.raises(InputError, match=words):
        look(ONLY_THE_FIT.changed({"fix": fix}), model())


@given(
    st.sampled_from(["starter.ss", "forecast.ss", "hake.ctl", "hake.ctl"]),
    st.floats(0, 0.999),
    st.sampled_from(["", "-1", "0", "2", "7", "1e9", "x", "0.5", "-9999"]),
)
def test_any_one_changed_value_gives_a_model_or_a_refusal(name, place, word):
    words = re.sub("#.*", "", texts()[name]).split()
    words[int(place * len(words))] = word
    try:
        assert look(ONLY_THE_FIT, read(texts() | {name: " ".join(words)})).finding.startswith("Not fitted")
    except InputError as refusal:
        assert refusal.setting  # noqa: PT017


def test_a_change_that_would_need_another_option_or_has_no_say_is_not_passed_off_as_made():
    with pytest.raises(InputError, match="Change it in the control file"):
        look(ONLY_THE_FIT.changed({"fix": "regime=-0.1"}), model())
    assert "makes no use of it" in run(fix="steepness=0.75").finding


def test_a_given_catch_that_cannot_be_taken_is_named():
    assert "catch that is given for 2001" in " ".join(run(model(given="2001 1 1 1e9")).warnings)
