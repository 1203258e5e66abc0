"""Twenty users dragging and uploading at once on loopback, with a fit running, beside one user."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import requests

from benchmarks.measure import report
from sexdyn_core import at_length
from tests.support import serving, until

USERS, ROUNDS, STEPS = 20, 3, 20


def user(url: str, number: int) -> tuple[list[float], list[float]]:
    """Seconds for each step of a drag and for each upload with its answer. Any foreign answer is an error."""
    session, steps, uploads, linf = requests.Session(), [], [], 50 + 3 * number

    def ask(page: str, query: dict[str, str], quick: bool = False) -> dict:
        response = session.post(f"{url}/_answer/{page}", json={"query": query, "quick": quick})
        response.raise_for_status()
        return response.json()

    own = at_length.run(at_length.Settings(male={"linf": linf})).tables["at_length"]["proportion_female"][59]
    for round in range(ROUNDS):
        for _ in range(STEPS):
            began = time.perf_counter()
            reply = ask("at-length", {"male.linf": str(linf)}, quick=True)
            steps.append(time.perf_counter() - began)
            assert reply["figures"][0]["data"][0]["y"][59] == own
        last, name = 1950 + 3 * number + round, f"user-{number}-.csv"
        counts = "year,males,females\n" + "".join(
            f"{year},{100 + year % 7},200\n" for year in range(last - 9, last + 1)
        )
        began = time.perf_counter()
        reply = ask(
            "change-in-ratio",
            {"data": session.post(f"{url}/_upload", files={"files": (name, counts)}).json()["id"]},
        )
        uploads.append(time.perf_counter() - began)
        assert f"in {last} was" in reply["finding"]
        assert str(reply).count("user-") == str(reply).count(name) > 0
    return steps, uploads


def crowd(url: str, users: int) -> list[np.ndarray]:
    with ThreadPoolExecutor(users) as pool:
        times = list(pool.map(lambda number: user(url, number), range(users)))
    return [1000 * np.quantile(np.concatenate(kind), [0.5, 0.95]) for kind in zip(*times, strict=True)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as server:
        browser = requests.Session()

        def growth(action: str | None, query: dict[str, str]) -> dict:
            return browser.post(
                f"{server.url}/_answer/growth", json={"query": query, "action": action}
            ).json()

        crowd(server.url, 4)
        run = {"run": growth("start", {"method": "bayes", "draws": "20000"})["query"]["run"]}
        try:
            until(lambda: "Sampling" in str(growth(None, run)["props"]))
            alone, together = crowd(server.url, 1), crowd(server.url, USERS)
            assert "poll" in growth(None, run), "the fit ended too soon"
        finally:
            growth("cancel", run)
    print("No errors, and no user got another's result.")
    for kind, one, many in zip(("Slider step", "Upload and answer"), alone, together, strict=True):
        for label, a, b in zip(("median", "95th percentile"), one, many, strict=True):
            report(f"{kind}, {label}, twenty users over one", b / a, detail=f"{b:.0f} ms, {a:.0f} ms")
