"""The process of one long run. It reads the run's id from its input, and ends if none comes."""

import gc
import os
import sys
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

from sexdyn_app import log
from sexdyn_app.ordering import Order
from sexdyn_app.running.job import Job
from sexdyn_app.store import database, dispatch, runs, sweeping
from sexdyn_core import InputError, Result

REPORT_EVERY = 0.25
NICENESS = 10
# What a process that is started ahead of its run imports while it waits.
SLOW_IMPORTS = (
    "scipy.stats",
    "sexdyn_core.at_length_fit",
    "sexdyn_core.recovery",
    "sexdyn_app.figures.drawing",
    "sexdyn_core.assessment.fitting",
    "sexdyn_core.growth.bayes",
)


def work(id: str) -> None:
    last = 0.0

    def progress(share: float, doing: str) -> None:
        nonlocal last
        if time.monotonic() - last > REPORT_EVERY:
            runs.report(id, share, doing)
            last = time.monotonic()

    def partial(result: Result) -> None:
        runs.keep_result(id, result, is_final=False)
        sweeping.sweep()

    # Taking the lock waits for the transaction that started this process.
    with database.connect(write=True) as db:
        row = db.execute("SELECT * FROM runs WHERE id = ? AND state = 'running'", (id,)).fetchone()
    if row is None:
        return
    run = runs.Run.from_row(row)
    try:
        if run.analysis == dispatch.REPORT:
            runs.keep(id, Order.of_query(run.query).written(progress), is_final=True)
        else:
            runs.keep_result(id, Job.of(run.analysis, run.query).run(progress, partial), is_final=True)
        return
    except InputError as error:
        state, why = "failed" if isinstance(error, database.StorageError) else "refused", error.message
    except Exception as error:
        log.fault(error, run=id)
        state, why = "failed", "The run failed from a fault in sexdyn. The server's log has the details."
    with database.connect(write=True) as db:
        dispatch.end(db, id, state, why)


def _id_when_it_comes(modules: Iterable[str]) -> str:
    """Imports the modules meanwhile, but no more of them once a run is waiting."""
    with ThreadPoolExecutor(1) as reader:
        line = reader.submit(sys.stdin.readline)
        for module in modules:
            if not line.done():
                import_module(module)
        return line.result().strip()


if __name__ == "__main__":
    # Importing and tracing a model make many objects and little garbage, so it is seldom searched for.
    gc.set_threshold(100_000)
    log.start()
    if hasattr(os, "nice"):
        # One run starts the next, which must not end up ever nicer.
        os.nice(max(NICENESS - os.nice(0), 0))
    if id := _id_when_it_comes(SLOW_IMPORTS if "--ahead" in sys.argv else ()):
        try:
            work(id)
        except database.StorageError as error:
            log.fault(error, run=id)
        dispatch.advance()
