"""Yield and spawning biomass per recruit, and the reference points, for many schedules at once.

F is fishing mortality at full vulnerability, per year. The source is Matthias (dissertation), chapter 3.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.optimize.elementwise import find_root

from sexdyn_core.biology import Array, survivorship
from sexdyn_core.per_recruit.inputs import Rules

BIOMASSES = ("total", "female", "male")
POINTS = ("fmax", "f01", "f_spr_total", "f_spr_female", "f_spr_male")
F_SEARCH = np.append(0, np.geomspace(0.03, 10, 11))
# Draws worked on together: few enough that their arrays stay in the processor's cache.
CHUNK = 2048


@dataclass(frozen=True)
class Schedule:
    """Values at age, with axes (draw, life history, age).

    Separate sexes are two life histories; a species that changes sex is one. Outputs, shares and catch
    weights are already multiplied by each life history's share of the recruits.
    """

    m: Array
    # The share of F that is landed, and the share that kills, which adds the deaths of released fish.
    landed: Array
    killed: Array
    catch_weight: Array
    female_output: Array
    male_output: Array
    female_share: Array
    male_share: Array

    @classmethod
    def joined(cls, parts: Sequence["Schedule"]) -> "Schedule":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def repeated(self, times: int) -> "Schedule":
        """One schedule at many F is the same sum as many copies of it at one F each."""
        return Schedule(*(np.repeat(getattr(self, field.name), times, axis=0) for field in fields(self)))

    def __len__(self) -> int:
        return len(self.m)

    def __getitem__(self, draws: slice) -> "Schedule":
        return Schedule(*(getattr(self, field.name)[draws] for field in fields(self)))


class Population:
    """One recruit under fishing. Each method takes one F for each of the `draws`."""

    def __init__(self, schedule: Schedule, rules: Rules) -> None:
        self.schedule, self.rules = schedule, rules
        # Survivorship is exp(−Σ M) exp(−F Σ killed), and only the second factor changes with F.
        unfished = survivorship(schedule.m)
        self._exposure = schedule.killed.cumsum(axis=-1) - schedule.killed
        self._catch_weight = unfished * schedule.catch_weight
        self._spawning = unfished * np.exp(-rules.spawning_time * schedule.m)
        self._spawning_exposure = self._exposure + rules.spawning_time * schedule.killed
        female, male = self._spawning * schedule.female_output, self._spawning * schedule.male_output
        self._output = {"total": female + rules.male_weight * male, "female": female, "male": male}
        self.zero = np.zeros(len(schedule))

    def _survivors(self, f: Array, exposure: Array, draws: Array) -> Array:
        alive = np.exp(-f[:, None, None] * exposure[draws])
        if self.rules.plus_group:
            last = self.schedule.m[draws, :, -1] + f[:, None] * self.schedule.killed[draws, :, -1]
            alive[..., -1] /= -np.expm1(-last)
        return alive

    def biomass(self, f: Array, which: str, draws: Array = slice(None)) -> Array:
        """Spawning biomass per recruit: Σ l(a) exp(−t Z(a)) × output(a), where t is the time of spawning.

        Survivorship follows l(a + 1) = l(a) exp(−Z(a)), with Z = M + F × killed. A plus group divides the last
        age's by 1 − exp(−Z).

        Args:
            which: "female", "male" or "total".
        """
        return _total(self._survivors(f, self._spawning_exposure, draws), self._output[which][draws])

    @cached_property
    def unfished(self) -> dict[str, Array]:
        """NaN where that sex never spawns, which leaves its SPR undefined."""
        found = {which: self.biomass(self.zero, which) for which in BIOMASSES}
        return {which: np.where(biomass > 0, biomass, np.nan) for which, biomass in found.items()}

    def spr(self, f: Array, which: str, draws: Array = slice(None)) -> Array:
        """The spawning potential ratio: `biomass` at F, over that at F = 0."""
        return self.biomass(f, which, draws) / self.unfished[which][draws]

    def male_share(self, f: Array, draws: Array = slice(None)) -> Array:
        """Males among the spawners, by number."""
        return self._males_among(self._survivors(f, self._spawning_exposure, draws), draws)

    def _males_among(self, survivors: Array, draws: Array) -> Array:
        alive = survivors * self._spawning[draws]
        females = _total(alive, self.schedule.female_share[draws])
        males = _total(alive, self.schedule.male_share[draws])
        return males / np.where(females + males > 0, females + males, np.nan)

    def weaker_spr(self, f: Array) -> Array:
        """The lower of the two sexes' SPR. A sex that never spawns does not count."""
        return np.fmin(self.spr(f, "female"), self.spr(f, "male"))

    def yield_and_slope(self, f: Array, draws: Array = slice(None)) -> tuple[Array, Array]:
        """Yield per recruit, Σ l(a) W(a) c(a), and its exact derivative by F.

        With V the share of F that is landed, the share caught c is F V (1 − exp(−Z)) / Z by Baranov's
        equation, 1 − exp(−F V) for a pulse, and V (1 − exp(−F)) as an exploitation rate.
        """
        landed, killed, rate = self.schedule.landed[draws], self.schedule.killed[draws], f[:, None, None]
        z = self.schedule.m[draws] + rate * killed
        if self.rules.catch_equation == "baranov":
            survival = np.exp(-z)
            mean_alive = (1 - survival) / z
            caught = rate * landed * mean_alive
            gain = landed * (mean_alive + rate * killed * (survival - mean_alive) / z)
        elif self.rules.catch_equation == "pulse":
            caught = -np.expm1(-rate * landed)
            gain = landed * (1 - caught)
        else:
            caught, gain = -np.expm1(-rate) * landed, np.exp(-rate) * landed
        gain -= caught * self._exposure[draws]
        if self.rules.plus_group:
            gain[..., -1] -= (caught * killed)[..., -1] * np.exp(-z[..., -1]) / -np.expm1(-z[..., -1])
        weight = self._survivors(f, self._exposure, draws) * self._catch_weight[draws]
        return _total(weight, caught), _total(weight, gain)

    def curves(self, levels: Array) -> dict[str, Array]:
        """Yield, each SPR and the male share, with axes (F, draw)."""
        rows = [self.at(self.zero + f) for f in levels]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def at(self, f: Array) -> dict[str, Array]:
        """The same as the methods above give one by one, with the survivors found only once."""
        alive = self._survivors(f, self._spawning_exposure, slice(None))
        spr = {
            f"spr_{which}": _total(alive, self._output[which]) / self.unfished[which] for which in BIOMASSES
        }
        return {"ypr": self.yield_and_slope(f)[0], **spr, "male_share": self._males_among(alive, slice(None))}


