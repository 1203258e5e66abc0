"""Empties the trash, and clears what nobody saved, each once its time is up."""

import time
from contextlib import suppress

from sexdyn_app import log
from sexdyn_app.config import config
from sexdyn_app.store import database, folder, sweeping, wanted

TRASH_DAYS = 30


def clear(grace: float = 30) -> None:
    """`grace` spares a file that has just been replaced, which a page may still be reading."""
    now = time.time()
    stale = now - config().keep_days * 86400
    with database.connect(write=True) as db:
        for table in ("runs", "datasets"):
            expired = f"SELECT id FROM {table} WHERE deleted < ?"
            for row in db.execute(expired, (now - TRASH_DAYS * 86400,)).fetchall():
                unsave(db, table, row["id"])
        items = wanted.items(db)
        unwanted = [id for id, item in items.items() if item.last_wanted < stale]
        wanted.forget(db, items, unwanted)
    if unwanted:
        log.event("cleared", unsaved=len(unwanted))
    # Only after that is committed.
    sweeping.sweep(grace)
    for file in list(folder.replicates()):
        with suppress(OSError):
            if file.stat().st_mtime < stale:
                file.unlink()


def unsave(db: database.Index, table: str, id: str) -> bool:
    """Take an entry out of the trash for good, if it is there. Its row stays while something else needs it."""
    row = db.execute(f"SELECT * FROM {table} WHERE id = ? AND deleted IS NOT NULL", (id,)).fetchone()
    if row is None:
        return False
    # A data set saved in format 1 is the upload itself, which somebody else may be using.
    used = row["used"] if table == "datasets" and row["source"] is None else 0
    db.execute(
        f"UPDATE {table} SET title = NULL, note = NULL, saved = NULL, deleted = NULL, used = ? WHERE id = ?",
        (used, id),
    )
    db.after_commit.append(lambda: log.event("deleted-for-good", kind=table, id=id, title=row["title"]))
    return True
