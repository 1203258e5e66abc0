"""Long runs, with their state on disk so that any worker, tab or restart finds them.

Everyone who asks the same question shares one run, which goes on until they have all cancelled it.
"""

import hashlib
import json
import secrets
import sqlite3
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

import sexdyn_core
from sexdyn_app.analyses import analysis_named
from sexdyn_app.config import config
from sexdyn_app.declaration import CARRIED
from sexdyn_app.store import database, dispatch, files, results, shipped
from sexdyn_core import InputError, Result

ACTIVE = ("queued", "running")
MOST_QUEUED_EACH, MOST_QUEUED = 20, 200
CANCELLED = "The run was cancelled."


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
    in_trash: bool
    # When it ended or, until then, when it was asked for.
    time: float

    @classmethod
    def from_row(cls, row: sqlite3.Row) -> "Run":
        state, doing = row["state"], row["doing"]
        if state == "running" and dispatch.process(row) is None:
            state, doing = "failed", dispatch.INTERRUPTED
        return cls(
            id=row["id"],
            analysis=row["analysis"],
            query=json.loads(row["query"]),
            state=state,
            share=row["share"],
            doing=doing,
            file=row["result"],
            title=row["title"],
            note=row["note"],
            in_trash=row["deleted"] is not None,
            time=row["ended"] or row["created"],
        )

    def result(self) -> Result:
        """The answer; or, for a run that reports as it goes, the answer so far."""
        if self.file is None:
            raise InputError("That run has no result. Start it again.", "run")
        return _stored(self.file, self.title or analysis_named(self.analysis).title, files.stamp(self.file))


@lru_cache(maxsize=8)
def _stored(file: str, title: str, stamp: object) -> Result:
    return results.from_json(files.get(file, f"The stored result of “{title}”", "Run the analysis again"))


@cache
def _code() -> str:
    """Stands for the models' source, so that a corrected model never reuses an old answer."""
    sources = sorted(Path(sexdyn_core.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in sources)).hexdigest()


def digest(analysis: str, query: Mapping[str, str]) -> str:
    """The same for equal questions, however their numbers are written and whichever preset set them."""
    if analysis == dispatch.REPORT:
        return hashlib.sha256(json.dumps(query, sort_keys=True).encode()).hexdigest()
    asked = analysis_named(analysis)
    others = {name: value for name, value in query.items() if name == "by" or CARRIED in name}
    question = [_code(), analysis, asked.settings_in(query).given(), asked.inputs_in(query), others]
    return hashlib.sha256(json.dumps(question, sort_keys=True).encode()).hexdigest()


def insert(db: sqlite3.Connection, analysis: str, query: Mapping[str, str], file: str | None = None) -> str:
    """A new row: queued, or already done where there is a result `file`."""
    id, now = secrets.token_hex(12), time.time()
    question, state = ("", "done") if file else (digest(analysis, query), "queued")
    db.execute(
        "INSERT INTO runs (id, analysis, query, digest, state, result, created, used) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (id, analysis, json.dumps(query), question, state, file, now, now),
    )
    return id


def start(analysis: str, query: Mapping[str, str], visitor: str = "") -> str:
    """The id of a run of this question: one that is under way already, or else a new one."""
    question = digest(analysis, query)
    with database.connect(write=True) as db:
        dispatch.count_running(db)
        same = "SELECT id FROM runs WHERE digest = ? AND state IN ('queued', 'running')"
        if row := db.execute(same, (question,)).fetchone():
            id = row["id"]
        else:
            _refuse_if_crowded(db, visitor)
            id = insert(db, analysis, query)
        db.execute("INSERT OR REPLACE INTO watchers VALUES (?, ?, 0)", (id, visitor))
    dispatch.advance()
    return id


def holding(result: Result) -> str:
    """A finished run that only hands a result to another process."""
    content = results.to_json(result)
    with database.connect(write=True) as db:
        return insert(db, result.analysis, {}, files.put(db, content))


def of_example(analysis: str, question: Mapping[str, str]) -> str | None:
    """A finished run that holds the result shipped for this question, if there is one."""
    if (content := shipped.content(analysis, question)) is None:
        return None
    with database.connect(write=True) as db:
        id = insert(db, analysis, question, files.put(db, content))
        db.execute("UPDATE runs SET digest = ? WHERE id = ?", (digest(analysis, question), id))
    return id


