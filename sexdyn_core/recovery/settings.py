"""Settings of a recovery: those of yield per recruit, the proposed rule, and how the fish may answer it."""

from typing import Literal

from sexdyn_core import per_recruit, status
from sexdyn_core.settings import Comparison, Curve, Section, setting, specs
from sexdyn_core.species import settings as of_species
from sexdyn_core.species.settings import length_setting, rate_setting, share_setting

MOST_PINNED = 4
# What only a file without ages needs. They are passed on to `status`.
OF_LENGTHS = tuple(
    name for name in specs(status.Settings) if name not in (*specs(per_recruit.Settings), "recruitment_sd")
)


class Female(of_species.Female, status.settings.Female):
    """With what `status` knows of that sex."""


class Male(of_species.Male, status.settings.Male):
    """With what `status` knows of that sex."""


class Proposed(per_recruit.settings.Proposed):
    f: float | None = rate_setting("Proposed F", "Empty: as it is now.")
    size_limit: float | None = length_setting("Proposed size limit", "Empty: as it is now.", (0, 1100, 5))
    upper_size_limit: float | None = length_setting(
        "Proposed upper limit", "It makes a slot: longer fish are released.", (400, 1500, 5)
    )
    reserve: float | None = setting(
        None, "Reserve", "The share of the habitat that is closed.", limits=(0, 1), slider=(0, 0.9, 0.01)
    )
    released_sex: Literal["none", "female", "male"] = setting(
        "none",
        "Release one sex",
        "Only for fish whose sex shows, such as sheephead.",
        options={"none": "Neither", "female": "Females", "male": "Males"},
    )

    @property
    def is_given(self) -> bool:
        return any(value not in (None, "none") for value in self.model_dump().values())


_MOVED = {
    "m",
    "linf",
    "size_limit",
    "current_f",
    "f_from_ages",
    "spr_target",
    "confidence",
    "release_mortality",
    "steepness",
    "fertilisation_steepness",
    "female.m",
    "male.m",
}


def _rest(section: Section) -> Section:
    rows = ([row] if isinstance(row, str) else row for row in section.rows)
    kept = (tuple(name for name in row if name not in _MOVED) for row in rows)
    return Section(section.title, [row if len(row) > 1 else row[0] for row in kept if row], folded=True)


class Settings(per_recruit.Settings, status.Settings):
    comparison = Comparison(
        held=(*per_recruit.Settings.comparison.held, *status.Settings.comparison.held, "proposed.*"),
        shared_doubts=("m_cv", "linf_cv", "m_over_k_cv"),
        tested=("ssb_now_*male",),
        curve=Curve(
            "by_year", "year", ("ssb_female", "ssb_male"), ("Years from now", "Spawners, over the unfished")
        ),
    )
    sections = (
        Section(
            "The proposed rule",
            [
                ("proposed.f", "proposed.reserve"),
                ("proposed.size_limit", "proposed.upper_size_limit"),
                "proposed.released_sex",
                "displaced_effort",
                "pinned",
            ],
        ),
        Section(
            "The stock today",
            [
                "rests_on",
                ("linf", "m_over_k"),
                "m",
                ("female.m", "male.m"),
                ("current_f", "size_limit"),
                "f_from_ages",
            ],
        ),
        Section(
            "How the fish answer",
            [("steepness", "release_mortality"), ("compensation", "fertilisation_steepness")],
        ),
        Section(
            "The goal",
            [("spr_target", "horizon"), "confidence", ("years", "recruitment_sd"), ("draws", "seed")],
            folded=True,
        ),
        *(
            _rest(section)
            for section in per_recruit.Settings.sections[1:]
            if "proposed.f" not in section.names
        ),
        Section(
            "More of the life history at length", [n for n in OF_LENGTHS if n != "m_over_k"], folded=True
        ),
    )

    proposed: Proposed = Proposed()
    displaced_effort: bool = setting(
        False, "The closed part's fishing moves outside", "Otherwise F outside a reserve stays as it was."
    )
    pinned: str | None = setting(
        None,
        "Pinned rules",
        f"Up to {MOST_PINNED} others to compare, as in f=0.1|size_limit=700;reserve=0.2.",
    )
    rests_on: Literal["ages", "lengths"] | None = setting(
        None,
        "Its state is from",
        "The catch curve, or the status from lengths.",
        options={"ages": "The ages", "lengths": "The lengths"},
    )
    f_from_ages: bool = setting(
        True,
        "Take the present F from the ages",
        "It is what the catch curve's Z leaves after M, unless you type an F.",
    )
    compensation: float = setting(
        0.0,
        "Earlier sex change",
        "The part of the second sex's lost share that the fish restore by changing sooner.",
        limits=(0, 1),
        slider=(0, 1, 0.05),
        when={"sex_change": ("female-first", "male-first")},
    )
    fertilisation_steepness: float | None = share_setting(
        None, "Sperm limitation κ", "Eggs fertilised with a fifth of the males. Empty or 1: all.", (0.2, 1)
    )
    steepness: float | None = share_setting(
        None, "Steepness h", "Recruits from a fifth of the eggs. Empty: they never fall.", (0.21, 1)
    )
    horizon: int = setting(
        20,
        "Within",
        "By then both sexes are to be at the target.",
        unit="years",
        limits=(1, 100),
        slider=(5, 40, 1),
    )
    years: int = setting(40, "Years shown", "At least the horizon.", limits=(1, 500), slider=(10, 100, 5))
    recruitment_sd: float | None = setting(  # type: ignore[assignment]
        None,
        "Unevenness of year classes",
        "The s.d. of their logarithm. Empty: 0.6, or 0 for Gag.",
        limits=(0, 1.5),
        slider=(0, 1.5, 0.05),
    )
    draws: int = setting(1000, "Draws", "For the bands. At most as many as the fit has.", limits=(20, 1000))
    seed: int = setting(0, "Seed", "The same seed gives the same year classes.", limits=(0, 2**32 - 1))

    female: Female = Female()
    male: Male = Male()
