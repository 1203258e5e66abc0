"""Settings and presets of the sex ratio at length. The defaults are European hake (Cerviño 2014)."""

from collections.abc import Mapping
from typing import Any, ClassVar

from sexdyn_core.settings import BaseSettings, Group, Preset, Section, setting

LENGTHS = (0.1, 2000)


def _lmat(default: float, who: str) -> Any:
    help = "From this length the fish grows and dies as an adult."
    return setting(
        default, f"{who} length at maturity", help, unit="cm", limits=LENGTHS, slider=(10, 100, 0.1)
    )


def _linf(default: float, who: str) -> Any:
    help = "The length that growth tends to."
    return setting(default, f"{who} L∞", help, unit="cm", limits=LENGTHS, slider=(20, 200, 0.5))


def _k(default: float, who: str) -> Any:
    help = "How fast length closes in on L∞."
    return setting(default, f"{who} k", help, unit="per year", limits=(0.001, 3), slider=(0.01, 0.45, 0.005))


def _m(default: float, who: str) -> Any:
    help = "Natural mortality: deaths not caused by fishing."
    return setting(default, f"{who} M", help, unit="per year", limits=(0.005, 20), slider=(0.05, 1.5, 0.01))


class Juvenile(Group):
    linf: float = _linf(130.0, "Juvenile")
    k: float = _k(0.165, "Juvenile")
    m: float = _m(0.4, "Juvenile")


class Female(Group):
    lmat: float = _lmat(45.0, "Female")
    linf: float = _linf(112.0, "Female")
    k: float = _k(0.165, "Female")
    m: float = _m(0.4, "Female")


class Male(Group):
    lmat: float = _lmat(33.1, "Male")
    linf: float = _linf(80.0, "Male")
    k: float = _k(0.11, "Male")
    m: float = _m(0.45, "Male")


class Selectivity(Group):
    l50: float = setting(
        27.0,
        "Length at 50% selection",
        "Fish of this length meet half the fishing mortality.",
        unit="cm",
        limits=(0, 2000),
        slider=(5, 80, 0.5),
    )
    slope: float = setting(
        0.2,
        "Selection slope",
        "Higher is closer to a knife edge.",
        unit="per cm",
        limits=(0.001, 100),
        slider=(0.02, 1, 0.01),
    )


def _adults(female: tuple[float, ...], male: tuple[float, ...]) -> dict[str, Any]:
    values: dict[str, Any] = {"link_sexes": False, "f": "2fmax"}
    for sex, numbers in (("female", female), ("male", male)):
        values |= {f"{sex}.{name}": n for name, n in zip(("lmat", "m", "linf", "k"), numbers, strict=True)}
    return values


def _pattern(label: str, help: str, changes: Mapping[str, float]) -> Preset:
    unchanged = _adults((45, 0.4, 130, 0.165), (32, 0.4, 130, 0.165))
    return Preset(label, {**unchanged, "f": 0.955, **changes}, help)


_FEMALE_130, _FEMALE_112 = (45, 0.4, 130, 0.165), (45, 0.4, 112, 0.165)
HAKE = {
    "hake-1": Preset(
        "Small males",
        _adults(_FEMALE_130, (32, 0.4, 66.5, 0.165)),
        "The source's first fit to hake: L∞ and k of both sexes",
    ),
    "hake-2": Preset(
        "Small males that die sooner",
        _adults(_FEMALE_130, (33.2, 0.44, 66.5, 0.165)),
        "Its second: male M and maturity too",
    ),
    "hake-3": Preset(
        "L∞ from maturity",
        _adults(_FEMALE_112, (32, 0.4, 80, 0.165)),
        "Its third: each L∞ from the length at maturity",
    ),
    "hake-4": Preset(
        "Slow males",
        _adults(_FEMALE_112, (32, 0.4, 80, 0.11)),
        "Its fourth: as the third, with both k fitted",
    ),
    "hake-5": Preset(
        "Slow males that die sooner",
        _adults(_FEMALE_112, (33.1, 0.45, 80, 0.11)),
        "Its fifth: male M and maturity too",
    ),
}
PATTERNS = {
    "no-change": _pattern("No change", "Maturity changes nothing: half are female at every length", {}),
    "equal-linf": _pattern(
        "Both L∞ cut",
        "A dip, then a rise that stops short of all female",
        {"female.linf": 50, "male.linf": 50},
    ),
    "equal-k": _pattern(
        "Both k cut", "A dip, then a rise that stops short of all female", {"female.k": 0.08, "male.k": 0.08}
    ),
    "male-linf": _pattern(
        "Male L∞ cut more", "The largest fish are all female", {"female.linf": 110, "male.linf": 70}
    ),
    "male-k": _pattern(
        "Male k cut more", "A few males remain at every length", {"female.k": 0.14, "male.k": 0.11}
    ),
    "female-linf": _pattern(
        "Female L∞ cut more", "The share of females falls away again", {"female.linf": 90, "male.linf": 110}
    ),
    "equal-m": _pattern("Both M raised", "Never below half female", {"female.m": 0.6, "male.m": 0.6}),
    "male-m": _pattern("Male M raised more", "Large fish tend to female", {"female.m": 0.5, "male.m": 0.8}),
    "female-m": _pattern("Female M raised more", "Large fish tend to male", {"female.m": 0.8, "male.m": 0.5}),
}


ADULTS = [(f"female.{name}", f"male.{name}") for name in ("lmat", "linf", "k", "m")]
FOLDED = [
    Section("Selectivity", [("selectivity.l50", "selectivity.slope")], folded=True),
    Section(
        "Before maturity", ["juvenile.linf", "juvenile.k", "juvenile.m", "reproduction_cost"], folded=True
    ),
    Section("Spread of growth, and weight", ["max_step", "beta", "weight_exponent"], folded=True),
]


class Settings(BaseSettings):
    sections = (Section("", [*ADULTS, "link_sexes", "f"]), *FOLDED)

    presets: ClassVar[Mapping[str, Preset]] = HAKE | PATTERNS

    juvenile: Juvenile = Juvenile()
    female: Female = Female()
    male: Male = Male()
    link_sexes: bool = setting(
        False,
        "Link the sexes",
        "Adult males take the females' L∞, k and M. Each keeps its length at maturity.",
    )
    f: float | str = setting(
        "2fmax",
        "Fishing mortality F",
        "At full selection. Fmax is the F that gives the most yield.",
        unit="per year",
        limits=(0, 20),
        slider=(0, 3, 0.01),
        multiple_of="fmax",
    )
    selectivity: Selectivity = Selectivity()
    max_step: int = setting(
        15,
        "Longest growth step",
        "Most classes grown in a quarter. It widens the spread, and moves the curve.",
        unit="classes",
        limits=(2, 60),
        slider=(6, 40, 1),
    )
    beta: float = setting(
        4.0,
        "Evenness of growth",
        "Higher narrows the spread of growth steps.",
        limits=(0.1, 100),
        slider=(0.5, 20, 0.5),
    )
    weight_exponent: float = setting(
        3.074,
        "Weight exponent",
        "Weight goes as length to this power. It moves yield, Fmax, and any F in multiples of Fmax.",
        limits=(1, 5),
        slider=(2.5, 3.5, 0.001),
    )
    reproduction_cost: bool = setting(
        True,
        "Reproduction is a cost",
        "Sliders and fits keep adult L∞ and k at or below the juveniles', M at or above.",
    )
