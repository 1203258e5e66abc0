"""Growth curves and ogives with their parameters. The formulas are in `curves`.

Each parameter may be a column with a row for each draw. The source is Matthias (dissertation), chapter 3.
"""

from types import ModuleType
from typing import NamedTuple

import numpy as np

from sexdyn_core.population import curves
from sexdyn_core.population.types import Floats, Value


class VonBertalanffy(NamedTuple):
    linf: Value
    k: Value
    t0: Value

    def length(self, age: Value, xp: ModuleType = np) -> Floats:
        return curves.von_bertalanffy(age, self.linf, self.k, self.t0, xp)


class Gompertz(VonBertalanffy):
    """S-shaped, so k and t0 mean something else than von Bertalanffy's."""

    def length(self, age: Value, xp: ModuleType = np) -> Floats:
        return curves.gompertz(age, self.linf, self.k, self.t0, xp)


class Logistic(VonBertalanffy):
    """S-shaped, so k and t0 mean something else than von Bertalanffy's."""

    def length(self, age: Value, xp: ModuleType = np) -> Floats:
        return curves.logistic_growth(age, self.linf, self.k, self.t0, xp)


class Biphasic(NamedTuple):
    """A straight line that bends at maturity. `linf` and `k` are the adults'."""

    h: Value
    g: Value
    t1: Value
    age_at_maturity: Value

    @property
    def linf(self) -> Floats:
        return curves.adult_growth(self.h, self.g)[0]

    @property
    def k(self) -> Floats:
        return curves.adult_growth(self.h, self.g)[1]

    def length(self, age: Value, xp: ModuleType = np) -> Floats:
        return curves.biphasic(age, self.h, self.t1, self.g, self.age_at_maturity, xp)


class Triphasic(NamedTuple):
    """It bends again at sex change. `linf` and `k` are the first sex's."""

    first: Biphasic
    g_second: Value
    age_at_sex_change: Value

    @property
    def linf(self) -> Floats:
        return self.first.linf

    @property
    def k(self) -> Floats:
        return self.first.k

    @property
    def second(self) -> Biphasic:
        return self.first._replace(g=self.g_second)

    def length(self, age: Value, xp: ModuleType = np) -> Floats:
        h, g, t1, maturity = self.first
        return curves.triphasic(age, h, t1, g, maturity, self.g_second, self.age_at_sex_change, xp)


Curve = VonBertalanffy | Biphasic | Triphasic


def last_linf(curve: Curve) -> Floats:
    """The length that the oldest fish tend to."""
    return np.asarray(curve.second.linf if isinstance(curve, Triphasic) else curve.linf)


class Ogive(NamedTuple):
    """The share that has matured, or changed sex, by an age: floor + (ceiling − floor) logistic((a − T) / σ).

    Attributes:
        half: T, the age at which half of the rise is done, in years.
        spread: σ, in years. A smaller one is closer to a knife edge.
        floor: The share that is the second sex from the start, if it is not 0.
        ceiling: The share of old fish that are mature, if it is not 1.
    """

    half: Value
    spread: Value
    floor: Value | None = None
    ceiling: Value | None = None

    def rise(self, age: Value) -> Floats:
        """From 0 to 1, whatever the floor and the ceiling."""
        return curves.logistic((age - self.half) / self.spread)

    def log_shares(self, age: Value, xp: ModuleType = np) -> tuple[Floats, Floats]:
        """Of those that have, and those that have not."""
        return curves.log_shares((age - self.half) / self.spread, self.floor, self.ceiling, xp)

    def share(self, age: Value) -> Floats:
        return np.exp(self.log_shares(age)[0])


class OgiveAtLength(Ogive):
    """The same by length: `half` and `spread` are lengths."""
