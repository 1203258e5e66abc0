"""The folder on disk: whose files are whose, a lost or old index, damage, the cap and migration."""

import json
import os
import sqlite3
import subprocess
import zipfile
from contextlib import closing

import pytest

from sexdyn_app.running.job import Job
from sexdyn_app.store import clearing, database, datasets, files, folder, library, runs, schema
from sexdyn_core import InputError
from sexdyn_core.evolution import keeping
from tests.app.storing import COUNTS, FORMATS, contents, counts_until, saved
from tests.support import ROOT, command, free_port, gunicorn


def stored(data_folder, subfolder="files"):
    return {path.name for path in (data_folder / subfolder).iterdir()}


def test_unsaved_things_are_cleared_and_saved_ones_never(days_pass, data_folder):
    id, loose = saved(), datasets.add(b"year,males,females\n1,2,3\n", "loose.csv")
    folder.draft_beside(data_folder / "files/crashed")
    (data_folder / "replicates").mkdir()
    (data_folder / f"replicates/{'a' * 40}.replicate").write_bytes(keeping.HEADER)
    (data_folder / f"replicates/{'a' * 40}.0123abcd.part").write_bytes(keeping.HEADER[:5])
    clearing.clear(grace=0)
    assert (len(stored(data_folder)), len(stored(data_folder, "replicates"))) == (4, 2)
    days_pass(8)
    clearing.clear()
    assert (len(stored(data_folder)), len(stored(data_folder, "replicates"))) == (2, 0)
    with pytest.raises(InputError, match="cleared after 7 days"):
        datasets.get(loose.id)
    library.delete("runs", id)
    days_pass(29.9)
    clearing.clear()
    assert len(stored(data_folder)) == 2
    days_pass(0.2)
    clearing.clear()
    assert stored(data_folder) == set()


def test_a_link_in_the_folder_is_left_alone(data_folder, tmp_path):
    saved()
    (elsewhere := tmp_path / "elsewhere").write_bytes(b"fish")
    (link := data_folder / "files" / folder.hash_of(elsewhere)).symlink_to(elsewhere)
    clearing.clear(grace=0)
    assert link.read_bytes() == b"fish"


