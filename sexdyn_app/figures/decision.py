"""Figures for choosing a rule: the map of F against size limit, and what the advice depends on."""

from typing import Any

import numpy as np

from sexdyn_app.figures import style
from sexdyn_app.figures.style import (
    BOTH,
    MALE,
    SERIES,
    SEXES,
    Figure,
    Look,
    axis,
    band,
    figure,
    line,
    points,
    rule,
)
from sexdyn_core import Result
from sexdyn_core.per_recruit import Settings

BIOMASSES = {
    "female": ("Females", SEXES["female"]),
    "male": ("Males", MALE),
    "total": ("Both sexes", Look(BOTH.colour, "dashdot", "square")),
}
SAFE = SERIES[0]
PROPOSED = Look(SAFE.colour, symbol="star")
# One light and one dark, so that they differ in grey too.
LESS, MORE = Look("#E0C46C"), Look("#40357A")


def map_of_rules(result: Result, fishing: dict[str, Any], unit: str) -> list[Figure]:
    if "map" not in result.tables:
        return []
    settings, edges = result.settings_as(Settings), result.tables["by_size_limit"]
    surface = result.tables["map"].pivot(index="size_limit", columns="f", values="ypr")
    limit, highest = edges["size_limit"], float(surface.columns.max())
    yields = {
        "type": "contour",
        "x": style.values(surface.columns),
        "y": style.values(surface.index),
        "z": surface.to_numpy().tolist(),
        "contours": {"coloring": "none", "showlabels": True, "labelfont": {"size": 10, "color": "#52606D"}},
        "ncontours": 8,
        "line": {"width": 0.7, "color": "#9AA5B1"},
        "name": "Yield per recruit",
        "showlegend": True,
        "hovertemplate": "F %{x:.3~g}, limit %{y:.3~r}: yield %{z:.3~g}<extra></extra>",
    }
    # A target that is never reached holds as far as the map goes.
    reach = edges[["f_spr_female", "f_spr_male"]].min(axis=1).fillna(10 * highest)
    safe = band(limit, 0 * limit, reach, SAFE, "Safe for both sexes")
    safe["x"], safe["y"] = safe["y"], safe["x"]
    traces = [safe, yields, *(line(edges[f"f_spr_{sex}"], limit, *BIOMASSES[sex]) for sex in SEXES)]
    rules = [] if "rules" in result.tables else [rule(y=settings.size_limit, label="This limit")]
    if "rules" in result.tables:
        (f, proposed_f), (now, proposed) = result.tables["rules"][["present", "proposed"]].to_numpy()[:2]
        traces.append(points([f], [now], "Present", Look(BOTH.colour), size=12))
        if (proposed_f, proposed) != (f, now):
            traces.append(points([proposed_f], [proposed], "Proposed", PROPOSED, size=14))
    elif settings.proposed.f is not None:
        tried = settings.size_limit if settings.proposed.size_limit is None else settings.proposed.size_limit
        traces.append(points([settings.proposed.f], [tried], "Proposed", PROPOSED, size=14))
    drawn = figure(
        "map", "F and size limit", traces, fishing, axis("Size limit", unit, (0, limit.max())), rules
    )
    step = float(10 ** np.floor(np.log10(limit.max() / 50)))
    return [
        style.settable(
            drawn, "Click to propose a rule.", x=("proposed.f", 0.005), y=("proposed.size_limit", step)
        )
    ]


def sensitivity(result: Result, unit: str) -> list[Figure]:
    """Of the safe limit where every trial has one, and otherwise of the weaker sex's SPR or target F."""
    if "sensitivity" not in result.tables:
        return []
    table, found = result.tables["sensitivity"], result.estimates

    def least(*names: str) -> float:
        return min((value for name in names if (value := found[name].value) is not None), default=np.nan)

    if "safe_size_limit" in table and table["safe_size_limit"].notna().all() and least("safe_size_limit") > 0:
        column, title, centre = "safe_size_limit", axis("Safe size limit", unit), least("safe_size_limit")
    elif "spr" in table:
        column, title, centre = (
            "spr",
            axis("SPR of the weaker sex"),
            least("spr_current_female", "spr_current_male"),
        )
    else:
        column, title, centre = "target_f", axis("Target F", "per year"), least("f_spr_female", "f_spr_male")
    if np.isnan(centre):
        return []
    moves = (
        (table[column] - centre)
        .abs()
        .fillna(np.inf)
        .groupby(table["input"])
        .max()
        .sort_values(ascending=False)
    )
    place = table["input"].map({name: index for index, name in enumerate(moves.index)})
    # Release deaths often start from none, so their step is not a share of themselves.
    labels = [f"{name} ±0.2" if name == "Release deaths" else name for name in moves.index]
    bars = []
    for name, look, is_higher in (("20% less", LESS, False), ("20% more", MORE, True)):
        rows = table[table.index % 2 == is_higher]
        bars.append(style.bars(rows[column] - centre, place[rows.index], name, look, centre))
    drawn = figure(
        "sensitivity",
        "What moves the advice",
        bars,
        # The rows' names leave the axis little room.
        title | {"nticks": 4},
        style.rows(labels),
        [rule(x=centre)],
        barmode="overlay",
    )
    return [drawn]
