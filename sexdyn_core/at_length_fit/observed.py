"""The user's fish as counts in their own length bins, in cm."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.data import Dataset, remembered
from sexdyn_core.data.dataset import MILLIMETRES
from sexdyn_core.data.steps import common_step, pooled
from sexdyn_core.data.tally import require, require_both_sexes, tally
from sexdyn_core.errors import InputError
from sexdyn_core.fitting.intervals import wilson
from sexdyn_core.result import Estimate, Housekeeping

MOST_BINS = 400


@dataclass(frozen=True, eq=False)
class Observed:
    # length (the bin's centre), females, males; and the same by year where the file has years.
    counts: pd.DataFrame
    by_year: pd.DataFrame | None
    width: float
    # The file's own, before any were merged.
    own_width: float
    marks: str
    warnings: tuple[str, ...]
    # Whether the first bin also holds all shorter fish, and the last all longer ones.
    is_open_below: bool = False
    is_open_above: bool = False

    @property
    def in_words(self) -> str:
        return text.fish({sex: self.counts[sex].sum() for sex in ("females", "males")}, "with a length")

    def edges(self, centres: Array) -> Array:
        """The lower and the upper edge of these bins."""
        first, last = self.counts["length"].iloc[[0, -1]]
        return np.array(
            [
                np.where(self.is_open_below & (centres <= first), -np.inf, centres - self.width / 2),
                np.where(self.is_open_above & (centres >= last), np.inf, centres + self.width / 2),
            ]
        )


def unit(data: Dataset) -> str:
    """Of `in_cm`."""
    return "cm" if data.length_unit else ""


def with_unit(length: float, data: Dataset) -> str:
    return f"{length:g} {unit(data)}".strip()


def in_units(estimates: Mapping[str, Estimate], data: Dataset) -> dict[str, Estimate]:
    """Without the settings' cm, where the file does not state a unit."""
    return {
        name: replace(found, unit="") if "cm" in found.unit and not unit(data) else found
        for name, found in estimates.items()
    }


def in_cm(data: Dataset) -> pd.Series:
    """Lengths of an unstated unit stay as they are."""
    return (data.table["length"] * (MILLIMETRES[data.length_unit or "cm"] / 10)).round(6)


def open_classes(data: Dataset) -> tuple[float, float]:
    """The lengths, in cm, that stand for the open first and last classes. They are infinite where there is none."""
    if "length_open" not in data.table:
        return -np.inf, np.inf
    length, side = in_cm(data).to_numpy(), data.table["length_open"].where(data.table["count"] > 0).to_numpy()
    return length[side < 0].max(initial=-np.inf), length[side > 0].min(initial=np.inf)


@remembered
def observe(data: Dataset, min_length: float, marks: str | None) -> Observed:
    require(data, "sex", "length")
    below, above = open_classes(data)
    # Where only some samples have an open class, all must be brought to it.
    fish = data.table.assign(length=in_cm(data).clip(below, above))
    warnings = []
    if data.length_unit is None:
        warnings.append(
            "The file does not say what unit its lengths are in. Give all lengths here in that same unit."
        )
    short = fish["length"] < min_length
    if short.any():
        warnings.append(
            f"Left out as shorter than {with_unit(min_length, data)}: "
            f"{text.counted(fish['count'][short].sum(), 'fish', 'fish')}."
        )
    fish = fish[~short]
    if not fish["length"].notna().any():
        raise InputError(
            f"No fish is {with_unit(min_length, data)} or longer. Lower the shortest length used.",
            "min_length",
        )
    counts, kept_out = tally(fish, ["length"])
    require_both_sexes(counts)
    counts = counts[counts["females"] + counts["males"] > 0]
    if len(counts) < 3:
        raise InputError(
            f"The sexed fish have only {text.counted(len(counts), 'length')}. A curve needs at least 3.",
            "data",
        )

    total = counts["females"] + counts["males"]
    width = common_step(counts["length"], total)
    declared = data.length_class and data.length_class * MILLIMETRES[data.length_unit or "cm"] / 10
    if marks is None:
        marks = "lower-edge" if declared and np.isclose(declared, width) else "centre"
        if declared and marks == "centre":
            warnings.append(
                f"The file declares classes of {declared:g} cm but holds steps of {width:g} cm. Each length is "
                "taken as its class's centre; choose lower edge if the fish were measured to the step below."
            )
    origin = counts["length"][total.idxmax()]
    step = width * max(1, int(np.ceil(np.ptp(counts["length"]) / width / MOST_BINS)))
    # Merged bins start at an edge of the file's own, so that none is split.
    start = origin - width / 2
    centre = start + (np.floor((fish["length"] - start) / step + 1e-6) + 0.5) * step
    fish = fish.assign(length=(centre + (width / 2 if marks == "lower-edge" else 0)).round(6))

    def binned(by: list[str]) -> pd.DataFrame:
        found = tally(fish, by)[0]
        return found[found["females"] + found["males"] > 0].reset_index(drop=True)

    by_year = binned(["year", "length"]) if data.has("year") else None
    return Observed(
        binned(["length"]),
        by_year,
        step,
        width,
        marks,
        (*map(Housekeeping, warnings), *kept_out),
        is_open_below=bool(counts["length"].min() == below),
        is_open_above=bool(counts["length"].max() == above),
    )


def for_display(counts: pd.DataFrame) -> pd.DataFrame:
    """Proportions with intervals, in at most about 60 groups: a bin of one fish shows nothing."""
    total = counts["females"] + counts["males"]
    groups = pooled(total.to_numpy(), min(max(total.sum() / 60, 1), 20))
    sums = counts.assign(length=counts["length"] * total).groupby(groups).sum()
    fish = sums["females"] + sums["males"]
    lower, upper = wilson(sums["females"], fish)
    return sums.assign(
        length=sums["length"] / fish, proportion_female=sums["females"] / fish, lower=lower, upper=upper
    )
