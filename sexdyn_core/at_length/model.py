"""Equilibrium numbers at length by sex, a quarter of a year at a step. The source is Cerviño (2014).

In each quarter recruits enter, fish die, and the survivors grow. Arrays have the sex first (female, male) and
the length class second. Class l is centred on l × `width`.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import dtbsv
from scipy.optimize import minimize_scalar
from scipy.special import expit, ndtr

from sexdyn_core.arrays import Array
from sexdyn_core.at_length.inputs import Adult, Inputs, Stage
from sexdyn_core.errors import InputError
from sexdyn_core.population.curves import grow, von_bertalanffy

QUARTERS = 4
# Up to the juveniles' L∞, so that the grid scales with the species.
CLASSES = 130
MOST_CLASSES = 4 * CLASSES
# In classes.
RECRUIT_SD = 2
F_SEARCH = np.geomspace(0.002, 20, 15)


@dataclass(frozen=True)
class LengthModel:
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
        """Numbers at length, summed over a year: N = r + G (s N), with survival s = exp(−(F S + M) / 4).

        r are the `recruits`, G the growth `steps` and S the `selectivity`. It is solved for the survivors s N,
        where fishing touches only the diagonal of a banded triangular matrix. No fish leaves the top class, so
        both sexes go through one solve.

        Args:
            f: F, fishing mortality at full selection, per year.
        """
        inverse_survival = np.exp((f * self.selectivity + self.m) / QUARTERS).ravel()
        band = -self.steps.reshape(inverse_survival.size, -1)
        band[:, 0] += inverse_survival
        survivors = dtbsv(band.shape[1] - 1, band.T, self.recruits.ravel(), lower=1)
        return (survivors * inverse_survival).reshape(2, -1)

    def catch_weight(self, f: float, numbers: Array) -> float:
        """Yield, in relative units: Σ N W (1 − exp(−F S / 4)).

        Args:
            f: F, fishing mortality at full selection, per year.
            numbers: N, at that F.
        """
        caught = -np.expm1(-f / QUARTERS * self.selectivity)
        return float((numbers @ (self.weight * caught)).sum())

    def operational_sex_ratio(self, numbers: Array) -> float:
        """Mature females over all mature fish."""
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


def stock(inputs: Inputs, longest: float = 0.0) -> LengthModel:
    """The stock, with classes up to at least the `longest` fish. Maturity blends the juvenile and the adult."""
    width = inputs.juvenile.linf / CLASSES
    classes = _classes(inputs, width, longest)
    lengths = classes * width
    mature = np.array([mature_share(classes, adult.lmat / width) for adult in inputs.adults.values()])

    stages = {"juvenile": inputs.juvenile, **inputs.adults}
    mean = np.array([mean_step(classes, stage.linf / width, stage.k) for stage in stages.values()])
    mean[1:] *= mature > 0
    _refuse_long_steps(dict(zip(stages, mean.max(axis=1), strict=True)), inputs.max_step)
    steps = step_chances(mean, inputs.max_step, inputs.beta)
    adult_m = np.array([[inputs.female.m], [inputs.male.m]])
    return LengthModel(
        width=width,
        lengths=lengths,
        mature=mature,
        m=inputs.juvenile.m + mature * (adult_m - inputs.juvenile.m),
        steps=_keep_in_top_class(steps[0] + mature[..., None] * (steps[1:] - steps[0])),
        recruits=np.tile(recruit_shares(classes, inputs.juvenile.k) / 2, (2, 1)),
        selectivity=expit(inputs.selectivity.slope * (lengths - inputs.selectivity.l50)),
        weight=lengths**inputs.weight_exponent,
    )


def _classes(inputs: Inputs, width: float, longest: float) -> Array:
    top = max(longest, inputs.female.linf, inputs.male.linf)
    if top / width > MOST_CLASSES:
        raise InputError(
            f"Juvenile L∞ is {inputs.juvenile.linf:g} cm, under a quarter of the largest adult length "
            f"({top:g} cm). Raise it, or check that all lengths are in the same unit.",
            "juvenile.linf",
        )
    return np.arange(1.0, max(CLASSES, math.ceil(top / width - 1e-9)) + 1)


def _refuse_long_steps(largest: dict[str, float], max_step: int) -> None:
    stage = max(largest, key=lambda name: largest[name])
    if largest[stage] >= 0.999 * max_step:
        raise InputError(
            f"{stage.capitalize()}s would grow {largest[stage]:.1f} classes a quarter, but the longest growth "
            f"step (max_step) is {max_step}. Raise that, or lower {stage}.k.",
            "max_step",
        )


def mature_share(classes: Array, lmat: float) -> Array:
    """The part of each class that lies above the length at maturity: clip(l + 0.5 − Lmat, 0, 1).

    Args:
        classes: l, each class's number.
        lmat: Lmat, the length at maturity, in classes.
    """
    return np.clip(classes + 0.5 - lmat, 0, 1)


def mean_step(classes: Array, linf: float, k: float) -> Array:
    """A quarter's mean growth, in classes: μ = max(L∞ − l, 0) (1 − exp(−k / 4)).

    Args:
        classes: l, each class's number.
        linf: L∞, in classes.
        k: The growth rate, per year.
    """
    return np.maximum(linf - classes, 0) * -math.expm1(-k / QUARTERS)


def step_chances(mean: Array, most: int, beta: float) -> Array:
    """The chance of growing 0 … n classes: beta-binomial with shapes β μ / (n − μ) and β.

    A recurrence spares the gamma functions.

    Args:
        mean: μ, the mean step, in classes.
        most: n, the longest step, in classes.
        beta: β. A larger one narrows the spread.
    """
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


def recruit_shares(classes: Array, k: float) -> Array:
    """The recruits' share in each class: normal, around a quarter's growth from nothing.

    Args:
        classes: l, each class's number.
        k: The juveniles' growth rate, per year.
    """
    mean = -CLASSES * math.expm1(-k / QUARTERS)
    # Classes 2 to 19 in hake; a faster species needs room above its mean.
    inside = (classes >= 2) & (classes <= max(19, mean + 4 * RECRUIT_SD))
    share = np.diff(ndtr((np.append(0.5, classes + 0.5) - mean) / RECRUIT_SD)) * inside
    return share / share.sum()


def proportion_female(numbers: Array) -> Array:
    """Nf / (Nf + Nm) at each length; NaN where no fish reach it."""
    total = numbers.sum(axis=0)
    return np.divide(numbers[0], total, out=np.full_like(total, np.nan), where=total > 0)


def mean_length(age: Array, juvenile: Stage, adult: Adult) -> Array:
    """The length in cm of a fish that always takes the mean step: juvenile growth up to maturity, then adult.

    Args:
        age: In years.
    """
    is_reached = adult.lmat < juvenile.linf
    matures = -math.log1p(-adult.lmat / juvenile.linf) / juvenile.k if is_reached else age.max()
    before = von_bertalanffy(np.minimum(age, matures), juvenile.linf, juvenile.k, 0.0)
    return grow(before, max(adult.linf, adult.lmat), adult.k, np.maximum(age - matures, 0))
