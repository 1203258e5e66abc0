"""The stock as the fit leaves it, from which the reference points and the forecast go on.

Every array has one axis in front: first the best fit, and then fits nudged away from it, whose spread gives the
standard errors.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.model import fishing, recruitment, year
from sexdyn_core.assessment.model.records import DEAD, NUMBER, WEIGHT, Recruitment, Schedule, State
from sexdyn_core.assessment.plan import Outlook, Plan, Years


class Ending(NamedTuple):
    """The little of a `State` that is needed. `numbers` are those of the year after the last."""

    values: Array
    schedule: Schedule
    seen: Array
    numbers: Array
    rates: Array
    recruits: Array
    unfished: Array

    @classmethod
    def of(cls, values: Array, state: State, design: Design) -> "Ending":
        numbers, seen = (
            year.aged(state.numbers[-1], state.z[-1], np),
            state.seen[: design.layout.catch_view_count],
        )
        return cls(values, state.schedule, seen.copy(), numbers, state.rates, state.recruits, state.unfished)


class Present:
    def __init__(self, design: Design, endings: list[Ending]) -> None:
        self.design, self.plan = design, design.plan
        values, schedules, *others = zip(*endings, strict=True)
        self.values, self._schedule = np.array(values), Schedule(*map(np.array, zip(*schedules, strict=True)))
        self._seen, self.numbers, self.rates, self.recruits, self.unfished = map(np.array, others)

    def schedule(self, years: Years) -> Schedule:
        """The mean of these years."""
        eras = self.design.layout.era[self.plan.places(years)]
        shares = np.bincount(eras, minlength=self._schedule.m.shape[1]) / len(eras)
        return Schedule(*(np.tensordot(shares, part, (0, 1)) for part in self._schedule))

    def takes(self, years: Years) -> Array:
        """What one fish adds to each fishery's catch, as a mean of these years: (part, measure, …, f, g, a)."""
        views = self.design.model.fishing.views[self.plan.places(years)]
        total: Array = sum(self._seen[:, own] for own in views)
        return np.moveaxis(total / len(views), (2, 3), (0, 1))

    def mix(self, years: Years, listed: Mapping[str, float] | None) -> Array:
        """Each fishery's share of F: as listed, or as in these years. If nobody fished then, as in all years."""
        rates = self.rates[:, self.plan.places(years)].sum(axis=1)
        if listed is not None:
            rates = 0 * rates + [listed.get(fleet, 0) for fleet in self.plan.fisheries]
        rates = rates if rates[0].sum() > 1e-9 else self.rates.sum(axis=1)
        return rates / rates.sum(axis=-1, keepdims=True)

    def year_classes(self) -> Recruitment:
        given = self.plan.recruitment
        return given._replace(sigma=self.values[:, given.sigma], deviation=self.values[:, given.deviation])

    def curve(self, years: Years, schedule: Schedule) -> recruitment.Curve:
        """That of recruitment, with its parameters' means in these years."""
        given, frame = self.plan.recruitment, self.plan.frame
        handles = (given.log_r0, given.steepness, given.power)
        log_r0, steepness, power = (
            self.values[:, own[self.plan.places(years)]].mean(axis=1) for own in handles
        )
        unfished = year.per_recruit(schedule.m, schedule, frame, np)
        return recruitment.Curve(
            np.exp(log_r0), year.spawning_output(unfished, schedule.m, schedule, frame, np), steepness, power
        )


def catches(numbers: Array, z: Array, rates: Array, m: Array, taken: Array, plan: Plan) -> Array:
    """Each fishery's, of whatever one fish adds to `taken`."""
    return rates * fishing.total(fishing.available(numbers, m, z, plan.options, np), taken)


def reported_f(numbers: Array, z: Array, rates: Array, schedule: Schedule, takes: Array, plan: Plan) -> Array:
    """Fishing pressure in the unit that the model has chosen."""
    outlook: Outlook = plan.outlook
    if outlook.f_unit == "rates":
        return rates.sum(axis=-1)
    if outlook.f_unit in ("biomass", "numbers"):
        measure, each = (WEIGHT, schedule.weight) if outlook.f_unit == "biomass" else (NUMBER, 1)
        dead = catches(numbers, z, rates, schedule.m, takes[DEAD, measure], plan).sum(axis=-1)
        return dead / (numbers * each)[..., outlook.summary_age :].sum(axis=(-2, -1))
    ages = slice(outlook.f_ages[0], outlook.f_ages[1] + 1)
    if outlook.f_unit == "ages-unweighted":
        return (z - schedule.m)[..., ages].mean(axis=(-2, -1))
    unfished, fished = ((numbers * np.exp(-rate))[..., ages].sum(axis=(-2, -1)) for rate in (schedule.m, z))
    return np.log(unfished / fished)
