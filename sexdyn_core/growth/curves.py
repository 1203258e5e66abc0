"""A fish's life history as typed records: its growth curve, and its ogives of maturity and sex change.

Each number may be an array with a row for each draw. `from_names` and `named` are the door between these
records and the names that results and settings use. The source is Matthias (dissertation), chapter 3.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sexdyn_core import biology
from sexdyn_core.biology import Array
from sexdyn_core.fitting.ogives import Level, log_shares

MODELS = {
    "von-bertalanffy": "Von Bertalanffy",
    "biphasic": "Biphasic",
    "triphasic": "Triphasic",
    "gompertz": "Gompertz",
    "logistic": "Logistic",
}
# Lester's curves bend at maturity. In the S-shaped ones, k and t0 mean something else than von Bertalanffy's.
BENDING, S_SHAPED = ("biphasic", "triphasic"), ("gompertz", "logistic")
OGIVE_NAMES = {
    "mature": ("age_at_maturity", "maturity_spread"),
    "changed": ("age_at_sex_change", "sex_change_spread"),
}
# The ogive of maturity may have a ceiling, and that of sex change a floor.
LEVELS: dict[str, Level] = {"mature": "ceiling", "changed": "floor"}
LEVEL_NAMES = {"mature": "maturity_ceiling", "changed": "primary_share"}
LIFE = (*OGIVE_NAMES["mature"], *OGIVE_NAMES["changed"])


def _gag(life: tuple[float, ...], **growth: float) -> dict[str, float]:
    return {**growth, **dict(zip(LIFE, life, strict=True)), "cv": 0.11}


# In mm. The published g is too rounded to use, so it is taken as 3h / linf.
GAG = {
    "von-bertalanffy": _gag((3.45, 0.53, 12.60, 1.84), linf=1210, k=0.14, t0=-1.05),
    "biphasic": _gag((2.60, 0.86, 12.61, 1.84), h=139.3, linf=1381, t1=-1.08),
    "triphasic": _gag((2.70, 0.81, 12.70, 1.86), h=134.2, linf=1449, linf_second=1264, t1=-1.17),
}


class VonBertalanffy(NamedTuple):
    """See `biology.von_bertalanffy`."""

    linf: Array
    k: Array
    t0: Array

    def length(self, age: Array, xp: Any = np) -> Array:
        return biology.von_bertalanffy(age, self.linf, self.k, self.t0, xp)

    def named(self) -> dict[str, Array]:
        return self._asdict()


class Gompertz(VonBertalanffy):
    """See `biology.gompertz`."""

    def length(self, age: Array, xp: Any = np) -> Array:
        return biology.gompertz(age, self.linf, self.k, self.t0, xp)


class Logistic(VonBertalanffy):
    """See `biology.logistic_growth`."""

    def length(self, age: Array, xp: Any = np) -> Array:
        return biology.logistic_growth(age, self.linf, self.k, self.t0, xp)


SMOOTH = {"von-bertalanffy": VonBertalanffy, "gompertz": Gompertz, "logistic": Logistic}


def in_words(model: str) -> str:
    return {"von-bertalanffy": "von Bertalanffy", "gompertz": "Gompertz"}.get(model, model)


class Biphasic(NamedTuple):
    """See `biology.biphasic`. `linf` and `k` are the adults'."""

    h: Array
    g: Array
    t1: Array
    age_at_maturity: Array

    @property
    def linf(self) -> Array:
        return biology.adult_growth(self.h, self.g)[0]

    @property
    def k(self) -> Array:
        return biology.adult_growth(self.h, self.g)[1]

    def length(self, age: Array, xp: Any = np) -> Array:
        return biology.biphasic(age, self.h, self.t1, self.g, self.age_at_maturity, xp)

    def named(self) -> dict[str, Array]:
        return self._asdict() | {"linf": self.linf, "k": self.k}


