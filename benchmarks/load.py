"""Twenty users dragging and uploading at once on loopback, with a fit running, beside one user; then eight reports."""

import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import requests

from benchmarks.measure import public_data, report
from sexdyn_core import at_length
from tests.support import serving, until

USERS, ROUNDS, STEPS, REPORTS = 20, 3, 20, 8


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


def with_reports(url: str) -> None:
    """Each is another stock's, asked for by a plain link, which waits for its file."""
    with (public_data() / "black-sea-bass/BSB.csv").open("rb") as file:
        data = requests.post(f"{url}/_upload", files={"files": file}).json()["id"]
    session = requests.Session()

    def seconds(ask: Callable[[], requests.Response]) -> float:
        time.sleep(0.05)
        began = time.perf_counter()
        ask().raise_for_status()
        return time.perf_counter() - began

    def probe() -> tuple[float, float]:
        step = {"query": {"male.linf": "60"}, "quick": True}
        return (
            seconds(lambda: session.get(f"{url}/health")),
            seconds(lambda: session.post(f"{url}/_answer/at-length", json=step)),
        )

    usual, busy, began = np.array([probe() for _ in range(60)])[20:], [], time.perf_counter()
    with ThreadPoolExecutor(REPORTS) as pool:
        link = f"{url}/download/overview/stock-report.docx"
        asked = [
            pool.submit(requests.get, link, {"data": data, "stock:m": 0.3 + n / 100}) for n in range(REPORTS)
        ]
        while not all(future.done() for future in asked):
            busy.append(probe())
    assert all(future.result().content.startswith(b"PK") for future in asked)
    health, steps = np.transpose(busy)
    print(f"{REPORTS} reports took {time.perf_counter() - began:.0f} s.")
    report("The slowest health check meanwhile, s", health.max(), most=1)
    for label, share in (("median", 0.5), ("95th percentile", 0.95)):
        a, b = (1000 * np.quantile(own, share) for own in (usual[:, 1], steps))
        report(f"Slider step, {label}, over its usual time", b / a, most=3, detail=f"{b:.0f} ms, {a:.0f} ms")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as server:
        with_reports(server.url)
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
