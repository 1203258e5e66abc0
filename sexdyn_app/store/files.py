"""Uploads and results on disk. Each is named by its hash, and checked against it whenever it is read."""

import hashlib
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from sexdyn_app import log
from sexdyn_app.store import database, folder, room


class DamagedFile(folder.StorageError):
    """A stored file is gone, or is not what was stored."""


def put(db: database.Index, content: bytes, spare: Collection[str] = ()) -> str:
    """Keep `content`, whole on disk before the transaction can mention it. A damaged copy is mended.

    `spare` names the data sets and runs that must not make way for it.
    """
    id = hashlib.sha256(content).hexdigest()
    file = folder.path(folder.FILES, id)
    listed = db.execute("SELECT 1 FROM files WHERE id = ? AND created > 0", (id,)).fetchone()
    if not listed:
        room.make(db, len(content), spare)
    # A file that is here but not listed was stored under a newer index, and may be someone's saved work.
    was_here = file.exists()
    if not folder.is_whole(file):
        if not was_here:
            db.after_failure.append(lambda: _take_back(file))
        file.parent.mkdir(exist_ok=True, mode=0o700)
        folder.write_whole(file, content)
    db.execute(
        "INSERT INTO files VALUES (?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET created = excluded.created",
        (id, len(content), time.time(), was_here),
    )
    return id


def _take_back(file: Path) -> None:
    with database.connect(write=True) as db:
        if not db.execute("SELECT 1 FROM files WHERE id = ?", (file.name,)).fetchone():
            file.unlink(missing_ok=True)


def get(id: str, what: str, remedy: str) -> bytes:
    """The content. If it is damaged, the error says `what` it was and gives the `remedy`."""
    fault = "is missing from the data folder"
    for subfolder in (folder.FILES, folder.SET_ASIDE):
        with suppress(OSError):
            content = folder.path(subfolder, id).read_bytes()
            if hashlib.sha256(content).hexdigest() == id:
                return content
            fault = "is damaged: its content has changed since it was stored"
    log.warning("damaged", file=f"{folder.FILES}/{id}", what=what)
    raise DamagedFile(
        f"{what} {fault}. {remedy}, or have the server's manager restore {folder.FILES}/{id[:12]}… from a "
        "backup."
    )


def stamp(id: str) -> tuple[object, ...]:
    """Changes when the file does, so that a cache does not hide damage."""
    file = folder.path(folder.FILES, id)
    try:
        status = file.stat()
    except OSError:
        return (file,)
    return file, status.st_size, status.st_mtime_ns
