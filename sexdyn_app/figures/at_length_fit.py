"""Figures of the curve against the user's fish, and of what the fit pins down."""

from sexdyn_app.figures import at_length, style
from sexdyn_app.figures.style import BOTH, FEMALE, Figure, Look, axis, figure, line, points, rule
from sexdyn_core import Result

LIMIT = 3.84
DOTS = Look(BOTH.colour)


def figures(result: Result) -> list[Figure]:
    curve, seen = result.tables["at_length"], result.tables["observed"]
    traces = [
        points(
            seen["length"],
            seen["proportion_female"],
            "Sampled fish, with 95% intervals",
            DOTS,
            (seen["lower"], seen["upper"]),
            5,
        ),
        line(curve["length"], curve["proportion_female"], "Curve", FEMALE, 3, meta="pinnable"),
    ]
    lengths = axis("Length", "cm", (0, 1.08 * result.tables["bins"]["length"].max()))
    share = axis("Proportion female", span=at_length.SHARE)
    found = [
        figure(
            "ratio", "Proportion female at length", traces, lengths, share, [rule(y=0.5, label="Flat 50:50")]
        )
    ]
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
