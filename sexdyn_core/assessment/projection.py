"""The years after the last, under the model's control rule. The source is Methot and Wetzel (2013).

Each year's F is settled in four steps, each of which may overrule the one before:

    1. the forecast's F, shared among the fleets        `_usual_rates`
    2. the control rule, and its buffer                 `_ramped`, `_buffered`
    3. a catch or an F that is given for that year      `_given`
    4. limits on the catch, and the groups' shares      `_limited`

The year then passes as any other does, in `model.year`. `rates` are F by fleet. The first axis of every array
has the estimate and its neighbours, from which the intervals come.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import fishing, recruitment, year
from sexdyn_core.assessment.model.records import DEAD, NUMBER, RETAINED, WEIGHT, Schedule
from sexdyn_core.assessment.plan import Forecast
from sexdyn_core.assessment.present import Present, catches, reported_f
from sexdyn_core.assessment.reference_points import ReferencePoints

Value = TypeVar("Value")
TUNINGS = 12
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


class Season(NamedTuple):
    """One year's fish and gears. `takes` is what a unit of F takes of each age, by part of the catch and measure."""

    year: int
    numbers: Array
    schedule: Schedule
    takes: Array


def _usual_rates(present: Present, rules: Forecast, reference: ReferencePoints) -> Array:
    """Each fleet's F before the control rule: the forecast's level times the fleet's part of it."""
    if rules.level in reference.points:
        level = reference.points[rules.level].rate
    else:
        level = present.rates[:, present.plan.places(rules.mix_years)].mean(axis=1).sum(axis=-1)
        if rules.level != "recent":
            level = np.full_like(level, rules.multiplier)
        elif rules.mix is not None:
            # A listed mix then stands for the rates themselves.
            level = np.full_like(level, sum(rules.mix.values()))
    return level[:, None] * present.mix(rules.mix_years, rules.mix)


