"""The library and exports."""

import hashlib
import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest

from sexdyn_app import exports, tables
from sexdyn_app.figures import style
from sexdyn_app.running import exchange
from sexdyn_app.running.job import Job
from sexdyn_app.store import clearing, datasets, library, runs
from sexdyn_core import InputError
from tests.app.storing import COUNTS, FORMATS, contents, counts_until, repacked, saved


def test_uploads_are_offered_only_to_their_own_browser(client, browsers):
    id = client.upload(COUNTS)["id"]
    assert id in json.dumps(client.ask("change-in-ratio"))
    assert id not in json.dumps(client.ask("per-recruit"))
    assert id not in json.dumps(browsers().ask("change-in-ratio"))


def test_two_colleagues_who_save_one_file_get_an_entry_each(browsers, days_pass):
    ids = []
    for title in ("Spring", "Autumn"):
        upload = (colleague := browsers()).upload(COUNTS)["id"]
        ids.append(colleague.post(f"/_library/datasets/{upload}/save", json={"title": title}).json["id"])
    assert [entry.title for entry in library.entries()] == ["Autumn", "Spring"]
    library.delete("datasets", ids[0])
    days_pass(40)
    clearing.clear()
    assert [entry.title for entry in library.entries()] == ["Autumn"]
    # The address that the page had when it was saved lasts as long.
    assert datasets.get(ids[1]).content() == datasets.get(upload).content() == COUNTS.encode()


def test_deleting_a_data_set_spares_the_analysis_that_rests_on_it(days_pass):
    data = library.save_data(datasets.add(COUNTS.encode(), "survey.csv").id, "Counts")
    job = Job.of("change-in-ratio", {"data": data})
    run = runs.get(job.save(job.run(), "Survey"))
    library.delete("datasets", data)
    days_pass(40)
    clearing.clear()
    assert [entry.kind for entry in library.entries() + library.entries(in_trash=True)] == ["runs"]
    assert job.run().finding == run.result().finding


def test_a_deleted_link_says_where_its_result_is(client, logged):
    library.delete("runs", id := saved("Our survey"))
    reply = client.ask("change-in-ratio", run=id)
    assert "Restore it from the library's trash" in reply["problem"]
    assert reply["query"] == {"run": id}
    assert logged() == [f'deleted kind="runs" id="{id}" title="Our survey"']
    library.undelete("runs", id)
    assert "someone has restored it" in client.post(f"/_library/runs/{id}/destroy").json["error"]
    assert "in 2003" in client.ask("change-in-ratio", run=id)["finding"]


@pytest.mark.parametrize(
    ("search", "found"),
    [("", 2), ("CÔTE", 1), ("cote nord", 1), ("nord lump", 0), ("gillnet", 1), ("in ratio", 2), ("%", 0)],
)
def test_search_takes_names_files_and_analyses_in_any_case_or_accent(client, search, found):
    saved("Côte-Nord", name="gillnet.csv")
    saved("Lumpfish")
    assert json.dumps(client.library(search)["entries"]).count("card entry") == found


@pytest.mark.parametrize("version", range(1, exchange.FORMAT + 1))
def test_every_export_format_opens_whole(client, version):
    files = sorted(FORMATS.glob(f"export-{version}-*.sexdyn"))
    assert files
    for file in files:
        with zipfile.ZipFile(file) as archive:
            stored = json.loads(archive.read(json.loads(archive.read("manifest.json"))["analysis"]["result"]))
        run = runs.get(exchange.import_(file.read_bytes()))
        assert client.ask(run.analysis, run=run.id)["finding"] == stored["finding"]
        assert set(run.result().tables) == set(stored["tables"])
        assert run.result().to_dict()["estimates"] == stored["estimates"]
        assert run.result().verdict == stored.get("verdict")
        assert b"<figure" in exports.report(run.result())
        for name in ("tables.xlsx", "analysis.sexdyn"):
            assert client.get(f"/download/{run.analysis}/{name}?run={run.id}").status_code == 200
        assert client.ask(run.analysis, **run.query)["problem"] == ""


def with_result(content):
    """An export whose hashes and seal are right, with this as its result."""

    def change(manifest):
        manifest["analysis"]["result"] = name = hashlib.sha256(content.encode()).hexdigest()
        return {"manifest.json": json.dumps(manifest | {"seal": exchange._seal(manifest)}), name: content}

    return change


