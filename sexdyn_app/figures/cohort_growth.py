"""Figures of growth in good and bad years: the cohorts, the effects, and how the two tables line up."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_app.figures import style
from sexdyn_app.figures.style import (
    BOTH,
    QUIET,
    SERIES,
    Figure,
    Look,
    Trace,
    axis,
    band,
    figure,
    line,
    points,
    rule,
)
from sexdyn_core import Result
from sexdyn_core.cohort_growth import Settings

LONGEST_LABEL = 22
HOLLOW = Look(BOTH.colour, symbol="circle-open")
MARKERS = ("circle", "diamond", "square", "triangle-down", "cross", "x")


def figures(result: Result) -> list[Figure]:
    tables, unit = result.tables, result.tables["units"]["length"].fillna("")[0]
    table = tables.get("covariates", pd.DataFrame(columns=["covariate", "unit"]))
    covariates = list(zip(table["covariate"], table["unit"].fillna(""), cycle(SERIES)))
    if "curves" not in tables:
        series = [_series(result, index, *covariate) for index, covariate in enumerate(covariates)]
        lineup, cohorts = _lineup(result, covariates), _cohorts(result, unit)
        return [lineup, *series[:2], cohorts, *series[2:]] if covariates else [cohorts, lineup]
    effects = [
        _effects(result, on, covariates) for on in (tables["effects"]["on"].unique() if covariates else ())
    ]
    return [
        _cohorts(result, unit),
        *effects[:1],
        _years(tables["by_year"], bool(covariates)),
        _lineup(result, covariates),
        _asymptotes(tables["by_cohort"], unit),
        *effects[1:],
        *(_predicted(result, index, *covariate, unit) for index, covariate in enumerate(covariates)),
    ]


def _short(name: str) -> str:
    return name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 1]}…"


def _value_axis(name: str, unit: str) -> dict:
    return axis(name, "" if name.endswith((f"({unit})", f"[{unit}]")) else unit)


def _lineup(result: Result, covariates: list[tuple[str, str, Look]]) -> Figure:
    """Covariates above and fish below, on one axis of years."""
    caught, first = result.tables["by_sampling_year"], int(result.tables["samples"]["cohort"].min())
    span = (min(first, caught["year"].min()) - 1.5, caught["year"].max() + 1.5)
    traces: list[Trace] = []
    for name, _, look in covariates:
        rows = result.tables["covariates_by_year"]
        rows = rows[(rows["covariate"] == name) & rows["year"].between(*span)]
        traces.append(line(rows["year"], rows["standardised"], _short(name), look, 1.8, yaxis="y2"))
    if covariates and len(filled := result.tables["covariates_by_year"].query("filled")):
        traces.append(
            points(filled["year"], filled["standardised"], "Gap filled", HOLLOW, size=9, yaxis="y2")
        )
    for column, name, colour in (("fish", "Fish used", "#52606D"), ("left_out", "Fish left out", "#CBD2D9")):
        if caught[column].any():
            bars = {
                "x": style.values(caught["year"]),
                "y": style.values(caught[column]),
                "marker": {"color": colour},
            }
            traces.append({"type": "bar", "name": name, "showlegend": True, **bars})
    above: dict[str, Any] = {
        "yaxis2": axis("Yearly mean", "s.d.", domain=[0.38, 1], zeroline=True, zerolinecolor="#CBD2D9")
    }
    return figure(
        "lineup",
        "The covariates over time, and the fish caught each year" if covariates else "Fish caught each year",
        traces,
        style.years() | {"range": [float(year) for year in span]},
        axis("Fish", domain=[0, 0.3 if covariates else 1]),
        barmode="stack",
        **(above if covariates else {}),
    )


def _series(result: Result, index: int, name: str, unit: str, look: Look) -> Figure:
    rows = result.tables["covariate_values"]
    rows = rows[rows["covariate"] == name]
    # A yearly value stands at its year's own tick.
    rows = rows.assign(time=rows["time"] - 0.5 * (rows["time"] % 1 == 0.5).all())
    traces, filled = (
        [line(rows["time"], rows["value"], look=Look(look.colour), width=1.4)],
        rows[rows["filled"]],
    )
    if len(filled):
        traces.append(points(filled["time"], filled["value"], "Gap filled", HOLLOW))
    return figure(
        f"covariate-{index}", f"As read: {_short(name)}", traces, style.years(), _value_axis(name, unit)
    )


def _cohorts(result: Result, unit: str) -> Figure:
    samples, curves = result.tables["samples"], result.tables.get("curves")
    gears = list(samples.groupby("gear")["fish"].sum().sort_values(ascending=False).index)
    symbols = dict(zip(gears, cycle(MARKERS)))
    traces: list[Trace] = []
    for cohort, rows in samples.groupby("cohort"):
        # Neighbours differ, and a cohort keeps its colour whichever others are fitted.
        look, hover = Look(SERIES[int(cohort) % 5].colour), f"Cohort of {cohort}: %{{y:.3~g}}<extra></extra>"
        if curves is not None:
            curve = curves[curves["cohort"] == cohort]
            traces.append(band(curve["time"], curve["lower"], curve["upper"], look))
            traces.append(line(curve["time"], curve["length"], look=look, width=1.5, hovertemplate=hover))
        else:
            traces.append(line(rows["time"], rows["length"], look=look, width=0.7, hoverinfo="skip"))
        marker = {"color": look.colour, "size": 5, "symbol": [symbols[gear] for gear in rows["gear"]]}
        limits = (rows["lower"], rows["upper"])
        traces.append(
            points(rows["time"], rows["length"], "", look, limits, marker=marker, hovertemplate=hover)
        )
        # The long intervals of small samples would otherwise hide the curves.
        traces[-1]["error_y"] |= {"color": look.faint(0.3), "thickness": 1}
    if len(gears) > 1:
        traces += [
            points([None], [None], _short(gear), Look(BOTH.colour, symbol=symbols[gear])) for gear in gears
        ]
    title = (
        "Mean lengths by cohort"
        if curves is None
        else "Each cohort's curve against its mean lengths, with 95% intervals"
    )
    return figure("cohorts", title, traces, style.years(), axis("Length", unit, rangemode="tozero"))


def _effects(result: Result, on: str, covariates: list[tuple[str, str, Look]]) -> Figure:
    rows = result.tables["effects"]
    rows = rows[rows["on"] == on]
    places = np.arange(len(rows))
    trace = points(
        rows["change_percent"], places, "", BOTH, (rows["lower"], rows["upper"]), across=True, hoverinfo="x"
    )
    trace["error_x"]["thickness"] = 2
    labels: dict[str, Any] = {
        "tickvals": places.tolist(),
        "ticktext": [style.plain(_short(name)) for name, _, _ in covariates],
    }
    return figure(
        f"effects-{on.split()[0]}",
        f"Effects on {on}",
        [trace],
        axis("Change for 1 s.d. more", "%", rangemode="tozero"),
        axis("", span=(len(rows) - 0.5, -0.5), automargin=True, **labels),
        [rule(x=0)],
    )


def _years(table: pd.DataFrame, has_covariates: bool) -> Figure:
    traces = [points(table["year"], table["growth_percent"], "", BOTH, (table["lower"], table["upper"]), 5)]
    if has_covariates:
        traces.append(line(table["year"], table["from_covariates"], "Covariates alone", SERIES[0], 1.6))
    return figure(
        "years", "Good and bad years", traces, style.years(), axis("Extra growth", "%"), [rule(y=0)]
    )


def _asymptotes(table: pd.DataFrame, unit: str) -> Figure:
    trace = points(table["cohort"], table["linf"], "", BOTH, (table["linf_lower"], table["linf_upper"]), 6)
    return figure(
        "linf", "L∞ of each cohort, with 95% intervals", [trace], style.years("Cohort"), axis("L∞", unit)
    )


def _predicted(result: Result, index: int, name: str, unit: str, look: Look, length_unit: str) -> Figure:
    table = result.tables["predicted"]
    rows, age = table[table["covariate"] == name], result.settings_as(Settings).at_age
    # One scale for all the covariates, so that the slopes can be compared.
    span = (0.97 * table["lower"].min(), 1.03 * table["upper"].max())
    mean = result.tables["covariates"]["mean"].iloc[index]
    return figure(
        f"predicted-{index}",
        f"Length at age {age:g}, with {_short(name)} held for life",
        [
            band(rows["value"], rows["lower"], rows["upper"], look),
            line(rows["value"], rows["length"], look=Look(look.colour)),
        ],
        _value_axis(name, unit),
        axis("Length", length_unit, span),
        [rule(x=float(mean), label=" mean", look=QUIET)],
    )