class Projection:
    def __init__(self, present: Present, rules: Forecast, reference: ReferencePoints) -> None:
        self.present, self.plan, self.rules = present, present.plan, rules
        self.rates = _usual_rates(present, rules, reference)
        at_msy = reference.points["msy"].spawning
        anchor = {"unfished": reference.unfished, "virgin": present.unfished, "msy": at_msy}[rules.anchor]
        # The spawning biomass below which fishing is cut, and that at which it stops.
        self.top = at_msy if rules.top is None else rules.top * anchor
        self.bottom = rules.bottom * anchor

    def run(self) -> Projected:
        strength = recruitment.strength(self.present.year_classes(), np)[:, -self.rules.years :]
        if not self.rules.is_set_ahead:
            return self._years(strength, None)
        # Managers set the catches on the year classes that they expect, and the real ones then come.
        planned = self._years(np.broadcast_to(strength[0], strength.shape), None)
        return self._years(strength, planned.by_fleet)._replace(limit=planned.limit)

    def _years(self, strength: Array, planned: Array | None) -> Projected:
        """With the rule's catches, or those that were `planned` before the year classes were known."""
        present, numbers, rows = self.present, self.present.numbers, []
        for at in range(self.rules.years):
            now = self.plan.stock.last_year + 1 + at
            takes = present.takes(self.rules.selectivity_years or (now, now))
            season = Season(now, numbers, present.schedule((now, now)), takes)
            passed, row = self._year(season, strength[:, at], None if planned is None else planned[:, at])
            numbers = year.aged(passed.numbers, passed.z, np)
            rows.append(row)
        return Projected(*(np.stack(column, axis=1) for column in zip(*rows, strict=True)))

    def _year(self, season: Season, strength: Array, planned: Array | None) -> tuple[year.Year, Projected]:
        plan, schedule, dead = self.plan, season.schedule, season.takes[DEAD, WEIGHT]

        def rates_of(numbers: Array) -> tuple[Array, float]:
            now = season._replace(numbers=numbers)
            if planned is not None:
                return self._taking(now, self.rates, planned, dead), 0.0
            rates = self._buffered(now, self._ramped(now)) if self.rules.rule else self.rates
            return self._limited(now, self._given(now, rates)), 0.0

        def recruits_of(spawning: Array) -> Array:
            return strength * self._expected_recruits(spawning, season.year)

        killed = season.takes[DEAD, NUMBER]
        passed = year.passed(
            season.numbers, schedule, killed, rates_of, recruits_of, plan.frame, plan.options, np
        )
        season = season._replace(numbers=passed.numbers)
        catch, limit = (self._catch(season, rates, dead) for rates in (passed.rates, self.rates))
        f = reported_f(passed.numbers, passed.z, passed.rates, schedule, season.takes, plan)
        return passed, Projected(
            passed.spawning, passed.recruits, f, catch.sum(axis=-1), limit.sum(axis=-1), catch
        )

    def _expected_recruits(self, spawning: Array, now: int) -> Array:
        """The mean of recent years, the unfished number, or the stock-recruit curve's."""
        present, rules, given = self.present, self.rules, self.plan.recruitment
        curve = present.curve((now, now), present.schedule((self.plan.stock.first_year,) * 2))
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

    def _z(self, season: Season, rates: Array) -> Array:
        return fishing.mortality(season.schedule.m, rates, season.takes[DEAD, NUMBER], self.plan.options, np)

    def _catch(self, season: Season, rates: Array, taken: Array) -> Array:
        return catches(season.numbers, self._z(season, rates), rates, season.schedule.m, taken, self.plan)

    def _taking(self, season: Season, rates: Array, wanted: Array, taken: Array) -> Array:
        """The rates that take the catches wanted: F = catch / the fish there to be taken.

        Those fish depend on F in turn, so the step is repeated. A fishery whose catch is NaN keeps its rate.
        """
        most = self.plan.fishing.most
        for _ in range(TUNINGS):
            there = fishing.available(
                season.numbers, season.schedule.m, self._z(season, rates), self.plan.options, np
            )
            rates = np.where(
                np.isnan(wanted), rates, np.minimum(wanted / (fishing.total(there, taken) + 1e-30), most)
            )
            if not self.plan.options.is_continuous:
                rates = fishing.held_back(rates, most, np)[0]
        return rates

    def _ramped(self, season: Season) -> Array:
        """Below the upper biomass, F is multiplied by (B − bottom) / (top − bottom).

        The catch is about F B. So where it is the catch that falls in a straight line, F is also times top / B.
        """
        z = self._z(season, self.rates)
        spawning = year.spawning_output(season.numbers, z, season.schedule, self.plan.frame, np)
        ramp = (spawning - self.bottom) / np.maximum(self.top - self.bottom, 1e-30)
        if self.rules.rule and self.rules.rule.ramps == "catch":
            ramp = ramp * self.top / spawning
        return self.rates * np.where(spawning < self.top, np.clip(ramp, LEAST, 1), 1)[:, None]

    def _buffered(self, season: Season, rates: Array) -> Array:
        """A share of the F, or the F that takes that share of the catch."""
        buffer, dead = _from_year(self.rules.buffer, season.year, 1.0), season.takes[DEAD, WEIGHT]
        if self.rules.rule and self.rules.rule.buffers == "catch":
            return self._taking(season, rates, buffer * self._catch(season, rates, dead), dead)
        return buffer * rates

    def _given(self, season: Season, rates: Array) -> Array:
        """A fleet for which the model lists a catch or an F this year has that, whatever the rule says."""
        given = [self.rules.given.get((season.year, fleet), (np.nan, "")) for fleet in self.plan.fisheries]
        amount, kind = (np.array(part) for part in zip(*given, strict=True))
        if (kind == "").all():
            return rates
        part = np.where(kind == "retained", RETAINED, DEAD)
        measure = np.where(self.plan.fishing.in_numbers, NUMBER, WEIGHT)
        taken = season.takes[part, measure, :, np.arange(len(given))].swapaxes(0, 1)
        is_f = kind == "f"
        return self._taking(season, np.where(is_f, amount, rates), np.where(is_f, np.nan, amount), taken)

    def _limited(self, season: Season, rates: Array) -> Array:
        """Limits by fleet, then on the total, and then the groups' shares. A given catch stays as it is."""
        rules, fleets, counted = self.rules, self.plan.fisheries, season.takes[self.rules.counted_as]
        if season.year < rules.limits_from or not (
            rules.fleet_limits or rules.groups or np.isfinite(rules.total_limit)
        ):
            return rates
        catch = self._catch(season, rates, counted)
        wanted = np.minimum(catch, [rules.fleet_limits.get(fleet, np.inf) for fleet in fleets])
        wanted *= np.minimum(rules.total_limit / (wanted.sum(axis=-1, keepdims=True) + 1e-30), 1)
        if shares := _from_year(rules.shares, season.year, ()):
            wanted = _allocated(wanted, np.array([rules.groups.get(fleet, 0) for fleet in fleets]), shares)
        is_given = [(season.year, fleet) in rules.given for fleet in fleets]
        return self._taking(season, rates, np.where(is_given, catch, wanted), counted)


def _allocated(catch: Array, group: Array, shares: tuple[float, ...]) -> Array:
    """The groups' joint catch is divided anew, by their shares. Groups count from 1, and a fleet of 0 is in none."""
    is_in = group == 1 + np.arange(len(shares))[:, None]
    by_group = catch @ is_in.T
    due = by_group.sum(axis=-1, keepdims=True) * np.divide(shares, sum(shares))
    return catch * np.where(is_in.any(axis=0), (due / (by_group + 1e-30)) @ is_in, 1)


def _from_year(listed: Mapping[int, Value], now: int, usual: Value) -> Value:
    """Each value holds from its year until the next that is listed."""
    return listed.get(max((start for start in listed if start <= now), default=-1), usual)
