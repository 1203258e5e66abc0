"""Figures of a growth fit: the fish with the curves, the two ogives, residuals and posteriors."""

import numpy as np
import pandas as pd

from sexdyn_app.figures import style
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
from sexdyn_core import Estimate, Result, text
from sexdyn_core.fitting.intervals import Z95
from sexdyn_core.growth import Settings
from sexdyn_core.growth.naming import GAG, MODELS
from sexdyn_core.growth.report import MOST_DOTS

MODEL_LOOKS = dict(
    zip(("triphasic", "biphasic", "von-bertalanffy", "gompertz", "logistic"), style.SERIES, strict=False)
)
POSTERIORS = ("linf", "k", "h", "g", "g_second", "age_at_maturity", "age_at_sex_change")
READINGS = {"mature": "maturity reading", "changed": "sex"}
SHARE = (-0.03, 1.03)
AGE = axis("Age", "years", rangemode="tozero")


def figures(result: Result) -> list[Figure]:
    if result.settings_as(Settings).published:
        return _published(result)
    unit = result.tables["units"]["length"].fillna("")[0]
    found = [_growth(result, unit)] if len(result.tables["fish"]) else []
    found += [drawn for trait in ("mature", "changed") for drawn in _ogive(result, trait, "age", unit)]
    if "by_age" in result.tables:
        found.append(_residuals(result.tables["by_age"]))
    found += [drawn for trait in ("mature", "changed") for drawn in _ogive(result, trait, "length", unit)]
    if "weights" in result.tables:
        found.append(_weights(result, unit))
    found += _gonads(result, unit)
    if not found:
        found.append(_sex_ratio(result))
    if "diagnostics" in result.tables and "draws" in result.tables:
        found += _posteriors(result)
    return found


def _groups(result: Result, table: str) -> list[tuple[str, Look, pd.DataFrame]]:
    """A table's rows by sex, with the legend's name and the look."""
    groups = result.tables[table].groupby("sex") if table in result.tables else ()
    return [(f"{sex.title()}s" if sex in SEXES else "", SEXES.get(sex, BOTH), rows) for sex, rows in groups]


def cloud(fish: pd.DataFrame, name: str, look: Look) -> Trace:
    """Single fish, spread sideways where ages are whole years so that the cloud shows its density."""
    are_many = len(fish) > 100
    spread = (fish["age"] % 1 == 0).all() * are_many * np.random.default_rng(0).uniform(-0.2, 0.2, len(fish))
    marker = {
        "color": look.faint(0.35 if are_many else 0.9),
        "size": 4 if are_many else 7,
        "symbol": look.symbol,
    }
    return points((fish["age"] + spread).round(3), fish["length"], name, hoverinfo="skip", marker=marker)


def _growth(result: Result, unit: str) -> Figure:
    traces: list[Trace] = []
    fitted = "curve" in result.tables
    for name, look, fish in _groups(result, "fish"):
        label = "" if fitted and name else name or ("Fish (a sample)" if len(fish) == MOST_DOTS else "Fish")
        traces.append(cloud(fish, label, look if name else Look(QUIET.colour)))
    for name, look, curve in _groups(result, "curve"):
        reported = result.tables["ranking"].query("reported")["model"].item()
        look = look if name else MODEL_LOOKS[reported]
        rivals = [model for model in GAG if model in curve and not name and "uncorrected" not in curve]
        if "uncorrected" in curve:
            label = f"{name}, uncorrected" if name else "Uncorrected"
            traces.append(line(curve["age"], curve["uncorrected"], label, Look(look.colour, "dot"), 1.5))
        traces += [
            line(curve["age"], curve[model], MODELS[model], MODEL_LOOKS[model], 1.4) for model in rivals
        ]
        traces.append(band(curve["age"], curve["lower"], curve["upper"], look))
        traces.append(line(curve["age"], curve["length"], name or MODELS[reported], look, 3))
    for name, look, means in _groups(result, "by_age"):
        traces.append(points(means["age"], means["length"], "" if name else "Mean at age", look, size=6))
    title = "Length at age" + (", with the curve's 95% band" if fitted else "")
    # By the fish, since the band of a hopeless fit can run off to any length.
    top = style.ceiling(1.02 * result.tables["fish"]["length"].max())
    marks = "Faint points are single fish, and solid points the mean at each age." * fitted
    return figure("growth", title, traces, AGE, axis("Length", unit, (0, top))) | {"marks": marks}


def _ogive(result: Result, trait: str, by: str, unit: str) -> list[Figure]:
    second = "female" if result.settings_as(Settings).sex_change == "male-first" else "male"
    traces = []
    for table in ("ogives", "shares"):
        for name, look, rows in _groups(result, table):
            look = SEXES[second] if trait == "changed" else look
            if (rows := rows[(rows["trait"] == trait) & (rows["by"] == by)]).empty:
                continue
            if table == "shares":
                traces.append(points(rows["x"], rows["share"], name, look, (rows["lower"], rows["upper"]), 5))
            else:
                traces += [
                    band(rows["x"], rows["lower"], rows["upper"], look),
                    line(rows["x"], rows["share"], look=look),
                ]
    event, share = ("Maturity", "Share mature") if trait == "mature" else ("Sex change", f"Share {second}")
    along = AGE if by == "age" else axis("Length", unit)
    if not traces:
        return []
    read = result.tables["shares"].query("trait == @trait and by == @by")
    fitted = _counted(read, f"with {'an age' if by == 'age' else 'a length'} and a {READINGS[trait]}")
    about = {"fitted": fitted, "model": "logistic", "marks": "Points are the observed shares."}
    return [figure(f"{trait}-{by}", f"{event} by {by}", traces, along, axis(share, span=SHARE)) | about]


