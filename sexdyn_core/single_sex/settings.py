"""Settings of the two models. The defaults are illustrative: the source's own tables are not available."""

from typing import Any, Literal, Self

from pydantic import model_validator

from sexdyn_core.errors import InputError
from sexdyn_core.settings import (
    BaseSettings,
    Comparison,
    Curve,
    Group,
    Preset,
    Section,
    setting,
    split_multiple,
)
from sexdyn_core.species.settings import same_as as of_species

LENGTHS = (0.01, 1e5)
MOST_FISHERIES = 50


def _length(default: float, label: str, help: str, slider: tuple[float, float, float]) -> Any:
    return setting(default, label, help, unit="cm", limits=LENGTHS, slider=slider)


def _slope(default: float, label: str) -> Any:
    return setting(
        default,
        label,
        "Higher is closer to a knife edge.",
        unit="per cm",
        limits=(1e-5, 100),
        slider=(0.02, 1.5, 0.01),
    )


def _sd(default: float, label: str, help: str) -> Any:
    return setting(default, label, help, limits=(0, 1.5), slider=(0, 1, 0.01))


class Maturity(Group):
    l50: float = _length(25.0, "Length at maturity", "Half are mature.", (10, 60, 0.5))
    slope: float = _slope(0.5, "Slope of maturity")


class SexChange(Group):
    l50: float = _length(37.0, "Length at sex change", "The curve is at one half.", (15, 80, 0.5))
    slope: float = _slope(0.25, "Slope of sex change")
    given_as: Literal["share", "yearly"] = setting(
        "share",
        "The sex-change curve is",
        "What your data give. The two lead to very different domes.",
        options={"share": "Share of females", "yearly": "Yearly chance of changing"},
    )


def _each(default: tuple[float, ...], label: str, help: str, unit: str, highest: float) -> Any:
    return setting(default, label, help, unit=unit, limits=(0, highest), most=MOST_FISHERIES)


class Fishery(Group):
    effort: tuple[float, ...] = _each(
        (0.10, 0.08), "Effort", "One value a fishery, with commas between.", "per year", 5
    )
    rise_length: tuple[float, ...] = _each(
        (28.0, 33.0), "Selection rises at", "β2 of each fishery.", "cm", 1e5
    )
    rise_slope: tuple[float, ...] = _each(
        (0.5, 0.4), "Slope of the rise", "β1 of each fishery.", "per cm", 100
    )
    fall_length: tuple[float, ...] = _each(
        (45.0, 75.0), "Selection falls at", "β4 of each fishery.", "cm", 1e5
    )
    fall_slope: tuple[float, ...] = _each(
        (0.3, 0.1), "Slope of the fall", "β3 of each. 0 is no fall.", "per cm", 100
    )


class Male(Group):
    m_factor: float = setting(
        1.0,
        "Male M",
        "Against the females'. At 1 the shortcut is exact.",
        unit="times",
        limits=(0.1, 10),
        slider=(0.5, 3, 0.05),
    )
    selectivity_factor: float = setting(
        1.0,
        "Male selectivity",
        "Against the females'. At 1 the shortcut is exact.",
        unit="times",
        limits=(0, 10),
        slider=(0, 3, 0.05),
    )


class Noise(Group):
    growth: float = _sd(0.1, "Noise in growth", "The s.d. of ln k between years.")
    recruits: float = _sd(0.5, "Noise in recruits", "The s.d. of their logarithm.")
    m: float = _sd(0.1, "Noise in M", "The s.d. of ln M.")
    m_autocorrelation: float = setting(
        0.5, "Its autocorrelation", "From one year to the next.", limits=(0, 0.99), slider=(0, 0.95, 0.05)
    )
    catch: float = _sd(0.1, "Noise in catch", "The s.d. of the log observation error.")
    shared: bool = setting(True, "Same draws in both models", "Off: only their long-run means can agree.")


