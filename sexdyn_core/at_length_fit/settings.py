"""Settings of the fit: those of the curve, which are its start, and what to estimate."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar, Literal, Self

from sexdyn_core.at_length import settings as curve
from sexdyn_core.population.types import SexChange
from sexdyn_core.settings import Comparison, Curve, Preset, Section, setting
from sexdyn_core.sex_change import asked

_TRAITS = {"lmat": "maturity", "linf": "L∞", "k": "k", "m": "M"}
FREE = {
    f"{stage}.{name}": f"{stage.title()} {label}"
    for name, label in _TRAITS.items()
    for stage in ("female", "male", "juvenile")
    if (stage, name) != ("juvenile", "lmat")
} | {"f": "F", "selectivity.l50": "Selection length", "selectivity.slope": "Selection slope"}

# What each of the published fits estimated.
_FIRST, _FOURTH, _MORE = (
    ["female.linf", "male.linf", "female.k", "male.k"],
    ["female.k", "male.k"],
    ["male.m", "male.lmat"],
)
_PUBLISHED = dict(zip(curve.HAKE, (_FIRST, _FIRST + _MORE, [], _FOURTH, _FOURTH + _MORE), strict=True))
HAKE = curve.Settings().flat() | {"min_length": 20.0, "f": 0.955}
_SOURCE = {"answer": (None, "source")}
_TIED = {"linf_tie": ("exact", "prior")}


class Settings(curve.Settings):
    comparison = Comparison(
        held=("min_length",),
        tested=("size_ratio", "male.linf"),
        curve=Curve("at_length", "length", ("proportion_female",), ("Length", "Share female")),
    )
    sections = (
        Section("", ["answer", "free"]),
        Section("", [*curve.ADULTS, "f", "min_length"]),
        Section("", ["sex_change"]),
        *curve.FOLDED,
        Section(
            "Options of the fit",
            [
                "objective",
                "linf_tie",
                "linf_ratio",
                "linf_ratio_se",
                "link_sexes",
                "by_year",
                "length_marks",
                "seed",
            ],
            folded=True,
        ),
    )

    presets: ClassVar[Mapping[str, Preset]] = {
        name: replace(preset, values={**HAKE, **preset.values, "answer": "source", "free": _PUBLISHED[name]})
        for name, preset in curve.HAKE.items()
    }

    @classmethod
    def build(cls, values: Mapping[str, Any] | None = None, preset: str | None = None) -> Self:
        """The size ratio would hold a preset's values as known, so it takes only those that `known` names."""
        values = values or {}
        is_unasked = values.get("answer") == "size-ratio" and "known" not in values and preset in cls.presets
        return super().build(values, None if is_unasked else preset)

    answer: Literal["size-ratio", "source"] | None = setting(
        None,
        "What to estimate",
        "The size ratio allows for all that you do not know. The source's fit holds all but a few settings.",
        options={"size-ratio": "The size ratio", "source": "Chosen settings"},
    )
    sex_change: SexChange | None = asked()
    known: tuple[str, ...] | None = setting(
        None,
        "Settings that are known",
        "For the size ratio. Empty: those that you have set.",
        options=FREE,
        when={"answer": ("size-ratio",)},
    )
    free: tuple[str, ...] = setting(
        ("male.linf", "male.lmat"),
        "Settings to estimate",
        "The others stay where they are. Few can be told apart.",
        options=FREE,
        when=_SOURCE,
    )
    min_length: float = setting(
        0.0,
        "Shortest fish used",
        "Leaves out fish too small to sex reliably.",
        unit="cm",
        limits=(0, 2000),
        slider=(0, 60, 0.5),
    )
    objective: Literal["binomial", "least-squares"] = setting(
        "binomial",
        "Objective",
        "Least squares is the source's: it weighs every length alike, however few its fish.",
        options={"binomial": "Binomial", "least-squares": "Least squares"},
        when=_SOURCE,
    )
    linf_tie: Literal["none", "exact", "prior"] = setting(
        "none",
        "Tie adult L∞ to maturity",
        "By the ratio of L∞ to length at maturity.",
        options={"none": "No", "exact": "Exactly", "prior": "As a prior"},
        when=_SOURCE,
    )
    linf_ratio: float = setting(
        2.49,
        "L∞ over length at maturity",
        "2.49 is the mean of 19 hake records.",
        limits=(1, 10),
        slider=(1.1, 4, 0.01),
        when=_TIED,
    )
    linf_ratio_se: float = setting(
        0.2,
        "Its standard error",
        "0.20 in hake.",
        limits=(0.001, 10),
        slider=(0.01, 1, 0.01),
        when={"linf_tie": ("prior",)},
    )
    by_year: bool = setting(
        False, "Follow F year by year", "Refits F alone to each year's fish.", when=_SOURCE
    )
    length_marks: Literal["centre", "lower-edge"] | None = setting(
        None,
        "A recorded length is its class's",
        "Lower edge, if lengths were rounded down.",
        options={"centre": "Centre", "lower-edge": "Lower edge"},
    )
    seed: int = setting(0, "Seed", "Chooses the starts of the search.", limits=(0, 2**32 - 1), when=_SOURCE)
