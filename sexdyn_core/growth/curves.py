"""The three growth curves and the two ogives, from parameters by name (Matthias et al. 2016)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sexdyn_core import biology
from sexdyn_core.biology import Array

Parameters = Mapping[str, Array]
MODELS = {"von-bertalanffy": "Von Bertalanffy", "biphasic": "Biphasic", "triphasic": "Triphasic"}
SEX_CHANGE = {"female-first": "Female first", "male-first": "Male first", "none": "Separate sexes"}
LIFE = ("age_at_maturity", "maturity_spread", "age_at_sex_change", "sex_change_spread")


def _gag(life: tuple[float, ...], **growth: float) -> dict[str, float]:
    return {**growth, **dict(zip(LIFE, life, strict=True)), "cv": 0.11}


# In mm. The published g is too rounded to use, so it is taken as 3h / linf.
GAG = {
    "von-bertalanffy": _gag((3.45, 0.53, 12.60, 1.84), linf=1210, k=0.14, t0=-1.05),
    "biphasic": _gag((2.60, 0.86, 12.61, 1.84), h=139.3, linf=1381, t1=-1.08),
    "triphasic": _gag((2.70, 0.81, 12.70, 1.86), h=134.2, linf=1449, linf_second=1264, t1=-1.17),
}


def completed(parameters: Parameters) -> dict[str, Array]:
    """Lester's parameters in both forms: g from linf or linf from g, and k, for each adult phase."""
    p = dict(parameters)
    for phase in ("", "_second") if "h" in p else ():
        if f"linf{phase}" in p:
            p[f"g{phase}"] = 3 * p["h"] / p[f"linf{phase}"]
        if f"g{phase}" in p:
            p[f"linf{phase}"], p[f"k{phase}"] = biology.adult_growth(p["h"], p[f"g{phase}"])
    return p


def of_sex(parameters: Parameters, sex: str) -> dict[str, Array]:
    """One sex's parameters: its own, such as `female.linf`, over those that both share."""
    own = {name.removeprefix(f"{sex}."): v for name, v in parameters.items() if name.startswith(f"{sex}.")}
    return {name: value for name, value in parameters.items() if "." not in name} | own


def length(model: str, age: Array, p: Parameters, xp: Any = np) -> Array:
    if model == "von-bertalanffy":
        return biology.von_bertalanffy(age, p["linf"], p["k"], p["t0"], xp)
    first = (age, p["h"], p["t1"], p["g"], p["age_at_maturity"])
    if model == "biphasic":
        return biology.biphasic(*first, xp=xp)
    return biology.triphasic(*first, p["g_second"], p["age_at_sex_change"], xp)


def mature_share(age: Array, p: Parameters) -> Array:
    return biology.logistic((age - p["age_at_maturity"]) / p["maturity_spread"])


def changed_share(age: Array, p: Parameters) -> Array:
    return biology.logistic((age - p["age_at_sex_change"]) / p["sex_change_spread"])
