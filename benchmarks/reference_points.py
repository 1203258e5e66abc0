"""Reference points for 10,500 draws at once, against a plain NumPy and SciPy loop over the draws."""

import time

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from benchmarks.measure import best_time, report
from sexdyn_core import per_recruit
from sexdyn_core.growth.curves import GAG
from sexdyn_core.per_recruit import model, schedules, sources
from sexdyn_core.per_recruit.inputs import Inputs, Rules

DRAWS = 10_500


def one_draw(schedule: model.Schedule) -> list[float]:
    m, v, weight = schedule.m.ravel(), schedule.landed.ravel(), schedule.catch_weight.ravel()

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
    female, male = schedule.female_output.ravel(), schedule.male_output.ravel()
    return [
        fmax,
        brentq(lambda f: slope(f) - tenth, 0, fmax, xtol=1e-8),
        *map(at_target, (female + male, female, male)),
    ]


def main() -> None:
    source, rng = sources.gag(per_recruit.Settings()), np.random.default_rng(0)
    draws = {name: value * rng.normal(1, 0.02, DRAWS) for name, value in GAG["triphasic"].items()}
    schedule = schedules.from_growth(Inputs.of(source.settings, draws))

    def together() -> dict[str, np.ndarray]:
        return model.reference_points(schedule, Rules(), 0.35)

    began = time.perf_counter()
    looped = [one_draw(schedule[index : index + 1]) for index in range(DRAWS)]
    seconds, ours = time.perf_counter() - began, best_time(together)
    assert np.allclose(np.transpose(list(together().values())), looped, rtol=1e-5)
    report(
        "A loop over draws, over all at once",
        seconds / ours,
        least=30,
        detail=f"{seconds:.1f} s, {ours:.2f} s",
    )
