"""Equilibrium numbers at length by sex, a quarter a step (Cerviño 2014).

Arrays have the sex first (female, male) and the length class second. Class l is centred on l × `width`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg.blas import dtbsv
from scipy.optimize import minimize_scalar
from scipy.special import expit, ndtr

from sexdyn_core.biology import Array, grow, von_bertalanffy
from sexdyn_core.errors import InputError

SEXES = ("female", "male")
CLASSES = 130
MOST_CLASSES = 4 * CLASSES
F_SEARCH = np.geomspace(0.002, 20, 15)


@dataclass(frozen=True)
class Stock:
    """All that does not depend on the level of fishing."""

    width: float
    lengths: Array
    mature: Array
    m: Array
    # The chance of growing 0, 1, 2 … classes, on the last axis.
    steps: Array
    recruits: Array
    selectivity: Array
    weight: Array

    def numbers(self, f: float) -> Array:
        """Numbers at length, summed over a year: N = r/2 + G (s N).

        Solved for the survivors s N, where fishing touches only the diagonal of a banded triangular
        matrix. No fish leaves the top class, so both sexes go through one solve.
        """
        inverse_survival = np.exp((f * self.selectivity + self.m) / 4).ravel()
        band = -self.steps.reshape(inverse_survival.size, -1)
        band[:, 0] += inverse_survival
        survivors = dtbsv(band.shape[1] - 1, band.T, self.recruits.ravel(), lower=1)
        return (survivors * inverse_survival).reshape(2, -1)

    def catch_weight(self, f: float, numbers: Array) -> float:
        return float((numbers @ (self.weight * -np.expm1(-f / 4 * self.selectivity))).sum())

    def operational_sex_ratio(self, numbers: Array) -> float:
        females, males = (numbers * self.mature).sum(axis=1)
        return float(females / (females + males)) if females + males > 0 else math.nan

    def fmax(self) -> float | None:
        """The F of the largest catch in weight, or None where it rises without a peak."""

        def loss(f: float) -> float:
            return -self.catch_weight(f, self.numbers(f))

        best = int(np.argmin([loss(f) for f in F_SEARCH]))
        if best in (0, len(F_SEARCH) - 1):
            return None
        bounds = F_SEARCH[best - 1], F_SEARCH[best + 1]
        return float(minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-6}).x)


def linked(values: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with `link_sexes` carried out."""
    shared = ("linf", "k", "m") if values["link_sexes"] else ()
    return {**values, **{f"male.{name}": values[f"female.{name}"] for name in shared}}


def stock(values: Mapping[str, Any], longest: float = 0.0) -> Stock:
    """The stock for settings by dotted name, with classes up to at least the `longest` fish."""
    width = values["juvenile.linf"] / CLASSES
    top = max(longest, values["female.linf"], values["male.linf"])
    if top / width > MOST_CLASSES:
        raise InputError(
            f"Juvenile L∞ is {values['juvenile.linf']:g} cm, under a quarter of the largest adult length "
            f"({top:g} cm). Raise it, or check that all lengths are in the same unit.",
            "juvenile.linf",
        )
    classes = np.arange(1.0, max(CLASSES, math.ceil(top / width - 1e-9)) + 1)
    mature = np.clip(classes + 0.5 - np.array([[values[f"{sex}.lmat"] / width] for sex in SEXES]), 0, 1)

    stages = ("juvenile", *SEXES)
    linf, k, m = (np.array([[values[f"{stage}.{name}"]] for stage in stages]) for name in ("linf", "k", "m"))
    mean = np.maximum(linf / width - classes, 0) * -np.expm1(-k / 4)
    mean[1:] *= mature > 0
    largest = mean.max(axis=1)
    if largest.max() >= 0.999 * values["max_step"]:
        stage = stages[int(largest.argmax())]
        raise InputError(
            f"{stage.capitalize()}s would grow {largest.max():.1f} classes a quarter, but the longest growth "
            f"step (max_step) is {values['max_step']}. Raise that, or lower {stage}.k.",
            "max_step",
        )
    steps = step_chances(mean, values["max_step"], values["beta"])
    blend = steps[0] + mature[..., None] * (steps[1:] - steps[0])
    lengths = classes * width
    return Stock(
        width=width,
        lengths=lengths,
        mature=mature,
        m=m[0] + mature * (m[1:] - m[0]),
        steps=_keep_in_top_class(blend),
        recruits=np.tile(_recruits(classes, values["juvenile.k"]) / 2, (2, 1)),
        selectivity=expit(values["selectivity.slope"] * (lengths - values["selectivity.l50"])),
        weight=lengths ** values["weight_exponent"],
    )


def step_chances(mean: Array, most: int, beta: float) -> Array:
    """The beta-binomial on 0 … `most` with this `mean`, by a recurrence that spares gamma functions."""
    shape = (beta * mean / (most - mean))[..., None]
    j = np.arange(most)
    chances = np.ones((*mean.shape, most + 1))
    np.cumprod((shape + j) * ((most - j) / ((j + 1) * (beta + most - j - 1))), axis=-1, out=chances[..., 1:])
    return chances / chances.sum(axis=-1, keepdims=True)


def _keep_in_top_class(steps: Array) -> Array:
    most = steps.shape[-1] - 1
    top = steps[:, -most:]
    room = np.arange(most - 1, -1, -1)[:, None]
    beyond = np.cumsum(top[..., ::-1], axis=-1)[..., ::-1]
    step = np.arange(most + 1)
    steps[:, -most:] = top * (step < room) + beyond * (step == room)
    return steps


def _recruits(classes: Array, k: float) -> Array:
    mean = -CLASSES * math.expm1(-k / 4)
    # Classes 2 to 19 in hake; a faster species needs room above its mean.
    inside = (classes >= 2) & (classes <= max(19, mean + 8))
    share = np.diff(ndtr((np.append(0.5, classes + 0.5) - mean) / 2)) * inside
    return share / share.sum()


def proportion_female(numbers: Array) -> Array:
    """NaN where no fish reach the length."""
    total = numbers.sum(axis=0)
    return np.divide(numbers[0], total, out=np.full_like(total, np.nan), where=total > 0)


def mean_length(age: Array, values: Mapping[str, Any], sex: str) -> Array:
    """The length of a fish that always takes the mean step."""
    linf, k, lmat = values["juvenile.linf"], values["juvenile.k"], values[f"{sex}.lmat"]
    matures = -math.log1p(-lmat / linf) / k if lmat < linf else age.max()
    juvenile = von_bertalanffy(np.minimum(age, matures), linf, k, 0.0)
    return grow(juvenile, max(values[f"{sex}.linf"], lmat), values[f"{sex}.k"], np.maximum(age - matures, 0))
