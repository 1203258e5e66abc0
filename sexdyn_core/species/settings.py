"""What a user may say of how a stock lives and is fished. What is left empty comes from Gag, or from a fit."""

from collections.abc import Mapping
from copy import copy
from typing import Any, ClassVar, Literal

from sexdyn_core.growth.naming import GAG, MODELS, SMOOTH, Model
from sexdyn_core.population.natural_mortality import OLDEST
from sexdyn_core.population.rule import CatchEquation
from sexdyn_core.population.types import SexChange
from sexdyn_core.settings import BaseSettings, Group, Preset, setting
from sexdyn_core.sex_change import SEX_CHANGE

_LESTER = {"model": ("biphasic", "triphasic")}
_SMOOTH = {"model": tuple(SMOOTH)}
_CHANGES_SEX = {"sex_change": ("female-first", "male-first")}
_SEPARATE = {"sex_change": ("none",)}
GAG_FISHERY = {"m": "k", "max_age": 30, "size_limit": 560.0, "weight_a": 1.17e-8, "weight_b": 3.02}
GAG_RULES = {"m_basis": "at-linf", "vulnerability": "logistic"}


def length_setting(label: str, help: str, slider: tuple[float, float, float], **details: Any) -> Any:
    return setting(None, label, help, **{"unit": "mm", "limits": (0, 20000), "slider": slider, **details})


def _age(label: str, help: str, slider: tuple[float, float, float], **details: Any) -> Any:
    return setting(None, label, help, **{"unit": "years", "limits": (0.01, 200), "slider": slider, **details})


def _exponent(sex: str) -> Any:
    help = "Spawning output goes as length to this power. Empty: as weight does."
    return setting(None, f"{sex} output exponent", help, limits=(0, 8), slider=(2, 5, 0.05))


def rate_setting(label: str, help: str, limits: tuple[float, float] = (0, 10), **details: Any) -> Any:
    return setting(None, label, help, unit="per year", limits=limits, slider=(limits[0], 1, 0.005), **details)


def share_setting(default: float | None, label: str, help: str, limits: tuple[float, float]) -> Any:
    return setting(default, label, help, limits=limits, slider=(*limits, 0.01))


def _own_m(sex: str) -> Any:
    return rate_setting(f"M of {sex}s", "Empty: the M of both sexes.", (0.005, 10), when=_SEPARATE)


def _own_maturity(sex: str) -> Any:
    return _age(f"Age at maturity of {sex}s", "Half are mature at this age.", (0.5, 10, 0.05), when=_SEPARATE)


class Female(Group):
    m: float | None = _own_m("female")
    age_at_maturity: float | None = _own_maturity("female")


class Male(Group):
    m: float | None = _own_m("male")
    age_at_maturity: float | None = _own_maturity("male")


