"""Settings of the assessment. A value that is ticked in `estimate` is only where the search starts."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

from sexdyn_core.population.types import SexChange
from sexdyn_core.settings import BaseSettings, Group, Preset, Section, setting
from sexdyn_core.sex_change import SEX_CHANGE

YEARS = (0, 3000)
SOURCES = {
    "index": "Indices",
    "lengths": "Lengths",
    "keys": "Age-length keys",
    "ages": "Age compositions",
    "sexes": "Counts by sex",
}
ESTIMABLE = {
    "r0": "Stock size",
    "recruitment": "Year classes",
    "growth": "Growth",
    "spread": "Spread of length",
    "m": "M",
    "male.m": "Male M apart",
    "steepness": "Steepness",
}
# The settings that bear on a whole Stock Synthesis model. Its control file decides the rest.
FOR_WHOLE_MODELS = ("m", "male.m", "fix", "retrospective", "compare_pooled", "profile_m", "jitter")
_CHANGES_SEX = {"sex_change": ("female-first", "male-first")}


def _linf(sex: str) -> Any:
    return setting(None, f"{sex} L∞", "Empty: from the data.", unit="cm", limits=(0.1, 1e4))


def _k(sex: str) -> Any:
    return setting(None, f"{sex} k", "Empty: from the data.", unit="per year", limits=(0.005, 3))


def _t0(sex: str) -> Any:
    return setting(None, f"{sex} t0", "Empty: from the data.", unit="years", limits=(-20, 5))


def _weight(source: str) -> Any:
    return setting(
        1.0, SOURCES[source], "Multiplies its log-likelihood.", limits=(0, 1e6), slider=(0, 2, 0.01)
    )


class Female(Group):
    linf: float | None = _linf("Female")
    k: float | None = _k("Female")
    t0: float | None = _t0("Female")


class Male(Group):
    linf: float | None = _linf("Male")
    k: float | None = _k("Male")
    t0: float | None = _t0("Male")
    m: float | None = setting(
        None,
        "Male M",
        "Empty: a Stock Synthesis model's own, and otherwise the females'.",
        unit="per year",
        limits=(0.005, 3),
    )
    weight_a: float | None = setting(
        None, "Male weight coefficient", "Empty: as the females'.", limits=(1e-12, 1)
    )
    weight_b: float | None = setting(None, "Male weight exponent", "Empty: as the females'.", limits=(1, 5))


class Maturity(Group):
    age: float | None = setting(None, "Age at maturity", "Half are mature.", unit="years", limits=(0.1, 100))
    slope: float | None = setting(
        None, "Slope of maturity", "Of its logistic.", unit="per year", limits=(0.01, 100)
    )
    first_age: int = setting(1, "First mature age", "No younger fish spawns.", unit="years", limits=(1, 100))


class Recruitment(Group):
    sigma: float = setting(
        0.5, "Recruitment s.d. σR", "Of the log deviations.", limits=(0.01, 3), slider=(0.1, 1.5, 0.05)
    )
    r0: float | None = setting(
        None,
        "Unfished recruits",
        "Needed only if stock size is not estimated.",
        unit="thousands",
        limits=(1e-3, 1e13),
    )
    first_year: int | None = setting(
        None, "First year class estimated", "It may come before the first catch.", limits=YEARS
    )
    last_year: int | None = setting(
        None, "Last year class estimated", "Later ones are average.", limits=YEARS
    )
    centred_from: int | None = setting(
        None,
        "Centre the year classes from",
        "From this year on they average out, and so define the unfished level. Empty: no such rule.",
        limits=YEARS,
    )
    bias_adjustment: float = setting(
        1.0,
        "Bias adjustment",
        "The share of σR²/2 taken off each estimated year class.",
        limits=(0, 1),
        slider=(0, 1, 0.05),
    )


class Weight(Group):
    index: float = _weight("index")
    lengths: float = _weight("lengths")
    keys: float = _weight("keys")
    ages: float = _weight("ages")
    sexes: float = _weight("sexes")
    by_fleet: str = setting(
        "", "Weights by fleet", "Further multipliers, as in: Survey.lengths=0.1, Survey.keys=0.5", most=200
    )


GROWTH = [(f"female.{name}", f"male.{name}") for name in ("linf", "k", "t0")]
YEAR_CLASSES = [
    "recruitment.sigma",
    ("recruitment.first_year", "recruitment.last_year"),
    "recruitment.centred_from",
]
WEIGHTS = [
    ("weight.index", "weight.lengths"),
    ("weight.keys", "weight.ages"),
    "weight.sexes",
    "weight.by_fleet",
]


class Settings(BaseSettings):
    sections = (
        Section(
            "",
            [
                "estimate",
                ("m", "steepness"),
                ("maturity.age", "maturity.slope"),
                ("weight_a", "weight_b"),
                "sex_change",
                ("age_at_sex_change", "sex_change_spread"),
                "male_weight",
                "fix",
            ],
        ),
        Section("Weights of the data", [*WEIGHTS, "length_sexes"], folded=True),
        Section(
            "Selectivity and catchability", ["dome", "blocks", "selectivity", "catchability"], folded=True
        ),
        Section("Recruitment", [*YEAR_CLASSES, "recruitment.bias_adjustment", "recruitment.r0"], folded=True),
        Section("Growth", [*GROWTH, ("cv_young", "cv_old"), ("linear_below", "max_age")], folded=True),
        Section(
            "More biology", ["male.m", ("male.weight_a", "male.weight_b"), "maturity.first_age"], folded=True
        ),
        Section("Comparisons", ["retrospective", "compare_pooled", "profile_m", "jitter"], folded=True),
    )
    presets: ClassVar[Mapping[str, Preset]] = {
        "separate-sexes": Preset("Separate sexes", {"sex_change": "none"}, "The example is like a hake."),
        "sex-changer": Preset(
            "Changes sex", {"sex_change": "female-first"}, "The example is like a grouper."
        ),
    }

    estimate: tuple[str, ...] = setting(
        ("r0", "recruitment", "growth", "spread"),
        "Estimate",
        "What is not ticked is fixed. Selectivity is estimated wherever it has data.",
        options=ESTIMABLE,
    )
    m: float | None = setting(
        None,
        "Natural mortality M",
        "At all ages.",
        unit="per year",
        limits=(0.005, 3),
        slider=(0.05, 1, 0.01),
    )
    steepness: float = setting(
        0.75,
        "Steepness",
        "Recruits at a fifth of the unfished spawners.",
        limits=(0.21, 1),
        slider=(0.25, 1, 0.01),
    )
    maturity: Maturity = Maturity()
    weight_a: float | None = setting(None, "Weight coefficient a", "In kg = a × cm^b.", limits=(1e-12, 1))
    weight_b: float | None = setting(None, "Weight exponent b", "In kg = a × cm^b.", limits=(1, 5))
    sex_change: SexChange = setting("none", "Sex change", "Which sex a fish matures as.", options=SEX_CHANGE)
    age_at_sex_change: float | None = setting(
        None,
        "Age at sex change",
        "Half have changed. Empty: estimated from the counts of each sex.",
        unit="years",
        limits=(0.5, 100),
        when=_CHANGES_SEX,
    )
    sex_change_spread: float | None = setting(
        None,
        "Spread of sex change",
        "The scale of its logistic. Empty: estimated.",
        unit="years",
        limits=(0.05, 50),
        when=_CHANGES_SEX,
    )
    male_weight: float = setting(
        0.0,
        "Males in the spawning biomass",
        "The share of their weight that counts towards recruitment.",
        limits=(0, 1),
        slider=(0, 1, 0.05),
        when=_CHANGES_SEX,
    )
    female: Female = Female()
    male: Male = Male()
    cv_young: float = setting(0.12, "Spread of length, young", "As a share of the mean.", limits=(0.01, 0.6))
    cv_old: float = setting(0.09, "Spread of length, old", "As a share of the mean.", limits=(0.01, 0.6))
    linear_below: float = setting(
        0.0, "Linear growth below", "As in Stock Synthesis. 0 is none.", unit="years", limits=(0, 20)
    )
    max_age: int | None = setting(
        None, "Plus group", "It holds all older fish.", unit="years", limits=(3, 120)
    )
    recruitment: Recruitment = Recruitment()
    dome: str = setting(
        "", "Dome-shaped fleets", "Their names, with commas between. The others are logistic.", most=40
    )
    blocks: str = setting(
        "", "Selectivity changes", "The first year of each new block, as in: Trawl=1988, Trawl=2005", most=100
    )
    selectivity: str = setting(
        "", "Fixed selectivity", "The length in cm at half selection, as in: Longline=60", most=40
    )
    catchability: str = setting(
        "", "Fixed catchability", "As in: Survey=1. The others are solved for.", most=40
    )
    length_sexes: Literal["apart", "pooled"] = setting(
        "apart",
        "Sexes in length compositions",
        "Apart, they also inform the sex ratio.",
        options={"apart": "Kept apart", "pooled": "Pooled"},
    )
    weight: Weight = Weight()
    retrospective: int = setting(
        5,
        "Retrospective",
        "Refits without the last 1, 2, … years.",
        unit="years",
        limits=(0, 15),
        slider=(0, 10, 1),
    )
    compare_pooled: bool = setting(
        True, "Also fit with the sexes pooled", "Shows what pooling does to the answer."
    )
    profile_m: bool = setting(False, "Profile over M by sex", "Refits at eight other values of each sex's M.")
    jitter: int = setting(
        0,
        "Further starts",
        "A jitter run: fits again from so many scattered starts, and keeps the best.",
        limits=(0, 100),
        slider=(0, 20, 1),
    )
    fix: str = setting(
        "",
        "Change the model's values",
        "In a Stock Synthesis model, by their names under Parameters, as in: steepness=0.7",
        most=40,
    )
