"""How far a curve lies from the counts, as residuals of the free settings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from scipy.special import rel_entr, xlogy

from sexdyn_core.arrays import Array
from sexdyn_core.at_length import model
from sexdyn_core.at_length.inputs import Inputs
from sexdyn_core.at_length_fit.observed import Observed
from sexdyn_core.at_length_fit.settings import Settings
from sexdyn_core.data.steps import pooled
from sexdyn_core.errors import InputError
from sexdyn_core.fitting.profiles import LogRange
from sexdyn_core.settings import specs

# Or one large male would make the likelihood infinite.
FLOOR = 1e-9


def search_range(name: str, settings: Settings) -> LogRange:
    """Where a free setting is looked for. It scales with the species."""
    linf, k, m = settings.juvenile.linf, settings.juvenile.k, settings.juvenile.m
    stage, _, trait = name.rpartition(".")
    gain = 1 if settings.reproduction_cost and stage != "juvenile" else 2
    # Growth so fast that its mean step nears the longest step has no distribution.
    fastest = -model.QUARTERS * np.log1p(-0.9 * settings.max_step / model.CLASSES)
    low, high = {
        "lmat": (0.08 * linf, 0.8 * linf),
        "linf": (0.5 * linf, 2 * linf) if stage == "juvenile" else (0.15 * linf, gain * linf),
        "k": (k / 20, max(k, min(gain * k, fastest))),
        "m": (m if gain == 1 else m / 5, 5 * m),
        "f": (k / 50, 30 * k),
        "l50": (0.03 * linf, 0.8 * linf),
        "slope": (2 / linf, 300 / linf),
    }[trait]
    least, most = specs(Settings)[name].limits or (low, high)
    return LogRange(max(low, least), min(high, most))


def tied(inputs: Inputs, settings: Settings) -> Inputs:
    """With adult L∞ tied to maturity, and the sexes linked, as far as asked for."""
    if settings.linf_tie == "exact":
        female, male = (replace(sex, linf=settings.linf_ratio * sex.lmat) for sex in inputs.adults.values())
        inputs = replace(inputs, female=female, male=male)
    return inputs.linked() if settings.link_sexes else inputs


class Objective:
    """The residuals of the counts, for the `free` settings each scaled from 0 to 1. `f` is F as a rate."""

    def __init__(
        self, settings: Settings, f: float, free: Sequence[str], counts: pd.DataFrame, seen: Observed
    ) -> None:
        self.settings, self.free = settings, list(free)
        self.inputs, self.f = tied(Inputs.of(settings), settings), f
        self.ranges = [search_range(name, settings) for name in free]
        self.lengths = counts["length"].to_numpy()
        self.edges = seen.edges(self.lengths)
        self.females, self.males = counts["females"].to_numpy(), counts["males"].to_numpy()
        self.total = self.females + self.males
        self.longest = float(self.lengths.max() + seen.width / 2)
        self.binomial = settings.objective == "binomial"
        # The variance of a residual. It matters to the fit only in weighing the data against a prior.
        self.scale = 1.0
        self.evaluations = 0
        self.on_evaluation: Callable[[], None] = lambda: None
        self._overlap: tuple[Any, Array] = (None, None)

    def start(self) -> Array:
        values = [self.f if name == "f" else self.inputs.value(name) for name in self.free]
        return np.array([span.position(value) for span, value in zip(self.ranges, values, strict=True)])

    def values(self, x: Array) -> dict[str, float]:
        return {name: float(span.value(at)) for name, span, at in zip(self.free, self.ranges, x, strict=True)}

    def at(self, x: Array) -> tuple[Inputs, float]:
        """The stock and its F."""
        values = self.values(x)
        f = values.pop("f", self.f)
        return tied(self.inputs.changed(values), self.settings), f

    def proportions(self, inputs: Inputs, f: float) -> Array:
        self.evaluations += 1
        self.on_evaluation()
        return self.in_bins(model.stock(inputs, self.longest), f)

    def in_bins(self, stock: model.LengthModel, f: float) -> Array:
        """The stock's share of females, summed into the data's bins."""
        if self._overlap[0] != (grid := (stock.width, len(stock.lengths))):
            (lower, upper), middles = self.edges, stock.lengths[:, None]
            shared = np.minimum(middles + stock.width / 2, upper) - np.maximum(
                middles - stock.width / 2, lower
            )
            self._overlap = grid, np.where(shared > 1e-9 * stock.width, shared, 0)
        share = model.proportion_female(stock.numbers(f) @ self._overlap[1])
        # Where the model has no fish, it keeps the ratio of the nearest length that has some.
        known = np.isfinite(share)
        share = (
            np.interp(self.lengths, self.lengths[known], share[known])
            if known.any()
            else np.full(len(share), 0.5)
        )
        return np.clip(share, FLOOR, 1 - FLOOR)

    def __call__(self, x: Array) -> Array:
        inputs, f = self.at(x)
        try:
            share = self.proportions(inputs, f)
        except InputError:
            # An impossible mix of free settings, such as growth beyond the longest step.
            share = np.full(len(self.total), FLOOR)
        residuals = self.females / self.total - share
        if self.binomial:
            deviance = rel_entr(self.females, self.total * share) + rel_entr(
                self.males, self.total * (1 - share)
            )
            residuals = np.sign(residuals) * np.sqrt(2 * np.maximum(deviance, 0))
        if self.settings.linf_tie != "prior":
            return residuals
        ratios = np.array([adult.linf / adult.lmat for adult in inputs.adults.values()])
        return np.append(
            residuals, np.sqrt(self.scale) * (ratios - self.settings.linf_ratio) / self.settings.linf_ratio_se
        )

    def negative_log_likelihood(self, share: Array) -> float:
        return float(-np.sum(xlogy(self.females, share) + xlogy(self.males, 1 - share)))

    def sum_of_squares(self, share: Array) -> float:
        return float(np.sum((self.females / self.total - share) ** 2))

    def dispersion(self, share: Array) -> tuple[float, int]:
        """Pearson's dispersion and its degrees of freedom, over bins pooled until the statistic is stable."""
        variance = self.total * share * (1 - share)
        groups = pooled(variance, 2)
        df = groups.max() + 1 - len(self.free)
        gaps = np.bincount(groups, self.females - self.total * share)
        return (float(np.sum(gaps**2 / np.bincount(groups, variance)) / df), int(df)) if df > 0 else (1.0, 0)

    def uncertainty(self, share: Array) -> tuple[float, float]:
        """The variance of a residual, and how far the cost may rise within a 95% interval."""
        if not self.binomial:
            df = len(share) - len(self.free)
            variance = max(self.sum_of_squares(share) / df, 1e-12)
            return variance, variance * special.fdtri(1, df, 0.95)
        dispersion, df = self.dispersion(share)
        inflated = dispersion * special.fdtri(1, df, 0.95) if df else 0
        return max(dispersion, 1), max(inflated, special.chdtri(1, 0.05))