def with_query(manifest, query, format=exchange.FORMAT):
    changed = manifest | {"format": format, "analysis": manifest["analysis"] | {"query": query}}
    return {"manifest.json": json.dumps(changed)}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: {"manifest.json": json.dumps({"format": 99})}, "newer sexdyn"),
        (lambda m: {"manifest.json": "[" * 500_000}, "damaged"),
        (with_result("[" * 500_000), "damaged"),
        (lambda m: {m["analysis"]["result"]: "0" * 100_000_000}, "unpacks to over"),
        (lambda m: with_query(m, {"fit": "other"}, format=1), "damaged"),
        (lambda m: {"manifest.json": json.dumps(m | {"title": "Altered"})}, "manifest.json, has changed"),
        (lambda m: with_query(m, {"first_year": "2001"}), "manifest.json, has changed"),
        (lambda m: {m["analysis"]["result"]: "{}"}, "the result of “Change in ratio” has changed"),
        (
            lambda m: {m["analysis"]["uploads"]["data"]["member"]: counts_until(2004)},
            "the data file “survey.csv” has changed",
        ),
        (lambda m: {m["analysis"]["uploads"]["data"]["member"]: None}, "“survey.csv” is missing"),
    ],
)
def test_a_bad_export_is_refused_and_nothing_is_kept(client, data_folder, change, words):
    content = client.get(f"/download/change-in-ratio/analysis.sexdyn?run={saved()}").data
    before = contents(data_folder)
    with pytest.raises(InputError, match=words):
        exchange.import_(repacked(content, change))
    assert contents(data_folder) == before


def test_an_import_that_does_not_fit_keeps_no_part_of_itself(data_folder, monkeypatch):
    monkeypatch.setenv("SEXDYN_DISK_MB", "0.001")
    with pytest.raises(InputError, match="SEXDYN_DISK_MB"):
        exchange.import_((FORMATS / "export-1-change-in-ratio.sexdyn").read_bytes())
    assert set(contents(data_folder)) == {"index.sqlite"}


def test_formulas_and_markup_stay_text(client):
    formula = '=HYPERLINK("http://x.example","<b>\r\nSet-Cookie: a=b</b>")'
    id = saved(formula, name=formula)

    def file(name):
        return client.get(f"/download/change-in-ratio/{name}?run={id}")

    book = openpyxl.load_workbook(io.BytesIO(file("tables.xlsx").data))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert book["data"]["A2"].value.startswith("=HYPERLINK")
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert pd.read_csv(io.BytesIO(file("data.csv").data))["name"][0].startswith("'=")
    assert "<b> Set-Cookie" not in file("report.html").text
    assert set(file("report.html").headers["Content-Disposition"].partition("=")[2]).isdisjoint('"<>\r\n;=/')
    risky = pd.DataFrame({"@h": ["+1+1", " =x", "-2.5", "\tx", "cod"], "n": -1})
    assert tables.to_csv(risky).decode("utf-8-sig").splitlines() == [
        "'@h,n",
        "'+1+1,-1",
        "' =x,-1",
        "-2.5,-1",
        "'\tx,-1",
        "cod,-1",
    ]
    assert style.plain("<a>$x$%{y}") == "&lt;a&gt;&#36;x&#36;%&#123;y}"


@pytest.mark.parametrize("analysis", ["at-length", "change-in-ratio", "per-recruit"])
def test_copied_python_gives_the_same_finding(analysis, tmp_path, monkeypatch):
    run = runs.get(exchange.import_((FORMATS / f"export-1-{analysis}.sexdyn").read_bytes()))
    job = Job.of(run.analysis, run.query)
    fit = job.fit()
    if fit:
        # A stored fit may be an older version's, so it is made afresh.
        earlier = Job.of(fit.analysis, fit.query)
        job = Job.of(run.analysis, run.query | {"fit": earlier.save(earlier.run(), "Fit")})
    for upload in (earlier if fit else job).uploads().values():
        (tmp_path / upload.name).write_bytes(upload.content())
    monkeypatch.chdir(tmp_path)
    exec(job.as_python(), scope := {})
    assert scope["result"].finding == job.run().finding
