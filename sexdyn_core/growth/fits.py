"""Fits the candidate models to each group of fish, ranks them, and sums up the one that is reported."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core.arrays import Array
from sexdyn_core.fitting import convergence, intervals
from sexdyn_core.growth import maximum, naming
from sexdyn_core.growth.likelihood import LINEAR, Likelihood, Sums, scaled, unscaled
from sexdyn_core.growth.naming import OGIVE_NAMES, S_SHAPED, in_words
from sexdyn_core.growth.settings import Settings
from sexdyn_core.population.life_history import Kind
from sexdyn_core.result import Check, Progress

KEPT_DRAWS = 1000


@dataclass(frozen=True)
class Fit:
    """One model on one group of fish."""

    maximum: maximum.Maximum
    seed: list[int]
    posterior: Array | None = None
    checks: list[Check] = field(default_factory=list)
    diagnostics: pd.DataFrame | None = None

    @property
    def bayesian(self) -> bool:
        return self.posterior is not None

    @cached_property
    def vectors(self) -> Array:
        return self.maximum.draws(KEPT_DRAWS, self.seed) if self.posterior is None else self.posterior

    @property
    def likelihood(self) -> Likelihood:
        return self.maximum.likelihood

    def named(self, vectors: Array) -> dict[str, Array]:
        return naming.named(self.likelihood.life(vectors))

    @property
    def point(self) -> Kind:
        return self.likelihood.life(np.median(self.vectors, axis=0) if self.bayesian else self.maximum.theta)

    @property
    def draws(self) -> Kind:
        return self.likelihood.life(
            self.vectors[np.linspace(0, len(self.vectors) - 1, KEPT_DRAWS).astype(int)]
        )

    @property
    def cv(self) -> float:
        """With a constant s.d., that of a fish of the mean length."""
        unit = self.likelihood.unit
        return float(self.likelihood.spread(self.point, unit).item() / unit)

    def scaled(self, name: str) -> tuple[float, float]:
        """The maximum-likelihood estimate and its s.e., as logarithms for whatever is positive."""

        def on_scale(vectors: Array) -> Array:
            return scaled(name, self.named(vectors)[name])

        return on_scale(self.maximum.theta).item(), intervals.delta_error(
            on_scale, self.maximum.theta, self.maximum.covariance
        )

    def interval(self, name: str) -> tuple[float, float | None, float | None]:
        if self.bayesian:
            value, lower, upper = np.quantile(self.named(self.vectors)[name], [0.5, 0.025, 0.975])
            return value, lower, upper
        value, error = self.scaled(name)
        half = intervals.student(self.maximum.df) * error
        if name in LINEAR:
            return value, value - half, value + half
        # An ogive that has collapsed to a step says only between which two ages the step lies.
        spread = dict(OGIVE_NAMES.values()).get(name, "")
        if spread in self.likelihood.names and self.interval(spread)[1] is None:
            return np.exp(value), None, None
        # Past a hundredfold either way, limits would only dress up ignorance.
        if half > np.log(100):
            return unscaled(name, value), None, None
        return unscaled(name, value), unscaled(name, value - half), unscaled(name, value + half)


def fit_all(
    settings: Settings,
    groups: Mapping[str, pd.DataFrame],
    sums: Mapping[str, Sums],
    models: Sequence[str],
    progress: Progress,
) -> tuple[str, dict[str, dict[str, Fit]], pd.DataFrame]:
    """From each group's aged fish and sums: the model to report, every fit by model and group, and the ranking."""
    bayesian = settings.method == "bayes"
    fits: dict[str, dict[str, Fit]] = {}
    for index, model in enumerate(models):
        progress(index / len(models) * (0.05 if bayesian else 1), f"Fitting the {in_words(model)} curve")
        maxima = {
            group: maximum.fit(Likelihood(found, model, settings.error)).widened(groups[group])
            for group, found in sums.items()
        }
        fits[model] = {group: Fit(found, [settings.seed, len(group)]) for group, found in maxima.items()}
    rows = [
        (
            model,
            *np.sum(
                [(len(fit.maximum.theta), 2 * fit.maximum.value, fit.maximum.aic) for fit in found.values()],
                axis=0,
            ),
        )
        for model, found in fits.items()
    ]
    ranking = pd.DataFrame(rows, columns=["model", "parameters", "deviance", "aic"]).astype(
        {"parameters": int}
    )
    ranking = ranking.assign(delta_aic=ranking["aic"] - ranking["aic"].min()).sort_values("aic")
    # An S-shaped curve gives k and t0 other meanings, so it is ranked, but reported only if it is asked for.
    rivals = [model for model in models if model not in S_SHAPED]
    if bayesian:
        sampled = rivals if settings.model == "best" else [settings.model]
        ranking = ranking.merge(_sample(settings, groups, fits, sampled, progress), how="left")
        if len(sampled) > 1:
            ranking = ranking.loc[ranking["looic"].fillna(ranking["aic"]).sort_values().index]
    best = next(model for model in ranking["model"] if model in rivals)
    return best if settings.model == "best" else settings.model, fits, ranking.reset_index(drop=True)


