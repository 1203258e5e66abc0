"""Settings of the stock's status from lengths. Lengths are in the file's own unit."""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal

from sexdyn_core.population.types import SexChange
from sexdyn_core.settings import BaseSettings, Comparison, Curve, Group, Section, setting
from sexdyn_core.sex_change import SEX_CHANGE
from sexdyn_core.species.settings import same_as

_SEPARATE = {"sex_change": ("none",)}
_CHANGING = {"sex_change": ("female-first", "male-first")}


def _length(label: str, help: str, low: float = 0.001, **details: Any) -> Any:
    return setting(None, label, help, unit="cm", limits=(low, 20000), slider=(1, 120, 0.5), **details)


def _ratio(label: str, help: str, **details: Any) -> Any:
    return setting(None, label, help, limits=(0.1, 10), slider=(0.4, 3.5, 0.01), **details)


def _doubt(default: float, label: str, help: str, most: float) -> Any:
    return setting(default, label, help, limits=(0, most), slider=(0, most, most / 100))


def _of_sex(sex: str) -> dict[str, Any]:
    return {
        "linf": _length(f"L∞ of {sex}s", "Where the sexes grow differently.", when=_SEPARATE),
        "m_over_k": _ratio(f"M/k of {sex}s", "Empty: that of both sexes.", when=_SEPARATE),
        "length_at_maturity": _length(f"Maturity of {sex}s", "Empty: that of both sexes.", when=_SEPARATE),
        "maturity_width": _length(f"Its width in {sex}s", "From half to 95% mature.", when=_SEPARATE),
    }


_FEMALE, _MALE = _of_sex("female"), _of_sex("male")


class Female(Group):
    linf: float | None = _FEMALE["linf"]
    m_over_k: float | None = _FEMALE["m_over_k"]
    length_at_maturity: float | None = _FEMALE["length_at_maturity"]
    maturity_width: float | None = _FEMALE["maturity_width"]
    m: float | None = same_as("female.m")


class Male(Group):
    linf: float | None = _MALE["linf"]
    m_over_k: float | None = _MALE["m_over_k"]
    length_at_maturity: float | None = _MALE["length_at_maturity"]
    maturity_width: float | None = _MALE["maturity_width"]
    m: float | None = same_as("male.m")


def _pair(name: str) -> tuple[str, str]:
    return f"female.{name}", f"male.{name}"


