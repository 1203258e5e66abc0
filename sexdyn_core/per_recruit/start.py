"""Where all advice at age starts: a life history, the present rule and the present F."""

from dataclasses import dataclass, replace
from typing import Generic

from sexdyn_core import species
from sexdyn_core.data import Dataset, Table, as_dataset
from sexdyn_core.errors import InputError
from sexdyn_core.mortality.analysis import total_in, total_of
from sexdyn_core.per_recruit import checks, present_f, uploaded
from sexdyn_core.per_recruit.present_f import Present
from sexdyn_core.per_recruit.settings import Own, Settings
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.result import Check, Result
from sexdyn_core.species import Species
from sexdyn_core.species.unknown_m import Total

Given = Table | Result
# A growth fit, aged fish or schedules; or a pair, whose second part gives the present F.
Data = Given | tuple[Given, Given] | None


@dataclass(frozen=True)
class Start(Generic[Own]):
    """`present` is None where there is no present F, or where a check has failed so badly that none may be used."""

    species: Species[Own]
    stock: Schedules
    present: Present | None
    fit: Result | None
    checks: list[Check]
    warnings: list[str]


def read(given: Data) -> tuple[Dataset | Result | None, Given | None]:
    """The two parts, with a file read."""
    data, ages = given if isinstance(given, tuple) and len(given) == 2 else (given, None)
    if data is None or isinstance(data, Result):
        return data, ages
    return as_dataset(
        data, "a growth fit's Result, or else aged fish or schedules at age"
    ).for_one_run(), ages


def is_table(data: Dataset) -> bool:
    return data.kind == "table" or uploaded.has_schedules(data)


def of(
    settings: Own, data: Dataset | Result | None, ages: Given | None, with_draws: bool = True
) -> Start[Own]:
    """For Gag, with no `data`."""
    if not (ages is None or isinstance(ages, Result)):
        ages = as_dataset(ages, "aged fish").for_one_run()
    known = data if ages is None and isinstance(data, Dataset) else ages
    fit = species.fit_for(settings, data) if isinstance(data, Dataset) else data
    if fit:
        settings = present_f.agreeing(settings, ages)
    found = species.of(settings, fit, _total(settings, fit, known))
    settings = found.settings
    found = found if with_draws else replace(found, draws=None)
    with species.blaming(fit):
        if settings.upper_size_limit is not None and settings.upper_size_limit <= (settings.size_limit or 0):
            words = "The upper size limit must be above the size limit. Raise it, or empty it."
            raise InputError(words, "upper_size_limit")
        stock = Schedules.of(found.life, found.rule)
        of_f = present_f.of(found, known if settings.f_from_ages else ages, fit)
    found = replace(found, suggestions=found.suggestions | of_f.suggested)
    listed = [checks.limit_below_linf(found), *of_f.checks, *found.checks, *checks.of_ages(found, stock)]
    is_void = any(not check.passed and check.severity == "unsupported" for check in listed)
    return Start(
        found, stock, None if is_void else of_f.present, fit, listed, [*of_f.warnings, *found.warnings]
    )


def _total(settings: Settings, fit: Result | None, ages: Dataset | Result | None) -> Total | None:
    """The Z that a suggested M must be below."""
    if settings.m is not None or fit is None or ages is None:
        return None
    if isinstance(ages, Result):
        return total_in(ages)
    return total_of(
        ages, fit, settings.catch_curve.model_dump(exclude_unset=True) | {"size_limit": settings.size_limit}
    )
