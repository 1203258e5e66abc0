"""All that is reported with an interval. The standard errors are by the delta method, on the log scale."""

from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import reference_points
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.model import fishing, kinds, steady
from sexdyn_core.assessment.model.records import RETAINED, WEIGHT, Schedule, State
from sexdyn_core.assessment.plan import Plan
from sexdyn_core.assessment.present import Ending, Present, by_year, reported_f
from sexdyn_core.assessment.projection import Projection
from sexdyn_core.fitting.intervals import Z95
from sexdyn_core.population.curves import grow

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit

# In standard errors.
STEP = 1e-4


class Quantities:
    """Each is positive, or NaN where it is undefined."""

    def __init__(self, fit: "Fit") -> None:
        design, series, endings = fit.problem.design, [], []
        # A ratio of nothing to nothing is undefined, and reported so.
        with np.errstate(invalid="ignore", divide="ignore"):
            for values, state in chain([fit.best], fit.nudged(STEP)):
                series.append(_of_state(values, state, design))
                endings.append(Ending.of(values, state, design))
            found = {name: np.array([own[name] for own in series]) for name in series[0]}
            present = Present(design, endings)
            reference = reference_points.of(present, Present(design, endings[:1]))
            found |= _ahead(present, reference) | {
                "ssb_over_ssb_msy": found["ssb_female"][:, -1] / reference.points["msy"].spawning
            }
            found |= _of_each_count(present, found)
            self._moves = {name: np.log(own[1:] / own[0]) for name, own in found.items()}
            self.log_errors = {name: _spread(own) for name, own in self._moves.items()}
        self.values = {name: own[0] for name, own in found.items()}
        moves, spawning = (
            present.values[1:] - present.values[0],
            np.log(found["ssb_female"][1:, -1] / found["ssb_female"][0, -1]),
        )
        self.parameter_errors = _spread(moves)
        # Each parameter's correlation with the last year's spawning output.
        self.influence = spawning @ moves / (STEP**2 * self.parameter_errors * _spread(spawning) + 1e-300)
        self.best = Present(design, endings[:1])
        self.is_msy_capped = reference.is_msy_capped

    def log_covariance(self, names: Sequence[str]) -> Array:
        """Among the last of each one's values."""
        moves = np.nan_to_num(
            [self._moves[name].reshape(len(self._moves[name]), -1)[:, -1] for name in names]
        )
        return moves @ moves.T / STEP**2

    def limits(self, name: str) -> Array:
        """The value with its 95% limits on the first axis. What is fixed has none."""
        value, error = self.values[name], self.log_errors[name]
        reach = Z95 * np.where((error > 1e-7) & (error < 50), error, np.nan)
        if name in ("forecast.catch", "forecast.f") and (error > 1).any():
            # The harvest rule takes these to zero in a straight line. Near zero, limits from their logs are absurd.
            return np.array([value, value * np.maximum(1 - reach, 0), value * (1 + reach)])
        return np.array([value, value / np.exp(reach), value * np.exp(reach)])


def _spread(moves: Array) -> Array:
    return np.sqrt((moves**2).sum(axis=0)) / STEP


