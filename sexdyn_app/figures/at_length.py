"""Figures of the sex ratio at length."""

from sexdyn_app.figures.style import BOTH, FEMALE, SEXES, Figure, axis, figure, line, points, rule
from sexdyn_core import Result, text

SHARE = (-0.02, 1.02)


def figures(result: Result) -> list[Figure]:
    table = result.tables["at_length"]
    curve = line(table["length"], table["proportion_female"], look=FEMALE, width=3, meta="pinnable")
    lengths = axis("Length", "cm", (0, table["length"].iloc[-1]))
    main = figure(
        "ratio",
        "Proportion female at length",
        [curve],
        lengths,
        axis("Proportion female", span=SHARE),
        [rule(y=0.5)],
    )
    return [main, *beside(result), *against_f(result)]


def unit_of(result: Result) -> str:
    return result.tables["units"]["length"].fillna("")[0] if "units" in result.tables else "cm"


def beside(result: Result) -> list[Figure]:
    table, growth = result.tables["at_length"], result.tables["growth"]
    longest = (0, table["length"].iloc[-1])
    grown = [
        line(growth["age"], growth[f"{sex}_length"], f"{sex.title()}s", look) for sex, look in SEXES.items()
    ]
    numbers = [
        line(table["length"], table[f"{sex}s"], f"{sex.title()}s", look) for sex, look in SEXES.items()
    ]
    return [
        figure(
            "growth", "Growth by sex", grown, axis("Age", "years"), axis("Length", unit_of(result), longest)
        ),
        figure(
            "numbers",
            "Numbers at length",
            numbers,
            axis("Length", unit_of(result), longest),
            axis("Fish per recruit", rangemode="tozero"),
        ),
    ]


def against_f(result: Result) -> list[Figure]:
    table, f, fmax = result.tables["by_f"], result.estimates["f"].value, result.estimates["fmax"].value
    fishing = axis("Fishing mortality F", "per year", (0, table["f"].iloc[-1]))
    marks = [rule(x=f, label=f"F = {text.number(f)}")]
    peak = [points([fmax], [1], "Fmax")] if fmax else []
    return [
        figure(
            "yield",
            "Yield against F",
            [line(table["f"], table["relative_yield"], look=BOTH), *peak],
            fishing,
            axis("Share of the most yield", span=(0, 1.15)),
            marks,
        ),
        figure(
            "osr",
            "Operational sex ratio",
            [line(table["f"], table["osr"], look=FEMALE)],
            fishing,
            axis("Females among adults", span=(0, 1)),
            marks,
        ),
    ]
