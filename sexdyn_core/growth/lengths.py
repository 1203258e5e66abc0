"""The likelihood of the lengths, given the mean and s.d. of length at each of a few `ages`.

There is one for each way that a sample comes about. Each holds only sums, so its cost does not grow with the fish.
Means and s.d. have age on their last axis, and may have a row for each trial or draw.
"""

from dataclasses import dataclass
from types import ModuleType
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core.arrays import Array
from sexdyn_core.growth import ageing
from sexdyn_core.growth.selection import Selection

# With more distinct ages, the share that is sampled is found at this many and interpolated.
MOST_NODES = 60
# With ageing error, the fish are counted by at most these times of year and lengths.
MOST_SEASONS, MOST_LENGTHS = 6, 110
_ROOT_2PI = np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class Random:
    """Fish of each age are a random sample of those above their size limit.

    For each distinct age and size limit: the count, mean length and sum of squares about it.
    """

    age: Array
    limit: Array
    count: Array
    mean: Array
    squares: Array

    @classmethod
    def of(cls, fish: pd.DataFrame) -> Self:
        columns = fish[["age", "length", "limit", "count", "length_sd"]].to_numpy(dtype=float)
        age, length, limit, count, spread = columns[~np.isnan(columns[:, :2]).any(axis=1)].T
        # A complex number sorts by its real part first.
        pairs, index = np.unique(age + 1j * limit, return_inverse=True)
        fish_at = np.bincount(index, count)
        mean = np.bincount(index, count * length) / fish_at
        # A row that is a mean brings the scatter of its own fish.
        within = np.maximum(count - 1, 0) * np.nan_to_num(spread) ** 2
        squares = np.bincount(index, count * (length - mean[index]) ** 2 + within)
        return cls(pairs.real.copy(), pairs.imag.copy(), fish_at, mean, squares)

    @property
    def ages(self) -> Array:
        return self.age

    def cost(self, mean: Array, sd: Array, xp: Any = np, functions: ModuleType = special) -> Array:
        """The n fish of an age, with mean m and sum of squares Q, add n ln(σ √2π) + (Q + n (m − L)²) / 2σ².

        Where a size limit hid the shorter ones, they add n ln Φ((L − limit) / σ) too.
        """
        squares = self.squares + self.count * (self.mean - mean) ** 2
        terms = self.count * xp.log(sd * _ROOT_2PI) + squares / (2 * sd**2)
        if self.limit.any():
            terms += self.count * (self.limit > 0) * functions.log_ndtr((mean - self.limit) / sd)
        return terms.sum(axis=-1)

    def each(self, mean: Array, sd: Array, fish: pd.DataFrame) -> Array:
        """The log-likelihood of each of these aged, measured fish."""
        at, limit = np.searchsorted(self.age, fish["age"]), fish["limit"].to_numpy()
        found = _log_normal(fish, mean[..., at], sd[..., at])
        return (
            found - (limit > 0) * special.log_ndtr((mean[..., at] - limit) / sd[..., at])
            if limit.any()
            else found
        )

    def moments(self, mean: Array, sd: Array, fish: pd.DataFrame) -> tuple[Array, Array]:
        """The mean and variance of length that each fish's age would have in this sample."""
        at, limit = np.searchsorted(self.age, fish["age"]), fish["limit"].to_numpy()
        cut = np.clip(np.where(limit > 0, (limit - mean[at]) / sd[at], -30), -30, 30)
        lift = np.exp(-0.5 * cut**2 - special.log_ndtr(-cut)) / _ROOT_2PI
        return mean[at] + sd[at] * lift, sd[at] ** 2 * np.maximum(1 + cut * lift - lift**2, 1e-6)


def _log_normal(fish: pd.DataFrame, mean: Array, sd: Array) -> Array:
    squares = (fish["length"].to_numpy() - mean) ** 2
    if "length_sd" in fish:
        squares = squares + np.nan_to_num(fish["length_sd"] ** 2 * (1 - 1 / fish["count"]).clip(lower=0))
    return -squares / (2 * sd**2) - np.log(sd * _ROOT_2PI)


