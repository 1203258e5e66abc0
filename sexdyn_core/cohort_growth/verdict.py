"""What a fit may be said to show: its checklist and its finding."""

import numpy as np
import pandas as pd
from scipy.stats import chi2

from sexdyn_core import text
from sexdyn_core.cohort_growth.design import Term
from sexdyn_core.cohort_growth.report import Report, summary
from sexdyn_core.result import Estimate


def checks(report: Report) -> list[tuple[str, bool, str]]:
    model, groups = report.model, report.design.groups
    mean, sd = np.array([model.expected(p) for p in report.some]).swapaxes(0, 1)
    spread = np.array([model.sample_spread(p) for p in report.some])[:, None]
    error = np.sqrt(sd**2 / model.fish + (spread * mean) ** 2)
    residuals = (model.mean - mean) / error

    def scatter(by: pd.Series) -> float:
        """The posterior predictive chance of so much scatter between these sets of samples."""
        members = pd.get_dummies(by).to_numpy(dtype=float)
        pooled = (residuals / error) @ members / np.sqrt(error**-2 @ members)
        return float(chi2.sf((pooled**2).sum(axis=1), members.shape[1]).mean())

    ages = pd.get_dummies(groups["age"].astype(int), dtype=float)
    weights = model.fish[:, None] * ages.to_numpy()
    miss = (model.mean / mean.mean(axis=0) - 1) @ weights / weights.sum(axis=0)
    chance = np.sqrt((error / mean).mean(axis=0) ** 2 @ weights**2) / weights.sum(axis=0)
    missed = ages.columns[np.abs(miss) > np.maximum(0.04, 4 * chance)]
    return [
        (
            "Years and samples scatter no more than the model allows",
            min(scatter(groups["event"]), scatter(groups.index.to_series())) > 0.005,
            "Mean lengths scatter more than the model allows, so the intervals are too narrow. Let cohorts, "
            "years and samples differ, and look for misread ages.",
        ),
        (
            "The curves follow the mean length at every age",
            missed.empty,
            f"The curves miss the mean length at age {text.listed(missed)} by over 4%. The gear may "
            "select by "
            "size there, or growth may not be von Bertalanffy; try the fit without those ages.",
        ),
        (
            "L∞ is within reach of the fish",
            np.median(report.linf) <= 1.2 * report.design.fish["length"].max(),
            "L∞ is far beyond the longest fish, so it and k are poorly determined. Older fish would "
            "settle them.",
        ),
    ]


def _change(row: pd.Series) -> str:
    def signed(value: float) -> str:
        return f"{value:+.{0 if abs(value) >= 3 else 1}f}%".replace("-", "−")

    size = row["change_percent"]
    return (
        f"{signed(size)[1:]} {'more' if size > 0 else 'less'} growth "
        f"(95% interval {signed(row['lower'])} to {signed(row['upper'])})"
    )


def _bend(report: Report, term: Term) -> str:
    name = term.covariate.name
    linear, squared = report.draws[f"length_effect.{name}"], report.draws[f"length_squared.{name}"]
    low, high = np.quantile(squared, [0.025, 0.975])
    if low <= 0 <= high:
        return f"The response to {name} has no clear bend."
    turn = Estimate(*summary(term.mean - term.sd * linear / (2 * squared), "turn").values())
    seen = term.covariate.yearly(report.design.years)
    if not np.nanmin(seen) <= turn.value <= np.nanmax(seen):
        return f"The response to {name} bends, but does not turn within the values seen."
    return (
        f"Growth is {'fastest' if high < 0 else 'slowest'} where {name} is "
        f"{text.with_interval(turn, term.covariate.unit)}."
    )


def finding(report: Report, effects: pd.DataFrame | None) -> str:
    if effects is None:
        linf, k = report.estimates["linf"], report.estimates["k"]
        return (
            f"With no covariates, L∞ is {text.with_interval(linf, linf.unit)} and k is "
            f"{text.with_interval(k, k.unit)}."
        )
    growth = effects[effects["on"] == "growth"]
    growth = growth.assign(clear=growth["lower"] * growth["upper"] > 0, size=growth["change_percent"].abs())
    growth = growth.sort_values(["clear", "size"], ascending=False)
    first, rest = growth.iloc[0], growth.iloc[1:]
    kinds = {term.covariate.name: term.covariate.kind for term in report.design.terms}
    rise = f"{text.number(first['rise'], 2)} {first['unit']}".strip()
    sentences = [
        f"A {'cohort' if kinds[first['covariate']] == 'cohort value' else 'year'} with {first['covariate']} "
        "higher by one "
        f"standard deviation, {rise}, has "
        f"{_change(first)}{'' if first['clear'] else ', so there may be no effect'}."
    ]
    also = rest[rest["clear"]]
    ways = [
        f"{verb} with {text.listed(names, most=4)}"
        for verb, sign in (("falls", -1), ("rises", 1))
        if len(names := also["covariate"][sign * also["change_percent"] > 0])
    ]
    if ways:
        sentences.append(f"Growth also {', and '.join(ways)}.")
    sentences += [_bend(report, term) for term in report.design.terms if term.power == 2]
    return " ".join([*sentences, "These are associations, not proof of cause."])
