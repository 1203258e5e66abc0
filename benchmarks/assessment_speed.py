"""The assessment's objective and gradient against the literal form, and the flathead fit from start to end."""

import os
import resource
import time
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import best_time, report
from sexdyn_core import assessment
from sexdyn_core.assessment import examples
from sexdyn_core.assessment.analysis import prepared
from tests.support import ROOT


def timed(objective: Callable[..., Any], settings: assessment.Settings, stock: Any) -> tuple[float, float]:
    import jax

    from sexdyn_core.assessment import fitting

    problem = fitting.Problem(prepared(settings, stock)[0])
    p, compiled = (
        jax.device_put(problem.named(fitting.first_guess(problem))),
        jax.jit(jax.value_and_grad(objective)),
    )
    value = float(compiled(p, problem.data)[0])
    return best_time(lambda: jax.block_until_ready(compiled(p, problem.data)), calls=20), value


def main() -> None:
    folder = os.environ.get("SEXDYN_TEST_DATA") or exit(
        "Set SEXDYN_TEST_DATA to the folder of public test data."
    )
    chosen = tomllib.loads((ROOT / "docs/examples/flathead.toml").read_text())
    settings = assessment.Settings.build(chosen | {"retrospective": 0, "compare_pooled": False})
    for label, most in (("from a cold start", 30), ("warm", 5)):
        began = time.perf_counter()
        assessment.run(settings, flathead := assessment.read(Path(folder, "flathead-sole/2024_BSAI_FHS.dat")))
        report(f"Seconds for flathead with intervals, {label}", time.perf_counter() - began, most=most)
    report("Peak memory, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000, most=2000)

    from benchmarks import assessment_literal
    from sexdyn_core.assessment import model

    hake = assessment.Settings.build(examples.SETTINGS)
    for label, case in (("hake example", (hake, examples.example())), ("flathead", (settings, flathead))):
        (ours, value), (literal, same) = (
            timed(form.objective, *case) for form in (model, assessment_literal)
        )
        assert np.isclose(value, same, rtol=1e-9), (value, same)
        report(
            f"Literal form over ours, {label}",
            literal / ours,
            least=10,
            detail=f"{literal * 1e3:.1f} ms, {ours * 1e3:.2f} ms",
        )
    short, long = (
        timed(model.objective, hake, examples.as_stock(examples.simulate(years=years)[0]))[0]
        for years in (40, 400)
    )
    report("Ten times the years", long / short, most=12)
