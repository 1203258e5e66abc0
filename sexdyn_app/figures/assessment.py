"""Figures of the assessment: the stock, the refits that it is compared with, and the fishery."""

import itertools
from dataclasses import replace

import pandas as pd

from sexdyn_app.figures import style
from sexdyn_app.figures.assessment_fits import coverage, fits
from sexdyn_app.figures.style import (
    BOTH,
    FEMALE,
    MALE,
    QUIET,
    SERIES,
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
    years,
)
from sexdyn_core import Result

MOST_CURVES = 8
PROFILE_PARTS = {
    "index": "Indices",
    "lengths": "Lengths",
    "ages": "Ages",
    "recruitment": "Year classes",
    "priors": "Priors",
    "other": "Other",
}


def figures(result: Result) -> list[Figure]:
    looks = dict(zip(result.tables["coverage"]["fleet"].unique(), itertools.cycle(SERIES), strict=False))
    if "by_year" not in result.tables:
        catches = [
            line(rows["year"], rows["catch"], str(fleet), looks[fleet])
            for fleet, rows in result.tables["catch"].groupby("fleet")
            if fleet in looks
        ]
        return [
            coverage(result, looks),
            figure("catch", "Catch", catches, years(), axis("Catch, as given", rangemode="tozero")),
        ]
    return [
        *_stock(result),
        *_forecast(result),
        *_refits(result),
        *_fishery(result, looks),
        coverage(result, looks),
        *fits(result, looks),
    ]


def _banded(table: pd.DataFrame, x: str, column: str, name: str = "", look: Look = BOTH) -> list[Trace]:
    return [
        band(table[x], table[f"{column}_lower"], table[f"{column}_upper"], look),
        line(table[x], table[column], name, look),
    ]


def _spawning_axis(result: Result) -> Trace:
    unit = result.estimates["ssb_female"].unit
    return axis(
        "Spawning biomass" if unit == "t" else "Spawning output",
        unit.partition(",")[0],
        rangemode="tozero",
        hoverformat=",.4~r",
    )


def _beside(result: Result) -> list[Trace]:
    """The other fits of the females' spawning output."""
    tables, looks = result.tables, {"pooled": QUIET, "base": replace(BOTH, dash="longdash")}
    who = _counted(result).title()
    names = {"pooled": f"{who}, if the sexes are pooled", "base": f"{who}, as the model stands"}
    found = [
        line(tables[key]["year"], tables[key]["ssb_female"], name, looks[key], 1.8)
        for key, name in names.items()
        if key in tables
    ]
    if "synthesis" in tables:
        theirs = tables["synthesis"][tables["synthesis"]["year"].isin(tables["by_year"]["year"])]
        found.append(
            points(
                theirs["year"],
                theirs["ssb_female"],
                "Stock Synthesis",
                replace(BOTH, symbol="circle-open"),
                size=5,
            )
        )
    return found


def _counted(result: Result) -> str:
    """A model may count males among its spawners."""
    return "females" if result.estimates["ssb_female"].label.startswith("Female") else "spawners"


def _by_count(table: pd.DataFrame) -> list[Figure]:
    if "depletion_both" not in table:
        return []
    traces = [
        *(
            trace
            for sex, look in SEXES.items()
            for trace in _banded(table, "year", f"depletion_{sex}", f"{sex.title()}s", look)
        ),
        line(table["year"], table["depletion_both"], "Both together", QUIET, 1.8),
    ]
    y = axis("Mature biomass over unfished", rangemode="tozero", tickformat=".0%")
    return [figure("status", "What is left of each sex, with 95% bands", traces, years(), y)]


