"""The methods of the sex ratio at length."""

from sexdyn_app.reports.methods.phrases import Values, life_history
from sexdyn_core import Result, text


def sentences(result: Result, s: Values) -> list[str]:
    return [
        "The proportion female at length was computed at equilibrium with a length-structured model (Cerviño 2014).",
        life_history(s),
        f"F was {text.number(result.estimates['f'].value)} per year, and lengths are in cm.",
    ]
