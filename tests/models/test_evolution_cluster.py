"""A real Dask scheduler and workers, on loopback."""

import contextlib
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from sexdyn_core import InputError, evolution
from sexdyn_core.evolution import spreading
from tests.support import BIN, ROOT, command, free_port, until

DESIGN = evolution.Settings(years=120, last_unfished=60, r_max=2000, replicates=5)


@contextlib.contextmanager
def cluster(folder, workers):
    from distributed import Client

    port, started = free_port(), []
    address = f"tcp://127.0.0.1:{port}"

    def start(role, *more):
        """With the manual's own line."""
        line = re.search(f"^dask ({role} .*)", (ROOT / "docs/cluster.md").read_text(), re.M)[1]
        words = re.sub(r"\w+_NODE", "127.0.0.1", line).replace("8786", str(port)).split()
        env = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
        started.append(subprocess.Popen([BIN / "dask", *words, *more], env=env, stderr=subprocess.DEVNULL))
        return started[-1]

    try:
        scheduler = start("scheduler", "--port", str(port))
        team = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(workers)]
        with Client(address, timeout=60, set_as_default=False) as client:
            until(lambda: len(client.nthreads()) == workers)
            yield SimpleNamespace(address=address, scheduler=scheduler, workers=team, client=client)
    finally:
        for process in started:
            process.kill()
            process.wait()


def tasks(running):
    return running.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))


def test_a_run_outlives_a_worker_and_its_work_outlives_the_scheduler(tmp_path, monkeypatch):
    local = evolution.run(DESIGN).to_dict()
    with cluster(tmp_path, workers=2) as running:
        assert evolution.run(DESIGN, scheduler=running.address).to_dict() == local

        with monkeypatch.context() as patch:
            patch.setattr(spreading, "code", lambda: "a newer model")
            with pytest.raises(InputError, match="another version of sexdyn"):
                evolution.run(DESIGN, scheduler=running.address)

        def kill_a_worker(share, doing):
            if share > 0.2:
                running.workers[0].kill()

        assert evolution.run(DESIGN, None, kill_a_worker, scheduler=running.address).to_dict() == local
        assert len(running.client.nthreads()) == 1

        # Cancel, in the dashboard, kills the run's process.
        script = (
            "from sexdyn_core import evolution as e; "
            f"e.run(e.Settings(replicates=500), scheduler={running.address!r})"
        )
        with subprocess.Popen([sys.executable, "-c", script]) as run:
            try:
                until(lambda: tasks(running))
            finally:
                run.kill()
        assert until(lambda: tasks(running) == 0, 20)
        running.client.close()

        def kill_the_scheduler(share, doing):
            if share > 0.2:
                running.scheduler.kill()

        with pytest.raises(InputError, match=r"connection to the Dask scheduler .* was lost"):
            evolution.run(DESIGN, None, kill_the_scheduler, scheduler=running.address, keep=tmp_path / "kept")
    assert len(list((tmp_path / "kept").iterdir())) >= 7
    assert evolution.run(DESIGN, keep=tmp_path / "kept").to_dict() == local


def test_a_scheduler_out_of_reach_costs_no_finished_work(tmp_path):
    one, address = DESIGN.changed({"replicates": 1}), f"tcp://127.0.0.1:{free_port()}"
    first = evolution.run(one, keep=tmp_path)
    with pytest.raises(InputError, match=f"{address} cannot be reached.*SEXDYN_SCHEDULER"):
        evolution.run(DESIGN, scheduler=address, keep=tmp_path)
    with pytest.raises(InputError, match="address is like tcp://host:8786"):
        evolution.run(DESIGN, scheduler="127.0.0.1:port", keep=tmp_path)
    assert evolution.run(one, scheduler=address, keep=tmp_path).to_dict() == first.to_dict()


def test_the_manuals_examples_run_with_a_small_design_on_loopback(tmp_path, monkeypatch):
    """A stand-in takes the place of SLURM, and hands over the same scheduler."""
    monkeypatch.chdir(tmp_path)
    manual = (ROOT / "docs/cluster.md").read_text()
    with cluster(tmp_path, workers=1) as running:
        for process in (running.scheduler, *running.workers):
            ports = [c for c in psutil.Process(process.pid).net_connections() if c.status == "LISTEN"]
            assert {port.laddr.ip for port in ports} == {"127.0.0.1"}
        manual = manual.replace("tcp://HEAD_NODE:8786", running.address)
        jobs = SimpleNamespace(scheduler_address=running.address, scale=lambda jobs: None)
        slurm = SimpleNamespace(SLURMCluster=lambda **options: contextlib.nullcontext(jobs))
        monkeypatch.setitem(sys.modules, "dask_jobqueue", slurm)
        for code in re.findall(r"```python\n(.*?)```", manual, re.S):
            exec(code.replace('preset="published"', '{"years": 30, "last_unfished": 20}'), scope := {})
            assert scope["result"].tables["by_year"]["year"].max() == 30
        address, words = re.search("^SEXDYN_SCHEDULER=(.*) sexdyn (.*)", manual, re.M).groups()
        small = "--set years=30 --set last_unfished=20"
        command(
            *words.replace("--preset published", small).split(),
            env=os.environ | {"SEXDYN_SCHEDULER": address},
        )
    assert (tmp_path / "results/evolve-report.html").exists()