class Settings(BaseSettings):
    presets: ClassVar[Mapping[str, Preset]] = {
        f"gag-{model}": Preset(MODELS[model], {"model": model, **GAG[model]}, "Gag grouper, as published")
        for model in GAG
    }

    model: Model | None = setting(None, "Growth model", "The curve that sets length at age.", options=MODELS)
    m: float | str | None = setting(
        None,
        "Natural mortality M",
        "A rate, or a multiple of the growth rate k.",
        unit="per year",
        limits=(0.001, 10),
        slider=(0.02, 2, 0.001),
        multiple_of="k",
    )
    m_cv: float = setting(
        0.0,
        "Uncertainty of M",
        "With a fit: the s.d. of ln M, carried into the intervals.",
        limits=(0, 1),
        slider=(0, 0.6, 0.01),
    )
    size_limit: float | None = length_setting(
        "Size limit", "The shortest fish that may be landed. With a fit, in its unit.", (0, 1100, 5)
    )
    conventions: Literal["standard", "published"] = setting(
        "standard",
        "Conventions",
        "Published: the source's catch equation and vulnerability, with knife-edge ogives.",
        options={"standard": "Standard", "published": "Published"},
    )
    steepness: float | None = share_setting(
        None,
        "Steepness h",
        "The share of recruits that a fifth of the eggs give. Empty: per recruit only.",
        (0.21, 1),
    )
    fertilisation_steepness: float | None = share_setting(
        None,
        "Fertilisation steepness κ",
        "The share of eggs that a fifth of the unfished share of males fertilise. Empty or 1: all.",
        (0.2, 1),
    )
    max_age: int | None = _age(
        "Last age followed", "Empty, with a fit: until hardly any survive.", (5, 60, 1), limits=(2, OLDEST)
    )
    oldest_age: float | None = _age(
        "Oldest age known",
        "That of an unfished stock. Where M is empty, it is a better guide than the fish in the file.",
        (5, 60, 1),
        limits=(1, 400),
    )
    last_growth_age: float | None = _age(
        "Size is held from age", "For a curve whose L∞ is beyond the data. Empty: fish grow on.", (1, 60, 1)
    )
    weight_a: float | None = setting(
        None, "Weight coefficient a", "In weight = a × length^b.", limits=(1e-15, 1e6)
    )
    weight_b: float | None = setting(
        None, "Weight exponent b", "In weight = a × length^b.", limits=(1, 5), slider=(2.5, 3.5, 0.01)
    )
    use_suggestions: bool = setting(
        True,
        "Use the suggestions",
        "With a fit: take M, the size limit and weights from the data where empty.",
    )

    h: float | None = length_setting(
        "Juvenile growth h",
        "The yearly gain before maturity.",
        (60, 250, 0.1),
        unit="mm per year",
        limits=(0.001, 20000),
        when=_LESTER,
    )
    t1: float | None = _age(
        "Age at zero length t1",
        "Where the juvenile line meets zero.",
        (-3, 0.5, 0.01),
        limits=(-50, 0.99),
        when=_LESTER,
    )
    linf: float | None = length_setting(
        "L∞",
        "The length that growth tends to; of the first sex, if triphasic.",
        (700, 2000, 1),
        limits=(0.01, 1e6),
    )
    linf_second: float | None = length_setting(
        "L∞ of the second sex",
        "The length that growth tends to after sex change.",
        (700, 2000, 1),
        limits=(0.01, 1e6),
        when={"model": ("triphasic",)},
    )
    k: float | None = setting(
        None,
        "Growth rate k",
        "How fast length closes in on L∞.",
        unit="per year",
        limits=(0.001, 5),
        slider=(0.04, 0.5, 0.005),
        when=_SMOOTH,
    )
    t0: float | None = _age(
        "Age at zero length t0",
        "Where the curve meets zero.",
        (-3, 0.5, 0.01),
        limits=(-50, 0.99),
        when=_SMOOTH,
    )
    cv: float | None = setting(
        None,
        "Spread of length at age",
        "As a share of the mean. It softens the size limit.",
        limits=(0.001, 1),
        slider=(0.02, 0.3, 0.005),
    )
    age_at_maturity: float | None = _age("Age at maturity", "Half are mature at this age.", (0.5, 10, 0.05))
    maturity_spread: float | None = _age(
        "Spread of maturity", "Lower is closer to a knife edge.", (0.1, 3, 0.01)
    )
    age_at_sex_change: float | None = _age(
        "Age at sex change", "Half have changed at this age.", (2, 25, 0.05), when=_CHANGES_SEX
    )
    sex_change_spread: float | None = _age(
        "Spread of sex change", "Lower is closer to a knife edge.", (0.1, 5, 0.01), when=_CHANGES_SEX
    )
    sex_change: SexChange = setting(
        "female-first", "Sex change", "Which sex a fish matures as.", options=SEX_CHANGE
    )
    min_age_at_sex_change: float = setting(
        0.0,
        "Youngest sex change",
        "No fish changes below this age.",
        unit="years",
        limits=(0, 200),
        slider=(0, 20, 1),
        when=_CHANGES_SEX,
    )

    female: Female = Female()
    male: Male = Male()

    m_basis: Literal["adult-mean", "at-linf"] | None = setting(
        None,
        "M is that of",
        "An assessment's M is the mean over adult ages. A multiple of k, and Gag's M, are of a fish at L∞.",
        options={"adult-mean": "Adults, on average", "at-linf": "A fish at L∞"},
        when={"m_shape": ("lorenzen", "lorenzen-first-sex")},
    )
    vulnerability: Literal["normal", "logistic"] | None = setting(
        None,
        "Share over the size limit",
        "Normal follows from the spread of length at age. Gag's logistic is 1.8 times as wide.",
        options={"normal": "Normal", "logistic": "Logistic"},
    )
    m_shape: Literal["lorenzen", "lorenzen-first-sex", "constant"] = setting(
        "lorenzen",
        "M at age",
        "Lorenzen: small fish die faster. Gag's M also steps down at sex change, unless you choose first sex.",
        options={
            "lorenzen": "Lorenzen",
            "lorenzen-first-sex": "Lorenzen, first sex",
            "constant": "Same at all ages",
        },
    )
    catch_equation: CatchEquation = setting(
        "baranov",
        "Catch equation",
        "Baranov's agrees with the survivorship.",
        options={"baranov": "Baranov", "pulse": "Pulse", "exploitation": "Exploitation"},
        when={"conventions": ("standard",)},
    )
    upper_size_limit: float | None = length_setting(
        "Upper size limit", "Longer fish are released. Empty: none.", (400, 1500, 5)
    )
    release_mortality: float = setting(
        0.0,
        "Deaths of released fish",
        "The share of released fish that die.",
        limits=(0, 1),
        slider=(0, 1, 0.01),
    )
    capture_length: float | None = length_setting(
        "Length at first capture",
        "The gear takes half of the fish this long. Empty: it takes all sizes.",
        (0, 1000, 5),
    )
    plus_group: bool = setting(False, "Plus group", "The oldest age also holds all older fish.")
    spawning_time: float = setting(
        0.0,
        "Time of spawning",
        "Fish must survive this far into the year to spawn.",
        unit="of a year",
        limits=(0, 1),
        slider=(0, 1, 0.005),
    )
    male_weight: float = setting(
        1.0,
        "Weight on males",
        "In total spawning biomass, a male counts this much beside a female of his weight.",
        limits=(0, 100),
        slider=(0, 5, 0.1),
    )
    female_exponent: float | None = _exponent("Female")
    male_exponent: float | None = _exponent("Male")


def same_as(name: str, **details: Any) -> Any:
    """One of these settings, for an analysis that takes only a few of them. `details` replace its own."""
    sex, _, leaf = name.rpartition(".")
    owners: dict[str, type[Group]] = {"": Settings, "female": Female, "male": Male}
    field = copy(owners[sex].model_fields[leaf])
    field.json_schema_extra = {**field.json_schema_extra, **details}  # type: ignore[dict-item]
    return field