def _stock(result: Result) -> list[Figure]:
    table, value = (
        result.tables["by_year"],
        {name: estimate.value for name, estimate in result.estimates.items()},
    )
    females, males = (
        _banded(table, "year", f"ssb_{sex}", f"{sex.title()}s", look) for sex, look in SEXES.items()
    )
    counted = _counted(result)
    labels = {"ssb_unfished": f"Unfished {counted}", "ssb_msy": "At MSY"}
    levels = [rule(y=value[name], label=label) for name, label in labels.items() if value[name]]
    if "mature_biomass_female" in table:
        by_sex = [*_banded(table, "year", "mature_biomass_female", "Females", FEMALE), *males]
        spawners = females if counted == "females" else _banded(table, "year", "ssb_female", "Spawners", BOTH)
        title, traces = "Spawning output, with its 95% band", [*spawners, *_beside(result)]
        more = [
            figure(
                "mature",
                "Mature biomass by sex",
                by_sex,
                years(),
                axis("Mature biomass", "t", rangemode="tozero"),
            )
        ]
    else:
        title, traces, more = (
            "Spawning biomass by sex, with 95% bands",
            [*females, *males, *_beside(result)],
            [],
        )
    if "spawners_male_share" in table:
        share = _banded(table, "year", "spawners_male_share", look=MALE)
        y = axis("Share by number", rangemode="tozero", tickformat=".0%")
        more.append(figure("spawners", "Males among the mature fish", share, years(), y))
    elif "spawners_female_share" in table:
        share = _banded(table, "year", "spawners_female_share", look=FEMALE)
        more.append(
            figure(
                "spawners",
                "Females among the mature fish",
                share,
                years(),
                axis("Share by number", span=(0, 1)),
                [rule(y=0.5)],
            )
        )
    millions = (table.filter(like="recruits") / 1000).assign(year=table["year"])
    pressure = "f" if "f" in table else "fished_share"
    words = result.estimates["f"].label.rpartition(" in ")[0] if "f" in table else "Fished share a year"
    at_msy = [rule(y=value[f"{pressure}_msy"], label="At MSY")] if value[f"{pressure}_msy"] else []
    return [
        *_by_count(table),
        figure("biomass", title, traces, years(), _spawning_axis(result), levels),
        *more,
        figure(
            "recruits",
            "Recruits at age 0",
            _banded(millions, "year", "recruits"),
            years(),
            axis("Millions", rangemode="tozero"),
        ),
        figure(
            "fishing",
            "Fishing pressure",
            _banded(table, "year", pressure),
            years(),
            axis(words, rangemode="tozero"),
            at_msy,
        ),
    ]


def _forecast(result: Result) -> list[Figure]:
    if len(table := result.tables.get("forecast", pd.DataFrame())) < 2:
        return []
    recent = result.tables["by_year"].tail(2 * len(table))
    joined, counted = pd.concat([recent, table]), _counted(result)
    spawning = _banded(joined, "year", "ssb_female", look=FEMALE if counted == "females" else BOTH)
    catch = [
        *_banded(table, "year", "catch", "By the rule"),
        line(table["year"], table["limit"], "Before the rule", QUIET),
    ]
    start = [rule(x=recent["year"].max() + 0.5, label="Forecast")]
    males = []
    if "ssb_male" in table:
        y, traces = (
            axis("Mature biomass", "t", rangemode="tozero"),
            _banded(joined, "year", "ssb_male", look=MALE),
        )
        males = [figure("forecast-males", "Forecast: the males", traces, years(), y, start)]
    return [
        figure("forecast", f"Forecast: the {counted}", spawning, years(), _spawning_axis(result), start),
        *males,
        figure(
            "forecast-catch",
            "Forecast: the catch, with dead discards",
            catch,
            years(),
            axis("Catch", "t", rangemode="tozero"),
        ),
    ]


