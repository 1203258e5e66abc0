"""A stock, stepped through the years after its rule is changed.

Fish are counted by area, state, draw, kind and age. The areas are the fished one and, if there is one, the reserve.
A fish that may change sex is in one of three states: still of the first sex, of the second, or of the second
sooner than its schedule says.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from sexdyn_core.population import curves, equilibrium
from sexdyn_core.population.rule import Rule, by_draw
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats

FIRST, SECOND, EARLY = range(3)


class Path(NamedTuple):
    """By year and draw: each sex's spawning biomass over its unfished value, and the catch over the present one."""

    female: Floats
    male: Floats
    catch: Floats

    @property
    def weaker(self) -> Floats:
        return np.fmin(self.female, self.male)


@dataclass(frozen=True)
class States:
    """What one fish in each state is. The first axis is the state's, or for `spawners` and `outputs` the second.

    Attributes:
        shares: Of a kind's fish at each age, while all states die alike.
        changing: The chance that a fish of the first sex is of the second a year on.
        spawners, outputs: Of females and of males: the share that spawns, and what one fish gives.
    """

    shares: Floats
    changing: Floats
    is_male: Floats
    spawners: Floats
    outputs: Floats
    second_sex: int

    @classmethod
    def of(cls, stock: Schedules, may_change_early: bool) -> Self:
        spawners = np.stack(np.broadcast_arrays(stock.females, stock.males))
        outputs = np.stack(np.broadcast_arrays(stock.female_output, stock.male_output))
        is_female, is_male = (own.any(axis=-1, keepdims=True) for own in spawners)
        if not (is_female & is_male).any():
            return cls(
                np.ones((1, 1, 1, 1)),
                np.zeros(1),
                1.0 * is_male[None],
                spawners[:, None],
                outputs[:, None],
                0,
            )
        # The second sex is the one whose spawners are the older.
        second = int(np.argmax([np.average(stock.ages, weights=own.sum(axis=(0, 1))) for own in spawners]))
        changed = np.minimum(np.maximum.accumulate(spawners[second], axis=-1), 1 - 1e-12)
        changing = np.diff(changed, append=changed[..., -1:]) / (1 - changed)

        def by_state(of_age: Floats, of_spawner: Floats) -> Floats:
            """A fish that changes early is mature, so those that it leaves behind are less so."""
            found = np.zeros((2, 2 + may_change_early, *np.broadcast_shapes(of_age[0].shape, changed.shape)))
            found[1 - second, FIRST] = of_age[1 - second] / (1 - changed)
            found[second, SECOND] = of_age[second] / np.maximum(changed, 1e-300)
            if may_change_early:
                found[second, EARLY] = of_spawner[second]
                found[1 - second, EARLY] = found[1 - second, FIRST] - of_spawner[1 - second]
            return found

        of_spawner = np.where(spawners > 1e-9, outputs / np.maximum(spawners, 1e-9), stock.catch_weight)
        shares = np.stack([1 - changed, changed, 0 * changed][: 2 + may_change_early])
        sexes = np.array([1 - second, second, second][: len(shares)], dtype=float).reshape(-1, 1, 1, 1)
        return cls(
            shares, changing, sexes, by_state(spawners, np.ones(2)), by_state(outputs, of_spawner), second
        )


class Year(NamedTuple):
    """For one fish under a rule, by area and state: its chance to reach spawning and the year's end, and its catch."""

    to_spawning: Floats
    survival: Floats
    catch: Floats
    # Each area's share of the habitat, by draw.
    areas: Floats

    @classmethod
    def under(cls, stock: Schedules, states: States, rule: Rule) -> Self:
        stock, closed = stock if rule is stock.rule else stock.under(rule), np.atleast_1d(rule.reserve)
        landed, killed = stock.landed[None], stock.killed[None]
        if rule.released_sex:
            is_released = states.is_male == (rule.released_sex == "male")
            killed = killed - is_released * landed * (1 - by_draw(rule.release_mortality))
            landed = landed * ~is_released
        f = np.atleast_1d(rule.f / (1 - closed) if rule.displaced_effort else rule.f)
        areas = np.stack([1 - closed, closed]) if closed.any() else np.ones((1, 1))
        rates = np.stack([f, 0 * f][: len(areas)])[:, None]
        z = stock.m + by_draw(rates) * killed
        caught = equilibrium.share_landed(replace(stock, landed=landed, killed=killed), rates)
        to_spawning = np.exp(-stock.spawning.time * z) if stock.spawning.time else np.ones(1)
        return cls(to_spawning, np.exp(-z), caught * stock.catch_weight, areas)


def _total(fish: Floats, of_each: Floats) -> Floats:
    """Over the states, kinds and ages. What is left is by any first axes of `of_each`, area and draw."""
    return np.einsum("zsdka,...sdka->...zd", fish, of_each)


