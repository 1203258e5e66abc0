"""The likelihood and the priors, after Matthias et al. (2018). Pass `jax.numpy` as `xp` to get gradients."""

from typing import Any, NamedTuple

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.cohort_growth.design import Design, met
from sexdyn_core.cohort_growth.settings import Settings
from sexdyn_core.cohort_growth.weights import TERMS, Weighed

# Each family of random effects, and the scale of the half-normal prior on its s.d.
SPREADS = {"cohort_linf": 0.2, "cohort_cv": 0.5, "year_growth": 0.3, "cohort_weight": 0.1, "year_weight": 0.1}
SAMPLE_SPREAD = 0.05
# Years. γ / age² has no bound at hatching.
YOUNGEST = 0.25
NONE = np.zeros(0)


class Parameters(NamedTuple):
    """The vector of parameters, cut into its parts along the last axis. A part that is not fitted is empty."""

    # ln(L∞ k), ln k, the age at zero length, and ln of the cv of length.
    log_slope: Array
    log_k: Array
    t0: Array
    log_cv: Array
    # β of each term, and γ of each gear but the reference.
    length_effect: Array
    gear_effect: Array
    # Sets the s.d. of a sample's mean, beyond chance.
    sample: Array
    # The random effects.
    cohort_linf: Array
    cohort_cv: Array
    year_growth: Array
    # Weight at length: departures from the least-squares line, ln of its cv, α of each term, and random effects.
    level: Array = NONE
    exponent: Array = NONE
    log_weight_cv: Array = NONE
    weight_effect: Array = NONE
    cohort_weight: Array = NONE
    year_weight: Array = NONE


def remaining(k: Array, years: Array, log_rate: Array, xp: Any = np) -> Array:
    """ln of the share of L∞ − L that a step of growth leaves: 1 − (1 − exp(−k Δt)) exp(Σ β x), kept above 0.

    Args:
        k: The growth rate, per year.
        years: Δt, the length of the step.
        log_rate: Σ β x, the effect of the standardised covariates x during the step.
    """
    share = 1 + xp.expm1(-k * years) * xp.exp(xp.minimum(log_rate, 5.0))
    return xp.log(xp.logaddexp(0.0, 200 * share) / 200 + 1e-12)


def shares_of_years(start: Array, end: Array, years: Array) -> Array:
    """The part of each span (down) that falls in each calendar year (across)."""
    end = np.maximum(end, start + 1e-6)
    overlap = np.minimum(end[:, None], years + 1) - np.maximum(start[:, None], years)
    return overlap.clip(0) / (end - start)[:, None]