def _refits(result: Result) -> list[Figure]:
    found = []
    if "retrospective" in result.tables:
        peels = list(result.tables["retrospective"].groupby("last_year"))
        earlier = [
            line(rows["year"], rows["ssb_female"], f"To {last}", style.shade((i + 1) / len(peels)), 1.3)
            for i, (last, rows) in enumerate(peels)
        ]
        traces = [*_banded(result.tables["by_year"], "year", "ssb_female", "All years", FEMALE), *earlier]
        found.append(
            figure(
                "retrospective",
                f"Retrospective: the {_counted(result)}",
                traces,
                years(),
                _spawning_axis(result),
            )
        )
    for sex, rows in result.tables["profile"].groupby("sex") if "profile" in result.tables else ():
        parts = [
            (name, label)
            for name, label in PROFILE_PARTS.items()
            if name in rows and rows[name].abs().max() > 0.05
        ]
        traces = [
            line(rows["m"], rows[name] - rows[name].min(), label, look, 1.2)
            for (name, label), look in zip(parts, SERIES, strict=False)
        ]
        total = line(
            rows["m"], rows["total"] - rows["total"].min(), "Total", replace(SEXES[sex], dash="solid"), 3
        )
        worse = axis("Rise in negative log-likelihood", rangemode="tozero")
        limit = [rule(y=1.92, label="95% limit")]
        found.append(
            figure(
                f"profile-{sex}",
                f"Profile over {sex} M",
                [total, *traces],
                axis(f"{sex.title()} M", "per year"),
                worse,
                limit,
            )
        )
    return found


def _fishery(result: Result, looks: dict[str, Look]) -> list[Figure]:
    tables = result.tables
    shares = [
        trace
        for fleet, rows in tables["by_fleet"].groupby("fleet")
        for trace in _banded(rows, "year", "female_share", str(fleet), looks[fleet])
    ]
    growth = [
        trace
        for sex, rows in tables["growth"].groupby("sex")
        for trace in _banded(rows, "age", "length", f"{sex.title()}s", SEXES[sex])
    ]
    return [
        figure(
            "female-share",
            "Females in each fleet's catch",
            shares,
            years(),
            axis("Share by weight", span=(0, 1)),
            [rule(y=0.5)],
        ),
        figure(
            "growth", "Growth by sex", growth, axis("Age", "years"), axis("Length", "cm", rangemode="tozero")
        ),
        *_curves(result, "selectivity", "Selectivity", "length", looks),
        *_curves(result, "selectivity_at_age", "Selectivity by age", "age", looks),
        *_curves(result, "retention", "Retention", "length", looks),
    ]


def _curves(result: Result, name: str, title: str, along: str, looks: dict[str, Look]) -> list[Figure]:
    """Where there are too many curves to tell apart, only each fleet's latest."""
    if name not in result.tables:
        return []
    table, column = result.tables[name], name.split("_")[0]
    table = table.assign(
        sex=table.get("sex", "both"),
        is_latest=table["first_year"] == table.groupby("fleet")["first_year"].transform("max"),
    )
    if table.groupby(["fleet", "first_year", "sex"]).ngroups > MOST_CURVES and not table["is_latest"].all():
        table, title = table[table["is_latest"]], f"{title}, in the latest years"
    traces = []
    for (fleet, first, sex), rows in table.groupby(["fleet", "first_year", "sex"]):
        look = (
            looks.get(fleet, QUIET)
            if (table["sex"] == "both").all()
            else replace(looks.get(fleet, QUIET), dash=SEXES.get(sex, BOTH).dash)
        )
        since = f" from {first}" * (table["first_year"][table["fleet"] == fleet].nunique() > 1)
        label = f"{fleet}{f', {sex}s' * (sex != 'both')}{since}"
        traces.append(line(rows[along], rows[column], label, look, 2.2 if rows["is_latest"].all() else 1))
    x = axis("Length", "cm") if along == "length" else axis("Age", "years")
    y = axis(
        "Share retained" if name == "retention" else "Share selected",
        span=(-0.02, max(table[column].max(), 1) + 0.02),
    )
    return [figure(name.replace("_", "-"), title, traces, x, y)]
