"""An analysis with its data as one file: a zip of `manifest.json`, the result and the original uploads."""

import hashlib
import io
import json
import zipfile
import zlib
from typing import Any

from pydantic import BaseModel, ValidationError

from sexdyn_app import tables
from sexdyn_app.analyses import analysis_named
from sexdyn_app.job import Job
from sexdyn_app.store import database, datasets, library, results, runs
from sexdyn_core import InputError, Result, __version__
from sexdyn_core.data import MAX_BYTES, Reading

FORMAT = 1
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
    # The growth fit that the analysis started from.
    fit: Step | None


def export(job: Job, result: Result, title: str | None, note: str | None) -> bytes:
    members: dict[str, bytes] = {}

    def member(content: bytes) -> str:
        members[name := hashlib.sha256(content).hexdigest()] = content
        return name

    def step(job: Job, result: Result) -> Step:
        uploads = {
            slot: Upload(name=upload.name, reading=upload.reading, member=member(upload.content()))
            for slot, upload in job.uploads().items()
        }
        query = {name: value for name, value in job.query.items() if name not in (*uploads, "fit")}
        return Step(
            analysis=job.analysis.name, query=query, result=member(results.to_json(result)), uploads=uploads
        )

    fit = job.fit()
    manifest = Manifest(
        format=FORMAT,
        version=__version__,
        title=title or job.analysis.title,
        note=note or "",
        analysis=step(job, result),
        fit=step(Job.of(fit.analysis, fit.query), fit.result()) if fit else None,
    )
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
            manifest = _manifest(_member(archive, "manifest.json", MOST_MANIFEST_BYTES))
            title, note = library.checked(manifest.title, manifest.note)
            steps = [_unpacked(archive, step) for step in (manifest.fit, manifest.analysis) if step]
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, RuntimeError, OSError):
        raise InputError(DAMAGED) from None

    earlier: dict[str, str] = {}
    for step, result, files in steps:
        ids = {
            slot: datasets.add(files[slot], upload.name, upload.reading).id
            for slot, upload in step.uploads.items()
        }
        job = Job.of(step.analysis, step.query | ids | earlier)
        if step is manifest.fit:
            with database.connect(write=True) as db:
                earlier = {
                    "fit": runs.insert(
                        db, step.analysis, job.query, database.put_file(db, results.to_json(result))
                    )
                }
    return library.save(job, result, title, note)


def _member(archive: zipfile.ZipFile, name: str, most: int) -> bytes:
    # Other methods of compression can expand without limit in one step.
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(DAMAGED)
    with archive.open(name) as file:
        content = file.read(most + 1)
    if len(content) > most:
        raise InputError(
            f"A part of this file unpacks to over {most / 1e6:g} MB, which no export from sexdyn does."
        )
    return content


def _manifest(content: bytes) -> Manifest:
    stated: Any = json.loads(content)
    if isinstance(stated, dict) and isinstance(stated.get("format"), int) and stated["format"] > FORMAT:
        raise InputError(
            f"This file has format {stated['format']}, from a newer sexdyn; this one reads up to format "
            f"{FORMAT}. "
            "Nothing was imported. Upgrade sexdyn to open it."
        )
    try:
        return Manifest.model_validate(stated)
    except ValidationError:
        raise InputError(DAMAGED) from None


def _unpacked(archive: zipfile.ZipFile, step: Step) -> tuple[Step, Result, dict[str, bytes]]:
    analysis = analysis_named(step.analysis)
    result = results.from_json(_member(archive, step.result, MOST_RESULT_BYTES))
    if (
        result.analysis != analysis.name
        or set(step.uploads) - set(analysis.files)
        or {"fit", *analysis.files} & set(step.query)
    ):
        raise InputError(DAMAGED)
    Job.of(step.analysis, step.query).settings()
    try:
        analysis.figures(result)
        tables.data_summary(result)
    except Exception:
        # Whatever is wrong with its tables, a result that cannot be drawn must not enter the library.
        raise InputError(DAMAGED) from None
    return (
        step,
        result,
        {slot: _member(archive, upload.member, MAX_BYTES) for slot, upload in step.uploads.items()},
    )
