"""Lays a stock and its settings out as the arrays that the model takes.

A retrospective or a pooled fit changes only the numbers in these arrays, never their shapes, so one
compilation serves them all.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from sexdyn_core import text
from sexdyn_core.assessment import choices
from sexdyn_core.assessment.inputs import Inputs
from sexdyn_core.assessment.stock import Stock
from sexdyn_core.biology import Array, weight_at_length
from sexdyn_core.errors import InputError

SEX_WEIGHTS = {"female": (1.0, 0.0), "male": (0.0, 1.0), "both": (1.0, 1.0)}
MOST_CLASSES = 400
# Added to observed and expected shares alike, so that one stray fish in an empty tail cannot steer the fit.
ROBUSTNESS = 1e-5


def _codes(table: pd.DataFrame, columns: list[str]) -> tuple[Array, pd.DataFrame]:
    """A number for each row's combination of `columns`, and the combinations in that order."""
    return table.groupby(columns, sort=False).ngroup().to_numpy(dtype=int), table[columns].drop_duplicates(
        ignore_index=True
    )


def _padded(array: Array, step: int = 128) -> Array:
    """Zeros up to a round length, which count for nothing, so that similar stocks share a compilation."""
    return np.concatenate([array, np.zeros((-len(array) % step, *array.shape[1:]), array.dtype)])