def _sample(
    settings: Settings,
    groups: Mapping[str, pd.DataFrame],
    fits: dict[str, dict[str, Fit]],
    models: Sequence[str],
    progress: Progress,
) -> pd.DataFrame:
    """Replace these models' fits by their posteriors, and score them."""
    progress(0.05, "Loading the sampler")
    from sexdyn_core.fitting import sampling
    from sexdyn_core.growth import bayes

    jobs = [(model, group) for model in models for group in fits[model]]
    scores: dict[str, list[bayes.Score]] = {model: [] for model in models}

    def report(index: int, doing: str, share: float) -> None:
        progress(0.05 + 0.95 * (index + 0.85 * share) / len(jobs), doing)

    for index, (model, group) in enumerate(jobs):
        found = fits[model][group]
        sampled = partial(
            report, index, f"Sampling the {in_words(model)} curve" + (f" of {group}s" if group else "")
        )
        posterior = bayes.posterior(found.likelihood, settings.seed + len(group), settings.draws, sampled)
        report(index, f"Scoring the {in_words(model)} curve", 1)
        scores[model].append(
            score := bayes.score(found.likelihood, posterior.pooled, groups[group], settings.seed)
        )
        named = {name: draws[..., 0] for name, draws in found.likelihood.parameters(posterior.draws).items()}
        table = sampling.diagnostics(named)
        checks = convergence.sampler_checks(table, posterior.divergences)
        checks.append(
            Check(
                "no_swaying_fish",
                "No single fish sways the ranking",
                score.pareto_k <= 0.7,
                "Some single fish sway the fit (Pareto k above 0.7), so the LOO ranking is unreliable.",
                "Look for odd records.",
            )
        )
        fits[model][group] = Fit(
            found.maximum, found.seed, _by_haul(posterior.pooled, found.maximum), checks, table
        )

    looic = {model: sum(score.looic for score in found) for model, found in scores.items()}
    best = min(looic, key=lambda model: looic[model])
    count = np.concatenate([score.count for score in scores[best]])
    rows = []
    for model, parts in scores.items():
        gap = 2 * np.concatenate([a.density - b.density for a, b in zip(scores[best], parts, strict=True)])
        error = np.sqrt(count @ (gap - np.average(gap, weights=count)) ** 2)
        rows.append(
            (model, looic[model], looic[model] - looic[best], error, sum(score.dic for score in parts))
        )
    return pd.DataFrame(rows, columns=["model", "looic", "delta_looic", "delta_looic_se", "dic"])


def _by_haul(draws: Array, found: maximum.Maximum) -> Array:
    """The posterior takes the fish as independent, so it is stretched as the jackknife stretched the maximum's."""
    if found.by_haul is None:
        return draws
    straight, tails = found.ridge.straightened(draws), intervals.student(found.df) / intervals.Z95
    centre = np.median(straight, axis=0)
    return found.ridge.bent(centre + tails * (straight - centre) @ found.by_haul.stretch.T)


def sex_differences(female: Fit, male: Fit) -> pd.DataFrame:
    """A Wald test of each parameter. The sexes are fitted apart, so their errors are independent."""
    rows = []
    for name in (name for name in naming.named(female.point) if name in naming.named(male.point)):
        (a, error_a), (b, error_b) = female.scaled(name), male.scaled(name)
        p = 2 * special.stdtr(female.maximum.df + male.maximum.df, -abs(a - b) / np.hypot(error_a, error_b))
        rows.append((name, female.interval(name)[0], male.interval(name)[0], p, bool(p < 0.05)))
    return pd.DataFrame(rows, columns=["parameter", "females", "males", "p", "differs"])
