"""Timing and reporting that every benchmark shares."""

import math
import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path


def public_data() -> Path:
    return Path(
        os.environ.get("SEXDYN_TEST_DATA") or exit("Set SEXDYN_TEST_DATA to the folder of public test data.")
    )


def best_time(work: Callable[[], object], repeats: int = 5, calls: int = 1) -> float:
    """Seconds a call, in the quickest of several tries: noise only ever adds time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        for _ in range(calls):
            work()
        times.append((time.perf_counter() - start) / calls)
    return min(times)


def report(
    what: str, value: float, least: float = -math.inf, most: float = math.inf, detail: str = ""
) -> None:
    limits = [
        f"{word} {limit:g}"
        for word, limit in (("at least", least), ("at most", most))
        if math.isfinite(limit)
    ]
    verdict = f"  [{', '.join(limits)}: {'met' if least <= value <= most else 'NOT MET'}]" if limits else ""
    print(f"{what}: {value:,.4g}{verdict}  {detail}".rstrip(), flush=True)


def in_parallel(work: Callable[[int], object], seeds: range) -> list:
    """On every core, in processes that are started once."""
    return list(_pool().map(work, seeds, chunksize=5))


@cache
def _pool() -> ProcessPoolExecutor:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    return ProcessPoolExecutor(mp_context=get_context("spawn"))
