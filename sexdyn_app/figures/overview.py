"""Figures of a file of fish: how many there are by year, length and age, and how long they are at each age."""

from typing import Any

import pandas as pd

from sexdyn_app.figures import growth, style
from sexdyn_app.figures.style import BOTH, QUIET, SEXES, Figure, Look, axis, figure, line, points, rule
from sexdyn_core import Result

LOOKS = {"females": SEXES["female"], "males": SEXES["male"], "unsexed": QUIET}


def figures(result: Result) -> list[Figure]:
    tables, unit = result.tables, result.tables["units"]["length"].fillna("")[0]
    lengths, found = axis("Length", unit), []
    if "by_length" in tables:
        found.append(_counts(tables["by_length"], "length", "Length frequency", lengths))
    if "by_year" in tables:
        found.append(_counts(tables["by_year"], "year", "Fish by year and sex", style.years()))
    if "sex_ratio" in tables:
        seen = tables["sex_ratio"]
        dots = points(
            seen["length"],
            seen["proportion_female"],
            "",
            Look(BOTH.colour),
            (seen["lower"], seen["upper"]),
            5,
        )
        share = axis("Proportion female", span=growth.SHARE)
        found.append(figure("ratio", "Sex ratio at length", [dots], lengths, share, [rule(y=0.5)]))
    if "fish" in tables:
        clouds = [
            growth.cloud(fish, name.capitalize(), LOOKS[name])
            for sex, fish in tables["fish"].groupby("sex")
            for name in [f"{sex}s" if sex in SEXES else "unsexed"]
        ]
        found.append(
            figure(
                "length-at-age", "Length at age", clouds, growth.AGE, axis("Length", unit, rangemode="tozero")
            )
        )
    if "by_age" in tables:
        found.append(_counts(tables["by_age"], "age", "Aged fish", growth.AGE))
    if "by_stage" in tables:
        found.append(_counts(tables["by_stage"], "stage", "Fish by stage", axis("", type="category")))
    recorded = tables["recorded"]
    bars = style.bars(
        100 * recorded["fish"] / (recorded["fish"] + recorded["missing"]),
        recorded.index,
        look=style.SERIES[0],
    )
    rows = style.rows(list(map(style.plain, recorded["column"])))
    return [
        *found,
        figure("recorded", "What was recorded", [bars], axis("Share of the fish", "%", (0, 100)), rows),
    ]


def _counts(table: pd.DataFrame, by: str, title: str, along: dict[str, Any]) -> Figure:
    traces = [
        line(
            table[by],
            table[name],
            name.capitalize(),
            look,
            1.8,
            mode="lines+markers",
            marker={"symbol": look.symbol, "size": 5},
        )
        for name, look in LOOKS.items()
        if table[name].any()
    ]
    return figure(f"by-{by}", title, traces, along, axis("Fish", rangemode="tozero"))
