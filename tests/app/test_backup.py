import itertools
import json
import sqlite3
import threading
import zipfile
from contextlib import closing

import pytest

from sexdyn_app.store import backup, clearing, datasets, library, runs
from sexdyn_app.web import access
from sexdyn_core import InputError
from tests.app.storing import FORMATS, contents, counts_until, repacked, saved
from tests.support import command


def restore_into(folder, archive, monkeypatch):
    monkeypatch.setenv("SEXDYN_DATA_DIR", str(folder))
    return backup.restore(archive)


def test_the_commands_carry_entries_and_the_trash_but_no_token(tmp_path, data_folder, monkeypatch):
    kept, deleted = saved("Kept"), saved("Deleted", counts_until(2004))
    library.delete("runs", deleted)
    token = access._secret(data_folder, "token")
    (data_folder / "files/not-ours.txt").write_text("mine")
    assert "2 saved entries and 4 files" in command("backup", tmp_path / "lab.zip").stdout
    assert "exists already" in command("backup", tmp_path / "lab.zip", check=False).stderr
    assert token.encode() not in zipfile.ZipFile(tmp_path / "lab.zip").read("index.sqlite")

    before = contents(data_folder)
    refused = command("restore", tmp_path / "lab.zip", check=False)
    assert (refused.returncode, "not empty" in refused.stderr, contents(data_folder)) == (2, True, before)

    monkeypatch.setenv("SEXDYN_DATA_DIR", str(tmp_path / "new/home"))
    assert "2 saved entries" in command("restore", tmp_path / "lab.zip").stdout
    clearing.clear(grace=0)
    library.undelete("runs", deleted)
    assert "in 2003" in runs.get(kept).result().finding
    assert "in 2004" in runs.get(deleted).result().finding
    assert not (tmp_path / "new/home/set-aside").exists()


def test_a_backup_is_consistent_while_others_save_and_delete(tmp_path, monkeypatch):
    saved("2003")
    stop = threading.Event()

    def churn():
        for year in itertools.takewhile(lambda _: not stop.is_set(), itertools.cycle(range(2004, 2100))):
            id = library.save_data(datasets.add(counts_until(year).encode(), "a.csv").id, "Passing")
            run = saved(str(year), counts_until(year))
            for kind, entry in (("datasets", id), ("runs", run))[: 1 + year % 2]:
                library.delete(kind, entry)
                library.delete_for_good(kind, entry)

    (busy := threading.Thread(target=churn)).start()
    try:
        made = [backup.back_up(tmp_path / f"{number}.zip") for number in range(12)]
    finally:
        stop.set()
        busy.join()
    for number, summary in enumerate(made):
        assert summary.damaged == ()
        restore_into(tmp_path / f"restored-{number}", tmp_path / f"{number}.zip", monkeypatch)
        entries = library.entries() + library.entries(in_trash=True)
        assert len(entries) == summary.entries
        for run in (runs.get(entry.id) for entry in entries if entry.kind == "runs"):
            assert f"in {run.title}" in run.result().finding
            assert datasets.get(run.query["data"]).content()


def test_a_file_cleared_in_mid_backup_is_not_called_damaged(tmp_path, monkeypatch):
    id, pack = saved(), backup._pack_file

    def clear_first(archive, file):
        if library.entries():
            library.delete("runs", id)
            library.delete_for_good("runs", id)
        return pack(archive, file)

    monkeypatch.setattr(backup, "_pack_file", clear_first)
    assert backup.back_up(tmp_path / "lab.zip") == backup.Summary(entries=0, files=1)


def test_a_damaged_file_is_named_and_the_rest_is_backed_up(tmp_path, data_folder, monkeypatch):
    good, bad = saved("Good"), runs.get(saved("Bad", counts_until(2004)))
    (data_folder / "files" / bad.file).write_text("{")
    done = command("backup", tmp_path / "lab.zip", check=False)
    assert (done.returncode, "the result of “Bad”" in done.stderr) == (1, True)
    restore_into(tmp_path / "new", tmp_path / "lab.zip", monkeypatch)
    assert "in 2003" in runs.get(good).result().finding


def test_backing_up_an_old_format_does_not_upgrade_it(tmp_path, data_folder, monkeypatch):
    zipfile.ZipFile(FORMATS / "folder-1.zip").extractall(data_folder)
    backup.back_up(tmp_path / "lab.zip")
    with closing(sqlite3.connect(data_folder / "index.sqlite")) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)
    restore_into(tmp_path / "new", tmp_path / "lab.zip", monkeypatch)
    assert len(library.entries()) == 2


@pytest.mark.parametrize("version", range(1, backup.FORMAT + 1))
def test_every_backup_format_restores(version):
    backup.restore(FORMATS / f"backup-{version}.zip")
    (analysis,) = (entry for entry in library.entries() if entry.kind == "runs")
    assert "in 2003" in runs.get(analysis.id).result().finding


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: {next(iter(m["members"])): "altered"}, "its part files/.* has changed"),
        (lambda m: {"index.sqlite": None}, "its part index.sqlite is missing"),
        (lambda m: {"backup.json": None}, "not a whole backup"),
        (lambda m: {"backup.json": json.dumps(m | {"folder_format": 99})}, "newer sexdyn"),
        (
            lambda m: {
                "../out": "x",
                "backup.json": json.dumps(m | {"members": m["members"] | {"../out": ""}}),
            },
            "not a whole backup",
        ),
    ],
)
def test_a_bad_backup_restores_nothing(tmp_path, monkeypatch, change, words):
    saved()
    backup.back_up(archive := tmp_path / "lab.zip")
    archive.write_bytes(repacked(archive.read_bytes(), change, "backup.json"))
    (home := tmp_path / "new").mkdir()
    with pytest.raises(InputError, match=words):
        restore_into(home, archive, monkeypatch)
    assert list(home.iterdir()) == []


def test_an_old_backup_still_has_its_trash_and_unsaved_work(tmp_path, monkeypatch, days_pass):
    library.delete("runs", id := saved())
    upload = datasets.add(counts_until(2004).encode(), "loose.csv")
    backup.back_up(tmp_path / "lab.zip")
    days_pass(400)
    restore_into(tmp_path / "new", tmp_path / "lab.zip", monkeypatch)
    clearing.clear(grace=0)
    assert [entry.id for entry in library.entries(in_trash=True)] == [id]
    assert datasets.get(upload.id).content()
