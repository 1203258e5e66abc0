"""Saved analyses and data sets. Saving gives a row a name, and nothing with a name is ever cleared."""

import time
from dataclasses import dataclass
from typing import Literal

from sexdyn_app.job import Job
from sexdyn_app.store import clearing, database, results, runs
from sexdyn_core import InputError, Result

# The table that holds it.
Kind = Literal["runs", "datasets"]
LONGEST_TITLE, LONGEST_NOTE = 120, 2000


@dataclass(frozen=True)
class Entry:
    kind: Kind
    id: str
    title: str
    note: str
    saved: float
    # The analysis, or the file's name.
    of: str


def checked(title: str, note: str) -> tuple[str, str]:
    title = " ".join(title.split())
    if not 0 < len(title) <= LONGEST_TITLE or len(note) > LONGEST_NOTE:
        raise InputError(
            f"Give a name of 1 to {LONGEST_TITLE} characters, and a note of at most {LONGEST_NOTE:,}."
        )
    return title.encode(errors="replace").decode(), note.strip().encode(errors="replace").decode()


def save(job: Job, result: Result, title: str, note: str = "") -> str:
    """Keep the result itself, so that it reads the same whatever later versions would compute."""
    title, note = checked(title, note)
    content = results.to_json(result)
    with database.connect(write=True) as db:
        id = runs.insert(db, job.analysis.name, job.query, database.put_file(db, content))
        db.execute(
            "UPDATE runs SET title = ?, note = ?, saved = ? WHERE id = ?", (title, note, time.time(), id)
        )
    return id


def name(kind: Kind, id: str, title: str, note: str = "") -> None:
    """Rename an entry, or save a data set."""
    with database.connect(write=True) as db:
        change = f"UPDATE {kind} SET title = ?, note = ?, saved = coalesce(saved, ?) WHERE id = ?"
        if not db.execute(change, (*checked(title, note), time.time(), id)).rowcount:
            raise InputError("That is no longer on this server.")


def delete(kind: Kind, id: str) -> None:
    """It goes at once, unless a saved analysis rests on it; then it goes with that analysis."""
    with database.connect(write=True) as db:
        db.execute(f"UPDATE {kind} SET title = NULL, note = NULL, saved = NULL, used = 0 WHERE id = ?", (id,))
        db.execute("DELETE FROM offers WHERE dataset = ?", (id,))
    clearing.clear(grace=0)


def entries() -> list[Entry]:
    with database.connect() as db:
        rows = db.execute(
            "SELECT 'runs', id, title, note, saved, analysis FROM runs WHERE saved IS NOT NULL UNION ALL "
            "SELECT 'datasets', id, title, note, saved, name FROM datasets WHERE saved IS NOT NULL ORDER "
            "BY 5 DESC"
        ).fetchall()
    return [Entry(*row) for row in rows]
