"""The disk cap: what nobody saved makes way, oldest first."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sexdyn_app import log
from sexdyn_app.config import config
from sexdyn_app.store import database, folder, sweeping, wanted
from sexdyn_core import InputError


class Candidate(NamedTuple):
    last_wanted: float
    # Of two that are as old, a result goes before an upload, since it can be computed again.
    is_upload: bool
    size: int
    file: Path


def shortfall(db: database.Index, size: int) -> float:
    """The bytes by which `size` more would pass the cap."""
    return sum(_sizes(db).values()) + sum(file.size for file in _replicates()) + size - config().disk_mb * 1e6


def _sizes(db: database.Index) -> dict[str, int]:
    # A file that was made at time 0 has made way already, and awaits the sweep.
    return dict(db.execute("SELECT id, size FROM files WHERE created > 0").fetchall())


def make(db: database.Index, size: int, spare: Collection[str] = ()) -> None:
    """Room for `size` more bytes, keeping the data sets and runs in `spare`. Nothing goes in vain."""
    short = shortfall(db, size)
    if short <= 0:
        return

    sizes, replicates = _sizes(db), _replicates()
    items, going = wanted.items(db, spare), []
    for candidate in sorted(_unsaved(items, sizes) + replicates):
        if short > 0:
            going.append(candidate)
            short -= candidate.size
    if short > 0:
        cap, fix = config().disk_mb, "have the server's manager raise SEXDYN_DISK_MB"
        raise InputError(
            f"This needs {size / 1e6:.2g} MB, more than the data folder's whole cap of {cap:g} MB. Zip it, or {fix}."
            if size > cap * 1e6
            else f"This needs {size / 1e6:.2g} MB, and saved work leaves less than that of the data folder's cap "
            f"of {cap:g} MB. Delete something for good from the library's trash, or {fix}."
        )

    files = {candidate.file.name for candidate in going} & sizes.keys()
    users = [id for id, item in items.items() if item.file in files]
    wanted.forget(db, items, wanted.with_dependants(items, users))
    db.executemany("UPDATE files SET created = 0 WHERE id = ?", [(file,) for file in files])

    def remove() -> None:
        log.event("made-room", files=len(going), bytes=sum(candidate.size for candidate in going))
        for candidate in going:
            if candidate.file.name not in files:
                candidate.file.unlink(missing_ok=True)
        sweeping.sweep()

    db.after_commit.append(remove)


def _unsaved(items: dict[str, wanted.Item], sizes: dict[str, int]) -> list[Candidate]:
    last_wanted = dict.fromkeys(sizes, 0.0)
    for item in items.values():
        if item.file in last_wanted:
            last_wanted[item.file] = max(last_wanted[item.file], item.last_wanted)
    uploads = {item.file for item in items.values() if item.table == "datasets"}
    return [
        Candidate(when, file in uploads, sizes[file], folder.path(folder.FILES, file))
        for file, when in last_wanted.items()
        if when < wanted.ALWAYS
    ]


def _replicates() -> list[Candidate]:
    found = []
    for file in folder.replicates():
        with suppress(OSError):
            status = file.stat()
            found.append(Candidate(status.st_mtime, False, status.st_size, file))
    return found
