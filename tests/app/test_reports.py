"""A report says what was done, is short, and is written outside the request that asks for it."""

import io
import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import docx
import openpyxl
import pytest
from pytest import approx

import sexdyn_core
from sexdyn_app import exports, figures, tables
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.figures import captions
from sexdyn_app.reports import document, methods
from sexdyn_app.reports.blocks import Heading, Picture, Table
from sexdyn_app.reports.shape import SECTIONS, Shape
from sexdyn_app.running import everything, exchange
from sexdyn_app.store import dispatch, results, runs, shipped
from sexdyn_core import InputError, cohort_growth, growth, mortality, per_recruit, read
from sexdyn_core.overview.examples import example
from sexdyn_core.result import no_progress
from tests.support import ROOT, until

TYPED = {"m": "0.38", "size_limit": "305"}


@pytest.fixture(scope="module")
def bass(public_data):
    where = {"Year": ["2001..2010"]}
    return read(
        public_data / "black-sea-bass/BSB.csv", where=where, length_unit="mm", weight_unit="g"
    ).sealed()


@pytest.fixture(scope="module")
def answers(bass):
    return everything.of_file(bass, TYPED, no_progress)


def blocks(whole, kind):
    return [block for block in whole.blocks if isinstance(block, kind)]


def test_the_methods_follow_the_path_that_was_taken(answers):
    said = {name: methods.paragraph(result) for name, result in answers.results.items()}
    assert "F is not Z less M" in said["mortality"]
    assert "logistic and Gompertz curves had a lower AIC, by up to 6.9" in said["growth"]
    assert "lies between" not in " ".join(answers.results["growth"].warnings)
    assert not re.search(r"SPR at \d", answers.results["single-sex"].finding)

    plain = mortality.run(mortality.Settings(m=0.2, size_limit=0))
    z, m, f = (plain.estimates[name].value for name in "zmf")
    assert (f, "F is Z less M." in methods.paragraph(plain)) == (approx(z - m), True)
    assert "chosen beforehand, and lies" in methods.paragraph(growth.run(growth.Settings(model="logistic")))


def test_a_cancelled_evolution_claims_only_what_had_finished():
    whole = results.from_json(shipped.content("evolve", {}))
    stopped = replace(whole, settings=whole.settings.changed({"replicates": 10 * whole.settings.replicates}))
    assert f"There were {whole.settings.replicates} replicates" in methods.paragraph(whole)
    assert f"{whole.settings.replicates} had finished" in methods.paragraph(stopped)


def test_the_filter_and_the_rows_left_out_are_named_everywhere(answers):
    words = "where Year is 2001 to 2010 (23,994 of 33,297 rows left out)"
    for result in answers.results.values():
        assert all(words in captions.caption(figure, result) for figure in figures.of(result))
    summary = openpyxl.load_workbook(io.BytesIO(exports.workbook(answers.results["growth"])))["summary"]
    assert words in dict(summary.values)["Data"]


def test_a_caption_counts_the_fish_that_were_fitted(public_data):
    fish = read(public_data / "lingcod/bio_nwfsc_combo.csv", where={"Year": ["2016"]})
    aged = fish.table.dropna(subset=["age", "length"])["sex"].value_counts()
    drawn = growth.run(None, fish).figures()
    assert (
        f"{aged['female']:,} females and {aged['male']:,} males with an age and a length"
        in drawn["growth"].caption
    )
    assert "Model: weight as a power of length" in drawn["weights"].caption
    assert "SPR, spawning potential ratio" in per_recruit.run().figures()["spr"].caption


