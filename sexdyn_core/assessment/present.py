"""The stock as the fit leaves it, from which the reference points and the forecast go on.

Every array has one axis in front: first the best fit, and then fits nudged away from it, whose spread gives the
standard errors.
"""

from typing import NamedTuple

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.model import fishing, recruitment, steady, year
from sexdyn_core.assessment.model.records import DEAD, NUMBER, WEIGHT, Recruitment, Schedule, State
from sexdyn_core.assessment.plan import Mix, Outlook, Plan, Years


class Ending(NamedTuple):
    """The little of a `State` that is needed. `numbers` are those of the year after the last."""

    values: Array
    schedule: Schedule
    seen: Array
    numbers: Array
    rates: Array
    recruits: Array
    spawning: Array
    unfished: Array

    @classmethod
    def of(cls, values: Array, state: State, design: Design) -> "Ending":
        plan, last = design.plan, design.layout.schedule_of[len(state.z) - 1]
        left = state.numbers[-1] * np.exp(-state.z[-1])
        numbers = year.aged(year.changed(left, state.schedule.changing_in_years[last], plan.options, np), np)
        seen, rates = state.seen[: design.layout.catch_view_count].copy(), by_year(state.rates, plan)
        return cls(
            values, state.schedule, seen, numbers, rates, state.recruits, state.spawning[-1], state.unfished
        )


def by_year(by_step: Array, plan: Plan) -> Array:
    """With the first axis split into the years and their seasons."""
    return by_step.reshape(-1, len(plan.seasons), *by_step.shape[1:])


class Present:
    """Its schedules, takes and rates have an axis for the seasons."""

    def __init__(self, design: Design, endings: list[Ending]) -> None:
        self.design, self.plan = design, design.plan
        values, schedules, *others = zip(*endings, strict=True)
        self.values, self._schedule = np.array(values), Schedule(*map(np.array, zip(*schedules, strict=True)))
        self._seen, self.numbers, self.rates, self.recruits, self.spawning, self.unfished = map(
            np.array, others
        )
        # What a yearly rate is multiplied by to give a season's.
        self.durations = self.plan.seasons[:, None] if self.plan.options.is_continuous else np.ones(1)

    def schedule(self, years: Years) -> Schedule:
        """The mean of these years."""
        places = by_year(self.design.layout.schedule_of, self.plan)[self.plan.places(years)]
        return Schedule(*(_mean(part, places) for part in self._schedule))

    def takes(self, years: Years) -> Array:
        """What one fish adds to each fishery's catch, as a mean of these years: (part, measure, …, s, f, g, a)."""
        views = by_year(self.design.model.fishing.views, self.plan)[self.plan.places(years)]
        return np.moveaxis(_mean(self._seen, views), (3, 4), (0, 1))

    def yearly_rates(self, years: Years) -> Array:
        """The mean of these years, with each season's F as a rate a year."""
        return self.rates[:, self.plan.places(years)].mean(axis=1) / self.durations

    def mix(self, years: Years, listed: Mix | None) -> Array:
        """Each season's and fishery's rate for one unit of F: as listed, or as in these years.

        If nobody fished then, it is as in all years.
        """
        rates, seasons = self.yearly_rates(years), range(len(self.plan.seasons))
        if listed is not None:
            rates = 0 * rates + [
                [listed.get((at, fleet), 0) for fleet in self.plan.fisheries] for at in seasons
            ]
        rates = rates if rates[0].sum() > 1e-9 else self.rates.sum(axis=1) / self.durations
        return self.durations * rates / rates.sum(axis=(-2, -1), keepdims=True)

    def year_classes(self) -> Recruitment:
        given = self.plan.recruitment
        return given._replace(sigma=self.values[:, given.sigma], deviation=self.values[:, given.deviation])

    def unfished_spawners(self, schedule: Schedule, each: Array) -> Array:
        """For one recruit, by kind and age."""
        numbers = steady.per_recruit(schedule.m, schedule, self.plan.options, np)
        return steady.spawners(numbers, schedule.m, each, self.plan.frame, np)

    def curve(self, years: Years, per_recruit: Array) -> recruitment.Curve:
        """That of recruitment, with its parameters' means in these years."""
        given = self.plan.recruitment
        handles = (given.log_r0, given.steepness, given.power)
        log_r0, steepness, power = (
            self.values[:, own[self.plan.places(years)]].mean(axis=1) for own in handles
        )
        return recruitment.Curve(np.exp(log_r0), per_recruit, steepness, power)


def _mean(values: Array, places: Array) -> Array:
    """Of the values that each year picks along the second axis. Years that are alike are taken once."""
    distinct, counts = np.unique(places, axis=0, return_counts=True)
    if len(distinct) == 1:
        return values[:, distinct[0]]
    return sum(values[:, own] * (count / len(places)) for own, count in zip(distinct, counts, strict=True))


def catches(numbers: Array, z: Array, rates: Array, m: Array, taken: Array, plan: Plan) -> Array:
    """Each fishery's, of whatever one fish adds to `taken`."""
    return rates * fishing.total(fishing.available(numbers, m, z, plan.options, np), taken)


def reported_f(numbers: Array, z: Array, rates: Array, schedule: Schedule, takes: Array, plan: Plan) -> Array:
    """A year's fishing pressure, from its seasons, in the unit that the model has chosen."""
    outlook: Outlook = plan.outlook
    if outlook.f_unit == "rates":
        return rates.sum(axis=(-2, -1))
    if outlook.f_unit in ("biomass", "numbers"):
        measure, each = (WEIGHT, schedule.weight) if outlook.f_unit == "biomass" else (NUMBER, 1)
        dead = catches(numbers, z, rates, schedule.m, takes[DEAD, measure], plan).sum(axis=(-2, -1))
        return dead / (numbers * each)[..., 0, :, outlook.summary_age :].sum(axis=(-2, -1))
    ages = slice(outlook.f_ages[0], outlook.f_ages[1] + 1)
    unfished, fished = (
        (numbers[..., 0, :, :] * np.exp(-rate.sum(axis=-3)))[..., ages] for rate in (schedule.m, z)
    )
    if outlook.f_unit == "ages-unweighted":
        return np.log(unfished.sum(axis=-2) / fished.sum(axis=-2)).mean(axis=-1)
    return np.log(unfished.sum(axis=(-2, -1)) / fished.sum(axis=(-2, -1)))
