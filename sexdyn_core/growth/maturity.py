"""Whether the gonads and the bend of the growth curve agree on the age at maturity."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.growth import maximum
from sexdyn_core.growth.fits import Fit
from sexdyn_core.growth.likelihood import Likelihood
from sexdyn_core.growth.naming import BENDING, OGIVE_NAMES
from sexdyn_core.result import Check

# They disagree if an age for each lowers the deviance this much, and the two ages differ by this ratio.
CLEAR_GAIN, CLEAR_RATIO = 10.8, 1.15


@dataclass(frozen=True)
class Apart:
    estimates: dict[str, tuple[float, float | None, float | None]]
    check: Check


def told_apart(fit: Fit, fish: pd.DataFrame) -> Apart | None:
    """The two ages, where they clearly differ."""
    joint, sums = fit.likelihood, fit.likelihood.sums
    if joint.model not in BENDING or "mature" not in sums.ogives:
        return None
    gonads = sums.ogive_alone("mature")
    if gonads is None or gonads.half <= 0:
        return None
    without = replace(
        sums,
        ogives={trait: sums.ogives[trait] for trait in OGIVE_NAMES.keys() - {"mature"} & sums.ogives.keys()},
    )
    alone = maximum.fit(Likelihood(without, joint.model, joint.error)).widened(fish)
    bend = Fit(alone, fit.seed).interval("age_at_maturity")
    gain = 2 * (fit.maximum.value - alone.value) - gonads.deviance(*sums.ogives["mature"])
    if gain < CLEAR_GAIN * fit.maximum.design_effect or abs(np.log(bend[0] / gonads.half)) < np.log(
        CLEAR_RATIO
    ):
        return None
    if (bend[1] or 0) < gonads.half < (bend[2] or np.inf):
        return None
    gonads = gonads.by_haul(fish, "age", "mature")
    check = Check(
        "maturity_agrees",
        "The gonads and the curve's bend agree on the age at maturity",
        False,
        f"The gonads put maturity at {text.number(gonads.half)} years, but growth slows at {text.number(bend[0])}.",
        f"The curve uses one age for both, {text.number(fit.interval('age_at_maturity')[0])}. Quote the gonads' for "
        "maturity, and consider the von Bertalanffy curve.",
    )
    return Apart(
        {"age_at_maturity_by_gonads": (gonads.half, *gonads.limits()), "age_at_maturity_by_bend": bend}, check
    )
