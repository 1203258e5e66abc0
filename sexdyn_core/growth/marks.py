"""Whether wide length classes are named by their middles or by their lower edges."""

from dataclasses import dataclass

import pandas as pd

from sexdyn_core.data import Dataset, remembered, steps
from sexdyn_core.result import Check

# Half a class is worth asking about once it is this share of the long fish.
TELLING = 0.025


@dataclass(frozen=True)
class Marks:
    """`added` is what takes a recorded length to the middle of its class."""

    added: float = 0.0
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()


def may_be_edges(lengths: pd.Series, counts: pd.Series, step: float) -> bool:
    """Classes such as 10, 15 and 20 could be named either way. Those such as 12.5 and 17.5 are middles."""
    place = lengths.iloc[counts.argmax()] / step
    return bool(abs(place - round(place)) < 1e-3)


def check(step: float, is_clear: bool, otherwise: str) -> Check:
    return Check(
        "class_marks",
        "It is clear whether a class is named by its edge or its middle",
        is_clear,
        f"The classes are {step:g} wide, and were taken to be named by their middles.",
        f"If the numbers are their lower edges, {otherwise}. Say which.",
    )


@remembered
def of(data: Dataset, told: str | None) -> Marks:
    fish = data.table[data.table["count"] > 0].dropna(subset="length") if data.has("length") else None
    if fish is None or fish["length"].nunique() < 3 or told == "centre":
        return Marks()
    step = steps.common_step(fish["length"].round(6), fish["count"])
    # Fish are commonly measured to the nearest centimetre or inch, however small they are.
    is_wide = step > (10 if data.length_unit in ("mm", None) and step == 10 else 1)
    is_telling = is_wide and step / 2 >= TELLING * fish["length"].quantile(0.99)
    if told or (is_telling and data.length_class):
        return Marks(
            step / 2, notes=(f"Each length is taken as the lower edge of a class that is {step:g} wide.",)
        )
    if is_telling and may_be_edges(fish["length"], fish["count"], step):
        return Marks(checks=(check(step, False, "every fitted length is half a class too short"),))
    return Marks()