def _refuse_if_crowded(db: sqlite3.Connection, visitor: str) -> None:
    waiting, own = db.execute(
        "SELECT count(*), count(visitor) FROM runs "
        "LEFT JOIN watchers ON run = id AND visitor = ? AND NOT cancelled WHERE state = 'queued'",
        (visitor,),
    ).fetchone()
    if own >= MOST_QUEUED_EACH:
        raise InputError(
            f"You have {own} runs waiting already. Cancel one in the library, or try again when one finishes."
        )
    if waiting >= MOST_QUEUED:
        raise InputError(f"{waiting} runs are waiting on this server. Try again when some have finished.")


def get(id: str) -> Run:
    def row() -> sqlite3.Row:
        with database.connect() as db:
            found = db.execute("SELECT * FROM runs WHERE id = ?", (id,)).fetchone()
        if found is None:
            raise InputError(
                "This link's result is not on this server. It was deleted, or was never saved and was "
                f"cleared after {config().keep_days:g} days, or sooner to make room.",
                "run",
            )
        return found

    found = row()
    # The queue may have a free core by now; and a process that has just gone may have finished first.
    if found["state"] in ACTIVE and dispatch.process(found) is None:
        dispatch.advance()
        found = row()
    database.touch("runs", found)
    return Run.from_row(found)


def seen_by(id: str, visitor: str) -> Run:
    """To someone who has cancelled it, a run is cancelled even while it goes on for others."""
    run = get(id)
    if run.state in ACTIVE and visitor and _has_cancelled(id, visitor):
        return replace(run, state="cancelled", doing=f"{CANCELLED} It goes on for a colleague who asked too.")
    return run


def _has_cancelled(id: str, visitor: str) -> bool | None:
    """None if they never asked for it."""
    with database.connect() as db:
        row = db.execute("SELECT * FROM watchers WHERE run = ? AND visitor = ?", (id, visitor)).fetchone()
    return row and bool(row["cancelled"])


def is_awaited_by(id: str, visitor: str) -> bool:
    with suppress(InputError):
        return _has_cancelled(id, visitor) is False and get(id).state in ACTIVE
    return False


def under_way(analysis: str, query: Mapping[str, str], visitor: str) -> str | None:
    """A run of this question that this visitor started and is still waiting for."""
    with database.connect() as db:
        same = "SELECT id FROM runs WHERE digest = ? AND state IN ('queued', 'running')"
        row = db.execute(same, (digest(analysis, query),)).fetchone()
    return row["id"] if row and is_awaited_by(row["id"], visitor) else None


def finished(analysis: str, query: Mapping[str, str]) -> str | None:
    """A finished run of this very question by this code, if there is one and its result is whole."""
    with database.connect() as db:
        row = db.execute(
            "SELECT * FROM runs WHERE digest = ? AND state = 'done' AND deleted IS NULL "
            "ORDER BY created DESC",
            (digest(analysis, query),),
        ).fetchone()
    with suppress(files.DamagedFile):
        if row and Run.from_row(row).result():
            return row["id"]
    return None


def cancel(id: str, visitor: str = "") -> None:
    """Leave a run, which stops when nobody is left. Without a `visitor`, it stops unless it is shared."""
    everyone = "SELECT visitor FROM watchers WHERE run = ? AND NOT cancelled"
    with database.connect() as db:
        watchers = {row["visitor"] for row in db.execute(everyone, (id,))}
    if watchers - {visitor} if visitor else len(watchers) > 1:
        with database.connect(write=True) as db:
            db.execute("INSERT OR REPLACE INTO watchers VALUES (?, ?, 1)", (id, visitor))
            # The others may have cancelled in the same moment.
            if db.execute(everyone, (id,)).fetchone():
                return
    stop(id)


def stop(id: str) -> None:
    """End a run for everyone."""
    active = "SELECT * FROM runs WHERE id = ? AND state IN ('queued', 'running')"
    with database.connect(write=True) as db:
        # Killed before anything is written, so that this works even on a full disk.
        if row := db.execute(active, (id,)).fetchone():
            dispatch.kill(row)
            dispatch.end(db, id, "cancelled", CANCELLED)
    dispatch.advance()


def report(id: str, share: float, doing: str) -> None:
    with database.connect(write=True) as db:
        db.execute(
            "UPDATE runs SET share = ?, doing = ? WHERE id = ? AND state = 'running'", (share, doing, id)
        )


def keep_result(id: str, result: Result, is_final: bool) -> None:
    keep(id, results.to_json(result), is_final)


def keep(id: str, content: bytes, is_final: bool) -> None:
    with database.connect(write=True) as db:
        if db.execute("SELECT 1 FROM runs WHERE id = ? AND state = 'running'", (id,)).fetchone():
            db.execute("UPDATE runs SET result = ? WHERE id = ?", (files.put(db, content), id))
            if is_final:
                db.execute("UPDATE runs SET share = 1 WHERE id = ?", (id,))
                dispatch.end(db, id, "done")
