"""All that is reported with an interval. The standard errors are by the delta method, on the log scale."""

from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import reference_points
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.model import fishing
from sexdyn_core.assessment.model.records import RETAINED, WEIGHT, Schedule, State
from sexdyn_core.assessment.present import Ending, Present, reported_f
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
            self.log_errors = {name: _spread(np.log(own[1:] / own[0])) for name, own in found.items()}
        self.values = {name: own[0] for name, own in found.items()}
        moves, spawning = (
            present.values[1:] - present.values[0],
            np.log(found["ssb_female"][1:, -1] / found["ssb_female"][0, -1]),
        )
        self.parameter_errors = _spread(moves)
        # Each parameter's correlation with the last year's spawning output.
        self.influence = spawning @ moves / (STEP**2 * self.parameter_errors * _spread(spawning) + 1e-300)
        self.is_msy_capped = reference.is_msy_capped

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
    plan, frame, count = design.plan, design.plan.frame, len(state.numbers)
    eras, life = design.layout.era[:count], plan.lives[count - 1]
    yearly = Schedule(*(part[eras] for part in state.schedule))
    takes = np.moveaxis(state.seen[design.model.fishing.views[:count]], (2, 3), (0, 1))
    spawners = state.numbers * np.exp(-state.z * frame.spawning_time)
    mature, biomass = ((spawners * each).sum(axis=-1).T for each in (yearly.mature, yearly.mature_weight))
    available = fishing.available(state.numbers, yearly.m, state.z, plan.options, np)
    caught = np.einsum("yfga,yga->gyf", takes[RETAINED, WEIGHT], available)
    linf, k, young = state.linf[eras[-1]], values[list(life.k)], values[list(life.young_length)]
    return {
        "ssb_female": state.spawning,
        "ssb_male": biomass[1],
        "mature_biomass_female": biomass[0],
        "spawner_odds": mature[0] / mature[1],
        "recruits": state.recruits,
        "fished_share": fished_share(state.rates.sum(axis=1), design),
        "f": reported_f(state.numbers, state.z, state.rates, yearly, takes, plan),
        "female_odds": caught[0] / caught[1],
        "ssb_unfished": state.unfished,
        "depletion": state.spawning[-1] / state.unfished,
        "r0": np.exp(values[plan.stock_size]),
        "steepness": values[plan.recruitment.steepness[count - 1]],
        "linf": linf,
        "k": k,
        "length_at_oldest": grow(young, linf, k, frame.ages[-1] - frame.settling_time - frame.young_age),
        "m": yearly.m[-1, :, len(frame.ages) // 2],
        "length": state.mean_length[eras[-1]],
    }


def fished_share(rate: Array, design: Design) -> Array:
    """Of a fully selected fish, apart from natural deaths: the pulse itself, or 1 − exp(−F)."""
    return -np.expm1(-rate) if design.plan.options.is_continuous else rate


def _ahead(present: Present, reference: reference_points.ReferencePoints) -> dict[str, Array]:
    at_msy, rules = reference.points["msy"], present.plan.outlook.forecast
    found = {"msy": at_msy.catch, "fished_share_msy": fished_share(at_msy.rate, present.design)}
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
