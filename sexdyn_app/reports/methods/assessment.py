"""The methods of an assessment."""

from sexdyn_app.reports.methods.phrases import Values
from sexdyn_core import Result, text


def sentences(result: Result, s: Values) -> list[str]:
    if "likelihood" in result.tables:
        estimated = text.counted(result.tables["parameters"]["estimated"].sum(), "estimated parameter")
        return [
            "A two-sex Stock Synthesis model (Methot and Wetzel 2013) was read from its starter, data, control and "
            f"forecast files, and refitted in sexdyn by penalised maximum likelihood, with {estimated}.",
            "The changes to its fixed values are named in the finding. " * ("base" in result.tables)
            + "Intervals are from the Hessian.",
        ]
    return [
        "A two-sex, age-structured model with selectivity by length and Beverton–Holt recruitment (Methot and "
        "Wetzel 2013) was fitted to the catches, indices and compositions by penalised maximum likelihood.",
        f"M was {s['m']}, steepness {s['steepness']} and the s.d. of recruitment {s['recruitment.sigma']}. "
        "Intervals are from the Hessian.",
    ]