@dataclass(frozen=True)
class Selected:
    """The chance π of being sampled depends on length: f*(l | a) = f(l | a) π(l) / ∫ f π.

    The source is Perreault, Zheng and Cadigan (2020). The π above the line has no parameter in it, and is left out.

    Attributes:
        nodes: The ages at which the integral is taken.
        fish_at: How many fish each integral is for, with axes (node, stratum).
    """

    unselected: Random
    selection: Selection
    nodes: Array
    fish_at: Array

    @classmethod
    def of(cls, fish: pd.DataFrame, selection: Selection) -> Self:
        both = fish.dropna(subset=["age", "length"])
        nodes = np.unique(both["age"])
        if len(nodes) > MOST_NODES:
            # Closer together where growth is fast.
            nodes = np.linspace(np.sqrt(nodes[0]), np.sqrt(nodes[-1]), MOST_NODES) ** 2
        below, part = _between(nodes, both["age"].to_numpy())
        fish_at = np.zeros((len(nodes), selection.chance.shape[1]))
        for node, share in ((below, 1 - part), (below + 1, part)):
            np.add.at(fish_at, (node, both["stratum"]), both["count"] * share)
        return cls(Random.of(both.assign(limit=0.0)), selection, nodes, fish_at)

    @property
    def ages(self) -> Array:
        return np.append(self.unselected.age, self.nodes)

    def cost(self, mean: Array, sd: Array, xp: Any = np, functions: ModuleType = special) -> Array:
        own = len(self.unselected.age)
        sampled = self.selection.sampled(mean[..., own:], sd[..., own:], xp, functions.ndtr)
        selected = (self.fish_at * xp.log(sampled)).sum(axis=(-2, -1))
        return self.unselected.cost(mean[..., :own], sd[..., :own], xp) + selected

    def each(self, mean: Array, sd: Array, fish: pd.DataFrame) -> Array:
        own, at = len(self.unselected.age), np.searchsorted(self.unselected.age, fish["age"])
        sampled = np.log(self.selection.sampled(mean[..., own:], sd[..., own:]))
        return _log_normal(fish, mean[..., at], sd[..., at]) - self._of_each(sampled, fish)

    def moments(self, mean: Array, sd: Array, fish: pd.DataFrame) -> tuple[Array, Array]:
        own = len(self.unselected.age)
        expected, variance = self.selection.moments(mean[own:], sd[own:])
        return self._of_each(expected, fish), self._of_each(variance, fish)

    def _of_each(self, at_nodes: Array, fish: pd.DataFrame) -> Array:
        (below, part), stratum = _between(self.nodes, fish["age"].to_numpy()), fish["stratum"].to_numpy()
        return (1 - part) * at_nodes[..., below, stratum] + part * at_nodes[..., below + 1, stratum]


def _between(nodes: Array, age: Array) -> tuple[Array, Array]:
    """The node below each age, and how far the age is toward the next."""
    place = np.interp(age, nodes, np.arange(len(nodes)))
    below = np.minimum(place.astype(int), len(nodes) - 2)
    return below, place - below


