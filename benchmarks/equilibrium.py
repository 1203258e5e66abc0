"""The equilibrium solve against stepping quarters, and the whole update that a slider waits for."""

import numpy as np

from benchmarks.measure import best_time, report
from sexdyn_core import at_length
from sexdyn_core.at_length import model
from sexdyn_core.at_length.inputs import Inputs


def main() -> None:
    inputs = Inputs.of(at_length.Settings())
    stock = model.stock(inputs)
    matrix = np.zeros((2, 130, 130))
    for step in range(stock.steps.shape[-1]):
        matrix[:, np.arange(step, 130), np.arange(130 - step)] = stock.steps[:, : 130 - step, step]

    def stepped() -> np.ndarray:
        survival = np.exp(-(0.5 * stock.selectivity + stock.m) / 4)
        alive, total = stock.recruits, np.zeros((2, 130))
        while alive.sum() > 1e-9:
            total += alive
            alive = np.matvec(matrix, survival * alive)
        return total

    assert np.allclose(stepped(), stock.numbers(0.5), atol=1e-9)
    solve = best_time(lambda: stock.numbers(0.5), calls=500)
    report(
        "Stepping quarters over the solve",
        best_time(stepped, calls=20) / solve,
        least=10,
        detail=f"solve {solve * 1e6:.0f} µs",
    )
    for name, work in (
        ("Growth matrix", lambda: model.stock(inputs)),
        ("Fmax", stock.fmax),
        ("Whole update", at_length.run),
    ):
        report(f"{name}, ms", 1000 * best_time(work, calls=50))