class Model:
    """Lengths are in units of their mean, so that no prior depends on the file's unit.

    The vector of parameters holds the shared ones, then each family of random effects.
    """

    def __init__(self, design: Design, weighed: Weighed | None, settings: Settings) -> None:
        self.design, self.weighed, self.unit = design, weighed, design.mean_length
        steps, groups = design.steps, design.groups
        self.fish, self.mean = groups["fish"].to_numpy(), groups["length"].to_numpy() / self.unit
        self.squares = groups["squares"].to_numpy() / self.unit**2
        self.cohort, self.step = np.searchsorted(design.cohorts, groups["cohort"]), groups["step"].to_numpy()
        by_gear = groups["gear"].to_numpy(dtype=object)[:, None] == np.array(design.gears[1:], dtype=object)
        self.by_gear = by_gear / np.maximum(groups["age"].to_numpy(), YOUNGEST)[:, None] ** 2

        def padded(values: Array) -> Array:
            """By cohort and step. The padding lasts no time, so nothing grows in it."""
            table = np.zeros((len(design.cohorts), steps["step"].max() + 1, *values.shape[1:]))
            table[np.searchsorted(design.cohorts, steps["cohort"]), steps["step"]] = values
            return table

        start, end = steps["start"].to_numpy(), steps["end"].to_numpy()
        self.years, self.covariates = padded(end - start), padded(met(design.terms, steps))
        self.in_year = padded(shares_of_years(start, end, design.years))

        age = np.average(groups["age"], weights=self.fish)
        # Name: how many, and the mean and s.d. of the normal prior. The slope is linf × k, which the data fix
        # best.
        priors = {
            "log_slope": (1, -np.log(age), 1.5),
            "log_k": (1, np.log(0.3), 1.5),
            "t0": (1, 0, 2),
            "log_cv": (1, np.log(0.12), 1),
            "length_effect": (len(design.terms), 0, 0.5),
            "gear_effect": (len(design.gears) - 1, 0, 1),
            "sample": (int(settings.sample_spread), 0, np.inf),
        }
        cohorts = len(design.cohorts) * settings.cohort_spread
        families = {
            "cohort_linf": cohorts,
            "cohort_cv": cohorts,
            "year_growth": len(design.years) * settings.year_spread,
        }
        if weighed:
            priors |= {
                "level": (1, 0, 1),
                "exponent": (1, 0, 0.5),
                "log_weight_cv": (1, np.log(0.12), 1),
                "weight_effect": (weighed.covariates.shape[1], 0, 0.05),
            }
            families["cohort_weight"] = (weighed.cohort.max() + 1) * settings.cohort_spread
            families["year_weight"] = (weighed.year.max() + 1) * settings.year_spread
        counts = [count for count, _, _ in priors.values()]
        self.prior_mean, self.prior_sd = (
            np.repeat([prior[i] for prior in priors.values()], counts) for i in (1, 2)
        )
        self.families = [name for name, count in families.items() if count]
        edges = np.cumsum([0, *counts, *families.values()])
        self.places = {name: slice(edges[i], edges[i + 1]) for i, name in enumerate([*priors, *families])}
        self.shared, self.size = sum(counts), int(edges[-1])

    def named(self, vector: Array) -> Parameters:
        return Parameters(**{name: vector[..., place] for name, place in self.places.items()})

    def start(self) -> Array:
        """From the best plain curve on a coarse grid."""
        age, weights = self.design.groups["age"].to_numpy(), self.fish / self.mean**2
        k, t0 = (
            grid.reshape(-1, 1) for grid in np.meshgrid(np.geomspace(0.03, 2, 25), np.linspace(-3, -0.05, 15))
        )
        shape = -np.expm1(-k * (age - t0))
        linf = (shape * self.mean) @ weights / (shape**2 @ weights)
        best = np.argmin((linf[:, None] * shape - self.mean) ** 2 @ weights)
        vector = np.append(self.prior_mean, np.zeros(self.size - self.shared))
        vector[:3] = np.log(linf[best] * k[best, 0]), np.log(k[best, 0]), t0[best, 0]
        return vector

    def by_cohort(self, p: Parameters, xp: Any = np) -> tuple[Array, Array]:
        """Each cohort's linf and cv."""
        spread, none = "cohort_linf" in self.families, xp.zeros(len(self.design.cohorts))
        linf = xp.exp(p.log_slope - p.log_k) * (1 + (p.cohort_linf if spread else none))
        return linf, xp.exp(p.log_cv + (p.cohort_cv if spread else none))

    def lengths(self, p: Parameters, xp: Any = np) -> Array:
        """Each cohort's length (down) at the end of each step (across), for one set of parameters."""
        k, log_rate = xp.exp(p.log_k), self.covariates @ p.length_effect
        if "year_growth" in self.families:
            log_rate = log_rate + self.in_year @ p.year_growth
        so_far = remaining(k, self.years, log_rate, xp) @ np.tri(self.years.shape[1]).T
        return -self.by_cohort(p, xp)[0][:, None] * xp.expm1(k * p.t0 + so_far)

    def expected(self, p: Parameters, xp: Any = np) -> tuple[Array, Array]:
        """The mean and s.d. of a fish's length in each group: L exp(γ / age²), with its gear's γ, and cv × L."""
        length = self.lengths(p, xp)[self.cohort, self.step]
        return length * xp.exp(self.by_gear @ p.gear_effect), self.by_cohort(p, xp)[1][self.cohort] * length

    @staticmethod
    def sample_spread(p: Parameters, xp: Any = np) -> Array:
        """A softplus keeps it positive without the long tail that a logarithm has near zero."""
        return 0.01 * xp.logaddexp(0.0, p.sample).sum(axis=-1)

    def potential(self, vector: Array, xp: Any = np) -> Array:
        """−ln of the likelihood and of the shared parameters' priors."""
        p = self.named(vector)
        mean, sd = self.expected(p, xp)
        spread = self.sample_spread(p, xp)
        # A sample's own departure is integrated out: it only widens the error of the sample's mean.
        error = sd**2 / self.fish + (spread * mean) ** 2
        twice = (
            (self.fish - 1) * xp.log(sd**2)
            + self.squares / sd**2
            + xp.log(error)
            + (self.mean - mean) ** 2 / error
        )
        prior = (
            xp.sum(((vector[: self.shared] - self.prior_mean) / self.prior_sd) ** 2)
            + (spread / SAMPLE_SPREAD) ** 2
        )
        jacobian = xp.logaddexp(0.0, -p.sample).sum()
        return (
            (twice.sum() + prior) / 2 + jacobian + (self._weights(self.weighed, p, xp) if self.weighed else 0)
        )

    def _weights(self, weighed: Weighed, p: Parameters, xp: Any) -> Array:
        """−ln of the weights' likelihood: normal around a L^(b + Σ α x), with a constant cv."""
        effect = weighed.covariates @ p.weight_effect
        # ln of the expected weight over the least-squares line's, at each group's mean ln L.
        level = p.level + p.exponent * (weighed.size - weighed.centre) + effect * weighed.size
        for family, index in ((p.cohort_weight, weighed.cohort), (p.year_weight, weighed.year)):
            if family.size:
                level = level + family[index]
        steeper, first, second = p.exponent + effect, 0.0, 0.0
        for j in reversed(range(TERMS)):
            first, second = first * steeper + weighed.first[:, j], second * steeper + weighed.second[:, j]
        squares = second * xp.exp(-2 * level) - 2 * first * xp.exp(-level) + weighed.fish
        return xp.sum(weighed.fish * (level + p.log_weight_cv) + squares * xp.exp(-2 * p.log_weight_cv) / 2)
