"""The whole data folder as one zip, made while the server runs, and back into an empty folder."""

import hashlib
import re
import shutil
import sqlite3
import tempfile
import time
import zipfile
import zlib
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, ValidationError

from sexdyn_app.config import REPLICATES
from sexdyn_app.store import database, dispatch, folder, schema, sweeping
from sexdyn_core import InputError, __version__
from sexdyn_core.evolution import keeping

FORMAT = 1
CONTENTS = "backup.json"
MOST_CONTENTS_BYTES = 100_000_000
MEMBER = re.compile(
    rf"{re.escape(folder.INDEX)}|({folder.FILES}|{folder.SET_ASIDE})/{folder.HASH.pattern}"
    rf"|{REPLICATES}/({keeping.NAME.pattern})"
)


class Contents(BaseModel):
    format: int
    version: str
    folder_format: int
    entries: int
    # The SHA-256 of each member, by its path in the data folder.
    members: dict[str, str]


@dataclass(frozen=True)
class Summary:
    entries: int
    files: int
    # Stored files that were already damaged or missing, and so are not in the backup.
    damaged: tuple[str, ...] = ()


def back_up(target: Path) -> Summary:
    if target.exists():
        raise InputError(
            f"“{target}” exists already, and a backup never replaces a file. Choose another name."
        )
    if not (folder.path(folder.INDEX).exists() or folder.path(folder.FILES).exists()):
        raise InputError(f"Nothing is stored in {folder.path()}. Set SEXDYN_DATA_DIR as the server has it.")
    try:
        with tempfile.TemporaryDirectory(prefix="sexdyn-backup-", dir=target.parent) as scratch:
            draft = folder.draft_beside(Path(scratch, target.name))
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                summary = _pack(archive, Path(scratch, folder.INDEX))
            folder.publish(draft, target)
    except OSError as error:
        raise InputError(f"“{target}” cannot be written: {(error.strerror or str(error)).lower()}.") from None
    return summary


def _pack(archive: zipfile.ZipFile, snapshot: Path) -> Summary:
    packed: set[str] = set()
    unreadable: set[str] = set()
    # A file may be cleared after the snapshot. The next snapshot no longer needs it; a damaged one stays needed.
    while True:
        needed, entries, folder_format = _snapshot(snapshot)
        already_unreadable = set(unreadable)
        for id in sorted(needed.keys() - packed):
            (packed if _pack_file(archive, id) else unreadable).add(id)
        if needed.keys() - packed <= already_unreadable:
            break

    members = {f"{folder.FILES}/{id}": id for id in sorted(packed & needed.keys())}
    stored = {*folder.named(folder.FILES, folder.HASH), *folder.named(folder.SET_ASIDE, folder.HASH)}
    with database.opened() as db:
        listed = {row["id"] for row in db.execute("SELECT id FROM files")}
    # Whatever the index cannot vouch for may be somebody's work too.
    extras = {
        f"{folder.SET_ASIDE}/{file.name}": file
        for file in stored
        if file.name not in listed | needed.keys() and folder.is_whole(file)
    }
    extras |= {f"{REPLICATES}/{file.name}": file for file in folder.replicates() if file.suffix != ".part"}
    for name, file in {**extras, folder.INDEX: snapshot}.items():
        with suppress(FileNotFoundError):
            content = file.read_bytes()
            archive.writestr(name, content)
            members[name] = hashlib.sha256(content).hexdigest()
    contents = Contents(
        format=FORMAT, version=__version__, folder_format=folder_format, entries=entries, members=members
    )
    archive.writestr(CONTENTS, contents.model_dump_json(indent=1))
    damaged = tuple(f"{needed[id]} ({folder.FILES}/{id})" for id in sorted(needed.keys() - packed))
    return Summary(entries, len(members) - 1, damaged)


def _pack_file(archive: zipfile.ZipFile, id: str) -> bool:
    for subfolder in (folder.FILES, folder.SET_ASIDE):
        try:
            content = folder.path(subfolder, id).read_bytes()
        except OSError:
            continue
        if hashlib.sha256(content).hexdigest() == id:
            archive.writestr(f"{folder.FILES}/{id}", content)
            return True
    return False


