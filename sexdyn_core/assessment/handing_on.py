"""The stock as the fit leaves it, by sex and age, for `per_recruit` and `recovery` to go on from.

Seasons, fleets, platoons and settlements are added up. Biology and gear are those of the last year.
"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtr

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import calendar
from sexdyn_core.assessment.model import fishing, kinds, recruitment, steady
from sexdyn_core.assessment.model.records import DEAD, NUMBER, RETAINED, WEIGHT, Schedule
from sexdyn_core.assessment.plan import SEXES
from sexdyn_core.assessment.present import Present
from sexdyn_core.assessment.quantities import Quantities

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit

# A stock that was not fished in its last year still has a gear.
LEAST_RATE = 1e-6


def tables(fit: "Fit", found: Quantities) -> dict[str, pd.DataFrame]:
    plan, present, last = fit.plan, found.best, (fit.plan.stock.last_year,) * 2
    schedule, takes = Schedule(*(part[0] for part in present.schedule(last))), present.takes(last)[:, :, 0]
    rates = present.mix(last, None)[0] * max(present.yearly_rates(last).sum(), LEAST_RATE)
    z = fishing.mortality(schedule.m, rates, takes[DEAD, NUMBER], plan.options, np)
    unfished, fished = (steady.per_recruit(own, schedule, plan.options, np) for own in (schedule.m, z))
    # Those that settle during a year count as if they had been there from its start.
    fish, season = unfished.max(axis=0), plan.frame.calendar.spawns.argmax()

    def mean(values: Array) -> Array:
        return _ratio(kinds.by_sex(fish * values), kinds.by_sex(fish))

    def caught(part: int, measure: int) -> Array:
        return mean(fishing.of_fleets(rates, takes[part, measure]).sum(axis=0))

    f = mean((z - schedule.m).sum(axis=0))
    settled = 1 - plan.frame.kinds.settles.sum(axis=0)
    r0 = found.values["r0"]
    columns = {
        "unfished": kinds.by_sex(fish),
        "now": kinds.by_sex(present.numbers[0]) / r0,
        "is_recruit": 1 - mean(settled),
        "m": mean(schedule.m.sum(axis=0)),
        "f": f,
        "f_landed": f * _ratio(caught(RETAINED, NUMBER), caught(DEAD, NUMBER)),
        "catch_weight": _ratio(caught(RETAINED, WEIGHT), caught(RETAINED, NUMBER)),
        "mature": mean(schedule.mature[season]),
        "mature_weight": mean(schedule.mature_weight[season]),
        **_landed_lengths(fit, rates.sum(axis=0), fish),
    }
    by_age = {"sex": np.repeat(SEXES, len(plan.ages)), "age": np.tile(plan.ages, 2)}
    each = schedule.mature_weight
    spr = _ratio(
        *(
            kinds.by_sex(steady.spawners(numbers, rate, each, plan.frame, np)).sum(axis=-1)
            for numbers, rate in ((fished, z), (unfished, schedule.m))
        )
    )
    weaker = min(SEXES, key=lambda sex: np.nan_to_num(found.values[f"depletion_{sex}"][-1], nan=np.inf))
    state = {f"spr_{sex}": own for sex, own in zip(SEXES, spr, strict=True)}
    state |= {f"depletion_{sex}": found.values[f"depletion_{sex}"][-1] for sex in SEXES}
    doubts = found.log_covariance(["rate", f"depletion_{weaker}", "m"])
    return {
        "at_age": pd.DataFrame(by_age | {name: own.ravel() for name, own in columns.items()}),
        "today": pd.DataFrame([_today(fit, present) | state]),
        "today_covariance": pd.DataFrame(doubts, columns=["f", "numbers", "m"]),
    }


def _ratio(above: Array, below: Array) -> Array:
    return above / np.maximum(below, 1e-300)


def _today(fit: "Fit", present: Present) -> dict[str, object]:
    plan, last, times = fit.plan, (fit.plan.stock.last_year,) * 2, fit.plan.frame.calendar
    schedule = present.schedule(last)
    curve = present.curve(
        last, present.unfished_spawners(schedule, schedule.spawning_output).sum(axis=(-2, -1))
    )
    # Whatever the curve, steepness is its recruits at a fifth of the unfished spawners.
    steepness = recruitment.expected(0.2 * curve.r0 * curve.per_recruit, curve, plan.options, np) / curve.r0
    return {
        "year": plan.stock.last_year,
        "sex_change": plan.options.sex_change,
        "steepness": float(np.clip(steepness[0], 0.21, 1)),
        "recruitment_sd": float(fit.best[0][plan.recruitment.sigma]),
        "spr_target": plan.outlook.spr_target or np.nan,
        "spawning_time": float(
            (calendar.starts(times.seasons) + times.spawning_time * times.seasons) @ times.spawns
        ),
    }


def _landed_lengths(fit: "Fit", rates: Array, fish: Array) -> dict[str, Array]:
    """The mean and the s.d. of length among the landed fish of each age, in mid-year."""
    plan, layout, state, at = fit.plan, fit.problem.design.layout, fit.state, len(fit.plan.years) - 1
    start, sd = state.mean_length[layout.era[at]], state.sd_of_length[layout.era[at]]
    middle = (start + np.append(start[:, 1:], start[:, -1:], axis=1)) / 2
    at_length = np.diff(
        ndtr((plan.frame.edges[1:-1] - middle[..., None]) / sd[..., None]), prepend=0, append=1
    )
    at_length = kinds.by_sex(np.moveaxis(fish[..., None] * at_length, -1, 0))
    landed = 1e-12 * at_length
    for rate, fleet in zip(rates / rates.sum(), plan.fisheries, strict=True):
        gear = plan.gears[fleet][at]
        kept = (
            state.by_length[layout.length_curves[gear.by_length]]
            * state.retained[layout.retentions[gear.retention]]
        )
        landed = landed + rate * at_length * kept.T[..., None] * state.by_age[layout.age_curves[gear.by_age]]
    length, squares = (
        _ratio(np.tensordot(plan.frame.middles**power, landed, 1), landed.sum(axis=0)) for power in (1, 2)
    )
    # A class's own width is the least spread that its fish can have.
    return {
        "length": length,
        "length_sd": np.sqrt(np.maximum(squares - length**2, np.diff(plan.frame.edges).min() ** 2 / 12)),
    }
