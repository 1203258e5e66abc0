"""Runs replicates on Dask: on this machine's cores, or on a cluster."""

import contextlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice
from typing import Any

import dask.config
import dask.system
import dask.threaded
import numpy as np

from sexdyn_core.errors import InputError
from sexdyn_core.evolution.replicate import Replicate, code, simulate

Finished = Callable[[Replicate, np.ndarray], None]
CONNECT_SECONDS = 4
# Dask holds every result of a graph until the graph ends, so graphs are kept this short for each thread.
BATCH = 50
_KEPT = "Finished replicates are reused when you run it again."


def on_this_machine(replicates: Sequence[Replicate], finished: Finished) -> None:
    """On threads, which open no port, need no main guard and die with their process."""
    threads = int(dask.config.get("num_workers", None) or dask.system.CPU_COUNT)

    def after(key: str, outcome: tuple[Replicate, np.ndarray], *scheduler_state: Any) -> None:
        finished(*outcome)

    with ThreadPoolExecutor(threads) as pool:
        for start in range(0, len(replicates), BATCH * threads):
            batch = replicates[start : start + BATCH * threads]
            # Dask starts independent tasks from the last key down.
            graph = {f"{len(batch) - at:06}": (partial(_labelled, one),) for at, one in enumerate(batch)}
            dask.threaded.get(graph, list(graph), pool=pool, callbacks=[(None, None, None, after, None)])


def _labelled(replicate: Replicate) -> tuple[Replicate, np.ndarray]:
    return replicate, simulate(replicate)


def on_cluster(
    address: str, replicates: Sequence[Replicate], finished: Finished, no_workers: Callable[[], None]
) -> None:
    """The scheduler repeats the tasks of a worker that dies, and drops those of a client that does."""
    from distributed import Client
    from distributed.comm import get_address_host_port

    try:
        # Checked first: a client that fails on a malformed address hangs when Python exits.
        get_address_host_port(address)
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"The Dask scheduler at {address} cannot be reached. Check that it is running and that the "
            "address is like tcp://host:8786, or unset SEXDYN_SCHEDULER to use this machine's cores. "
            f"{_KEPT}"
        ) from error
    try:
        _feed(client, address, replicates, finished, no_workers)
    finally:
        with contextlib.suppress(OSError):
            client.close()


def _feed(
    client: Any, address: str, replicates: Sequence[Replicate], finished: Finished, idle: Callable[[], None]
) -> None:
    from distributed import wait

    queue, left = iter(replicates), len(replicates)
    running: dict[Any, Replicate] = {}
    while left:
        try:
            threads = sum(client.nthreads().values())
            # Few at a time, so that all combinations advance together and results do not pile up.
            for one in islice(queue, max(2 * threads + 2 - len(running), 0)):
                running[client.submit(partial(simulate, one, code()), pure=False)] = one
            with client.as_current(), contextlib.suppress(TimeoutError):
                wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
            ready = [future for future in running if future.status == "finished"]
            records = client.gather(ready)
        except Exception as error:
            raise _stopped(client, address, error) from error
        for future, record in zip(ready, records, strict=True):
            finished(running.pop(future), record)
            future.release()
            left -= 1
        for future in running:
            if future.status in ("error", "cancelled"):
                raise _stopped(client, address, future.exception() if future.status == "error" else None)
        if not threads:
            idle()


def _stopped(client: Any, address: str, error: BaseException | None) -> InputError:
    if error is None or isinstance(error, OSError) or client.status != "running":
        return InputError(
            f"The connection to the Dask scheduler at {address} was lost. Check that it is running. {_KEPT}"
        )
    return InputError(
        f"The cluster at {address} could not run a replicate: {str(error)[:200].rstrip('.')}. Install the "
        f"same versions of sexdyn, Numba and Dask on the scheduler and on every worker. {_KEPT}"
    )
