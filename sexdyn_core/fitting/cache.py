"""Keeps compiled code between processes, in the user's cache folder. Whatever goes wrong here costs only time."""

import hashlib
import os
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

MOST_BYTES = 200 << 20
_SEAL = hashlib.sha256().digest_size


def folder() -> Path:
    # On Windows and macOS, platformdirs would not look at this variable.
    home = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (
        home / "sexdyn" if home.is_absolute() else user_cache_path("sexdyn", appauthor=False)
    ) / "compiled"


def get(key: str) -> bytes | None:
    """None unless it is there and whole."""
    try:
        stored = (folder() / key).read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        (folder() / key).touch()
    return stored[_SEAL:] if hashlib.sha256(stored[_SEAL:]).digest() == stored[:_SEAL] else None


def put(key: str, content: bytes) -> None:
    with suppress(OSError):
        # What is kept here is run, so nobody else may write to it.
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder(), delete=False) as file:
            file.write(hashlib.sha256(content).digest() + content)
        Path(file.name).replace(folder() / key)
    with suppress(OSError):
        _make_room()


def _make_room() -> None:
    """The files that were used longest ago go first."""
    total = 0
    for status, file in sorted(
        ((file.stat(), file) for file in folder().iterdir()), key=lambda own: -own[0].st_mtime
    ):
        total += status.st_size
        if total > MOST_BYTES:
            file.unlink(missing_ok=True)
