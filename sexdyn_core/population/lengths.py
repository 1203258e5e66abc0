"""A steady stock at length, in which each fish has an L∞ of its own. The source is Hordyk et al. (2016).

Arrays have axes (draw, kind, growth group, length class). Growth is von Bertalanffy's, M is the same at all sizes,
and the ogives are by length. Only M/k and F/M shape the lengths, so M and k may be in any one unit of time.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from sexdyn_core.population.equilibrium import BySex
from sexdyn_core.population.life_history import GrowthGroups, LifeHistory
from sexdyn_core.population.rule import Rule, by_draw
from sexdyn_core.population.types import SEXES, Floats, Rows, Value


@dataclass(frozen=True)
class AtLength:
    """
    Attributes:
        edges: Of the classes, from 0 to beyond the greatest L∞.
        recruits: Each group's share of them.
        time: How long a fish takes to grow through a class: ln((L∞ − L₁) / (L∞ − L₂)) / k. It is all but endless in
            the class that holds its L∞.
        outputs: What one fish spawns. The first axis has the females and the males.
    """

    edges: Floats
    recruits: Floats
    m: Floats
    time: Floats
    outputs: Floats
    male_weight: float

    @classmethod
    def of(cls, life: LifeHistory, edges: Floats, groups: GrowthGroups, scaled_ogives: bool = False) -> Self:
        """With `scaled_ogives`, each group matures at the same share of its own L∞, and not at the same length."""
        middle, by_kind = (edges[1:] + edges[:-1]) / 2, []
        for kind in life.kinds:
            assert kind.mortality is not None
            size = groups.sizes(kind)
            linf, k = _per_draw(kind.curve.linf) * size[:, None], _per_draw(kind.curve.k)
            time = -np.diff(np.log(np.maximum(1 - edges / linf, 1e-200))) / k
            # The ogives' parameters are columns by draw, so the groups lie before the draws for a moment.
            shares = life.spawners(
                kind, middle / size[:, None, None] if scaled_ogives else middle[None, None]
            )
            weight = life.weight(middle)
            female, male = (
                np.swapaxes(share * life.output(kind, sex, middle, weight), 0, 1)
                for sex, share in zip(SEXES, shares, strict=True)
            )
            m = _per_draw(kind.mortality.m * kind.mortality.factor)
            by_kind.append((m, time, female, male))
        m, time, female, male = (
            np.stack(np.broadcast_arrays(*part), axis=1) for part in zip(*by_kind, strict=True)
        )
        recruits = np.outer([kind.share for kind in life.kinds], groups.shares)[..., None]
        return cls(
            edges, recruits, m, time, np.stack(np.broadcast_arrays(female, male)), life.spawning.male_weight
        )

    def draws(self, which: Rows) -> Self:
        """Only those, as far as they differ in the lengths that they give."""
        m, time = (values[which] if len(values) > 1 else values for values in (self.m, self.time))
        return replace(self, m=m, time=time)


def _per_draw(value: Value) -> Floats:
    return np.reshape(value, (-1, 1, 1))


def total_mortality(stock: AtLength, f: Value, killed: Floats) -> Floats:
    """Z = M + F × the share of F that kills in each class."""
    return stock.m + by_draw(f)[..., None] * killed[..., None, :]


def entering(stock: AtLength, z: Floats) -> Floats:
    """The fish that reach each edge, for one recruit: N(L₂) = N(L₁) ((L∞ − L₂) / (L∞ − L₁))^(Z/k)."""
    deaths = z * stock.time
    alive = np.zeros((*deaths.shape[:-1], len(stock.edges)))
    np.cumsum(deaths, axis=-1, out=alive[..., 1:])
    # Far beyond L∞ the exponential would underflow, which is slow.
    return stock.recruits * np.exp(-np.minimum(alive, 100))


def numbers(stock: AtLength, z: Floats) -> Floats:
    """The fish in each class at any moment: (N(L₁) − N(L₂)) / Z."""
    return -np.diff(entering(stock, z)) / z


def _by_sex(stock: AtLength, fish: Floats) -> Floats:
    """Spawning output, with the total, the females and the males on the first axis."""
    female, male = (np.einsum("...kgl,...kgl->...", *np.broadcast_arrays(fish, own)) for own in stock.outputs)
    return np.stack([female + stock.male_weight * male, female, male])


def _unfished(stock: AtLength) -> Floats:
    """NaN where that sex never spawns."""
    found = _by_sex(stock, numbers(stock, stock.m))
    return np.where(found > 1e-12 * found[0], found, np.nan)


def spawning_potential(stock: AtLength, rule: Rule) -> BySex:
    """SPR: spawning output per recruit under the rule, over that with no fishing."""
    z = total_mortality(stock, rule.f, rule.at_length(stock.edges).killed)
    fished = _by_sex(stock, numbers(stock, z))
    return BySex(*(now / unfished for now, unfished in zip(fished, _unfished(stock), strict=True)))


class SizeLimits(NamedTuple):
    """The lowest that keep both sexes' SPR at a target: at the rule's F, and at any F. Infinite where none does."""

    at_f: Floats
    at_any_f: Floats


def lowest_safe_limits(stock: AtLength, rule: Rule, target: float) -> SizeLimits:
    """Every fish over the limit is taken to be open to the gear, since what spares the small ones today may be a rule.

    At any F, a fish spawns only until it reaches the limit (Prince and Hordyk 2018).
    """
    open_to_all = replace(rule, size_limit=0.0, capture_length=0.0)
    under = total_mortality(stock, rule.f, by_draw(rule.release_mortality) * rule.at_length(stock.edges).gear)
    over = total_mortality(stock, rule.f, open_to_all.at_length(stock.edges).killed)
    alive, survives = entering(stock, under), np.exp(-np.minimum(over * stock.time, 100))
    before, at_f = _spawned_before(stock, -np.diff(alive) / under), []
    for own, spawned in zip(stock.outputs, before, strict=True):
        # From the top down: what a fish that reaches each edge will still spawn, if it is fished from there on.
        within = own * (1 - survives) / over
        ahead = np.zeros((*within.shape[:-1], len(stock.edges)))
        for place in reversed(range(within.shape[-1])):
            ahead[..., place] = within[..., place] + survives[..., place] * ahead[..., place + 1]
        at_f.append(spawned + (alive * ahead).sum(axis=(-3, -2)))
    unfished = _unfished(stock)[1:, :, None]
    at_any_f = _spawned_before(stock, numbers(stock, stock.m))
    if np.any(rule.release_mortality):
        at_any_f = 0 * at_any_f
    return SizeLimits(
        *(_reached(stock.edges, np.fmin(*(np.array(left) / unfished)), target) for left in (at_f, at_any_f))
    )


def _spawned_before(stock: AtLength, fish: Floats) -> Floats:
    """By each sex, in the classes below each edge."""
    within = (fish * stock.outputs).sum(axis=(-3, -2))
    return np.concatenate([0 * within[..., :1], within.cumsum(axis=-1)], axis=-1)


def _reached(edges: Floats, spr: Floats, target: float) -> Floats:
    """The length at which each row of `spr`, which only rises, reaches the target."""
    return np.array([np.interp(target, row, edges) if row[-1] >= target else np.inf for row in spr])
