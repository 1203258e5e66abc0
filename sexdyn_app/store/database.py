"""The index of the data folder: one SQLite file, which is never made afresh over stored work."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from sexdyn_app.config import config
from sexdyn_app.store import folder, schema
from sexdyn_app.store.folder import StorageError
from sexdyn_app.store.schema import FORMAT


class UnusableFolder(StorageError):
    """Waiting will not help, so the server does not start."""


class Index(sqlite3.Connection):
    """A connection, with what must be done to the files once its transaction has ended."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.row_factory = sqlite3.Row
        self.after_commit: list[Callable[[], None]] = []
        self.after_failure: list[Callable[[], None]] = []


@contextmanager
def connect(write: bool = False) -> Iterator[Index]:
    """One transaction. With `write`, it excludes every other writer from its start."""
    with opened() as db:
        if schema.version(db) < FORMAT:
            schema.upgrade(db)
        db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        try:
            yield db
            db.execute("COMMIT")
        except BaseException:
            db.rollback()
            _tidy(db.after_failure)
            raise
    _tidy(db.after_commit)


def _tidy(chores: list[Callable[[], None]]) -> None:
    for chore in chores:
        # The hourly clearing makes up for one that fails.
        with suppress(OSError, StorageError):
            chore()


@contextmanager
def opened() -> Iterator[Index]:
    """The index in whichever format it has. A new one is made only where nothing was stored."""
    index = folder.path(folder.INDEX)
    try:
        if not index.exists():
            if _holds_stored_files() and not index.exists():
                raise _lost("is missing")
            index.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            index.touch(mode=0o600)
        # The default rollback journal, unlike a write-ahead log, lets a full disk still be read.
        with closing(sqlite3.connect(index, timeout=30, isolation_level=None, factory=Index)) as db:
            _vet(db)
            yield db
    except (OSError, sqlite3.DatabaseError) as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise _lost("is damaged") from error
        reason = getattr(error, "strerror", None) or str(error)
        raise StorageError(
            f"The server's data folder cannot be used ({reason.lower()}). Nothing saved is lost. "
            "Free some disk space, or check the folder's permissions, then try again."
        ) from error


def _vet(db: Index) -> None:
    version = schema.version(db)
    if version == FORMAT:
        return
    if version > FORMAT:
        raise UnusableFolder(
            f"The data folder has format {version}, from a newer sexdyn; this one reads up to {FORMAT}. "
            "It has been left untouched. Upgrade sexdyn."
        )
    tables = {row["name"] for row in db.execute("SELECT name FROM sqlite_master")}
    if (tables or version) and not {"files", "datasets", "runs", "offers"} <= tables:
        raise _lost("belongs to another program")
    # The version is read again, since another worker may have made the index and a file meanwhile.
    if not tables and _holds_stored_files() and schema.version(db) == 0:
        raise _lost("is empty")


def _holds_stored_files() -> bool:
    return any(map(folder.is_whole, folder.named(folder.FILES, folder.HASH)))


def _lost(how: str) -> UnusableFolder:
    return UnusableFolder(
        f"The index of the data folder, {folder.path(folder.INDEX)}, {how}. Without it sexdyn cannot tell "
        "which stored files are wanted, so it has stopped and touched nothing. To recover, put back a good "
        f"copy of {folder.INDEX}; or point SEXDYN_DATA_DIR at an empty folder and run “sexdyn restore FILE” "
        "on a backup. To start afresh, point it at an empty folder and keep this one: the uploads in its "
        f"{folder.FILES}/ are the original files, under other names."
    )


def check() -> None:
    """Before serving. A full disk is no reason not to start, since what is saved can still be read."""
    try:
        with opened() as db:
            if db.execute("PRAGMA quick_check").fetchone()[0] != "ok":
                raise _lost("is damaged")
    except UnusableFolder:
        raise
    except StorageError:
        pass


def touch(table: str, row: sqlite3.Row) -> None:
    """Put off a row's clearing. At most once a minute, and never at the cost of reading it."""
    if time.time() - row["used"] > min(60, config().keep_days * 8640):
        with suppress(StorageError), connect(write=True) as db:
            db.execute(f"UPDATE {table} SET used = ? WHERE id = ?", (time.time(), row["id"]))
