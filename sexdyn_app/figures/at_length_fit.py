"""Figures of the curve against the user's fish, and of what the fit pins down."""

from typing import Any

from sexdyn_app.figures import at_length, style
from sexdyn_app.figures.style import (
    BOTH,
    FEMALE,
    SEXES,
    Figure,
    Look,
    Trace,
    axis,
    figure,
    line,
    points,
    rule,
)
from sexdyn_core import Result

LIMIT = 3.84
DOTS = Look(BOTH.colour)


def figures(result: Result) -> list[Figure]:
    unit, seen = at_length.unit_of(result), result.tables["observed"]
    limits, is_joint = (seen["lower"], seen["upper"]), "frequency" in result.tables
    traces = [
        points(
            seen["length"],
            seen["proportion_female"],
            "" if is_joint else "Sampled fish, with 95% intervals",
            DOTS,
            limits,
            5,
        )
    ]
    if (curve := result.tables.get("at_length")) is not None:
        if is_joint:
            curve = curve[curve["length"] >= result.tables["bins"]["length"].min()]
        traces.append(
            line(
                curve["length"],
                curve["proportion_female"],
                "" if is_joint else "Curve",
                FEMALE,
                3,
                meta="pinnable",
            )
        )
    lengths = axis("Length", unit, (0, 1.08 * result.tables["bins"]["length"].max()))
    share, flat = axis("Proportion female", span=at_length.SHARE), [rule(y=0.5, label="Flat 50:50")]
    if is_joint:
        return [_over_frequency(result, traces, lengths, share, flat), *_of_size_ratio(result)]
    found = [figure("ratio", "Proportion female at length", traces, lengths, share, flat)]
    for name, rows in (
        result.tables["profiles"].groupby("setting", sort=False) if "profiles" in result.tables else ()
    ):
        estimate, near = result.estimates[name], rows["value"][rows["rise"] < 5 * LIMIT]
        found.append(
            figure(
                f"profile-{name.replace('.', '-')}",
                f"Profile: {estimate.label[0].lower()}{estimate.label[1:]}",
                [line(rows["value"], rows["rise"], mode="lines+markers", marker={"size": 4})],
                axis(estimate.label, estimate.unit, (0.97 * near.min(), 1.03 * near.max())),
                axis("Loss of fit", span=(-0.4, 3 * LIMIT)),
                [rule(y=LIMIT, label="95% limit")],
            )
        )
    if "by_year" in result.tables:
        years = result.tables["by_year"]
        settled = years["status"] == "pinned down"
        traces = [
            points(rows["year"], rows["f"], name, look, (rows["lower"], rows["upper"]))
            for rows, name, look in (
                (years[settled], "Pinned down", BOTH),
                (years[~settled], "Not pinned down", style.QUIET),
            )
            if len(rows)
        ]
        found.append(
            figure(
                "by-year",
                "F year by year, with 95% intervals",
                traces,
                style.years(),
                axis("F", "per year", rangemode="tozero"),
            )
        )
    return [*found, *at_length.beside(result)]


def _over_frequency(
    result: Result,
    traces: list[Trace],
    lengths: dict[str, Any],
    share: dict[str, Any],
    rules: list[dict[str, Any]],
) -> Figure:
    table = result.tables["frequency"]
    for sex, look in SEXES.items():
        traces.append(points(table["length"], table[f"{sex}s"], f"{sex.title()}s", look, size=6, yaxis="y2"))
        if f"fitted_{sex}s" in table:
            traces.append(line(table["length"], table[f"fitted_{sex}s"], look=look, yaxis="y2"))
    # Orange is for the females' numbers here, so the share's curve is plain.
    for trace in traces:
        if trace.get("meta"):
            trace["line"]["color"] = BOTH.colour
    return figure(
        "ratio",
        "Proportion female at length, over the length frequency",
        traces,
        lengths | {"anchor": "y2"},
        share | {"domain": [0.45, 1]},
        rules,
        yaxis2=axis("Fish", rangemode="tozero", domain=[0, 0.39]),
    )


def _of_size_ratio(result: Result) -> list[Figure]:
    if "size_ratio" not in result.estimates:
        return []
    ways = {"From lengths": "size_ratio", "From ages": "size_ratio_from_ages"}
    found = {words: result.estimates[name] for words, name in ways.items() if name in result.estimates}
    ratios = [
        points([ratio.value], [place], look=DOTS, limits=([ratio.lower], [ratio.upper]), size=10, across=True)
        for place, ratio in enumerate(found.values())
    ]
    widest = result.tables["unknowns"].head(5)
    bars = style.bars(100 * widest["narrowing"], range(len(widest)), look=style.SERIES[0])
    return [
        figure(
            "size-ratio",
            "Size ratio, with its 95% interval",
            ratios,
            axis("Male L∞ over female L∞"),
            style.rows(list(found)),
            [rule(x=1, label="Alike")],
        ),
        figure(
            "unknowns",
            "What would narrow it most",
            [bars],
            axis("Narrower if known", "%"),
            style.rows(list(widest["unknown"])),
        ),
    ]
