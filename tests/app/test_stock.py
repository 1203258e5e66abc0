"""A stock in the address, its groups, its report, and figures for a paper."""

import io
import json
import re
import zipfile
from xml.etree import ElementTree

import docx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from pytest import approx

from sexdyn_app import exports, figures, questions
from sexdyn_app.analyses import OF_A_FILE
from sexdyn_app.figures import captions, paper
from sexdyn_app.reports import methods, references
from sexdyn_app.store import datasets, runs
from sexdyn_core import (
    Estimate,
    InputError,
    at_length,
    by_group,
    change_in_ratio,
    growth,
    mortality,
    read,
    text,
)
from sexdyn_core.overview.examples import simulate
from sexdyn_core.sex_change import evidence
from tests.support import command, command_json, link, values

FISH = simulate(3000)
MARKUP = '<b>$x_1$ & "so" \x07 {{7*7}}</b>'


@pytest.fixture
def data(client):
    return client.upload(FISH.to_csv(index=False))["id"]


def test_values_follow_the_stock_through_pages_that_do_not_use_them(client, data):
    reply = client.ask("mortality", data=data, m="0.2", size_limit="40", first_age="5", max_age="30")
    for page in ("at-length", "change-in-ratio", "at-length-fit", "overview", "per-recruit"):
        reply = client.ask(page, **link(reply, page))
        assert reply["problem"] == ""
    assert reply["finding"].startswith("At the present F of 0.29")
    assert {"m": "0.2", "catch_curve.first_age": "5"}.items() <= reply["query"].items()
    assert {"data": data, "m": "0.2", "size_limit": "40", "max_age": "30"}.items() <= link(
        reply, "mortality"
    ).items()


def test_what_is_typed_for_an_example_is_not_the_stocks(client):
    counts = client.upload("year,males,females\n2000,5,9\n2001,6,8\n2002,7,7\n")["id"]
    on_example = link(client.ask("overview", data=counts), "mortality") | {"m": "0.9"}
    assert link(client.ask("mortality", **on_example), "change-in-ratio") == {
        "data": counts,
        "example.mortality:m": "0.9",
    }


def test_yield_fits_the_growth_as_its_page_would(client, data):
    reply = client.ask(
        "per-recruit", **link(client.ask("growth", data=data, model="gompertz"), "per-recruit")
    )
    words = {id: props for id, props in reply["props"] if isinstance(id, str)}
    assert "Gompertz" in json.dumps(words["methods"])
    assert "growth.Settings.build({'model': 'gompertz'})" in words["python"]["children"]


def test_a_fit_goes_along_only_while_it_is_the_stocks(client, data, finished):
    fit = finished("growth", {"data": data, "ageing_cv": "0.05", "stock:m": "0.2"})
    assert runs.get(fit["query"]["run"]).query == {"data": data, "ageing_cv": "0.05"}
    assert link(fit, "per-recruit")["fit"] == fit["query"]["run"]
    changed = client.ask("mortality", **link(fit, "mortality") | {"sampling": "random"})
    assert "fit" not in link(changed, "per-recruit")
    of_release_1 = client.ask("per-recruit", fit=fit["query"]["run"], use_suggestions="true")
    assert link(of_release_1, "growth") == link(of_release_1, "growth") | {"data": data, "ageing_cv": "0.05"}


def test_a_stock_is_saved_and_exported_as_one(client, data, finished):
    fit = finished("growth", {"data": data, "model": "gompertz", "stock:m": "0.2"})
    saved = client.post("/_save/at-length", json={"title": "Mine", "query": link(fit, "at-length")}).json[
        "run"
    ]
    packed = client.get(f"/download/at-length/analysis.sexdyn?run={saved}").data
    imported = client.post("/_import", data={"files": (io.BytesIO(packed), "mine.sexdyn")}).json["run"]
    query = link(client.ask("at-length", run=imported), "per-recruit")
    assert (query["m"], query["growth:model"], query["data"]) == ("0.2", "gompertz", data)
    assert query["fit"] != fit["query"]["run"]
    assert runs.get(query["fit"]).result().finding == fit["finding"]


def test_only_the_questions_that_a_file_can_answer_are_offered(public_data):
    def offered(path):
        data = read(public_data / path)
        return {name for name in OF_A_FILE if not questions.obstacle(name, data, datasets.columns_held(data))}

    assert offered("black-sea-bass/BSB.csv") == {
        "growth",
        "mortality",
        "status",
        "per-recruit",
        "single-sex",
        "recovery",
    }
    assert offered("lumpfish/survey.csv") == {"change-in-ratio"}
    assert offered("european-hake/Exchange_hake_only.csv") <= {
        "growth",
        "at-length-fit",
        "status",
        "recovery",
    }


