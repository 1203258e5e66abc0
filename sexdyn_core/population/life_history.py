"""How a stock grows, matures, changes sex, spawns and dies.

Any number may be a column with a row for each draw. Lengths are in the unit of the fish, and ages in years.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from sexdyn_core.population.curves import weight_at_length
from sexdyn_core.population.growth import Curve, Ogive, OgiveAtLength, VonBertalanffy, last_linf
from sexdyn_core.population.natural_mortality import NaturalMortality
from sexdyn_core.population.types import Floats, Sex, Value


class Kind(NamedTuple):
    """Fish that live alike: all those of a species that changes sex, one of two separate sexes, or a growth group.

    Attributes:
        cv, sd: Length at age is normal around `curve`, with the constant s.d. `sd` if there is one, or else cv × L.
        sex_change: The share that has turned from `sex` into the other. None where the sexes are separate.
        sex: As recruits.
        share: Of the stock's recruits.
        mortality: None in a growth fit, which says nothing of it.
    """

    curve: Curve
    cv: Value = 0.0
    sd: Value | None = None
    maturity: Ogive | None = None
    sex_change: Ogive | None = None
    sex: Sex = "female"
    share: float = 1.0
    mortality: NaturalMortality | None = None


class GrowthGroups(NamedTuple):
    """Fish of one kind, sorted by their own L∞, which is normal around the kind's with its `cv`.

    Attributes:
        number: Of the groups, which are evenly spaced.
        reach: How many s.d. the outermost lie from the mean.
    """

    number: int
    reach: float

    @property
    def shares(self) -> Floats:
        density = np.exp(-(np.linspace(-self.reach, self.reach, self.number) ** 2) / 2)
        return density / density.sum()

    def sizes(self, kind: Kind) -> Floats:
        """Each group's L∞ over the kind's."""
        return 1 + kind.cv * np.linspace(-self.reach, self.reach, self.number)


class Spawning(NamedTuple):
    """When fish spawn, how the sexes are counted, and how recruits follow.

    Attributes:
        time: The part of the year that a fish must survive to spawn.
        male_weight: What a male counts in the total biomass, beside a female of his weight.
        steepness: h of `curves.beverton_holt`. None keeps the recruits constant.
        fertilisation: κ of `curves.fertilised`.
    """

    time: float = 0.0
    male_weight: float = 1.0
    steepness: float | None = None
    fertilisation: float = 1.0


@dataclass(frozen=True)
class LifeHistory:
    """The kinds of fish in a stock, and what they all share.

    Attributes:
        ages: Those that are followed, a year apart. With `plus_group`, the last also holds all older fish.
        last_growth_age: Size is held from this age on.
        female_exponent, male_exponent: That sex's spawning output goes as length to this power. None is as weight.
        knife_edge: Whether all fish mature, and change sex, at the middle of the ogive.
        are_growth_groups: Whether the kinds are, so that each passes a size limit as it grows through the year.
    """

    kinds: tuple[Kind, ...]
    ages: Floats
    weight_a: float = 1.0
    weight_b: float = 3.0
    spawning: Spawning = Spawning()  # noqa: RUF009
    plus_group: bool = False
    last_growth_age: Value = np.inf
    min_age_at_sex_change: float = 0.0
    female_exponent: float | None = None
    male_exponent: float | None = None
    knife_edge: bool = False
    are_growth_groups: bool = False

    def in_growth_groups(self, groups: GrowthGroups) -> Self:
        """Each kind, of von Bertalanffy growth, as several. A group's `cv` is then half of its own width."""
        kinds = []
        for kind in self.kinds:
            assert isinstance(kind.curve, VonBertalanffy)
            sizes = groups.sizes(kind)
            kinds += [
                kind._replace(
                    curve=kind.curve._replace(linf=kind.curve.linf * size),
                    share=kind.share * share,
                    cv=(sizes[1] - sizes[0]) / size / 2,
                )
                for size, share in zip(sizes, groups.shares, strict=True)
            ]
        return replace(self, kinds=tuple(kinds), are_growth_groups=True)

    def length(self, kind: Kind, age: Floats | None = None) -> Floats:
        """The mean length at age."""
        length = kind.curve.length(np.minimum(self.ages if age is None else age, self.last_growth_age))
        # A curve that was fitted to old fish may have no positive length at age 1. Its youngest then all but vanish.
        return np.maximum(length, 1e-3 * np.abs(length).max(axis=-1, keepdims=True))

    def weight(self, length: Floats) -> Floats:
        return weight_at_length(length, self.weight_a, self.weight_b)

    def output(self, kind: Kind, sex: Sex, length: Floats, weight: Floats) -> Floats:
        """What one spawner gives. It equals the weight at L∞, so that the sexes stay comparable in the total."""
        exponent = self.female_exponent if sex == "female" else self.male_exponent
        return (
            weight if exponent is None else weight * (length / kind.curve.linf) ** (exponent - self.weight_b)
        )

    def spawners(self, kind: Kind, length: Floats) -> tuple[Floats, Floats]:
        """The shares that are mature females and mature males, at each age or, by ogives at length, each `length`.

        The second sex is the share that has changed, and the first is the mature share less that, never below 0.
        Fish that are the second sex from the start spawn once they are mature. A ceiling on maturity scales both.
        """
        first = second = np.zeros(len(self.ages))
        if kind.maturity:
            first = mature = self._risen(kind.maturity, length)
            second = 0 * first
            if kind.sex_change:
                primary = 0.0 if kind.sex_change.floor is None else kind.sex_change.floor
                changed = self._risen(kind.sex_change, length) * (self.ages >= self.min_age_at_sex_change)
                second = primary * mature + (1 - primary) * changed
                first = np.maximum(mature - second, 0)
            if kind.maturity.ceiling is not None:
                first, second = kind.maturity.ceiling * first, kind.maturity.ceiling * second
        return (first, second) if kind.sex == "female" else (second, first)

    def _risen(self, ogive: Ogive, length: Floats) -> Floats:
        at = length if isinstance(ogive, OgiveAtLength) else self.ages
        return (at > ogive.half).astype(float) if self.knife_edge else ogive.rise(at)

    def m(self, kind: Kind) -> Floats:
        """Natural mortality at age, per year."""
        assert kind.mortality is not None
        return kind.mortality.at_age(self.ages, kind.curve, partial(self.length, kind), _matures(kind))

    def adult_m(self, kind: Kind) -> Floats:
        assert kind.mortality is not None
        return kind.mortality.adult_mean(kind.curve, partial(self.length, kind), _matures(kind))

    def with_m_times(self, factor: Value) -> Self:
        kinds = (
            kind._replace(mortality=kind.mortality and kind.mortality._replace(factor=factor))
            for kind in self.kinds
        )
        return replace(self, kinds=tuple(kinds))

    @property
    def draws(self) -> int:
        """How many there are."""
        return max(np.size(kind.mortality.factor) for kind in self.kinds if kind.mortality)

    @property
    def longest(self) -> float:
        """The mean length of the oldest fish of the largest kind."""
        return max(float(self.length(kind).max()) for kind in self.kinds)

    @property
    def asymptote(self) -> Floats:
        """For each draw, the greatest mean length that any kind would reach."""
        if np.isfinite(self.last_growth_age).all():
            ends = [kind.curve.length(np.atleast_1d(self.last_growth_age)) for kind in self.kinds]
        else:
            ends = [last_linf(kind.curve) for kind in self.kinds]
        return np.ravel(np.max(np.broadcast_arrays(*ends), axis=0))


def _matures(kind: Kind) -> Value:
    return kind.maturity.half if kind.maturity else 1.0
