"""Gives each waiting run a process when a core is free. Until then a run is only a row in the index."""

import sqlite3
import time
from contextlib import suppress

import psutil

from sexdyn_app import log
from sexdyn_app.config import config
from sexdyn_app.store import database
from sexdyn_app.store.processes import spawn

INTERRUPTED = "The run was interrupted before it finished."
# In place of an analysis's name. Reports have a queue of their own, so that none waits behind a fit of an hour.
REPORT = "report"
# Visitors take turns: next is the run of whoever has gone longest without one of theirs starting, and does not
# have as many running as one visitor may.
_NEXT = f"""
    WITH lane AS (SELECT * FROM runs WHERE (analysis = '{REPORT}') = ?),
    turns AS (
        SELECT visitor, coalesce(max(started), 0) AS last, total(state = 'running' AND NOT cancelled) AS running
        FROM watchers JOIN lane ON run = id GROUP BY visitor)
    SELECT id FROM lane
    JOIN watchers ON run = id AND NOT cancelled
    JOIN turns USING (visitor)
    WHERE state = 'queued' AND running < ? GROUP BY id ORDER BY min(last), created LIMIT 1
"""


def process(row: sqlite3.Row) -> psutil.Process | None:
    """A run's process if it lives. Ids are reused, so its start time must match too."""
    with suppress(psutil.Error):
        found = psutil.Process(row["pid"]) if row["pid"] else None
        if found and abs(found.create_time() - row["born"]) < 2 and found.status() != psutil.STATUS_ZOMBIE:
            return found
    return None


def kill(row: sqlite3.Row) -> None:
    if found := process(row):
        with suppress(psutil.Error):
            for member in [found, *found.children(recursive=True)]:
                with suppress(psutil.Error):
                    member.kill()


def end(db: database.Index, id: str, state: str, doing: str = "") -> None:
    """Record how a run ended, unless it has ended already."""
    row = db.execute("SELECT * FROM runs WHERE id = ? AND state IN ('queued', 'running')", (id,)).fetchone()
    if row is None:
        return
    now = time.time()
    db.execute(
        "UPDATE runs SET state = ?, doing = ?, ended = ?, used = ? WHERE id = ?", (state, doing, now, now, id)
    )
    seconds = round(now - (row["started"] or now), 1)
    db.after_commit.append(
        lambda: log.event("run", id=id, analysis=row["analysis"], state=state, seconds=seconds)
    )


def count_running(db: database.Index, of_reports: bool = False) -> int:
    """How many runs of one queue have a process. Those of either that have lost theirs are ended."""
    alive = 0
    for row in db.execute("SELECT * FROM runs WHERE state = 'running'").fetchall():
        if process(row):
            alive += (row["analysis"] == REPORT) == of_reports
        else:
            end(db, row["id"], "failed", INTERRUPTED)
    return alive


def advance() -> None:
    """Start what can be started. Any process may call this at any time, and it is cheap when idle."""
    # On a full disk the queue stands still, but pages must still be able to read it.
    with suppress(database.StorageError):
        for of_reports in filter(_has_work, (False, True)):
            with database.connect(write=True) as db:
                for _ in range(config().max_runs - count_running(db, of_reports)):
                    if row := db.execute(_NEXT, (of_reports, max(config().max_runs - 1, 1))).fetchone():
                        _launch(db, row["id"])


def _has_work(of_reports: bool) -> bool:
    active = "SELECT state, pid, born FROM runs WHERE state IN ('queued', 'running') AND (analysis = ?) = ?"
    with database.connect() as db:
        rows = db.execute(active, (REPORT, of_reports)).fetchall()
    running = [row for row in rows if row["state"] == "running"]
    return len(running) < min(len(rows), config().max_runs) or not all(map(process, running))


def _launch(db: database.Index, id: str) -> None:
    try:
        child = spawn(id)
    except OSError as error:
        log.fault(error, run=id)
        end(db, id, "failed", f"The server could not start the run ({error.strerror}). Try again later.")
        return
    db.execute(
        "UPDATE runs SET state = 'running', doing = 'Starting', pid = ?, born = ?, started = ? WHERE id = ?",
        (child.pid, child.create_time(), time.time(), id),
    )
