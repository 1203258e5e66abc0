"""Lines the fish up with the covariates, as sums whose cost does not grow with the number of fish."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sexdyn_core import text, times
from sexdyn_core.arrays import Array
from sexdyn_core.cohort_growth.choices import Choices
from sexdyn_core.cohort_growth.covariates import Covariate
from sexdyn_core.cohort_growth.fish import gears
from sexdyn_core.data.log import quoted
from sexdyn_core.errors import InputError

FEWEST_COHORTS = 4
FEWEST_AGES = 3
# Years beyond one for each term, without which chance cannot be told from an effect.
SPARE_YEARS = 3
# Years. One long step would let a good spell carry a fish past L∞.
LONGEST_STEP = 1.25
MOST_INFLATION = 10


@dataclass(frozen=True)
class Term:
    """A standardised covariate, or its square."""

    covariate: Covariate
    mean: float
    sd: float
    power: int = 1

    @property
    def label(self) -> str:
        return self.covariate.name + (", squared" if self.power == 2 else "")

    def over(self, start: Array, end: Array, cohort: Array) -> Array:
        return ((self.covariate.over(start, end, cohort) - self.mean) / self.sd) ** self.power

    def yearly(self, years: Array) -> Array:
        return ((self.covariate.yearly(years) - self.mean) / self.sd) ** self.power


@dataclass(frozen=True)
class Design:
    fish: pd.DataFrame
    # A row for each cohort, event and gear: its step, age, count, mean length and sum of squares.
    groups: pd.DataFrame
    # A row for each interval of a cohort's life: its step, start and end.
    steps: pd.DataFrame
    terms: Sequence[Term]
    gears: Sequence[str]
    cohorts: Array
    # The calendar years in which the fish grew.
    years: Array
    birthday: float

    @property
    def linear(self) -> list[Term]:
        return [term for term in self.terms if term.power == 1]

    @property
    def mean_length(self) -> float:
        return float(np.average(self.groups["length"], weights=self.groups["fish"]))


def met(terms: Sequence[Term], spans: pd.DataFrame) -> Array:
    """Each term's value (across) over each span of a cohort's life (down)."""
    start, end, cohort = (spans[name].to_numpy() for name in ("start", "end", "cohort"))
    return np.array([term.over(start, end, cohort) for term in terms]).reshape(-1, len(spans)).T


def build(fish: pd.DataFrame, covariates: Sequence[Covariate], choices: Choices) -> Design:
    birthday = times.part_at(str(choices.settings.birthday))
    steps = _steps(fish, birthday)
    fish, steps = _within_span(fish, steps, covariates, choices)
    groups = _groups(fish, steps, birthday)
    cohorts = np.unique(groups["cohort"])
    after = f" That is after leaving out {choices.left_out_in_words()}." if choices.left_out else ""
    if len(cohorts) < FEWEST_COHORTS:
        raise InputError(
            f"Too few cohorts: the fish come from {len(cohorts)} ({text.listed(cohorts)}), and it takes "
            f"{FEWEST_COHORTS} to compare them.{after} Add years of sampling, or fit one curve with the "
            "growth analysis.",
            "data",
        )
    if groups["age"].round().nunique() < FEWEST_AGES or groups["length"].nunique() < FEWEST_AGES:
        raise InputError(
            f"Too few ages or lengths: a growth curve takes {FEWEST_AGES} of each.{after} Add younger or "
            "older fish.",
            "data",
        )
    years = np.arange(cohorts[0], int(fish["time"].max()) + 1)
    terms = [_standardised(covariate, years, cohorts, choices) for covariate in covariates]
    terms += [
        Term(t.covariate, t.mean, t.sd, 2) for t in terms if t.covariate.name in choices.settings.squared
    ]
    if terms:
        _check_terms(terms, steps, len(years), choices)
    return Design(fish, groups, steps, terms, gears(fish, choices), cohorts, years, birthday)


def _steps(fish: pd.DataFrame, birthday: float) -> pd.DataFrame:
    """Intervals between each cohort's samplings. A long one is cut at the anniversaries of its end."""
    sums = (
        fish.assign(time=fish["time"] * fish["count"]).groupby(["cohort", "event"])[["time", "count"]].sum()
    )
    rows = []
    for cohort, ends in (sums["time"] / sums["count"]).groupby("cohort"):
        start, step = cohort + birthday, 0
        for (_, event), end in ends.items():
            for back in range(max(int(np.ceil(end - start - LONGEST_STEP)), 0), -1, -1):
                rows.append((cohort, step, start, end - back, -1 if back else event))
                start, step = end - back, step + 1
    return pd.DataFrame(rows, columns=["cohort", "step", "start", "end", "event"])


