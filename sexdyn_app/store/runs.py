"""Long runs: a fresh process each, with their state on disk so that any worker, tab or restart finds them."""

import contextlib
import hashlib
import json
import os
import secrets
import sqlite3
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import psutil

import sexdyn_core
from sexdyn_app.config import config
from sexdyn_app.store import database, results
from sexdyn_core import InputError, Result

ACTIVE = ("queued", "running")
MOST_QUEUED = 20


@dataclass(frozen=True)
class Run:
    id: str
    analysis: str
    query: dict[str, str]
    # queued, running, done, refused (by the analysis), failed or cancelled.
    state: str
    share: float
    # What it is doing, or why it stopped.
    doing: str
    file: str | None
    title: str | None
    note: str | None

    @classmethod
    def from_row(cls, row: sqlite3.Row) -> "Run":
        state, doing = row["state"], row["doing"]
        if state in ACTIVE and process(row) is None:
            state, doing = "failed", "The run was interrupted before it finished."
        query = json.loads(row["query"])
        return cls(
            row["id"],
            row["analysis"],
            query,
            state,
            row["share"],
            doing,
            row["result"],
            row["title"],
            row["note"],
        )

    def result(self) -> Result:
        """The answer; or, for a run that reports as it goes, the answer so far."""
        if self.file is None:
            raise InputError("That run has no result. Start it again.", "run")
        return _stored(self.file)


@lru_cache(maxsize=8)
def _stored(file: str) -> Result:
    return results.from_json(database.get_file(file))


def process(row: sqlite3.Row) -> psutil.Process | None:
    """A run's process if it lives. Ids are reused, so its start time must match too."""
    with contextlib.suppress(psutil.Error):
        found = psutil.Process(row["pid"]) if row["pid"] else None
        if found and abs(found.create_time() - row["born"]) < 2 and found.status() != psutil.STATUS_ZOMBIE:
            return found
    return None


@cache
def _code() -> str:
    """Stands for the models' source, so that a corrected model never reuses an old answer."""
    files = sorted(Path(sexdyn_core.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def digest(analysis: str, query: Mapping[str, str]) -> str:
    return hashlib.sha256(json.dumps([_code(), analysis, query], sort_keys=True).encode()).hexdigest()


def insert(db: sqlite3.Connection, analysis: str, query: Mapping[str, str], file: str | None = None) -> str:
    """A new row: queued, or already done where there is a result `file`."""
    id, now = secrets.token_hex(12), time.time()
    db.execute(
        "INSERT INTO runs (id, analysis, query, digest, state, result, created, used) VALUES (?, ?, ?, ?, "
        "?, ?, ?, ?)",
        (
            id,
            analysis,
            json.dumps(query),
            "" if file else digest(analysis, query),
            "done" if file else "queued",
            file,
            now,
            now,
        ),
    )
    return id


def active(db: sqlite3.Connection) -> list[sqlite3.Row]:
    """The runs that are really queued or running, oldest first."""
    rows = db.execute("SELECT * FROM runs WHERE state IN ('queued', 'running') ORDER BY created").fetchall()
    return [row for row in rows if process(row)]


def start(analysis: str, query: Mapping[str, str]) -> str:
    with database.connect(write=True) as db:
        if len(active(db)) >= MOST_QUEUED:
            raise InputError(
                f"{MOST_QUEUED} runs are already waiting. Cancel one, or try again when they finish."
            )
        id = insert(db, analysis, query)
        # Spawned, never forked: a fork hangs once JAX has run. Its own session lets it outlive the server.
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", "sexdyn_app.store.worker", id],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
            env=os.environ | {"SEXDYN_DATA_DIR": str(config().data_dir)},
        )
        threading.Thread(target=child.wait, daemon=True).start()
        born = psutil.Process(child.pid).create_time()
        db.execute("UPDATE runs SET pid = ?, born = ? WHERE id = ?", (child.pid, born, id))
    return id


def get(id: str) -> Run:
    def row() -> sqlite3.Row:
        with database.connect() as db:
            found = db.execute("SELECT * FROM runs WHERE id = ?", (id,)).fetchone()
        if found is None:
            raise InputError(
                "This link's result is not on this server. It was deleted, or was never saved and "
                "was cleared "
                f"after {config().keep_days:g} days.",
                "run",
            )
        return found

    found = row()
    # A process that has just gone may have finished between the two looks.
    if found["state"] in ACTIVE and process(found) is None:
        found = row()
    database.touch("runs", found)
    return Run.from_row(found)


def finished(analysis: str, query: Mapping[str, str]) -> str | None:
    """A finished run of this very question by this code, if there is one."""
    with database.connect() as db:
        row = db.execute(
            "SELECT id FROM runs WHERE digest = ? AND state = 'done' ORDER BY created DESC",
            (digest(analysis, query),),
        ).fetchone()
    return row["id"] if row else None


def cancel(id: str) -> None:
    with database.connect() as db:
        row = db.execute(
            "SELECT * FROM runs WHERE id = ? AND state IN ('queued', 'running')", (id,)
        ).fetchone()
    if row is None:
        return
    # Stopped first, so that Cancel works even when the disk is too full to record it.
    if found := process(row):
        with contextlib.suppress(psutil.Error):
            for member in [found, *found.children(recursive=True)]:
                with contextlib.suppress(psutil.Error):
                    member.kill()
    update(id, state="cancelled", doing="The run was cancelled.")


def update(id: str, result: Result | None = None, **columns: object) -> None:
    """Change a run that has not ended."""
    content = None if result is None else results.to_json(result)
    with database.connect(write=True) as db:
        if content is not None:
            columns["result"] = database.put_file(db, content)
        changes = ", ".join(f"{name} = ?" for name in columns)
        db.execute(
            f"UPDATE runs SET {changes} WHERE id = ? AND state IN ('queued', 'running')",
            (*columns.values(), id),
        )
