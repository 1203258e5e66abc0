"""Saved analyses and data sets. Each save is an entry of its own, and is never cleared."""

import secrets
import sqlite3
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sexdyn_app import log
from sexdyn_app.analyses import analysis_named
from sexdyn_app.store import clearing, database, datasets, files, results, runs, sweeping
from sexdyn_core import InputError, Result

# The table that holds it.
Kind = Literal["runs", "datasets"]
LONGEST_TITLE, LONGEST_NOTE = 120, 2000
GONE = "That is no longer on this server."


@dataclass(frozen=True)
class Entry:
    kind: Kind
    id: str
    title: str
    note: str
    saved: float
    # The analysis, or the file's name.
    of: str
    # When it went into the trash.
    deleted: float | None


def checked(title: str, note: str) -> tuple[str, str]:
    title = " ".join(title.split())
    if not 0 < len(title) <= LONGEST_TITLE or len(note) > LONGEST_NOTE:
        raise InputError(
            f"Give a name of 1 to {LONGEST_TITLE} characters, and a note of at most {LONGEST_NOTE:,}."
        )
    return title.encode(errors="replace").decode(), note.strip().encode(errors="replace").decode()


def enter(db: database.Index, kind: Kind, id: str, title: str, note: str) -> None:
    """Make a new row an entry."""
    db.execute(
        f"UPDATE {kind} SET title = ?, note = ?, saved = ? WHERE id = ?", (title, note, time.time(), id)
    )
    sweeping.count_save(db)


def save(result: Result, query: Mapping[str, str], title: str, note: str = "") -> str:
    """Keep the result itself, so that it reads the same whatever later versions would compute."""
    title, note = checked(title, note)
    content = results.to_json(result)
    inputs = list(analysis_named(result.analysis).inputs_in(query).values())
    with database.connect(write=True) as db:
        if not all(_exists(db, id) for id in inputs):
            raise InputError("The data of this result have just been cleared. Upload the file again.")
        id = runs.insert(db, result.analysis, query, files.put(db, content, spare=inputs))
        enter(db, "runs", id, title, note)
    return id


def _exists(db: sqlite3.Connection, id: str) -> bool:
    either = "SELECT 1 FROM datasets WHERE id = :id UNION SELECT 1 FROM runs WHERE id = :id"
    return db.execute(either, {"id": id}).fetchone() is not None


def save_data(upload: str, title: str, note: str = "") -> str:
    """Save a copy, since colleagues who upload the same file share its id."""
    title, note = checked(title, note)
    datasets.get(upload).content()
    id = secrets.token_hex(12)
    with database.connect(write=True) as db:
        copied = db.execute(
            "INSERT INTO datasets (id, file, name, reading, holds, used, source) "
            "SELECT ?, file, name, reading, holds, ?, coalesce(source, id) FROM datasets WHERE id = ?",
            (id, time.time(), upload),
        )
        if not copied.rowcount:
            raise InputError(GONE)
        enter(db, "datasets", id, title, note)
    return id


def name(kind: Kind, id: str, title: str, note: str = "") -> str:
    """Rename an entry. An upload that is not one yet is saved."""
    with database.connect(write=True) as db:
        change = f"UPDATE {kind} SET title = ?, note = ? WHERE id = ? AND saved IS NOT NULL"
        if db.execute(change, (*checked(title, note), id)).rowcount:
            return id
    if kind == "runs":
        raise InputError(GONE)
    return save_data(id, title, note)


def delete(kind: Kind, id: str) -> str:
    """Move an entry to the trash, and return its name."""
    with database.connect(write=True) as db:
        title = _title(db, kind, id)
        db.execute(f"UPDATE {kind} SET deleted = coalesce(deleted, ?) WHERE id = ?", (time.time(), id))
    log.event("deleted", kind=kind, id=id, title=title)
    return title


def undelete(kind: Kind, id: str) -> str:
    """Take an entry back out of the trash, and return its name."""
    with database.connect(write=True) as db:
        title = _title(db, kind, id)
        db.execute(f"UPDATE {kind} SET deleted = NULL WHERE id = ?", (id,))
        sweeping.count_save(db)
    log.event("undeleted", kind=kind, id=id, title=title)
    return title


def delete_for_good(kind: Kind, id: str) -> None:
    """Only from the trash. What a saved analysis rests on stays until that analysis goes too."""
    with database.connect(write=True) as db:
        if not clearing.unsave(db, kind, id):
            raise InputError(
                f"“{_title(db, kind, id)}” was not deleted, since someone has restored it meanwhile."
            )
    clearing.clear(grace=0)


def _title(db: sqlite3.Connection, kind: Kind, id: str) -> str:
    row = db.execute(f"SELECT title FROM {kind} WHERE id = ? AND saved IS NOT NULL", (id,)).fetchone()
    if row is None:
        raise InputError(GONE)
    return row["title"]


def entries(in_trash: bool = False) -> list[Entry]:
    """Newest first."""
    with database.connect() as db:
        rows = db.execute(
            "SELECT 'runs', id, title, note, saved, analysis, deleted FROM runs WHERE saved IS NOT NULL UNION "
            "ALL SELECT 'datasets', id, title, note, saved, name, deleted FROM datasets WHERE saved IS NOT NULL "
            "ORDER BY 7 DESC, 5 DESC"
        ).fetchall()
    return [Entry(*row) for row in rows if (row["deleted"] is not None) == in_trash]
