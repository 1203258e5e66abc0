"""Natural mortality M, per year, as life history suggests it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.data.dataset import MILLIMETRES
from sexdyn_core.fitting.intervals import Z95
from sexdyn_core.growth.record import Plain
from sexdyn_core.population.natural_mortality import LOG_SD, jensen, then_by_age, then_by_growth
from sexdyn_core.species import suggest


@dataclass(frozen=True)
class Natural:
    """The M that is used, and the s.d. of its logarithm."""

    m: float
    log_sd: float
    is_suggested: bool
    rests_on: str = "your value"

    @classmethod
    def of(cls, given: float | None, log_sd: float, oldest: float) -> "Natural":
        return cls(given, log_sd, False) if given else cls(suggest.natural_mortality(oldest)[0], LOG_SD, True)

    @property
    def limits(self) -> tuple[float | None, float | None]:
        factor = np.exp(Z95 * self.log_sd)
        return (self.m / factor, self.m * factor) if self.log_sd else (None, None)


def side_by_side(oldest: float, growth: Plain | None, length_unit: str | None, used: Natural) -> pd.DataFrame:
    longevity, suggested = f"oldest age {oldest:g}", Natural.of(None, 0, oldest)
    rows = [
        ("Hamel and Cope (2022)", longevity, suggested.m, *suggested.limits),
        ("Then et al. (2015), by age", longevity, then_by_age(oldest), None, None),
    ]
    if growth:
        k, linf = float(growth.curve.k), float(growth.curve.linf)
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
