"""What spares people a wait: lazy imports, shipped examples, the cache of compiled code and the waiting process."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import psutil
import pytest
from pytest import approx

from sexdyn_app.running.job import Job
from sexdyn_app.store import catalogue, processes, results, runs, shipped
from sexdyn_app.web.page import PAGES
from sexdyn_core import InputError
from sexdyn_core.fitting import cache, compiling
from tests.app.storing import SLOW, process_of
from tests.support import BIN, ROOT, until
from tools import examples


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], "numpy|pandas|pydantic|rich"),
        (
            ["change-in-ratio"],
            r"scipy\.(stats|optimize|sparse)|sexdyn_core\.(growth|assessment)|dash|jax|sqlite3",
        ),
        (["growth", examples.SURVEY], r"scipy\.stats|sexdyn_core\.assessment|dash|jax|matplotlib"),
        (["growth", "--help"], r"scipy\.(optimize|sparse)"),
    ],
)
def test_a_command_imports_only_what_it_needs(words, unwanted):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", BIN / "sexdyn", *words], capture_output=True, text=True
    )
    imported = [line.rpartition("|")[2].strip() for line in done.stderr.splitlines()]
    assert (done.returncode, "typer" in imported) == (0, True)
    assert [name for name in imported if re.match(rf"({unwanted})\b", name)] == []


def test_the_server_starts_without_the_heavy_libraries():
    heavy = {"jax", "numba", "dask", "matplotlib", "scipy.stats"}
    code = f"import sys, app; print({heavy} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).splitlines()[-1] == "set()"
    )


def without_numbers(words):
    return re.sub(r"[−+]?\d[\d.,]*", "#", words)


@pytest.mark.parametrize("name", shipped.EXAMPLES)
def test_a_shipped_example_is_what_the_code_gives(name):
    kept, now = (
        results.from_json(content)
        for content in (
            shipped.content(*shipped.EXAMPLES[name]),
            results.to_json(Job.of(*shipped.EXAMPLES[name]).run()),
        )
    )
    # Random draws take another path on a processor that rounds differently.
    is_random = name in ("cohort-growth", "evolve")

    def outline(result):
        said = [
            without_numbers(words) if is_random else words for words in (result.finding, *result.warnings)
        ]
        columns = {table: list(rows) for table, rows in result.tables.items()}
        labels = {key: (estimate.label, estimate.unit) for key, estimate in result.estimates.items()}
        return (
            result.version,
            result.settings.flat(),
            result.verdict,
            said,
            columns,
            labels,
            [c.key for c in result.checks],
        )

    assert outline(kept) == outline(now), "run `make examples`"
    for key, estimate in now.estimates.items():
        reach = (
            0.1 * (estimate.upper - estimate.lower)
            if is_random and None not in (estimate.lower, estimate.upper)
            else 0
        )
        own, fresh = (
            np.array([e.value, e.lower, e.upper], dtype=float) for e in (kept.estimates[key], estimate)
        )
        if reach or not is_random:
            assert own == approx(fresh, rel=2e-3, abs=reach, nan_ok=True), "run `make examples`"
    for table, rows in now.tables.items() if not is_random else ():
        ours, theirs = (
            own.select_dtypes("number").to_numpy(dtype=float) for own in (rows, kept.tables[table])
        )
        assert table == "draws" or np.allclose(ours, theirs, rtol=5e-3, atol=5e-3, equal_nan=True), table


def test_opening_an_example_adds_nothing_to_the_library():
    assert runs.of_example("growth", {})
    assert catalogue.of("someone").recent == []


def test_an_example_page_is_drawn_though_its_result_cannot_be_stored(client, monkeypatch):
    def full(analysis, question):
        raise InputError("The disk is full.")

    monkeypatch.setattr(runs, "of_example", full)
    assert client.post("/_answer/growth", json={"query": {}, "showing": False}).json["figures"]


def test_the_tutorials_file_is_the_example_stock():
    assert examples.SURVEY.read_bytes() == examples.survey(), "run `make examples`"


def test_every_page_opens_drawn_without_starting_a_process(client):
    for name in PAGES:
        reply = client.post(f"/_answer/{name}", json={"query": {}, "showing": False}).json
        assert (bool(reply["figures"]), "poll" in reply) == (True, False), name


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "sexdyn/compiled"


def test_compiled_code_is_kept_and_a_damaged_copy_costs_only_time(own_cache):
    import jax

    lowered = []

    def doubled():
        lower = lambda: lowered.append(1) or jax.jit(lambda x: 2 * x).lower(np.ones(2))  # noqa: E731
        return list(compiling.kept("twice", lower)(np.array([1.0, 2.0])))

    assert (doubled(), doubled(), len(lowered)) == ([2, 4], [2, 4], 1)
    (file,) = own_cache.iterdir()
    for damaged in (b"", file.read_bytes()[:-9], file.read_bytes()[:40] + bytes(900)):
        file.write_bytes(damaged)
        assert doubled() == [2, 4]
    assert (doubled(), len(lowered)) == ([2, 4], 4)


def test_a_changed_formula_cannot_meet_stale_code(tmp_path):
    """In a copy of the package, each file whose functions the assessment compiles is changed in turn."""
    shutil.copytree(
        ROOT / "sexdyn_core", tmp_path / "sexdyn_core", ignore=shutil.ignore_patterns("__pycache__")
    )
    code = """
