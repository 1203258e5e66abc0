"""What the assessment is given besides its data. Only what is estimated is left empty.

Lengths are in cm, weights in kg.
"""

from dataclasses import dataclass
from typing import Self

from sexdyn_core.assessment.settings import Female, Male, Recruitment, Settings, Weight
from sexdyn_core.population.types import SexChange
from sexdyn_core.settings import settled


@dataclass(frozen=True)
class Sex:
    linf: float
    k: float
    t0: float
    m: float
    weight_a: float
    weight_b: float


@dataclass(frozen=True)
class Maturity:
    age: float
    slope: float
    first_age: int


@dataclass(frozen=True)
class Inputs:
    """Each name is that of its setting. What is estimated starts from the value here."""

    estimate: tuple[str, ...]
    female: Sex
    male: Sex
    maturity: Maturity
    sex_change: SexChange
    age_at_sex_change: float | None
    sex_change_spread: float | None
    male_weight: float
    steepness: float
    cv_young: float
    cv_old: float
    linear_below: float
    max_age: int
    recruitment: Recruitment
    dome: str
    blocks: str
    selectivity: str
    catchability: str
    length_sexes: str
    weight: Weight

    @classmethod
    def of(cls, settings: Settings) -> Self:
        m, a, b = settled(settings.m), settled(settings.weight_a), settled(settings.weight_b)
        male = settings.male

        def sex(growth: Female | Male, m: float, a: float, b: float) -> Sex:
            return Sex(settled(growth.linf), settled(growth.k), settled(growth.t0), m, a, b)

        maturity = settings.maturity
        return cls(
            estimate=settings.estimate,
            female=sex(settings.female, m, a, b),
            male=sex(male, male.m or m, male.weight_a or a, male.weight_b or b),
            maturity=Maturity(settled(maturity.age), settled(maturity.slope), maturity.first_age),
            sex_change=settings.sex_change,
            age_at_sex_change=settings.age_at_sex_change,
            sex_change_spread=settings.sex_change_spread,
            male_weight=settings.male_weight,
            steepness=settings.steepness,
            cv_young=settings.cv_young,
            cv_old=settings.cv_old,
            linear_below=settings.linear_below,
            max_age=settled(settings.max_age),
            recruitment=settings.recruitment,
            dome=settings.dome,
            blocks=settings.blocks,
            selectivity=settings.selectivity,
            catchability=settings.catchability,
            length_sexes=settings.length_sexes,
            weight=settings.weight,
        )

    @property
    def sexes(self) -> dict[str, Sex]:
        return {"female": self.female, "male": self.male}
