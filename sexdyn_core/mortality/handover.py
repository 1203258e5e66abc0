"""The present F that a mortality result hands to yield per recruit."""

from dataclasses import dataclass, replace

import numpy as np

from sexdyn_core.biology import Array
from sexdyn_core.mortality.settings import Settings
from sexdyn_core.result import Check, Result
from sexdyn_core.settings import settled

TABLES = ("draws", "conversion", "suggestions")


@dataclass(frozen=True)
class PresentF:
    """F as it follows from Z for any M, since a higher M leaves less of Z to fishing.

    Attributes:
        z: With a first entry for the estimate, and then its draws.
        m: The M that the result took, and `sexes_m` the plain mean of the sexes'.
        excess, f: F at each of a few values of Z − M.
        given: The settings that were given to it, and hold for the yield too.
    """

    z: Array
    m: float
    sexes_m: float
    excess: Array
    f: Array
    given: dict[str, float]
    checks: list[Check]

    @classmethod
    def of(cls, result: Result) -> "PresentF":
        settings, found, conversion = (
            result.settings_as(Settings),
            result.estimates,
            result.tables["conversion"],
        )
        shared = ("m", "female.m", "male.m", "m_cv", "size_limit")
        guessed = set(result.tables["suggestions"]["setting"])
        sexes = ("female.m", "male.m") if settings.female.m or settings.male.m else ("m",)
        return cls(
            z=np.append(found["z"].value or np.nan, result.tables["draws"]["z"].astype(float)),
            m=settled(found["m"].value),
            sexes_m=float(np.mean([settled(found.get(name, found["m"]).value) for name in sexes])),
            excess=conversion["z_less_m"].to_numpy(float),
            f=conversion["f"].to_numpy(float),
            given={
                name: value
                for name, value in settings.chosen().items()
                if name in shared and name not in guessed
            },
            checks=[_inherited(check) for check in result.checks if not check.passed and _bears_on_f(check)],
        )

    def at(self, z: Array, m: Array) -> Array:
        """0 where Z is not above M, infinite where no F explains Z, and NaN where there is no way to it."""
        if not len(self.excess):
            return np.nan * z * m
        return np.interp(z - self.m - (m - self.sexes_m), self.excess, self.f, right=np.inf)


def _bears_on_f(check: Check) -> bool:
    """F comes from the pooled curve, and M is judged where it is used."""
    return not check.key.startswith(("female.", "male.")) and check.key not in (
        "m_known",
        "z_above_m",
        "f_explains_z",
    )


def _inherited(check: Check) -> Check:
    """Without a present F there are still reference points, so it is a caution at worst."""
    return replace(check, severity="caution").of("mortality", "From the catch curve")
