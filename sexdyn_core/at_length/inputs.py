"""What the model of the sex ratio at length is given. Lengths are in cm, and rates per year."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Self

from sexdyn_core.at_length.settings import Settings


@dataclass(frozen=True)
class Stage:
    """Growth and natural mortality in one stage of life."""

    linf: float
    k: float
    m: float


@dataclass(frozen=True)
class Adult(Stage):
    lmat: float


@dataclass(frozen=True)
class Selectivity:
    l50: float
    slope: float


@dataclass(frozen=True)
class Inputs:
    """A stock and its gear. Each name is that of its setting."""

    juvenile: Stage
    female: Adult
    male: Adult
    selectivity: Selectivity
    max_step: int
    beta: float
    weight_exponent: float

    @classmethod
    def of(cls, settings: Settings) -> Self:
        juvenile = settings.juvenile
        female, male = (Adult(sex.linf, sex.k, sex.m, sex.lmat) for sex in (settings.female, settings.male))
        found = cls(
            juvenile=Stage(juvenile.linf, juvenile.k, juvenile.m),
            female=female,
            male=male,
            selectivity=Selectivity(settings.selectivity.l50, settings.selectivity.slope),
            max_step=settings.max_step,
            beta=settings.beta,
            weight_exponent=settings.weight_exponent,
        )
        return found.linked() if settings.link_sexes else found

    @property
    def adults(self) -> dict[str, Adult]:
        return {"female": self.female, "male": self.male}

    def linked(self) -> Self:
        """With males that live as the females do, once each has matured."""
        return replace(self, male=replace(self.female, lmat=self.male.lmat))

    def value(self, setting: str) -> float:
        """By the name that a user chose, such as "male.linf"."""
        return attrgetter(setting)(self)

    def changed(self, values: Mapping[str, float]) -> Self:
        """With other values for settings that a user chose."""
        found = self
        for setting, value in values.items():
            group, _, name = setting.partition(".")
            found = replace(found, **{group: replace(getattr(found, group), **{name: value})})
        return found

    def adult_settings(self) -> dict[str, float]:
        return {f"{sex}.{name}": n for sex, adult in self.adults.items() for name, n in vars(adult).items()}