def test_fish_beyond_the_covariates_are_a_caution():
    fish, covariates = cohort_growth.examples.example()
    later = covariates.source.tail(len(covariates.source) // 2)
    settings = cohort_growth.Settings.build(cohort_growth.examples.SETTINGS)
    assert "of the aged fish are left out" in " ".join(
        cohort_growth.analysis.look(settings, (fish, later)).warnings
    )


def test_other_assumptions_are_the_runs_with_those_settings(bass, answers):
    advice = answers.results["per-recruit"]
    table = advice.tables["other_assumptions"].set_index("assumption")
    for assumption, changed in (
        ("as assumed here", {}),
        ("10% of released fish die", {"release_mortality": 0.1}),
        ("M is the same at all ages", {"m_shape": "constant"}),
    ):
        own = per_recruit.run(
            per_recruit.Settings.build(TYPED | {"f_from_ages": True} | changed), bass
        ).estimates
        found = (own["spr_current_male"].value, own["safe_size_limit"].value)
        assert tuple(table.loc[assumption, ["spr", "safe_size_limit"]]) == approx(found, rel=0.005)
    assert "If 10% of released fish die, it takes a limit of 342 mm" in advice.finding
    safe = per_recruit.run(per_recruit.Settings(current_f=0.02))
    assert (" If " in safe.finding, safe.tables["other_assumptions"]["changes_answer"].any()) == (
        False,
        False,
    )


def test_the_usual_report_is_short_and_can_be_shaped(answers):
    usual = document.of_stock(answers, Shape())
    headings = [block.text for block in blocks(usual, Heading) if block.level == 1]
    assert headings == ["Summary for a manager", "Methods", "Results", "References", "Appendix"]
    assert (len(blocks(usual, Picture)), len(blocks(usual, Table))) == (6, 10)
    assert not re.search("one-sex|not confirmed|title page|Confidence|Conventions", repr(usual))

    shaped = document.of_stock(answers, Shape.of("Bass", "Centropristis striata", "summary"))
    assert (shaped.title, shaped.species, blocks(shaped, Picture)) == ("Bass", "Centropristis striata", [])
    assert len(blocks(document.of_stock(answers, Shape.of(sections=SECTIONS)), Picture)) > 30
    for sections, words in (("summry", "no section “summry”"), ("", "at least one")):
        with pytest.raises(InputError, match=words):
            Shape.of(sections=sections)


def test_working_numbers_stay_out():
    result = results.from_json(shipped.content("at-length-fit", {}))
    assert "evaluations" in result.estimates
    assert "Curves computed" not in repr(document.of_result(result, Shape()))


def test_without_a_recovery_the_summary_is_of_the_status():
    found = everything.of_file(example(), {"linf": "90"}, no_progress, ("mortality", "status"))
    assert blocks(document.of_stock(found, Shape()), Table)[0].caption == "How each sex stands today."


def test_a_report_is_a_run_in_a_queue_of_its_own(client):
    long_run = runs.start("evolve", {"replicates": "900"})
    try:
        id = client.post(
            "/download/per-recruit/report.docx?m=0.2&report:title=Gag&report:sections=summary"
        ).json["id"]
        until(lambda: not client.post(f"/_report/{id}").json["is_active"])
        assert docx.Document(io.BytesIO(client.get(f"/_report/{id}").data)).paragraphs[0].text == "Gag"
        assert (runs.get(id).analysis, runs.get(long_run).state) == (dispatch.REPORT, "running")
        assert client.get(f"/_report/{long_run}").status_code == 404
        assert id not in client.post("/_library", json={}).text
    finally:
        runs.stop(long_run)


def test_links_that_wait_for_a_report_leave_room_for_other_requests(client, monkeypatch):
    monkeypatch.setattr(dispatch, "advance", lambda: None)
    links = [f"/download/at-length/report.html?report:title={number}" for number in range(8)]
    with ThreadPoolExecutor(len(links)) as pool:
        waiting = [pool.submit(client.application.test_client().get, link) for link in links]
        until(lambda: len(queued()) == len(links))
        assert client.post("/_answer/at-length", json={"query": {}, "quick": True}).json["finding"]
        for id in queued():
            runs.stop(id)
        assert {future.result().json["error"] for future in waiting} == {runs.CANCELLED}


def queued():
    with runs.database.connect() as db:
        return [row["id"] for row in db.execute("SELECT id FROM runs WHERE state = 'queued'")]


def test_a_result_is_at_home_in_a_notebook(tmp_path):
    result = mortality.run(None, read(example().source.to_csv(index=False).encode(), name="<b>$x$.csv"))
    assert (len(repr(result)) < 700, repr(result).count("\n") < 8) == (True, True)
    shown = result._repr_html_()
    assert (shown.count("<img"), shown.count("<tr>"), "<b>$x" in shown) == (
        1,
        1 + len(tables.key_numbers(result)),
        False,
    )
    assert result.to_frame().loc["z", "upper"] == result.estimates["z"].upper
    main = result.figures()["catch-curve"]
    assert main.to_matplotlib().axes[0].get_xlabel() == "Age (years)"
    for wrong in (
        lambda: main.save(tmp_path / "a.jpg"),
        lambda: sexdyn_core.write_report(result, tmp_path / "a.pdf"),
    ):
        with pytest.raises(InputError, match="one of the endings"):
            wrong()
    assert all(getattr(sexdyn_core, analysis.module_name) is analysis.core for analysis in ANALYSES.values())


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    (tmp_path / "survey.csv").write_bytes((ROOT / "docs/examples/survey.csv").read_bytes())
    monkeypatch.chdir(tmp_path)
    cells = json.loads((ROOT / "docs/examples/survey.ipynb").read_text())["cells"]
    exec("\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"), {})
    assert (
        docx.Document(tmp_path / "survey.docx").paragraphs[0].text == "A size limit for the simulated survey"
    )
    assert (tmp_path / "spr.pdf").read_bytes().startswith(b"%PDF")


def test_advice_from_an_assessment_is_exported_with_it(client):
    fit = client.ask("assess", preset="sex-changer")["query"]["run"]
    exported = client.get(f"/download/recovery/analysis.sexdyn?fit={fit}").data
    imported = runs.get(exchange.import_(exported))
    assert client.ask("recovery", **imported.query)["finding"] == client.ask("recovery", fit=fit)["finding"]