def _counted(rows: pd.DataFrame, which: str) -> str:
    by_sex = rows.groupby("sex")["fish"].sum()
    return text.fish({f"{sex}s" if sex in SEXES else "fish": count for sex, count in by_sex.items()}, which)


def _residuals(table: pd.DataFrame) -> Figure:
    traces = []
    for sex, rows in table.groupby("sex"):
        reach = Z95 / np.sqrt(np.maximum(rows["fish"] / rows.get("design_effect", 1), 1))
        name = f"{str(sex).title()}s" if sex in SEXES else ""
        traces.append(
            points(
                rows["age"],
                rows["residual"],
                name,
                SEXES.get(str(sex), BOTH),
                (rows["residual"] - reach, rows["residual"] + reach),
            )
        )
    return figure(
        "residuals",
        "Mean residual at age, with 95% intervals",
        traces,
        AGE,
        axis("Residual", "s.d."),
        [rule(y=0)],
    )


def _weights(result: Result, unit: str) -> Figure:
    traces = []
    for name, look, fish in _groups(result, "weights"):
        prefix = f"{fish['sex'].iloc[0]}." if name else ""
        a, b = (result.estimates[f"{prefix}weight_{part}"].value or 0 for part in "ab")
        length = np.linspace(fish["length"].min(), fish["length"].max(), 60)
        marker = {"color": look.faint(0.3), "size": 4, "symbol": look.symbol}
        traces += [
            points(fish["length"], fish["weight"], marker=marker, hoverinfo="skip"),
            line(length, a * length**b, name, look),
        ]
    weight = axis("Weight", result.tables["units"]["weight"].fillna("")[0], rangemode="tozero")
    table = result.tables["weights"].drop_duplicates("sex")
    about = {
        "fitted": _counted(table, "with a length and a weight") if "fish" in table else "",
        "model": "weight as a power of length",
        "marks": "Points are a sample of the fish.",
    }
    return figure("weights", "Weight at length", traces, axis("Length", unit), weight) | about


def _gonads(result: Result, unit: str) -> list[Figure]:
    months = axis("Month", span=(0.5, 12.5), tickvals=list(range(1, 13)), ticktext=list("JFMAMJJASOND"))
    found = []
    for by, along in (("month", months), ("length", axis("Length", unit))):
        traces = [
            points(rows[by], rows["gsi"], name or "Unsexed", look, (rows["lower"], rows["upper"]))
            for name, look, rows in _groups(result, f"gsi_by_{by}")
        ]
        rise = result.estimates.get("length_at_maturity_by_gsi") if by == "length" else None
        rules = [rule(x=rise.value, label="Half way up")] if rise else []
        index = axis("Gonadosomatic index", "%", rangemode="tozero")
        if traces:
            about = {
                "fitted": _counted(result.tables[f"gsi_by_{by}"], "with a gonad weight"),
                "model": "plain means",
            }
            found.append(
                figure(f"gsi-{by}", f"Gonads by {by}, with 95% intervals", traces, along, index, rules)
                | about
            )
    return found


def _sex_ratio(result: Result) -> Figure:
    share = result.estimates.get("share_female", Estimate(None))
    dot = points(
        [share.value], [0], "Females", SEXES["female"], ([share.lower], [share.upper]), 10, across=True
    )
    along = axis("Share of the sexed fish", span=(0, 1))
    return figure("sex-ratio", "Sex ratio", [dot], along, style.rows([""]), [rule(x=0.5, label="1:1")])


def _posteriors(result: Result) -> list[Figure]:
    draws, found = result.tables["draws"], []
    for name in POSTERIORS:
        columns = [column for column in draws if column.rpartition(".")[2] == name]
        traces = []
        for column in columns:
            sex = column.rpartition(".")[0]
            density, edges = np.histogram(
                draws[column], 24, tuple(draws[column].quantile([0.002, 0.998])), density=True
            )
            look = SEXES.get(sex, BOTH)
            curve = line(
                (edges[1:] + edges[:-1]) / 2,
                density,
                f"{sex.title()}s" if sex else "",
                look,
                fill="tozeroy",
                fillcolor=look.faint(0.15),
            )
            traces.append(curve)
        if columns:
            estimate = result.estimates[columns[0]]
            label = estimate.label.partition(",")[0] or name
            found.append(
                figure(
                    f"posterior-{name}",
                    f"Posterior: {label}",
                    traces,
                    axis(label, estimate.unit),
                    axis("Density", showticklabels=False),
                )
            )
    return found


def _published(result: Result) -> list[Figure]:
    table, model = result.tables["by_age"], result.settings_as(Settings).model
    curve = line(table["age"], table["length"], MODELS[model], MODEL_LOOKS[model], 3)
    return [
        figure("growth", "Length at age, as published", [curve], AGE, axis("Length", "mm", (0, 1400))),
        figure(
            "mature-age",
            "Maturity by age",
            [line(table["age"], table["mature"])],
            AGE,
            axis("Share mature", span=SHARE),
        ),
        figure(
            "changed-age",
            "Sex change by age",
            [line(table["age"], table["changed"], look=style.MALE)],
            AGE,
            axis("Share male", span=SHARE),
        ),
    ]
