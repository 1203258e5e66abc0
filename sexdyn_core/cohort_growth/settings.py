"""Settings of the fit. What is left empty is suggested from the files, and marked so."""

from typing import Literal

from pydantic import field_validator

from sexdyn_core import times
from sexdyn_core.settings import BaseSettings, Comparison, Section, setting

MOST_COVARIATES = 100


OF_THE_FISH = ("birthday", "sampling_day", "ages_advance", "reference_gear", "at_age", "weights")
OF_THE_FIT = ("cohort_spread", "year_spread", "sample_spread", "draws", "seed")


class Settings(BaseSettings):
    comparison = Comparison(held=("use", "cohort_values", "at_age"), tested=("growth_change.*", "linf"))
    sections = (
        Section("", [("birthday", "sampling_day"), "use", "squared"]),
        Section("Kinds of covariate", ["survey_index", "cohort_values", "remove_seasons"], folded=True),
        Section("More options", [*OF_THE_FISH[2:], *OF_THE_FIT], folded=True),
    )

    use: tuple[str, ...] | None = setting(
        None, "Covariates to fit", "Columns of the covariate table.", most=MOST_COVARIATES
    )
    squared: tuple[str, ...] = setting(
        (), "With a squared term", "Lets growth peak at a middling value.", most=MOST_COVARIATES
    )
    survey_index: tuple[str, ...] | None = setting(
        None,
        "Survey indices",
        "Such as density: they take the sampling year's value, and are not averaged.",
        most=MOST_COVARIATES,
    )
    cohort_values: tuple[str, ...] | None = setting(
        None,
        "Values of a cohort",
        "Such as its density at age 0: they stay with the cohort for life.",
        most=MOST_COVARIATES,
    )
    birthday: str | None = setting(None, "Birthday", "Month-day of hatching, as 05-01.")
    sampling_day: str | None = setting(None, "Sampling day", "Month-day, for fish with only a year.")
    ages_advance: Literal["january", "birthday"] = setting(
        "january",
        "Ages go up by one on",
        "The age reader's rule. It decides the cohort of a fish caught before its birthday.",
        options={"january": "1 January", "birthday": "The birthday"},
    )
    reference_gear: str | None = setting(
        None, "Reference gear", "The gear that is taken to catch young fish of every size alike."
    )
    at_age: float | None = setting(
        None,
        "Predict length at age",
        "For the figures of size against each covariate.",
        unit="years",
        limits=(0.5, 100),
    )
    weights: bool = setting(True, "Fit weight at length", "Where the file has weights.")
    remove_seasons: bool = setting(
        True,
        "Remove the seasonal cycle",
        "Compares each month of a covariate with its usual value, so that summer is not taken for a "
        "good year.",
    )
    cohort_spread: bool = setting(True, "Cohorts differ", "Each has its own L∞, cv and plumpness.")
    year_spread: bool = setting(
        True,
        "Years differ beyond the covariates",
        "Without this, an effect looks more certain than the number of years warrants.",
    )
    sample_spread: bool = setting(
        True, "Samples differ beyond chance", "Fish caught together are often alike in length."
    )
    draws: int = setting(1000, "Draws a chain", "There are four chains.", limits=(100, 20000))
    seed: int = setting(0, "Seed", "The same seed gives the same draws.", limits=(0, 2**32 - 1))

    @field_validator("birthday", "sampling_day")
    @classmethod
    def _month_day(cls, value: str | None) -> str | None:
        return value and times.month_day(value)
