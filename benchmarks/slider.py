"""Slider to redraw in Chromium: against a ready-made figure, in a drag, and while a fit runs."""

import statistics
import sys
import tempfile
from pathlib import Path

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import report
from tests.get_chromium import chromium
from tests.support import BIN, drag, serving, settle, traces, until

PLOT = "#figure-ratio.js-plotly-plot, #figure-ratio .js-plotly-plot"
OTHERS = (
    ("status", "", "Length that old fish reach, L∞"),
    ("recovery", "proposed.f=0.1", "Proposed F"),
    ("recovery", "data={}&m=0.2&size_limit=40&proposed.reserve=0.2", "Reserve"),
    ("mortality", "data={}&m=0.2&size_limit=40", "Natural mortality M"),
    ("per-recruit", "current_f=0.2", "Size limit"),
    ("per-recruit", "data={}&m=0.2&size_limit=40&current_f=0.3", "Present F"),
    ("per-recruit", "data={}&m=0.2&size_limit=40&f_from_ages=true", "Natural mortality M"),
)
WATCH = """selector => {
    window.redraws = [];
    document.addEventListener("keydown", () => (window.pressed = performance.now()), true);
    const plot = document.querySelector(selector);
    const note = () => redraws.push(performance.now() - window.pressed);
    plot.on("plotly_afterplot", note);
    plot.addEventListener("sexdyn:sketched", note);
}"""


def latency(page: Page, presses: int = 25, slider: str = "Male L∞") -> float:
    """The median of the milliseconds from an arrow key, on a page at rest, to the plot's redraw."""
    page.get_by_role("slider", name=slider, exact=True).focus()
    times = []
    for _ in range(presses):
        page.evaluate("redraws = []")
        page.keyboard.press("ArrowRight")
        page.wait_for_timeout(400)
        times.append(page.evaluate("redraws[0]"))
        page.wait_for_selector('#analysis:not([data-state="idle"])', state="detached")
        page.wait_for_timeout(300)
    return statistics.median(times)


def opened(page: Page, url: str, plot: str = PLOT) -> None:
    page.goto(url)
    page.wait_for_selector(plot)
    page.wait_for_timeout(2000)
    page.evaluate(WATCH, plot)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium()).new_page(
            viewport={"width": 1366, "height": 768}
        )
        with serving(Path(folder), [sys.executable, "-m", "benchmarks.ready_made"]) as server:
            opened(page, server.url)
            baseline = latency(page)
        with serving(Path(folder), [BIN / "sexdyn", "serve"]) as server:
            opened(page, f"{server.url}/at-length")
            idle = latency(page)
            report(
                "Redraw over a ready-made figure's",
                idle / baseline,
                most=1.5,
                detail=f"{idle:.0f} ms, {baseline:.0f} ms",
            )

            page.evaluate("redraws = []")
            drag(page, "Male L∞", 0.1, 0.95, 60, pause=1 / 60)
            report("Redraws in a 60-step drag", page.evaluate("redraws.length"), least=30)
            settle(page)
            last = page.input_value('input[name="male.linf"]')
            exact = page.request.post(
                f"{server.url}/_answer/at-length", data={"query": {"male.linf": last}}
            ).json()
            assert traces(page, "ratio")[0]["y"] == exact["figures"][0]["data"][0]["y"], (
                "the drag ended on an old value"
            )

            stock = page.request.post(f"{server.url}/_example_stock").json()["id"]
            for name, query, slider in OTHERS:
                opened(
                    page,
                    f"{server.url}/{name}?{query.format(stock)}",
                    "#figures figure:first-child .js-plotly-plot",
                )
                settle(page)
                found = latency(page, 15, slider)
                report(
                    f"The same on {name}?{query.format('…')}",
                    found / baseline,
                    most=1.5,
                    detail=f"{found:.0f} ms",
                )

            def growth(action: str | None, query: dict[str, str]) -> dict:
                return page.request.post(
                    f"{server.url}/_answer/growth", data={"query": query, "action": action}
                ).json()

            run = {"run": growth("start", {"method": "bayes", "draws": "20000"})["query"]["run"]}
            until(lambda: "Sampling" in str(growth(None, run)["props"]))
            opened(page, f"{server.url}/at-length")
            busy = latency(page, 15)
            assert "poll" in growth(None, run), "the fit ended too soon"
            growth("cancel", run)
            report("Redraw during a fit over idle", busy / idle, most=2, detail=f"{busy:.0f} ms")

            for name in ("at-length-fit", "change-in-ratio", "per-recruit", "single-sex"):
                page.goto(f"{server.url}/{name}")
                settle(page)
            report(
                "Server memory after these pages, MB",
                psutil.Process(server.pid).memory_info().rss / 1e6,
                most=300,
            )
