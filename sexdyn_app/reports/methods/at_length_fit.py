"""The methods of growth from lengths alone."""

from sexdyn_app import tables
from sexdyn_app.reports.methods.phrases import Values, life_history
from sexdyn_core import Result, text


def sentences(result: Result, s: Values) -> list[str]:
    if "frequency" in result.tables:
        known = [f"{tables.label(result, name)} ({s[name]})" for name in s["known"] or ()]
        return [
            "The ratio of male to female L∞ was estimated from the length frequency and the sex ratio at length "
            "together, under an equilibrium life history in which the sexes differ after maturity (Cerviño 2014).",
            f"These were taken as known: {text.listed(known)}." if known else "",
            "All else, including natural and fishing mortality, maturity and selectivity, had lognormal priors and was "
            "integrated out by Laplace's approximation. The estimate is the posterior median, with its "
            "central 95% interval.",
        ]
    objective = "binomial likelihood with overdispersion" if s["objective"] == "binomial" else "least squares"
    free = text.listed(tables.label(result, name) for name in s["free"])
    return [
        f"An equilibrium model of the sex ratio at length (Cerviño 2014) was compared with the counts by {objective}.",
        f"These were estimated, with profile intervals, and all else was held: {free}."
        if "profiles" in result.tables
        else "",
        life_history(s),
    ]
