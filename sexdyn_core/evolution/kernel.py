"""One replicate from its first year to its last, compiled, and free of Python's global lock."""

import math
from collections.abc import Callable

import numba
import numpy as np
from numpy.random import Generator

from sexdyn_core.evolution.breeding import admit, found, inherit, recruits, spawn
from sexdyn_core.evolution.draws import compiled
from sexdyn_core.evolution.life import change_socially, grow_adults, grow_juveniles, move, survive
from sexdyn_core.evolution.state import FISH, GENETIC, SOCIAL_LAG, Model


@compiled
def _with_room(fish: np.ndarray, count: int, more: int) -> np.ndarray:
    if count + more <= len(fish):
        return fish
    larger = np.empty((count + more) * 5 // 4, FISH)
    for i in range(count):
        larger[i] = fish[i]
    return larger


@compiled
def _mean_and_sd(count: float, total: float, squares: float) -> tuple[float, float]:
    spread = math.sqrt(max(squares - total * total / count, 0.0) / (count - 1)) if count > 1 else math.nan
    return total / count if count else math.nan, spread


@compiled
def _lengths(fish: np.ndarray) -> tuple[float, float]:
    total = squares = 0.0
    for i in range(len(fish)):
        length = np.float64(fish[i].length)
        total, squares = total + length, squares + length * length
    return _mean_and_sd(float(len(fish)), total, squares)


@compiled
def _sum_by_age(fish: np.ndarray, count: int, year: int, sums: np.ndarray) -> None:
    for i in range(count):
        age, length = min(year - int(fish[i].born), len(sums) - 1), np.float64(fish[i].length)
        if age >= 5:
            sums[age, 0] += 1
            sums[age, 1] += length
            sums[age, 2] += length * length


@compiled
def _mean_traits(young: np.ndarray) -> tuple[float, float, float]:
    b1 = b2 = b3 = 0.0
    for i in range(len(young)):
        b1, b2, b3 = b1 + young[i].b1, b2 + young[i].b2, b3 + young[i].b3
    count = len(young) if len(young) else math.nan
    return b1 / count, b2 / count, b3 / count


@compiled
def _simulate(m: Model, rng: Generator, record: np.ndarray) -> None:
    juveniles, females, males = np.empty(m.r_max, FISH), np.empty(0, FISH), np.empty(0, FISH)
    young = np.empty(m.r_max, FISH)
    # Typed, since Numba would compile each callee once more for a literal.
    n_juveniles, n_females, n_males, n_young = m.r_max, np.int64(0), np.int64(0), m.r_max
    yes, no = np.bool_(True), np.bool_(False)
    found(young[:n_young], m, rng)
    admit(young[:n_young], juveniles, np.int64(0), np.int64(1), m, rng)
    found(young[:n_young], m, rng)
    record[0].fish, record[0].offspring = n_juveniles, n_young
    record[0].b1, record[0].b2, record[0].b3 = _mean_traits(young[:n_young])

    for year in range(2, m.years + 1):
        if n_juveniles + n_females + n_males + n_young == 0 and year > m.seed_years:
            break
        now = record[year - 1]
        f = m.f if m.last_unfished < year < m.fishing_stops else 0.0
        for dying in (m.rule != SOCIAL_LAG, m.rule == SOCIAL_LAG):
            if dying:
                n_juveniles = survive(juveniles, n_juveniles, 1.0, m.m_juv, f, m, rng)
                n_females = survive(females, n_females, 1.0, 0.0, f, m, rng)
                n_males = survive(males, n_males, m.male_cost, 0.0, f, m, rng)
                continue
            females = _with_room(females, n_females, n_juveniles)
            matured = move(juveniles, n_juveniles, females, n_females, year, yes)
            now.length_at_maturity, now.length_at_maturity_sd = _lengths(females[n_females:][:matured])
            n_juveniles, n_females = n_juveniles - matured, n_females + matured

            males = _with_room(males, n_males, n_females + n_juveniles)
            changed = early = 0
            if m.rule <= GENETIC:
                changed = move(females, n_females, males, n_males, year, no)
                early = move(juveniles, n_juveniles, males, n_males + changed, year, no)
            elif year >= m.social_from:
                changed = change_socially(females, n_females, males, n_males, m)
            new = changed + early
            now.length_at_sex_change, now.length_at_sex_change_sd = _lengths(males[n_males:][:new])
            n_juveniles, n_females, n_males = n_juveniles - early, n_females - changed, n_males + new
            now.new_males = new

        grow_juveniles(juveniles, n_juveniles)
        grow_adults(females, n_females, 1.0)
        grow_adults(males, n_males, m.male_cost)
        sums = np.zeros((17, 3))
        for fish, count in ((juveniles, n_juveniles), (females, n_females), (males, n_males)):
            _sum_by_age(fish, count, year, sums)
        now.length_at_5 = _mean_and_sd(sums[5, 0], sums[5, 1], sums[5, 2])[0]
        now.length_at_10, now.length_at_10_sd = _mean_and_sd(sums[10, 0], sums[10, 1], sums[10, 2])
        now.length_at_15 = _mean_and_sd(sums[15, 0], sums[15, 1], sums[15, 2])[0]
        now.male_length = _lengths(males[:n_males])[0]

        # Juveniles play no part in spawning, so admitting them first frees the one array of offspring.
        juveniles = _with_room(juveniles, n_juveniles, n_young)
        admit(young[:n_young], juveniles, n_juveniles, year, m, rng)
        n_juveniles += n_young

        eggs, all_eggs, sired, fertilised = spawn(females, n_females, males, n_males, m)
        n_young = m.r_max if year <= m.seed_years else recruits(fertilised, m)
        if year <= m.seed_years:
            found(young[:n_young], m, rng)
        elif n_young:
            inherit(young[:n_young], females, eggs, all_eggs, males, sired, fertilised, m, rng)

        now.fish, now.females, now.males = n_juveniles + n_females + n_males, n_females, n_males
        now.eggs, now.fertilised_eggs, now.offspring = all_eggs, fertilised, n_young
        now.b1, now.b2, now.b3 = _mean_traits(young[:n_young])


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
