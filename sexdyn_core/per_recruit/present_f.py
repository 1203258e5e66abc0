"""The present F: as it was typed, or from the catch curve of the same fish."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from sexdyn_core import mortality, text
from sexdyn_core.data import Dataset, Table, as_dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.mortality import record
from sexdyn_core.mortality.analysis import with_tables
from sexdyn_core.mortality.record import TotalMortality
from sexdyn_core.per_recruit.settings import Own, Settings
from sexdyn_core.population import reference_points
from sexdyn_core.population.life_history import LifeHistory
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats, Value
from sexdyn_core.result import Check, Result, Suggestions
from sexdyn_core.species import Species
from sexdyn_core.species.fitting import KnownFit


@dataclass(frozen=True)
class Present:
    """The present F, and its value in each draw if there are draws. `total` is the Z that it came from."""

    f: float
    draws: Floats | None = None
    total: TotalMortality | None = None

    @property
    def finite_draws(self) -> Floats:
        return np.minimum(self.f if self.draws is None else self.draws, reference_points.HIGHEST_F)

    def moved_to(self, f: float) -> "Present":
        """Another F is reached by scaling the present effort, so it is as uncertain."""
        if self.draws is None:
            return Present(f)
        return Present(f, self.finite_draws * f / self.f if self.f else self.draws + f)

    def under(self, life: LifeHistory, rule: Rule) -> Value:
        """With another life history, since a higher M leaves less of Z to fishing."""
        return _from_z(self.total, self.total.z, life, rule) if self.total else self.f


@dataclass(frozen=True)
class Found:
    """The present F if there is one, with what must be said of it."""

    present: Present | None
    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    suggested: Suggestions = field(default_factory=dict)


def agreeing(settings: Own, ages: Table | Result | None) -> Own:
    """What was given to a mortality result, such as M and the size limit, holds here too unless it is given anew."""
    if not isinstance(ages, Result):
        return settings
    TotalMortality.of(ages)
    chosen, carried = settings.chosen(), record.given(ages)
    if "m" in chosen:
        carried = {name: value for name, value in carried.items() if not name.endswith(".m")}
    return settings.changed(carried | chosen)


def of(species: Species[Own], ages: Table | Result | None, fit: Result | None) -> Found:
    """`ages` are the aged fish, or a result of `mortality`. A typed F comes before them."""
    settings = species.settings
    if settings.current_f is not None or (ages is None and not settings.f_from_ages):
        note = "The typed present F is used, and not the one from the ages. Empty it to go back to that."
        return Found(_typed(species), warnings=[note] * (ages is not None or settings.f_from_ages))
    if ages is None:
        raise InputError(
            "The present F can come from the ages only if the aged fish are given. Give them, or type an F.",
            "f_from_ages",
        )
    curve = ages if isinstance(ages, Result) else _catch_curve(species, as_dataset(ages, "aged fish"), fit)
    total = TotalMortality.of(curve)
    f = _from_z(total, total.z, species.life, species.rule).item()
    why = "Z is not above M" if f == 0 else "no F explains Z" if f > 0 else "the catch curve gives none"
    checks = [
        Check(
            "present_f",
            "The ages give a present F",
            0 < f < np.inf,
            f"There is no present F, and so no safe size limit: {why}.",
            "Check M, the size limit and the first age, or type an F.",
        ),
        Check(
            "no_slot",
            "The catch curve's old fish are fished in full",
            settings.upper_size_limit is None,
            "If the upper size limit is already in force, it spares the old fish, and their Z makes F too low.",
            "Type the present F instead.",
        ),
        Check(
            "same_fish",
            "Growth and mortality are of the same file",
            fit is None or _file(fit) == _file(curve),
            f"Growth is from {_file(fit or curve)}, but the present F is from {_file(curve)}.",
            "That is right only if both are samples of one stock.",
        ),
        *record.inherited(curve),
    ]
    if not checks[0].passed:
        return Found(None, checks)
    draws = _from_z(total, total.draws, species.draws, species.rule) if species.draws else None
    warnings, first = [*_later_start(total, settings), *_beside_one_m(f, curve)], total.sampled.first
    chosen: Suggestions = {"catch_curve.first_age": (first, "As the mortality analysis chooses it.")}
    is_own = not isinstance(ages, Result) and first != settings.catch_curve.first_age
    return Found(Present(f, draws, total), checks, warnings, chosen if is_own else {})


def _from_z(total: TotalMortality, z: Value, life: LifeHistory, rule: Rule) -> Floats:
    """Under the very M at age that the advice then uses. A slot is taken as one that is only being tried."""
    first, plus = total.sampled.first, total.sampled.plus_group or 0
    ages = np.arange(1.0, max(life.ages[-1], first + 2, plus) + 1)
    stock = Schedules.of(replace(life, ages=ages), replace(rule, upper_size_limit=None))
    # The schedules start at age 1.
    return reference_points.f_from_z(stock, z, total.sampled._replace(first=max(first, 1)))


def _file(result: Result) -> str:
    return str(result.tables["data"]["name"].iloc[0])


def _later_start(total: TotalMortality, settings: Settings) -> list[str]:
    asked, first = settings.catch_curve.first_age, total.sampled.first
    words = f"The curve starts later than you asked: at age {first}, once the fish are over the size limit."
    return [words] if asked is not None and first > asked else []


def _beside_one_m(f: float, curve: Result) -> list[str]:
    plain = curve.estimates["f"].value
    if plain is None or text.number(plain, 2) == text.number(f, 2):
        return []
    return [
        f"The present F is {text.number(f, 2)} under the M that is used here, by age and sex. With one M for all "
        f"fish, as the mortality analysis has it, the same Z gives {text.number(plain, 2)}."
    ]


def _catch_curve(species: Species[Own], fish: Dataset, fit: Result | None) -> Result:
    settings, life = species.settings, species.life
    rates = np.clip([life.adult_m(kind).item() for kind in life.kinds], 0.001, 10).round(5)
    values = {"m": rates.mean(), "sex_change": settings.sex_change, "size_limit": settings.size_limit}
    if np.ptp(rates):
        values |= {"female.m": rates[0], "male.m": rates[1]}
    asked = mortality.Settings.build(settings.catch_curve.model_dump(exclude_unset=True) | values)
    return _mortality_of(fish, asked, KnownFit.of(fit))


@remembered
def _mortality_of(fish: Dataset, asked: mortality.Settings, growth: KnownFit) -> Result:
    return with_tables(asked, growth.before(fish), ())


def _typed(species: Species[Own]) -> Present | None:
    f = species.settings.current_f
    if f is None or species.draws is None:
        return None if f is None else Present(f)
    count = species.draws.draws
    steps = ndtri((np.random.default_rng(0).permutation(count) + 0.5) / count)
    return Present(f, f * np.exp(species.settings.current_f_cv * steps))
