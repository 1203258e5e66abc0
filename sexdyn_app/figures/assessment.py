"""Figures of the assessment: the stock, the fishery, and the fit to each source of data."""

import itertools

import numpy as np
import pandas as pd

from sexdyn_app.figures import style
from sexdyn_app.figures.style import (
    BOTH,
    FEMALE,
    QUIET,
    SERIES,
    SEXES,
    Figure,
    Look,
    Trace,
    axis,
    band,
    figure,
    line,
    points,
    rule,
    years,
)
from sexdyn_core import Result

# Each source's name, what sums up a year of it, and what its bins are.
SOURCES = {
    "catch": ("Catch", "", ""),
    "index": ("Index", "Index", ""),
    "lengths": ("Lengths", "Mean length (cm)", "Length (cm)"),
    "keys": ("Age-length keys", "Mean age (years)", "Read age (years)"),
    "ages": ("Ages", "Mean age (years)", "Read age (years)"),
    "sexes": ("Counts by sex", "Share female", "Length (cm)"),
}


def figures(result: Result) -> list[Figure]:
    looks = dict(zip(result.tables["coverage"]["fleet"].unique(), itertools.cycle(SERIES), strict=False))
    if "by_year" not in result.tables:
        catches = [
            line(rows["year"], rows["catch"], str(fleet), looks[fleet])
            for fleet, rows in result.tables["catch"].groupby("fleet")
            if fleet in looks
        ]
        return [
            _coverage(result, looks),
            figure("catch", "Catch", catches, years(), axis("Catch, as given", rangemode="tozero")),
        ]
    return [*_stock(result), *_fishery(result, looks), _coverage(result, looks), *_fits(result, looks)]


def _banded(table: pd.DataFrame, x: str, column: str, name: str = "", look: Look = BOTH) -> list[Trace]:
    return [
        band(table[x], table[f"{column}_lower"], table[f"{column}_upper"], look),
        line(table[x], table[column], name, look),
    ]


def _coverage(result: Result, looks: dict[str, Look]) -> Figure:
    traces = [
        points(
            rows["year"], [f"{fleet}: {SOURCES[source][0].lower()}"] * len(rows), look=looks[fleet], size=6
        )
        for (fleet, source), rows in result.tables["coverage"].groupby(["fleet", "source"])
    ]
    rows = axis("", type="category", automargin=True, autorange="reversed")
    return figure("coverage", "Which data exist in which years", traces, years(), rows)


def _stock(result: Result) -> list[Figure]:
    table, value = (
        result.tables["by_year"],
        {name: estimate.value for name, estimate in result.estimates.items()},
    )
    biomass = [
        trace
        for sex, look in SEXES.items()
        for trace in _banded(table, "year", f"ssb_{sex}", f"{sex.title()}s", look)
    ]
    if "pooled" in result.tables:
        biomass.append(
            line(
                table["year"],
                result.tables["pooled"]["ssb_female"],
                "Females, if the sexes are pooled",
                QUIET,
            )
        )
    levels = [
        rule(y=value[name], label=label)
        for name, label in (("ssb_unfished", "Unfished females"), ("ssb_msy", "At MSY"))
        if value[name]
    ]
    at_msy = [rule(y=value["fished_share_msy"], label="At MSY")] if value["fished_share_msy"] else []
    millions = (table.filter(like="recruits") / 1000).assign(year=table["year"])
    tonnes = axis("Spawning biomass", "t", rangemode="tozero", hoverformat=",.0f")
    found = [
        figure("biomass", "Spawning biomass by sex, with 95% bands", biomass, years(), tonnes, levels),
        figure(
            "recruits",
            "Recruits at age 0",
            _banded(millions, "year", "recruits"),
            years(),
            axis("Millions", rangemode="tozero"),
        ),
        figure(
            "fishing",
            "Fishing pressure",
            _banded(table, "year", "fished_share"),
            years(),
            axis("Fished share a year", rangemode="tozero"),
            at_msy,
        ),
    ]
    if "retrospective" in result.tables:
        peels = list(result.tables["retrospective"].groupby("last_year"))
        earlier = [
            line(rows["year"], rows["ssb_female"], f"To {last}", style.shade((i + 1) / len(peels)), 1.3)
            for i, (last, rows) in enumerate(peels)
        ]
        traces = [*_banded(table, "year", "ssb_female", "All years", FEMALE), *earlier]
        found.append(
            figure("retrospective", "Retrospective: female spawning biomass", traces, years(), tonnes)
        )
    return found


def _fishery(result: Result, looks: dict[str, Look]) -> list[Figure]:
    tables = result.tables
    shares = [
        trace
        for fleet, rows in tables["by_fleet"].groupby("fleet")
        for trace in _banded(rows, "year", "female_share", str(fleet), looks[fleet])
    ]
    growth = [
        trace
        for sex, rows in tables["growth"].groupby("sex")
        for trace in _banded(rows, "age", "length", f"{sex.title()}s", SEXES[sex])
    ]
    blocks = tables["selectivity"].groupby(["fleet", "first_year"])
    latest = tables["selectivity"].groupby("fleet")["first_year"].max()
    selected = [
        line(
            rows["length"],
            rows["selectivity"],
            f"{fleet} from {first}",
            looks.get(fleet, QUIET),
            2.2 if first == latest[fleet] else 1,
        )
        for (fleet, first), rows in blocks
    ]
    return [
        figure(
            "female-share",
            "Females in each fleet's catch",
            shares,
            years(),
            axis("Share by weight", span=(0, 1)),
            [rule(y=0.5)],
        ),
        figure(
            "growth", "Growth by sex", growth, axis("Age", "years"), axis("Length", "cm", rangemode="tozero")
        ),
        figure(
            "selectivity",
            "Selectivity",
            selected,
            axis("Length", "cm"),
            axis("Share selected", span=(-0.02, 1.02)),
        ),
    ]


def _fits(result: Result, looks: dict[str, Look]) -> list[Figure]:
    found = []
    for source, table in result.tables["fits"].groupby("source", sort=False):
        name, summary, bins = SOURCES[source]
        fitted, residuals = [], []
        for fleet, rows in table.groupby("fleet"):
            reach = 1.96 * rows["se"]
            limits = (
                (rows["observed"] / np.exp(reach), rows["observed"] * np.exp(reach))
                if source == "index"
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
