"""Whether the sexes differ in growth."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.fitting import curvature
from sexdyn_core.growth.fits import Fit
from sexdyn_core.population.types import SEXES

CLEAR = 0.05
# Of the ages that both sexes have fish of. Three lengths fix a curve of three parameters.
QUANTILES = (0.1, 0.5, 0.9)


class Compared(NamedTuple):
    p: float
    words: str


def compared(fits: Mapping[str, Fit], aged: Mapping[str, pd.DataFrame]) -> Compared | None:
    """Wald's test of the lengths at a young, a middling and an old age. L∞ and k are too entangled to test."""
    ages = [aged[sex].dropna(subset="length")["age"] for sex in SEXES]
    low, high = max(own.min() for own in ages), min(own.max() for own in ages)
    if not low < high:
        return None
    shared = pd.concat(ages).loc[lambda age: age.between(low, high)]
    at = np.unique(np.quantile(shared, QUANTILES, method="nearest"))
    (female, of_female), (male, of_male) = (_lengths(fits[sex], at) for sex in SEXES)
    gap = female - male
    wald = gap @ np.linalg.pinv(of_female + of_male, hermitian=True) @ gap
    p = float(special.fdtrc(len(at), sum(fit.maximum.df for fit in fits.values()), wald / len(at)))
    if not p < CLEAR:
        return Compared(
            p, f"The sexes do not clearly differ in growth ({text.p_value(p)})." * bool(np.isfinite(p))
        )
    most = np.abs(np.log(np.abs(female / male))).argmax()
    longer, excess = ("females", gap / male) if gap[most] > 0 else ("males", -gap / female)
    return Compared(
        p,
        f"The sexes differ in growth ({text.p_value(p)}): at age {at[most]:.3g}, {longer} are "
        f"{text.percent(excess[most])} longer.",
    )


def _lengths(fit: Fit, ages: Array) -> tuple[Array, Array]:
    lengths, slopes = curvature.slopes(
        lambda theta: fit.likelihood.life(theta).curve.length(ages), fit.maximum.theta
    )
    return lengths, slopes.T @ fit.maximum.covariance @ slopes


def at_sex_change(triphasic: Fit, biphasic: Fit) -> Compared:
    """A likelihood-ratio test. The triphasic curve is the biphasic one with a g of its own for the second sex."""
    gain = 2 * (biphasic.maximum.value - triphasic.maximum.value) / triphasic.maximum.design_effect
    p, curve = float(special.chdtrc(1, max(gain, 0))), triphasic.named(triphasic.maximum.theta)
    if p >= CLEAR:
        return Compared(p, f"Growth does not clearly change with the sex ({text.p_value(p)}).")
    pace = "slows" if curve["g_second"] > curve["g"] else "quickens"
    return Compared(p, f"Growth {pace} with the change of sex ({text.p_value(p)}).")
