"""Natural mortality M, per year, as life history suggests it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.biology import LONGEVITY_FACTOR
from sexdyn_core.data.dataset import MILLIMETRES
from sexdyn_core.fitting.intervals import Z95
from sexdyn_core.mortality.growth_curves import Growth

# The s.d. of ln M about `hamel_cope`.
LOG_SD = 0.31


def hamel_cope(oldest: float) -> float:
    """M = 5.40 / tmax, where tmax is the oldest age in years. Source: Hamel and Cope (2022)."""
    return LONGEVITY_FACTOR / oldest


def then_by_age(oldest: float) -> float:
    """M = 4.899 tmax^−0.916. Source: Then et al. (2015)."""
    return 4.899 * oldest**-0.916


def then_by_growth(k: float, linf_cm: float) -> float:
    """M = 4.118 k^0.73 L∞^−0.33, with von Bertalanffy's k per year and L∞ in cm. Source: Then et al. (2015)."""
    return 4.118 * k**0.73 * linf_cm**-0.33


def jensen(k: float) -> float:
    """M = 1.5 k. Source: Jensen (1996)."""
    return 1.5 * k


@dataclass(frozen=True)
class Natural:
    """The M that is used, and the s.d. of its logarithm."""

    m: float
    log_sd: float
    is_suggested: bool
    rests_on: str = "your value"

    @classmethod
    def of(cls, given: float | None, log_sd: float, oldest: float) -> "Natural":
        return cls(given, log_sd, False) if given else cls(hamel_cope(oldest), LOG_SD, True)

    @property
    def limits(self) -> tuple[float | None, float | None]:
        factor = np.exp(Z95 * self.log_sd)
        return (self.m / factor, self.m * factor) if self.log_sd else (None, None)


def side_by_side(
    oldest: float, growth: Growth | None, length_unit: str | None, used: Natural
) -> pd.DataFrame:
    longevity = f"oldest age {oldest:g}"
    rows = [
        ("Hamel and Cope (2022)", longevity, hamel_cope(oldest), *Natural.of(None, 0, oldest).limits),
        ("Then et al. (2015), by age", longevity, then_by_age(oldest), None, None),
    ]
    if growth:
        k, linf = growth.curve.k, growth.curve.linf
        doubt = "" if growth.is_firm else ", poorly determined"
        in_cm = linf * MILLIMETRES[length_unit] / 10 if length_unit else np.nan
        basis = (
            f"k {text.number(k)}, L∞ {text.number(in_cm)} cm{doubt}"
            if length_unit
            else "needs the unit of length"
        )
        rows.append(("Then et al. (2015), by growth", basis, then_by_growth(k, in_cm), None, None))
        rows.append(("Jensen (1996)", f"k {text.number(k)}{doubt}", jensen(k), None, None))
    if not used.is_suggested:
        rows.append(("Given", used.rests_on, used.m, *used.limits))
    table = pd.DataFrame(rows, columns=["source", "rests_on", "m", "lower", "upper"])
    table = table.astype({"lower": float, "upper": float})
    return table.assign(used=table.index == (0 if used.is_suggested else len(table) - 1))