class Triphasic(NamedTuple):
    """See `biology.triphasic`. `linf` and `k` are the first sex's."""

    first: Biphasic
    g_second: Array
    age_at_sex_change: Array

    @property
    def linf(self) -> Array:
        return self.first.linf

    @property
    def k(self) -> Array:
        return self.first.k

    @property
    def second(self) -> Biphasic:
        return self.first._replace(g=self.g_second)

    def length(self, age: Array, xp: Any = np) -> Array:
        h, g, t1, maturity = self.first
        return biology.triphasic(age, h, t1, g, maturity, self.g_second, self.age_at_sex_change, xp)

    def named(self) -> dict[str, Array]:
        second = {"g_second": self.g_second, "linf_second": self.second.linf, "k_second": self.second.k}
        return self.first.named() | second | {"age_at_sex_change": self.age_at_sex_change}


Curve = VonBertalanffy | Biphasic | Triphasic


def last_linf(curve: Curve) -> Array:
    """The length that the oldest fish tend to."""
    return curve.second.linf if isinstance(curve, Triphasic) else curve.linf


class Ogive(NamedTuple):
    """The share that has matured, or changed sex, by an age: floor + (ceiling − floor) logistic((a − T) / σ).

    Attributes:
        half: T, the age at which half of the rise is done, in years.
        spread: σ, in years. A smaller one is closer to a knife edge.
        floor: The share that is the second sex from the start, if it is not 0.
        ceiling: The share of old fish that are mature, if it is not 1.
    """

    half: Array
    spread: Array
    floor: Array = None
    ceiling: Array = None

    def log_shares(self, age: Array, xp: Any = np) -> tuple[Array, Array]:
        """Of those that have, and those that have not."""
        return log_shares((age - self.half) / self.spread, self.floor, self.ceiling, xp)

    def share(self, age: Array) -> Array:
        return np.exp(self.log_shares(age)[0])


class LifeHistory(NamedTuple):
    """Length at age is normal around `curve`, with the s.d. `cv` × L or else the constant `sd`."""

    curve: Curve
    cv: Array = None
    sd: Array = None
    maturity: Ogive | None = None
    sex_change: Ogive | None = None

    @classmethod
    def from_names(cls, model: str, named: Mapping[str, Array]) -> "LifeHistory":
        """Lester's curves may come with L∞ in place of g."""

        def investment(phase: str) -> Array:
            return named[f"g{phase}"] if f"g{phase}" in named else 3 * named["h"] / named[f"linf{phase}"]

        curve: Curve
        if model in SMOOTH:
            curve = SMOOTH[model](named["linf"], named["k"], named["t0"])
        else:
            curve = Biphasic(named["h"], investment(""), named["t1"], named["age_at_maturity"])
            if model == "triphasic":
                curve = Triphasic(curve, investment("_second"), named["age_at_sex_change"])
        maturity, sex_change = (
            Ogive(named[half], named[spread], **{LEVELS[trait]: named.get(LEVEL_NAMES[trait])})
            if half in named and spread in named
            else None
            for trait, (half, spread) in OGIVE_NAMES.items()
        )
        return cls(curve, named.get("cv"), named.get("sd"), maturity, sex_change)

    @property
    def ogives(self) -> dict[str, Ogive]:
        """Those that are known, by the trait's column in a table of fish."""
        both = {"mature": self.maturity, "changed": self.sex_change}
        return {trait: ogive for trait, ogive in both.items() if ogive is not None}

    def named(self) -> dict[str, Array]:
        found = self.curve.named() | ({"cv": self.cv} if self.sd is None else {"sd": self.sd})
        for trait, ogive in self.ogives.items():
            found |= dict(zip(OGIVE_NAMES[trait], (ogive.half, ogive.spread), strict=True))
            if (level := getattr(ogive, LEVELS[trait])) is not None:
                found[LEVEL_NAMES[trait]] = level
        return found


def gag(model: str) -> LifeHistory:
    return LifeHistory.from_names(model, GAG[model])


def of_sex(named: Mapping[str, Array], sex: str) -> dict[str, Array]:
    """One sex's parameters: its own, such as `female.linf`, over those that both share."""
    own = {name.removeprefix(f"{sex}."): v for name, v in named.items() if name.startswith(f"{sex}.")}
    return {name: value for name, value in named.items() if "." not in name} | own
