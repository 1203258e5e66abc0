"""Reference points for 10,500 draws at once, against a plain NumPy and SciPy loop over the draws."""

import time

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from benchmarks.measure import best_time, report
from sexdyn_core import species
from sexdyn_core.growth.naming import GAG
from sexdyn_core.population import reference_points
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.species import records
from sexdyn_core.species.settings import Settings

DRAWS = 10_500


def one_draw(stock: Schedules, draw: int) -> list[float]:
    m, v, weight = stock.m[draw, 0], stock.landed[draw, 0], stock.catch_weight[draw, 0]

    def alive(f: float) -> np.ndarray:
        z = m + f * v
        return np.exp(z - z.cumsum())

    def catch(f: float) -> float:
        z = m + f * v
        return alive(f) @ (weight * f * v / z * (1 - np.exp(-z)))

    def slope(f: float) -> float:
        return (catch(f + 1e-6) - catch(f - 1e-6)) / 2e-6

    def at_target(output: np.ndarray) -> float:
        wanted = 0.35 * alive(0) @ output
        return brentq(lambda f: alive(f) @ output - wanted, 0, 10, xtol=1e-8)

    fmax, tenth = (
        minimize_scalar(lambda f: -catch(f), bounds=(0, 3), options={"xatol": 1e-7}).x,
        slope(0) / 10,
    )
    female, male = stock.female_output[draw, 0], stock.male_output[draw, 0]
    return [
        fmax,
        brentq(lambda f: slope(f) - tenth, 0, fmax, xtol=1e-8),
        *map(at_target, (female + male, female, male)),
    ]


def main() -> None:
    gag, rng = species.of(Settings(), None), np.random.default_rng(0)
    draws = {name: value * rng.normal(1, 0.02, DRAWS) for name, value in GAG["triphasic"].items()}
    stock = Schedules.of(records.life_history(gag.settings, draws, is_gag=True), gag.rule)

    def together() -> list[np.ndarray]:
        return [*reference_points.fmax_and_f01(stock), *reference_points.f_at_spr(stock, 0.35)]

    began = time.perf_counter()
    looped = [one_draw(stock, index) for index in range(DRAWS)]
    seconds, ours = time.perf_counter() - began, best_time(together)
    assert np.allclose(np.transpose(together()), looped, rtol=1e-5)
    report(
        "A loop over draws, over all at once",
        seconds / ours,
        least=30,
        detail=f"{seconds:.1f} s, {ours:.2f} s",
    )
