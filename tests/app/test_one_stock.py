"""What was typed for a stock reaches every analysis, and nothing else passes for typed."""

import json
import re

import pytest
from pytest import approx

from sexdyn_app import figures, questions, verdicts
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.figures import captions
from sexdyn_app.running import everything
from sexdyn_app.running.stock import Stock
from sexdyn_app.store import results, shipped
from sexdyn_app.web import manual
from sexdyn_core import at_length_fit, cohort_growth, per_recruit, read
from sexdyn_core.overview.examples import simulate
from sexdyn_core.result import no_progress
from sexdyn_core.settings import specs
from sexdyn_core.species.settings import Settings as OfSpecies
from tests.support import link, values

ADVICE = ("mortality", "per-recruit", "single-sex")


@pytest.fixture(scope="module")
def sea_bass(public_data):
    return read(public_data / "black-sea-bass/BSB.csv", length_unit="mm").sealed()


@pytest.fixture
def data(client):
    return client.upload(simulate(1500).to_csv(index=False))["id"]


def answers(fish, **typed):
    return everything.of_file(fish, typed, no_progress, ADVICE).results


def test_all_of_a_life_history_but_the_growth_curve_is_the_stocks():
    own = specs(OfSpecies).keys() - ANALYSES["per-recruit"].shared.keys()
    assert own == {
        "model",
        "h",
        "t1",
        "linf",
        "linf_second",
        "k",
        "t0",
        "cv",
        "conventions",
        "use_suggestions",
    }


def test_the_oldest_age_gives_one_m_everywhere(sea_bass):
    found = answers(sea_bass, max_age="20")
    rates = [*values(found["mortality"], "m"), *(found[name].settings.m for name in ADVICE[1:])]
    assert rates == approx([5.4 / 20] * 3)


@pytest.mark.parametrize(
    "typed",
    [
        {"steepness": "0.4"},
        {"age_at_maturity": "3"},
        {"age_at_sex_change": "6"},
        {"weight_b": "3.3"},
        {"size_limit": "320"},
    ],
    ids=str,
)
def test_each_value_reaches_the_one_sex_shortcut(sea_bass, typed):
    before, after = (
        answers(sea_bass, m="0.38", current_f="0.5", **more)["single-sex"] for more in ({}, typed)
    )
    assert values(after, "relative_recruits") != approx(values(before, "relative_recruits"), rel=1e-4)


def test_a_multiple_of_k_is_no_guess_on_any_page(sea_bass):
    found = answers(sea_bass, m="5k")
    rate = 5 * found["per-recruit"].tables["units"]["k"][0]
    assert [*values(found["mortality"], "m"), found["single-sex"].settings.m] == approx([rate, rate])


def test_neither_a_preset_nor_a_fit_is_held_as_known_by_the_size_ratio():
    analysis, ratio = ANALYSES["at-length-fit"], {"answer": "size-ratio"}
    leftovers = {"preset": "hake-2", "fitted": "male.linf=60&male.lmat=30"}
    assert analysis.settings_in(ratio | leftovers).given() == ratio
    assert analysis.settings_in(leftovers).male.linf == 60
    assert at_length_fit.Settings.build(ratio | {"known": "f"}, "hake-2").given()["f"] == "2fmax"


def test_growth_allows_for_the_stocks_limit_only_if_the_fish_stop_at_it(client):
    fish = simulate(1500)
    for rows, expected in ((fish, None), (fish.query("Length_cm >= 40"), "40")):
        data = client.upload(rows.to_csv(index=False))["id"]
        assert (
            Stock.of("mortality", {"data": data, "size_limit": "40"}).query_for("growth").get("size_limit")
            == expected
        )


def test_the_report_is_what_the_pages_show(client, data):
    # A link of the first release, which asks for no present F; and groups that have not been run with this M.
    shown = client.ask("per-recruit", data=data, m="0.2", **{"mortality:by": "Area"})
    found = everything.of_stock(Stock.of("overview", link(shown, "overview"))).results
    assert found["per-recruit"].finding == shown["finding"]
    assert "current_f" not in found["per-recruit"].estimates
    assert ("by_group" in found["mortality"].tables, *values(found["mortality"], "m")) == (True, 0.2)


