"""Survival, maturation, sex change and growth, compiled. The source is Matthias (dissertation), chapter 4.

Lengths are in cm. Juveniles, females and males each have an array of FISH, filled from the front, and a count.
"""

import math

import numpy as np
from numpy.random import Generator

from sexdyn_core.evolution.draws import compiled, uniforms
from sexdyn_core.evolution.state import Model


@compiled
def survival(length: float, investment: float, spared: float, mk: float, l_ref: float) -> float:
    """The chance of surviving the year: s (1 + max(1, Lref / L) G / 3)^−(M/k).

    Args:
        length: L.
        investment: G, the yearly investment in reproduction, as a share of body weight.
        spared: s, the share that juvenile and fishing mortality spare.
        mk: M/k, natural mortality over the growth rate.
        l_ref: Lref, the length below which smaller fish die faster.
    """
    base = 1 + max(1.0, l_ref / length) * investment / 3
    # A general power would take as long as the rest of a fish's year.
    return spared / (base * math.sqrt(base) if mk == 1.5 else base**mk)


@compiled
def eggs_of(length: float, g: float, w_a: float, w_b: float) -> float:
    """A female's eggs, in kg: g a L^b.

    Args:
        length: L.
        g: Her yearly investment in reproduction, as a share of body weight.
        w_a, w_b: a and b, which give her weight in kg.
    """
    return w_a * g * length * length * length if w_b == 3 else w_a * g * length**w_b


@compiled
def survive(
    fish: np.ndarray, count: int, cost: float, extra: float, f: float, m: Model, rng: Generator
) -> int:
    """Keep the survivors, and return their number. `cost` multiplies g, and `extra` adds to mortality."""
    short, long = math.exp(-extra), math.exp(-extra - f)
    draws, dead, deaths = uniforms(count, rng), np.empty(count, np.int64), 0
    for i in range(count):
        length = fish[i].length
        spared = long if length >= m.l_limit else short
        # Each is listed and the living overwritten: that is quicker than a branch on a coin toss.
        dead[deaths] = i
        deaths += draws[i] >= survival(length, cost * fish[i].g, spared, m.mk, m.l_ref)
    for at in range(deaths - 1, -1, -1):
        count -= 1
        fish[dead[at]] = fish[count]
    return count


@compiled
def move(fish: np.ndarray, count: int, to: np.ndarray, held: int, year: int, maturing: bool) -> int:
    """Move the fish that have reached their length of maturation, or of sex change. Returns how many."""
    moved = 0
    for i in range(count - 1, -1, -1):
        one = fish[i]
        if one.length >= (one.b1 + one.b2 * (year - one.born) if maturing else one.b3):
            to[held + moved] = one
            moved += 1
            fish[i] = fish[count - moved]
    return moved


@compiled
def _sink(heap: np.ndarray, lengths: np.ndarray, at: int, size: int) -> None:
    sinking = heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size:
            child += lengths[heap[child + 1]] > lengths[heap[child]]
        if lengths[heap[child]] <= lengths[sinking]:
            break
        heap[at], at = heap[child], child
    heap[at] = sinking


@compiled
def change_socially(females: np.ndarray, count: int, males: np.ndarray, held: int, m: Model) -> int:
    """From the longest female down, each turns male if that would pay. Returns how many did.

    It pays if her own eggs are fewer than those she would fertilise as a male: the other females' eggs times
    L^δ / Σ L^δ over all the males, as far as her sperm would go.
    """
    lengths, heap, leaves = np.empty(count), np.empty(count, np.int64), np.empty(count, np.bool_)
    all_eggs = rivals = 0.0
    for i in range(count):
        lengths[i], heap[i], leaves[i] = females[i].length, i, False
        all_eggs += eggs_of(lengths[i], females[i].g, m.w_a, m.w_b)
    for i in range(held):
        rivals += males[i].length ** m.delta
    # A heap, since only the longest few are ever asked.
    for at in range(count // 2 - 1, -1, -1):
        _sink(heap, lengths, at, count)

    moved = refusals = 0
    for waiting in range(count - 1, -1, -1):
        her = heap[0]
        eggs, appeal = eggs_of(lengths[her], females[her].g, m.w_a, m.w_b), lengths[her] ** m.delta
        if min(m.sperm_factor * m.male_cost * eggs, (all_eggs - eggs) * appeal / (rivals + appeal)) > eggs:
            males[held + moved], leaves[her] = females[her], True
            moved += 1
            all_eggs -= eggs
            rivals += appeal
        else:
            refusals += 1
            if refusals >= m.max_refusals:
                break
        heap[0] = heap[waiting]
        _sink(heap, lengths, 0, waiting)

    for i in range(count - 1, -1, -1):
        if leaves[i]:
            count -= 1
            females[i] = females[count]
    return moved


@compiled
def grow_juveniles(fish: np.ndarray, count: int) -> None:
    """L′ = L + h, with each fish's own yearly growth h, up to its L∞ of 3 h / g."""
    for i in range(count):
        one = fish[i]
        one.length = min(one.length + one.h, 3 * one.h / one.g)


@compiled
def grow_adults(fish: np.ndarray, count: int, cost: float) -> None:
    """L′ = (L + h) / (1 + c g / 3), and never less than L (Lester et al. 2004).

    Args:
        cost: c, the sex's investment in reproduction over a female's.
    """
    for i in range(count):
        one = fish[i]
        one.length = max(one.length, (one.length + one.h) / (1 + cost * one.g / 3))
