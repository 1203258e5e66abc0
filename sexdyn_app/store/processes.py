"""Starts the process of a run. Each serves one run only, so it can be killed, or crash, and harm no other."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil

from sexdyn_app.config import config

# A process that waits holds memory, so it is let go after this many seconds.
PATIENCE = 900
_lock = threading.Lock()
_is_serving = False
_waiting: "subprocess.Popen[bytes] | None" = None


def keep_one_ready() -> None:
    """For a server: each run then leaves a process that has done its imports, and waits a while for the next."""
    global _is_serving
    _is_serving = True


def spawn(id: str) -> psutil.Process:
    global _waiting
    with _lock:
        ready, _waiting = _waiting, None
        found = (ready and _handed(ready, id)) or _handed(_started(), id)
        if found is None:
            raise ChildProcessError(0, "its process ended at once")
        with suppress(OSError):
            if _is_serving:
                _waiting = _started("--ahead")
                threading.Thread(target=_let_go, args=[_waiting], daemon=True).start()
    return found


def _let_go(child: "subprocess.Popen[bytes]") -> None:
    global _waiting
    time.sleep(PATIENCE)
    with _lock:
        if _waiting is child:
            _waiting = None
            _handed(child, "")


def _started(*words: str) -> "subprocess.Popen[bytes]":
    # Spawned, never forked: a fork hangs once JAX has run. Its own session lets it outlive the server.
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", "sexdyn_app.worker", *words],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        bufsize=0,
        start_new_session=True,
        env={"OPENBLAS_NUM_THREADS": "1"} | dict(os.environ) | {"SEXDYN_DATA_DIR": str(config().data_dir)},
    )
    threading.Thread(target=child.wait, daemon=True).start()
    return child


def _handed(child: "subprocess.Popen[bytes]", id: str) -> psutil.Process | None:
    """None if the process has gone."""
    assert child.stdin is not None
    with suppress(OSError, psutil.Error), child.stdin:
        found = psutil.Process(child.pid)
        child.stdin.write(f"{id}\n".encode())
        return found
    return None