def _within_span(
    fish: pd.DataFrame, steps: pd.DataFrame, covariates: Sequence[Covariate], choices: Choices
) -> tuple[pd.DataFrame, pd.DataFrame]:
    for covariate in covariates:
        unknown = pd.Series(np.isnan(met([Term(covariate, 0, 1)], steps)[:, 0]), steps.index)
        steps = steps[~unknown.groupby(steps["cohort"]).cummax()]
        kept = fish.merge(steps[["cohort", "event"]])
        name = quoted(covariate.name)
        if kept.empty:
            raise InputError(
                f"The tables do not overlap in time: {name} covers {covariate.span}, but the fish hatched from "
                f"{fish['cohort'].min()} on and were caught from {int(fish['time'].min())} to "
                f"{int(fish['time'].max())}. A covariate must cover a fish's whole life. Extend it or untick it; "
                "if it is measured in one season only, give one value a year.",
                "covariates",
            )
        choices.leave_out(
            fish["count"].sum() - kept["count"].sum(),
            f"that lived beyond the span of {name} ({covariate.span})",
        )
        fish = kept
    last = steps["step"].where(steps["event"] >= 0).groupby(steps["cohort"]).transform("max")
    return fish, steps[steps["step"] <= last].reset_index(drop=True)


def _groups(fish: pd.DataFrame, steps: pd.DataFrame, birthday: float) -> pd.DataFrame:
    keys = ["cohort", "event", "gear"]
    grouped = fish.assign(total=fish["length"] * fish["count"]).groupby(keys)
    mean = grouped["total"].transform("sum") / grouped["count"].transform("sum")
    groups = (
        fish.assign(mean=mean, squares=fish["count"] * (fish["length"] - mean) ** 2)
        .groupby(keys, as_index=False)
        .agg(fish=("count", "sum"), length=("mean", "first"), squares=("squares", "sum"))
        .merge(steps[["cohort", "event", "step", "end"]].rename(columns={"end": "time"}))
    )
    return groups.assign(age=groups["time"] - groups["cohort"] - birthday)


def _standardised(covariate: Covariate, years: Array, cohorts: Array, choices: Choices) -> Term:
    """By the spread between the years that matter, so that an effect is that of an unusual year."""
    years = cohorts if covariate.kind == "cohort value" else years
    means = covariate.yearly(years)
    means = means[~np.isnan(means)]
    if len(means) < 2 or means.std() <= 1e-9 * np.abs(means).max():
        raise InputError(
            f"{quoted(covariate.name)} is constant from year to year while these fish lived, {years[0]} to "
            f"{years[-1]}, so it cannot explain anything. Untick it.",
            "use",
            "Name the others with --set use=NAME,NAME.",
        )
    if choices.settings.remove_seasons:
        covariate = covariate.without_seasons(years)
    return Term(covariate, float(means.mean()), float(means.std(ddof=1)))


def inflation(values: Array, weights: Array) -> tuple[Array, Array]:
    """Each column's variance inflation factor, and its loading on the combination that varies least."""
    covariance = np.atleast_2d(np.cov(values.T, aweights=weights, ddof=0))
    sd = np.sqrt(np.diag(covariance)) + 1e-9
    sizes, vectors = np.linalg.eigh(covariance / np.outer(sd, sd))
    return (vectors**2 / np.maximum(sizes, 1e-12)).sum(axis=1), np.abs(vectors[:, 0])


def _check_terms(terms: Sequence[Term], steps: pd.DataFrame, years: int, choices: Choices) -> None:
    hint = "Name the ones to keep with --set use=NAME,NAME."
    if years < len(terms) + SPARE_YEARS:
        raise InputError(
            f"The fish grew in {years} years, too few for {len(terms)} terms. Keep at most "
            f"{years - SPARE_YEARS}.",
            "use",
            hint,
        )
    factors, loadings = inflation(met(terms, steps), (steps["end"] - steps["start"]).to_numpy().clip(0))
    alike = [
        quoted(term.label)
        for term, loading in zip(terms, loadings, strict=True)
        if loading > 0.3 * loadings.max()
    ]
    if factors.max() > MOST_INFLATION:
        problem = (
            "are collinear: they move together so closely that their effects cannot be told apart. Untick one"
            if len(alike) > 1
            else "is constant over the lives of these fish. Untick it"
        )
        raise InputError(f"{text.listed(alike)} {problem}.", "use", hint)
    if factors.max() > MOST_INFLATION / 2:
        choices.warnings.append(f"{text.listed(alike)} largely move together, which widens their intervals.")