def spoil(index, how):
    content = index.read_bytes()
    index.unlink()
    if how == "is empty":
        index.touch()
    elif how == "is damaged":
        index.write_bytes(content[: len(content) // 2])
    elif how == "belongs to another program":
        with closing(sqlite3.connect(index)) as db:
            db.execute("CREATE TABLE hauls (id)")


@pytest.mark.parametrize("how", ["is missing", "is empty", "is damaged", "belongs to another program"])
def test_a_lost_index_stops_everything_and_touches_nothing(data_folder, how):
    saved()
    spoil(data_folder / "index.sqlite", how)
    before = contents(data_folder)
    for attempt in (database.check, clearing.clear, saved):
        with pytest.raises(database.UnusableFolder, match=f"{how}.*sexdyn restore"):
            attempt()
    assert contents(data_folder) == before


def test_neither_server_starts_without_its_index(data_folder):
    saved()
    (data_folder / "index.sqlite").unlink()
    before = contents(data_folder)
    local = command("serve", "--port", 0, check=False, timeout=60)
    lab = subprocess.run(gunicorn(free_port()), cwd=ROOT, capture_output=True, text=True, timeout=60)
    for done in (local, lab):
        assert done.returncode == 2
        assert "index.sqlite, is missing" in done.stderr
    assert contents(data_folder) == before


def test_an_old_index_sets_newer_files_aside_until_the_right_one_is_back(data_folder, days_pass, logged):
    index, first = data_folder / "index.sqlite", saved("First")
    old = index.read_bytes()
    second = saved("Second", counts_until(2004))
    new, everything = index.read_bytes(), stored(data_folder)
    index.write_bytes(old)
    days_pass(100)
    clearing.clear(grace=0)
    assert len(stored(data_folder, "set-aside")) == sum("set-aside" in line for line in logged()) == 2
    assert "in 2003" in runs.get(first).result().finding
    index.write_bytes(new)
    assert "in 2004" in runs.get(second).result().finding
    clearing.clear(grace=0)
    assert stored(data_folder) == everything


def test_an_old_index_does_not_delete_an_upload_that_was_saved_after_it(data_folder, days_pass):
    index, upload = data_folder / "index.sqlite", datasets.add(COUNTS.encode(), "survey.csv")
    old = index.read_bytes()
    library.save_data(upload.id, "Counts")
    index.write_bytes(old)
    days_pass(100)
    clearing.clear(grace=0)
    assert (data_folder / "set-aside" / upload.file).read_text() == COUNTS


def test_a_failed_transaction_leaves_no_file_behind(data_folder):
    def fail():
        with database.connect(write=True) as db:
            files.put(db, b"fish")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()
    assert stored(data_folder) == set()


def test_a_damaged_upload_is_named_and_the_same_file_mends_it(client, data_folder):
    id = client.upload(counts_until(2004), "survey.csv")["id"]
    assert "in 2004" in client.ask("change-in-ratio", data=id)["finding"]
    (data_folder / "files" / datasets.get(id).file).write_text(COUNTS)
    reply = client.ask("change-in-ratio", data=id)
    assert "finding" not in reply
    assert "“survey.csv” is damaged" in reply["problem"]
    assert "is damaged" in client.post(f"/_library/datasets/{id}/save", json={"title": "A"}).json["error"]
    client.upload(counts_until(2004), "survey.csv")
    assert "in 2004" in client.ask("change-in-ratio", data=id)["finding"]


def test_a_damaged_result_is_named(client, data_folder):
    run = runs.get(saved("Our survey"))
    result = data_folder / "files" / run.file
    result.write_bytes(result.read_bytes().replace(b"2003", b"2013"))
    assert "result of “Our survey” is damaged" in client.ask("change-in-ratio", run=run.id)["problem"]
    result.unlink()
    assert "result of “Our survey” is missing" in client.ask("change-in-ratio", run=run.id)["problem"]


def test_at_the_cap_the_oldest_unsaved_things_make_way(data_folder, monkeypatch, days_pass):
    kept, uploads = saved(), []
    (data_folder / "replicates").mkdir()
    (replicate := data_folder / f"replicates/{'a' * 40}.replicate").write_bytes(keeping.HEADER + bytes(1000))
    (data_folder / "files/not-ours.bin").write_bytes(bytes(100_000))
    for year in (2004, 2005, 2006):
        days_pass(1)
        uploads.append(datasets.add(counts_until(year).encode() + b"\n" * 20_000, "loose.csv"))
    days_pass(1)
    used = sum(path.stat().st_size for path in data_folder.glob("*/*")) - 100_000
    monkeypatch.setenv("SEXDYN_DISK_MB", str(used / 1e6))

    # The oldest upload is the one being saved, so the next oldest goes.
    job = Job.of("change-in-ratio", {"data": uploads[0].id})
    job.save(job.run(), "At the cap")
    assert not replicate.exists()
    assert [upload.file in stored(data_folder) for upload in uploads] == [True, False, True]
    with pytest.raises(InputError, match="to make room"):
        datasets.get(uploads[1].id)

    with pytest.raises(InputError, match="SEXDYN_DISK_MB"):
        datasets.add(bytes(used), "huge.csv")
    assert datasets.get(uploads[2].id).content()
    assert "2003" in runs.get(kept).result().finding


def test_a_newer_data_folder_is_refused_and_left_untouched(data_folder):
    saved()
    sqlite3.connect(data_folder / "index.sqlite").execute("PRAGMA user_version = 99").connection.close()
    before = contents(data_folder)
    with pytest.raises(InputError, match="newer sexdyn"):
        library.entries()
    assert contents(data_folder) == before


@pytest.mark.parametrize("version", range(1, database.FORMAT + 1))
def test_every_data_folder_format_opens_whole(client, data_folder, version, days_pass):
    zipfile.ZipFile(FORMATS / f"folder-{version}.zip").extractall(data_folder)
    days_pass(1000)
    clearing.clear()
    analysis, counts = sorted(library.entries(), key=lambda entry: entry.kind, reverse=True)
    assert (analysis.title, counts.title) == ("Made-up survey", "Made-up counts")
    assert "in 2003" in client.ask(analysis.of, run=analysis.id)["finding"]
    assert datasets.get(counts.id).dataset().to_dict()["males"] == 88
    assert "Made-up counts" in json.dumps(client.library())
    assert not (data_folder / "set-aside").exists()

    # A colleague's save of the same file is another entry, whatever becomes of the first.
    second = client.post(f"/_library/datasets/{counts.id}/save", json={"title": "Mine"}).json["id"]
    library.delete("datasets", counts.id)
    library.delete_for_good("datasets", counts.id)
    assert [entry.title for entry in library.entries()] == ["Mine", "Made-up survey"]
    assert datasets.get(second).dataset().to_dict()["males"] == 88


def test_a_migration_that_fails_leaves_the_old_format_whole(data_folder, monkeypatch):
    zipfile.ZipFile(FORMATS / "folder-1.zip").extractall(data_folder)
    before = contents(data_folder)
    with monkeypatch.context() as patch:
        patch.setattr(schema, "STEPS", (*schema.STEPS[:-1], (*schema.STEPS[-1], "UPDATE nowhere SET x = 1")))
        with pytest.raises(database.StorageError):
            library.entries()
    assert contents(data_folder) == before
    assert len(library.entries()) == 2


@pytest.mark.skipif(os.name != "posix", reason="permissions differ")
def test_only_its_user_can_read_the_folder(data_folder):
    saved()
    assert {path.stat().st_mode & 0o077 for path in [data_folder, *data_folder.rglob("*")]} == {0}


def test_nothing_makes_way_for_a_file_that_cannot_be_read(client, monkeypatch):
    monkeypatch.setenv("SEXDYN_DISK_MB", "0.01")
    id = client.upload(COUNTS)["id"]
    assert "error" in client.upload("words\n" * 1660, "letter.txt")
    assert "whole cap" in client.upload(COUNTS + "\n" * 11_000)["error"]
    assert datasets.get(id).content()


def test_an_upload_that_format_1_lists_as_unsaved_may_have_been_saved_since(data_folder, days_pass):
    zipfile.ZipFile(FORMATS / "folder-1.zip").extractall(data_folder)
    with closing(sqlite3.connect(data_folder / "index.sqlite", isolation_level=None)) as db:
        for table in ("datasets", "runs"):
            db.execute(f"UPDATE {table} SET saved = NULL")
    days_pass(1000)
    clearing.clear()
    assert [path.read_bytes()[:4] for path in (data_folder / "set-aside").iterdir()] == [b"year"]
