"""Designs: their limits, and how replicates are spread, kept and reported."""

import os
import subprocess
import sys

import dask
import numpy as np
import pytest

from sexdyn_app.store import results
from sexdyn_core import InputError, evolution
from sexdyn_core.evolution import analysis, design, keeping, report, spreading, tally
from sexdyn_core.evolution.replicate import Replicate, simulate
from tests.support import assert_presentable, command_json

QUICK = {"years": 80, "last_unfished": 60, "r_max": 300, "replicates": 3}
SMALL = evolution.Settings(**QUICK)


@pytest.fixture
def computed(monkeypatch):
    """The replicates that are really simulated."""
    found = []
    monkeypatch.setattr(spreading, "simulate", lambda one: found.append(one) or simulate(one))
    return found


def test_one_seed_gives_one_result_on_any_number_of_threads():
    found = []
    for threads in (1, 2, 5):
        with dask.config.set(num_workers=threads):
            found.append(evolution.run(SMALL).to_dict())
    assert found[0] == found[1] == found[2]
    assert evolution.run(SMALL.changed({"seed": 2})).to_dict()["tables"] != found[0]["tables"]
    assert found[0]["finding"].endswith("So few replicates give only a rough picture.")


def test_means_ranges_and_spr_are_those_of_the_replicates():
    s = SMALL.changed({"rule": "social-lag", "f": 0.2})
    records = [simulate(Replicate(design.model(s, design.cells(s)[0]), 1, number)) for number in range(3)]
    spr = [record["fertilised_eggs"][74] / record["fertilised_eggs"][58] for record in records]
    row = evolution.run(s).tables["by_year"].set_index("year").loc[75]
    assert list(row[["spr", "spr_min", "spr_max"]]) == pytest.approx([np.mean(spr), min(spr), max(spr)], 1e-4)


def test_partial_results_fill_all_combinations_together(monkeypatch):
    monkeypatch.setattr(analysis, "LEAST_PAUSE", 0)
    monkeypatch.setattr(analysis, "ROWS_A_SECOND", np.inf)
    seen = []
    with dask.config.set(num_workers=1):
        final = evolution.run(SMALL, partial=seen.append)
    assert [result.tables["outcomes"]["replicates"].sum() for result in seen] == list(range(1, 18))
    assert list(seen[5].tables["outcomes"]["replicates"]) == [1] * 6
    assert all("partial" in result.finding for result in seen)
    assert "partial" not in final.finding
    assert_presentable(seen[0])


def test_an_interrupted_design_resumes(tmp_path, computed):
    def interrupt(share, doing):
        if share >= 0.5:
            raise KeyboardInterrupt

    whole = evolution.run(SMALL).to_dict()
    with pytest.raises(KeyboardInterrupt):
        evolution.run(SMALL, None, interrupt, keep=tmp_path / "kept")
    computed.clear()
    assert evolution.run(SMALL, keep=tmp_path / "kept").to_dict() == whole
    assert len(computed) == 9


def test_what_is_reused_and_what_is_not(tmp_path, computed, monkeypatch):
    def new_runs(**changes):
        computed.clear()
        evolution.run(SMALL.changed(changes), keep=tmp_path)
        return len(computed)

    assert new_runs() == 18
    files = sorted(tmp_path.iterdir())
    for file in files:
        os.utime(file, (0, 0))
    assert new_runs(f="0.4,0.1,0.2,0", replicates=4) == 32 - 18
    assert all(file.stat().st_mtime > 0 for file in files)
    files[0].write_bytes(b"")
    files[1].write_bytes(files[1].read_bytes()[:-4] + b"oops")
    files[2].write_bytes(files[3].read_bytes())
    assert [new_runs(), new_runs(), new_runs(seed=2), new_runs(h2=0.3)] == [3, 0, 18, 18]
    monkeypatch.setattr(keeping, "code", lambda: "a corrected model")
    assert new_runs() == 18


def test_a_folder_that_cannot_be_written_does_not_lose_the_run(tmp_path):
    (tmp_path / "file").touch()
    result = evolution.run(SMALL, keep=tmp_path / "file" / "kept")
    assert "could not be kept" in result.warnings[-1]
    assert result.to_dict()["tables"] == evolution.run(SMALL).to_dict()["tables"]


@pytest.mark.parametrize(
    ("changes", "setting", "words"),
    [
        ({"rule": ""}, "rule", "Choose at least one"),
        ({"rule": "harem"}, "rule", "must be one of static, genetic"),
        ({"f": "0.1,lots"}, "f", "a number from 0 to 5, or several with commas between"),
        ({"f": [0.1, -1]}, "f", "from 0 to 5"),
        ({"delta": "nan"}, "delta", "from 0 to 20"),
        ({"delta": "1,2,3,4,5,6"}, "delta", "at most 5"),
        ({"fishing_stops": 100}, "fishing_stops", "it starts in year 201"),
        ({"replicates": 1000}, "replicates", r"72,000 runs, and the limit is 40,000.* about \d+ hours"),
        ({"r_max": 100_000}, "replicates", r"billion fish-years, and the limit is 400.* about \d+ hours"),
        ({"r_max": 200_000}, "r_max", "fish in one stock"),
        ({"years": 2000}, "years", "rows of yearly results"),
    ],
)
def test_refusals(changes, setting, words):
    for start in (evolution.run, design.forecast):
        with pytest.raises(InputError, match=words) as refusal:
            start(evolution.Settings.build(changes, "published"))
        assert refusal.value.setting == setting


def test_a_file_is_refused():
    with pytest.raises(InputError, match="takes no file"):
        evolution.run(SMALL, "fish.csv")


def test_the_published_design_is_allowed_and_its_result_can_be_stored():
    s = evolution.Settings.build(preset="published")
    assert design.forecast(s).startswith("7,200 runs of 700 years: about")
    # Three real replicates stand in for all, since only the size matters.
    found, model = tally.tallies(s), design.model(s, design.Cell("genetic", 1, 0.2))
    for number in range(3):
        record = simulate(Replicate(model, 1, number))
        for one in found.values():
            one.add(number, record)
    result = report.result(s, found)
    assert len(result.tables["by_year"]) == 72 * 600
    assert len(results.to_json(result)) < 15e6


def test_the_command_and_an_unguarded_script_agree(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\n"
        "import sexdyn_app.figures.evolution\n"
        "from sexdyn_core import evolution\n"
        "assert not {'numba', 'dask'} & set(sys.modules)\n"
        f"print(evolution.run(evolution.Settings(f=[0, 0.3], **{QUICK})).finding)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    flags = [word for name, value in QUICK.items() for word in ("--set", f"{name}={value}")]
    assert (done.stdout, done.stderr) == (
        command_json("evolve", "--set", "f=0,0.3", *flags)["finding"] + "\n",
        "",
    )
