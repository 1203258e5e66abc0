"""Figures of the change-in-ratio estimators and of the theory."""

import calendar
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_app.figures import style
from sexdyn_app.figures.style import (
    BOTH,
    QUIET,
    SERIES,
    SEXES,
    Figure,
    Trace,
    axis,
    band,
    figure,
    line,
    points,
    rule,
)
from sexdyn_core import Result
from sexdyn_core.change_in_ratio import Settings

RATIO = "Females per male"


def figures(result: Result) -> list[Figure]:
    method = result.settings_as(Settings).method
    draw = {"theory": _theory, "cohort": _cohort, "seasonal": _seasonal, "removal": _removal}.get(
        method, _by_year
    )
    return draw(result)


def _observed(x: Any, rows: pd.DataFrame, name: str, look: style.Look = BOTH, **extra: Any) -> Trace:
    return points(x, rows["ratio"], name, look, (rows["ratio_lower"], rows["ratio_upper"]), **extra)


def _ratio_axis(table: pd.DataFrame) -> dict[str, Any]:
    """On a log scale, where the models are straight, and wide enough for the points rather than the bands."""
    seen = table["ratio"][table["ratio"] > 0]
    span = (np.log10(seen.min()) - 0.2, np.log10(seen.max()) + 0.2) if len(seen) else None
    ticks = [step * 10.0**power for power in range(-4, 5) for step in (1, 1.5, 2, 3, 5, 7)]
    return axis(f"{RATIO}, log scale", span=span, type="log", tickvals=ticks, tickformat=".3~r")


def _fitted(x: Any, table: pd.DataFrame, name: str) -> list[Trace]:
    if "fitted" not in table:
        return []
    spread = (
        [band(x, table["fitted_lower"], table["fitted_upper"], SERIES[0])] if "fitted_lower" in table else []
    )
    return [*spread, line(x, table["fitted"], f"{name}, with 95% band" if spread else name, SERIES[0])]


def _by_year(result: Result) -> list[Figure]:
    table, values = result.tables["by_year"], result.settings_as(Settings)
    used, unused, year = table[table["used"]], table[~table["used"]], table["year"]
    traces = _fitted(year, table, "Trend" if values.method == "trend" else "Step model")
    if "logistic" in table:
        traces.append(line(year, table["logistic"], "Logistic fit", SERIES[1]))
    traces.append(_observed(used["year"], used, "Counted"))
    if len(unused):
        traces.append(_observed(unused["year"], unused, "Not used", QUIET))
    step = [rule(x=values.step_year, label="Step")] if values.method == "transition" else []
    found = [
        figure(
            "ratio", "Sex ratio by year, with 95% intervals", traces, style.years(), _ratio_axis(table), step
        )
    ]

    if values.method == "trend":
        found.append(_both_fits(result))
    sex = "male" if values.fished_sex == "female" else "female"
    catch = [points(year, table[f"{sex}s"], look=SEXES[sex])]
    if "unfished_fitted" in table:
        catch.append(line(year, table["unfished_fitted"], look=SEXES[sex]))
    caught = axis(f"{sex.title()}s counted", rangemode="tozero")
    found.append(figure("unfished", "Check on the unfished sex", catch, style.years(), caught))
    if "month" in table:
        months = axis(
            "Middle of the survey",
            span=(0.4, 12.6),
            tickvals=list(range(1, 13)),
            ticktext=calendar.month_abbr[1:],
        )
        found.append(
            figure("timing", "When the survey ran", [points(year, table["month"])], style.years(), months)
        )
    if "planning" in result.tables:
        plan = result.tables["planning"]
        doubt = "As far as these years tell the scatter"
        spread = [band(plan["years"], plan["lower"], plan["upper"], name=doubt)] if "lower" in plan else []
        found.append(
            figure(
                "planning",
                f"Planning: detecting a {values.detect_ratio:g}-fold change",
                [*spread, line(plan["years"], plan["power"])],
                axis("Length of a yearly survey", "years"),
                axis("Chance of detecting it", span=(0, 1)),
                [rule(y=values.power, label="Wanted")],
            )
        )
    return found


def _both_fits(result: Result) -> Figure:
    fits = {"Trend": "mortality_ratio", "Logistic": "logistic.mortality_ratio"}
    traces = [
        points([e.value], [name], look=look, limits=([e.lower], [e.upper]), size=10, across=True)
        for (name, key), look in zip(fits.items(), SERIES, strict=False)
        if (e := result.estimates[key]).value is not None
    ]
    ratio = axis("Last year over first", "times", rangemode="tozero")
    names = axis("", span=(1.6, -0.8), type="category", automargin=True)
    return figure("fits", "Mortality ratio, both fits", traces, ratio, names, [rule(x=1, label="No change")])


def _cohort(result: Result) -> list[Figure]:
    table, traces = result.tables["by_cohort"], []
    groups = list(table.groupby("cohort"))
    for index, (cohort, rows) in enumerate(groups):
        look, name = style.shade((index + 1) / len(groups)), f"{cohort:.0f}"
        shown = {"legendgroup": name, "showlegend": 1 < len(groups) <= 10}
        traces += [line(rows["time"], rows["fitted"], look=look, width=1.5, legendgroup=name)]
        traces += [_observed(rows["time"], rows, name, look, **shown)]
    return [
        figure(
            "ratio",
            "Sex ratio in each cohort, with 95% intervals",
            traces,
            axis("Time followed", "years"),
            _ratio_axis(table),
        )
    ]


def _seasonal(result: Result) -> list[Figure]:
    table = result.tables["by_season"]
    traces = [*_fitted(table["season"], table, "Fit"), _observed(table["season"], table, "Counted")]
    season = axis("Time since recruits arrived", "years", (-0.02, 1.02))
    return [
        figure("ratio", "Sex ratio through the year, with 95% intervals", traces, season, _ratio_axis(table))
    ]


def _removal(result: Result) -> list[Figure]:
    table = result.tables["by_stage"]
    stages = {"before": "Survey before", "harvest": "Harvest", "after": "Survey after"}
    surveys, harvest = table[table["stage"] != "harvest"], table[table["stage"] == "harvest"]
    traces = [
        _observed(surveys["stage"].map(stages), surveys, "", size=10),
        points(["Harvest"], harvest["ratio"], look=SERIES[1], size=10),
    ]
    order = axis("", span=(-0.5, 2.5), categoryarray=list(stages.values()))
    return [
        figure(
            "ratio",
            "Sex ratio around the harvest, with 95% intervals",
            traces,
            order,
            axis(RATIO, rangemode="tozero"),
        )
    ]


def _theory(result: Result) -> list[Figure]:
    values = result.settings_as(Settings)
    panels = (
        ("after_step", "After a step in the fished sex's mortality", "years", "Time since the step"),
        ("by_season", "Through the year", "season", "Time since the pulse"),
        ("in_cohort", "In one cohort", "years", "Time since recruitment"),
    )
    found = []
    for name, title, column, label in panels:
        table = result.tables[name]
        ratio = axis(RATIO, span=(0, style.ceiling(1.05 * table["ratio"].max())))
        curve = line(table[column], table["ratio"], mode="lines+markers" if name == "after_step" else "lines")
        found.append(
            figure(name, title, [curve], axis(label, "years"), ratio, [rule(x=getattr(values, column))])
        )
    return found
