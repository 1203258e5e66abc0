"""How well each source of data is fitted, year by year and bin by bin."""

from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core.assessment.choices import middles
from sexdyn_core.assessment.design import Design

YEARLY = ["source", "fleet", "year", "observed", "expected", "se"]


def _cells(design: Design, expected: dict[str, Any]) -> pd.DataFrame:
    """The fitted cells, with their expected `share` and the value `x` whose mean sums up their source."""
    tables = zip(design.observed(int(design.years[-1]), False), ("lengths", "aged"), strict=True)
    cells = pd.concat(
        [table.assign(share=expected[name].ravel()[: len(table)]) for table, name in tables if len(table)]
    )
    cells = cells[cells["active"] & (cells["size"] > 0)].assign(length=middles)
    return cells.assign(
        x=cells["age"]
        .fillna(cells["length"])
        .mask(cells["source"] == "sexes", 1.0 * (cells["sex"] == "female"))
    )


def tables(design: Design, expected: dict[str, Any]) -> dict[str, pd.DataFrame]:
    """`fits` has each year's index, mean length, mean age or share of females, with its standard residual."""
    yearly, found = [], {}
    if "index" in expected:
        indices = design.indices.assign(
            source="index", observed=design.indices["value"], expected=np.exp(expected["index"])
        )
        indices = indices[indices["weight"] > 0].assign(
            se=lambda table: table["se"] / np.sqrt(table["weight"])
        )
        yearly.append(
            indices[YEARLY].assign(residual=np.log(indices["observed"] / indices["expected"]) / indices["se"])
        )
    if len(design.cells):
        cells = _cells(design, expected)
        cells["fitted"] = cells["share"] * cells["size"]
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
        yearly.append(
            means.assign(residual=(means["observed"] - means["expected"]) / means["se"]).reset_index()
        )
        by_bin = cells.assign(bin=cells["age"].fillna(cells["length"])).groupby(
            ["source", "fleet", "sex", "bin"], as_index=False
        )
        found["fits_by_bin"] = (
            by_bin[["count", "fitted"]].sum().rename(columns={"count": "observed", "fitted": "expected"})
        )
    found["fits"] = fits = pd.concat(yearly, ignore_index=True)
    scatter = fits.groupby(["source", "fleet"], sort=False)["residual"].agg(
        years="size", scatter=lambda r: np.sqrt(np.mean(r**2))
    )
    # Francis's idea: the multiplier that would make the yearly means scatter as their errors say.
    found["sources"] = scatter.assign(
        suggested_multiplier=1 / scatter["scatter"].clip(lower=1e-6) ** 2
    ).reset_index()
    return found
