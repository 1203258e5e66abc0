"""How a sample came about: what the fit corrects for, and what it can only warn of."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sexdyn_core import stratification, text
from sexdyn_core.data import Dataset
from sexdyn_core.errors import InputError
from sexdyn_core.fitting import hauls, ogives
from sexdyn_core.growth import ageing, selection
from sexdyn_core.growth.lengths import Lengths, Misread, Selected
from sexdyn_core.growth.likelihood import Sums
from sexdyn_core.growth.naming import LEVELS
from sexdyn_core.growth.settings import Settings
from sexdyn_core.result import Check

STRATIFIED_BIAS = "L∞ is probably too high and k too low"
# In years: the s.d. of the times of capture beyond which whole ages hide a telling part of the growth.
ONE_SEASON = 0.15


@dataclass(frozen=True)
class Design:
    """`survey` is there if the fit corrects for length-stratified ageing."""

    settings: Settings
    survey: stratification.Survey | None
    ageing_cv: float

    @classmethod
    def of(cls, settings: Settings, data: Dataset, fish: pd.DataFrame) -> "Design":
        selection.check_gear(settings.selectivity, fish.dropna(subset=["age", "length"])["length"])
        survey = stratification.to_correct_by(data, settings.sampling)
        if settings.ageing_cv and fish["length_sd"].notna().any():
            raise InputError(
                "Ageing error needs single fish, and this file holds means. Empty it.", "ageing_cv"
            )
        return cls(settings, survey, settings.ageing_cv or 0)

    @property
    def corrections(self) -> list[str]:
        """In words, for the finding."""
        made = {
            "length-stratified ageing": self.survey is not None,
            "the gear's selectivity": self.settings.selectivity.shape != "none",
            "ageing error": self.ageing_cv > 0,
        }
        return [name for name, is_made in made.items() if is_made]

    def sums(self, fish: pd.DataFrame, sex: str, traits: tuple[str, ...]) -> tuple[Sums, pd.DataFrame]:
        """The sums of one group, and its aged fish with the columns by which the likelihood finds each."""
        aged = fish.dropna(subset="age")
        aged = aged.assign(stratum=selection.strata(aged, by_year=self.survey is not None), place=0)
        lengths: Lengths | None = None
        if self.corrections:
            chance = selection.build(aged, sex, self.survey, self.settings.selectivity)
            if self.survey:
                aged = aged.assign(gonad_weight=_gonad_weights(aged, self.survey, sex))
            if self.ageing_cv:
                lengths, aged = Misread.of(aged, chance, self.ageing_cv)
            else:
                lengths = Selected.of(aged, chance)
        sums = Sums.of(aged, traits, lengths)
        found = {trait: self.ogive(trait, *counts) for trait, counts in sums.ogives.items()}
        levels = {
            trait: float(ogive.level_interval()[0]) for trait, ogive in found.items() if ogive and ogive.level
        }
        dues = self.survey.dues(sex) if self.survey else None
        return replace(sums, levels=levels, dues=dues), aged

    def ogive(self, trait: str, x: np.ndarray, yes: np.ndarray, no: np.ndarray) -> ogives.Ogive | None:
        """One ogive on its own, with a ceiling or a floor if the user or the data call for it."""
        asked = self.settings.maturity_levels_off if trait == "mature" else self.settings.primary_second_sex
        if asked == "no":
            return ogives.fit(x, yes, no)
        return ogives.fit_levelled(x, yes, no, LEVELS[trait], unasked=asked == "auto")

    def checks(self, data: Dataset, fish: pd.DataFrame) -> list[Check]:
        aged = fish.dropna(subset="age")
        found = [hauls.enough(aged["haul"].nunique())] if aged["haul"].notna().any() else []
        if aged.empty or not data.has("length"):
            return found
        if self.survey is None:
            remedy = "Leave the sampling on automatic to correct for it."
            at_random = stratification.aged_at_random(data, STRATIFIED_BIAS, remedy)
            if self.settings.sampling == "length-stratified":
                problem = (
                    f"The file holds no unaged fish to correct the stratified ageing by: {STRATIFIED_BIAS}."
                )
                at_random = replace(at_random, passed=False, problem=problem)
            found.append(at_random)
        if self.settings.birthday is None and not (aged["age"] % 1).any() and aged["month"].notna().any():
            found.append(_one_season(aged))
        return found


def _gonad_weights(aged: pd.DataFrame, survey: stratification.Survey, sex: str) -> pd.Series:
    """Within an age the longer fish mature first, so each counts for the measured fish that it stands for.

    The weights of an age sum to its effective number of fish.
    """
    weight, is_measured = pd.Series(np.nan, aged.index), aged["length"].notna()
    for year, fish in aged[is_measured].groupby("year"):
        weight[fish.index] = 1 / np.maximum(survey.chance(year, sex)[survey.classes.of(fish["length"])], 1e-6)
    whole = np.floor(aged["read_age"])
    weight = weight.fillna(weight.groupby(whole).transform("mean")).fillna(1)
    total, squares = ((aged["count"] * weight**power).groupby(whole).transform("sum") for power in (1, 2))
    return weight * total / squares


def _one_season(aged: pd.DataFrame) -> Check:
    caught = ageing.part_of_year(aged).dropna()
    return Check(
        "one_season",
        "Whole ages are from one time of year",
        not caught.std(ddof=0) > ONE_SEASON,
        f"The fish were caught in {text.counted(aged['month'].nunique(), 'month')} but their ages are whole "
        "years, which shifts t0 and inflates the spread.",
        "When do they hatch? Give the birthday, and ages become the time since hatching.",
    )
