"""Settings of the growth fit. There are no starting values: they come from the data."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

from pydantic import field_validator

from sexdyn_core import times
from sexdyn_core.growth.naming import GAG, MODELS, Model
from sexdyn_core.population.types import SexChange
from sexdyn_core.settings import BaseSettings, Comparison, Curve, Group, Preset, Section, setting
from sexdyn_core.sex_change import SEX_CHANGE

_FITTING = {"published": (False,)}
_CHANGING = {**_FITTING, "sex_change": ("female-first", "male-first")}
Sampling = Literal["auto", "random", "length-stratified"]
SAMPLING = {
    "auto": "Tell from the file",
    "random": "All, or a random part",
    "length-stratified": "So many from each length class",
}
_IF_SEEN = {"auto": "If the data clearly show it", "yes": "Yes", "no": "No"}


def _of_gear(shape: str, label: str, help: str) -> Any:
    when = {**_FITTING, "selectivity.shape": (shape,)}
    return setting(None, label, help, unit="mm", limits=(0.001, 20000), when=when)


class Selectivity(Group):
    shape: Literal["none", "logistic", "normal"] = setting(
        "none",
        "How were these fish caught?",
        "The data cannot reveal what the gear missed, so take its curve from a study of that gear.",
        options={
            "none": "By gear that takes all sizes alike",
            "logistic": "By gear that misses small fish (trawl)",
            "normal": "By gear that favours one size (gillnet)",
        },
        when=_FITTING,
    )
    l50: float | None = _of_gear("logistic", "Length at which half are kept", "The gear's L50.")
    l95: float | None = _of_gear("logistic", "Length at which 95% are kept", "The gear's L95.")
    mode: float | None = _of_gear("normal", "Length that is caught best", "The peak of the gear's curve.")
    sd: float | None = _of_gear("normal", "Width of the gear's curve", "As a standard deviation.")


class Settings(BaseSettings):
    comparison = Comparison(
        held=("ageing_cv",),
        tested=("age_at_sex_change", "*linf", "*age_at_maturity", "*length_at_*"),
        curve=Curve("curve", "age", ("length",), ("Age (years)", "Length")),
    )
    sections = (
        Section("", ["sex_change", "model", "method"]),
        Section(
            "The sample",
            [
                "selectivity.shape",
                "selectivity.l50",
                "selectivity.l95",
                "selectivity.mode",
                "selectivity.sd",
                "sampling",
                "ageing_cv",
                "birthday",
                "size_limit",
                "length_marks",
            ],
        ),
        Section(
            "Maturity and sex change",
            ["maturity_levels_off", "primary_second_sex", "transitional"],
            folded=True,
        ),
        Section(
            "More options",
            ["error", "ages_advance", "keep_outliers", "draws", "seed", "published"],
            folded=True,
        ),
    )

    presets: ClassVar[Mapping[str, Preset]] = {
        f"gag-{model}": Preset(
            MODELS[model], {"model": model, "published": True}, "Gag's published curve, with no fit"
        )
        for model in GAG
    }

    published: bool = setting(
        False, "Show Gag's published curve", "Instead of fitting. A file is always fitted."
    )
    model: Literal["best", Model] = setting(
        "best",
        "Growth model",
        "Biphasic bends at maturity; triphasic bends again at sex change. Gompertz and logistic are S-shaped.",
        options={"best": "The best of the first three", **MODELS},
    )
    sex_change: SexChange | None = setting(
        None,
        "Sex change",
        "With separate sexes, each is fitted and the two are compared.",
        options=SEX_CHANGE,
        when=_FITTING,
    )
    method: Literal["ml", "bayes"] = setting(
        "ml",
        "Method",
        "Maximum likelihood takes seconds. Bayesian (NUTS) is safer when data are thin.",
        options={"ml": "Maximum likelihood", "bayes": "Bayesian"},
        when=_FITTING,
    )
    error: Literal["cv", "constant"] = setting(
        "cv",
        "Spread of length at age",
        "Constant is ordinary least squares.",
        options={"cv": "Grows with length", "constant": "Constant"},
        when=_FITTING,
    )
    size_limit: float | None = setting(
        None,
        "Size limit of the sample",
        "If shorter fish could not be sampled. A size limit column overrides it.",
        unit="mm",
        limits=(0, 20000),
        when=_FITTING,
    )
    sampling: Sampling = setting(
        "auto",
        "Were all of them aged?",
        "If otoliths were taken by length class, the fish that were only measured correct for it.",
        options=SAMPLING,
        when=_FITTING,
    )
    selectivity: Selectivity = Selectivity()
    ageing_cv: float | None = setting(
        None,
        "How well do two readers agree?",
        "The s.d. of one reading as a share of the age: 0.1 is ±1 year at age 10. Empty: from a second "
        "reading in the file, or else exact.",
        limits=(0, 0.5),
        when=_FITTING,
    )
    length_marks: Literal["centre", "lower-edge"] | None = setting(
        None,
        "A class is named by its",
        "Lower edge, if lengths were rounded down.",
        options={"centre": "Middle", "lower-edge": "Lower edge"},
        when=_FITTING,
    )
    birthday: str | None = setting(
        None,
        "When do they hatch?",
        "Month-day, as 05-01. Whole ages with a month or date then become the time since hatching.",
        when=_FITTING,
    )
    ages_advance: Literal["january", "birthday"] = setting(
        "january",
        "Ages go up by one on",
        "The age reader's rule. It matters only with a birthday.",
        options={"january": "1 January", "birthday": "The birthday"},
        when=_FITTING,
    )
    keep_outliers: bool = setting(
        False, "Keep gross outliers", "Such as a length ten times that of its age.", when=_FITTING
    )
    maturity_levels_off: Literal["auto", "yes", "no"] = setting(
        "auto",
        "Maturity levels off below 100%",
        "As when some adults skip spawning, and are recorded as immature.",
        options=_IF_SEEN,
        when=_FITTING,
    )
    primary_second_sex: Literal["auto", "yes", "no"] = setting(
        "auto",
        "Some are the second sex from the start",
        "Such as the primary males of many wrasses.",
        options=_IF_SEEN,
        when=_CHANGING,
    )
    transitional: Literal["first", "second", "exclude"] = setting(
        "first",
        "Fish caught while changing count as",
        "This moves the age at sex change.",
        options={"first": "First sex", "second": "Second sex", "exclude": "Left out"},
        when=_CHANGING,
    )
    draws: int = setting(
        1000,
        "Draws a chain",
        "There are four chains.",
        limits=(100, 20000),
        when={**_FITTING, "method": ("bayes",)},
    )
    seed: int = setting(
        0, "Seed", "The same seed gives the same draws.", limits=(0, 2**32 - 1), when=_FITTING
    )

    @field_validator("birthday")
    @classmethod
    def _month_day(cls, value: str | None) -> str | None:
        return value and times.month_day(value)