def _of_state(values: Array, state: State, design: Design) -> dict[str, Array]:
    plan, frame, count = design.plan, design.plan.frame, len(state.spawning)
    numbers, z, rates = (by_year(own, plan) for own in (state.numbers, state.z, state.rates))
    places, life = by_year(design.layout.schedule_of, plan)[:count], plan.lives[count - 1]
    yearly = Schedule(*(part[places] for part in state.schedule))
    views = by_year(design.model.fishing.views, plan)[:count]
    takes = _Takes(state.seen, views)
    spawners, season = steady.spawners(numbers, z, 1.0, frame, np), frame.calendar.spawns.argmax()
    mature, biomass = (
        kinds.by_sex(spawners * each[:, season]).sum(axis=-1).T
        for each in (yearly.mature, yearly.mature_weight)
    )
    # Each season counts by its rate, and a year without fishing as if all seasons were alike.
    effort = (rates + 1e-30)[..., None, None] * takes[RETAINED, WEIGHT]
    caught = kinds.by_sex(
        np.einsum("ysfga,ysga->ygf", effort, fishing.available(numbers, yearly.m, z, plan.options, np))
    )
    era, each_sex = design.layout.era[count - 1], [_usual_kind(plan, sex) for sex in range(2)]
    linf, k, young = state.linf[era, each_sex], values[list(life.k)], values[list(life.young_length)]
    length = state.mean_length[era, each_sex]
    oldest = grow(young, linf, k, frame.ages[-1] - frame.kinds.born[0] - frame.young_age)
    found = {
        "ssb_female": state.spawning,
        "ssb_male": biomass[1],
        "mature_biomass_female": biomass[0],
        "spawner_odds": mature[0] / mature[1],
        "recruits": state.recruits,
        "fished_share": fished_share(rates.sum(axis=(1, 2)), design),
        "f": reported_f(numbers, z, rates, yearly, takes, plan),
        "rate": rates[-1].sum(),
        "female_odds": caught[:, 0] / caught[:, 1],
        "ssb_unfished": state.unfished,
        "depletion": state.spawning[-1] / state.unfished,
        "r0": np.exp(values[plan.stock_size]),
        "steepness": values[plan.recruitment.steepness[count - 1]],
        "linf": linf,
        "k": k,
        "length_at_oldest": oldest if plan.options.growth == "von-bertalanffy" else length[:, -1],
        "m": yearly.m[-1].sum(axis=0)[each_sex, len(frame.ages) // 2],
        "length": length,
    }
    if life.sex_change:
        found |= {
            "age_at_sex_change": values[life.sex_change[0]],
            "sex_change_spread": values[life.sex_change[1]],
        }
    return found


class _Takes:
    """By year, as `Present.takes`. Only the part that is asked for is gathered."""

    def __init__(self, seen: Array, views: Array) -> None:
        self.seen, self.views = seen, views

    def __getitem__(self, part_and_measure: tuple[int, int]) -> Array:
        return self.seen[self.views[(..., *part_and_measure)]]


def _usual_kind(plan: Plan, sex: int) -> int:
    """The middle platoon of that sex's first settlement."""
    platoon = plan.frame.kinds.platoon
    return sex * len(platoon) // 2 + int(np.argmax(platoon == 0))


def _of_each_count(present: Present, found: dict[str, Array]) -> dict[str, Array]:
    """Each year's spawning biomass over the unfished, with the spawners counted in each way."""
    first = present.schedule((present.plan.stock.first_year,) * 2)
    unfished = (
        kinds.by_sex(present.unfished_spawners(first, first.mature_weight)).sum(axis=-1)
        * found["r0"][:, None]
    )
    now = np.stack([found["mature_biomass_female"], found["ssb_male"]], axis=-1)
    return {
        f"depletion_{name}": (now @ count) / (unfished @ count)[:, None]
        for name, count in reference_points.COUNTS.items()
    }


def fished_share(rate: Array, design: Design) -> Array:
    """Of a fully selected fish, apart from natural deaths: the pulse itself, or 1 − exp(−F)."""
    return -np.expm1(-rate) if design.plan.options.is_continuous else rate


def _ahead(present: Present, reference: reference_points.ReferencePoints) -> dict[str, Array]:
    at_msy, rules = reference.points["msy"], present.plan.outlook.forecast
    mix = present.mix(present.plan.outlook.mix_years, present.plan.outlook.mix)
    found = {
        "msy": at_msy.catch,
        "fished_share_msy": fished_share(at_msy.rate * mix.sum(axis=(-2, -1)), present.design),
    }
    for name, point in reference.points.items():
        found |= {
            f"f_{name}": point.f,
            f"ssb_{name}": point.spawning,
            f"catch_{name}": point.catch,
            f"spr_{name}": point.spr,
        }
    if rules:
        projected = Projection(present, rules, reference).run()
        found |= {f"forecast.{name}": column for name, column in projected._asdict().items()}
    return found
