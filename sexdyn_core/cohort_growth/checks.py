"""Whether a fit can be trusted."""

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core import stratification, text
from sexdyn_core.cohort_growth.choices import Choices
from sexdyn_core.cohort_growth.design import Design
from sexdyn_core.cohort_growth.report import Report
from sexdyn_core.data import Dataset
from sexdyn_core.fitting.intervals import FARTHEST_LINF
from sexdyn_core.result import Check

MOST_LEFT_OUT = 0.1


def of_fit(report: Report) -> list[Check]:
    model, groups = report.model, report.design.groups
    mean, sd = np.array([model.expected(p) for p in report.some]).swapaxes(0, 1)
    spread = np.array([model.sample_spread(p) for p in report.some])[:, None]
    error = np.sqrt(sd**2 / model.fish + (spread * mean) ** 2)
    residuals = (model.mean - mean) / error

    def scatter(by: pd.Series) -> float:
        """The posterior predictive chance of so much scatter between these sets of samples."""
        members = pd.get_dummies(by).to_numpy(dtype=float)
        pooled = (residuals / error) @ members / np.sqrt(error**-2 @ members)
        return float(special.chdtrc(members.shape[1], (pooled**2).sum(axis=1)).mean())

    ages = pd.get_dummies(groups["age"].astype(int), dtype=float)
    weights = model.fish[:, None] * ages.to_numpy()
    miss = (model.mean / mean.mean(axis=0) - 1) @ weights / weights.sum(axis=0)
    chance = np.sqrt((error / mean).mean(axis=0) ** 2 @ weights**2) / weights.sum(axis=0)
    missed = ages.columns[np.abs(miss) > np.maximum(0.04, 4 * chance)]
    return [
        Check(
            "scatter",
            "Years and samples scatter no more than the model allows",
            min(scatter(groups["event"]), scatter(groups.index.to_series())) > 0.005,
            "Mean lengths scatter more than the model allows, so the intervals are too narrow.",
            "Let cohorts, years and samples differ, and look for misread ages.",
        ),
        Check(
            "follows_lengths",
            "The curves follow the mean length at every age",
            missed.empty,
            f"The curves miss the mean length at age {text.listed(missed)} by over 4%.",
            "The gear may select by size there, or growth may not be von Bertalanffy; try the fit without "
            "those ages.",
        ),
        Check(
            "linf_in_reach",
            "L∞ is within reach of the fish",
            np.median(report.linf) <= FARTHEST_LINF * report.design.fish["length"].max(),
            "L∞ is far beyond the longest fish, so it and k are poorly determined.",
            "Older fish would settle them.",
        ),
    ]


def of_choices(choices: Choices, has_terms: bool) -> list[Check]:
    return [
        Check(
            "nothing_guessed",
            "The birthday is known",
            "birthday" not in choices.suggested,
            "No birthday was given, so growth is counted from 1 January.",
            "Set the birthday to the usual day of hatching: it decides which conditions a young fish met.",
        ),
        Check(
            "years_may_differ",
            "Years may differ for reasons besides the covariates",
            choices.settings.year_spread or not has_terms,
            "The covariates are taken to be all that makes years differ.",
            "If they are not, the intervals are too narrow.",
        ),
    ]


def most_used(choices: Choices, design: Design) -> Check:
    """Fish with no age or length could never have been fitted. Those beyond the covariates could."""
    lost = sum(fish for reason, fish in choices.left_out.items() if reason not in choices.unusable)
    share = lost / (lost + design.fish["count"].sum())
    return Check(
        "most_fish_used",
        "The covariates cover nearly all the fish",
        share <= MOST_LEFT_OUT,
        f"{text.percent(share)} of the aged fish are left out, since the covariates do not cover their lives.",
        "The answer is of the other cohorts alone. Extend the covariates, or leave out the one that is short.",
    )


def of_sampling(data: Dataset) -> list[Check]:
    """This model has none of the growth fit's corrections for how fish were picked and aged."""
    bias = "L∞ is probably too high, and effects may be blurred"
    remedy = "Take the average curve from the growth fit, which corrects for it."
    found = [stratification.aged_at_random(data, bias, remedy, can_correct=False)]
    if data.has("second_age"):
        pairs = data.table.dropna(subset=["age", "second_age"])
        apart = float((pairs["age"] != pairs["second_age"]).mean())
        problem = f"The two readings differ for {apart:.0%} of the fish, and ageing error is not allowed for."
        remedy = "Misread fish join the wrong cohort, which weakens the effects."
        found.append(Check("ages_exact", "The readers agree on the ages", not apart > 0.1, problem, remedy))
    return found
