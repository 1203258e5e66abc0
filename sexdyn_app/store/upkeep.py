"""What a server does for its data folder: once before it starts, and then for as long as it runs."""

import threading
import time

from sexdyn_app import log
from sexdyn_app.store import clearing, database, dispatch, processes

QUEUE_SECONDS, CLEARING_SECONDS = 3, 3600


def begin() -> None:
    """Raises if the folder is one that the server must not start on."""
    log.start()
    database.check()
    processes.keep_one_ready()
    threading.Thread(target=_loop, daemon=True).start()


def _loop() -> None:
    next_clearing = 0.0
    while True:
        try:
            if time.monotonic() >= next_clearing:
                next_clearing = time.monotonic() + CLEARING_SECONDS
                clearing.clear()
            # A run that ends starts the next itself. This is for one that was killed.
            dispatch.advance()
        except Exception as error:
            log.fault(error)
        time.sleep(QUEUE_SECONDS)
