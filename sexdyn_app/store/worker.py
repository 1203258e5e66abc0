"""The process of one long run: `python -m sexdyn_app.store.worker ID`."""

import logging
import os
import sys
import time

from sexdyn_app.config import config
from sexdyn_app.job import Job
from sexdyn_app.store import clearing, database, runs
from sexdyn_core import InputError, Result

REPORT_EVERY = 0.25


def take_turn(id: str) -> bool:
    """Wait for a free core. False if the run ended meanwhile."""
    while True:
        with database.connect(write=True) as db:
            order = [row["id"] for row in runs.active(db)]
            if id not in order:
                return False
            if id in order[: config().max_runs]:
                db.execute("UPDATE runs SET state = 'running', doing = 'Starting' WHERE id = ?", (id,))
                return True
        time.sleep(0.5)


def work(id: str) -> None:
    last = 0.0

    def progress(share: float, doing: str) -> None:
        nonlocal last
        if time.monotonic() - last > REPORT_EVERY:
            runs.update(id, share=share, doing=doing)
            last = time.monotonic()

    def partial(result: Result) -> None:
        runs.update(id, result)
        clearing.clear()

    run = runs.get(id)
    try:
        result = Job.of(run.analysis, run.query).run(progress, partial)
        runs.update(id, result, state="done", share=1.0, doing="")
    except database.StorageError as error:
        runs.update(id, state="failed", doing=error.message)
    except InputError as error:
        runs.update(id, state="refused", doing=error.message)
    except Exception:
        logging.exception("Run %s failed", id)
        runs.update(
            id,
            state="failed",
            doing="The run failed from a fault in sexdyn. The server's log has the details.",
        )


if __name__ == "__main__":
    if take_turn(sys.argv[1]):
        if hasattr(os, "nice"):
            os.nice(10)
        work(sys.argv[1])
