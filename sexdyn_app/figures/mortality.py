"""Figures of mortality: the catch curves, and the estimates of M beside Z."""

import numpy as np

from sexdyn_app.figures import style
from sexdyn_app.figures.style import BOTH, SEXES, Figure, axis, figure, line, points, rule
from sexdyn_core import Result


def figures(result: Result) -> list[Figure]:
    return [_catch_curve(result), *([_rates(result)] if "natural_mortality" in result.tables else [])]


def _sexes(result: Result) -> list[str]:
    return [sex for sex in SEXES if f"{sex}.z" in result.estimates] or ["all"]


def _catch_curve(result: Result) -> Figure:
    # As arrays, since this follows a slider.
    table = {str(name): column.to_numpy() for name, column in result.tables["by_age"].items()}
    starts = dict(zip(*(result.tables["catch_curves"][name] for name in ("sex", "first_age")), strict=True))
    age, fish, traces, is_drawn = table["age"], table["fish"], [], np.zeros(len(table["age"]), dtype=bool)
    for sex in _sexes(result):
        look, name = SEXES.get(sex, BOTH), f"{sex.title()}s" if sex in SEXES else "All fish"
        is_own = table["sex"] == sex
        is_drawn |= (is_seen := is_own & (fish > 0))
        for rows, symbol in (
            (is_seen & (age < starts[sex]), f"{look.symbol}-open"),
            (is_seen & (age >= starts[sex]), look.symbol),
        ):
            dots = style.Look(look.colour, symbol=symbol)
            traces.append(
                points(age[rows], fish[rows], look=dots, limits=(table["lower"][rows], table["upper"][rows]))
            )
        rows = is_own & ~table["plus_group"]
        traces.append(line(age[rows], table["fitted"][rows], name, look))
    first, seen = float(min(starts[sex] for sex in _sexes(result))), fish[is_drawn]
    own = [f"{starts[sex]:g} for {sex}s" for sex in _sexes(result)]
    differ = len({starts[sex] for sex in _sexes(result)}) > 1
    is_sample = result.tables["catch_curves"]["aged_fish"].notna().any()
    drawn = figure(
        "catch-curve",
        "Catch curve: the open points are not used",
        traces,
        axis("Age", "years", (-0.5, float(age.max()) + 1)),
        axis(
            "Fish, on a log scale" if is_sample else "Numbers or rates, on a log scale",
            span=np.log10([seen.min() / 3, seen.max() * 2]).tolist(),
            type="log",
            dtick=1,
        ),
        [rule(x=first - 0.5, label=f"First age: {', '.join(own) if differ else f'{first:g}'}")],
    )
    return style.settable(
        drawn | {"marks": "Points are the fish at each age, and the line is the fitted decline."},
        "Drag in the figure to set the first age.",
        x=("first_age", 1),
        is_dragged=True,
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
