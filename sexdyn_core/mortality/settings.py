"""Settings of the catch curve, and of the M that is taken from its Z."""

from typing import Any, Literal

from sexdyn_core.growth.settings import SAMPLING, Sampling
from sexdyn_core.population.types import SexChange
from sexdyn_core.settings import BaseSettings, Comparison, Curve, Group, Section, setting
from sexdyn_core.sex_change import SEX_CHANGE

SEPARATE = {"sex_change": ("none",)}


Method = Literal["chapman-robson", "regression"]


def method(**details: Any) -> Any:
    return setting(
        "chapman-robson",
        "Catch curve",
        "Chapman–Robson is the less biased. The regression is the textbooks' line through the logarithms.",
        options={"chapman-robson": "Chapman–Robson", "regression": "Regression"},
        **details,
    )


def first_age(**details: Any) -> Any:
    return setting(
        None,
        "First age",
        "The youngest age that the gear takes in full. Empty: one past the most common age.",
        unit="years",
        limits=(0, 200),
        slider=(0, 20, 1),
        **details,
    )


def sampling(**details: Any) -> Any:
    return setting(
        "auto",
        "Were all of them aged?",
        "If otoliths were taken by length class, an age-length key raises them to all the measured fish.",
        options=SAMPLING,
        **details,
    )


def _m(label: str, help: str, **details: Any) -> Any:
    return setting(None, label, help, unit="per year", limits=(0.001, 10), slider=(0.02, 1, 0.005), **details)


class Female(Group):
    m: float | None = _m("M of females", "Empty: the M of both sexes.", when=SEPARATE)


class Male(Group):
    m: float | None = _m("M of males", "Empty: the M of both sexes.", when=SEPARATE)


class Settings(BaseSettings):
    comparison = Comparison(
        held=("first_age", "m", "m_cv"),
        tested=("*male.z", "z"),
        curve=Curve(
            "by_age",
            "age",
            ("fitted",),
            ("Age (years)", "Share of the first age, on a log scale"),
            is_relative=True,
            is_logarithmic=True,
        ),
    )
    sections = (
        Section("", ["first_age", "size_limit", "m", ("female.m", "male.m")]),
        Section("The sample", ["sex_change", "sampling"]),
        Section("More options", ["method", "m_cv", "max_age"], folded=True),
    )

    method: Method = method()
    first_age: int | None = first_age()
    sampling: Sampling = sampling()
    sex_change: SexChange | None = setting(
        None,
        "Sex change",
        "Where fish change sex, a curve by sex would count the change as death, so the sexes are pooled.",
        options=SEX_CHANGE,
    )
    size_limit: float | None = setting(
        None,
        "Size limit of the fishery",
        "In the file's unit. Ages that are partly under it would make F too low. 0: all sizes are fished.",
        unit="cm",
        limits=(0, 20000),
        slider=(0, 100, 0.5),
    )
    m: float | str | None = _m(
        "Natural mortality M", "Of adults. Empty: a guess from growth and the old fish.", multiple_of="k"
    )
    m_cv: float = setting(
        0.0,
        "Uncertainty of M",
        "The s.d. of the logarithm of an M that you give, carried into the interval of F.",
        limits=(0, 1),
        slider=(0, 0.6, 0.01),
    )
    female: Female = Female()
    male: Male = Male()
    max_age: float | None = setting(
        None,
        "Oldest age known",
        "That of an unfished stock. Where M is empty, it is a better guide than the fish in the file.",
        unit="years",
        limits=(1, 400),
    )
