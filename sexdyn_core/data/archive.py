"""Zip and gzip files, unpacked within the limits."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePath
from typing import IO

from sexdyn_core.data import limits
from sexdyn_core.errors import InputError

MOST_MEMBERS = 10_000
# The name of several files that were given together.
SEVERAL = "tables.zip"
# What travels with a table in a download, or is added by an operating system.
_CLUTTER = re.compile(
    r"__macosx/|(^|/)(\.|~\$|read_?me|disclaimer|licen[cs]e|citation|thumbs\.db)"
    r"|(/|\.(pdf|docx?|rtf|html?|xml|json|md|png|jpe?g|ini))$",
    re.IGNORECASE,
)


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_gzip(content: bytes) -> bool:
    return content.startswith(b"\x1f\x8b")


def is_workbook(content: bytes) -> bool:
    if not is_zip(content):
        return content.startswith(b"\xd0\xcf\x11\xe0")
    with _opened(content) as archive:
        return any(name == "content.xml" or name.startswith("xl/") for name in archive.namelist())


def check(content: bytes) -> None:
    """Unpack and discard every member, which shows up a header that understates its size."""
    with _opened(content) as archive:
        for member in archive.infolist():
            with archive.open(member) as stream:
                while stream.read(limits.MEGABYTE):
                    pass


def names(content: bytes) -> list[str]:
    with _opened(content) as archive:
        return archive.namelist()


def members(content: bytes) -> list[str]:
    """The members that may be tables, largest first. An empty one is listed too, so that it can be named."""
    with _opened(content) as archive:
        found = sorted(archive.infolist(), key=lambda member: -member.file_size)
    tables = [member.filename for member in found if not _CLUTTER.search(member.filename)]
    if not any(member.file_size for member in found if member.filename in tables):
        raise InputError("The zip holds no table. It should hold a CSV file or a workbook.")
    return tables


def unzip(content: bytes, member: str) -> bytes:
    with _opened(content) as archive, archive.open(member) as stream:
        return _drain(stream)


def gunzip(content: bytes) -> bytes:
    with _undamaged(), gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        return _drain(stream)


def _drain(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    unpacked = io.BytesIO()
    while block := stream.read(limits.MEGABYTE):
        unpacked.write(block)
        limits.check_unpacked(unpacked.tell())
    return unpacked.getvalue()


@contextmanager
def _opened(content: bytes) -> Iterator[zipfile.ZipFile]:
    if content.count(b"PK\x01\x02") > MOST_MEMBERS:
        raise limits.too_large(f"holds over {MOST_MEMBERS:,} files")
    with _undamaged(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            if member.flag_bits & 1:
                raise InputError("The zip is protected by a password. Unpack it and use the file inside.")
            # Python cannot bound the memory that the other methods take.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("The zip uses an unusual compression. Unpack it and use the file inside.")
        yield archive


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        OverflowError,
        RuntimeError,
        ValueError,
    ) as error:
        raise InputError("The file is damaged or incomplete. Save or download it again.") from error


def together(files: Mapping[str, bytes]) -> tuple[bytes, str]:
    """One file as it is, or several as a zip, with its name."""
    if len(files) == 1:
        ((name, content),) = files.items()
        return content, name
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in sorted(files.items()):
            archive.writestr(zipfile.ZipInfo(PurePath(name).name), content)
    return packed.getvalue(), SEVERAL
