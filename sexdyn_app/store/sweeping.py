"""The one place that deletes uploads and results: only those that the index lists, and knows that nothing uses."""

import sqlite3
import time
from contextlib import suppress
from pathlib import Path

from sexdyn_app import log
from sexdyn_app.store import database, folder

IN_USE = "SELECT file FROM datasets UNION SELECT result FROM runs WHERE result IS NOT NULL"
DRAFT_SECONDS = 3600


def sweep(grace: float = 30) -> None:
    """`grace` spares a file that has just been replaced, which a page may still be reading."""
    # Files are written under this same lock, so none is caught half-way.
    with database.connect(write=True) as db:
        reconcile(db)
        unused = f"SELECT id, doubted FROM files WHERE created <= ? AND id NOT IN ({IN_USE})"
        for row in db.execute(unused, (time.time() - grace,)).fetchall():
            file = folder.path(folder.FILES, row["id"])
            if row["doubted"] and file.exists():
                _set_aside(file)
            else:
                file.unlink(missing_ok=True)
            db.execute("DELETE FROM files WHERE id = ?", (row["id"],))
        for draft in [*folder.named(folder.FILES, folder.DRAFT), *folder.named("", folder.DRAFT)]:
            with suppress(OSError):
                if draft.stat().st_mtime < time.time() - DRAFT_SECONDS:
                    draft.unlink()


def reconcile(db: sqlite3.Connection) -> None:
    """Allow for an index that is older than its files, and for the right one coming back."""
    known = {row["id"] for row in db.execute("SELECT id FROM files")}
    for file in list(folder.named(folder.SET_ASIDE, folder.HASH)):
        if file.name in known and not (home := folder.path(folder.FILES, file.name)).exists():
            home.parent.mkdir(exist_ok=True, mode=0o700)
            file.rename(home)
            log.event("brought-back", file=file.name)

    present = folder.named(folder.FILES, folder.HASH)
    unknown = [file for file in present if file.name not in known and folder.is_whole(file)]
    _doubt_if_behind(db, bool(unknown))
    for file in unknown:
        _set_aside(file)


def count_save(db: database.Index) -> None:
    """Note a save both in the index and beside it."""
    _doubt_if_behind(db)
    db.execute("UPDATE saves SET count = count + 1")
    count = db.execute("SELECT count FROM saves").fetchone()[0]
    db.after_commit.append(lambda: folder.write_whole(folder.path(folder.SAVES), str(count).encode()))


def _doubt_if_behind(db: sqlite3.Connection, has_unknown_files: bool = False) -> None:
    """An index that has missed a save may take a saved file for an unwanted one."""
    try:
        made = int(folder.path(folder.SAVES).read_bytes()[:15])
    except (OSError, ValueError):
        made = 0
    if has_unknown_files or made > db.execute("SELECT count FROM saves").fetchone()[0]:
        db.execute("UPDATE files SET doubted = 1")
        db.execute("UPDATE saves SET count = max(count, ?)", (made,))
        log.warning("index-behind", advice=f"Put back a newer {folder.INDEX} if there is one.")


def _set_aside(file: Path) -> None:
    aside = folder.path(folder.SET_ASIDE, file.name)
    aside.parent.mkdir(exist_ok=True, mode=0o700)
    # A damaged file must not replace a good copy of itself.
    if folder.is_whole(aside):
        file.unlink()
    else:
        file.replace(aside)
    log.warning("set-aside", file=f"{folder.SET_ASIDE}/{file.name}")
