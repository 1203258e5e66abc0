"""One replicate from its first year to its last, compiled, and free of Python's global lock.

In each year fish mature and change sex, die, and grow; last year's young settle; and the adults spawn. Each step
is a function here, and what it does to one fish is in `life` and `breeding`. `now` is the year's record.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.random import Generator

from sexdyn_core.evolution.breeding import admit, found, inherit, recruits, spawn
from sexdyn_core.evolution.draws import compiled
from sexdyn_core.evolution.life import change_socially, grow_adults, grow_juveniles, move, survive
from sexdyn_core.evolution.measuring import lengths, mean_traits, note_lengths
from sexdyn_core.evolution.state import FISH, GENETIC, SOCIAL_LAG, Model, Stage

Stages = tuple[Stage, Stage, Stage]


@compiled
def _simulate(m: Model, rng: Generator, record: np.ndarray) -> None:
    # Whole numbers and flags are typed throughout, since Numba would compile each callee once more for a literal.
    females, males = Stage(np.empty(0, FISH), np.int64(0)), Stage(np.empty(0, FISH), np.int64(0))
    young = Stage(np.empty(m.r_max, FISH), m.r_max)
    found(young.fish, m, rng)
    juveniles = _settle(young, Stage(np.empty(m.r_max, FISH), np.int64(0)), np.int64(1), m, rng)
    found(young.fish, m, rng)
    record[0].fish, record[0].offspring = juveniles.alive, young.alive
    record[0].b1, record[0].b2, record[0].b3 = mean_traits(young.fish)

    for year in range(2, m.years + 1):
        if juveniles.alive + females.alive + males.alive + young.alive == 0 and year > m.seed_years:
            break
        now = record[year - 1]
        f = m.f if m.last_unfished < year < m.fishing_stops else 0.0
        # With a lag, a male that dies is not replaced until the next year.
        if m.rule != SOCIAL_LAG:
            juveniles, females, males = _die(juveniles, females, males, f, m, rng)
        juveniles, females = _mature(juveniles, females, year, now)
        juveniles, females, males = _change_sex(juveniles, females, males, year, m, now)
        if m.rule == SOCIAL_LAG:
            juveniles, females, males = _die(juveniles, females, males, f, m, rng)

        grow_juveniles(juveniles.fish, juveniles.alive)
        grow_adults(females.fish, females.alive, 1.0)
        grow_adults(males.fish, males.alive, m.male_cost)
        note_lengths(juveniles, females, males, year, now)

        # Juveniles play no part in spawning, so settling them first frees the one array of young.
        juveniles = _settle(young, juveniles, year, m, rng)
        young = _breed(young.fish, females, males, year, m, rng, now)
        now.fish, now.females, now.males = (
            juveniles.alive + females.alive + males.alive,
            females.alive,
            males.alive,
        )


@compiled
def _die(juveniles: Stage, females: Stage, males: Stage, f: float, m: Model, rng: Generator) -> Stages:
    """Of natural causes, which spawning adds to, and of fishing."""
    return (
        Stage(juveniles.fish, survive(juveniles.fish, juveniles.alive, 1.0, m.m_juv, f, m, rng)),
        Stage(females.fish, survive(females.fish, females.alive, 1.0, 0.0, f, m, rng)),
        Stage(males.fish, survive(males.fish, males.alive, m.male_cost, 0.0, f, m, rng)),
    )


@compiled
def _mature(juveniles: Stage, females: Stage, year: int, now: Any) -> tuple[Stage, Stage]:
    """Juveniles that have reached their own threshold become females."""
    room = _with_room(females, juveniles.alive)
    matured = move(juveniles.fish, juveniles.alive, room, females.alive, year, np.bool_(True))
    now.length_at_maturity, now.length_at_maturity_sd = lengths(room[females.alive :][:matured])
    return Stage(juveniles.fish, juveniles.alive - matured), Stage(room, females.alive + matured)


@compiled
def _change_sex(juveniles: Stage, females: Stage, males: Stage, year: int, m: Model, now: Any) -> Stages:
    """At a threshold that each fish carries, which a juvenile may reach too; or as the other fish allow."""
    room = _with_room(males, females.alive + juveniles.alive)
    changed = early = 0
    if m.rule <= GENETIC:
        changed = move(females.fish, females.alive, room, males.alive, year, np.bool_(False))
        early = move(juveniles.fish, juveniles.alive, room, males.alive + changed, year, np.bool_(False))
    elif year >= m.social_from:
        changed = change_socially(females.fish, females.alive, room, males.alive, m)
    now.new_males = new = changed + early
    now.length_at_sex_change, now.length_at_sex_change_sd = lengths(room[males.alive :][:new])
    return (
        Stage(juveniles.fish, juveniles.alive - early),
        Stage(females.fish, females.alive - changed),
        Stage(room, males.alive + new),
    )


@compiled
def _settle(young: Stage, juveniles: Stage, year: int, m: Model, rng: Generator) -> Stage:
    """Last year's young join the juveniles."""
    room = _with_room(juveniles, young.alive)
    admit(young.fish[: young.alive], room, juveniles.alive, year, m, rng)
    return Stage(room, juveniles.alive + young.alive)


@compiled
def _breed(
    room: np.ndarray, females: Stage, males: Stage, year: int, m: Model, rng: Generator, now: Any
) -> Stage:
    """Next year's young. In the first years they are founders, and after that they take after their parents."""
    eggs, all_eggs, sired, fertilised = spawn(females.fish, females.alive, males.fish, males.alive, m)
    born = m.r_max if year <= m.seed_years else recruits(fertilised, m)
    if year <= m.seed_years:
        found(room[:born], m, rng)
    elif born:
        inherit(room[:born], females.fish, eggs, all_eggs, males.fish, sired, fertilised, m, rng)
    now.eggs, now.fertilised_eggs, now.offspring = all_eggs, fertilised, born
    now.b1, now.b2, now.b3 = mean_traits(room[:born])
    return Stage(room, born)


@compiled
def _with_room(stage: Stage, more: int) -> np.ndarray:
    if stage.alive + more <= len(stage.fish):
        return stage.fish
    larger = np.empty((stage.alive + more) * 5 // 4, FISH)
    for i in range(stage.alive):
        larger[i] = stage.fish[i]
    return larger


def build(code: str, like: tuple[Model, Generator, np.ndarray]) -> Callable[..., object]:
    """The simulation, for arguments `like` these. It fills in its record, one row a year."""

    # Numba's cache watches only this file and this closure, so `code` stands in for the other files.
    def simulate(m: Model, rng: Generator, record: np.ndarray) -> str:
        _simulate(m, rng, record)
        return code

    signature = tuple(numba.typeof(argument) for argument in like)
    try:
        return numba.njit([signature], nogil=True, cache=True)(simulate)
    except Exception:
        # The cache has nowhere to go, or is damaged. A fault of any other kind recurs here.
        return numba.njit([signature], nogil=True)(simulate)
