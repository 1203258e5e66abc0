"""Settings of the growth fit. There are no starting values: they come from the data."""

from collections.abc import Mapping
from typing import ClassVar

from sexdyn_core.growth.curves import MODELS, SEX_CHANGE
from sexdyn_core.settings import BaseSettings, Preset, setting

_FITTING = {"published": (False,)}


class Settings(BaseSettings):
    presets: ClassVar[Mapping[str, Preset]] = {
        f"gag-{model}": Preset(
            label, {"model": model, "published": True}, "Gag's published curve, with no fit"
        )
        for model, label in MODELS.items()
    }

    published: bool = setting(
        False, "Show Gag's published curve", "Instead of fitting. A file is always fitted."
    )
    model: str = setting(
        "best",
        "Growth model",
        "Biphasic bends at maturity; triphasic bends again at sex change.",
        options={"best": "Whichever ranks first", **MODELS},
    )
    sex_change: str | None = setting(
        None,
        "Sex change",
        "With separate sexes, each is fitted and the two are compared.",
        options=SEX_CHANGE,
        when=_FITTING,
    )
    method: str = setting(
        "ml",
        "Method",
        "Maximum likelihood takes seconds. Bayesian (NUTS) is safer when data are thin.",
        options={"ml": "Maximum likelihood", "bayes": "Bayesian"},
        when=_FITTING,
    )
    error: str = setting(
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
    transitional: str = setting(
        "first",
        "Fish caught while changing count as",
        "This moves the age at sex change.",
        options={"first": "First sex", "second": "Second sex", "exclude": "Left out"},
        when={**_FITTING, "sex_change": ("female-first", "male-first")},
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
