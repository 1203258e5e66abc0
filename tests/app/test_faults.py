"""Killed processes, a full disk and hostile files, against real servers on loopback."""

import contextlib
import io
import itertools
import os
import signal
import subprocess
import threading
import zipfile

import psutil
import pytest
import requests

from sexdyn_app.store import library, runs
from tests.support import free_port, gunicorn, serving, until

COUNTS = "year,males,females\n2000,10,30\n2001,20,31\n2002,25,28\n"


def upload(server, content, name="fish.csv"):
    return requests.post(f"{server.url}/_upload", files={"files": (name, content)}).json()


def save(server, year):
    found = upload(server, f"{COUNTS}{year},30,30\n")
    if "error" in found:
        return found
    return requests.post(
        f"{server.url}/_save/change-in-ratio", json={"title": str(year), "query": {"data": found["id"]}}
    ).json()


def ask(server, page, action=None, **query):
    return requests.post(f"{server.url}/_answer/{page}", json={"query": query, "action": action})


def test_all_that_was_saved_survives_killing_a_worker_and_then_everything(data_folder):
    confirmed, stop = {}, threading.Event()
    years = itertools.count(2003)

    def keep_saving(server):
        while not stop.is_set():
            with contextlib.suppress(requests.RequestException):
                year = next(years)
                confirmed[save(server, year)["run"]] = year

    with serving(data_folder) as server:
        fit = ask(server, "growth", "start", method="bayes", draws="20000").json()["query"]["run"]
        savers = [threading.Thread(target=keep_saving, args=(server,)) for _ in range(3)]
        try:
            for saver in savers:
                saver.start()
            until(lambda: len(confirmed) > 5)
            family = psutil.Process(server.pid).children(recursive=True)
            family[0].kill()
            until(lambda: len(confirmed) > 15)
            assert runs.get(fit).state in runs.ACTIVE
            os.killpg(server.pid, signal.SIGKILL)
            for member in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
        finally:
            stop.set()
            for saver in savers:
                saver.join()

    port = free_port()
    with serving(data_folder, gunicorn(port, 1), port) as server:
        entries = {entry.id: entry.title for entry in library.entries()}
        assert set(confirmed) <= set(entries)
        for id, year in entries.items():
            reply = ask(server, "change-in-ratio", run=id).json()
            assert f"in {year}" in reply["finding"]
            assert "4 rows" in str(reply["props"])
        assert "interrupted" in ask(server, "growth", run=fit).text


def test_a_full_disk_is_named_and_loses_nothing(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", disk], capture_output=True
    ).returncode:
        pytest.skip("mounting a small disk takes root")
    try:
        port = free_port()
        with serving(disk / "data", gunicorn(port, 1), port) as server:
            id = save(server, 2003)["run"]
            with pytest.raises(OSError, match="No space"):
                (disk / "filler").write_bytes(bytes(2_000_000))
            assert "Free some disk space" in save(server, 2004)["error"]
        with serving(disk / "data", gunicorn(port, 1), port) as server:
            assert "in 2003" in ask(server, "change-in-ratio", run=id).json()["finding"]
            (disk / "filler").unlink()
            assert "run" in save(server, 2004)
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def test_hostile_files_are_refused_under_a_2_gb_cap(data_folder):
    with (
        zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("fish.csv", "w") as member,
    ):
        for _ in range(600):
            member.write(b"1,F\n" * 250_000)
    hostile = {
        "big.csv": bytes(60_000_000),
        "bomb.zip": bomb.getvalue(),
        "deep.toml": b"a=" + b"[" * 50_000,
        "long.csv": b"sex\n" + b"F\n" * 2_100_000,
    }

    port = free_port()
    capped = ["sh", "-c", 'ulimit -v 2097152 && exec "$@"', "sh", *gunicorn(port, 1)]
    with serving(data_folder, capped, port) as server:
        said = [upload(server, content, name)["error"] for name, content in hostile.items()]
        assert all(
            words in error for words, error in zip(("50 MB", "500 MB", "TOML", "rows"), said, strict=True)
        ), said
        assert requests.post(f"{server.url}/_answer/growth", data="[" * 50_000).status_code == 400
        assert "run" in save(server, 2003)


def test_a_request_that_is_too_large_is_told_its_own_limit(client):
    def refusal(route, megabytes):
        reply = client.post(
            route,
            content_type="multipart/form-data; boundary=b",
            environ_overrides={"CONTENT_LENGTH": str(megabytes << 20)},
        )
        assert reply.status_code == 413
        return reply.json["error"]

    assert "limit of 50 MB. Remove unused columns" in refusal("/_upload", 60)
    assert "limit of 150 MB" in refusal("/_import", 160)
    assert "limit of 100 kB" in refusal("/_answer/growth", 1)
