"""The present F: as it was typed, or from the catch curve of the same fish."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from sexdyn_core import mortality
from sexdyn_core.biology import Array
from sexdyn_core.data import Dataset, Table, as_dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.mortality.analysis import with_tables
from sexdyn_core.mortality.handover import TABLES, PresentF
from sexdyn_core.per_recruit import model, schedules
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.per_recruit.sources import Source
from sexdyn_core.result import Check, Result


@dataclass(frozen=True)
class Present:
    """The present F, and its value in each draw if there are draws."""

    f: float
    draws: Array = None

    @property
    def finite_draws(self) -> Array:
        return np.minimum(self.draws, model.F_SEARCH[-1])

    def moved_to(self, f: float) -> "Present":
        """Another F is reached by scaling the present effort, so it is as uncertain."""
        if self.draws is None:
            return Present(f)
        return Present(f, self.finite_draws * f / self.f if self.f else self.draws + f)


def agreeing(settings: Settings, ages: Table | Result | None) -> Settings:
    """What was given to a mortality result, such as M and the size limit, holds here too unless it is given anew."""
    if not isinstance(ages, Result):
        return settings
    if ages.analysis != "mortality":
        raise InputError("The second result must be one of mortality, to give the present F.", "data")
    chosen, carried = settings.chosen(), PresentF.of(ages).given
    if "m" in chosen:
        carried = {name: value for name, value in carried.items() if not name.endswith(".m")}
    return settings.changed(carried | chosen)


def joined(source: Source, ages: Table | Result | None) -> Source:
    """The source with the catch curve of these fish, unless an F is typed."""
    settings = source.settings
    if ages is None and not settings.f_from_ages:
        return source
    if settings.current_f is not None:
        note = "The typed present F is used, and not the one from the ages. Empty it to go back to that."
        return replace(source, warnings=[note, *source.warnings])
    if ages is None:
        raise InputError(
            "The present F can come from the ages only if the aged fish are given. Give them, or type an F.",
            "f_from_ages",
        )
    if not isinstance(ages, Result):
        rates = np.clip(schedules.adult_means(source.inputs)[:, 0].round(5), 0.001, 10)
        values = {"m": rates.mean(), "sex_change": settings.sex_change, "size_limit": settings.size_limit}
        if np.ptp(rates):
            values |= {"female.m": rates[0], "male.m": rates[1]}
        asked = mortality.Settings.build(settings.catch_curve.model_dump(exclude_unset=True) | values)
        ages = _catch_curve(as_dataset(ages, "aged fish"), asked)
    return replace(source, from_ages=PresentF.of(ages))


@remembered
def _catch_curve(fish: Dataset, settings: mortality.Settings) -> Result:
    return with_tables(settings, fish, TABLES)


def of(source: Source) -> tuple[Present | None, list[Check]]:
    if source.from_ages is None:
        return _typed(source), []
    f = source.f_from_z(source.inputs).item()
    why = "Z is not above M" if f == 0 else "no F explains Z" if f > 0 else "the catch curve gives none"
    check = Check(
        "present_f",
        "The ages give a present F",
        0 < f < np.inf,
        f"There is no present F, and so no safe size limit: {why}.",
        "Check M, the size limit and the first age, or type an F.",
    )
    no_slot = Check(
        "no_slot",
        "The catch curve's old fish are fished in full",
        source.settings.upper_size_limit is None,
        "If the upper size limit is already in force, it spares the old fish, and their Z makes F too low.",
        "Type the present F instead.",
    )
    draws = source.f_from_z(source.draws, with_draws=True) if source.draws else None
    return Present(f, draws) if check.passed else None, [check, no_slot, *source.from_ages.checks]


def _typed(source: Source) -> Present | None:
    f = source.settings.current_f
    if f is None or source.draws is None:
        return None if f is None else Present(f)
    count = len(source.draws.mortalities[0].factor)
    steps = ndtri((np.random.default_rng(0).permutation(count) + 0.5) / count)
    return Present(f, f * np.exp(source.settings.current_f_cv * steps))
