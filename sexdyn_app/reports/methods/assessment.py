"""The methods of an assessment."""

from sexdyn_app.reports.methods.phrases import SEX_CHANGE, Values
from sexdyn_core import Result, text


def sentences(result: Result, s: Values) -> list[str]:
    own = _of_whole_model(result) if "likelihood" in result.tables else _of_tables(s)
    if "by_count" in result.tables:
        own.append(
            "Status is given with the spawners counted as females, males and both (Brooks et al. 2008)."
        )
    if "starts" in result.tables:
        own.append(f"The best fit of {len(result.tables['starts'])} starts is reported.")
    return [*own, "Intervals are from the Hessian."]


def _of_whole_model(result: Result) -> list[str]:
    estimated = text.counted(result.tables["parameters"]["estimated"].sum(), "estimated parameter")
    return [
        "A two-sex Stock Synthesis model (Methot and Wetzel 2013) was read from its starter, data, control and "
        f"forecast files, and refitted in sexdyn by penalised maximum likelihood, with {estimated}.",
        "The changes to its fixed values are named in the finding." * ("base" in result.tables),
    ]


def _of_tables(s: Values) -> list[str]:
    def value(name: str) -> str:
        return "estimated" if name in s["estimate"] else f"{s[name]:g}"

    said = [
        "A two-sex, age-structured model with selectivity by length and Beverton–Holt recruitment (Methot and "
        "Wetzel 2013) was fitted to the catches, indices and compositions by penalised maximum likelihood.",
        f"M was {value('m')}, steepness {value('steepness')} and the s.d. of recruitment {s['recruitment.sigma']}.",
    ]
    if s["sex_change"] != "none":
        age = (
            "that was estimated" if s["age_at_sex_change"] is None else f"of {s['age_at_sex_change']:g} years"
        )
        said.append(
            f"The fish were taken {SEX_CHANGE[s['sex_change']]}, along a logistic with a midpoint {age}, and "
            f"{s['male_weight']:.0%} of the males' biomass counted towards recruitment."
        )
    return said