def test_only_columns_that_can_give_an_answer_are_offered_to_compare_by():
    fish = read(simulate(1500).assign(Odd=["rare"] * 3 + ["usual"] * 1497))
    assert set(questions.comparable(fish, "mortality")) == {"Year", "Area"}
    assert (
        questions.comparable(fish, "change-in-ratio")
        == questions.comparable(fish, "cohort-growth")
        == ["Area"]
    )


def test_two_files_of_one_name_can_be_told_apart(client):
    ids = [client.upload(f"year,males,females\n2000,5,{n}\n2001,6,8\n2002,7,7\n")["id"] for n in (8, 9)]
    props = client.ask("change-in-ratio", data=ids[0])["props"]
    offered = next(found["data"] for id, found in props if id == {"control": "data", "part": "data"})
    labels = {option["label"] for option in offered if option["value"] in ids}
    assert [label.startswith("fish.csv (1 kB, ") for label in labels] == [True, True]


def test_a_saved_run_is_not_listed_as_unsaved(client, finished):
    run = finished("change-in-ratio", {"by": "site", "data": client.upload(SITES)["id"]})["query"]
    assert "not saved" in json.dumps(client.library())
    client.post("/_save/change-in-ratio", json={"title": "Kept", "query": run})
    assert "not saved" not in json.dumps(client.library())


SITES = "site,year,males,females\n" + "".join(
    f"{site},{2000 + n},{50 + n},{70 - n}\n" for site in "ab" for n in range(6)
)


def test_an_unknown_page_of_the_manual_shows_its_contents(client):
    reply = client.get("/help/<b>nothing")
    assert (reply.status_code, 'href="/help/tutorial"' in reply.text, "<b>no" in reply.text) == (
        404,
        True,
        False,
    )


@pytest.fixture(scope="module")
def examples():
    return [
        results.from_json(shipped.content(name, {})) if analysis.example_is_shipped else analysis.core.run()
        for name, analysis in ANALYSES.items()
    ]


def test_every_warning_leads_to_words_about_itself(examples, sea_bass, public_data):
    fish, temperatures = sorted((public_data / "perch").glob("*.csv"), key=lambda file: file.name)
    perch = [read(fish), read(temperatures, where={"area": ["FB"]})]
    for result in (
        *examples,
        *answers(sea_bass).values(),
        cohort_growth.analysis.look(cohort_growth.Settings(), tuple(perch)),
    ):
        for doubt in verdicts.doubts(result):
            assert manual.explanation(result.analysis, doubt, result.checks), doubt
    assert manual.explanation("growth", "A note that the manual lacks.", []) == ""


def test_a_figures_caption_and_data_name_what_they_show(examples):
    for result in examples:
        for figure in figures.of(result):
            assert not captions.data(figure)["series"].str.fullmatch(r"(Series \d+)?").any(), figure["key"]
    gag = per_recruit.run(per_recruit.Settings(model="biphasic"))
    assert "Gag grouper. Model: a steady stock, per recruit; Biphasic growth." in captions.caption(
        figures.of(gag)[0], gag
    )
    assert captions.file_stem(gag) == "Gag grouper-Biphasic"
    assert gag.tables["yield_by_model"]["biphasic"].to_numpy() == approx(gag.tables["by_f"]["ypr"].to_numpy())


def keys(result):
    return ANALYSES[result.analysis].key_numbers([n for n, e in result.estimates.items() if e.value])


def test_the_key_numbers_agree_with_the_finding(examples):
    for result in examples:
        if result.analysis not in ("overview", "at-length"):
            quoted = [float(n.replace(",", "")) for n in re.findall(r"\d[\d,]*\.?\d*", result.finding)]
            shown = [approx(abs(result.estimates[name].value), rel=0.04) for name in keys(result)]
            assert any(number in shown for number in quoted), result.finding