@dataclass(frozen=True)
class Stepper:
    """
    Attributes:
        compensation: The part of the second sex's lost share of the spawners that earlier change restores.
        unfished: The spawners of each sex, and their output, for one recruit.
    """

    stock: Schedules
    states: States
    compensation: float
    unfished: Floats

    @classmethod
    def of(cls, stock: Schedules, compensation: float) -> Self:
        states = States.of(stock, compensation > 0)
        fish = (states.shares * equilibrium.numbers(stock, 0.0) * np.exp(-stock.spawning.time * stock.m))[
            None
        ]
        unfished = np.stack(
            np.broadcast_arrays(*(_total(fish, own) for own in (states.spawners, states.outputs)))
        )
        return cls(
            stock,
            states,
            compensation * (len(states.shares) > EARLY),
            np.where(unfished > 0, unfished, np.nan),
        )

    def adapt(self, fish: Floats, year: Year) -> None:
        """Mature fish of the first sex change early, the oldest first. None changes back."""
        states, second = self.states, self.states.second_sex
        spawning = fish * year.to_spawning
        spawners, early = _total(spawning, states.spawners), spawning[:, EARLY].sum(axis=(-2, -1))
        usual = self.unfished[0, second] / self.unfished[0].sum(axis=0)
        lost = np.maximum(usual * spawners.sum(axis=0) - (spawners[second] - early), 0)
        wanted = np.maximum(self.compensation * lost - early, 0)
        able = np.maximum((spawning * states.spawners[1 - second]).sum(axis=1), 0)
        of_age = able.sum(axis=-2)
        older = of_age[..., ::-1].cumsum(axis=-1)[..., ::-1] - of_age
        share = np.clip((wanted[..., None] - older) / np.maximum(of_age, 1e-300), 0, 1)
        moved = share[..., None, :] * np.maximum((fish * states.spawners[1 - second]).sum(axis=1), 0)
        fish[:, FIRST] -= moved
        fish[:, EARLY] += moved

    def spawn(self, fish: Floats, year: Year) -> tuple[Floats, Floats]:
        """Each sex's biomass, and the fertilised eggs, over their unfished values. Eggs are fertilised where laid."""
        spawning = fish * year.to_spawning if self.stock.spawning.time else fish
        biomass = _total(spawning, self.states.outputs) / self.unfished[1]
        eggs = biomass[0]
        if self.stock.spawning.fertilisation < 1:
            females, males = _total(spawning, self.states.spawners)
            usual = self.unfished[0, 1] / np.nansum(self.unfished[0], axis=0)
            share = males / np.maximum(females + males, 1e-300)
            eggs = eggs * curves.fertilised(share / usual, self.stock.spawning.fertilisation)
        return biomass.sum(axis=1), eggs.sum(axis=0)

    def recruits(self, eggs: Floats) -> Floats:
        steepness = self.stock.spawning.steepness or 1
        return (
            curves.beverton_holt(np.nan_to_num(eggs), 1, 1, steepness)
            if steepness < 1
            else np.ones(eggs.shape)
        )

    def aged(self, fish: Floats, year: Year) -> Floats:
        """The survivors, a year older. The youngest age is left empty."""
        alive = fish * year.survival
        if len(self.states.shares) > 1:
            for state in range(0, len(self.states.shares), EARLY):
                changed = alive[:, state] * self.states.changing
                alive[:, state] -= changed
                alive[:, SECOND] += changed
        older = np.zeros(alive.shape)
        older[..., 1:] = alive[..., :-1]
        older[..., -1] += self.stock.plus_group * alive[..., -1]
        return older

    def settle(self, fish: Floats, recruits: Floats, year: Year) -> None:
        """They come from one pool, and settle by area."""
        settling = (year.areas * recruits)[:, None, :, None]
        fish[..., 0] = settling * (self.states.shares * self.stock.recruits)[..., 0]

    def start(self, present: Year) -> tuple[Floats, Floats]:
        """The fish today, and their recruits. Unless they were assessed, they are steady under the present rule."""
        stock, steepness = self.stock, self.stock.spawning.steepness or 1
        if stock.today is None:
            fish = equilibrium.numbers(stock, np.atleast_1d(stock.rule.f))
        else:
            fish = equilibrium.numbers(stock, 0.0) * stock.today
        fish = (self.states.shares * fish)[None]
        if self.compensation:
            self.adapt(fish, present)
        eggs = np.nan_to_num(self.spawn(fish, present)[1])
        if stock.today is not None:
            self.settle(fish, recruits := self.recruits(eggs), present)
            return fish, recruits
        recruits = curves.equilibrium_recruits(eggs, steepness) if steepness < 1 else np.ones(eggs.shape)
        return fish * by_draw(recruits), recruits


def after_change(
    stock: Schedules, proposed: Rule, years: int, compensation: float = 0.0, strength: Floats | None = None
) -> Path:
    """From the stock's own rule, with `proposed` in force from year 0. Each year the fish spawn, die and grow older.

    Args:
        strength: Of the year class that is spawned in each year, by draw. Its mean is 1.
    """
    stepper = Stepper.of(stock, compensation)
    present, year = (Year.under(stock, stepper.states, rule) for rule in (stock.rule, proposed))
    fish, recruits = stepper.start(present)
    today, present_catch = stepper.spawn(fish, present), np.einsum("zsdka,zsdka->d", fish, present.catch)
    draws = max(
        fish.shape[2],
        year.survival.shape[2],
        year.areas.shape[1],
        1 if strength is None else strength.shape[1],
    )
    fish = fish * (year.areas * np.ones(draws))[:, None, :, None, None]
    # Eggs become fish of the youngest age after that many years.
    delay = int(stock.ages[0])
    coming, biomass, catch = [recruits] * max(delay - 1, 0), [], []
    for number in range(years + 1):
        if number and stepper.compensation:
            stepper.adapt(fish, year)
        spawners, eggs = stepper.spawn(fish, year) if number else today
        coming.append(stepper.recruits(eggs) * (1 if strength is None else strength[number]))
        if not delay and number:
            stepper.settle(fish, coming[-1], year)
        biomass.append(spawners * np.ones(draws))
        catch.append(np.einsum("zsdka,zsdka->d", fish, year.catch))
        fish = stepper.aged(fish, year)
        if delay:
            stepper.settle(fish, coming[-delay], year)
    female, male = np.swapaxes(biomass, 0, 1)
    return Path(female, male, np.array(catch) / np.where(present_catch > 0, present_catch, np.nan))