class Design:
    def __init__(self, stock: Stock, inputs: Inputs) -> None:
        self.stock, self.inputs, self.warnings = stock, inputs, list[str]()
        self.years, self.ages = (
            np.arange(stock.first_year, stock.last_year + 1),
            np.arange(inputs.max_age + 1.0),
        )
        self.fleets = stock.fleets.set_index("fleet")
        self.fisheries = list(self.fleets.index[self.fleets["fishes"]])
        self.young = max(inputs.linear_below, 1.0)
        if self.young > self.ages[-1] - 2 or inputs.maturity.first_age > self.ages[-1]:
            raise InputError(
                "The plus group must be well above the first mature age and the end of linear growth.",
                "max_age",
            )
        if inputs.maturity.age > self.ages[-1]:
            raise InputError(
                f"The age at maturity is beyond the plus group of {self.ages[-1]:.0f} years. Give it in "
                "years, not as a length.",
                "maturity.age",
            )
        length = inputs.female.linf
        if (
            not 1e-7
            < (weight := weight_at_length(length, inputs.female.weight_a, inputs.female.weight_b)) / length**3
            < 2e-4
        ):
            self.warnings.append(
                f"A fish of {length:g} cm would weigh {text.number(weight)} kg. Check that the weight "
                "coefficient is for cm and kg."
            )
        self.edges = self._edges()
        self.blocks, self.block_at = self._blocks()

        cells = self._weighted(stock.cells, stock.cells["source"])
        self.cells = cells.assign(count=cells["count"] * cells["weight"])
        self.indices = self._weighted(stock.indices, pd.Series("index", stock.indices.index))
        # Lengths are followed to the nearest quarter of a year.
        self.times = np.unique(
            np.round(4 * np.array([0, 0.5, *self.indices["time"], *cells["time"].unique()])) / 4
        )
        self._by_length = self.cells[self.cells["age"].isna()]
        self._by_age = self.cells[self.cells["age"].notna()]

    def _weighted(self, table: pd.DataFrame, source: pd.Series) -> pd.DataFrame:
        weight = source.map(self.inputs.weight.model_dump()).astype(float)
        for fleet, name, factor in choices.by_fleet(
            self.stock, self.inputs.weight.by_fleet, "weight.by_fleet"
        ):
            weight = weight.mask((table["fleet"] == fleet) & (source == name), weight * factor)
        return table.assign(weight=weight)

    def _edges(self) -> Array:
        """Classes that no data bin cuts through, whatever the bins of each source."""
        of_data = np.unique(self.stock.cells[["low", "high"]].to_numpy(dtype=float))
        of_data, own = of_data[(of_data > 0) & np.isfinite(of_data)], np.array(self.stock.length_edges)
        if len(own) > 1:
            edges = np.union1d(np.append(own, 2 * own[-1] - own[-2]).round(6), of_data.round(6))
        else:
            top = max(
                1.3 * self.inputs.female.linf, 1.3 * self.inputs.male.linf, 1.02 * of_data.max(initial=0)
            )
            top = 1.2 ** np.ceil(np.log(top) / np.log(1.2))
            coarse = np.concatenate([[0], of_data.round(6), [top]])
            parts = np.ceil(np.diff(coarse) / (top / 60) - 1e-9).astype(int).clip(1)
            edges = np.unique(
                np.concatenate(
                    [np.linspace(a, b, n + 1) for a, b, n in zip(coarse, coarse[1:], parts, strict=False)]
                ).round(6)
            )
        if len(edges) > MOST_CLASSES:
            raise InputError(
                f"The length bins together make over {MOST_CLASSES} classes. Use wider or shared bins.",
                "data",
            )
        return edges

    def _blocks(self) -> tuple[pd.DataFrame, dict[str, Array]]:
        """Each selectivity curve, and the curve of each fleet in each year."""
        inputs, stock = self.inputs, self.stock
        domes = {fleet for fleet, _, _ in choices.by_fleet(stock, inputs.dome, "dome")}
        fixed = {
            fleet: length for fleet, _, length in choices.by_fleet(stock, inputs.selectivity, "selectivity")
        }
        changes, block_at = choices.by_fleet(stock, inputs.blocks, "blocks"), {}
        rows: list[tuple[Any, ...]] = []
        sampled = stock.cells[stock.cells["source"].isin(("lengths", "ages"))]
        own = [fleet for fleet in self.fleets.index if fleet in fixed or fleet in set(sampled["fleet"])]
        if not own:
            raise InputError(
                "No fleet has length or age compositions, so selectivity cannot be estimated. Fix it for "
                "at least one.",
                "selectivity",
            )
        for fleet in own:
            starts = sorted(
                {
                    self.years[0],
                    *(int(year) for name, _, year in changes if name == fleet and fleet not in fixed),
                }
            )
            block_at[fleet] = len(rows) + np.searchsorted(starts, self.years, side="right") - 1
            for first, after in zip(starts, [*starts[1:], self.years[-1] + 1], strict=True):
                cells = sampled[(sampled["fleet"] == fleet) & sampled["year"].between(first, after - 1)]
                if cells.empty and fleet not in fixed:
                    raise InputError(
                        f"{fleet} has no compositions in the block that starts in {first}. Move or remove "
                        "that change.",
                        "blocks",
                    )
                spread = choices.quantiles(cells, [0.2, 0.5, 0.8])
                low, middle, high = (
                    np.array([0.3, 0.5, 0.7]) * inputs.female.linf if spread is None else spread
                )
                dome, width = fleet in domes and fleet not in fixed, max(high - low, self.edges[-1] / 20)
                start = (
                    (middle, width / 2, 2 * width)
                    if dome
                    else (fixed.get(fleet, low), fixed.get(fleet, 2 * width) / 12, 1)
                )
                rows.append((fleet, first, after - 1, dome, fleet in fixed, *start))
        for fleet in self.fleets.index.difference(own):
            alike = next(
                (name for name in own if self.fleets["fishes"][name] == self.fleets["fishes"][fleet]), own[0]
            )
            block_at[fleet] = block_at[alike]
            if fleet in set(stock.coverage()["fleet"]):
                self.warnings.append(
                    f"{fleet} has no compositions, so it takes the selectivity of {alike}. You can fix its "
                    "own instead."
                )
        return pd.DataFrame(
            rows, columns=["fleet", "first_year", "last_year", "dome", "fixed", "centre", "width", "fall"]
        ), block_at

    def _events(self, table: pd.DataFrame) -> dict[str, Array]:
        """Where each row is in the model's arrays: its year, its selectivity and its time of year."""
        year = table["year"].to_numpy(dtype=int) - self.years[0]
        time = table["time"].to_numpy(dtype=float)
        return {
            "year": year,
            "block": np.array(
                [self.block_at[fleet][y] for fleet, y in zip(table["fleet"], year, strict=True)], dtype=int
            ),
            "time": time,
            "quarter": np.searchsorted(self.times, np.round(4 * time) / 4),
            "is_catch": self.fleets["fishes"][table["fleet"]].to_numpy(dtype=bool),
        }

    def _ranges(self, ranges: pd.DataFrame) -> Array:
        middle = (self.edges[1:] + self.edges[:-1])[:, None] / 2
        return 1.0 * (
            (middle > ranges["low"].to_numpy(dtype=float)) & (middle < ranges["high"].to_numpy(dtype=float))
        )

    def observed(self, last_year: int, pooled: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The cells by length and by age as they are fitted: with robust counts, and `active` where they count."""
        found = []
        for cells in (self._by_length, self._by_age):
            cells = cells.assign(count=cells["count"] * (cells["year"] <= last_year), active=True)
            merging = pooled | ((cells["source"] == "lengths") & (self.inputs.length_sexes == "pooled"))
            cells = _pooled(cells, merging, across_samples=pooled)
            by_sample = cells.groupby("sample")
            size, count = by_sample["count"].transform("sum"), by_sample["active"].transform("sum")
            found.append(
                cells.assign(
                    size=size,
                    robust=cells["active"] * (cells["count"] + ROBUSTNESS * size) / (1 + ROBUSTNESS * count),
                )
            )
        return found[0], found[1]

    def arrays(self, last_year: int | None = None, pooled: bool = False) -> dict[str, Any]:
        inputs, stock, last_year = self.inputs, self.stock, last_year or int(self.years[-1])
        by_length, by_age = self.observed(last_year, pooled)
        catch = stock.catch.pivot(index="year", columns="fleet", values="catch").reindex(
            index=self.years, columns=self.fisheries
        )
        length = (self.edges[1:] + self.edges[:-1]) / 2
        weight = [weight_at_length(length, sex.weight_a, sex.weight_b) for sex in inputs.sexes.values()]
        known_q = {fleet: q for fleet, _, q in choices.by_fleet(stock, inputs.catchability, "catchability")}
        indices = self.indices
        if idle := set(known_q) - set(indices["fleet"]):
            raise InputError(
                f"{text.listed(idle)} has no index, so it has no catchability to fix.", "catchability"
            )
        return {
            "ages": self.ages,
            "times": self.times,
            "edges": self.edges,
            "weight": np.array(weight),
            "young": self.young,
            "linear_below": inputs.linear_below,
            "sigma": inputs.recruitment.sigma,
            "mature": expit(inputs.maturity.slope * (self.ages - inputs.maturity.age))
            * (self.ages >= inputs.maturity.first_age),
            "dome": self.blocks["dome"].to_numpy(dtype=bool),
            "catch": catch.fillna(0).to_numpy(dtype=float) * (self.years <= last_year)[:, None],
            "catch_block": np.column_stack([self.block_at[fleet] for fleet in self.fisheries]),
            "catch_in_numbers": self.fleets["catch_in_numbers"][self.fisheries].to_numpy(dtype=bool),
            "equilibrium_catch": self.fleets["equilibrium_catch"][self.fisheries].to_numpy(dtype=float),
            "index": self._events(indices)
            | {
                "log": np.log(indices["value"].to_numpy(dtype=float)),
                "precision": (
                    indices["weight"] * (indices["year"] <= last_year) / indices["se"] ** 2
                ).to_numpy(dtype=float),
                "fleet": 1.0
                * (
                    indices["fleet"].to_numpy()[:, None] == indices["fleet"].unique().to_numpy()
                    if len(indices)
                    else np.zeros((0, 0))
                ),
                "log_q": np.log(indices["fleet"].map(known_q).to_numpy(dtype=float)),
                "in_numbers": self.fleets["index_in_numbers"][indices["fleet"]].to_numpy(dtype=bool),
            },
            "lengths": self._composition(by_length, 1),
            "aged": self._composition(by_age, max(len(stock.age_bins), 1)) | self._ageing(by_age),
        }

    def _composition(self, cells: pd.DataFrame, width: int) -> dict[str, Any]:
        """One slot for each cell by length, or for each run of `width` cells by age."""
        slots = cells.iloc[::width]
        event, events = _codes(slots, ["year", "fleet", "time"])
        span, spans = _codes(slots, ["low", "high"])
        sample, samples = _codes(slots, ["sample"])
        sexes = np.array([SEX_WEIGHTS[sex] for sex in slots["sex"]]).reshape(-1, 2)
        return {
            "events": self._events(events),
            "event": _padded(event),
            "spans": _padded(self._ranges(spans).T, 16).T,
            "span": _padded(span),
            "sample": _padded(sample),
            "rescale": 1
            / (1 + ROBUSTNESS * width * _padded(np.bincount(sample, slots["active"].astype(float))[sample]))[
                :, None
            ],
            "samples": _padded(np.zeros(len(samples)), 256),
            "sex": _padded(sexes * slots["active"].to_numpy(dtype=float)[:, None]),
            "observed": _padded(cells["robust"].to_numpy(dtype=float).reshape(-1, width)),
        }

    def _ageing(self, cells: pd.DataFrame) -> dict[str, Array]:
        bins = np.array(self.stock.age_bins or [0.0])
        error, errors = _codes(cells.iloc[:: len(bins)], ["error"])
        matrices = np.zeros((len(errors), len(self.ages), len(bins)))
        for index, number in enumerate(errors["error"]):
            mean, sd = self.stock.ageing[int(number)]
            age = np.arange(len(mean))
            centre = self.ages + np.interp(self.ages, age, mean - age)
            below = ndtr(
                (bins[1:] - centre[:, None]) / np.maximum(np.interp(self.ages, age, sd), 1e-3)[:, None]
            )
            matrices[index] = np.diff(below, prepend=0, append=1)
        return {"ageing": matrices, "error": _padded(np.eye(len(errors))[error])}


def _pooled(cells: pd.DataFrame, merging: pd.Series, across_samples: bool) -> pd.DataFrame:
    """Put both sexes' counts into the first of each pair of cells, and switch the other off."""
    # A key comes as one sample for each sex, which must be joined too.
    group = cells["sample"].mask((cells["source"] == "keys") & across_samples, -1)
    alike = cells.assign(group=group).groupby(
        ["group", "year", "fleet", "time", "low", "high", "age", "error"], dropna=False
    )
    joined = merging & ((alike["sex"].transform("nunique") > 1) | across_samples)
    first = alike.cumcount() == 0
    return cells.assign(
        count=cells["count"].mask(joined, alike["count"].transform("sum") * first),
        sex=cells["sex"].mask(joined, "both"),
        active=~joined | first,
    )
