"""The combinations that the settings ask for, and what they will cost."""

import math
import os
from itertools import product
from typing import NamedTuple

import numpy as np

from sexdyn_core import text
from sexdyn_core.errors import InputError
from sexdyn_core.evolution.settings import RULES, Settings
from sexdyn_core.evolution.state import Model

# The source gives its starting values at these three mating advantages only.
DELTAS = (1, 4, 8)
B3_START = (110.5, 120.5, 129.5)
M_JUV = {
    "static": (0.05, 0.085, 0.095),
    "genetic": (0.05, 0.085, 0.095),
    "social-mixed": (0.04, 0.06, 0.07),
    "social-lag": (0.04, 0.055, 0.065),
}

# For forecasts: about what benchmarks/evolution_speed.py measures on one core.
FISH_YEARS_A_SECOND = 30e6
START_SECONDS = 3
MOST_FISH_YEARS = 400e9
MOST_RUNS = 40_000
# These three bound the kept replicates' disk, the result's size and a worker's memory.
MOST_YEARS = 30_000_000
MOST_ROWS = 50_000
MOST_FISH = 300_000


class Cell(NamedTuple):
    rule: str
    delta: float
    f: float


def cells(s: Settings) -> list[Cell]:
    rules = [rule for rule in RULES if rule in s.rule]
    return [Cell(*values) for values in product(rules, sorted(set(s.delta)), sorted(set(s.f)))]


def model(s: Settings, cell: Cell) -> Model:
    values = s.model_dump() | {
        "rule": list(RULES).index(cell.rule),
        "delta": cell.delta,
        "f": cell.f,
        "additive": s.inheritance == "additive",
        "fishing_stops": s.fishing_stops or s.years + 1,
        "b3_start": np.interp(cell.delta, DELTAS, B3_START) if s.b3_start is None else s.b3_start,
        "m_juv": np.interp(cell.delta, DELTAS, M_JUV[cell.rule]) if s.m_juv is None else s.m_juv,
    }
    return Model(**{name: kind(values[name]) for name, kind in Model.__annotations__.items()})


def first_reported(s: Settings) -> int:
    """The first half of the unfished years is left out, while the stock settles."""
    return min(s.last_unfished, s.years) // 2 + 1


def stock_size(s: Settings) -> float:
    """Roughly the fish in an unfished stock: full recruitment, times the life expectancy of a mean fish."""
    extra = min(M_JUV[rule][0] for rule in s.rule) if s.m_juv is None else s.m_juv
    length, alive, lived, adult = s.h_mean, 1.0, 0.0, False
    for age in range(2, s.years + 2):
        lived += alive
        # Long fish are mostly male, which lengthens life if males invest less.
        g = s.g_mean * (min(s.male_cost, 1) if adult else 1)
        alive *= (1 + max(1, s.l_ref / length) * g / 3) ** -s.mk * math.exp(0 if adult else -extra)
        adult = adult or length >= s.b1_start + s.b2_start * age
        length = (length + s.h_mean) / (1 + g / 3) if adult else min(length + s.h_mean, 3 * s.h_mean / g)
    return s.r_max * lived


def duration(seconds: float) -> str:
    for unit, size in (("day", 86400), ("hour", 3600), ("minute", 60)):
        if seconds >= 2 * size:
            return text.counted(float(f"{seconds / size:.2g}"), unit)
    return text.counted(max(float(f"{seconds:.2g}"), 1), "second")


def cost(s: Settings) -> tuple[int, float]:
    """The number of runs, and the seconds that one core would take. Refuses a design that is too large."""
    combinations, fish = len(cells(s)), stock_size(s)
    runs = combinations * s.replicates
    fish_years = runs * s.years * fish
    seconds = fish_years / FISH_YEARS_A_SECOND
    rows = combinations * (s.years - first_reported(s) + 1)
    fewer = "Use fewer replicates, years or combinations."
    for size, most, what, setting, fix in (
        (fish, MOST_FISH, "fish in one stock", "r_max", "Lower the ceiling on recruits."),
        (runs, MOST_RUNS, "runs", "replicates", fewer),
        (fish_years / 1e9, MOST_FISH_YEARS / 1e9, "billion fish-years", "replicates", fewer),
        (runs * s.years, MOST_YEARS, "simulated years", "replicates", fewer),
        (rows, MOST_ROWS, "rows of yearly results", "years", "Use fewer years or combinations."),
    ):
        if size > most:
            raise InputError(
                f"This design is too large: it needs {math.ceil(size):,} {what}, and the limit is "
                f"{most:,.0f}. It would take about {duration(seconds)} on one core. {fix}",
                setting,
            )
    return runs, seconds


def forecast(s: Settings, on_cluster: bool = False) -> str:
    runs, seconds = cost(s)
    size = f"{text.counted(runs, 'run')} of {s.years:,} years"
    if on_cluster:
        return f"{size}: about {duration(seconds)} of work, shared among the cluster's cores."
    cores = min(_cores(), runs)
    return (
        f"{size}: about {duration(START_SECONDS + seconds / cores)} on {text.counted(cores, 'core')}, "
        "less if some are kept."
    )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
