"""How well each source of data is fitted, year by year and bin by bin."""

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.choices import middles
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.model.records import DISCARDED, State

YEARLY = ["source", "fleet", "year", "observed", "expected", "se", "residual", "is_lognormal"]


def tables(design: Design, values: Array, state: State) -> dict[str, pd.DataFrame]:
    """`fits` has each year's index, mean length, mean age or share of females, with its standard residual."""
    observed, expected, yearly, found = design.plan.observed, state.expected, [], {}
    if "index" in expected:
        yearly.append(
            _single_values(observed.indices.assign(source="index"), expected["index"], expected["index_se"])
        )
    if "discards" in expected:
        discards = observed.discards.assign(source="discards")
        yearly.append(_single_values(discards, expected["discards"], discards["sd"]))
    if "mean_sizes" in expected:
        sizes = observed.mean_sizes.assign(source="mean_sizes")
        yearly.append(_single_values(sizes, expected["mean_sizes"], sizes["sd"]))
    if len(cells := _cells(design, values, state)):
        yearly.append(_means(cells))
        by_bin = cells.assign(bin=cells["age"].fillna(cells["length"])).groupby(
            ["source", "fleet", "sex", "bin"], as_index=False
        )
        found["fits_by_bin"] = (
            by_bin[["count", "fitted"]].sum().rename(columns={"count": "observed", "fitted": "expected"})
        )
    found["fits"] = fits = pd.concat(yearly or [pd.DataFrame(columns=YEARLY)], ignore_index=True)
    scatter = fits.groupby(["source", "fleet"], sort=False)["residual"].agg(
        years="size", scatter=lambda residuals: np.sqrt(np.mean(residuals**2))
    )
    # Francis's idea: the multiplier that would make the yearly means scatter as their errors say.
    found["sources"] = scatter.assign(
        suggested_multiplier=1 / scatter["scatter"].clip(lower=1e-6) ** 2
    ).reset_index()
    return found


def _single_values(table: pd.DataFrame, expected: Array, se: Array) -> pd.DataFrame:
    table = table.assign(
        observed=table["value"], expected=expected, se=se, is_lognormal=table["errors"] != "normal"
    )
    table = table[table["weight"] > 0].assign(se=lambda kept: kept["se"] / np.sqrt(kept["weight"]))
    ratio = (table["observed"] / table["expected"]).where(table["is_lognormal"], 1)
    gap = np.log(ratio).where(table["is_lognormal"], table["observed"] - table["expected"])
    return table.assign(residual=gap / table["se"])[YEARLY]


def _cells(design: Design, values: Array, state: State) -> pd.DataFrame:
    """The fitted cells at their effective sample sizes, with the value `x` whose mean sums up their source."""
    both = (("lengths", design.lengths), ("ages", design.ages))
    parts = [
        table.assign(share=state.expected[name].ravel()[: len(table)]) for name, table in both if len(table)
    ]
    if not parts:
        return pd.DataFrame()
    cells = (
        pd.concat(parts, ignore_index=True).query("active and size > 0 and weight > 0").assign(length=middles)
    )
    factor = cells["weight"] * _effective_share(cells, design, values)
    return cells.assign(
        source=cells["source"].mask(cells["part"] == DISCARDED, "discarded_" + cells["source"]),
        count=cells["count"] * factor,
        fitted=cells["share"] * cells["size"] * factor,
        x=cells["age"]
        .fillna(cells["length"])
        .mask(cells["source"] == "sexes", 1.0 * (cells["sex"] == "female")),
    )


def _effective_share(cells: pd.DataFrame, design: Design, values: Array) -> Array:
    """A Dirichlet-multinomial sample of n is worth n (1 + β) / (n + β) fish."""
    rules, which, size = design.plan.stock.rules, cells["rules"].to_numpy(dtype=int), cells["size"].to_numpy()
    theta = np.exp([values[design.plan.observed.dirichlet[own.parameter]] for own in rules])[which]
    errors = np.array([own.errors for own in rules])[which]
    beta = np.where(errors == "linear", theta * size, theta)
    return np.where(errors == "multinomial", 1, (1 + beta) / (size + beta))


def _means(cells: pd.DataFrame) -> pd.DataFrame:
    mean = (cells["share"] * cells["x"]).groupby(cells["sample"]).transform("sum")
    parts = {
        "observed": cells["count"] * cells["x"],
        "expected": cells["fitted"] * cells["x"],
        "variance": cells["fitted"] * (cells["x"] - mean) ** 2,
    }
    sums = cells.assign(**parts).groupby(YEARLY[:3])[["count", *parts]].sum()
    means = (
        sums[["observed", "expected"]]
        .div(sums["count"], axis=0)
        .assign(se=np.sqrt(sums["variance"]) / sums["count"])
    )
    means = means[means["se"] > 0]
    return means.assign(
        residual=(means["observed"] - means["expected"]) / means["se"], is_lognormal=False
    ).reset_index()
