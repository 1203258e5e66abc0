"""Figures of an evolution experiment: each quantity through the years, and at the end against F."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_app.figures import style
from sexdyn_app.figures.style import Figure, Trace, axis, band, figure, line, points
from sexdyn_core import Result
from sexdyn_core.evolution.settings import RULES, Settings

# A title, and the words on its axis.
NAMES = {
    "length_at_sex_change": ("Length at sex change", "Sex change (cm)"),
    "length_at_maturity": ("Length at maturity", "Maturity (cm)"),
    "male_share": ("Male share of adults", "Male share"),
    "fertilisation_rate": ("Eggs fertilised", "Share fertilised"),
    "spr": ("SPR", "SPR"),
    "recruitment_failure": ("Recruitment failure", "Share of replicates"),
    "collapse_risk": ("Risk of collapse", "Share extinct"),
}
LENGTHS = ("length_at_sex_change", "length_at_maturity")
SHARES = ("fertilisation_rate", "recruitment_failure", "collapse_risk")
RULE_LOOKS = dict(zip(RULES, (style.SERIES[at] for at in (2, 0, 1, 4)), strict=True))
DELTA_DASHES = {
    "solid": "solid",
    "dash": "dashed",
    "dot": "dotted",
    "dashdot": "dash-dot",
    "longdash": "long",
}
GLYPHS = {"square": "■", "circle": "●", "diamond": "◆", "x": "✖"}
# Years are averaged in blocks, to leave a line at most this many points: half as many in a large design.
MOST_POINTS = 120
LARGE_DESIGN = 24


def figures(result: Result) -> list[Figure]:
    panels = _Panels(result)
    # With one mating advantage there is room for both lengths in the main figure.
    groups: list[tuple[str, ...]] = [LENGTHS] if len(panels.deltas) == 1 else [(name,) for name in LENGTHS]
    groups += [(name,) for name in ("male_share", "fertilisation_rate", "spr", "recruitment_failure")]
    main, *others = (panels.figure(names) for names in groups)
    beside = [_against_f(result, name) for name in ("spr", "collapse_risk")]
    finals = [_against_f(result, name) for name in (*LENGTHS, "male_share", "fertilisation_rate")]
    return [main, *beside, *others, *finals]


class _Panels:
    """Small multiples: a column for each rule, a row for each mating advantage, and a line for each F."""

    def __init__(self, result: Result) -> None:
        s, table = result.settings_as(Settings), result.tables["by_year"]
        # From the settings, so that the frame holds still while a run fills it in.
        self.rules = [rule for rule in RULES if rule in s.rule]
        self.deltas, self.rates = sorted(s.delta), sorted(s.f)
        self.span = (int(table["year"].min()), int(table["year"].max()))
        self.events = [year for year in (s.last_unfished + 1, s.fishing_stops) if year and year <= s.years]
        self.banded = bool(result.tables["outcomes"]["replicates"].max() > 1)
        count = len(self.rules) * len(self.deltas) * len(self.rates)
        most = MOST_POINTS // 2 if count > LARGE_DESIGN else MOST_POINTS
        self.block = -(-(self.span[1] - self.span[0] + 1) // most)
        # Blocks meet where fishing starts, so that its first effect is not smeared over earlier years.
        blocks = ((table["year"] - s.last_unfished - 1) // self.block).rename("block")
        wanted = [
            name
            for name in table
            if name == "year" or name.removesuffix("_min").removesuffix("_max") in NAMES
        ]
        self.means = table.groupby(["rule", "delta", "f", blocks])[wanted].mean().round(4).reset_index()

    def figure(self, names: Sequence[str]) -> Figure:
        rows = [(name, delta) for name in names for delta in self.deltas]
        layout: dict[str, Any] = {"annotations": [], "shapes": []}
        for column, rule in enumerate(self.rules):
            domain = _domain(column, len(self.rules), 0.035)
            ticks = {"tickvals": self._ticks(), "tickangle": 0, "tickfont": {"size": 11}}
            place = {"domain": domain, "anchor": f"y{_nth(len(rows) - 1)}", "range": list(self.span)}
            layout[f"xaxis{_nth(column)}"] = style.years("") | place | ticks
            layout["annotations"].append(
                _label(RULES[rule], sum(domain) / 2, 1, yanchor="bottom", font={"size": 11})
            )
            for year in self.events:
                layout["shapes"].append(style.rule(x=year) | {"xref": f"x{_nth(column)}"})
        for row, (name, delta) in enumerate(rows):
            domain = _domain(len(rows) - 1 - row, len(rows), 0.06)
            title = NAMES[name][1] if len(self.deltas) == 1 else ""
            ticks = {"nticks": 4 if len(rows) > 2 else 7, "tickfont": {"size": 11}}
            layout[f"yaxis{_nth(row)}"] = axis(
                title, "", self._range(name), domain=domain, anchor="x", **ticks
            )
            if len(self.deltas) > 1:
                layout["annotations"].append(
                    _label(f"δ {delta:g}", 1, sum(domain) / 2, xanchor="left", textangle=90)
                )
        notes = [f"{self.block}-year means"] if self.block > 1 else []
        notes += [f"dotted: fishing starts{' and stops' * (len(self.events) - 1)}"] if self.events else []
        along = f"Year ({'; '.join(notes)})" if notes else "Year"
        layout["annotations"].append(_label(along, 0.5, 0, yanchor="top", yshift=-18))
        if len(self.deltas) > 1:
            side = {"xanchor": "right", "xshift": -32, "textangle": -90}
            layout["annotations"].append(_label(NAMES[names[0]][1], 0, 0.5, **side))

        title = "Sex change and maturity" if len(names) > 1 else NAMES[names[0]][0]
        title += ": mean and range of replicates" if self.banded and f"{names[0]}_min" in self.means else ""
        key = "lengths" if len(names) > 1 else names[0].replace("_", "-")
        # Plotly fails on a panel with no trace, as in a run that has only just begun.
        frames = [
            line([self.span[0]], [None], xaxis=f"x{_nth(column)}", yaxis=f"y{_nth(row)}")
            for column, row in product(range(len(self.rules)), range(len(rows)))
        ]
        drawn = figure(key, title, [*frames, *self._traces(names)], {}, {}, **layout)
        drawn["layout"]["margin"] |= {"t": 22}
        beside = {"orientation": "v", "x": 1.05 if len(self.deltas) > 1 else 1.01, "y": 1, "yanchor": "top"}
        drawn["layout"]["legend"] |= beside
        return drawn

    def _traces(self, names: Sequence[str]) -> list[Trace]:
        bands, lines = [], []
        for (rule, delta, f), years in self.means.groupby(["rule", "delta", "f"]):
            look = style.shade(self.rates.index(f) / (len(self.rates) - 1) if len(self.rates) > 1 else 1)
            for at, name in enumerate(names):
                row = at * len(self.deltas) + self.deltas.index(delta)
                place: dict[str, Any] = {
                    "xaxis": f"x{_nth(self.rules.index(rule))}",
                    "yaxis": f"y{_nth(row)}",
                    "legendgroup": f"{f:g}",
                }
                if self.banded and f"{name}_min" in years:
                    bands.append(
                        band(years["year"], years[f"{name}_min"], years[f"{name}_max"], look, **place)
                    )
                lines.append(
                    line(years["year"], years[name], f"F {f:g}", look, 1.5, showlegend=False, **place)
                )
        keys: dict[str, Any] = {trace["name"]: trace for trace in reversed(lines)}
        legend = [keys[name] | {"x": [None], "y": [None]} for f in self.rates if (name := f"F {f:g}") in keys]
        return [
            *bands,
            *lines,
            *(key | {"showlegend": True, "line": key["line"] | {"width": 3}} for key in legend),
        ]

    def _ticks(self) -> list[int]:
        """Round years, or every other one where the panels are narrow."""
        step = max(int(style.ceiling((self.span[1] - self.span[0]) / 3)), 1)
        years = range(-(-self.span[0] // step) * step, self.span[1] + 1, step)
        return list(years[:: 2 if len(self.rules) > 2 else 1])

    def _range(self, name: str) -> tuple[float, float]:
        """One range for all the panels of a quantity."""
        known = self.means.filter(regex=f"^{name}(_min|_max)?$").stack().dropna()
        if name in SHARES or known.empty:
            return -0.04, 1.04
        if name in LENGTHS:
            return 5 * np.floor(known.min() / 5 - 0.1), 5 * np.ceil(known.max() / 5 + 0.1)
        # The last few fish of a dying stock can all be male, which must not flatten every other line.
        top = style.ceiling(known.quantile(0.995) if name == "male_share" else known.max())
        return -0.03 * top, top


def _nth(index: int) -> str:
    return str(index + 1) if index else ""


def _domain(index: int, count: int, gap: float) -> list[float]:
    step = (1 + gap) / count
    return [index * step, min((index + 1) * step - gap, 1)]


def _label(words: str, x: float, y: float, **place: Any) -> dict[str, Any]:
    centred = {"xanchor": "center", "yanchor": "middle", "xref": "paper", "yref": "paper"}
    return {"text": words, "x": x, "y": y, "showarrow": False, "font": {"size": 12}, **centred, **place}


def _against_f(result: Result, name: str) -> Figure:
    s, table = result.settings_as(Settings), result.tables["by_period"]
    table = table[(table["period"] == "end") & (table["quantity"] == name)]
    deltas, rules = sorted(s.delta), [rule for rule in RULES if rule in s.rule]
    width = max(s.f) - min(s.f) or 0.2
    traces = []
    for at, rule in enumerate(rules):
        # Set a little apart, or rules with the same outcome would hide each other.
        apart = 0.015 * width * (at - (len(rules) - 1) / 2)
        for delta, dash in zip(deltas, DELTA_DASHES, strict=False):
            rows = table[(table["rule"] == rule) & (table["delta"] == delta)]
            traces.append(_series(rows, rule, delta, dash, apart, len(deltas) == 1))
    title, words = NAMES[name]
    x = axis("F", "per year", (min(s.f) - 0.07 * width, max(s.f) + 0.07 * width))
    y = axis(
        words,
        span=(-0.05, 1.05) if name in SHARES else None,
        rangemode="normal" if name in LENGTHS else "tozero",
    )
    when = f"by year {s.years}" if name == "collapse_risk" else "at the end"
    drawn = figure(f"final-{name.replace('_', '-')}", f"{title} {when}", traces, x, y)
    drawn["layout"]["annotations"] += [_key(rules, deltas)]
    drawn["layout"]["margin"] |= {"t": 34 if len(deltas) > 1 else 22}
    return drawn


def _key(rules: Sequence[str], deltas: Sequence[float]) -> dict[str, Any]:
    """In words, since Plotly's legend of four rules and three dashes would fill a small figure."""
    looks = {RULES[rule]: RULE_LOOKS[rule] for rule in rules}
    words = "\N{EN SPACE}".join(
        f'<span style="color:{v.colour}">{GLYPHS[v.symbol]} {name}</span>' for name, v in looks.items()
    )
    if len(deltas) > 1:
        words += "<br>δ " + ", ".join(
            f"{delta:g} {name}" for delta, name in zip(deltas, DELTA_DASHES.values(), strict=False)
        )
    size = 10 if len(rules) > 2 else 12
    return _label(
        words, 1, 1, xanchor="right", yanchor="bottom", align="right", xshift=10, font={"size": size}
    )


def _series(rows: pd.DataFrame, rule: str, delta: float, dash: str, apart: float, bars: bool) -> Trace:
    look = RULE_LOOKS[rule]
    return points(
        rows["f"] + apart,
        rows["mean"],
        RULES[rule],
        look,
        (rows["lower"], rows["upper"]) if bars else None,
        6 if bars else 4,
        mode="lines+markers",
        line={"color": look.colour, "dash": dash, "width": 1.5},
        showlegend=False,
        customdata=style.values(rows["f"]),
        hovertemplate=f"F %{{customdata}}, δ {delta:g}: %{{y:.3~g}}",
    )
