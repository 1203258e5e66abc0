"""Decides what a sample can support, fits it, and says what was found."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.data import Dataset
from sexdyn_core.errors import InputError
from sexdyn_core.growth import curves, fits, ogives, sample
from sexdyn_core.growth.examples import example
from sexdyn_core.growth.likelihood import Sums, yes_and_no
from sexdyn_core.growth.report import Report, draws_table
from sexdyn_core.growth.settings import Settings
from sexdyn_core.result import Estimate, Progress, Result, converged, no_progress, suggestions

FEWEST_FISH, SMALL_SAMPLE = 8, 50
FEWEST_AGES = {"von-bertalanffy": 3, "biphasic": 4, "triphasic": 6}


def run(
    settings: Settings | None = None, data: Dataset | None = None, progress: Progress = no_progress
) -> Result:
    """Fit growth, maturity and sex change. Without `data`, to simulated Gag."""
    settings = settings or Settings()
    if settings.published and data is None:
        return _published(settings)
    return _run(settings, data, progress, fitting=True)


def look(settings: Settings, data: Dataset | None) -> Result:
    """The fish as a fit would see them."""
    return _run(settings, data, no_progress, fitting=False)


def _run(settings: Settings, data: Dataset | None, progress: Progress, fitting: bool) -> Result:
    if data is None:
        data, settings = example(), settings.changed({"sex_change": settings.sex_change or "female-first"})
    suggested = {} if settings.sex_change else {"sex_change": sample.suggest_sex_change(data)}
    sex_change = settings.sex_change or suggested["sex_change"][0]
    settings = settings.changed({"sex_change": sex_change, "published": False})
    fish, notes = sample.prepare(settings, data, sex_change)
    groups, left_out = sample.groups(fish, sex_change)
    if suggested and fish["sex"].isin(("female", "male")).any():
        notes.insert(
            0,
            f"Taken as “{curves.SEX_CHANGE[sex_change].lower()}”. {suggested['sex_change'][1]} Change "
            "that setting if it is wrong.",
        )
    report = Report(data.length_unit or "")
    for group, rows in groups.items():
        report.fish(group, rows)
    tables = {"suggestions": suggestions(suggested)}
    finding = _inventory(fish)
    if fitting:
        tables |= _fit(settings, data, fish, groups, report, progress)
        if not report.estimates:
            raise InputError(f"Nothing can be fitted. {' '.join(dict.fromkeys(report.warnings))}", "data")
        finding = _finding(report.estimates, tables, report.tables["checks"])
        if (count := fish["count"].sum()) < SMALL_SAMPLE:
            finding = f"From only {count:,.0f} fish: {finding[0].lower()}{finding[1:]}"
    tables = report.tables | tables
    warnings = [*filter(None, tables["checks"]["advice"]), *dict.fromkeys(report.warnings), *notes, *left_out]
    return Result("growth", settings, finding, report.estimates, tables, warnings).of(data)


def _fit(
    settings: Settings,
    data: Dataset,
    fish: pd.DataFrame,
    groups: Mapping[str, pd.DataFrame],
    report: Report,
    progress: Progress,
) -> dict[str, pd.DataFrame]:
    traits = ("mature",) if settings.sex_change == "none" else ("mature", "changed")
    sums = {}
    for group, rows in groups.items():
        by_age = tuple(trait for trait in traits if not ogives.obstacle(*yes_and_no(rows, "age", trait)))
        both = rows.dropna(subset=["age", "length"])
        if both["count"].sum() >= FEWEST_FISH and both["age"].nunique() >= FEWEST_AGES["von-bertalanffy"]:
            sums[group] = Sums.of(rows, by_age)
        else:
            report.warnings.append(
                f"No growth curve can be fitted{f' to {group}s' if group else ''}: it takes {FEWEST_FISH} "
                "aged, measured fish "
                f"of 3 ages, and there are {both['count'].sum():,.0f} of "
                f"{text.counted(both['age'].nunique(), 'age')}."
            )
        for trait in traits:
            if data.has("age") and not (group in sums and trait in by_age):
                report.ogive(group, rows, "age", trait)
            if data.has("length"):
                report.ogive(group, rows, "length", trait)
    if not sums:
        return {}

    models = _models(settings, sums, report)
    if settings.model not in ("best", *models):
        settings = settings.changed({"model": "best"})
    model, fitted, ranking = fits.fit_all(settings, groups, sums, models, progress)
    for group, fit in fitted[model].items():
        report.curve(
            group, groups[group], fit, {name: fitted[name][group] for name in models if name != model}
        )
    tables = {"ranking": ranking.assign(reported=ranking["model"] == model)}
    if len(sums) == 2:
        tables["sex_differences"] = fits.sex_differences(fitted[model]["female"], fitted[model]["male"])
    if len(sums) == len(groups):
        cv = np.mean(
            [
                fit.point.get("cv", fit.point.get("sd", 0) / fit.likelihood.unit)
                for fit in fitted[model].values()
            ]
        )
        tables["sample"] = pd.DataFrame([{"model": model, "cv": cv, **sample.summary(fish, data)}])
        tables["draws"] = draws_table(fitted[model])
    return tables


def _models(settings: Settings, sums: Mapping[str, Sums], report: Report) -> list[str]:
    """The models that this sample can tell apart, and the one asked for if it can be fitted at all."""
    ages = min(len(np.unique(found.age)) for found in sums.values())
    has = {trait: all(trait in found.ogives for found in sums.values()) for trait in ("mature", "changed")}
    models = []
    for model, fewest in FEWEST_AGES.items():
        lacking = f"fish of at least {fewest} ages" if ages < fewest else ""
        if model == "triphasic" and not has["changed"]:
            lacking = "aged fish of both sexes, in a species that changes sex"
        if lacking:
            if model == settings.model:
                report.warnings.insert(
                    0, f"The {model} curve cannot be fitted: it needs {lacking}. A simpler one is reported."
                )
        elif model == "von-bertalanffy" or has["mature"]:
            models.append(model)
        elif model == settings.model:
            report.warnings.append(
                "With no ogive of maturity, the age at maturity is only where the curve bends."
            )
            models.append(model)
    if models == ["von-bertalanffy"] and settings.model == "best" and not has["mature"]:
        report.warnings.append(
            "Only the von Bertalanffy curve was fitted, since the others bend at maturity."
        )
    return models


def _inventory(fish: pd.DataFrame) -> str:
    def count(*columns: str) -> str:
        return f"{fish.dropna(subset=list(columns))['count'].sum():,.0f}"

    sexed = fish["count"][fish["sex"].isin(("female", "male"))].sum()
    return (
        f"Not fitted yet: {count('age', 'length')} fish have an age and a length, {sexed:,.0f} a sex and "
        f"{count('mature')} a maturity reading."
    )


def _finding(
    estimates: Mapping[str, Estimate], tables: Mapping[str, pd.DataFrame], checks: pd.DataFrame
) -> str:
    def said(name: str) -> str:
        return text.with_interval(estimates[name], estimates[name].unit)

    parts = []
    if "ranking" in tables:
        ranking = tables["ranking"]
        model = ranking["model"][ranking["reported"]].item()
        score = (
            "delta_looic"
            if "delta_looic" in ranking and ranking["delta_looic"].notna().all()
            else "delta_aic"
        )
        verdict = "was fitted"
        if len(ranking) > 1:
            close = ranking[score].iloc[1] < max(
                4, 2 * ranking["delta_looic_se"].iloc[1] if score == "delta_looic" else 0
            )
            verdict = (
                "does not rank first"
                if not ranking["reported"].iloc[0]
                else "narrowly ranks first"
                if close
                else "ranks first"
            )
        parts.append(f"the {model.replace('von-b', 'von B')} curve {verdict}")
        if not converged(checks):
            return (
                f"The fit of the {model} curve did not converge, so its numbers are not an answer. See "
                "the checklist."
            )
    for event, verb in (("maturity", "mature"), ("sex_change", "change sex")):
        for prefix, who in (("", "fish"), ("female.", "females"), ("male.", "males")):
            if name := next(
                (n for by in ("age", "length") if (n := f"{prefix}{by}_at_{event}") in estimates), None
            ):
                lower, upper = estimates[name].lower, estimates[name].upper
                settled = lower is not None and upper is not None and 0 < upper < 10 * lower
                parts.append(
                    f"{who} {verb} at {said(name)}" if settled else f"when {who} {verb} is not determined"
                )
    if "ranking" in tables and len(parts) < 3:
        if checks["passed"][checks["check"].str.contains("L∞")].all():
            sexes = (("linf", ""), ("female.linf", " in females"), ("male.linf", " in males"))
            parts.append("L∞ is " + text.listed(said(name) + who for name, who in sexes if name in estimates))
        else:
            parts.append("its asymptote is poorly determined")
    sentence = "; ".join(parts)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _published(settings: Settings) -> Result:
    model = "triphasic" if settings.model == "best" else settings.model
    p, report, age = curves.completed(curves.GAG[model]), Report("mm"), np.arange(0, 30.1, 0.5)
    for name, value in p.items():
        report.estimate("", name, value)
    shares = {"mature": curves.mature_share(age, p), "changed": curves.changed_share(age, p)}
    finding = (
        f"By the published {model.replace('von-b', 'von B')} curve, Gag mature at {p['age_at_maturity']:g} "
        "years and turn male at "
        f"{p['age_at_sex_change']:g}, when they are about "
        f"{curves.length(model, p['age_at_sex_change'], p):,.0f} mm long."
    )
    table = pd.DataFrame({"age": age, "length": curves.length(model, age, p), **shares})
    return Result("growth", settings.changed({"model": model}), finding, report.estimates, {"by_age": table})
