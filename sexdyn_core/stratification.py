"""Whether fish were picked for ageing by their length, and the chance that a fish of each length was picked.

Most surveys measure every fish and age a fixed number from each length class. That is length-stratified
ageing (Perreault, Zheng and Cadigan 2020): the aged fish hold too many of the rare, extreme lengths.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core.arrays import Array
from sexdyn_core.data import Dataset, remembered
from sexdyn_core.result import Check

MOST_CLASSES = 125
# The aged share varies clearly if chance would seldom do as much, and one end has this many times the other's.
SELDOM, CLEAR_RATIO = 1e-3, 1.25
# With fewer measured fish in a class, the share that was aged is mostly chance, and classes are joined.
FEWEST_IN_A_CLASS = 5
_STEPS = np.outer(10.0 ** np.arange(-2, 4), [1, 2, 5]).ravel()
_COLUMNS = ["count", "sex", "length", "year", "age", "least_age", "haul"]


@dataclass(frozen=True)
class Classes:
    """Length classes of one `width`, the first of which starts at `start`."""

    start: float
    width: float
    count: int

    @classmethod
    def around(cls, lengths: Array, least_width: float | None) -> "Classes":
        """Of a round width. Lengths that were rounded lie in the middle of their step."""
        step = recorded_step(lengths)
        shortest, longest = lengths.min(), lengths.max()
        least = max(step, least_width or 0, (longest - shortest) / MOST_CLASSES, longest / 1000)
        width = float(next((size for size in _STEPS if size >= least * (1 - 1e-9)), least))
        width = step * np.ceil(width / step - 1e-9) if step else width
        start = shortest - step / 2 - (shortest % width if step < width else 0)
        return cls(start, width, int((longest - start) // width) + 1)

    @property
    def inner_edges(self) -> Array:
        return self.start + self.width * np.arange(1, self.count)

    def of(self, lengths: Array) -> Array:
        return np.clip((np.asarray(lengths) - self.start) // self.width, 0, self.count - 1).astype(int)

    def counted(self, fish: pd.DataFrame) -> Array:
        return np.bincount(self.of(fish["length"]), fish["count"], self.count)


def recorded_step(lengths: Array) -> float:
    """The step to which most lengths were rounded, or 0."""
    some = np.asarray(lengths)[:: 1 + len(lengths) // 5000]
    gaps = some - np.median(np.sort(some)[: len(some) | 1])
    for step in _STEPS[::-1]:
        if np.mean(np.abs(gaps / step - np.round(gaps / step)) < 1e-6) > 0.9 and np.abs(gaps).max() >= step:
            return float(step)
    return 0.0


@dataclass(frozen=True)
class Survey:
    """The fish that were measured, and those of them that were aged. Each has `year`, or 0 for none."""

    measured: pd.DataFrame
    aged: pd.DataFrame
    classes: Classes
    # Whether the measured fish's sexes were recorded as the aged fish's were.
    is_sexed_alike: bool

    def chance(self, year: float, sex: str = "") -> Array:
        """π: the chance, in each length class, that a fish of this year and sex is among the aged ones.

        For one sex it is the chance of being sexed, times that of being aged once sexed.
        """
        measured, aged = (fish[fish["year"] == year] for fish in (self.measured, self.aged))
        if not sex:
            return self._share(aged, measured)
        if not self.is_sexed_alike:
            return self._share(_sexed(aged), measured)
        of_sex = self._share(aged[aged["sex"] == sex], measured[measured["sex"] == sex])
        return self._share(_sexed(measured), measured) * of_sex

    def _share(self, part: pd.DataFrame, whole: pd.DataFrame) -> Array:
        """A class with no fish takes its share from its neighbours."""
        some = self.classes.counted(part)
        every, place = np.maximum(self.classes.counted(whole), some), np.arange(self.classes.count)
        if not some.any():
            return np.ones(len(place))
        for joined in (1, 2, 4, 8, 16, MOST_CLASSES * 2):
            top, bottom = (np.bincount(place // joined, counts) for counts in (some, every))
            if np.average(bottom >= FEWEST_IN_A_CLASS, weights=top) >= 0.5:
                break
        held = np.flatnonzero(bottom)
        return np.interp(place // joined, held, top[held] / bottom[held])

    def dues(self, sex: str = "") -> pd.DataFrame | None:
        """By `haul` and `length`: the `count` of aged fish that its measured fish were due, less those it gave.

        A quota for each haul gives the large hauls less than their due. None if the hauls are not all named.
        """
        measured, aged = self.measured, self.aged
        if sex:
            aged = aged[aged["sex"] == sex]
            measured = measured[measured["sex"] == sex] if self.is_sexed_alike else measured
        if measured["haul"].isna().any() or aged["haul"].isna().any():
            return None
        caught, given = (
            fish.groupby(["year", self.classes.of(fish["length"]), "haul"])["count"].sum()
            for fish in (measured, aged)
        )
        caught, given = caught.align(given, fill_value=0)
        caught = np.maximum(caught, given)
        due = (
            caught
            * given.groupby(level=[0, 1]).transform("sum")
            / caught.groupby(level=[0, 1]).transform("sum")
        )
        found = (due - given).rename_axis(["year", "place", "haul"]).reset_index()
        return found.assign(length=self.classes.start + (found["place"] + 0.5) * self.classes.width)

    def varies_with_length(self) -> bool:
        """Whether the aged share clearly differs between ten bands of length, within each year and sex."""
        if self.aged["count"].sum() >= self.measured["count"].sum():
            return False
        middles = self.classes.counted(self.aged).cumsum() / self.aged["count"].sum()
        band = np.minimum((10 * np.append(0, middles[:-1])).astype(int), 9)
        # Where only the aged fish were sexed, all of each sex were aged, and the choice by length came before.
        is_mostly_sexed = _sexed(self.measured)["count"].sum() > 0.5 * self.measured["count"].sum()
        keys = ["year", "sex"] if self.is_sexed_alike and is_mostly_sexed else ["year"]
        aged, measured = (
            fish.assign(band=band[self.classes.of(fish["length"])])
            .pivot_table("count", keys, "band", "sum", observed=True)
            .fillna(0)
            for fish in (self.aged, self.measured)
        )
        aged, measured = aged.align(measured, fill_value=0)
        measured = np.maximum(measured, aged)
        share = (aged.sum(axis=1) / measured.sum(axis=1)).to_numpy()[:, None]
        seen, expected, variance = (
            aged.sum(),
            (measured * share).sum(),
            (measured * share * (1 - share)).sum(),
        )
        is_open = variance > 0.5
        if is_open.sum() < 2:
            return False
        chi_squared, ratio = ((seen - expected) ** 2 / variance)[is_open].sum(), (seen / expected)[is_open]
        return bool(
            special.chdtrc(is_open.sum() - 1, chi_squared) < SELDOM
            and ratio.max() > CLEAR_RATIO * ratio.min()
        )


def _sexed(fish: pd.DataFrame) -> pd.DataFrame:
    return fish[fish["sex"].isin(("female", "male"))]


def _with_lengths(data: Dataset) -> pd.DataFrame:
    fish = data.table.reindex(columns=_COLUMNS)
    fish = fish[(fish["count"] > 0) & fish["length"].notna()]
    return fish.assign(year=fish["year"].fillna(0))


@remembered
def survey(data: Dataset) -> Survey | None:
    """None where no fish has both an age and a length."""
    own = _with_lengths(data)
    # A fish of the plus group was aged too.
    aged = own[own["age"].notna() | own["least_age"].notna()]
    if aged.empty:
        return None
    is_apart = data.measured is not None and data.measured.has("length")
    measured = _with_lengths(data.measured) if data.measured and is_apart else own
    sexed = [_sexed(fish)["count"].sum() / fish["count"].sum() for fish in (measured, aged)]
    # A slip such as a length times ten must not set the width of the classes.
    usual = aged["length"][
        aged["length"] <= 3 * aged["length"].quantile(0.99, interpolation="lower")
    ].to_numpy()
    lengths = measured["length"].to_numpy()
    within = np.append(usual, lengths[lengths <= 1.5 * usual.max()])
    return Survey(
        measured, aged, Classes.around(within, data.length_class), not is_apart or sexed[0] > 0.8 * sexed[1]
    )


@remembered
def is_stratified(data: Dataset) -> bool:
    found = survey(data)
    return found is not None and found.varies_with_length()


def to_correct_by(data: Dataset, sampling: str) -> Survey | None:
    """The survey, if this setting of `sampling` calls for a correction and some fish were left unaged.

    A group is corrected if the whole file is, so that groups are fitted alike.
    """
    is_wanted = sampling == "length-stratified" or (sampling == "auto" and is_stratified(data.whole or data))
    found = survey(data) if is_wanted else None
    return found if found and found.aged["count"].sum() < found.measured["count"].sum() else None


@remembered
def looks_capped(data: Dataset) -> bool:
    """Whether many length classes hold the same, largest number of aged fish, as a quota would leave them."""
    if (found := survey(data)) is None:
        return False
    length, count = (found.aged[name].to_numpy() for name in ("length", "count"))
    sex, year = (pd.factorize(found.aged[name])[0] for name in ("sex", "year"))
    step, span = recorded_step(length), np.ptp(length)
    for width in _STEPS[(max(step, span / 200) <= _STEPS) & (span / 6 >= _STEPS)]:
        for offset in {0, step if step < width else 0}:
            classes = np.floor((length - length.min() // width * width + offset) / width + 1e-9).astype(int)
            for stratum in (0, sex, year, year * (sex.max() + 1) + sex):
                if _at_quota(np.bincount(stratum * (classes.max() + 1) + classes, count)):
                    return True
    return False


def _at_quota(counts: Array) -> bool:
    quota, full = counts.max(), (counts == counts.max()).sum()
    return bool(quota >= 3 and full >= 6 and full >= 0.3 * np.count_nonzero(counts))


def aged_at_random(data: Dataset, bias: str, remedy: str, can_correct: bool = True) -> Check:
    """For a method that takes the aged fish as a random sample, unless it `can_correct` them by the unaged."""
    if is_stratified(data):
        problem = f"The fish were picked for ageing by their length, which is not allowed for: {bias}."
    else:
        problem = f"The fish seem to have been aged by a quota for each length class: {bias}."
        adding = "Add the fish that were measured but not aged, as rows with no age."
        remedy = adding if can_correct else f"{adding} {remedy}"
    is_random = not (is_stratified(data) or looks_capped(data))
    return Check(
        "aged_at_random", "The aged fish stand for all that were measured", is_random, problem, remedy
    )