import sys
from pathlib import Path
from sexdyn_core import assessment
from sexdyn_core.assessment import compiled

def keys_around_each_change(identity, lower):
    called = set()
    sys.settrace(lambda frame, event, _: called.add(frame.f_code.co_filename))
    lower()
    sys.settrace(None)
    for file in sorted(Path(name) for name in called if name.startswith(str(Path.cwd()))):
        before = compiled._source.__wrapped__()
        file.write_text(file.read_text() + "# changed")
        is_in_key, has_moved = compiled._source() in identity, before != compiled._source.__wrapped__()
        print(f"{file.parent.name}/{file.name}", is_in_key, has_moved)
    sys.exit()

compiled.compiling.kept = keys_around_each_change
assessment.run()
"""
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).splitlines()
    assert "population/curves.py True True" in printed
    assert [line for line in printed if not line.endswith("True True")] == []


def test_a_function_of_other_data_shares_its_code(own_cache):
    for data in (np.arange(3.0), np.ones(3)):
        assert compiling.like_jit(lambda x, data=data: {"sum": x @ data}, np.zeros(3))(np.ones(3)) == {
            "sum": 3
        }
    assert len(list(own_cache.iterdir())) == 1


def test_a_cache_that_cannot_be_written_costs_only_time(own_cache):
    own_cache.parent.write_text("A file is in the way.")
    assert compiling.like_jit(lambda x: x + 1, 1.0)(1.0) == 2


def test_the_cache_lets_go_of_what_was_used_longest_ago(own_cache, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 2500)
    for age, key in enumerate("ab"):
        cache.put(key, bytes(1000))
        os.utime(own_cache / key, (age, age))
    cache.get("a")
    cache.put("c", bytes(1000))
    assert [cache.get(key) is not None for key in "abc"] == [True, False, True]


def test_a_servers_next_run_takes_the_waiting_process_which_can_be_cancelled_or_be_dead(monkeypatch):
    monkeypatch.setattr(processes, "_is_serving", True)
    monkeypatch.setattr(processes, "_waiting", None)
    runs.cancel(runs.start("growth", SLOW))
    waiting = psutil.Process(processes._waiting.pid)
    second = runs.start("growth", SLOW | {"seed": "2"})
    until(lambda: runs.get(second).share > 0)
    assert process_of(second) == waiting
    runs.cancel(second)
    until(lambda: not waiting.is_running())

    processes._waiting.kill()
    processes._waiting.wait()
    third = runs.start("growth", {"seed": "3"})
    until(lambda: runs.get(third).state == "done")
    # As when the server stops.
    processes._waiting.stdin.close()
    assert processes._waiting.wait(60) == 0
