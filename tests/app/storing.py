"""Small things to store, for the tests of the data folder."""

import io
import json
import zipfile
from pathlib import Path

import psutil

from sexdyn_app.running.job import Job
from sexdyn_app.store import database, datasets

COUNTS = "year,males,females\n2000,10,30\n2001,20,31\n2002,25,28\n2003,33,30\n"
FORMATS = Path(__file__).parent / "formats"
SLOW = {"method": "bayes", "draws": "20000"}


def counts_until(year):
    return f"{COUNTS}{year},30,30\n"


def saved(title="Survey", counts=COUNTS, name="survey.csv"):
    job = Job.of("change-in-ratio", {"data": datasets.add(counts.encode(), name).id})
    return job.save(job.run(), title, title)


def process_of(id):
    with database.connect() as db:
        return psutil.Process(db.execute("SELECT pid FROM runs WHERE id = ?", (id,)).fetchone()[0])


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def repacked(content, change, manifest="manifest.json"):
    """A zip with the members that `change` gives for its manifest; None takes one out."""
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        members = {name: old.read(name) for name in old.namelist()}
    members |= change(json.loads(members[manifest]))
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for name, member in members.items():
            if member is not None:
                new.writestr(name, member)
    return packed.getvalue()
