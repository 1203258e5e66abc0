"""Z, M and F of one sex, or of all the fish together."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.mortality import catch_curve, fishing
from sexdyn_core.mortality.catch_curve import CatchCurve
from sexdyn_core.mortality.composition import Composition
from sexdyn_core.mortality.fishing import Limit
from sexdyn_core.mortality.natural import Natural
from sexdyn_core.mortality.settings import Settings
from sexdyn_core.population.equilibrium import SampledAges


@dataclass(frozen=True)
class Group:
    """`curve` is None with too few fish, and `conversion` where Z cannot be turned into F."""

    sex: str
    composition: Composition
    first_age: int
    curve: CatchCurve | None
    natural: Natural
    conversion: fishing.Conversion | None
    # Where the size limit moved the first age: the same from the age that was asked for.
    with_younger: "Group | None" = None

    @classmethod
    def of(
        cls,
        sex: str,
        found: Composition,
        settings: Settings,
        natural: Mapping[str, Natural],
        limit: Limit | None,
    ) -> "Group":
        """`natural` is by sex, and under "" for all the fish."""
        peak = int(found.numbers[: len(found.numbers) - found.has_plus_group or 1].argmax())
        asked = peak + 1 if settings.first_age is None else settings.first_age

        def from_age(age: int, conversion: fishing.Conversion | None) -> "Group":
            return cls(
                sex,
                found,
                age,
                catch_curve.if_possible(found, age, settings.method),
                natural[sex],
                conversion,
            )

        if limit is None or not limit.is_in_reach(sex):
            return from_age(asked, None if limit else fishing.Conversion())
        own_m = natural if settings.female.m or settings.male.m else {}
        m = {name: own_m.get(name or sex, natural[sex]).m for name in limit.of_sex(sex)}
        stock = limit.stock(m, len(found.ages) + min(int(6 / min(m.values())), 200))
        over = fishing.age_over_limit(stock, len(found.ages))
        if (over is not None and over <= asked) or not catch_curve.is_enough(found, asked):
            return from_age(asked, fishing.Conversion())
        sampled = SampledAges(asked, found.plus_group, False, limit.are_landings)
        solved = from_age(asked, fishing.partly_vulnerable(stock, sampled))
        if over is None or not catch_curve.is_enough(found, over, fishing.FEWEST_AGES, fishing.FEWEST_FISH):
            return solved
        return replace(from_age(over, fishing.Conversion()), with_younger=solved)

    @property
    def is_solved(self) -> bool:
        """Whether the curve takes in ages that are partly under the limit."""
        return self.conversion is not None and self.conversion.excess is not None

    @property
    def f(self) -> float:
        """0 where Z is not above M, infinite where no F explains Z, and NaN where there is no way to it."""
        return float(self.f_at(self.curve.z, self.natural.m)) if self.curve else np.nan

    def f_at(self, z: Array, m: Array) -> Array:
        if self.curve is None or self.conversion is None:
            return np.nan * z
        # The conversion is of Chapman and Robson's Z.
        return self.conversion(z * (self.curve.chapman_robson / self.curve.z if self.is_solved else 1) - m)
