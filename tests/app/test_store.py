import io
import json
import sqlite3
import time
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import psutil
import pytest

from sexdyn_app import tables
from sexdyn_app.figures import style
from sexdyn_app.job import Job
from sexdyn_app.store import clearing, database, datasets, exchange, library, runs
from sexdyn_core import InputError
from tests.support import until

COUNTS = "year,males,females\n2000,10,30\n2001,20,31\n2002,25,28\n2003,33,30\n"
FORMATS = Path(__file__).parent / "formats"
SLOW = {"method": "bayes", "draws": "20000"}


def saved(title="Survey", counts=COUNTS, name="survey.csv"):
    job = Job.of("change-in-ratio", {"data": datasets.add(counts.encode(), name).id})
    return library.save(job, job.run(), title, title)


def process_of(id):
    with database.connect() as db:
        return psutil.Process(db.execute("SELECT pid FROM runs WHERE id = ?", (id,)).fetchone()[0])


def test_runs_queue_and_cancel_really_stops_them(monkeypatch):
    monkeypatch.setenv("SEXDYN_MAX_RUNS", "1")
    first, second = runs.start("growth", SLOW), runs.start("at-length-fit", {})
    until(lambda: runs.get(first).share > 0)
    assert (runs.get(first).state, runs.get(second).state) == ("running", "queued")
    worker = process_of(first)
    runs.cancel(first)
    until(lambda: not worker.is_running())
    until(lambda: runs.get(second).state == "done")
    assert runs.get(first).state == "cancelled"
    assert runs.finished("at-length-fit", {}) == second


def test_a_run_that_dies_says_so_and_starts_again(client):
    id = runs.start("growth", {"model": "biphasic"})
    process_of(id).kill()
    until(lambda: runs.get(id).state == "failed")
    assert "interrupted" in json.dumps(client.ask("growth", run=id))
    again = client.ask("growth", "start", run=id)["query"]["run"]
    until(lambda: runs.get(again).state == "done")
    assert "biphasic" in client.ask("growth", run=again)["finding"]


def test_uploads_are_offered_only_to_their_own_browser(client):
    id = client.upload(COUNTS)["id"]
    assert id in json.dumps(client.ask("change-in-ratio"))
    assert id not in json.dumps(client.ask("per-recruit"))
    assert (
        id not in client.application.test_client().post("/_answer/change-in-ratio", json={"query": {}}).text
    )


def test_unsaved_things_are_cleared_and_saved_ones_never(monkeypatch, data_folder):
    id, loose = saved(), datasets.add(b"year,males,females\n1,2,3\n", "loose.csv")
    (data_folder / "files/crashed.part").write_text("half")
    later = time.time() + 8 * 86400
    monkeypatch.setattr(time, "time", lambda: later)
    clearing.clear()
    assert len(list((data_folder / "files").iterdir())) == 2
    with pytest.raises(InputError, match="cleared after 7 days"):
        datasets.get(loose.id)
    library.delete("runs", id)
    assert list((data_folder / "files").iterdir()) == []


def test_deleting_a_data_set_spares_the_analysis_that_rests_on_it():
    run = runs.get(saved())
    library.name("datasets", run.query["data"], "Counts")
    library.delete("datasets", run.query["data"])
    assert [entry.kind for entry in library.entries()] == ["runs"]
    assert Job.of(run.analysis, run.query).run().finding == run.result().finding


def test_the_disk_cap_refuses_new_files(client, monkeypatch):
    id = saved()
    monkeypatch.setenv("SEXDYN_DISK_MB", "0.001")
    assert "SEXDYN_DISK_MB" in client.upload(COUNTS + "2004,1,1\n")["error"]
    assert "2003" in client.ask("change-in-ratio", run=id)["finding"]


def test_a_newer_data_folder_is_refused_and_left_untouched(data_folder):
    saved()
    sqlite3.connect(data_folder / "index.sqlite").execute("PRAGMA user_version = 99").connection.close()
    before = (data_folder / "index.sqlite").read_bytes()
    with pytest.raises(InputError, match="newer sexdyn"):
        library.entries()
    assert (data_folder / "index.sqlite").read_bytes() == before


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
        for name in ("report.html", "tables.xlsx", "analysis.sexdyn"):
            assert client.get(f"/download/{run.analysis}/{name}?run={run.id}").status_code == 200
        assert client.ask(run.analysis, **run.query)["problem"] == ""


@pytest.mark.parametrize("version", range(1, database.FORMAT + 1))
def test_every_data_folder_format_opens_whole(client, data_folder, version):
    zipfile.ZipFile(FORMATS / f"folder-{version}.zip").extractall(data_folder)
    clearing.clear()
    analysis, counts = sorted(library.entries(), key=lambda entry: entry.kind, reverse=True)
    assert (analysis.title, counts.title) == ("Made-up survey", "Made-up counts")
    assert "in 2003" in client.ask(analysis.of, run=analysis.id)["finding"]
    assert datasets.get(counts.id).dataset().to_dict()["males"] == 88


def repacked(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        members = {name: old.read(name) for name in old.namelist()}
    manifest = json.loads(members["manifest.json"])
    members |= change(manifest)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for name, member in members.items():
            new.writestr(name, member)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: {"manifest.json": json.dumps({"format": 99})}, "newer sexdyn"),
        (lambda m: {"manifest.json": "[" * 500_000}, "damaged"),
        (lambda m: {m["analysis"]["result"]: "[" * 500_000}, "damaged"),
        (lambda m: {m["analysis"]["result"]: "0" * 100_000_000}, "unpacks to over"),
        (
            lambda m: {
                "manifest.json": json.dumps(m | {"analysis": m["analysis"] | {"query": {"fit": "other"}}})
            },
            "damaged",
        ),
    ],
)
def test_a_bad_export_is_refused_and_nothing_is_kept(client, change, words):
    content = client.get(f"/download/change-in-ratio/analysis.sexdyn?run={saved()}").data
    with pytest.raises(InputError, match=words):
        exchange.import_(repacked(content, change))
    assert len(library.entries()) == 1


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
    run = runs.get(exchange.import_(next(FORMATS.glob(f"export-*-{analysis}.sexdyn")).read_bytes()))
    job = Job.of(run.analysis, run.query)
    fit = job.fit()
    if fit:
        # A stored fit may be an older version's, so it is made afresh.
        earlier = Job.of(fit.analysis, fit.query)
        job = Job.of(run.analysis, run.query | {"fit": library.save(earlier, earlier.run(), "Fit")})
    for upload in (earlier if fit else job).uploads().values():
        (tmp_path / upload.name).write_bytes(upload.content())
    monkeypatch.chdir(tmp_path)
    exec(job.as_python(), scope := {})
    assert scope["result"].finding == job.run().finding
