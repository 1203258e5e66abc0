"""Sheets of xlsx, xls and ods workbooks, as CSV.

Calamine lays a sheet out as a full rectangle and aborts its process when that does not fit, so one stray cell
in a far corner would take a server down. It therefore runs in a child process with a cap on memory and time.
"""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from sexdyn_core.data import limits
from sexdyn_core.data.delimited import HEAD_ROWS
from sexdyn_core.errors import InputError

MEMORY = 1_300 * limits.MEGABYTE
SECONDS = 90


@dataclass(frozen=True)
class Converted:
    csv: bytes
    sheet: str
    sheets: tuple[str, ...]
    # False where a cell such as 1.234 was stored as text.
    typed: bool


def convert(content: bytes, sheet: str | None) -> Converted:
    """The sheet of that name, or else the first visible one."""
    with tempfile.TemporaryDirectory(prefix="sexdyn-") as folder:
        target = Path(folder, "sheet.csv")
        job = {
            "sheet": sheet,
            "target": str(target),
            "memory": MEMORY,
            "columns": limits.MAX_COLUMNS,
            "cells": limits.MAX_CELLS,
            "size": limits.MAX_UNPACKED,
        }
        answer = json.loads(_run(json.dumps(job).encode() + b"\n" + content))
        if "password" in answer:
            raise InputError("The workbook is protected by a password. Save a copy without one.")
        limits.check_shape(answer["rows"], answer["columns"], spare_rows=HEAD_ROWS)
        limits.check_unpacked(target.stat().st_size)
        return Converted(target.read_bytes(), answer["sheet"], tuple(answer["sheets"]), answer["typed"])


def _run(request: bytes) -> bytes:
    # -P keeps this folder's modules from shadowing the standard library's.
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py"))]
    try:
        done = subprocess.run(command, input=request, capture_output=True, timeout=SECONDS, check=False)
    except subprocess.TimeoutExpired as error:
        raise InputError("The workbook takes too long to open. Save the sheet as CSV.") from error
    if done.returncode == 0:
        return done.stdout
    if any(sign in done.stderr.lower() for sign in (b"memory", b"limit", b"too large", b"exceed")):
        raise InputError(
            "The sheet spans too many cells to open. Delete any stray cells far below or to the right of the "
            "table, or save the table as CSV."
        )
    raise InputError(
        "The file is damaged, is not a workbook or spans too many cells. Save the table again, alone, as CSV."
    )
