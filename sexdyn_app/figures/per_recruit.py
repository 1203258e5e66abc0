"""Figures of yield and spawning biomass per recruit."""

from typing import Any

import numpy as np
import pandas as pd

from sexdyn_app.figures import decision, style
from sexdyn_app.figures.decision import BIOMASSES
from sexdyn_app.figures.growth import MODEL_LOOKS
from sexdyn_app.figures.style import (
    BOTH,
    MALE,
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
from sexdyn_core import Estimate, Result
from sexdyn_core.growth.naming import MODELS
from sexdyn_core.per_recruit import Settings


def figures(result: Result) -> list[Figure]:
    table, target = result.tables["by_f"], result.settings_as(Settings).spr_target
    units = (
        result.tables["units"].iloc[0].to_dict() if "units" in result.tables else {"length": "", "weight": ""}
    )
    units["weight"] = f"{units['weight'] or 'weight'} per recruit"
    fishing = axis("Fishing mortality F", "per year", (0, table["f"].iloc[-1]))
    fmax, now = result.estimates.get("fmax", Estimate(None)).value, result.estimates.get("current_f")
    peak = [rule(x=fmax, label="Yield peaks")] if fmax and fmax < table["f"].iloc[-1] else []
    present = [rule(x=now.value, label="Present F", look=BOTH)] if now else []

    spr = []
    for which, (name, look) in BIOMASSES.items():
        spr += _curve(table, f"spr_{which}", name, look)
        spr.append(points([result.estimates[f"f_spr_{which}"].value], [target], look=look, size=10))
    most = style.ceiling(1.25 * table.filter(like="ypr").to_numpy().max())
    limits = {sex: f for sex in SEXES if (f := result.estimates[f"f_spr_{sex}"].value)}
    short = [
        points(
            [f], np.interp([f], table["f"], table["ypr"]), f"{sex.title()}s at target", SEXES[sex], size=10
        )
        for sex, f in limits.items()
        if f == min(limits.values())
    ]
    main, of_yield = (
        figure(
            "spr",
            "Spawning biomass left, by sex" + (", with 95% bands" if "chance_male" in table else ""),
            spr,
            fishing,
            axis("SPR: share of the unfished level", span=(0, 1.02)),
            [rule(y=target, label="Target"), *(present or peak)],
        ),
        figure(
            "yield",
            "Yield per recruit",
            [*_curve(table, "ypr", "", BOTH), *short],
            fishing,
            axis("Yield", units["weight"], (0, most)),
            peak,
        ),
    )
    if "by_age" not in result.tables:
        return [main]
    found = [main, of_yield, *decision.sensitivity(result, units["length"])]
    found += _by_model(result, fishing, units)
    found += decision.map_of_rules(result, fishing, units["length"])
    if "yield" in table:
        found.append(_with_recruitment(result, fishing, units["weight"]))
    if "chance_male" in table:
        chances = [line(table["f"], table[f"chance_{which}"], *BIOMASSES[which]) for which in BIOMASSES]
        found.append(
            figure(
                "chance",
                "Chance of staying above target",
                chances,
                fishing,
                axis("Chance", span=(-0.02, 1.02)),
            )
        )
    share = _curve(table, "male_share", "", MALE)
    found.append(
        figure(
            "spawners",
            "Sex ratio of spawners",
            share,
            fishing,
            axis("Males among spawners", rangemode="tozero"),
        )
    )
    found += _at_age(result, units["length"])
    return found


def _by_model(result: Result, fishing: dict[str, Any], units: dict[str, str]) -> list[Figure]:
    """Gag's three published curves, and the yield that each gives."""
    if "growth" not in result.tables:
        return []
    chosen = result.settings_as(Settings).model

    def lines(table: pd.DataFrame, x: str) -> list[Trace]:
        return [
            line(table[x], table[model], label, MODEL_LOOKS[model], 3 if model == chosen else 1.4)
            for model, label in MODELS.items()
            if model in table
        ]

    ages, lengths = (
        axis("Age", "years", rangemode="tozero"),
        axis("Length", units["length"], rangemode="tozero"),
    )
    found = [figure("growth", "Growth, by each model", lines(result.tables["growth"], "age"), ages, lengths)]
    if "yield_by_model" in result.tables:
        yields = axis("Yield", units["weight"], rangemode="tozero")
        curves = lines(result.tables["yield_by_model"], "f")
        found.append(figure("yield-by-model", "Yield, by each growth model", curves, fishing, yields))
    return [drawn | {"is_result": True} for drawn in found]


def _with_recruitment(result: Result, fishing: dict[str, Any], unit: str) -> Figure:
    table, marks = result.tables["by_f"], {"f_msy": "FMSY", "f_collapse": "Collapse"}
    rules = [
        rule(x=f, label=label)
        for name, label in marks.items()
        if (f := result.estimates[name].value) and f < table["f"].iloc[-1]
    ]
    per_recruit = axis("Yield", unit.replace("per", "per unfished"), rangemode="tozero")
    return figure(
        "msy",
        "Yield, allowing for recruitment",
        [line(table["f"], table["yield"])],
        fishing,
        per_recruit,
        rules,
    )


def _curve(table: pd.DataFrame, column: str, name: str, look: Look) -> list[Trace]:
    spread = (
        [band(table["f"], table[f"{column}_lower"], table[f"{column}_upper"], look)]
        if f"{column}_lower" in table
        else []
    )
    return [*spread, line(table["f"], table[column], name, look)]


def _at_age(result: Result, unit: str) -> list[Figure]:
    table, ages, lengths = result.tables["by_age"], axis("Age", "years", rangemode="tozero"), []
    if "growth" not in result.tables:
        kinds = {"length": ("", BOTH), **{f"{sex}_length": BIOMASSES[sex] for sex in SEXES}}
        lengths = [line(table["age"], table[column], *kinds[column]) for column in kinds if column in table]
    shares = [
        line(table["age"], table[f"mature_{sex}"], f"Mature {sex}s", look) for sex, look in SEXES.items()
    ]
    kinds = {"m": ("", BOTH), **{f"{sex}_m": BIOMASSES[sex] for sex in SEXES}}
    rates = [line(table["age"], table[column], *kinds[column]) for column in kinds if column in table]
    if "vulnerability" in table:
        shares.append(line(table["age"], table["vulnerability"], "Vulnerable to landing", QUIET))
    return [
        *(
            [figure("growth", "Growth", lengths, ages, axis("Length", unit, rangemode="tozero"))]
            if lengths
            else []
        ),
        figure("m", "Natural mortality at age", rates, ages, axis("M", "per year", rangemode="tozero")),
        figure("shares", "Maturity and sex change", shares, ages, axis("Share of fish", span=(-0.02, 1.02))),
    ]
