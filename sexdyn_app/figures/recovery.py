"""The figure of a recovery: each sex and the catch through the years, under the proposed and the pinned rules."""

import numpy as np
import pandas as pd

from sexdyn_app.figures import style
from sexdyn_app.figures.style import BOTH, QUIET, SERIES, SEXES, Figure, Look, Trace, axis, band, figure, line
from sexdyn_core import Result
from sexdyn_core.recovery import Settings

# Each panel's title, and its part of the width.
PANELS = (("Spawners, of unfished", (0, 0.56)), ("Catch, of today's", (0.63, 1)))


def figures(result: Result) -> list[Figure]:
    table, pinned = result.tables["by_year"], result.tables.get("pinned")
    settings = result.settings_as(Settings)
    sexes = {f"ssb_{sex}": (f"{sex.capitalize()}s", look) for sex, look in SEXES.items()}
    if np.allclose(table["ssb_female"], table["ssb_male"], atol=1e-4):
        sexes = {"ssb_female": ("Both sexes", BOTH)}
    target = np.full(len(table), settings.spr_target)
    spawners = [line(table["year"], target, "Target", QUIET, 1.2), *_paths(table, sexes)]
    catch = _paths(table, {"yield": ("Catch", BOTH)}, xaxis="x2", showlegend=False)
    for (pin, rows), look in zip([] if pinned is None else pinned.groupby("pin"), SERIES, strict=False):
        weaker = rows[["ssb_female", "ssb_male"]].min(axis=1)
        spawners.append(line(rows["year"], weaker, f"Pin {pin}", look, 1.4))
        catch.append(line(rows["year"], rows["yield"], f"Pin {pin}", look, 1.4, xaxis="x2", showlegend=False))

    top = style.ceiling(max(1.5 if settings.recruitment_sd else 1.2, table[[*sexes, "yield"]].max(axis=None)))
    share = axis("Share", span=(0, top), tickformat=".0%")
    left, right = (
        axis("Years from now", span=(0, len(table) - 1), domain=list(domain), anchor="y", hoverformat="d")
        for _, domain in PANELS
    )
    names = _names(table, sexes, settings.spr_target) if pinned is None else []
    titles = [
        {"text": words, "x": np.mean(domain), "y": 1, "xref": "paper", "yref": "paper", "showarrow": False}
        | {"xanchor": "center", "yanchor": "top"}
        for words, domain in PANELS
    ]
    title = "Spawners and catch" + (", with the weaker sex of each pin" if pinned is not None else "")
    drawn = figure(
        "years",
        title,
        [*spawners, *catch],
        left,
        share,
        xaxis2=right,
        annotations=names + titles,
        showlegend=not names,
    )
    return [drawn]


def _names(table: pd.DataFrame, sexes: dict[str, tuple[str, Look]], target: float) -> list[dict[str, object]]:
    """They always have a place, so that no legend comes and goes during a drag."""
    year = round(0.6 * (len(table) - 1))
    lowest = min(table[column][year] for column in sexes)
    places = [(name, look, year, table[column][year]) for column, (name, look) in sexes.items()]
    return [
        {"text": name, "x": x, "y": y, "showarrow": False, "font": {"size": 12, "color": look.colour}}
        | {"xanchor": "right", "yanchor": "top" if y == lowest > 0.12 else "bottom"}
        for name, look, x, y in [*places, ("Target", Look("#52606D"), len(table) - 1, target)]
        if np.isfinite(y)
    ]


def _paths(table: pd.DataFrame, shown: dict[str, tuple[str, Look]], **where: object) -> list[Trace]:
    year = table["year"]
    bands = [
        band(year, table[f"{column}_lower"], table[f"{column}_upper"], look) | where
        for column, (_, look) in shown.items()
        if f"{column}_lower" in table
    ]
    return [
        *bands,
        *(line(year, table[column], name, look) | where for column, (name, look) in shown.items()),
    ]
