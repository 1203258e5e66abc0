"""The model's parameters as one vector: where each starts, its weak prior, and which are free."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from sexdyn_core.assessment.design import Design
from sexdyn_core.biology import Array, von_bertalanffy
from sexdyn_core.errors import InputError
from sexdyn_core.settings import settled

SEXES = ("female", "male")
# The s.d. of each prior, on the log scale. Only those of M, steepness and the year classes say much.
WEAK, VAGUE, M_SD, STEEPNESS_SD = 2.0, 30.0, 0.4, 1.0


@dataclass(frozen=True)
class Parameters:
    """The full vector is `start + freedom @ x`, so tied, fixed and centred parameters need no model code."""

    shapes: dict[str, tuple[int, ...]]
    start: Array
    prior_sd: Array
    freedom: Array
    labels: list[str]

    def named(self, vector: Array) -> dict[str, Array]:
        parts = np.split(vector, np.cumsum([np.prod(shape) for shape in self.shapes.values()])[:-1])
        return {
            name: part.reshape(shape) for (name, shape), part in zip(self.shapes.items(), parts, strict=True)
        }

    def flat(self, named: dict[str, Array]) -> Array:
        return np.concatenate([np.ravel(named[name]) for name in self.shapes])


def _growth(design: Design, sex: str) -> list[float]:
    own = design.inputs.sexes[sex]
    young, old = von_bertalanffy(np.array([design.young, design.ages[-1]]), own.linf, own.k, own.t0)
    if young <= 0:
        raise InputError(f"This t0 leaves {sex}s no length at age {design.young:g}. Lower it.", f"{sex}.t0")
    return [young, old - young, own.k]


def lay_out(design: Design, last_year: int | None = None, pooled: bool = False) -> Parameters:
    inputs, estimated, blocks = design.inputs, design.inputs.estimate, design.blocks
    if "r0" not in estimated and inputs.recruitment.r0 is None:
        raise InputError(
            "Stock size is not estimated, so give the unfished recruits, or tick it.", "recruitment.r0"
        )
    cohorts = np.arange(design.years[0] - len(design.ages) + 2, design.years[-1] + 1)
    varying = (cohorts >= settled(inputs.recruitment.first_year)) & (
        cohorts <= min(settled(inputs.recruitment.last_year), last_year or np.inf)
    )
    varying &= "recruitment" in estimated
    sigma = inputs.recruitment.sigma
    growth, m = (np.log([_growth(design, sex) for sex in SEXES]), np.log([inputs.female.m, inputs.male.m]))
    parts = {
        "growth": (np.tile(growth.mean(axis=0), (2, 1)) if pooled else growth, WEAK),
        "spread": (np.log([[inputs.cv_young, inputs.cv_old]] * 2), WEAK),
        "m": (np.full(2, m.mean()) if pooled else m, M_SD),
        "r0": (np.log([inputs.recruitment.r0 or 20 * design.stock.catch["catch"].max()]), VAGUE),
        "steepness": (np.array([logit(min((inputs.steepness - 0.2) / 0.8, 1 - 1e-12))]), STEEPNESS_SD),
        "selectivity": (np.log(blocks[["centre", "width", "fall"]].to_numpy(dtype=float)), WEAK),
        "initial": (np.full(len(design.fisheries), np.log(0.03)), VAGUE),
        "recruitment": (-inputs.recruitment.bias_adjustment * sigma**2 / 2 * varying, sigma),
    }
    if "steepness" in estimated and inputs.steepness > 0.99:
        raise InputError("Steepness cannot be estimated from a start of 1. Lower it.", "steepness")
    sizes = [start.size for start, _ in parts.values()]
    unit = np.eye(sum(sizes))
    at = {
        name: rows.reshape(*start.shape, -1)
        for (name, (start, _)), rows in zip(parts.items(), np.split(unit, np.cumsum(sizes)[:-1]), strict=True)
    }

    free: dict[str, Array] = {}
    same_sexes = pooled or not (design.stock.cells["sex"] != "both").any()
    for name, traits in (("growth", ("young length", "old length", "k")), ("spread", ("young cv", "old cv"))):
        for index, trait in enumerate(traits if name in estimated else ()):
            own = {f"{sex} {trait}": at[name][g, index] for g, sex in enumerate(SEXES)}
            free |= {trait: sum(own.values())} if same_sexes else own
    if "male.m" in estimated and not same_sexes:
        free |= {"male M": at["m"][1]} | ({"female M": at["m"][0]} if "m" in estimated else {})
    elif "m" in estimated:
        free["M"] = at["m"].sum(axis=0)
    free |= {
        label: at[name][0]
        for name, label in (("r0", "stock size"), ("steepness", "steepness"))
        if name in estimated
    }
    for index, block in blocks[~blocks["fixed"]].iterrows():
        shapes = ("position", "width", "fall")[: 2 + block["dome"]]
        free |= {
            f"{block['fleet']} selectivity {shape} from {block['first_year']}": at["selectivity"][index, i]
            for i, shape in enumerate(shapes)
        }
    for index, fleet in enumerate(design.fisheries):
        if design.fleets["equilibrium_catch"][fleet] > 0:
            free[f"{fleet} equilibrium fishing"] = at["initial"][index]
    centred = varying & (cohorts >= (inputs.recruitment.centred_from or np.inf))
    # Taking the mean off each makes them sum to zero, and leaves one fewer to estimate.
    mean = at["recruitment"][centred].mean(axis=0) if centred.any() else 0
    for index in np.setdiff1d(np.flatnonzero(varying), np.flatnonzero(centred)[-1:]):
        free[f"year class {cohorts[index]}"] = at["recruitment"][index] - centred[index] * mean
    if not free:
        raise InputError("Nothing is left to estimate. Tick something.", "estimate")

    prior_sd = {name: np.full(start.shape, sd) for name, (start, sd) in parts.items()}
    if "M" in free:
        # One M stands in both sexes' places, and must meet its prior only once.
        prior_sd["m"] *= 2**0.5
    return Parameters(
        {name: start.shape for name, (start, _) in parts.items()},
        np.concatenate([start.ravel() for start, _ in parts.values()]),
        np.concatenate([sd.ravel() for sd in prior_sd.values()]),
        np.column_stack(list(free.values())),
        list(free),
    )
