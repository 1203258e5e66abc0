"""Figures of mortality: the catch curves, and the estimates of M beside Z."""

import numpy as np

from sexdyn_app.figures import style
from sexdyn_app.figures.style import BOTH, SEXES, Figure, Trace, axis, figure, line, points, rule
from sexdyn_core import Result


def figures(result: Result) -> list[Figure]:
    return [_catch_curve(result), _rates(result)]


def _sexes(result: Result) -> list[str]:
    return [sex for sex in SEXES if f"{sex}.z" in result.estimates] or ["all"]


def _catch_curve(result: Result) -> Figure:
    table, starts = result.tables["by_age"], result.tables["catch_curves"].set_index("sex")["first_age"]
    traces: list[Trace] = []
    for sex in _sexes(result):
        look, name = SEXES.get(sex, BOTH), f"{sex.title()}s" if sex in SEXES else "All fish"
        rows = table[table["sex"] == sex]
        seen = rows[rows["fish"] > 0]
        for used, fish in seen.groupby(seen["age"] >= starts[sex]):
            dots = look if used else style.Look(look.colour, symbol=f"{look.symbol}-open")
            traces.append(points(fish["age"], fish["fish"], look=dots, limits=(fish["lower"], fish["upper"])))
        curve = rows[~rows["plus_group"]]
        traces.append(line(curve["age"], curve["fitted"], name, look))
    first = float(min(starts[sex] for sex in _sexes(result)))
    seen = table["fish"][table["sex"].isin(_sexes(result)) & (table["fish"] > 0)]
    drawn = figure(
        "catch-curve",
        "Catch curve: the open points are not used",
        traces,
        axis("Age", "years", (-0.5, float(table["age"].max()) + 1)),
        axis(
            "Fish, on a log scale",
            span=np.log10([seen.min() / 3, seen.max() * 2]).tolist(),
            type="log",
            dtick=1,
        ),
        [rule(x=first - 0.5, label=f"First age: {first:g}")],
    )
    return style.settable(
        drawn, "Drag in the figure to set the first age.", x=("first_age", 1), is_dragged=True
    )


def _rates(result: Result) -> Figure:
    """Each M falls short of Z by the F that it implies."""
    table, traces = result.tables["natural_mortality"], []
    sources = ["Total mortality Z", *table["source"][table["sex"].isin(_sexes(result))].unique()]
    for index, sex in enumerate(_sexes(result)):
        rows, z = table[table["sex"] == sex], result.estimates[f"{sex}.z" if sex in SEXES else "z"]
        place = np.array([0, *map(sources.index, rows["source"])]) + 0.2 * index - 0.1 * (sex in SEXES)
        value, lower, upper = (
            np.array([own, *rows[name]], dtype=float)
            for own, name in ((z.value, "m"), (z.lower, "lower"), (z.upper, "upper"))
        )
        name = f"{sex.title()}s" if sex in SEXES else ""
        traces.append(points(value, place, name, SEXES.get(sex, BOTH), (lower, upper), across=True))
    names = [source.replace(" (", "<br>(") for source in sources]
    return figure(
        "rates",
        "Z, and M by each rule",
        traces,
        axis("Mortality", "per year", rangemode="tozero"),
        style.rows(names),
    )
