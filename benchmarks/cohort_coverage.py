"""How often the intervals of the growth effects cover the truth, over 20 simulated lakes."""

import jax
import pandas as pd
from scipy.stats import binom

from benchmarks.measure import report
from sexdyn_core import cohort_growth, read
from sexdyn_core.cohort_growth.examples import SETTINGS, TRUTH, simulate
from tests.support import failed

LAKES = 20


def main() -> None:
    rows, divergent = [], 0
    for seed in range(101, 101 + LAKES):
        fish, covariates = simulate(seed, idle=True)
        settings = cohort_growth.Settings(**SETTINGS, draws=300, seed=seed)
        result = cohort_growth.run(settings, (read(fish), read(covariates)))
        divergent += "no_divergences" in failed(result)
        for name, truth in (TRUTH | {"length_effect.idle": 0, "weight_effect.idle": 0}).items():
            rows.append((name, result.estimates[name].lower <= truth <= result.estimates[name].upper))
        jax.clear_caches()
    covered = pd.DataFrame(rows, columns=["name", "covered"]).set_index("name")["covered"]
    is_effect = covered.index.str.contains("_effect")
    for what, some, least in (
        ("all effects", covered[is_effect], 0.85),
        ("effects on growth", covered.filter(like="length_effect"), 0.85),
        ("effects on weight", covered.filter(like="weight_effect"), 0.85),
        ("the other parameters", covered[~is_effect], 0.85),
    ):
        report(f"Coverage of {what}", some.mean(), least, detail=f"{some.sum()} of {len(some)}")
    for kind in ("length", "weight"):
        false = (~covered[f"{kind}_effect.idle"]).sum()
        report(
            f"Lakes where the idle covariate seems to affect {kind}",
            false,
            most=binom.ppf(0.975, LAKES, 0.05),
        )
    report("Fits with a divergent transition", divergent)
