"""Running means over replicates, in memory that does not grow with their number."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sexdyn_core.evolution.design import Cell, cells, first_reported
from sexdyn_core.evolution.settings import Settings
from sexdyn_core.evolution.state import RECORDED
from sexdyn_core.fitting.intervals import wilson

MAIN = ("length_at_maturity", "length_at_sex_change", "male_share", "fertilisation_rate", "spr")
QUANTITIES = (*MAIN, "recruitment_failure", *(name for name in RECORDED if name not in MAIN))
WINDOW = 10


def yearly(record: np.ndarray, s: Settings) -> np.ndarray:
    """One replicate's QUANTITIES (columns) by year (rows)."""
    found = {name: record[name].astype(float) for name in RECORDED}
    fertilised = found["fertilised_eggs"]
    unfished = fertilised[s.last_unfished - 2] if s.last_unfished - 1 <= s.years else 0.0
    found["male_share"] = _ratio(found["males"], found["males"] + found["females"])
    found["fertilisation_rate"] = _ratio(fertilised, found["eggs"])
    found["spr"] = _ratio(fertilised, np.full_like(fertilised, unfished))
    found["recruitment_failure"] = found["offspring"] == 0
    return np.column_stack([found[name] for name in QUANTITIES])


def periods(s: Settings) -> dict[str, slice]:
    """The ten-year windows that are compared, as rows of a record."""
    ends = {"before": min(s.last_unfished, s.years), "last_fished": s.fishing_stops and s.fishing_stops - 1}
    return {name: slice(max(end - WINDOW, 0), end) for name, end in (ends | {"end": s.years}).items() if end}


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)


def rounded(values: np.ndarray) -> np.ndarray:
    """To five significant figures, which halves the size of a stored result."""
    size = np.where(np.isfinite(values) & (values != 0), np.abs(values), 1)
    scale = 10.0 ** np.clip(4 - np.floor(np.log10(size)), 0, 20)
    return np.round(values * scale) / scale


class Moments:
    """Count, sum, sum of squares and range of each element, skipping what is missing."""

    def __init__(self, *shape: int) -> None:
        self.count, self.total, self.squares = np.zeros((3, *shape))
        self.least, self.most = np.full((2, *shape), np.nan)

    def add(self, values: np.ndarray) -> None:
        known = np.nan_to_num(values)
        self.count += ~np.isnan(values)
        self.total += known
        self.squares += known**2
        self.least, self.most = np.fmin(self.least, values), np.fmax(self.most, values)

    @property
    def mean(self) -> np.ndarray:
        return _ratio(self.total, self.count)

    @property
    def reach(self) -> np.ndarray:
        """Half the width of the mean's 95% interval."""
        spread = _ratio(np.maximum(self.squares - self.total * self.mean, 0), self.count * (self.count - 1))
        return stdtrit(np.maximum(self.count - 1, 1), 0.975) * np.sqrt(spread)


class Tally:
    """The replicates of one combination."""

    def __init__(self, s: Settings) -> None:
        self.settings, self.replicates, self.extinct = s, 0, 0
        self.years = Moments(s.years, len(QUANTITIES))
        self.periods = {name: Moments(len(QUANTITIES)) for name in (*periods(s), "change")}
        self._early: dict[int, np.ndarray] = {}

    def add(self, number: int, record: np.ndarray) -> None:
        # Sums are taken in order, so that their rounding does not depend on which worker was quickest.
        self._early[number] = record
        while self.replicates in self._early:
            self._count(self._early.pop(self.replicates))

    def _count(self, record: np.ndarray) -> None:
        values = yearly(record, self.settings)
        self.years.add(values)
        means = {
            name: _ratio(np.nansum(values[rows], axis=0), np.isfinite(values[rows]).sum(axis=0))
            for name, rows in periods(self.settings).items()
        }
        for name, mean in (means | {"change": means["end"] - means["before"]}).items():
            self.periods[name].add(mean)
        self.replicates += 1
        self.extinct += bool(record["fish"][-1] == 0 and record["offspring"][-1] == 0)


def tallies(s: Settings) -> dict[Cell, Tally]:
    return {cell: Tally(s) for cell in cells(s)}


def tables(found: dict[Cell, Tally]) -> dict[str, pd.DataFrame]:
    """Of the combinations that have a replicate."""
    begun = {cell: tally for cell, tally in found.items() if tally.replicates}
    return {
        "outcomes": pd.DataFrame([_outcome(*item) for item in begun.items()]),
        "by_period": pd.DataFrame([row for item in begun.items() for row in _by_period(*item)]),
        "by_year": pd.concat([_by_year(*item) for item in begun.items()], ignore_index=True),
    }


def _outcome(cell: Cell, tally: Tally) -> dict[str, object]:
    means = dict(zip(MAIN, rounded(tally.periods["end"].mean), strict=False))
    risk = round(tally.extinct / tally.replicates, 5)
    return {**cell._asdict(), "replicates": tally.replicates, **means, "collapse_risk": risk}


def _by_period(cell: Cell, tally: Tally) -> list[dict[str, object]]:
    rows = []
    for period, moments in tally.periods.items():
        mean, reach = moments.mean, moments.reach
        for at, name in enumerate(MAIN):
            limits = np.array([mean[at], mean[at] - reach[at], mean[at] + reach[at]])
            if period != "change":
                limits = limits.clip(0, 1 if name in ("male_share", "fertilisation_rate") else None)
            rows.append((period, name, int(moments.count[at]), *rounded(limits)))
    extinct, runs = np.array(tally.extinct), np.array(tally.replicates)
    rows.append(
        (
            "end",
            "collapse_risk",
            tally.replicates,
            *rounded(np.array([extinct / runs, *wilson(extinct, runs)])),
        )
    )
    columns = ("period", "quantity", "replicates", "mean", "lower", "upper")
    return [cell._asdict() | dict(zip(columns, row, strict=True)) for row in rows]


def _by_year(cell: Cell, tally: Tally) -> pd.DataFrame:
    first, years = first_reported(tally.settings), tally.years
    columns = {**cell._asdict(), "year": np.arange(first, tally.settings.years + 1)}
    columns |= zip(QUANTITIES, rounded(years.mean[first - 1 :]).T, strict=True)
    for at, name in enumerate(MAIN):
        columns[f"{name}_min"] = rounded(years.least[first - 1 :, at])
        columns[f"{name}_max"] = rounded(years.most[first - 1 :, at])
    return pd.DataFrame(columns)
