"""The figures that compare groups: their first two key quantities, and their curves together."""

import re
from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_app import tables
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.declaration import MOST_KEYS
from sexdyn_app.figures import style
from sexdyn_app.figures.style import BOTH, SERIES, SEXES, Figure, Look, Trace, axis, figure, line, points
from sexdyn_core import Result
from sexdyn_core.data.subsets import EMPTY
from sexdyn_core.groups.testing import are_years
from sexdyn_core.settings import settled

LONGEST_LABEL, MOST_NAMED = 34, 12
SEX = re.compile(r"^(female|male)\.|_(female|male)$")


def key_rows(result: Result) -> pd.DataFrame:
    """The rows of `by_group` that were tested, and then those that hold key numbers."""
    table = result.tables["by_group"].dropna(subset="value")
    keys = ANALYSES[result.analysis].key_numbers(table["name"].unique())
    names = list(dict.fromkeys([*result.tables.get("group_tests", {}).get("name", ()), *keys]))[:MOST_KEYS]
    return pd.concat([table.iloc[:0], *(table[table["name"] == name] for name in names)])


def figures(result: Result) -> list[Figure]:
    if "by_group" not in result.tables:
        return []
    return [_estimates(result), *([_curves(result)] if len(result.tables.get("group_curves", ())) else [])]


def _estimates(result: Result) -> Figure:
    """A row for each group, with the quantities side by side; or for years, one quantity above the other."""
    verdicts = result.tables["by_group"].groupby("group", sort=False)["verdict"].first()
    rows, by = key_rows(result), tables.compared_by(result)
    is_in_time = are_years([group for group in verdicts.index if group != EMPTY])
    rows = rows[rows["group"] != EMPTY] if is_in_time else rows
    places = {
        group: int(group) if is_in_time and group != EMPTY else at for at, group in enumerate(verdicts.index)
    }
    panels = list(rows.groupby(rows["name"].map(lambda name: SEX.sub("", name)), sort=False))[:2]
    along, other = ("y", "x") if is_in_time else ("x", "y")
    traces: list[Trace] = []
    axes: dict[str, Any] = {f"{along}axis": axis("")}
    for index, (_, panel) in enumerate(panels):
        nth, (label, unit) = str(index + 1) if index else "", panel[["label", "unit"]].fillna("").iloc[0]
        is_of_a_sex = panel["name"].map(lambda name: bool(SEX.search(name)))
        for name, own in (panel[is_of_a_sex] if is_of_a_sex.any() else panel).groupby("name", sort=False):
            sex = "".join(found.groups("")) if (found := SEX.search(str(name))) else ""
            look, shift = SEXES.get(sex, Look(BOTH.colour)), {"female": -0.13, "male": 0.13}.get(sex, 0)
            is_new = sex and all(trace["name"] != f"{sex.title()}s" for trace in traces)
            limits, at = (
                (own["lower"], own["upper"]),
                {along: own["value"], other: own["group"].map(places) + shift},
            )
            extra: dict[str, Any] = {f"{along}axis": f"{along}{nth}", "hoverinfo": along}
            legend = f"{sex.title()}s" if is_new else ""
            traces.append(points(at["x"], at["y"], legend, look, limits, 8, across=not is_in_time, **extra))
        place = len(panels) - 1 - index if is_in_time else index
        domain = [0, 1] if len(panels) == 1 else [0.54 * place, 0.46 + 0.54 * place]
        either = re.sub(r"^(Fem|M)ales\b", "Spawners", re.sub(r",? (of )?(fe)?males?\b", "", label))
        title = either if panel["name"].nunique() > 1 else label
        axes[f"{along}axis{nth}"] = drawn = axis(title, unit, domain=domain, anchor=other, automargin=True)
        drawn["title"]["text"] = "<br>".join(
            wrap(
                re.sub(r"(?<=\(per) ", "\N{NO-BREAK SPACE}", drawn["title"]["text"]),
                (44 if is_in_time else 60) // len(panels),
            )
        )
    title = f"By {by[:40]}" if by else "The groups"
    if is_in_time:
        axes["xaxis"] = style.years(by or "Year") | {"anchor": f"y{len(panels) if panels[1:] else ''}"}
        axes["xaxis"] |= {"dtick": 1} if len(verdicts) < 9 else {}
        title += ", with 95% intervals"
    else:
        marks = {"caution": " (!)", "unsupported": " (no answer)"}
        axes["yaxis"] = style.rows(
            [
                style.plain(str(group)[:LONGEST_LABEL]) + marks.get(verdict, "")
                for group, verdict in verdicts.items()
            ]
        )
        title += ", with 95% intervals" + "; (!) marks a caution" * bool((verdicts == "caution").any())
    return figure("groups", title, traces, axes.pop("xaxis"), axes.pop("yaxis"), **axes) | {"is_wide": True}


def _curves(result: Result) -> Figure:
    """A panel for each sex. Groups that have an order go from light to dark."""
    table, units = result.tables["group_curves"], result.tables.get("units", pd.DataFrame())
    groups, unit = list(table["group"].unique()), units["length"].fillna("")[0] if "length" in units else ""
    is_ordered = len(groups) > len(SERIES) or all(re.match(r"(under )?-?\d", group) for group in groups)
    looks = [style.shade(at / max(len(groups) - 1, 1)) for at in range(len(groups))] if is_ordered else SERIES
    # With many, the first, the last and a few between are enough to read the shades by.
    named = {groups[round(at)] for at in np.linspace(0, len(groups) - 1, MOST_NAMED)}
    sexes = [sex for sex in SEXES if (table["sex"] == sex).any()] or ["all"]
    curve = settled(result.settings.comparison.curve)
    x, y = (axis(f"Length ({unit})" if title == "Length" and unit else title) for title in curve.titles)
    traces, axes = [], dict[str, Any]()
    for index, sex in enumerate(sexes):
        nth = str(index + 1) if index else ""
        for group, look in zip(groups, looks, strict=False):
            rows = table[(table["group"] == group) & (table["sex"] == sex)]
            heights = rows["y"] / (rows["y"].max() if curve.is_relative else 1)
            legend = {"showlegend": not index and group in named, "xaxis": f"x{nth}"}
            traces.append(line(rows["x"], heights, group[:LONGEST_LABEL], look, 1.8, **legend))
        words = x["title"]["text"] + f", {sex}s" * (sex in SEXES)
        domain = [0, 1] if len(sexes) == 1 else [0.52 * index, 0.48 + 0.52 * index]
        axes[f"xaxis{nth}"] = x | {"title": x["title"] | {"text": words}, "domain": domain, "anchor": "y"}
    y |= {"type": "log", "dtick": 1} if curve.is_logarithmic else {"rangemode": "tozero"}
    drawn = figure("group-curves", "The groups' curves", traces, axes.pop("xaxis"), y, **axes)
    drawn["layout"] |= {"annotations": [], "showlegend": True}
    return drawn | {"is_wide": True}
