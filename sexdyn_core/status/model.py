"""The lengths that a steady stock would show in a sample, for the three numbers that are fitted.

Those are ln(1 + F/M), the length at capture as a share of the long fish, and the logarithm of its width likewise.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sexdyn_core.population import lengths
from sexdyn_core.population.equilibrium import BySex
from sexdyn_core.population.lengths import AtLength
from sexdyn_core.population.life_history import GrowthGroups, LifeHistory
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.types import Floats, Rows
from sexdyn_core.status.sample import Sample

HIGHEST_F_OVER_M = 10.0
# F may be fitted below 0, so that intervals are not bent near it. It is reported as 0.
LOWEST = np.array([np.log(0.4), 0.02, np.log(0.003)])
HIGHEST = np.array([np.log1p(HIGHEST_F_OVER_M), 1.1, np.log(0.7)])
FINE, LBSPR, COARSE = GrowthGroups(29, 3.5), GrowthGroups(13, 2.0), GrowthGroups(15, 3.2)
# The fine grid's classes up to the long fish, and the coarse grid's up to the greatest L∞.
FINE_CLASSES, COARSE_CLASSES = 50, 56
# The share of fish that are taken to be slips, so that one odd length cannot steer the fit.
SLIPS = 1e-3


@dataclass(frozen=True, eq=False)
class Model:
    """`are_landings` is whether the sample holds only the fish that the size limits let through."""

    life: LifeHistory
    rule: Rule
    sample: Sample
    are_landings: bool

    @property
    def is_lbspr(self) -> bool:
        return self.rule.spread == "lbspr"

    @cached_property
    def hides_gear(self) -> bool:
        """Whether the landings start so sharply at the size limit that they cannot show where the gear does."""
        fish, limit = self.sample.pooled.sum(axis=0), float(self.rule.size_limit)
        return self.are_landings and fish[self.sample.edges[:-1] < 1.1 * limit].sum() > 0.1 * fish.sum()

    @cached_property
    def priors(self) -> dict[int, tuple[float, float]]:
        """For the numbers that the lengths may leave open: the mean and s.d. of a normal prior, by their place."""
        limit = float(self.rule.size_limit) / self.sample.long[""]
        found = {2: (float(np.log(0.08)), 1.5)} | ({1: (0.8 * limit, 0.1 * limit)} if self.hides_gear else {})
        return {} if self.is_lbspr else found

    @cached_property
    def _top(self) -> float:
        return max(float(np.max(kind.curve.linf) * FINE.sizes(kind)[-1]) for kind in self.life.kinds)

    @cached_property
    def edges(self) -> Floats:
        """The sample's classes, divided finely and continued from 0 to beyond the greatest L∞."""
        inner, width = self.sample.edges[1:-1], self.sample.width
        parts = 1 if self.is_lbspr else int(np.ceil(width * FINE_CLASSES / self.sample.long[""] - 0.2))
        step = width / max(parts, 1)
        # Few fish lie outside the sample's range, so the classes there can be wider.
        outer = width if self.is_lbspr else max(step, self._top / 40)
        below, above = (
            np.arange(inner[0], 1e-6 * step, -outer)[::-1],
            np.arange(inner[-1], self._top + outer, outer),
        )
        within = np.arange(inner[0], inner[-1], step)
        return np.unique(np.concatenate([[0], below, within, inner[-1] + [0, outer], above]).round(9))

    @cached_property
    def stock(self) -> AtLength:
        return AtLength.of(self.life, self.edges, LBSPR if self.is_lbspr else FINE, self.is_lbspr)

    @cached_property
    def coarse(self) -> AtLength:
        """Enough for sums over all lengths, and quick for many draws."""
        if self.is_lbspr:
            return self.stock
        return AtLength.of(self.life, np.linspace(0, self._top, COARSE_CLASSES + 1), COARSE)

    def living(self, life: LifeHistory) -> Self:
        return replace(self, life=life)

    def fishery(self, x: Floats, at_least: float = -np.inf, draws: Rows | None = None) -> Rule:
        """F/M is over the mean M of the kinds, and at least `at_least`. `x` may be of only some `draws`."""
        m, long = (
            self.mean_m if draws is None or len(self.mean_m) == 1 else self.mean_m[draws],
            self.sample.long[""],
        )
        f = np.maximum(np.expm1(x[..., 0]), at_least) * m
        return replace(
            self.rule, f=f, capture_length=long * x[..., 1], capture_width=long * np.exp(x[..., 2])
        )

    @cached_property
    def mean_m(self) -> Floats:
        rates = [
            kind.mortality.m * np.ravel(kind.mortality.factor) for kind in self.life.kinds if kind.mortality
        ]
        return np.mean(rates, axis=0)

    def caught(self, x: Floats, draws: Rows | None = None) -> tuple[Floats, Floats]:
        """The sample's fish by kind, growth group and fine class, in proportion; and Z."""
        stock, rule = self.stock if draws is None else self.stock.draws(draws), self.fishery(x, draws=draws)
        seen = rule.at_length(stock.edges)
        z = np.maximum(lengths.total_mortality(stock, rule.f, seen.killed), 0.01 * stock.m)
        return lengths.numbers(stock, z) * (seen.landed if self.are_landings else seen.gear)[..., None, :], z

    def in_classes(self, fine: Floats) -> Floats:
        """Sums the last axis into the sample's classes."""
        starts = np.searchsorted(self.edges, self.sample.edges[:-1] - 1e-6 * self.sample.step)
        return np.add.reduceat(fine, starts, axis=-1)

    def shares(self, x: Floats, draws: Rows | None = None) -> Floats:
        """Of the sample, by kind and class."""
        fish = self.in_classes(self.caught(x, draws)[0].sum(axis=-2))
        slips = 1e-9 if self.is_lbspr else SLIPS
        total = np.maximum(fish.sum(axis=(-2, -1), keepdims=True), 1e-300)
        return (1 - slips) * fish / total + slips / (fish.shape[-2] * fish.shape[-1])

    def spr(self, x: Floats, roughly: bool = False) -> BySex:
        rule = self.fishery(x, at_least=0)
        if self.is_lbspr:
            # That program fits with the gear at each class's lower edge, and then takes it half a class lower still.
            rule = replace(rule, capture_length=rule.capture_length + self.sample.width / 2)
        found = lengths.spawning_potential(self.coarse if roughly else self.stock, rule)
        # Fish that were not sexed, and do not change sex, stand for both.
        if len(self.life.kinds) == 1 and self.life.kinds[0].sex_change is None:
            return BySex(found.total, found.total, found.total)
        return found