class Settings(BaseSettings):
    comparison = Comparison(
        held=("m",), curve=Curve("dome", "age", ("dome",), ("Age (years)", "Share mature and female"))
    )
    sections = (
        Section(
            "",
            [
                ("maturity.l50", "maturity.slope"),
                ("sex_change.l50", "sex_change.slope"),
                "sex_change.given_as",
                "effort_factor",
            ],
        ),
        Section("Where the shortcut fails", [("male.m_factor", "male.selectivity_factor"), "noise.growth"]),
        Section(
            "Life history",
            [
                ("linf", "k"),
                ("length_at_1", "max_age"),
                "m",
                "steepness",
                ("weight_a", "weight_b"),
                ("oldest_age", "last_growth_age"),
                ("age_at_maturity", "maturity_spread"),
                ("age_at_sex_change", "sex_change_spread"),
            ],
            folded=True,
        ),
        Section(
            "Fisheries",
            [
                "fishery.effort",
                ("current_f", "size_limit"),
                ("fishery.rise_length", "fishery.rise_slope"),
                ("fishery.fall_length", "fishery.fall_slope"),
            ],
            folded=True,
        ),
        Section(
            "Noise",
            [
                ("noise.recruits", "noise.catch"),
                ("noise.m", "noise.m_autocorrelation"),
                "noise.shared",
                ("years", "seed"),
            ],
            folded=True,
        ),
    )

    maturity: Maturity = Maturity()
    sex_change: SexChange = SexChange()
    male: Male = Male()
    effort_factor: float = setting(
        1.0, "Fishing effort", "Scales every fishery.", unit="times", limits=(0, 20), slider=(0, 6, 0.05)
    )
    fishery: Fishery = Fishery()
    length_at_1: float = _length(10.0, "Length at age 1", "Where every cohort starts.", (2, 30, 0.5))
    linf: float = _length(84.0, "L∞", "The length that growth tends to.", (35, 150, 0.5))
    k: float = setting(
        0.068,
        "Growth rate k",
        "How fast length closes in on L∞.",
        unit="per year",
        limits=(1e-4, 5),
        slider=(0.02, 0.5, 0.002),
    )
    m: float | str = setting(
        0.2,
        "Natural mortality M",
        "Its mean over the years.",
        unit="per year",
        limits=(0.001, 5),
        slider=(0.05, 1, 0.01),
        multiple_of="k",
    )
    steepness: float = setting(
        0.7,
        "Steepness",
        "Recruits at a fifth of the unfished eggs.",
        limits=(0.21, 1),
        slider=(0.25, 1, 0.01),
    )
    max_age: int = setting(
        50, "Last age followed", "There is no plus group.", unit="years", limits=(2, 200), slider=(5, 80, 1)
    )
    last_growth_age: float | None = of_species("last_growth_age")
    oldest_age: float | None = of_species("oldest_age")
    age_at_maturity: float | None = of_species("age_at_maturity")
    maturity_spread: float | None = of_species("maturity_spread")
    age_at_sex_change: float | None = of_species("age_at_sex_change", when={})
    sex_change_spread: float | None = of_species("sex_change_spread", when={})
    current_f: float | None = setting(
        None,
        "Present F",
        "With your own fish: the effort, unless you give that above.",
        unit="per year",
        limits=(0, 10),
    )
    size_limit: float | None = setting(
        None,
        "Size limit",
        "With your own fish: where selection rises, unless you give that below.",
        unit="cm",
        limits=(0, 20000),
    )
    weight_a: float = setting(3e-5, "Weight coefficient a", "In weight = a × length^b.", limits=(1e-15, 1e6))
    weight_b: float = setting(
        2.86, "Weight exponent b", "In weight = a × length^b.", limits=(1, 5), slider=(2.5, 3.5, 0.01)
    )
    noise: Noise = Noise()
    years: int = setting(200, "Years", "From an unfished start.", limits=(10, 2000), slider=(20, 400, 10))
    seed: int = setting(0, "Seed", "The same seed gives the same years.", limits=(0, 2**32 - 1))

    @property
    def m_rate(self) -> float:
        number, is_of_k = split_multiple(self.m, "k")
        return number * self.k if is_of_k else number

    @model_validator(mode="after")
    def _grows(self) -> Self:
        if self.length_at_1 >= self.linf:
            raise InputError("The length at age 1 must be below L∞. Lower it, or raise L∞.", "length_at_1")
        return self


Settings.presets = {
    "sheephead-like": Preset("Sheephead-like (illustrative)", Settings().flat(), "Not an assessment's values")
}
