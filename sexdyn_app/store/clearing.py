"""Clears what nobody saved, once it has gone unused for long enough."""

import contextlib
import json
import threading
import time

from sexdyn_app.config import config
from sexdyn_app.store import database, runs

EVERY_SECONDS = 3600


def clear(grace: float = 30) -> None:
    """`grace` spares a file that has just been replaced, which a page may still be reading."""
    now = time.time()
    stale = now - config().keep_days * 86400
    with database.connect(write=True) as db:
        rows = {row["id"]: row for row in db.execute("SELECT id, query, used, saved FROM runs")}
        waiting = [id for id, row in rows.items() if row["saved"] or row["used"] >= stale]
        waiting += [row["id"] for row in runs.active(db)]
        # A run holds on to whatever its address names: its uploads, and the fit that it started from.
        needed = set()
        while waiting:
            if (id := waiting.pop()) not in needed:
                needed.add(id)
                waiting += json.loads(rows[id]["query"]).values() if id in rows else ()
        unused = [
            row["id"]
            for row in db.execute("SELECT id FROM datasets WHERE saved IS NULL AND used < ?", (stale,))
        ]
        db.executemany("DELETE FROM runs WHERE id = ?", [(id,) for id in rows if id not in needed])
        db.executemany("DELETE FROM datasets WHERE id = ?", [(id,) for id in unused if id not in needed])
        db.execute("DELETE FROM offers WHERE dataset NOT IN (SELECT id FROM datasets)")
        db.execute(
            "DELETE FROM files WHERE created <= ? AND id NOT IN "
            "(SELECT file FROM datasets UNION SELECT result FROM runs WHERE result IS NOT NULL)",
            (now - grace,),
        )
    # Only after that is committed. Files are written under this same lock, so none is caught half-way.
    with database.connect(write=True) as db:
        known = {row["id"] for row in db.execute("SELECT id FROM files")}
        for path in (config().data_dir / "files").iterdir():
            if path.name not in known:
                path.unlink()
    for path in config().data_dir.glob("replicates/*"):
        with contextlib.suppress(OSError):
            if path.stat().st_mtime < stale:
                path.unlink()


def keep_clear() -> None:
    """Clear now and then hourly, for as long as the server runs."""

    def loop() -> None:
        while True:
            with contextlib.suppress(database.StorageError):
                clear()
            time.sleep(EVERY_SECONDS)

    threading.Thread(target=loop, daemon=True).start()
