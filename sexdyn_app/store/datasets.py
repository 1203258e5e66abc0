"""Uploads. A data set is a file with the options for reading it, and never changes: new options, new id."""

import hashlib
import json
import math
import sqlite3
import time
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import Any

from sexdyn_app.config import config
from sexdyn_app.store import database, files, room
from sexdyn_core import Dataset, InputError
from sexdyn_core.assessment.files import from_content, is_model
from sexdyn_core.assessment.stock import StockData
from sexdyn_core.assessment.synthesis.whole import WholeModel
from sexdyn_core.data import Reading, Sheet, interpret, load
from sexdyn_core.per_recruit.uploaded import has_schedules
from sexdyn_core.sex_change import evidence

MOST_OFFERED = 30


@dataclass(frozen=True)
class Upload:
    id: str
    file: str
    name: str
    options: str
    # The kinds of column that it has values for; empty until it can be read.
    holds: tuple[str, ...] = ()
    title: str | None = None

    @classmethod
    def from_row(cls, row: sqlite3.Row) -> "Upload":
        title = row["title"] if row["deleted"] is None else None
        return cls(
            row["id"], row["file"], row["name"], row["reading"], tuple(json.loads(row["holds"])), title
        )

    @property
    def reading(self) -> Reading:
        return Reading.model_validate_json(self.options)

    @property
    def is_mere_table(self) -> bool:
        """It holds covariates, or else fish whose columns were not recognised."""
        return "table" in self.holds and "schedules" not in self.holds

    @property
    def first_page(self) -> str:
        """An assessment or a table of schedules holds no fish to give an overview of."""
        return (
            "assess"
            if "assessment" in self.holds
            else "per-recruit"
            if "schedules" in self.holds
            else "overview"
        )

    def content(self) -> bytes:
        return _content(self.file, self.name)

    def sheet(self) -> Sheet:
        return load(self.content(), self.name, self.reading)

    def dataset(self) -> Dataset | StockData:
        return _read(self.file, self.name, self.options, files.stamp(self.file))


def _content(file: str, name: str) -> bytes:
    return files.get(file, f"The stored copy of “{name}”", "Upload the same file again to mend it")


@lru_cache(maxsize=4)
def _read(file: str, name: str, options: str, stamp: object) -> Dataset | StockData:
    return parsed(_content(file, name), name, Reading.model_validate_json(options))


def parsed(content: bytes, name: str, reading: Reading) -> Dataset | StockData:
    if is_model(content, name) and (model := from_content(content, name)):
        return model
    try:
        sheet = load(content, name, reading)
    except InputError as error:
        if stock := from_content(content, name, error.choices if error.setting == "sheet" else ()):
            return stock
        raise
    return from_content(content, name, sheet.sheets) or interpret(sheet, reading).sealed()


def add(content: bytes, name: str, reading: Reading | None = None, visitor: str | None = None) -> Upload:
    """Keep a file, even one that cannot be read yet: its owner may only need to answer a question."""
    with database.connect(write=True) as db:
        upload = insert(db, content, name, reading or Reading())
        if visitor:
            offer = (visitor, upload.file, upload.id, time.time())
            db.execute("INSERT OR REPLACE INTO offers VALUES (?, ?, ?, ?)", offer)
    return examined(upload)


def refuse_if_useless(content: bytes, name: str) -> None:
    """At the cap, others' work must not make way for a file that cannot be read."""
    with database.connect() as db:
        if room.shortfall(db, len(content)) <= 0:
            return
    try:
        parsed(content, name, Reading())
    except InputError as error:
        if error.setting in (None, "columns", "encoding"):
            raise InputError(f"{name}: {error.message}") from None


def insert(
    db: database.Index, content: bytes, name: str, reading: Reading, spare: Collection[str] = ()
) -> Upload:
    name = "".join(letter for letter in name if letter.isprintable())[-150:] or "upload"
    options = reading.model_dump_json(exclude_defaults=True)
    file = files.put(db, content, spare)
    id = hashlib.sha256(json.dumps([file, name, options]).encode()).hexdigest()[:24]
    db.execute(
        "INSERT INTO datasets (id, file, name, reading, holds, used) VALUES (?, ?, ?, ?, '[]', ?) "
        "ON CONFLICT (id) DO UPDATE SET used = excluded.used",
        (id, file, name, options, time.time()),
    )
    return Upload(id, file, name, options)


def examined(upload: Upload) -> Upload:
    """Note what it holds. Apart from `insert`, since reading a large file must not hold up other writers."""
    try:
        holds = columns_held(upload.dataset())
    except InputError:
        holds = []
    with database.connect(write=True) as db:
        db.execute("UPDATE datasets SET holds = ? WHERE id = ?", (json.dumps(holds), upload.id))
    return replace(upload, holds=tuple(holds))


def columns_held(data: Dataset | StockData) -> list[str]:
    if isinstance(data, StockData):
        return ["assessment", *["model"] * isinstance(data, WholeModel)]
    totals: dict[str, Any] = data.to_dict()
    held = {name: data.has(name) for name in ("length", "age", "mature", "weight", "season", "stage")}
    held = {"table": True} if data.kind == "table" else held | {"fish": True}
    for name, several in (("year", 3), ("month", 5)):
        held[f"{name}s"] = data.has(name) and data.table[name].nunique() >= several
    held["both sexes"] = totals["females"] > 0 and totals["males"] > 0
    held["female-first"] = data.kind != "table" and evidence(data).direction == "female-first"
    held["schedules"] = has_schedules(data)
    return [name for name, holds in held.items() if holds]


def get(id: str, slot: str = "data") -> Upload:
    with database.connect() as db:
        row = db.execute("SELECT * FROM datasets WHERE id = ?", (id,)).fetchone()
    if row is None:
        raise InputError(
            "This link's data are not on this server. Unsaved uploads are cleared after "
            f"{config().keep_days:g} days without use, or sooner to make room. Upload the file again.",
            slot,
        )
    database.touch("datasets", row)
    return Upload.from_row(row)


def on_offer(visitor: str) -> list[Upload]:
    """This browser's uploads, newest first, then the library's."""
    with database.connect() as db:
        own = db.execute(
            "SELECT datasets.* FROM offers JOIN datasets ON dataset = id WHERE visitor = ? ORDER BY at "
            "DESC LIMIT ?",
            (visitor, MOST_OFFERED),
        ).fetchall()
        saved = db.execute(
            "SELECT * FROM datasets WHERE saved IS NOT NULL AND deleted IS NULL ORDER BY saved DESC"
        ).fetchall()
    return list({row["id"]: Upload.from_row(row) for row in own + saved}.values())


def told_apart(uploads: Iterable[Upload], by_title: bool = True) -> dict[str, str]:
    """A label for each id. Where different files have one name, it adds the size and the time of the upload."""
    named = {upload: (by_title and upload.title) or upload.name for upload in uploads}
    files_of: dict[str, set[str]] = {}
    for upload, name in named.items():
        files_of.setdefault(name, set()).add(upload.file)
    labels = {}
    with database.connect() as db:
        for upload, name in named.items():
            row = db.execute("SELECT * FROM files WHERE id = ?", (upload.file,)).fetchone()
            if row and len(files_of[name]) > 1:
                when = datetime.fromtimestamp(row["created"])
                name = f"{name} ({math.ceil(row['size'] / 1000):,} kB, {when:%Y-%m-%d %H:%M}, #{upload.file[:4]})"
            labels[upload.id] = name
    return labels
