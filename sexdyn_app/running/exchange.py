"""An analysis with its data as one file: a zip of `manifest.json`, the result and the original uploads."""

import hashlib
import io
import json
import zipfile
import zlib
from typing import Any

from pydantic import BaseModel, ValidationError

from sexdyn_app import figures, tables
from sexdyn_app.analyses import analysis_named
from sexdyn_app.declaration import CARRIED
from sexdyn_app.running import stock
from sexdyn_app.running.job import Job
from sexdyn_app.store import database, datasets, files, library, results, runs
from sexdyn_core import InputError, Result, __version__
from sexdyn_core.data import MAX_BYTES, Reading

FORMAT = 2
CARRIED_FIT = f"{stock.STOCK}{CARRIED}fit"
MOST_BYTES = 3 * MAX_BYTES
MOST_MANIFEST_BYTES = 1_000_000
MOST_RESULT_BYTES = 30_000_000
DAMAGED = "This is not an analysis exported from sexdyn, or it is damaged. Export it again."


class Upload(BaseModel):
    name: str
    reading: Reading
    member: str


class Step(BaseModel):
    analysis: str
    query: dict[str, str]
    result: str
    uploads: dict[str, Upload]


class Manifest(BaseModel):
    format: int
    version: str
    title: str
    note: str
    analysis: Step
    # The growth fit that the analysis started from, or that its stock carries.
    fit: Step | None
    # A hash of all the above, from format 2 on. The other members are named by their own hashes.
    seal: str = ""


def _seal(manifest: dict[str, Any]) -> str:
    return hashlib.sha256(
        json.dumps([manifest[name] for name in ("title", "note", "analysis", "fit")], sort_keys=True).encode()
    ).hexdigest()


def export(job: Job, result: Result, title: str | None, note: str | None) -> bytes:
    members: dict[str, bytes] = {}

    def member(content: bytes) -> str:
        members[name := hashlib.sha256(content).hexdigest()] = content
        return name

    def step(job: Job, result: Result) -> Step:
        inputs = job.analysis.inputs_in(job.query)
        kept = {key: datasets.get(id, key) for key, id in inputs.items() if key not in ("fit", CARRIED_FIT)}
        uploads = {
            key: Upload(name=upload.name, reading=upload.reading, member=member(upload.content()))
            for key, upload in kept.items()
        }
        query = {name: value for name, value in job.query.items() if name not in inputs}
        return Step(
            analysis=job.analysis.name, query=query, result=member(results.to_json(result)), uploads=uploads
        )

    fit = job.fit() or job.fit(CARRIED_FIT)
    manifest = Manifest(
        format=FORMAT,
        version=__version__,
        title=title or job.analysis.title,
        note=note or "",
        analysis=step(job, result),
        fit=step(Job.of(fit.analysis, stock.own(fit.query)), fit.result()) if fit else None,
    )
    manifest.seal = _seal(manifest.model_dump(mode="json"))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("manifest.json", manifest.model_dump_json(indent=1))
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def import_(content: bytes) -> str:
    """Save an exported analysis here, and return its id. All is checked before anything is kept."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            manifest = _manifest(
                _member(archive, "manifest.json", "its list of contents", MOST_MANIFEST_BYTES)
            )
            title, note = library.checked(manifest.title, manifest.note)
            steps = [_unpacked(archive, step) for step in (manifest.fit, manifest.analysis) if step]
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, RuntimeError, OSError):
        raise InputError(DAMAGED) from None

    kept: list[datasets.Upload] = []
    earlier = ""
    with database.connect(write=True) as db:
        spare: list[str] = []
        for step, result, contents in steps:
            is_used = (
                analysis_named(step.analysis).starts_from_growth
                and f"{stock.STOCK}{CARRIED}data" not in step.uploads
            )
            query = step.query | ({"fit" if is_used else CARRIED_FIT: earlier} if earlier else {})
            for slot, upload in step.uploads.items():
                kept.append(datasets.insert(db, contents[slot], upload.name, upload.reading, spare))
                query[slot] = kept[-1].id
                spare.append(kept[-1].id)
            id = runs.insert(db, step.analysis, query, files.put(db, results.to_json(result), spare))
            spare.append(id)
            earlier = id
        library.enter(db, "runs", id, title, note)
    for stored in kept:
        datasets.examined(stored)
    return id


def _damaged(part: str, how: str) -> InputError:
    return InputError(f"This export is damaged: {part} {how}. Nothing was imported. Export it again.")


def _member(archive: zipfile.ZipFile, name: str, part: str, most: int) -> bytes:
    """A member's content, checked against its hash. `part` says what it is."""
    is_manifest = name == "manifest.json"
    if name not in archive.namelist():
        raise InputError(DAMAGED) if is_manifest else _damaged(part, "is missing")
    # Other methods of compression can expand without limit in one step.
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(DAMAGED)
    try:
        with archive.open(name) as file:
            content = file.read(most + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise _damaged(part, "cannot be unpacked") from None
    if len(content) > most:
        raise InputError(
            f"A part of this file unpacks to over {most / 1e6:g} MB, which no export from sexdyn does."
        )
    if not is_manifest and hashlib.sha256(content).hexdigest() != name:
        raise _damaged(part, "has changed since it was exported")
    return content


def _manifest(content: bytes) -> Manifest:
    stated: Any = json.loads(content)
    if isinstance(stated, dict) and isinstance(stated.get("format"), int) and stated["format"] > FORMAT:
        raise InputError(
            f"This file has format {stated['format']}, from a newer sexdyn; this one reads up to format {FORMAT}. "
            "Nothing was imported. Upgrade sexdyn to open it."
        )
    try:
        manifest = Manifest.model_validate(stated)
    except ValidationError:
        raise InputError(DAMAGED) from None
    if manifest.format > 1 and manifest.seal != _seal(stated):
        raise _damaged(
            "its list of contents and settings, manifest.json,", "has changed since it was exported"
        )
    return manifest


def _unpacked(archive: zipfile.ZipFile, step: Step) -> tuple[Step, Result, dict[str, bytes]]:
    analysis = analysis_named(step.analysis)
    part = f"the result of “{analysis.title}”"
    result = results.from_json(_member(archive, step.result, part, MOST_RESULT_BYTES))
    if (
        result.analysis != analysis.name
        or set(stock.own(dict.fromkeys(step.uploads, ""))) - set(analysis.files)
        or analysis.inputs_in(step.query)
    ):
        raise InputError(DAMAGED)
    analysis.settings_in(step.query, stored=True)
    try:
        figures.of(result)
        tables.data_summary(result)
    except Exception:
        # Whatever is wrong with its tables, a result that cannot be drawn must not enter the library.
        raise InputError(DAMAGED) from None
    contents = {
        slot: _member(archive, upload.member, f"the data file “{upload.name[:150]}”", MAX_BYTES)
        for slot, upload in step.uploads.items()
    }
    return step, result, contents
