"""Speed of the evolution model on one core and on two, and the memory of a cluster's worker."""

import tempfile
from functools import partial

import dask
import psutil

from benchmarks.measure import best_time, report
from sexdyn_core import evolution
from sexdyn_core.evolution import design
from sexdyn_core.evolution.replicate import Replicate, simulate
from sexdyn_core.evolution.settings import RULES
from simulators import evolution_numpy
from tests.models.test_evolution_cluster import cluster


def one_core() -> None:
    s, paces = evolution.Settings(rule=tuple(RULES), delta=4, f=0), {}
    models = {cell.rule: design.model(s, cell) for cell in design.cells(s)}
    for rule, model in models.items():
        work = partial(simulate, Replicate(model, 1, 0))
        paces[rule] = work()["fish"].sum() / best_time(work, 3) / 1e6
        report(f"Million fish-years a second, {rule}", paces[rule])
    report(
        "Million fish-years a second, mean of the rules", sum(paces.values()) / len(paces), detail="aim: 30"
    )
    for rule in ("static", "genetic"):
        work = partial(evolution_numpy.simulate, models[rule], 1)
        pace = work()["fish"].sum() / best_time(work, 2) / 1e6
        report(f"Numba over NumPy, {rule}", paces[rule] / pace, least=3, detail=f"NumPy: {pace:.3g} million")


def two_cores() -> None:
    s, seconds = evolution.Settings(f=0.2, replicates=6), {}
    for threads in (1, 2):
        with dask.config.set(num_workers=threads):
            seconds[threads] = best_time(lambda: evolution.run(s), 2)
    report("Two cores over one", seconds[1] / seconds[2], least=1.7, detail=f"12 runs in {seconds[2]:.2f} s")


def memory() -> None:
    with tempfile.TemporaryDirectory() as folder, cluster(folder, workers=1) as running:
        worker = psutil.Process(running.workers[0].pid)
        for replicates, years in ((2, 700), (200, 60)):
            sizes: list[int] = []
            s = evolution.Settings(rule="social-lag", f=0, replicates=replicates, years=years)
            evolution.run(
                s, None, lambda *_, to=sizes: to.append(worker.memory_info().rss), scheduler=running.address
            )
            report(f"A worker's MB over {replicates} replicates of {years} years", max(sizes) / 1e6, most=500)


def main() -> None:
    one_core()
    two_cores()
    memory()
