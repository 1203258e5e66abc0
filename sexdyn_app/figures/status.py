"""Figures of a stock's status: the lengths with their fit, SPR by year, and what the answer rests on."""

import numpy as np
import pandas as pd

from sexdyn_app.figures import style
from sexdyn_app.figures.decision import BIOMASSES, SAFE
from sexdyn_app.figures.style import (
    BOTH,
    QUIET,
    SEXES,
    Figure,
    Look,
    Trace,
    axis,
    band,
    figure,
    line,
    points,
    rule,
)
from sexdyn_core import Result
from sexdyn_core.status import Settings

SPR = axis("SPR", span=(0, 1.02))


def figures(result: Result) -> list[Figure]:
    unit, found = result.tables["units"]["length"].fillna("")[0], []
    if "plane" in result.tables:
        found = [_plane(result, unit), *_by_year(result), _schedules(result.tables["schedules"], unit)]
    return [_lengths(result, unit), *found]


def _sexes(result: Result) -> dict[str, tuple[str, Look]]:
    """One line for all the fish, where the sexes fare alike."""
    female, male = (result.estimates[f"spr_{sex}"].value for sex in SEXES)
    return {"female": ("All fish", BOTH)} if female == male else {sex: BIOMASSES[sex] for sex in SEXES}


def _lengths(result: Result, unit: str) -> Figure:
    table = result.tables["at_length"]
    length, sexed = table["length"], table["females"] + table["males"]
    fish = sexed + table["unsexed"]
    traces: list[Trace] = [band(length, 0 * length, table["unfished"], QUIET, "All, if unfished")]
    is_by_sex = "fitted_females" in table and sexed.sum() > fish.sum() / 2
    for sex, (name, look) in {sex: BIOMASSES[sex] for sex in SEXES}.items() if is_by_sex else ():
        # Fish of no sex are shared out as the sexed fish of their length are or, with none, as the model has it.
        share = (table[f"{sex}s"] / sexed).fillna(table[f"fitted_{sex}s"] / table["fitted"])
        seen = (share * fish).where(lambda count: count > 0)
        traces += [points(length, seen, look=look, size=6), line(length, table[f"fitted_{sex}s"], name, look)]
    if is_by_sex:
        traces.append(
            line(
                length, table["unfished_males"], "Males, if unfished", Look(SEXES["male"].colour, "dot"), 1.3
            )
        )
    else:
        traces += [
            points(length, fish.where(fish > 0), "Measured", size=6),
            line(length, table["fitted"], "Fitted"),
        ]
    limit, target = result.estimates["safe_size_limit"].value, result.settings_as(Settings).spr_target
    is_needed = min(result.estimates[f"spr_{sex}"].value or 1 for sex in SEXES) < target
    seen = length[fish > 0]
    span = (max(seen.min() - 0.12 * seen.max(), 0), length.max())
    top = style.ceiling(1.1 * max(fish.max(), min(table["unfished"].max(), 2 * fish.max())))
    rules = [rule(x=limit, label="Safe size limit", look=SAFE)] if limit and is_needed else []
    title = "Lengths, with the fit and the unfished stock"
    return figure(
        "lengths", title, traces, axis("Length", unit, span), axis("Fish in a class", span=(0, top)), rules
    )


def _by_year(result: Result) -> list[Figure]:
    table = result.tables.get("by_year", pd.DataFrame())
    if len(table) < 2:
        return []
    traces = [
        points(
            table["year"] + shift,
            table[f"spr_{sex}"],
            name,
            look,
            (table[f"spr_{sex}_lower"], table[f"spr_{sex}_upper"]),
        )
        for shift, (sex, (name, look)) in zip((-0.08, 0.08), _sexes(result).items(), strict=False)
    ]
    target = [rule(y=result.settings_as(Settings).spr_target, label="Target")]
    years = style.years() | {"dtick": int(np.ceil(np.ptp(table["year"]) / 4))}
    return [figure("by-year", "SPR by year, with 95% intervals", traces, years, SPR, target)]


def _plane(result: Result, unit: str) -> Figure:
    table, settings = result.tables["plane"], result.settings_as(Settings)
    weaker = table.assign(spr=table[["spr_female", "spr_male"]].min(axis=1)).pivot(
        index="m_over_k", columns="linf", values="spr"
    )
    linf, ratio = weaker.columns.to_numpy(), weaker.index.to_numpy()
    contours = {
        "type": "contour",
        "x": style.values(linf),
        "y": style.values(ratio),
        "z": weaker.fillna(0).to_numpy().tolist(),
        "contours": {"coloring": "none", "showlabels": True, "labelfont": {"size": 10, "color": "#52606D"}},
        "ncontours": 6,
        "line": {"width": 0.7, "color": "#9AA5B1"},
        "name": "SPR of the weaker sex",
        "showlegend": False,
        "hovertemplate": "L∞ %{x:.3~g}, M/k %{y:.2~g}: SPR %{z:.2f}<extra></extra>",
    }
    # For each M/k, the L∞ beyond which the weaker sex is below the target.
    edge = np.array(
        [
            np.interp(-settings.spr_target, np.maximum.accumulate(-row), linf)
            for row in weaker.fillna(0).to_numpy()
        ]
    )
    safe = band(ratio, np.full(len(ratio), linf[0]), edge, SAFE, "Above target")
    safe["x"], safe["y"] = safe["y"], safe["x"]
    is_within = (linf[0] < edge) & (edge < linf[-1])
    assumed = [[float(np.sqrt(along[0] * along[-1]))] for along in (linf, ratio)]
    traces = [
        safe,
        contours,
        line(edge[is_within], ratio[is_within], look=SAFE),
        points(assumed[0], assumed[1], "Assumed", Look(BOTH.colour), size=10),
    ]
    whose = "Female L∞" if settings.sex_change == "none" and settings.female.linf else "L∞"
    along = axis(whose, unit, (linf[0], linf[-1])), axis("M/k", span=(ratio[0], ratio[-1]))
    return figure("plane", "The weaker sex's SPR, by L∞ and M/k", traces, *along)


def _schedules(table: pd.DataFrame, unit: str) -> Figure:
    spawners = [
        line(table["length"], table[f"mature_{sex}"], f"Mature {sex}s", look) for sex, look in SEXES.items()
    ]
    if not table["mature_male"].any():
        spawners = [line(table["length"], table["mature_female"], "Mature")]
    traces = [*spawners, line(table["length"], table["caught"], "Landed", QUIET)]
    return figure(
        "schedules",
        "Maturity, sex change and the gear",
        traces,
        axis("Length", unit),
        axis("Share of fish", span=(-0.02, 1.02)),
    )
