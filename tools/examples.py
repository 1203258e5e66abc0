"""`make examples` writes the results that the slow pages open with, and the tutorials' files."""

import gzip
import os
import tempfile
from pathlib import Path

from sexdyn_app.running.job import Job
from sexdyn_app.store import results, shipped
from sexdyn_core.overview import examples
from sexdyn_core.status import examples as of_status

SURVEY = Path(__file__).parent.parent / "docs/examples/survey.csv"
LANDINGS = SURVEY.with_name("landings.csv")


def survey() -> bytes:
    return examples.simulate().to_csv(index=False, lineterminator="\n").encode()


if __name__ == "__main__":
    SURVEY.write_bytes(survey())
    of_status.simulate().to_csv(LANDINGS, index=False, lineterminator="\n")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SEXDYN_DATA_DIR"] = folder
        for name, question in shipped.EXAMPLES.items():
            shipped.path(name).write_bytes(gzip.compress(results.to_json(Job.of(*question).run()), mtime=0))