@dataclass(frozen=True)
class Misread:
    """A fish that was read as age r has the likelihood Σ P(a | r) f*(l | a), summed over the true ages a.

    Attributes:
        whole: The ages that can be read, which are also those that can be true.
        seasons: What the time of year adds to a whole age.
        true: P(a | r), with axes (read age, true age).
        strata: The share of each true age that is in each stratum, with axes (season and age, stratum).
        lengths: The mean length in each of the bins that start at `edges`.
        chance: π in those bins, with axes (stratum, bin).
        counts: With axes (season and read age, bin).
    """

    selection: Selection
    whole: Array
    seasons: Array
    true: Array
    strata: Array
    edges: Array
    lengths: Array
    chance: Array
    counts: Array

    @classmethod
    def of(cls, fish: pd.DataFrame, selection: Selection, cv: float) -> tuple[Self, pd.DataFrame]:
        """Also the aged `fish`, each with its `place` among the `ages`."""
        # In a life of under two years, ages are counted in days and not in annuli.
        step = 1.0 if fish["read_age"].max() >= 2 else fish["read_age"].max() / 30
        read = (fish["read_age"] / step + (1e-9 if step == 1 else 0.5)).to_numpy().astype(int)
        whole = step * np.arange(read.min(), max(read.max(), read.min() + 2) + 1)
        count, extra = fish["count"].to_numpy(), (fish["age"].to_numpy() - read) * (step == 1)
        season = _bins(extra.round(2), MOST_SEASONS, np.linspace)[1]
        seasons = np.bincount(season, count * extra) / np.bincount(season, count)
        true = ageing.true_given_read(whole, np.bincount(read - read.min(), count, len(whole)), cv)
        fish = fish.assign(place=season * len(whole) + read - read.min())

        both = fish.dropna(subset="length")
        length, count, places = both["length"].to_numpy(), both["count"].to_numpy(), len(seasons) * len(whole)
        edges, bins = _bins(length, MOST_LENGTHS, np.geomspace)
        in_bin, every = np.bincount(bins, count), range(selection.chance.shape[1])
        chance = np.array(
            [np.bincount(bins, count * selection.at(length, stratum)) / in_bin for stratum in every]
        )
        counts, strata = np.zeros((places, len(edges))), np.zeros((places, len(chance)))
        np.add.at(counts, (both["place"], bins), count)
        np.add.at(strata, (both["place"], both["stratum"]), count)
        strata = (true.T @ strata.reshape(len(seasons), len(whole), -1)).reshape(places, -1)
        strata += 1e-9 * strata.sum(axis=0)
        strata /= strata.sum(axis=1, keepdims=True)
        lengths = np.bincount(bins, count * length) / in_bin
        return cls(selection, whole, seasons, true, strata, edges, lengths, chance, counts), fish

    @property
    def ages(self) -> Array:
        return np.maximum(self.seasons[:, None] + self.whole, 0).ravel()

    def as_read(self, by_true_age: Array) -> Array:
        """From values at each true age to their means at each read age, on the last axis but one."""
        shape = by_true_age.shape
        return (self.true @ by_true_age.reshape(*shape[:-2], len(self.seasons), len(self.whole), -1)).reshape(
            shape
        )

    def _log_density(self, mean: Array, sd: Array, xp: Any = np, functions: ModuleType = special) -> Array:
        selected = (
            self.strata / self.selection.sampled(mean, sd, xp, functions.ndtr) / sd[..., None]
        ) @ self.chance
        # The floor keeps the arithmetic away from numbers so small that they are slow.
        normal = (
            xp.exp(xp.maximum(-0.5 * ((self.lengths - mean[..., None]) / sd[..., None]) ** 2, -300))
            / _ROOT_2PI
        )
        return xp.log(self.as_read(normal * selected) + 1e-200)

    def cost(self, mean: Array, sd: Array, xp: Any = np, functions: ModuleType = special) -> Array:
        return -(self.counts * self._log_density(mean, sd, xp, functions)).sum(axis=(-2, -1))

    def each(self, mean: Array, sd: Array, fish: pd.DataFrame) -> Array:
        bins = np.searchsorted(self.edges, fish["length"], side="right") - 1
        return self._log_density(mean, sd)[..., fish["place"].to_numpy(), bins]

    def moments(self, mean: Array, sd: Array, fish: pd.DataFrame) -> tuple[Array, Array]:
        expected, variance = self.selection.moments(mean, sd)
        first, second = (
            self.as_read((self.strata * part).sum(axis=1, keepdims=True))[fish["place"].to_numpy(), 0]
            for part in (expected, variance + expected**2)
        )
        return first, np.maximum(second - first**2, 1e-12)


def _bins(values: Array, most: int, spaced: Any) -> tuple[Array, Array]:
    """The lower edges of bins that each hold something, and the bin of each value."""
    edges = np.unique(values)
    if len(edges) > most:
        edges = spaced(edges[0], edges[-1], most + 1)[:-1]
    held, bins = np.unique(np.searchsorted(edges, values, side="right") - 1, return_inverse=True)
    return edges[held], bins


Lengths = Random | Selected | Misread
