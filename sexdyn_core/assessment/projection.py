"""The years after the last, under the model's control rule."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from sexdyn_core.assessment.model import fishing, recruitment, year
from sexdyn_core.assessment.model.records import DEAD, NUMBER, RETAINED, WEIGHT, Schedule
from sexdyn_core.assessment.plan import Forecast
from sexdyn_core.assessment.present import Present, catches, reported_f
from sexdyn_core.assessment.reference_points import ReferencePoints
from sexdyn_core.biology import Array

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
    """One year's fish and gears."""

    year: int
    numbers: Array
    schedule: Schedule
    takes: Array


class Projection:
    def __init__(self, present: Present, rules: Forecast, reference: ReferencePoints) -> None:
        self.present, self.plan, self.rules = present, present.plan, rules
        if rules.level in reference.points:
            level = reference.points[rules.level].rate
        else:
            recent = present.rates[:, self.plan.places(rules.mix_years)].mean(axis=1).sum(axis=-1)
            # A listed mix then stands for the rates themselves.
            recent = recent if rules.mix is None else 0 * recent + sum(rules.mix.values())
            level = recent if rules.level == "recent" else 0 * recent + rules.multiplier
        self.rates = level[:, None] * present.mix(rules.mix_years, rules.mix)
        at_msy = reference.points["msy"].spawning
        anchor = {"unfished": reference.unfished, "virgin": present.unfished, "msy": at_msy}[rules.anchor]
        self.top, self.bottom = at_msy if rules.top is None else rules.top * anchor, rules.bottom * anchor

    def run(self) -> Projected:
        strength = recruitment.strength(self.present.year_classes(), np)[:, -self.rules.years :]
        if not self.rules.is_set_ahead:
            return self._years(strength, None)
        planned = self._years(0 * strength + strength[0], None)
        return self._years(strength, planned.by_fleet)._replace(limit=planned.limit)

    def _years(self, strength: Array, planned: Array | None) -> Projected:
        """With the rule's catches, or those that were `planned` before the year classes were known."""
        present, numbers, rows = self.present, self.present.numbers, []
        for at in range(self.rules.years):
            now = (self.plan.stock.last_year + 1 + at,) * 2
            season = Season(
                now[0], numbers, present.schedule(now), present.takes(self.rules.selectivity_years or now)
            )
            passed, row = self._year(season, strength[:, at], None if planned is None else planned[:, at])
            numbers = year.aged(passed.numbers, passed.z, np)
            rows.append(row)
        return Projected(*(np.stack(column, axis=1) for column in zip(*rows, strict=True)))

    def _year(self, season: Season, strength: Array, planned: Array | None) -> tuple[year.Year, Projected]:
        plan, schedule, dead = self.plan, season.schedule, season.takes[DEAD, WEIGHT]

        def rates_of(numbers: Array) -> tuple[Array, float]:
            now = season._replace(numbers=numbers)
            return self._by_rule(now) if planned is None else self._taking(
                now, self.rates, planned, dead
            ), 0.0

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
        """The rates that take the catches wanted. A fishery whose catch is NaN keeps its rate."""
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

    def _by_rule(self, season: Season) -> Array:
        """F, or the catch, falls in a straight line from the upper biomass to the lower. Then the buffer applies."""
        rules, rates, dead = self.rules, self.rates, season.takes[DEAD, WEIGHT]
        if rules.rule:
            spawning = year.spawning_output(
                season.numbers, self._z(season, rates), season.schedule, self.plan.frame, np
            )
            ramp = (spawning - self.bottom) / np.maximum(self.top - self.bottom, 1e-30)
            ramp = ramp * self.top / spawning if rules.rule in (1, 3) else ramp
            rates = rates * np.where(spawning < self.top, np.clip(ramp, LEAST, 1), 1)[:, None]
            buffer = _from_year(rules.buffer, season.year, 1.0)
            if rules.rule in (1, 2):
                rates = buffer * rates
            else:
                rates = self._taking(season, rates, buffer * self._catch(season, rates, dead), dead)
        return self._limited(season, self._given(season, rates))

    def _given(self, season: Season, rates: Array) -> Array:
        given = [self.rules.given.get((season.year, fleet), (np.nan, "")) for fleet in self.plan.fisheries]
        amount, kind = (np.array(part) for part in zip(*given, strict=True))
        rates = np.where(kind == "f", amount, rates)
        parts, measures = (
            np.where(kind == "retained", RETAINED, DEAD),
            np.where(self.plan.fishing.in_numbers, NUMBER, WEIGHT),
        )
        taken = season.takes[parts, measures, :, np.arange(len(kind))].swapaxes(0, 1)
        return (
            rates
            if (kind == "").all()
            else self._taking(season, rates, np.where(kind == "f", np.nan, amount), taken)
        )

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
            is_in = (
                np.array([rules.groups.get(fleet, 0) for fleet in fleets])
                == 1 + np.arange(len(shares))[:, None]
            )
            by_group = wanted @ is_in.T
            factor = (
                by_group.sum(axis=-1, keepdims=True) * np.divide(shares, sum(shares)) / (by_group + 1e-30)
            )
            wanted *= np.where(is_in.any(axis=0), factor @ is_in, 1)
        is_given = [(season.year, fleet) in rules.given for fleet in fleets]
        return self._taking(season, rates, np.where(is_given, catch, wanted), counted)


def _from_year(listed: Mapping[int, Value], now: int, usual: Value) -> Value:
    """Each value holds from its year until the next that is listed."""
    return listed.get(max((start for start in listed if start <= now), default=-1), usual)
