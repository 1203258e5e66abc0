"""The stock at equilibrium with a steady F: at MSY, at a target SPR and at a target biomass."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import fishing, kinds, recruitment, steady
from sexdyn_core.assessment.model.records import DEAD, NUMBER, WEIGHT
from sexdyn_core.assessment.present import Present, catches, reported_f

HIGHEST_F, GRID_POINTS, NEWTON_STEPS, NUDGE = 20.0, 400, 4, 1e-3
# Stock Synthesis looks for MSY no higher than this many times the F of its biomass target.
MSY_REACH = 3
# For a stock that changes sex: the ways to count its spawners, as the weights of the females and of the males.
COUNTS = {"female": (1, 0), "male": (0, 1), "both": (1, 1)}
# For a model that sets none.
USUAL_SPR_TARGET = 0.35


class Point(NamedTuple):
    """`rate` is the sum of the fisheries' rates, and `f` the same in the model's unit. All are NaN if there is none."""

    rate: Array
    f: Array
    spr: Array
    spawning: Array
    catch: Array
    # Each sex's spawning biomass for one recruit, on the last axis.
    by_sex: Array


class ReferencePoints(NamedTuple):
    points: dict[str, Point]
    unfished: Array
    # Whether yield was still rising at the F that stands for MSY.
    is_msy_capped: bool


class Equilibrium:
    def __init__(self, present: Present) -> None:
        self.plan, outlook = present.plan, present.plan.outlook
        self.schedule, self.takes = (
            present.schedule(outlook.biology_years),
            present.takes(outlook.selectivity_years),
        )
        self.mix = present.mix(outlook.mix_years, outlook.mix)
        output, biomass = (
            present.unfished_spawners(self.schedule, each)
            for each in (self.schedule.spawning_output, self.schedule.mature_weight)
        )
        self.curve = present.curve(outlook.recruitment_years, output.sum(axis=(-2, -1)))
        self.unfished_by_sex = kinds.by_sex(biomass).sum(axis=-1)

    def at(self, rate: Array) -> Point:
        plan, schedule, rates = self.plan, self.schedule, rate[..., None, None] * self.mix
        z = fishing.mortality(schedule.m, rates, self.takes[DEAD, NUMBER], plan.options, np)
        numbers = steady.per_recruit(z, schedule, plan.options, np)
        alive = steady.spawners(numbers, z, 1.0, plan.frame, np)
        season = plan.frame.calendar.spawns.argmax()
        output = (alive * schedule.spawning_output[:, season]).sum(axis=(-2, -1))
        by_sex = kinds.by_sex(alive * schedule.mature_weight[:, season]).sum(axis=-1)
        recruits = recruitment.at_equilibrium(output, self.curve, plan.options, np)
        recruits *= recruits > recruitment.LEAST * self.curve.r0
        catch = catches(numbers, z, rates, schedule.m, self.takes[DEAD, WEIGHT], plan).sum(axis=(-2, -1))
        f = reported_f(numbers, z, rates, schedule, self.takes, plan)
        return Point(rate, f, output / self.curve.per_recruit, recruits * output, recruits * catch, by_sex)

    def spr_of(self, point: Point, count: str) -> Array:
        return (point.by_sex @ COUNTS[count]) / (self.unfished_by_sex @ COUNTS[count])


def _crossing(gap: Callable[[Array], Array], grid: Array, on_grid: Array, count: int) -> Array:
    """The first rate at which a gap falls through zero, for every fit. Newton's method starts from the best fit's."""
    below = np.flatnonzero(on_grid <= 0)
    if not len(below) or below[0] == 0:
        return np.full(count, np.nan)
    ends = [below[0], below[0] - 1]
    rate = np.full(count, np.interp(0, on_grid[ends], grid[ends]))
    for _ in range(NEWTON_STEPS):
        here = gap(rate)
        rate = rate - here * rate * NUDGE / (gap(rate * (1 + NUDGE)) - here)
        rate = rate.clip(0.9 * grid[ends[1]], min(1.1 * grid[ends[0]], grid[-1]))
    return rate


def of(present: Present, best: Present) -> ReferencePoints:
    """`best` holds the best fit alone, for a first scan of F."""
    stock, outlook, count = Equilibrium(present), present.plan.outlook, len(present.values)
    highest = HIGHEST_F if present.plan.options.is_continuous else fishing.HARDEST
    alone = Equilibrium(best)
    grid = np.geomspace(1e-4, highest / alone.mix.sum(axis=-1).max(), GRID_POINTS)
    scan, rates = Point(*(part[:, 0] for part in alone.at(grid[:, None]))), {}
    for name in COUNTS if present.plan.changes_sex else ():

        def short(rate: Array, name: str = name) -> Array:
            return stock.spr_of(stock.at(rate), name) - (outlook.spr_target or USUAL_SPR_TARGET)

        on_grid = alone.spr_of(scan, name) - (outlook.spr_target or USUAL_SPR_TARGET)
        rates[f"spr_{name}"] = _crossing(short, grid, on_grid, count)
    unfished = stock.curve.r0 * stock.curve.per_recruit
    if outlook.spr_target and outlook.biomass_target:
        spr, spawning = (
            outlook.spr_target,
            outlook.biomass_target * (present.unfished if outlook.is_target_of_virgin else unfished),
        )
        rates["spr"] = _crossing(lambda rate: stock.at(rate).spr - spr, grid, scan.spr - spr, count)
        rates["target"] = _crossing(
            lambda rate: stock.at(rate).spawning - spawning, grid, scan.spawning - spawning[0], count
        )

    def rise(rate: Array) -> Array:
        return (stock.at(rate * (1 + NUDGE)).catch - stock.at(rate * (1 - NUDGE)).catch) / (2 * NUDGE)

    # Only the highest peak counts.
    slopes = np.gradient(scan.catch, np.log(grid))
    slopes[: max(scan.catch.argmax() - 1, 0)] = 1
    slopes[-1] = 1
    peak, is_capped = _crossing(rise, grid, slopes, count), False
    if outlook.msy_as == "peak" and "target" in rates and np.isfinite(rates["target"][0]):
        is_capped = not peak[0] <= MSY_REACH * rates["target"][0]
        peak = MSY_REACH * rates["target"] if is_capped else peak
    last = present.yearly_rates((present.plan.stock.last_year,) * 2).sum(axis=(-2, -1))
    rates["msy"] = (rates | {"peak": peak, "last": last})[outlook.msy_as]
    points = {name: stock.at(rate) for name, rate in rates.items()}
    return ReferencePoints(points, unfished, is_capped)
