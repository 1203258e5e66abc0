"""Settings of the evolution experiment. The biology defaults to the source's grouper."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from sexdyn_core.errors import InputError
from sexdyn_core.settings import BaseSettings, Preset, Section, setting

RULES = {
    "static": "Static",
    "genetic": "Genetic",
    "social-mixed": "Social, mixed",
    "social-lag": "Social, lag",
}
_SPREAD = "Its mean at the start, and its standard deviation among offspring."


def _design(label: str, help: str, **values: Any) -> Preset:
    return Preset(label, {"years": 700, "fishing_stops": None, **values}, help)


def _pair(default: float, label: str, help: str, low: float, high: float, unit: str = "") -> Any:
    return setting(default, label, help, limits=(low, high), unit=unit)


class Settings(BaseSettings):
    sections = (
        Section("", ["rule", "delta", "f", "replicates", "inheritance", "h2"]),
        Section(
            "Fishery and years",
            ["l_limit", "fishing_stops", "years", "last_unfished", "seed_years", "seed"],
            folded=True,
        ),
        Section(
            "Maturation and sex change",
            [
                ("b1_start", "b1_sd"),
                ("b2_start", "b2_sd"),
                "b3_start",
                "b3_sd",
                "social_from",
                "max_refusals",
            ],
            folded=True,
        ),
        Section(
            "Growth, death and recruitment",
            [
                ("h_mean", "h_cv"),
                ("g_mean", "g_cv"),
                "male_cost",
                "sperm_factor",
                ("w_a", "w_b"),
                "mk",
                "l_ref",
                "m_juv",
                "steepness",
                "r_max",
            ],
            folded=True,
        ),
    )

    presets: ClassVar[Mapping[str, Preset]] = {
        "small": _design(
            "Small",
            "Two rules and three fishing rates, in seconds.",
            rule=["genetic", "social-mixed"],
            delta=[4],
            f=[0, 0.2, 0.4],
            replicates=4,
        ),
        "recovery": _design(
            "Recovery",
            "Fishing stops in year 451. Do the traits come back?",
            rule=["genetic", "social-mixed"],
            delta=[1],
            f=[0, 0.2, 0.4],
            replicates=4,
            fishing_stops=451,
        ),
        "published": _design(
            "Published",
            "The source's whole experiment: 7,200 runs.",
            rule=list(RULES),
            delta=[1, 4, 8],
            f=[0, 0.1, 0.2, 0.3, 0.4, 0.5],
            replicates=100,
            inheritance="published",
        ),
    }

    rule: tuple[str, ...] = setting(
        ("genetic", "social-mixed"),
        "Rules of sex change",
        "At a fixed length, at an inherited length, or when being male pays: judged after the year's "
        "deaths (mixed) or before them (lag).",
        options=RULES,
    )
    delta: tuple[float, ...] = setting(
        (4.0,),
        "Mating advantage δ",
        "A male's share of the eggs goes as length to this power. One value, or a list such as 1, 4, 8.",
        limits=(0, 20),
        most=5,
    )
    f: tuple[float, ...] = setting(
        (0.0, 0.2, 0.4),
        "Fishing mortality F",
        "One value, or a list such as 0, 0.2, 0.4. Decimals take a point.",
        unit="per year",
        limits=(0, 5),
        most=12,
    )
    replicates: int = setting(
        4,
        "Replicates",
        "Runs of each combination. Finished ones are reused.",
        limits=(1, 5000),
        slider=(1, 100, 1),
    )
    inheritance: Literal["published", "additive"] = setting(
        "published",
        "Inheritance",
        "Additive: the standard model, in which heritability sets the pace.",
        options={"published": "Published", "additive": "Additive"},
    )
    h2: float = setting(
        0.2,
        "Heritability h²",
        "How closely offspring follow their own parents.",
        limits=(0, 1),
        slider=(0, 1, 0.01),
    )

    years: int = setting(700, "Years", "The length of each run.", limits=(10, 5000))
    last_unfished: int = setting(
        200, "Last unfished year", "Fishing starts the year after.", limits=(3, 5000)
    )
    fishing_stops: int | None = setting(
        None, "Year that fishing stops", "The first year without it. Empty: it never stops.", limits=(5, 5000)
    )
    l_limit: float = setting(
        80.0,
        "Size limit",
        "The shortest fish that is caught.",
        unit="cm",
        limits=(0, 1000),
        slider=(0, 140, 1),
    )
    seed_years: int = setting(
        50, "Years of fixed recruitment", "Until then offspring need no parents.", limits=(1, 5000)
    )
    seed: int = setting(1, "Seed", "The same seed gives the same result.", limits=(0, 2**32 - 1))

    b1_start: float = _pair(80.7, "Maturation intercept", _SPREAD, 1, 1000, "cm")
    b1_sd: float = _pair(4.0, "Intercept s.d.", _SPREAD, 0, 100, "cm")
    b2_start: float = _pair(-0.2, "Maturation slope", _SPREAD, -20, 20, "cm per year")
    b2_sd: float = _pair(0.01, "Slope s.d.", _SPREAD, 0, 5, "cm per year")
    b3_start: float | None = setting(
        None,
        "Sex-change length",
        "Static and genetic rules. Empty: 110.5, 120.5 and 129.5 at δ 1, 4 and 8, "
        "joined by straight lines and level beyond.",
        unit="cm",
        limits=(1, 1000),
    )
    b3_sd: float = _pair(1.4, "Sex-change s.d.", "Its standard deviation among offspring.", 0, 100, "cm")
    social_from: int = setting(
        11,
        "First year of social change",
        "Under the social rules there are no males before.",
        limits=(2, 5000),
    )
    max_refusals: int = setting(
        1,
        "Refusals",
        "Females weigh sex change from the longest down, until this many have declined.",
        limits=(1, 1000),
    )

    h_mean: float = _pair(
        13.0, "Juvenile growth h", "Its mean, and its spread among fish.", 0.5, 100, "cm per year"
    )
    h_cv: float = _pair(0.15, "CV of h", "Its mean, and its spread among fish.", 0, 0.5)
    g_mean: float = _pair(
        0.3, "Investment g", "A female's yearly eggs, as a share of her weight.", 0.02, 3, "per year"
    )
    g_cv: float = _pair(0.1, "CV of g", "A female's yearly eggs, as a share of her weight.", 0, 0.5)
    male_cost: float = _pair(1.2, "Male investment", "As a multiple of a female's.", 0.1, 10)
    sperm_factor: float = _pair(
        10.0, "Sperm factor", "Eggs fertilised per unit of male investment.", 0.01, 1e6
    )
    w_a: float = _pair(1.17e-5, "Weight coefficient a", "Weight in kg = a × (length in cm)^b.", 1e-9, 1)
    w_b: float = _pair(3.0, "Weight exponent b", "Weight in kg = a × (length in cm)^b.", 1, 5)
    mk: float = _pair(1.5, "M/k", "Natural mortality of long fish, over the growth rate k.", 0.1, 10)
    l_ref: float = _pair(
        100.0, "Reference length", "Natural mortality falls until this length.", 1, 1000, "cm"
    )
    m_juv: float | None = setting(
        None,
        "Extra juvenile mortality",
        "Empty: the source's value for each rule at δ 1, 4 and 8, joined by straight lines and level beyond.",
        unit="per year",
        limits=(0, 5),
    )
    steepness: float = _pair(
        0.8, "Nominal steepness H", "Higher: fewer eggs fill the ceiling on recruits.", 0.2, 0.999
    )
    r_max: int = setting(
        5000,
        "Ceiling on recruits",
        "It sets the size of the stock, and so the time a run takes.",
        unit="fish",
        limits=(10, 200_000),
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in ("rule", "delta", "f"):
            if not getattr(self, name):
                label = type(self).model_fields[name].title
                raise InputError(f"{label} ({name}) is empty. Choose at least one.", name)
        if self.fishing_stops is not None and not self.last_unfished + 1 < self.fishing_stops <= self.years:
            raise InputError(
                f"Fishing cannot stop in year {self.fishing_stops}: it starts in year "
                f"{self.last_unfished + 1} and the run ends in year {self.years}. Choose a year between "
                "them, or leave it empty.",
                "fishing_stops",
            )
        return self
