"""The door between the records of `population` and the names that results and settings give their parameters."""

from collections.abc import Mapping
from typing import Literal

from sexdyn_core.arrays import Array
from sexdyn_core.fitting.ogives import Level
from sexdyn_core.population.growth import (
    Biphasic,
    Curve,
    Gompertz,
    Logistic,
    Ogive,
    Triphasic,
    VonBertalanffy,
)
from sexdyn_core.population.life_history import Kind

Model = Literal["von-bertalanffy", "biphasic", "triphasic", "gompertz", "logistic"]
MODELS = {
    "von-bertalanffy": "Von Bertalanffy",
    "biphasic": "Biphasic",
    "triphasic": "Triphasic",
    "gompertz": "Gompertz",
    "logistic": "Logistic",
}
# Lester's curves bend at maturity. In the S-shaped ones, k and t0 mean something else than von Bertalanffy's.
BENDING, S_SHAPED = ("biphasic", "triphasic"), ("gompertz", "logistic")
OGIVE_NAMES = {
    "mature": ("age_at_maturity", "maturity_spread"),
    "changed": ("age_at_sex_change", "sex_change_spread"),
}
# The ogive of maturity may have a ceiling, and that of sex change a floor.
LEVELS: dict[str, Level] = {"mature": "ceiling", "changed": "floor"}
LEVEL_NAMES = {"mature": "maturity_ceiling", "changed": "primary_share"}
LIFE = (*OGIVE_NAMES["mature"], *OGIVE_NAMES["changed"])


def _gag(life: tuple[float, ...], **growth: float) -> dict[str, float]:
    return {**growth, **dict(zip(LIFE, life, strict=True)), "cv": 0.11}


# In mm. The published g is too rounded to use, so it is taken as 3h / linf.
GAG = {
    "von-bertalanffy": _gag((3.45, 0.53, 12.60, 1.84), linf=1210, k=0.14, t0=-1.05),
    "biphasic": _gag((2.60, 0.86, 12.61, 1.84), h=139.3, linf=1381, t1=-1.08),
    "triphasic": _gag((2.70, 0.81, 12.70, 1.86), h=134.2, linf=1449, linf_second=1264, t1=-1.17),
}
SMOOTH = {"von-bertalanffy": VonBertalanffy, "gompertz": Gompertz, "logistic": Logistic}


def in_words(model: str) -> str:
    return {"von-bertalanffy": "von Bertalanffy", "gompertz": "Gompertz"}.get(model, model)


def kind_from(model: str, values: Mapping[str, Array]) -> Kind:
    """Lester's curves may come with L∞ in place of g."""

    def investment(phase: str) -> Array:
        return values[f"g{phase}"] if f"g{phase}" in values else 3 * values["h"] / values[f"linf{phase}"]

    curve: Curve
    if model in SMOOTH:
        curve = SMOOTH[model](values["linf"], values["k"], values["t0"])
    else:
        curve = Biphasic(values["h"], investment(""), values["t1"], values["age_at_maturity"])
        if model == "triphasic":
            curve = Triphasic(curve, investment("_second"), values["age_at_sex_change"])
    maturity, sex_change = (
        Ogive(values[half], values[spread], **{LEVELS[trait]: values.get(LEVEL_NAMES[trait])})
        if half in values and spread in values
        else None
        for trait, (half, spread) in OGIVE_NAMES.items()
    )
    return Kind(curve, values.get("cv", 0.0), values.get("sd"), maturity, sex_change)


def named(kind: Kind) -> dict[str, Array]:
    found = _of_curve(kind.curve) | ({"cv": kind.cv} if kind.sd is None else {"sd": kind.sd})
    for trait, ogive in ogives(kind).items():
        found |= dict(zip(OGIVE_NAMES[trait], (ogive.half, ogive.spread), strict=True))
        if (level := getattr(ogive, LEVELS[trait])) is not None:
            found[LEVEL_NAMES[trait]] = level
    return found


def _of_curve(curve: Curve) -> dict[str, Array]:
    if isinstance(curve, Triphasic):
        second = {"g_second": curve.g_second, "linf_second": curve.second.linf, "k_second": curve.second.k}
        return _of_curve(curve.first) | second | {"age_at_sex_change": curve.age_at_sex_change}
    return curve._asdict() | {"linf": curve.linf, "k": curve.k}


def ogives(kind: Kind) -> dict[str, Ogive]:
    """Those that are known, by the trait's column in a table of fish."""
    both = {"mature": kind.maturity, "changed": kind.sex_change}
    return {trait: ogive for trait, ogive in both.items() if ogive is not None}


def gag(model: str) -> Kind:
    return kind_from(model, GAG[model])


def of_sex(values: Mapping[str, Array], sex: str) -> dict[str, Array]:
    """One sex's parameters: its own, such as `female.linf`, over those that both share."""
    own = {name.removeprefix(f"{sex}."): v for name, v in values.items() if name.startswith(f"{sex}.")}
    return {name: value for name, value in values.items() if "." not in name} | own
