"""The data folder: one SQLite index, beside plain files that are never changed once written."""

import hashlib
import os
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sexdyn_app.config import config
from sexdyn_core import InputError

FORMAT = 1
_TABLES = (
    "CREATE TABLE files (id TEXT PRIMARY KEY, size INTEGER NOT NULL, created REAL NOT NULL)",
    # A file with the options for reading it. `title` is set once it is saved.
    """CREATE TABLE datasets (
        id TEXT PRIMARY KEY, file TEXT NOT NULL, name TEXT NOT NULL, reading TEXT NOT NULL,
        holds TEXT NOT NULL, used REAL NOT NULL, title TEXT, note TEXT, saved REAL)""",
    # Each browser's own uploads.
    """CREATE TABLE offers (
        visitor TEXT NOT NULL, file TEXT NOT NULL, dataset TEXT NOT NULL, at REAL NOT NULL,
        PRIMARY KEY (visitor, file))""",
    """CREATE TABLE runs (
        id TEXT PRIMARY KEY, analysis TEXT NOT NULL, query TEXT NOT NULL, digest TEXT NOT NULL,
        state TEXT NOT NULL, share REAL NOT NULL DEFAULT 0, doing TEXT NOT NULL DEFAULT '',
        pid INTEGER, born REAL, result TEXT, created REAL NOT NULL, used REAL NOT NULL,
        title TEXT, note TEXT, saved REAL)""",
    "CREATE INDEX runs_by_digest ON runs (digest)",
    "CREATE TABLE secrets (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE attempts (client TEXT NOT NULL, at REAL NOT NULL)",
)


class StorageError(InputError):
    """The data folder cannot be used just now."""


@contextmanager
def connect(write: bool = False) -> Iterator[sqlite3.Connection]:
    """One transaction. With `write`, it excludes every other writer from its start."""
    folder = config().data_dir
    try:
        (folder / "files").mkdir(parents=True, exist_ok=True, mode=0o700)
        path = folder / "index.sqlite"
        if not path.exists():
            path.touch(mode=0o600)
        # The default rollback journal, unlike a write-ahead log, lets a full disk still be read.
        with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as db:
            db.row_factory = sqlite3.Row
            _prepare(db)
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield db
            db.execute("COMMIT")
    except (OSError, sqlite3.DatabaseError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise StorageError(
            f"The server's data folder cannot be used ({reason.lower()}). Nothing saved is lost. "
            "Free some disk space, or check the folder's permissions, then try again."
        ) from error


def _prepare(db: sqlite3.Connection) -> None:
    def version() -> int:
        return db.execute("PRAGMA user_version").fetchone()[0]

    if version() == 0:
        db.execute("BEGIN IMMEDIATE")
        for statement in _TABLES if version() == 0 else ():
            db.execute(statement)
        db.execute(f"PRAGMA user_version = {FORMAT}")
        db.execute("COMMIT")
    if version() > FORMAT:
        raise StorageError(
            f"The data folder has format {version()}, from a newer sexdyn; this one reads up to {FORMAT}. "
            "It has been left untouched. Upgrade sexdyn."
        )


def file_path(file: str) -> Path:
    return config().data_dir / "files" / file


def put_file(db: sqlite3.Connection, content: bytes) -> str:
    """Keep `content` under its hash. It is whole on disk before the transaction can mention it."""
    file = hashlib.sha256(content).hexdigest()
    if not (file_path(file).exists() and db.execute("SELECT 1 FROM files WHERE id = ?", (file,)).fetchone()):
        if _used(db) + len(content) > config().disk_mb * 1e6:
            raise StorageError(
                f"The data folder has reached its cap of {config().disk_mb:g} MB. Delete something from the "
                "library, or have the server's manager raise SEXDYN_DISK_MB."
            )
        write_whole(file_path(file), content)
    db.execute("INSERT OR REPLACE INTO files VALUES (?, ?, ?)", (file, len(content), time.time()))
    return file


def _used(db: sqlite3.Connection) -> float:
    used = db.execute("SELECT total(size) FROM files").fetchone()[0]
    for path in config().data_dir.glob("replicates/*"):
        with suppress(OSError):
            used += path.stat().st_size
    return used


def write_whole(path: Path, content: bytes) -> None:
    """Write so that a crash leaves either all of the file or none of it."""
    descriptor, temporary = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        Path(temporary).replace(path)
    finally:
        Path(temporary).unlink(missing_ok=True)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)


def get_file(file: str) -> bytes:
    try:
        return file_path(file).read_bytes()
    except OSError as error:
        raise StorageError(
            "A stored file is missing from the data folder. Restore it from a backup."
        ) from error


def touch(table: str, row: sqlite3.Row) -> None:
    """Put off a row's clearing. At most hourly, and never at the cost of reading it."""
    if time.time() - row["used"] > min(3600, config().keep_days * 8640):
        try:
            with connect(write=True) as db:
                db.execute(f"UPDATE {table} SET used = ? WHERE id = ?", (time.time(), row["id"]))
        except StorageError:
            pass
