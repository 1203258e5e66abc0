"""Finished replicates on disk, so that an interrupted or enlarged design does not repeat them.

A file is a line that names the format, a SHA-256 of its name and record, and the record's bytes.
"""

import contextlib
import hashlib
import json
import re
import secrets
from pathlib import Path

import numpy as np

from sexdyn_core.evolution.replicate import Replicate, code
from sexdyn_core.evolution.state import YEAR

HEADER = b"sexdyn replicate, format 1\n"
# Of a replicate, or of a draft of one.
NAME = re.compile(r"[0-9a-f]{40}\.(replicate|[0-9a-f]{8}\.part)")
_ON_DISK = YEAR.newbyteorder("<")


def _sealed(path: Path, body: bytes) -> bytes:
    return HEADER + hashlib.sha256(path.name.encode() + body).digest() + body


class Shelf:
    """With no folder it keeps nothing. `fault` says why a replicate could not be kept."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = None if folder is None else Path(folder)
        self.fault = ""

    def _path(self, replicate: Replicate) -> Path | None:
        key = hashlib.sha256(json.dumps([code(), replicate]).encode()).hexdigest()
        return self.folder / f"{key[:40]}.replicate" if self.folder else None

    def get(self, replicate: Replicate) -> np.ndarray | None:
        """None if it is missing, damaged or in another format."""
        if (path := self._path(replicate)) is None:
            return None
        try:
            content = path.read_bytes()
        except OSError:
            return None
        body = content[-replicate.model.years * YEAR.itemsize :]
        if content != _sealed(path, body):
            return None
        # Unused files are cleared by age.
        with contextlib.suppress(OSError):
            path.touch()
        return np.frombuffer(body, _ON_DISK)

    def put(self, replicate: Replicate, record: np.ndarray) -> None:
        if (path := self._path(replicate)) is None:
            return
        draft = path.with_suffix(f".{secrets.token_hex(4)}.part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_sealed(path, record.astype(_ON_DISK).tobytes()))
            draft.replace(path)
        except OSError as error:
            self.fault = error.strerror or "it cannot be written"
            with contextlib.suppress(OSError):
                draft.unlink()
