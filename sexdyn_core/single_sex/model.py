"""A sex-changing stock by age, with two sexes and with one. Arrays have axes (year, age).

The source is the single-sex approximation of a sheephead stock assessment. Lengths are in cm, and rates per year.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import log_expit

from sexdyn_core.arrays import Array
from sexdyn_core.errors import InputError
from sexdyn_core.population.curves import beverton_holt, grow, logistic, weight_at_length
from sexdyn_core.single_sex.settings import Settings, SexChange

R0 = 1000.0
SERIES = ("numbers", "catch", "eggs", "recruits")


@dataclass(frozen=True)
class World:
    """All that happens to a fish whatever its sex. The first year is the unfished, average one."""

    length: Array
    weight: Array
    mature: Array
    # The chance of staying female through the year, and its product over the cohort's earlier ages.
    stays: Array
    female: Array
    # `stays` in the average years that led up to the first.
    stayed: Array
    m: Array
    f: Array
    # The same, with each fishery's observation error.
    observed_f: Array
    recruit_error: Array


def lengths(settings: Settings, k: Array) -> Array:
    """Length at age: L(a + 1) = L(a) exp(−k) + L∞ (1 − exp(−k)).

    It has one more year and age than the model, so that the last of each has somewhere to grow to.

    Args:
        k: Each year's growth rate.
    """
    length = np.empty((len(k) + 1, settings.max_age + 1))
    years = np.minimum(np.arange(settings.max_age + 1), max((settings.last_growth_age or np.inf) - 1, 0))
    length[0] = grow(settings.length_at_1, settings.linf, settings.k, years)
    length[:, 0] = settings.length_at_1
    for age, growing in enumerate(np.diff(years)):
        kept = np.exp(-k * growing)
        length[1:, age + 1] = length[:-1, age] * kept + settings.linf * (1 - kept)
    return length


def selectivities(settings: Settings, length: Array, at_age: Array) -> Iterator[Array]:
    """Each fishery's selectivity: θ(L) = logistic(β1 (L − β2)) × logistic(−β3 (L − β4)).

    Args:
        length: L.
        at_age: The average lengths at age, over which θ is scaled to peak at 1.
    """
    fishery = settings.fishery
    shapes = (fishery.rise_slope, fishery.rise_length, fishery.fall_slope, fishery.fall_length)
    if any(len(shape) != len(fishery.effort) for shape in shapes):
        raise InputError(
            f"There are {len(fishery.effort)} values of effort, so each list that shapes selectivity "
            "needs as many.",
            "fishery.effort",
        )

    def log_curve(x: Array, b1: float, b2: float, b3: float, b4: float) -> Array:
        return log_expit(b1 * (x - b2)) + log_expit(-b3 * (x - b4))

    for b in zip(*shapes, strict=True):
        yield np.exp(np.minimum(log_curve(length, *b) - log_curve(at_age, *b).max(), 1))


def staying_female(change: SexChange, grown: Array) -> tuple[Array, Array, Array]:
    """The `stays`, `female` and `stayed` of a `World`: q, and its product P over a cohort's earlier ages.

    The curve c(L) = logistic(−slope (L − L50)) is either q itself, or the share of females at length, and then
    q(a) = c(L(a + 1)) / c(L(a)).

    Args:
        grown: L, as `lengths` gives it.
    """
    log_curve, ages = log_expit(-change.slope * (grown - change.l50)), grown.shape[1] - 1
    if change.given_as == "yearly":
        log_stays, log_stayed = log_curve[:-1, :-1], log_curve[0, :-2]
        log_female = np.zeros_like(log_stays)
        log_female[0, 1:] = log_stays[0, :-1].cumsum()
        for age in range(1, ages):
            log_female[1:, age] = log_female[:-1, age - 1] + log_stays[:-1, age - 1]
    else:
        log_stays, log_stayed = log_curve[1:, 1:] - log_curve[:-1, :-1], np.diff(log_curve[0, :-1])
        log_female = log_curve[:-1, :-1] - log_curve[0, 0]
    # There is no age beyond the oldest to stay female into.
    return np.exp(log_stays) * (np.arange(ages) < ages - 1), np.exp(log_female), np.exp(log_stayed)


def world(settings: Settings, rng: np.random.Generator | None) -> World:
    """The years that both models live through. Without `rng`, a single year with no noise.

    Noise is lognormal. That of M has autocorrelation ρ: x(t + 1) = ρ x(t) + √(1 − ρ²) ε.
    """
    years, noise = settings.years if rng else 1, settings.noise

    def draws(sd: float, count: int = 1) -> Array:
        return sd * rng.standard_normal((count, years)) if rng else np.zeros((count, years))

    def with_mean_1(logs: Array, sd: float) -> Array:
        return np.exp(logs - sd**2 / 2 * bool(rng))

    grown = lengths(settings, settings.k * np.exp(draws(noise.growth)[0]))
    length = grown[:-1, :-1]
    stays, female, stayed = staying_female(settings.sex_change, grown)

    shocks, rho = draws(noise.m)[0], noise.m_autocorrelation
    # The first shock is left whole, so that M is as variable in the first year as later.
    shocks[1:] *= np.sqrt(1 - rho**2)
    recruit_error = with_mean_1(draws(noise.recruits)[0], noise.recruits)
    efforts = settings.effort_factor * np.array(settings.fishery.effort)
    catch_error = with_mean_1(draws(noise.catch, len(efforts)), noise.catch)
    # Summed one fishery at a time, so that memory does not grow with their number.
    f, observed_f = np.zeros_like(length), np.zeros_like(length)
    for index, selected in enumerate(selectivities(settings, length, length[0])):
        f += efforts[index] * selected
        observed_f += efforts[index] * selected * catch_error[index, :, None]
    return World(
        length=length,
        weight=weight_at_length(length, settings.weight_a, settings.weight_b),
        mature=logistic(settings.maturity.slope * (length - settings.maturity.l50)),
        stays=stays,
        female=female,
        stayed=stayed,
        m=settings.m_rate * with_mean_1(lfilter([1], [1, -rho], shocks), noise.m)[:, None],
        f=f,
        observed_f=observed_f,
        recruit_error=recruit_error,
    )


def two_sexes(settings: Settings, w: World) -> dict[str, Array]:
    """The full model. All recruits are female, and each year some of the survivors turn male.

    With q the chance of staying female, Nf′ = exp(−Z) Nf q and Nm′ = exp(−Z) (Nm + Nf (1 − q)). Eggs are the
    weight of the mature females, and give recruits by `beverton_holt`. The catch is Baranov's.
    """
    ratio = settings.male.selectivity_factor
    z = np.stack([w.m + w.f, settings.male.m_factor * w.m + ratio * w.f], axis=1)
    survival, fecundity = np.exp(-z), w.mature * w.weight
    numbers = np.zeros_like(z)
    females, males = numbers[:, 0], numbers[:, 1]
    females[0, 0] = R0
    unfished = np.exp(-settings.m_rate * np.array([1, settings.male.m_factor]))
    for age, stays in enumerate(w.stayed):
        females[0, age + 1] = unfished[0] * females[0, age] * stays
        males[0, age + 1] = unfished[1] * males[0, age] + unfished[0] * females[0, age] * (1 - stays)
    unfished_eggs = females[0] @ fecundity[0]
    for year in range(len(z) - 1):
        alive, stays = numbers[year, :, :-1] * survival[year, :, :-1], w.stays[year, :-1]
        females[year + 1, 1:] = alive[0] * stays
        males[year + 1, 1:] = alive[1] + alive[0] - females[year + 1, 1:]
        eggs = females[year] @ fecundity[year]
        females[year + 1, 0] = (
            beverton_holt(eggs, R0, unfished_eggs, settings.steepness) * w.recruit_error[year]
        )
    caught = numbers * np.stack([w.observed_f, ratio * w.observed_f], axis=1) / z * (1 - survival)
    return {
        "numbers": numbers.sum(axis=(1, 2)),
        "catch": caught.sum(axis=(1, 2)),
        "eggs": (females * fecundity).sum(axis=1),
        "recruits": females[:, 0],
    }


def one_sex(settings: Settings, w: World, domes: Array) -> dict[str, Array]:
    """The shortcut: N′ = exp(−Z) N, with eggs Σ N W × dome. Its series have axes (year, curve).

    Args:
        domes: The curves that stand in for maturity, with axes (year, curve, age).
    """
    z = w.m + w.f
    survival, fecundity = np.exp(-z), domes * w.weight[:, None]
    numbers = np.empty_like(fecundity)
    numbers[0] = R0 * np.exp(-settings.m_rate * np.arange(settings.max_age))
    unfished_eggs = np.vecdot(numbers[0], fecundity[0])
    for year in range(len(z) - 1):
        numbers[year + 1, :, 1:] = numbers[year, :, :-1] * survival[year, :-1]
        eggs = np.vecdot(numbers[year], fecundity[year])
        numbers[year + 1, :, 0] = (
            beverton_holt(eggs, R0, unfished_eggs, settings.steepness) * w.recruit_error[year]
        )
    return {
        "numbers": numbers.sum(axis=2),
        "catch": np.vecdot(numbers, (w.observed_f / z * (1 - survival))[:, None]),
        "eggs": np.vecdot(numbers, fecundity),
        "recruits": numbers[..., 0],
    }
