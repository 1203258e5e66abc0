"""The user's fish, counted by year, sex and length class."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.data import Dataset, remembered, steps
from sexdyn_core.data.tally import require
from sexdyn_core.errors import InputError
from sexdyn_core.growth import marks, outliers
from sexdyn_core.population.types import Floats
from sexdyn_core.result import Housekeeping

SEXES = ("females", "males", "unsexed")
# Finer classes than this many up to the long fish are merged. LBSPR's own are twice as wide.
CLASSES, LBSPR_CLASSES = 45, 20
# Fish beyond this many times the long ones share the last class.
FARTHEST = 1.4


@dataclass(frozen=True, eq=False)
class Sample:
    """
    Attributes:
        edges: Of the classes, from 0 to infinity. The first and the last are empty unless the file's were open.
        counts: By year, sex (as in `SEXES`) and class. Fish with no year come last, under NaN.
        by_haul: The same by haul, where the file has hauls.
        step: The file's own width of a class.
        long: For all the fish and for each sex, the length that a hundredth of them exceed.
    """

    edges: Floats
    counts: Floats
    years: Floats
    by_haul: Floats | None
    step: float
    long: dict[str, float]
    notes: tuple[str, ...]

    @property
    def pooled(self) -> Floats:
        return self.counts.sum(axis=0)

    @property
    def fish(self) -> float:
        return float(self.counts.sum())

    @property
    def width(self) -> float:
        return float(np.median(np.diff(self.edges[1:-1]))) if len(self.edges) > 3 else self.step

    def scaled_to(self, fish: float) -> "Sample":
        factor = fish / self.fish
        return replace(
            self, counts=factor * self.counts, by_haul=None if self.by_haul is None else factor * self.by_haul
        )

    def over(self, size_limit: float) -> "Sample":
        """Without the classes that lie wholly under the limit."""
        is_legal = self.edges[1:] > size_limit
        if not (under := self.counts[..., ~is_legal].sum()):
            return self
        note = Housekeeping(f"Left out of the landings as shorter than the size limit: {under:,.0f} fish.")
        by_haul = None if self.by_haul is None else self.by_haul * is_legal
        return replace(self, counts=self.counts * is_legal, by_haul=by_haul, notes=(*self.notes, note))


@remembered
def measured(data: Dataset) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The fish with a length, and an account of the others."""
    require(data, "length")
    fish = data.table[data.table["count"] > 0].reindex(
        columns=[*{*data.table, "year", "haul", "length_open"}]
    )
    is_gross = outliers.lengths(fish.assign(age=np.nan))
    reasons = {"with no length": fish["length"].isna(), "as far longer than all others": is_gross}
    notes = tuple(
        Housekeeping(f"Left out {why}: {text.number(count)} fish.")
        for why, rows in reasons.items()
        if (count := fish["count"][rows].sum())
    )
    fish = fish[fish["length"].notna() & ~is_gross]
    if fish["length"].nunique() < 3:
        raise InputError(
            f"The fish of {data.name} have fewer than 3 different lengths. Measure more.", "data"
        )
    return fish, notes


@remembered
def step_of(data: Dataset) -> float:
    fish = measured(data)[0]
    return steps.common_step(fish["length"].round(6), fish["count"])


@remembered
def may_be_edges(data: Dataset) -> bool:
    fish = measured(data)[0]
    return marks.may_be_edges(fish["length"], fish["count"], step_of(data))


def _long(fish: pd.DataFrame) -> float:
    return float(np.quantile(fish["length"], 0.99, weights=fish["count"], method="inverted_cdf"))


@remembered
def of(data: Dataset, by_lower_edge: bool, is_lbspr: bool) -> Sample:
    (fish, notes), step = measured(data), step_of(data)
    length, side, long = fish["length"].to_numpy(), fish["length_open"].to_numpy(), _long(fish)
    # Where only some samples have an open class, all must be brought to it.
    length = length.clip(length[side < 0].max(initial=0), length[side > 0].min(initial=FARTHEST * long))
    middle = length + step / 2 * by_lower_edge
    classes = LBSPR_CLASSES if is_lbspr and data.kind == "fish" else CLASSES
    width = step * (1 if is_lbspr and data.kind != "fish" else max(1, round(long / classes / step)))
    # Merged classes start at an edge of the file's own, so that none is split; and at the open one's, if there is one.
    anchor = middle.max() if (side > 0).any() else pd.Series(middle).mode()[0]
    origin = anchor - step / 2
    place = np.floor((middle - origin) / width + 1e-6).astype(int)
    first, last = place.min() + (side < 0).any(), place.max() + (not (side > 0).any())
    inner = origin + width * np.arange(first, last + 1)
    edges = np.concatenate([[0], inner[inner > 1e-9 * width], [np.inf]])
    place = np.searchsorted(edges, middle + 1e-6 * step) - 1
    sex = fish["sex"].astype(str).map({"female": 0, "male": 1}).fillna(2).to_numpy(int)

    def counted(by: pd.Series) -> tuple[Floats, Floats]:
        group, names = pd.factorize(by, sort=True, use_na_sentinel=False)
        counts = np.zeros((len(names), len(SEXES), len(edges) - 1))
        np.add.at(counts, (group, sex, place), fish["count"].to_numpy())
        return counts, np.asarray(names)

    counts, years = counted(fish["year"] // 1)
    by_sex = {
        name: _long(rows) for name, rows in fish.groupby("sex", observed=True) if rows["count"].sum() > 0
    }
    by_haul = counted(fish["haul"].astype(object))[0] if fish["haul"].nunique() > 1 else None
    return Sample(edges, counts, years.astype(float), by_haul, step, {"": long} | by_sex, notes)
