"""The figure that compares groups: a row for each, and a panel for each of the first two key quantities."""

import re
from textwrap import wrap
from typing import Any

import pandas as pd

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.figures import style
from sexdyn_app.figures.style import BOTH, SEXES, Figure, Look, Trace, axis, figure, points
from sexdyn_core import Result

LONGEST_LABEL = 24
SEX = re.compile(r"^(female|male)\.|_(female|male)$")


def key_rows(result: Result) -> pd.DataFrame:
    """The rows of `by_group` that hold key numbers."""
    table = result.tables["by_group"].dropna(subset="value")
    keys = ANALYSES[result.analysis].key_numbers(table["name"].unique())
    return pd.concat([table.iloc[:0], *(table[table["name"] == name] for name in keys)])


def figures(result: Result) -> list[Figure]:
    if "by_group" not in result.tables:
        return []
    verdicts, rows = (
        result.tables["by_group"].groupby("group", sort=False)["verdict"].first(),
        key_rows(result),
    )
    places = {group: place for place, group in enumerate(verdicts.index)}
    panels = list(rows.groupby(rows["name"].map(lambda name: SEX.sub("", name)), sort=False))[:2]
    traces: list[Trace] = []
    axes: dict[str, Any] = {"xaxis": axis("")}
    for index, (_, panel) in enumerate(panels):
        nth, (label, unit) = str(index + 1) if index else "", panel[["label", "unit"]].fillna("").iloc[0]
        for name, own in panel.groupby("name", sort=False):
            sex = "".join(found.groups("")) if (found := SEX.search(str(name))) else ""
            look, shift = SEXES.get(sex, Look(BOTH.colour)), {"female": -0.13, "male": 0.13}.get(sex, 0)
            legend = (
                f"{sex.title()}s"
                if sex and all(trace["name"] != f"{sex.title()}s" for trace in traces)
                else ""
            )
            limits, y = (own["lower"], own["upper"]), own["group"].map(places) + shift
            traces.append(
                points(own["value"], y, legend, look, limits, 8, across=True, xaxis=f"x{nth}", hoverinfo="x")
            )
        domain = [0, 1] if len(panels) == 1 else [0.54 * index, 0.46 + 0.54 * index]
        title = re.sub(r",? (of )?(fe)?males?\b", "", label) if panel["name"].nunique() > 1 else label
        axes[f"xaxis{nth}"] = drawn = axis(title, unit, domain=domain, anchor="y", automargin=True)
        drawn["title"]["text"] = "<br>".join(wrap(drawn["title"]["text"], 60 // len(panels)))
    marks = {"caution": " (!)", "unsupported": " (no answer)"}
    names = [
        style.plain(str(group)[:LONGEST_LABEL]) + marks.get(verdict, "")
        for group, verdict in verdicts.items()
    ]
    title = "The groups, with 95% intervals" + (
        "; (!) marks a caution" if (verdicts == "caution").any() else ""
    )
    return [figure("groups", title, traces, axes.pop("xaxis"), style.rows(names), **axes) | {"is_wide": True}]
