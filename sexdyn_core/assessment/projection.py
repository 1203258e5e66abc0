"""The years after the last, under the model's control rule. The source is Methot and Wetzel (2013).

Each year's F is settled in four steps, each of which may overrule the one before:

    1. the forecast's F, shared among the fleets        `_usual_rates`
    2. the control rule, and its buffer                 `_ramped`, `_buffered`
    3. a catch or an F that is given for that year      `_given`
    4. limits on the catch, and the groups' shares      `_limited`

The year then passes as any other does, in `model.year`. `rates` are F by season and fleet. The first axis of
every array has the estimate and its neighbours, from which the intervals come.
"""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import fishing, kinds, recruitment, steady, year
from sexdyn_core.assessment.model.records import DEAD, NUMBER, RETAINED, WEIGHT, Schedule
from sexdyn_core.assessment.plan import Forecast
from sexdyn_core.assessment.present import Present, reported_f
from sexdyn_core.assessment.reference_points import ReferencePoints

Value = TypeVar("Value")
TUNINGS, SETTLED = 20, 1e-7
# The share of F that is left below the rule's lower limit, so that its logarithm exists.
LEAST = 1e-4


class Projected(NamedTuple):
    """Catches are of dead fish, in tonnes. `limit` is the catch at the forecast's F, before the control rule."""

    ssb_female: Array
    recruits: Array
    f: Array
    catch: Array
    limit: Array
    by_fleet: Array
    by_sex: Array


class Year(NamedTuple):
    """One year's fish and gears. `takes` is what a unit of F takes of each age, by part of the catch and measure."""

    number: int
    stock: year.Stock
    schedule: Schedule
    takes: Array
    strength: Array


class Passed(NamedTuple):
    """The year's seasons, on an axis of their own; the fish that their rates act on; and what is left after them."""

    seasons: year.Season
    available: Array
    left: year.Stock

    def catch(self, taken: Array) -> Array:
        return self.seasons.rates * fishing.total(self.available, taken)


def _usual_rates(present: Present, rules: Forecast, reference: ReferencePoints) -> Array:
    """Each fleet's F before the control rule: the forecast's level times the fleet's part of it."""
    if rules.level in reference.points:
        level = reference.points[rules.level].rate
    else:
        level = present.yearly_rates(rules.mix_years).sum(axis=(-2, -1))
        if rules.level != "recent":
            level = np.full_like(level, rules.multiplier)
        elif rules.mix is not None:
            # A listed mix then stands for the rates themselves.
            level = np.full_like(level, sum(rules.mix.values()))
    return level[:, None, None] * present.mix(rules.mix_years, rules.mix)


