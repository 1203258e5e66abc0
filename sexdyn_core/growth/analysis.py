"""Decides what a sample can support, fits it, and says what was found."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.data import Dataset, Table, as_dataset
from sexdyn_core.errors import InputError
from sexdyn_core.fitting import ogives
from sexdyn_core.growth import checks, curves, fits, sample
from sexdyn_core.growth.examples import example
from sexdyn_core.growth.likelihood import Sums
from sexdyn_core.growth.report import Report, draws_table
from sexdyn_core.growth.settings import Settings
from sexdyn_core.result import Check, Estimate, Progress, Result, no_progress, suggestions
from sexdyn_core.sex_change import evidence

USES = ("length", "age", "sex", "maturity", "weight", "size_limit")
FEWEST_FISH = 8
FEWEST_AGES = {"von-bertalanffy": 3, "biphasic": 4, "triphasic": 6}


def run(
    settings: Settings | None = None, data: Table | None = None, progress: Progress = no_progress
) -> Result:
    """Fit growth, maturity and sex change. Without `data`, to simulated Gag."""
    settings = Settings.or_defaults(settings)
    if settings.published and data is None:
        return _published(settings).judged()
    fish = None if data is None else as_dataset(data, "fish with lengths and ages")
    return _run(settings, fish, progress, fitting=True).judged()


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
        finding = _finding(report.estimates, tables, report.checks)
    tables = report.tables | tables
    warnings = [*dict.fromkeys(report.warnings), *notes, *left_out]
    found = [*checks.of_sample(fish, sex_change, evidence(data), is_chosen=not suggested), *report.checks]
    return Result("growth", settings, finding, report.estimates, tables, warnings, checks=found).of(
        data, USES
    )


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
        by_age = tuple(
            trait for trait in traits if not ogives.obstacle(*ogives.yes_and_no(rows, "age", trait))
        )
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
        # With a constant s.d., that of a fish of the mean length.
        cv = np.mean(
            [
                fit.likelihood.spread(fit.point, fit.likelihood.unit) / fit.likelihood.unit
                for fit in fitted[model].values()
            ]
        )
        tables["sample"] = pd.DataFrame([asdict(sample.Summary.of(fish, data, model, float(cv)))])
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
    estimates: Mapping[str, Estimate], tables: Mapping[str, pd.DataFrame], found: Sequence[Check]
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
        place = "was fitted"
        if len(ranking) > 1:
            close = ranking[score].iloc[1] < max(
                4, 2 * ranking["delta_looic_se"].iloc[1] if score == "delta_looic" else 0
            )
            place = (
                "does not rank first"
                if not ranking["reported"].iloc[0]
                else "narrowly ranks first"
                if close
                else "ranks first"
            )
        parts.append(f"the {model.replace('von-b', 'von B')} curve {place}")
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
    failed = {check.key for check in found if not check.passed}
    asymptotes = [
        said(f"{prefix}linf") + who
        for prefix, who in (("", ""), ("female.", " in females"), ("male.", " in males"))
        if f"{prefix}linf" in estimates and prefix + checks.LINF_IN_REACH not in failed
    ]
    if asymptotes and len(parts) < 3:
        parts.append(f"L∞ is {text.listed(asymptotes)}")
    sentence = "; ".join(parts)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _published(settings: Settings) -> Result:
    model = "triphasic" if settings.model == "best" else settings.model
    gag, report, age = curves.gag(model), Report("mm"), np.arange(0, 30.1, 0.5)
    for name, value in gag.named().items():
        report.estimate("", name, value)
    matures, changes = (ogive.half for ogive in gag.ogives.values())
    finding = (
        f"By the published {model.replace('von-b', 'von B')} curve, Gag mature at {matures:g} years and turn "
        f"male at {changes:g}, when they are about {gag.curve.length(changes):,.0f} mm long."
    )
    shares = {trait: ogive.share(age) for trait, ogive in gag.ogives.items()}
    table = pd.DataFrame({"age": age, "length": gag.curve.length(age), **shares})
    return Result("growth", settings.changed({"model": model}), finding, report.estimates, {"by_age": table})