class Settings(BaseSettings):
    comparison = Comparison(
        held=("*linf", "*m_over_k", "*cv", "*length_at_*", "*_width", "length_marks"),
        shared_doubts=("linf_cv", "m_over_k_cv"),
        tested=("spr_*male",),
        curve=Curve(
            "at_length",
            "length",
            ("fitted",),
            ("Length", "Fitted fish, over the most common length"),
            is_relative=True,
        ),
    )
    sections: ClassVar[Sequence[Section]] = (
        Section(
            "",
            [
                "sex_change",
                "linf",
                _pair("linf"),
                "m_over_k",
                ("length_at_maturity", "length_at_sex_change"),
                _pair("length_at_maturity"),
            ],
        ),
        Section("The fishery and the sample", ["sample", "size_limit", "spr_target", "fish_measured"]),
        Section("If you know M or k", ["m", _pair("m"), "k", "oldest_age", _pair("m_over_k")], folded=True),
        Section("How sure you are", ["linf_cv", "m_over_k_cv", "recruitment_sd"], folded=True),
        Section(
            "Maturity and sex change",
            [
                ("maturity_width", "sex_change_width"),
                _pair("maturity_width"),
                "primary_share",
                ("age_at_maturity", "age_at_sex_change"),
            ],
            folded=True,
        ),
        Section(
            "Released fish, and gear that misses large ones",
            ["release_mortality", "upper_size_limit", ("dome_length", "dome_width")],
            folded=True,
        ),
        Section(
            "More options",
            [
                "length_marks",
                "cv",
                "weight_b",
                ("female_exponent", "male_exponent"),
                "male_weight",
                "conventions",
            ],
            folded=True,
        ),
    )

    sex_change: SexChange | None = setting(
        None,
        "Do they change sex?",
        "Most groupers, wrasses and parrotfishes are female first.",
        options=SEX_CHANGE,
    )
    linf: float | None = _length(
        "Length that old fish reach, L∞",
        "Their mean, and not the record. Take it from a growth study in nearby waters, or from FishBase.",
    )
    m_over_k: float | None = _ratio(
        "Death against growth, M/k",
        "Under 1 where adults live long at full size, and 1.5 to 3 where they grow on. Related species are alike.",
    )
    length_at_maturity: float | None = _length("Length at maturity", "Half are mature at this length.")
    length_at_sex_change: float | None = _length(
        "Length at sex change", "Half have changed at this length.", when=_CHANGING
    )
    maturity_width: float | None = _length("Width of maturity", "From half to 95% mature.")
    sex_change_width: float | None = _length(
        "Width of sex change", "From half to 95% changed.", when=_CHANGING
    )
    primary_share: float | None = setting(
        None,
        "Born as the second sex",
        "The share of such fish, like the primary males of many wrasses.",
        limits=(0, 0.95),
        slider=(0, 0.6, 0.01),
        when=_CHANGING,
    )
    age_at_maturity: float | None = same_as("age_at_maturity")
    age_at_sex_change: float | None = same_as("age_at_sex_change")
    female: Female = Female()
    male: Male = Male()

    sample: Literal["catch", "survey", "chosen"] | None = setting(
        None,
        "These fish were",
        "A catch is as it was landed. Fish measured before the small ones went back count as a survey.",
        options={"catch": "A catch", "survey": "A survey", "chosen": "Chosen by size"},
    )
    size_limit: float | None = _length("Size limit in force", "Empty or 0: there is none.", low=0)
    spr_target: float = setting(
        0.35,
        "SPR target",
        "The share of unfished spawning biomass to keep.",
        limits=(0.01, 0.99),
        slider=(0.1, 0.7, 0.01),
    )
    fish_measured: int | None = setting(
        None,
        "Fish measured in all",
        "For a file of shares or raised numbers, which does not say.",
        limits=(1, 10**8),
    )

    m: float | str | None = same_as("m")
    k: float | None = same_as("k", when={})
    oldest_age: float | None = same_as("oldest_age")

    linf_cv: float = _doubt(
        0.05, "Uncertainty of L∞", "As a share of it. 0.05 suits a good local study.", 0.3
    )
    m_over_k_cv: float = _doubt(0.2, "Uncertainty of M/k", "As a share of it.", 0.6)
    recruitment_sd: float = _doubt(
        0.6, "Unevenness of year classes", "The s.d. of their logarithm. A strong one bends the lengths.", 1.5
    )

    release_mortality: float = same_as("release_mortality")
    upper_size_limit: float | None = _length("Upper size limit in force", "Longer fish are released.")
    dome_length: float | None = _length(
        "The gear's catch falls from",
        "It cannot be estimated, since it looks just like fishing. Empty: no fall.",
    )
    dome_width: float | None = _length("Width of the fall", "The gear takes 61% this far beyond its start.")

    length_marks: Literal["centre", "lower-edge"] | None = setting(
        None,
        "A class is named by its",
        "Lower edge, if lengths were rounded down.",
        options={"centre": "Middle", "lower-edge": "Lower edge"},
    )
    cv: float = setting(
        0.1,
        "Spread of L∞ among fish",
        "As a share of the mean.",
        limits=(0.02, 0.25),
        slider=(0.04, 0.2, 0.005),
    )
    weight_b: float | None = same_as("weight_b")
    female_exponent: float | None = same_as("female_exponent")
    male_exponent: float | None = same_as("male_exponent")
    male_weight: float = same_as("male_weight")
    conventions: Literal["standard", "lbspr"] = setting(
        "standard",
        "Conventions",
        "LBSPR's have a coarser grid, and scale maturity by each fish's L∞.",
        options={"standard": "Standard", "lbspr": "LBSPR's"},
    )