class Projection:
    def __init__(self, present: Present, rules: Forecast, reference: ReferencePoints) -> None:
        self.present, self.plan, self.rules = present, present.plan, rules
        self.rates = _usual_rates(present, rules, reference)
        at_msy = reference.points["msy"].spawning
        anchor = {"unfished": reference.unfished, "virgin": present.unfished, "msy": at_msy}[rules.anchor]
        # The spawning biomass below which fishing is cut, and that at which it stops.
        self.top = at_msy if rules.top is None else rules.top * anchor
        self.bottom = rules.bottom * anchor
        self.per_recruit = present.unfished / np.exp(present.values[:, self.plan.recruitment.unfished_log_r0])

    def run(self) -> Projected:
        strength = recruitment.strength(self.present.year_classes(), np)[:, -self.rules.years :]
        if not self.rules.is_set_ahead:
            return self._years(strength, None)
        # Managers set the catches on the year classes that they expect, and the real ones then come.
        planned = self._years(np.broadcast_to(strength[0], strength.shape), None)
        return self._years(strength, planned.by_fleet)._replace(limit=planned.limit)

    def _years(self, strength: Array, planned: Array | None) -> Projected:
        """With the rule's catches, or those that were `planned` before the year classes were known."""
        present, rows = self.present, []
        stock = year.Stock(present.numbers, present.spawning, present.recruits[:, -1])
        for at in range(self.rules.years):
            number = self.plan.stock.last_year + 1 + at
            takes = present.takes(self.rules.selectivity_years or (number, number))
            now = Year(number, stock, present.schedule((number, number)), takes, strength[:, at])
            usual, dead = self._passed(now, self.rates), takes[DEAD, WEIGHT]
            if planned is not None:
                rates = self._taking(now, self.rates, planned[:, at], dead)
            else:
                rates = (
                    self._buffered(now, self._ramped(usual.left.spawning)) if self.rules.rule else self.rates
                )
                rates = self._limited(now, self._given(now, rates))
            passed = self._passed(now, rates)
            stock, catch = passed.left, passed.catch(dead)
            f = reported_f(passed.seasons.numbers, passed.seasons.z, rates, now.schedule, takes, self.plan)
            totals = (own.sum(axis=(-2, -1)) for own in (catch, usual.catch(dead)))
            rows.append((stock.spawning, stock.recruits, f, *totals, catch, self._by_sex(now, passed)))
        return Projected(*(np.stack(column, axis=1) for column in zip(*rows, strict=True)))

    def _by_sex(self, now: Year, passed: Passed) -> Array:
        seasons = passed.seasons
        biomass = steady.spawners(seasons.numbers, seasons.z, now.schedule.mature_weight, self.plan.frame, np)
        return kinds.by_sex(biomass).sum(axis=-1)

    def _passed(self, now: Year, rates: Array) -> Passed:
        frame, options, stock, seasons = self.plan.frame, self.plan.options, now.stock, []

        def recruits_of(spawning: Array) -> Array:
            return now.strength * self._expected_recruits(spawning, now.number)

        for at, spawns in enumerate(frame.calendar.spawns):
            schedule, killed = (
                Schedule(*(part[:, at] for part in now.schedule)),
                now.takes[DEAD, NUMBER][:, at],
            )
            given = partial(_whatever_the_fish, rates[:, at])
            seasons.append(
                year.passed(stock, schedule, killed, given, recruits_of, bool(spawns), frame, options, np)
            )
            stock = year.survivors(seasons[-1], schedule, at == len(self.plan.seasons) - 1, options, np)
        whole = year.Season(*(np.stack(part, axis=1) for part in zip(*seasons, strict=True)))
        return Passed(whole, fishing.available(whole.numbers, now.schedule.m, whole.z, options, np), stock)

    def _expected_recruits(self, spawning: Array, now: int) -> Array:
        """The mean of recent years, the unfished number, or the stock-recruit curve's."""
        present, rules, given = self.present, self.rules, self.plan.recruitment
        curve = present.curve((now, now), self.per_recruit)
        if rules.recruits == "recent":
            return rules.recruits_factor * present.recruits[:, self.plan.places(rules.recruits_years)].mean(
                axis=1
            )
        if rules.recruits == "virgin":
            return rules.recruits_factor * curve.r0
        regime = np.exp(present.values[:, given.regime[now - self.plan.stock.first_year]])
        return (
            rules.recruits_factor
            * regime
            * recruitment.expected(spawning + given.added_spawning, curve, self.plan.options, np)
        )

    def _taking(self, now: Year, rates: Array, wanted: Array, taken: Array) -> Array:
        """The rates that take the catches wanted: F = catch / the fish there to be taken.

        Those fish depend on F in turn, so the step is repeated. A fishery whose catch is NaN keeps its rate.
        """
        most = self.plan.fishing.most
        for _ in range(TUNINGS):
            there, before = fishing.total(self._passed(now, rates).available, taken), rates
            rates = np.where(
                np.isnan(wanted), rates, np.minimum(wanted / (there + 1e-30), most * self.present.durations)
            )
            if not self.plan.options.is_continuous:
                rates = fishing.held_back(rates, most, np)[0]
            if np.allclose(rates, before, rtol=SETTLED, atol=0):
                break
        return rates

    def _ramped(self, spawning: Array) -> Array:
        """Below the upper biomass, F is multiplied by (B − bottom) / (top − bottom).

        The catch is about F B. So where it is the catch that falls in a straight line, F is also times top / B.
        """
        ramp = (spawning - self.bottom) / np.maximum(self.top - self.bottom, 1e-30)
        if self.rules.rule and self.rules.rule.ramps == "catch":
            ramp = ramp * self.top / spawning
        return self.rates * np.where(spawning < self.top, np.clip(ramp, LEAST, 1), 1)[:, None, None]

    def _buffered(self, now: Year, rates: Array) -> Array:
        """A share of the F, or the F that takes that share of the catch."""
        buffer, dead = _from_year(self.rules.buffer, now.number, 1.0), now.takes[DEAD, WEIGHT]
        if self.rules.rule and self.rules.rule.buffers == "catch":
            return self._taking(now, rates, buffer * self._passed(now, rates).catch(dead), dead)
        return buffer * rates

    def _listed(self, now: Year) -> tuple[Array, Array]:
        """By season and fleet: what is given for this year, and of which kind that is."""
        given = [
            [self.rules.given.get((now.number, season, fleet), (np.nan, "")) for fleet in self.plan.fisheries]
            for season in range(len(self.plan.seasons))
        ]
        amount, kind = np.moveaxis(np.array(given, dtype=object), -1, 0)
        return amount.astype(float), kind

    def _given(self, now: Year, rates: Array) -> Array:
        """A fleet for which the model lists a catch or an F this year has that, whatever the rule says."""
        amount, kind = self._listed(now)
        if (kind == "").all():
            return rates
        part = np.where(kind == "retained", RETAINED, DEAD)
        measure = np.where(self.plan.fishing.in_numbers, NUMBER, WEIGHT)
        season, fleet = np.indices(kind.shape)
        taken = np.moveaxis(now.takes[part, measure, :, season, fleet], 2, 0)
        rates = np.where(is_f := kind == "f", amount * self.present.durations, rates)
        return self._taking(now, rates, np.where(is_f, np.nan, amount), taken)

    def _limited(self, now: Year, rates: Array) -> Array:
        """Limits by fleet, then on the total, and then the groups' shares. A given catch stays as it is."""
        rules, fleets, counted = self.rules, self.plan.fisheries, now.takes[self.rules.counted_as]
        if now.number < rules.limits_from or not (
            rules.fleet_limits or rules.groups or np.isfinite(rules.total_limit)
        ):
            return rates
        catch = self._passed(now, rates).catch(counted)
        wanted = np.minimum(
            yearly := catch.sum(axis=1), [rules.fleet_limits.get(fleet, np.inf) for fleet in fleets]
        )
        wanted *= np.minimum(rules.total_limit / (wanted.sum(axis=-1, keepdims=True) + 1e-30), 1)
        if shares := _from_year(rules.shares, now.number, ()):
            wanted = _allocated(wanted, np.array([rules.groups.get(fleet, 0) for fleet in fleets]), shares)
        factor = np.where(self._listed(now)[1] == "", (wanted / (yearly + 1e-30))[:, None], 1)
        return self._taking(now, rates, catch * factor, counted)


def _whatever_the_fish(rates: Array, numbers: Array) -> tuple[Array, Array]:
    return rates, np.zeros(len(rates))


def _allocated(catch: Array, group: Array, shares: tuple[float, ...]) -> Array:
    """The groups' joint catch is divided anew, by their shares. Groups count from 1, and a fleet of 0 is in none."""
    is_in = group == 1 + np.arange(len(shares))[:, None]
    by_group = catch @ is_in.T
    due = by_group.sum(axis=-1, keepdims=True) * np.divide(shares, sum(shares))
    return catch * np.where(is_in.any(axis=0), (due / (by_group + 1e-30)) @ is_in, 1)


def _from_year(listed: Mapping[int, Value], now: int, usual: Value) -> Value:
    """Each value holds from its year until the next that is listed."""
    return listed.get(max((start for start in listed if start <= now), default=-1), usual)
