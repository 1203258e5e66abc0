"""Spawning, recruitment and inheritance, compiled."""

import math

import numpy as np
from numpy.random import Generator

from sexdyn_core.evolution.draws import compiled, draw_parents, normals
from sexdyn_core.evolution.life import eggs_of
from sexdyn_core.evolution.state import GENETIC, STATIC, Model


@compiled
def spawn(
    females: np.ndarray, n_females: int, males: np.ndarray, n_males: int, m: Model
) -> tuple[np.ndarray, float, np.ndarray, float]:
    """Each female's eggs and their sum E; the eggs that each male fertilises and their sum Z. All in kg."""
    eggs, sired = np.empty(n_females), np.empty(n_males)
    all_eggs = rivals = fertilised = 0.0
    for i in range(n_females):
        eggs[i] = eggs_of(females[i].length, females[i].g, m.w_a, m.w_b)
        all_eggs += eggs[i]
    for i in range(n_males):
        sired[i] = males[i].length ** m.delta
        rivals += sired[i]
    for i in range(n_males):
        sperm = m.sperm_factor * m.male_cost * eggs_of(males[i].length, males[i].g, m.w_a, m.w_b)
        sired[i] = min(sperm, all_eggs * sired[i] / rivals)
        fertilised += sired[i]
    return eggs, all_eggs, sired, fertilised


@compiled
def recruits(fertilised: float, m: Model) -> int:
    """Beverton and Holt's curve: R = α Z / (1 + α Z / Rmax), with α = 4 H / (1 − H).

    Args:
        fertilised: Z, the fertilised eggs, in kg.
        m: Gives the steepness H and the ceiling Rmax.
    """
    unchecked = 4 * m.steepness / (1 - m.steepness) * fertilised
    return round(unchecked / (1 + unchecked / m.r_max))


@compiled
def _weighted_means(fish: np.ndarray, weights: np.ndarray, total: float) -> tuple[float, float, float]:
    b1 = b2 = b3 = 0.0
    for i in range(len(weights)):
        b1 += weights[i] * fish[i].b1
        b2 += weights[i] * fish[i].b2
        b3 += weights[i] * fish[i].b3
    return b1 / total, b2 / total, b3 / total


@compiled
def _express(young: np.ndarray, m: Model, rng: Generator) -> None:
    """Traits from what was passed on. Additive inheritance adds the environment's share of the variance."""
    count, own = len(young), math.sqrt(1 - m.h2)
    for i in range(count):
        young[i].b1, young[i].b2, young[i].b3 = young[i].a1, young[i].a2, young[i].a3
    if m.additive:
        z = normals(3 * count, rng)
        for i in range(count):
            young[i].b1 += own * m.b1_sd * z[3 * i]
            young[i].b2 += own * m.b2_sd * z[3 * i + 1]
            young[i].b3 += own * m.b3_sd * z[3 * i + 2] if m.rule == GENETIC else 0.0


@compiled
def found(young: np.ndarray, m: Model, rng: Generator) -> None:
    """The traits of fish that have no parents."""
    passed, z = math.sqrt(m.h2) if m.additive else 1.0, normals(3 * len(young), rng)
    for i in range(len(young)):
        young[i].a1 = m.b1_start + passed * m.b1_sd * z[3 * i]
        young[i].a2 = m.b2_start + passed * m.b2_sd * z[3 * i + 1]
        young[i].a3 = m.b3_start + (passed if m.rule == GENETIC else 1.0) * m.b3_sd * z[3 * i + 2]
    _express(young, m, rng)


@compiled
def inherit(
    young: np.ndarray,
    females: np.ndarray,
    eggs: np.ndarray,
    all_eggs: float,
    males: np.ndarray,
    sired: np.ndarray,
    fertilised: float,
    m: Model,
    rng: Generator,
) -> None:
    """The traits of offspring, each from one mother and one father."""
    count = len(young)
    mothers, fathers = draw_parents(eggs, all_eggs, count, rng), draw_parents(sired, fertilised, count, rng)
    hers, his = _weighted_means(females, eggs, all_eggs), _weighted_means(males, sired, fertilised)
    c1, c2, c3 = (hers[0] + his[0]) / 2, (hers[1] + his[1]) / 2, (hers[2] + his[2]) / 2
    # Additive: the whole mid-parent breeding value, plus half the additive variance from segregation.
    pull, noise = (1.0, math.sqrt(m.h2 / 2)) if m.additive else (m.h2, 1.0)
    z = normals((3 if m.rule <= GENETIC else 2) * count, rng)
    for i in range(count):
        one, mother, father = young[i], females[mothers[i]], males[fathers[i]]
        one.a1 = c1 + pull * ((mother.a1 + father.a1) / 2 - c1) + noise * m.b1_sd * z[i]
        one.a2 = c2 + pull * ((mother.a2 + father.a2) / 2 - c2) + noise * m.b2_sd * z[count + i]
        if m.rule == GENETIC:
            one.a3 = c3 + pull * ((mother.a3 + father.a3) / 2 - c3) + noise * m.b3_sd * z[2 * count + i]
        else:
            one.a3 = m.b3_start + (m.b3_sd * z[2 * count + i] if m.rule == STATIC else 0.0)
    _express(young, m, rng)


@compiled
def admit(young: np.ndarray, juveniles: np.ndarray, held: int, year: int, m: Model, rng: Generator) -> None:
    """Last year's offspring join at age 1, each with a growth rate and an investment of its own."""
    z = normals(2 * len(young), rng)
    for i in range(len(young)):
        h, g = m.h_mean * (1 + m.h_cv * z[2 * i]), m.g_mean * (1 + m.g_cv * z[2 * i + 1])
        while h <= 0:
            h = m.h_mean * (1 + m.h_cv * rng.standard_normal())
        while g <= 0:
            g = m.g_mean * (1 + m.g_cv * rng.standard_normal())
        juveniles[held + i] = young[i]
        one = juveniles[held + i]
        one.h, one.g, one.length, one.born = h, g, h, year - 1
