"""Natural mortality M, per year, as life history suggests it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.data.dataset import MILLIMETRES
from sexdyn_core.fitting.intervals import Z95, of_draws
from sexdyn_core.growth.record import Plain
from sexdyn_core.population.natural_mortality import LOG_SD, hamel_cope, jensen, then_by_age, then_by_growth
from sexdyn_core.species.unknown_m import Suggested


@dataclass(frozen=True)
class Natural:
    """The M that is used: one that was given, with the s.d. of its logarithm, or one that is suggested."""

    m: float
    log_sd: float
    suggested: Suggested | None = None
    rests_on: str = "your value"

    @classmethod
    def guessed(cls, found: Suggested) -> "Natural":
        return cls(
            found.m, found.log_sd, found, found.reason.partition(".")[0].lower().replace("below z", "below Z")
        )

    @property
    def is_suggested(self) -> bool:
        return self.suggested is not None

    @property
    def limits(self) -> tuple[float | None, float | None]:
        if self.suggested:
            return of_draws(self.suggested.draws)
        factor = np.exp(Z95 * self.log_sd)
        return (self.m / factor, self.m * factor) if self.log_sd else (None, None)


def side_by_side(oldest: float, growth: Plain | None, length_unit: str | None, used: Natural) -> pd.DataFrame:
    longevity, suggested = f"oldest age {oldest:g}", Natural(hamel_cope(oldest), LOG_SD)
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
    rows.append(("Suggested" if used.is_suggested else "Given", used.rests_on, used.m, *used.limits))
    table = pd.DataFrame(rows, columns=["source", "rests_on", "m", "lower", "upper"])
    table = table.astype({"lower": float, "upper": float})
    return table.assign(used=table.index == len(table) - 1)
