"""Settings of yield and spawning biomass per recruit: those of the species, the present F, and what is asked."""

from collections.abc import Sequence
from typing import ClassVar, TypeVar

from sexdyn_core.growth.settings import Sampling
from sexdyn_core.mortality import settings as of_mortality
from sexdyn_core.mortality.settings import Method
from sexdyn_core.settings import Comparison, Curve, Group, Section, setting
from sexdyn_core.species import settings as of_species
from sexdyn_core.species.settings import length_setting, rate_setting, share_setting

_FROM_AGES = {"f_from_ages": (True,)}


class CatchCurve(Group):
    method: Method = of_mortality.method(when=_FROM_AGES)
    first_age: int | None = of_mortality.first_age(when=_FROM_AGES)
    sampling: Sampling = of_mortality.sampling(when=_FROM_AGES)


class Proposed(Group):
    size_limit: float | None = length_setting(
        "Proposed size limit",
        "Empty: the present limit, raised to a safe one unless you propose an F.",
        (0, 1100, 5),
    )
    f: float | None = rate_setting("Proposed F", "Empty: the present F, or less if no limit is safe.")

    @property
    def is_given(self) -> bool:
        return self.size_limit is not None or self.f is not None


GROWTH = Section("Growth", [("linf", "linf_second"), ("h", "t1"), ("k", "t0"), "cv"], folded=True)


class Settings(of_species.Settings):
    comparison = Comparison(
        held=("m", "m_cv", "catch_curve.first_age", "*age_at_*", "*_spread"),
        shared_doubts=("m_cv",),
        tested=("spr_current_*male", "f_spr_*male"),
        curve=Curve("by_f", "f", ("spr_female", "spr_male"), ("F (per year)", "SPR")),
    )
    sections: ClassVar[Sequence[Section]] = (
        Section("", ["m", ("female.m", "male.m"), "size_limit", "current_f", "f_from_ages", "spr_target"]),
        Section(
            "Maturity and sex change",
            [
                ("age_at_sex_change", "sex_change_spread"),
                ("age_at_maturity", "maturity_spread"),
                ("female.age_at_maturity", "male.age_at_maturity"),
                "sex_change",
                "min_age_at_sex_change",
            ],
            folded=True,
        ),
        Section("A proposed rule", ["proposed.size_limit", "proposed.f"], folded=True, unfolds_when_set=True),
        Section("Uncertainty", ["confidence", "m_cv", "current_f_cv"], folded=True),
        Section(
            "The catch curve",
            ["catch_curve.first_age", "catch_curve.method", "catch_curve.sampling"],
            folded=True,
        ),
        GROWTH,
        Section("Weight at length", [("weight_a", "weight_b")], folded=True),
        Section(
            "Slot limit and released fish",
            ["upper_size_limit", "release_mortality", "capture_length"],
            folded=True,
        ),
        Section(
            "Spawning and recruitment",
            [
                "steepness",
                "fertilisation_steepness",
                "spawning_time",
                "male_weight",
                ("female_exponent", "male_exponent"),
            ],
            folded=True,
        ),
        Section(
            "Mortality and old age",
            ["m_shape", "m_basis", "oldest_age", "max_age", "plus_group", "last_growth_age"],
            folded=True,
        ),
        Section(
            "Conventions", ["conventions", "vulnerability", "catch_equation", "use_suggestions"], folded=True
        ),
    )

    spr_target: float = setting(
        0.35,
        "SPR target",
        "The share of unfished spawning biomass to keep.",
        limits=(0.01, 0.99),
        slider=(0.1, 0.7, 0.01),
    )
    current_f: float | None = rate_setting(
        "Present F", "On fully vulnerable fish. Give it to get a safe size limit."
    )
    current_f_cv: float = setting(
        0.0,
        "Uncertainty of the present F",
        "With a fit: the s.d. of the logarithm of an F that you give.",
        limits=(0, 1),
        slider=(0, 0.6, 0.01),
    )
    f_from_ages: bool = setting(
        False,
        "Take the present F from the ages",
        "It is what the catch curve's Z leaves after M, unless you type an F.",
    )
    catch_curve: CatchCurve = CatchCurve()
    confidence: float = share_setting(
        0.5,
        "Confidence",
        "With a fit: the chance with which a safe limit must keep the target.",
        (0.05, 0.99),
    )
    proposed: Proposed = Proposed()


# These settings, or those of an analysis that adds to them.
Own = TypeVar("Own", bound=Settings)
