"""Figures of the two-sex model beside its one-sex stand-ins."""

import numpy as np

from sexdyn_app.figures.style import BOTH, FEMALE, QUIET, SERIES, Figure, Look, axis, figure, line, years
from sexdyn_core import Result

ONE_SEX = {
    "one_sex": ("One sex, with the dome", Look(SERIES[0].colour, "dash")),
    "fixed_dome": ("Exported dome", SERIES[1]),
    "yearly_q": ("Maturity × yearly q", SERIES[2]),
    "ignored": ("Sex change ignored", SERIES[4]),
}
TWO_SEXES = Look("#B8C2CC")


def figures(result: Result) -> list[Figure]:
    table, unit = result.tables["by_year"], result.tables["units"]["length"].fillna("")[0]

    def series(name: str, title: str, label: str, models: tuple[str, ...], scaled: bool = False) -> Figure:
        def values(prefix: str) -> np.ndarray:
            found = table[f"{prefix}_{name}"].to_numpy()
            return found / found[0] if scaled else found

        traces = [line(table["year"], values("two_sex"), "Two sexes", TWO_SEXES, 5)]
        traces += [line(table["year"], values(prefix), *ONE_SEX[prefix], 1.6) for prefix in models]
        return figure(name, title, traces, years(), axis(label, rangemode="tozero"))

    gaps = [
        line(table["year"], 100 * table[f"{prefix}_difference"].round(12), *look, 1.6)
        for prefix, look in ONE_SEX.items()
    ]
    gap = axis("Gap", "%", rangemode="tozero")
    return [
        series(
            "eggs",
            "Egg production in each model",
            "Eggs, as a share of the unfished level",
            ("one_sex", "ignored"),
            True,
        ),
        _dome(result, "dome", "age", axis("Age", "years")),
        figure("difference", "Gap from the two-sex model", [gaps[0], gaps[1]], years(), gap),
        series("catch", "Catch", "Fish caught, per 1,000 unfished recruits", ("one_sex", "ignored")),
        series("recruits", "Recruits", "Recruits (1,000 unfished)", ("one_sex", "ignored")),
        _dome(result, "dome_by_length", "length", axis("Length", unit)),
        figure("mistakes", "Gap from two common mistakes", gaps[2:], years(), gap),
    ]


def _dome(result: Result, name: str, by: str, along: dict) -> Figure:
    table = result.tables[name]
    traces = [
        line(table[by], table["mature"], "Mature", QUIET),
        line(table[by], table["female"], "Female", FEMALE, 1.4),
        line(table[by], table["dome"], "Dome", BOTH, 3),
    ]
    return figure(name, f"The dome by {by}", traces, along, axis("Share of fish", span=(-0.02, 1.02)))
