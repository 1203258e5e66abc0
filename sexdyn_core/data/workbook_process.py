"""Turn one sheet of a workbook into CSV. `workbook` runs this file as a process of its own.

It imports nothing of sexdyn, so that it starts in a few hundredths of a second.
"""

import contextlib
import csv
import datetime
import io
import json
import re
import sys
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_POINT_IN_DOUBT = re.compile(r"\s*[1-9]\d{0,2}\.\d{3}\s*")


def spell(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell).replace("\x00", "")


def convert(content: bytes, job: dict[str, Any]) -> dict[str, Any]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [
        sheet.name for sheet in sorted(sheets, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    ]
    name = job["sheet"] if job["sheet"] in names else names[0]
    sheet = book.get_sheet_by_name(name)
    rows = sheet.end[0] + 1 if sheet.end else 0
    answer = {"sheets": names, "sheet": name, "rows": rows, "columns": sheet.width, "typed": True}
    with Path(job["target"]).open("w", encoding="utf-8", newline="") as target:
        if not rows or sheet.width > job["columns"] or rows * sheet.width > job["cells"]:
            return answer
        writer, size = csv.writer(target), 0
        for row in sheet.iter_rows():
            if row.count("") == len(row):
                writer.writerow(())
                continue
            if any(isinstance(cell, str) and _POINT_IN_DOUBT.fullmatch(cell) for cell in row):
                answer["typed"] = False
            size += writer.writerow(map(spell, row))
            if size > job["size"]:
                break
    return answer


def main() -> None:
    job = json.loads(sys.stdin.buffer.readline())
    # Some systems refuse this limit, and Windows has none. There only the time limit applies.
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (job["memory"], job["memory"]))
    try:
        answer = convert(sys.stdin.buffer.read(), job)
    except PasswordError:
        answer = {"password": True}
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
