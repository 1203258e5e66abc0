"""What lies in the data folder, and which of it is sexdyn's own. All else there belongs to someone else."""

import hashlib
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from sexdyn_app.config import REPLICATES, config
from sexdyn_core import InputError
from sexdyn_core.evolution import keeping

INDEX = "index.sqlite"
# Uploads and results, each named by the SHA-256 of its content.
FILES = "files"
# Such files that the index could not vouch for. Nothing here is ever deleted.
SET_ASIDE = "set-aside"
# How many saves have been made here. It gives away an index that is older than the folder.
SAVES = "sexdyn-saves"
HASH = re.compile(r"[0-9a-f]{64}")
DRAFT = re.compile(r"sexdyn-[0-9a-f]{16}\.part")


class StorageError(InputError):
    """The data folder cannot be used just now."""


def path(*parts: str) -> Path:
    return config().data_dir.joinpath(*parts)


def named(subfolder: str, pattern: re.Pattern[str]) -> Iterator[Path]:
    """The plain files with such a name. Links and folders are never sexdyn's."""
    with suppress(FileNotFoundError, NotADirectoryError), os.scandir(path(subfolder)) as entries:
        for entry in entries:
            if pattern.fullmatch(entry.name) and entry.is_file(follow_symlinks=False):
                yield Path(entry.path)


def hash_of(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def is_whole(file: Path) -> bool:
    """Whether a file is named by its content, as sexdyn's are until they are damaged."""
    try:
        return hash_of(file) == file.name
    except OSError:
        return False


def replicates() -> Iterator[Path]:
    """The evolution runs' kept replicates, and the drafts that a crash left of them."""
    for file in named(REPLICATES, keeping.NAME):
        with suppress(OSError), file.open("rb") as content:
            start = content.read(len(keeping.HEADER))
            is_own = start == keeping.HEADER or (file.suffix == ".part" and keeping.HEADER.startswith(start))
            content.close()
            if is_own:
                yield file


def draft_beside(file: Path) -> Path:
    """A new, empty file that only this user can read, to be renamed once it is whole."""
    draft = file.with_name(f"sexdyn-{secrets.token_hex(8)}.part")
    draft.touch(mode=0o600, exist_ok=False)
    return draft


def publish(draft: Path, file: Path) -> None:
    """Rename a draft, so that a crash leaves either all of the file or none of it."""
    with draft.open("rb+") as written:
        os.fsync(written.fileno())
    draft.replace(file)
    if os.name == "posix":
        parent = os.open(file.parent, os.O_RDONLY)
        os.fsync(parent)
        os.close(parent)


def write_whole(file: Path, content: bytes) -> None:
    draft = draft_beside(file)
    try:
        draft.write_bytes(content)
        publish(draft, file)
    finally:
        draft.unlink(missing_ok=True)
