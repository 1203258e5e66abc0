"""Settings of the change-in-ratio estimators and of the theory calculator."""

from typing import Any, Literal

from sexdyn_core.population.types import Sex, SexChange
from sexdyn_core.settings import BaseSettings, Comparison, Curve, Group, Section, setting
from sexdyn_core.sex_change import asked

METHODS = {
    "trend": "Trend over years",
    "transition": "After a step in mortality",
    "cohort": "Following cohorts",
    "seasonal": "Through the season",
    "removal": "Before and after a harvest",
    "theory": "Theory calculator",
}
YEARS = (0, 3000)
RATES = (0.001, 10)


def _for(*methods: str) -> dict[str, tuple[str, ...]]:
    return {"method": methods}


def _z(default: float | None, label: str, help: str, method: str) -> Any:
    return setting(
        default, label, help, unit="per year", limits=RATES, slider=(0.02, 2, 0.01), when=_for(method)
    )


class Female(Group):
    z: float = _z(0.4, "Female Z", "Total mortality: natural deaths plus fishing.", "theory")


class Male(Group):
    z: float = _z(0.2, "Male Z", "Total mortality: natural deaths plus fishing.", "theory")


class Settings(BaseSettings):
    comparison = Comparison(
        tested=("mortality_ratio", "z_*", "*male.z"),
        curve=Curve("by_year", "year", ("fitted",), ("Year", "Fitted females per male")),
    )
    sections = (
        Section(
            "",
            [
                "method",
                "fished_sex",
                ("first_year", "last_year"),
                "z_unfished",
                "step_year",
                "year_errors",
                "sex_change",
            ],
        ),
        Section("Recruitment", ["pulse_month", "recruit_ratio", "delay"]),
        Section("Plan a survey", ["z_before", "detect_ratio", "power"]),
    )

    method: Literal["trend", "transition", "cohort", "seasonal", "removal", "theory"] = setting(
        "trend", "Method", "Each needs its own kind of counts.", options=METHODS
    )
    fished_sex: Sex = setting(
        "female",
        "Fished sex",
        "The sex whose mortality may have changed.",
        options={"female": "Females", "male": "Males"},
        when=_for("trend", "transition", "theory"),
    )
    sex_change: SexChange | None = asked(when=_for(*(name for name in METHODS if name != "theory")))
    first_year: int | None = setting(
        None,
        "First year",
        "Earlier years are left out.",
        limits=YEARS,
        when=_for("trend", "transition", "cohort", "seasonal"),
    )
    last_year: int | None = setting(
        None,
        "Last year",
        "Later years are left out.",
        limits=YEARS,
        when=_for("trend", "transition", "cohort", "seasonal"),
    )
    year_errors: Literal["auto", "independent"] = setting(
        "auto",
        "Are the years independent?",
        "A strong year class moves the ratio for years at a time, which can pass for a trend.",
        options={"auto": "Allow for runs", "independent": "Independent"},
        when=_for("trend", "transition", "cohort"),
    )
    z_unfished: float | None = _z(None, "Z of the unfished sex", "Its known total mortality.", "transition")
    step_year: int | None = setting(
        None,
        "Year of the step",
        "The last survey that still shows the old mortality.",
        limits=YEARS,
        when=_for("transition"),
    )
    pulse_month: float | None = setting(
        None,
        "Month of recruitment",
        "For files with months or dates: 1 is 1 January, 6.5 is mid-June.",
        limits=(1, 12.99),
        slider=(1, 12.5, 0.5),
        when=_for("seasonal"),
    )
    delay: float = setting(
        0.0,
        "Delay before fish are seen",
        "The survey sees only fish this long past recruitment.",
        unit="years",
        limits=(0, 20),
        slider=(0, 5, 0.1),
        when=_for("seasonal", "theory"),
    )
    recruit_ratio: float = setting(
        1.0,
        "Females per male at recruitment",
        "Also holds any difference in how catchable the sexes are.",
        limits=(0.01, 100),
        slider=(0.2, 3, 0.05),
        when=_for("transition", "seasonal", "theory"),
    )
    z_before: float | None = _z(
        None, "Z of the fished sex now", "The ratio lags a change in mortality by about 1 / Z years.", "trend"
    )
    detect_ratio: float = setting(
        2.0,
        "Change to detect",
        "The share dying a year at the end of a future survey, over that at its start.",
        unit="times",
        limits=(1.01, 100),
        slider=(1.1, 5, 0.1),
        when=_for("trend"),
    )
    power: float = setting(
        0.8,
        "Chance of detecting it",
        "The power wanted, in a two-sided test at 5%.",
        limits=(0.1, 0.99),
        slider=(0.5, 0.95, 0.05),
        when=_for("trend"),
    )
    female: Female = Female()
    male: Male = Male()
    z_after: float = _z(0.6, "Z after a step", "The fished sex's mortality jumps to this.", "theory")
    season: float = setting(
        0.5,
        "Time since the pulse",
        "How far through the year the survey falls.",
        unit="of a year",
        limits=(0, 1),
        slider=(0, 1, 0.01),
        when=_for("theory"),
    )
    years: int = setting(
        2,
        "Years gone by",
        "Since a cohort recruited, or since the step.",
        limits=(0, 30),
        slider=(0, 15, 1),
        when=_for("theory"),
    )
