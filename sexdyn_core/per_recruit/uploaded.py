"""Schedules at age from the user's own table."""

import re

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.data import Dataset, numbers
from sexdyn_core.errors import InputError
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.population.natural_mortality import OLDEST
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats
from sexdyn_core.species import records

# Each schedule's usual headers. Those with "wgt" are the Beaufort Assessment Model's.
HEADERS = {
    "age": ("age", "ages"),
    "m": ("m", "naturalmortality"),
    "weight": ("weight", "wt", "w"),
    "vulnerability": ("vulnerability", "selectivity", "v", "selvwgtedl"),
    "mature_female": ("maturefemale", "maturefemales", "femaleshare"),
    "mature_male": ("maturemale", "maturemales", "maleshare"),
    "killed": ("killed", "totalselectivity", "selvwgtedtot"),
    "catch_weight": ("catchweight", "gutwgtwgtedlklb"),
    "length": ("length",),
    **{f"{part}_{sex}": (f"{part}{sex}",) for part in ("prop", "mat") for sex in ("female", "male")},
}
REQUIRED = ("age", "m", "weight", "vulnerability", "mature_female", "mature_male")
SHARES = ("vulnerability", "mature_female", "mature_male")


def _headers(data: Dataset) -> dict[str, str]:
    plain = {
        re.sub(r"[(\[].*|[_ ](mm|cm|kg|g|lb|years?)$|[^a-z]", "", str(header).lower()): header
        for header in data.source.columns
    }
    found = {name: [plain[word] for word in words if word in plain] for name, words in HEADERS.items()}
    return {name: headers[0] for name, headers in found.items() if headers}


def has_schedules(data: Dataset) -> bool:
    return len({"m", "vulnerability", "mature_female"} & set(_headers(data))) >= 2


def table(data: Dataset) -> pd.DataFrame:
    """The checked schedules, under their standard names and in order of age."""
    headers = _headers(data)
    found = pd.DataFrame({name: numbers(data, header) for name, header in headers.items()})
    for sex in ("female", "male"):
        if f"mature_{sex}" not in found and {f"prop_{sex}", f"mat_{sex}"} <= set(found):
            found[f"mature_{sex}"] = found[f"prop_{sex}"] * found[f"mat_{sex}"]
    found = found.drop(columns=found.filter(regex="^(prop|mat)_").columns)
    if missing := [name for name in REQUIRED if name not in found]:
        raise InputError(
            f"A table of schedules needs the columns {text.listed(REQUIRED)}; {data.name} lacks "
            f"{text.listed(missing)}. Start from the template.",
            "data",
        )
    for name, column in found.items():
        wrong = (
            column.isna()
            | (column < 0)
            | ((column > 1.001) & (name in SHARES))
            | ((column == 0) & (name == "m"))
        )
        if wrong.any():
            wanted = "from 0 to 1" if name in SHARES else "above 0" if name == "m" else "of 0 or more"
            raise InputError(
                f"Row {wrong.idxmax()} needs a number {wanted} for {headers.get(str(name), name)}.", "data"
            )
    found = found.sort_values("age")
    if not 2 <= len(found) <= OLDEST or not np.allclose(np.diff(found["age"]), 1):
        raise InputError(
            f"The schedules need one row for each age, from 2 to {OLDEST} ages with none skipped.", "data"
        )
    if headers.get("catch_weight", "").lower().endswith("klb"):
        found["catch_weight"] *= 1000
    return found.reset_index(drop=True)


def schedules(found: pd.DataFrame, settings: Settings) -> Schedules:
    def column(name: str, fallback: str = "") -> Floats:
        return found[name if name in found else fallback].to_numpy()[None, None, :]

    weight, females, males = column("weight"), column("mature_female"), column("mature_male")
    return Schedules(
        rule=Rule(catch_equation=settings.catch_equation),
        ages=found["age"].to_numpy(),
        recruits=np.ones((1, 1, 1)),
        m=column("m"),
        landed=column("vulnerability"),
        killed=column("killed", "vulnerability"),
        catch_weight=column("catch_weight", "weight"),
        females=females,
        males=males,
        female_output=females * weight,
        male_output=males * weight,
        spawning=records.spawning(settings),
        plus_group=settings.plus_group,
    )
