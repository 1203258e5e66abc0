"""What a fit shows, in words."""

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.cohort_growth.design import Term
from sexdyn_core.cohort_growth.report import Report, summary
from sexdyn_core.result import Estimate


def _change(row: pd.Series) -> str:
    def said(value: float) -> str:
        return f"{abs(value):.{0 if abs(value) >= 3 else 1}f}% {'more' if value > 0 else 'less'}"

    size, lower, upper = row["change_percent"], row["lower"], row["upper"]
    first, last = (upper, lower) if upper <= 0 else (lower, upper)
    return f"{said(size)} growth (95% interval {said(first)} to {said(last)})"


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
        f"higher by one standard deviation, {rise}, has "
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
