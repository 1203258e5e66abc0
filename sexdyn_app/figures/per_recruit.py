"""Figures of yield and spawning biomass per recruit."""

from typing import Any

import numpy as np
import pandas as pd

from sexdyn_app.figures import style
from sexdyn_app.figures.growth import MODEL_LOOKS
from sexdyn_app.figures.style import (
    BOTH,
    MALE,
    QUIET,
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
)
from sexdyn_core import Result
from sexdyn_core.growth.curves import MODELS
from sexdyn_core.per_recruit import Settings

BIOMASSES = {
    "female": ("Females", SEXES["female"]),
    "male": ("Males", MALE),
    "total": ("Both sexes", Look(BOTH.colour, "dashdot", "square")),
}


def figures(result: Result) -> list[Figure]:
    table, target = result.tables["by_f"], result.settings_as(Settings).spr_target
    units = (
        result.tables["units"].iloc[0].to_dict() if "units" in result.tables else {"length": "", "weight": ""}
    )
    fishing = axis("Fishing mortality F", "per year", (0, table["f"].iloc[-1]))
    fmax = result.estimates["fmax"].value
    peak = [rule(x=fmax, label="Yield peaks")] if fmax and fmax < table["f"].iloc[-1] else []

    spr = []
    for which, (name, look) in BIOMASSES.items():
        spr += _curve(table, f"spr_{which}", name, look)
        spr.append(points([result.estimates[f"f_spr_{which}"].value], [target], look=look, size=10))
    most = style.ceiling(1.1 * table.filter(like="ypr").to_numpy().max())
    limits = {sex: f for sex in SEXES if (f := result.estimates[f"f_spr_{sex}"].value)}
    short = [
        points(
            [f], np.interp([f], table["f"], table["ypr"]), f"{sex.title()}s at target", SEXES[sex], size=10
        )
        for sex, f in limits.items()
        if f == min(limits.values())
    ]
    found = [
        figure(
            "spr",
            "Spawning biomass left, by sex" + (", with 95% bands" if "chance_male" in table else ""),
            spr,
            fishing,
            axis("SPR: share of the unfished level", span=(0, 1.02)),
            [rule(y=target, label="Target"), *peak],
        ),
        figure(
            "yield",
            "Yield per recruit",
            [*_curve(table, "ypr", "", BOTH), *short],
            fishing,
            axis("Yield", units["weight"], (0, most)),
            peak,
        ),
    ]
    if "chance_male" in table:
        chances = [line(table["f"], table[f"chance_{which}"], *BIOMASSES[which]) for which in BIOMASSES]
        found.append(
            figure(
                "chance",
                "Chance of staying above target",
                chances,
                fishing,
                axis("Chance", span=(-0.02, 1.02)),
            )
        )
    share = _curve(table, "male_share", "", MALE)
    found.append(
        figure(
            "spawners",
            "Sex ratio of spawners",
            share,
            fishing,
            axis("Males among spawners", rangemode="tozero"),
        )
    )
    found += _at_age(result, units["length"])
    if "map" in result.tables:
        found.append(_map(result, fishing, units))
    return found


def _curve(table: pd.DataFrame, column: str, name: str, look: Look) -> list[Trace]:
    spread = (
        [band(table["f"], table[f"{column}_lower"], table[f"{column}_upper"], look)]
        if f"{column}_lower" in table
        else []
    )
    return [*spread, line(table["f"], table[column], name, look)]


def _at_age(result: Result, unit: str) -> list[Figure]:
    table, ages, chosen = (
        result.tables["by_age"],
        axis("Age", "years", rangemode="tozero"),
        result.settings_as(Settings).model,
    )
    if "growth" in result.tables:
        every = result.tables["growth"]
        lengths = [
            line(every["age"], every[model], label, MODEL_LOOKS[model], 3 if model == chosen else 1.4)
            for model, label in MODELS.items()
            if model in every
        ]
    else:
        kinds = {"length": ("", BOTH), **{f"{sex}_length": BIOMASSES[sex] for sex in SEXES}}
        lengths = [line(table["age"], table[column], *kinds[column]) for column in kinds if column in table]
    shares = [
        line(table["age"], table[f"mature_{sex}"], f"Mature {sex}s", look) for sex, look in SEXES.items()
    ]
    if "vulnerability" in table:
        shares.append(line(table["age"], table["vulnerability"], "Vulnerable to landing", QUIET))
    return [
        *(
            [figure("growth", "Growth", lengths, ages, axis("Length", unit, rangemode="tozero"))]
            if lengths
            else []
        ),
        figure("shares", "Maturity and sex change", shares, ages, axis("Share of fish", span=(-0.02, 1.02))),
    ]


def _map(result: Result, fishing: dict[str, Any], units: dict[str, str]) -> Figure:
    surface = result.tables["map"].pivot(index="size_limit", columns="f", values="ypr")
    edges = result.tables["by_size_limit"]
    shading = {
        "type": "contour",
        "x": style.values(surface.columns),
        "y": style.values(surface.index),
        "z": surface.to_numpy().tolist(),
        "colorscale": [[0, "#FFFFFF"], [1, "#8CC9A8"]],
        "line": {"width": 0},
        "colorbar": {"title": {"text": "Yield"}, "thickness": 10, "outlinewidth": 0},
        "hovertemplate": "F %{x:.3~g}, limit %{y:.3~r}: yield %{z:.3~g}<extra></extra>",
    }
    lines = [line(edges[f"f_spr_{which}"], edges["size_limit"], *BIOMASSES[which]) for which in BIOMASSES]
    return figure(
        "map",
        "F and size limit: each target holds to the left of its line",
        [shading, *lines],
        fishing,
        axis("Size limit", units["length"], (0, edges["size_limit"].max())),
        [rule(y=result.settings_as(Settings).size_limit, label="This limit")],
    )