def test_each_group_is_the_run_of_its_rows():
    odd = pd.concat([FISH, FISH.head(3).assign(Area=MARKUP), FISH.head(2).assign(Area=None)])
    result = by_group(growth, None, odd, "area")
    table = result.tables["by_group"]
    assert list(table)[:6] == ["group", "name", "value", "lower", "upper", "verdict"]
    assert table.drop_duplicates("group")["fish"].sum() == len(odd)
    south = growth.run(growth.Settings(model="von-bertalanffy"), read(odd, where={"Area": ["South"]}))
    assert table.query("group == 'South' and name == 'male.linf'")["value"].item() == approx(
        values(south, "male.linf")[0]
    )
    failed = table.query("verdict == 'unsupported'")
    assert (len(failed), failed["reason"].str.len().min() > 20, failed["value"].isna().all()) == (
        2,
        True,
        True,
    )

    drawn = figures.of(result)[0]
    labels = [
        node.text
        for node in ElementTree.fromstring(paper.files(drawn, ("svg",), paper.Print())["svg"]).iter()
    ]
    assert any("<b>$x_1$ &" in (label or "") for label in labels)
    assert "<b>$x" not in exports.report(result, MARKUP, MARKUP).decode()
    word = docx.Document(io.BytesIO(exports.report(result, MARKUP, kind="docx")))
    assert word.paragraphs[0].text == MARKUP.replace("\x07", " ")


def test_too_many_levels_and_an_unknown_column_are_refused():
    for column, words in (("Length_cm", "at most 30"), ("Depth", "no column “Depth”")):
        with pytest.raises(InputError, match=words):
            by_group(mortality, None, FISH, column)


def test_the_commands_write_groups_figures_and_the_stocks_report(tmp_path):
    FISH.to_csv(file := tmp_path / "fish.csv", index=False)
    found = command_json(
        "mortality", file, "--by", "Area", "--out", tmp_path / "one", "--figure-width", 85, "--grey"
    )
    assert {row["group"] for row in found["tables"]["by_group"]} == {"North", "South"}
    stem = tmp_path / "one/mortality-figure-1-groups"
    assert all(stem.with_suffix(ending).stat().st_size for ending in (".svg", ".pdf", ".csv", ".txt"))
    pixels = np.array(Image.open(stem.with_suffix(".png")).convert("RGB"))
    assert (pixels.shape[1], np.ptp(pixels, axis=2).max()) == (int(85 / 25.4 * 300), 0)

    printed = command(
        "stock", file, "--out", tmp_path / "all", "--set", "m=0.2", "--set", "size_limit=40"
    ).stdout
    assert "Yield and size limit: supported" in printed
    report = (tmp_path / "all/stock-report.html").read_text()
    numbers = [int(number) for number in re.findall(r"<b>Figure (\d+)", report)]
    assert numbers == list(range(1, len(numbers) + 1))
    assert report.index("Summary for a manager") < report.index("<figure") < report.index("Not answered")
    assert len(list((tmp_path / "all").glob("stock-figure-*.pdf"))) == len(numbers)
    assert "no value “mm”" in command("stock", file, "--set", "mm=1", check=False).stderr


def test_a_figures_data_are_the_results():
    result = at_length.run()
    found = captions.data(figures.of(result)[0])
    assert found["y"].to_numpy(float) == approx(
        result.tables["at_length"]["proportion_female"].to_numpy(), nan_ok=True
    )


def test_a_figures_download_refuses_what_it_cannot_draw(client):
    assert "85 or 175" in client.get("/download/at-length/figure-ratio.png?figure:width=9000").json["error"]
    assert client.get("/download/at-length/figure-nothing.png").status_code == 404
    names = zipfile.ZipFile(io.BytesIO(client.get("/download/at-length/figure-ratio.zip").data)).namelist()
    assert sorted(names) == ["figure-ratio.csv", "figure-ratio.pdf", "figure-ratio.txt"]


def test_the_methods_follow_the_settings_and_cite_their_sources():
    words = methods.paragraph(mortality.run(mortality.Settings(method="regression", first_age=6, m=0.25)))
    assert all(
        part in words for part in ("regressing ln count", "6 for males", "M was 0.250, which was given")
    )
    assert [work[:5] for work in references.cited_in(words)] == ["Hamel", "Jense", "Then,"]
    assert "from 1985 to 1994" in methods.paragraph(change_in_ratio.run())


@pytest.mark.parametrize(
    ("numbers", "words"),
    [
        ((185_493, 150_120, 229_001), "190,000 (150,000 to 230,000)"),
        ((2.0581, 0.981, 4.319), "2.1 (0.98 to 4.3)"),
        ((4.2811, 4.2402, 4.3209), "4.28 (4.24 to 4.32)"),
        ((0.07808, None, None), "0.0781"),
    ],
)
def test_numbers_are_rounded_to_what_their_intervals_justify(numbers, words):
    assert text.with_interval(Estimate(*numbers), is_first=False) == words


@given(st.floats(1e-4, 1e8), st.floats(1e-3, 0.9), st.floats(1e-3, 5))
def test_rounding_never_moves_a_number_by_much_of_its_interval(value, below, above):
    estimate = Estimate(value, value * (1 - below), value * (1 + above))
    assert float(text.value(estimate).replace(",", "")) == approx(value, abs=0.51 * value * min(below, above))


def test_the_example_stock_is_not_suspected_of_changing_sex():
    assert evidence(read(simulate())).strength == "none"
