"""Settings of yield and spawning biomass per recruit. What is left empty comes from Gag, or from a fit."""

from collections.abc import Mapping
from typing import Any, ClassVar

from sexdyn_core.growth.curves import GAG, MODELS, SEX_CHANGE, SMOOTH
from sexdyn_core.settings import BaseSettings, Preset, setting

_LESTER = {"model": ("biphasic", "triphasic")}
_SMOOTH = {"model": tuple(SMOOTH)}
_CHANGES_SEX = {"sex_change": ("female-first", "male-first")}
GAG_FISHERY = {"m": "k", "max_age": 30, "size_limit": 560.0, "weight_a": 1.17e-8, "weight_b": 3.02}


def _length(label: str, help: str, slider: tuple[float, float, float], **details: Any) -> Any:
    return setting(None, label, help, **{"unit": "mm", "limits": (0, 20000), "slider": slider, **details})


def _age(label: str, help: str, slider: tuple[float, float, float], **details: Any) -> Any:
    return setting(None, label, help, **{"unit": "years", "limits": (0.01, 200), "slider": slider, **details})


def _exponent(sex: str) -> Any:
    help = "Spawning output goes as length to this power. Empty: as weight does."
    return setting(None, f"{sex} output exponent", help, limits=(0, 8), slider=(2, 5, 0.05))


class Settings(BaseSettings):
    presets: ClassVar[Mapping[str, Preset]] = {
        f"gag-{model}": Preset(MODELS[model], {"model": model, **GAG[model]}, "Gag grouper, as published")
        for model in GAG
    }

    model: str | None = setting(None, "Growth model", "The curve that sets length at age.", options=MODELS)
    m: float | str | None = setting(
        None,
        "Natural mortality M",
        "Of the largest fish: a rate, or a multiple of the growth rate k.",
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
    size_limit: float | None = _length("Size limit", "The shortest fish that may be landed.", (0, 1100, 5))
    spr_target: float = setting(
        0.35,
        "SPR target",
        "The share of unfished spawning biomass to keep.",
        limits=(0.01, 0.99),
        slider=(0.1, 0.7, 0.01),
    )
    conventions: str = setting(
        "standard",
        "Conventions",
        "Published: the source's catch equation and vulnerability, with knife-edge ogives.",
        options={"standard": "Standard", "published": "Published"},
    )
    max_age: int | None = _age("Oldest age", "The last age that is followed.", (5, 60, 1), limits=(2, 200))
    weight_a: float | None = setting(
        None, "Weight coefficient a", "In weight = a × length^b.", limits=(1e-15, 1e6)
    )
    weight_b: float | None = setting(
        None, "Weight exponent b", "In weight = a × length^b.", limits=(1, 5), slider=(2.5, 3.5, 0.01)
    )
    use_suggestions: bool = setting(
        False,
        "Use the suggestions",
        "With a fit: take M, oldest age, size limit and weights from the data where empty.",
    )

    h: float | None = _length(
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
    linf: float | None = _length(
        "L∞",
        "The length that growth tends to; of the first sex, if triphasic.",
        (700, 2000, 1),
        limits=(0.01, 1e6),
    )
    linf_second: float | None = _length(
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
    sex_change: str = setting(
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

    m_shape: str = setting(
        "lorenzen",
        "M at age",
        "Lorenzen: small fish die faster. First sex: with its growth for life.",
        options={
            "lorenzen": "Lorenzen",
            "lorenzen-first-sex": "Lorenzen, first sex",
            "constant": "Same at all ages",
        },
    )
    catch_equation: str = setting(
        "baranov",
        "Catch equation",
        "Baranov's agrees with the survivorship.",
        options={"baranov": "Baranov", "pulse": "Pulse", "exploitation": "Exploitation"},
        when={"conventions": ("standard",)},
    )
    upper_size_limit: float | None = _length(
        "Upper size limit", "Longer fish are released. Empty: none.", (400, 1500, 5)
    )
    release_mortality: float = setting(
        0.0,
        "Deaths of released fish",
        "The share of released fish that die.",
        limits=(0, 1),
        slider=(0, 1, 0.01),
    )
    capture_length: float | None = _length(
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