def _total(a: Array, b: Array) -> Array:
    return np.einsum("dha,dha->d", a, b)


def reference_points(schedule: Schedule, rules: Rules, target: float) -> dict[str, Array]:
    """Each of `POINTS` for each draw, or NaN where there is none up to F = 10."""
    parts = [
        _reference_points(Population(schedule[start : start + CHUNK], rules), target)
        for start in range(0, len(schedule), CHUNK)
    ]
    return dict(zip(POINTS, np.concatenate(parts, axis=1), strict=True))


def _reference_points(population: Population, target: float) -> Array:
    count = len(population.schedule)
    slopes = [population.yield_and_slope(population.zero)[1]]
    tenth = 0.1 * slopes[0]
    for f in F_SEARCH[1:]:
        slopes.append(population.yield_and_slope(population.zero + f)[1])
        if (slopes[-1] <= 0).all():
            break

    # Each bracket is where the slope first falls through its goal. So Fmax is the first peak, even if yield
    # climbs again at an F so large that the few undersized fish that are landed come to matter.
    falls = np.array([np.array(slopes[1:]) <= goal for goal in (0, tenth)])
    first, wide = falls.argmax(axis=1), np.zeros((3, count))
    lower, upper = np.vstack([F_SEARCH[first], wide]), np.vstack([F_SEARCH[first + 1], wide + F_SEARCH[-1]])

    def gap(f: Array, point: Array, draw: Array) -> Array:
        found = np.empty_like(f)
        for index in np.unique(point):
            at = point == index
            some = slice(None) if at.sum() == count else draw[at]
            if index < 2:
                found[at] = population.yield_and_slope(f[at], some)[1] - index * tenth[some]
            else:
                # The logarithm of SPR is close to linear in F, so few steps are needed.
                found[at] = np.log(
                    np.maximum(population.spr(f[at], BIOMASSES[index - 2], some), 1e-300) / target
                )
        return found

    point, draw = np.indices(lower.shape)
    with np.errstate(invalid="ignore"):
        roots = find_root(gap, (lower, upper), args=(point, draw), tolerances={"xatol": 1e-9, "xrtol": 1e-7})
    found = np.where(roots.success, roots.x, np.nan)
    found[:2][~(falls.any(axis=1) & (tenth > 0))] = np.nan
    return found