def _snapshot(copy: Path) -> tuple[dict[str, str], int, int]:
    """Copy the index as it is at one moment. Returns what each file that it needs is, its entries and format.

    It is not upgraded, so that a backup made before an upgrade leaves the running server alone.
    """
    copy.unlink(missing_ok=True)
    with closing(sqlite3.connect(copy, isolation_level=None)) as db:
        with database.opened() as live:
            live.backup(db)
            if db.execute("PRAGMA quick_check").fetchone()[0] != "ok":
                database.check()
        if schema.version(db) == 0:
            schema.upgrade(db)
        # A backup lets nobody in, and knows no process of this machine.
        db.execute("DELETE FROM secrets")
        db.execute("DELETE FROM attempts")
        db.execute(
            "UPDATE runs SET state = 'failed', doing = ?, pid = NULL WHERE state IN ('queued', 'running')",
            (dispatch.INTERRUPTED,),
        )
        db.execute(f"DELETE FROM files WHERE id NOT IN ({sweeping.IN_USE})")
        db.execute("VACUUM")
        needed = db.execute(
            "SELECT file, 'the upload “' || name || '”' FROM datasets UNION ALL "
            "SELECT result, 'the result of “' || coalesce(title, analysis) || '”' FROM runs "
            "WHERE result IS NOT NULL"
        ).fetchall()
        entries = sum(
            db.execute(f"SELECT count(saved) FROM {kind}").fetchone()[0] for kind in ("runs", "datasets")
        )
        return dict(needed), entries, schema.version(db)


def restore(source: Path) -> Summary:
    """All is unpacked and checked before any of it is put in place."""
    home = folder.path()
    try:
        # A freshly formatted disk has this one folder.
        if home.exists() and (not home.is_dir() or {path.name for path in home.iterdir()} - {"lost+found"}):
            raise InputError(
                f"The data folder {home} is not empty, and a restore never overwrites anything. "
                "Set SEXDYN_DATA_DIR to a new or empty folder."
            )
        with zipfile.ZipFile(source) as archive:
            contents = _contents(archive, source)
            home.mkdir(parents=True, exist_ok=True, mode=0o700)
            with tempfile.TemporaryDirectory(prefix="sexdyn-restore-", dir=home) as stage:
                for name, sha256 in contents.members.items():
                    _unpack(archive, name, sha256, Path(stage, name))
                _wind_clocks_on(Path(stage, folder.INDEX))
                # The index goes last: until it is there, a server refuses the folder.
                for part in sorted(Path(stage).iterdir(), key=lambda part: part.name == folder.INDEX):
                    part.rename(home / part.name)
    except (zipfile.BadZipFile, sqlite3.DatabaseError):
        raise _not_a_backup(source) from None
    except OSError as error:
        raise InputError(
            f"Nothing was restored: {(error.strerror or str(error)).lower()} ({error.filename or home})."
        ) from None
    return Summary(contents.entries, len(contents.members) - 1)


def _wind_clocks_on(index: Path) -> None:
    """Or the first clearing would take the trash and the unsaved work of an old backup."""
    with closing(sqlite3.connect(index, isolation_level=None)) as db:
        schema.upgrade(db)
        for table in ("runs", "datasets"):
            db.execute(f"UPDATE {table} SET used = :now, deleted = max(deleted, :now)", {"now": time.time()})


def _not_a_backup(source: Path) -> InputError:
    return InputError(
        f"“{source}” is not a whole backup made by “sexdyn backup”. Nothing was restored. "
        "An exported analysis is imported on the library's page."
    )


def _contents(archive: zipfile.ZipFile, source: Path) -> Contents:
    try:
        with archive.open(CONTENTS) as file:
            contents = Contents.model_validate_json(file.read(MOST_CONTENTS_BYTES))
    except (KeyError, ValidationError, zlib.error, EOFError, RuntimeError):
        raise _not_a_backup(source) from None
    if contents.format > FORMAT or contents.folder_format > schema.FORMAT:
        raise InputError(
            "This backup is from a newer sexdyn. Nothing was restored. Upgrade sexdyn to open it."
        )
    if folder.INDEX not in contents.members or not all(map(MEMBER.fullmatch, contents.members)):
        raise _not_a_backup(source)
    return contents


def _unpack(archive: zipfile.ZipFile, name: str, sha256: str, file: Path) -> None:
    file.parent.mkdir(exist_ok=True, mode=0o700)
    draft = folder.draft_beside(file)
    with suppress(KeyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        with archive.open(name) as member, draft.open("wb") as copy:
            shutil.copyfileobj(member, copy)
        if folder.hash_of(draft) == sha256:
            folder.publish(draft, file)
            return
    raise InputError(
        f"The backup is damaged: its part {name} is missing or has changed. Nothing was restored."
    )
