"""Figures of the assessment's data: which exist, and how well each source is fitted."""

import numpy as np
import pandas as pd

from sexdyn_app.figures.style import BOTH, SEXES, Figure, Look, axis, figure, line, points, rule, years
from sexdyn_core import Result
from sexdyn_core.fitting.intervals import Z95

# Each source's name, what sums up a year of it, and what its bins are.
SOURCES = {
    "catch": ("Catch", "", ""),
    "index": ("Index", "Index", ""),
    "lengths": ("Lengths", "Mean length (cm)", "Length (cm)"),
    "keys": ("Age-length keys", "Mean age (years)", "Read age (years)"),
    "ages": ("Ages", "Mean age (years)", "Read age (years)"),
    "discards": ("Discards", "Discards, as given", ""),
    "mean_sizes": ("Mean sizes", "Mean size, as given", ""),
    "sizes_at_age": ("Sizes at age", "", ""),
    "discarded_lengths": ("Lengths of discards", "Mean length (cm)", "Length (cm)"),
    "discarded_keys": ("Keys of discards", "Mean age (years)", "Read age (years)"),
    "discarded_ages": ("Ages of discards", "Mean age (years)", "Read age (years)"),
    "sexes": ("Counts by sex", "Share female", "Length (cm)"),
}


def coverage(result: Result, looks: dict[str, Look]) -> Figure:
    traces = [
        points(
            rows["year"], [f"{fleet}: {SOURCES[source][0].lower()}"] * len(rows), look=looks[fleet], size=6
        )
        for (fleet, source), rows in result.tables["coverage"].groupby(["fleet", "source"])
    ]
    rows = axis("", type="category", automargin=True, autorange="reversed", dtick=1, tickfont={"size": 11})
    return figure("coverage", "Which data exist in which years", traces, years(), rows)


def fits(result: Result, looks: dict[str, Look]) -> list[Figure]:
    found = []
    for source, table in result.tables["fits"].groupby("source", sort=False):
        name, summary, bins = SOURCES[source]
        fitted, residuals = [], []
        for fleet, rows in table.sort_values("year").groupby("fleet"):
            reach = Z95 * rows["se"]
            # Results that were stored without this column have only lognormal indices.
            limits = (
                (rows["observed"] / np.exp(reach), rows["observed"] * np.exp(reach))
                if np.all(rows.get("is_lognormal", source == "index"))
                else (rows["observed"] - reach, rows["observed"] + reach)
            )
            fitted += [
                points(rows["year"], rows["observed"], str(fleet), looks[fleet], limits, 5),
                line(rows["year"], rows["expected"], look=looks[fleet]),
            ]
            residuals.append(points(rows["year"], rows["residual"], str(fleet), looks[fleet], size=6))
        found.append(figure(f"fit-{source}", f"{name}: observed and fitted", fitted, years(), axis(summary)))
        found.append(
            figure(
                f"residuals-{source}",
                f"{name}: residuals",
                residuals,
                years(),
                axis("Residual", "s.e."),
                [rule(y=0)],
            )
        )
        by_bin = (
            result.tables["fits_by_bin"].query("source == @source")
            if bins
            else pd.DataFrame(columns=["fleet"])
        )
        for index, (fleet, rows) in enumerate(by_bin.groupby("fleet")):
            traces = []
            for sex, cells in rows.groupby("sex"):
                look, label = SEXES.get(sex, BOTH), f"{sex.title()}s" if sex in SEXES else "Unsexed"
                traces += [
                    points(cells["bin"], cells["observed"], label, look, size=5),
                    line(cells["bin"], cells["expected"], look=look),
                ]
            found.append(
                figure(
                    f"bins-{source}-{index}",
                    f"{name} of {fleet}, all years together",
                    traces,
                    axis(bins),
                    axis("Weighted count"),
                )
            )
    return found
