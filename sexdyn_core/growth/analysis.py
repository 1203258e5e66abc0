"""Decides what a sample can support, fits it, and says what was found."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sexdyn_core import sex_ratio, text
from sexdyn_core.data import Dataset, Table, as_dataset
from sexdyn_core.errors import InputError
from sexdyn_core.fitting import ogives
from sexdyn_core.growth import ageing, checks, finding, fits, gonads, marks, naming, sample, sexes
from sexdyn_core.growth.design import Design
from sexdyn_core.growth.examples import example
from sexdyn_core.growth.likelihood import Sums
from sexdyn_core.growth.record import GrowthFit
from sexdyn_core.growth.report import Report
from sexdyn_core.growth.settings import Settings
from sexdyn_core.result import Housekeeping, Progress, Result, Suggestions, no_progress, suggestions
from sexdyn_core.settings import settled
from sexdyn_core.sex_change import SEX_CHANGE, evidence

USES = ("length", "age", "sex", "maturity", "weight", "gonad_weight", "size_limit", "every_length")
FEWEST_FISH = 8
LENGTHS_ALONE = "Lengths alone can still give the stock's status."
FEWEST_AGES = {"von-bertalanffy": 3, "biphasic": 4, "triphasic": 6, "gompertz": 3, "logistic": 3}


def run(
    settings: Settings | None = None, data: Table | None = None, progress: Progress = no_progress
) -> Result:
    """Fit growth, maturity and sex change. Without `data`, to simulated Gag."""
    settings = Settings.or_defaults(settings)
    if settings.published and data is None:
        return _published(settings).judged()
    fish = None if data is None else as_dataset(data, "fish with lengths and ages").for_one_run()
    return _run(settings, fish, progress, fitting=True).judged()


def look(settings: Settings, data: Dataset | None) -> Result:
    """The fish as a fit would see them."""
    return _run(settings, data, no_progress, fitting=False).previewed()


def _run(settings: Settings, data: Dataset | None, progress: Progress, fitting: bool) -> Result:
    if data is None:
        data, settings = example(), settings.changed({"sex_change": settings.sex_change or "female-first"})
    suggested: Suggestions = {}
    if not settings.sex_change:
        suggested["sex_change"] = sample.suggest_sex_change(data)
    sex_change = settings.sex_change or suggested["sex_change"][0]
    settings = settings.changed({"sex_change": sex_change, "published": False})
    fish, notes = sample.prepare(settings, data, sex_change)
    groups, left_out = sample.groups(fish, sex_change)
    if suggested and fish["sex"].isin(("female", "male")).any():
        notes.insert(
            0,
            f"Taken as “{SEX_CHANGE[sex_change].lower()}”. {suggested['sex_change'][1]} Change "
            "that setting if it is wrong.",
        )
    cv = ageing.cv_of_readings(fish.assign(age=fish["read_age"])) if settings.ageing_cv is None else None
    if cv is not None and cv < ageing.HIGHEST_CV and fish["length_sd"].isna().all():
        suggested["ageing_cv"] = (round(cv, 3), "From the two readings of each fish.")
        settings = settings.changed({"ageing_cv": round(cv, 3)})
        notes.append(
            f"The two readings give an ageing CV of {cv:.1%}. The first reading is the one that is fitted."
        )
    design = Design.of(settings, data, fish)
    report = Report(data.length_unit or "", design)
    report.weight_unit = data.weight_unit or ""
    for group, rows in groups.items():
        report.fish(group, rows)
    tables, words = {"suggestions": suggestions(suggested)}, finding.inventory(fish)
    found = [
        *checks.of_sample(fish, sex_change, evidence(data), is_chosen="sex_change" not in suggested),
        *checks.sexes_aged(groups),
        *marks.of(data, settings.length_marks).checks,
        *design.checks(data, fish),
        *([] if cv is None else [ageing.readings_agree(cv)]),
    ]
    record, estimates = None, {}
    if fitting:
        compared, record = _fit(design, data, fish, groups, report, progress)
        tables |= compared | (record.tables() if record else {})
        for group, rows in groups.items():
            report.weight(group, rows)
        report.weight_by_sex(fish)
        if data.has("gonad_weight", "weight"):
            report.gonads(data)
        ratio = sex_ratio.estimates(data)
        if not report.estimates and "gsi_by_length" not in report.tables:
            if data.has("age") or not ratio or fish["count"].sum() < FEWEST_FISH:
                why = " ".join(dict.fromkeys(report.warnings)) + data.why_no("length", "age")
                raise InputError(
                    f"Nothing can be fitted. {why} {LENGTHS_ALONE * data.has('length')}".strip(), "data"
                )
            if "sex_change" in suggested and len(groups) == 2:
                found.append(checks.lengths_alone(evidence(data)))
        estimates = report.estimates | ratio
        words = finding.of_fit(estimates, tables.get("ranking"), report.checks, design.corrections)
        words = words or finding.of_description(estimates, gonads.spawning_months(data))
        words = f"{words} {report.of_sexes}".strip()
    if hauls := fish["haul"][fish["age"].notna()].nunique():
        notes.append(
            Housekeeping(f"The intervals allow for the fish having come in {text.counted(hauls, 'haul')}.")
        )
    warnings = [*dict.fromkeys(report.warnings), *notes, *map(Housekeeping, left_out)]
    found += report.checks
    return Result(
        "growth", settings, words, estimates, report.tables | tables, warnings, checks=found, record=record
    ).of(data, USES, fitted=report.fitted)


def _fit(
    design: Design,
    data: Dataset,
    fish: pd.DataFrame,
    groups: Mapping[str, pd.DataFrame],
    report: Report,
    progress: Progress,
) -> tuple[dict[str, pd.DataFrame], GrowthFit | None]:
    """The tables that compare the models and the sexes, and the record if there is a curve."""
    settings = design.settings
    traits = ("mature",) if settings.sex_change == "none" else ("mature", "changed")
    sums, aged = {}, {}
    for group, rows in groups.items():
        by_age = tuple(
            trait for trait in traits if not ogives.obstacle(*ogives.yes_and_no(rows, "age", trait))
        )
        both = rows.dropna(subset=["age", "length"])
        if both["count"].sum() >= FEWEST_FISH and both["age"].nunique() >= FEWEST_AGES["von-bertalanffy"]:
            sums[group], aged[group] = design.sums(rows, group, by_age)
        elif not (group and rows["age"].isna().all()):
            report.warnings.append(
                f"No growth curve can be fitted{f' to {group}s' if group else ''}: it takes {FEWEST_FISH} aged, "
                f"measured fish of 3 ages, and there are {both['count'].sum():,.0f} of "
                f"{text.counted(both['age'].nunique(), 'age')}."
            )
        for trait in traits:
            if data.has("age") and not (group in sums and trait in by_age):
                report.ogive(group, rows, "age", trait)
            if data.has("length"):
                report.ogive(group, rows, "length", trait)
    if not sums:
        return {}, None

    models = _models(settings, sums, report)
    if settings.model not in ("best", *models):
        settings = settings.changed({"model": "best"})
    model, fitted, ranking = fits.fit_all(settings, aged, sums, models, progress)
    for group, fit in fitted[model].items():
        report.curve(group, aged[group], fit, {name: fitted[name][group] for name in models if name != model})
    tables = {"ranking": ranking.assign(reported=ranking["model"] == model)}
    report.checks.append(
        checks.of_ranking(tables["ranking"], fitted[model], fitted[ranking["model"].iloc[0]])
    )
    if len(sums) == 2:
        tables["sex_differences"] = fits.sex_differences(fitted[model]["female"], fitted[model]["male"])
        report.between_sexes(sexes.compared(fitted[model], aged))
    elif model in naming.BENDING and "triphasic" in fitted and "biphasic" in fitted:
        report.between_sexes(sexes.at_sex_change(fitted["triphasic"][""], fitted["biphasic"][""]))
    summary = sample.Summary.of(fish, data, model, float(np.mean([fit.cv for fit in fitted[model].values()])))
    reported = fitted[model] if len(sums) == len(groups) else {}
    return tables, GrowthFit.of_fits(
        settled(settings.sex_change), summary, reported, fitted["von-bertalanffy"], aged
    )


def _models(settings: Settings, sums: Mapping[str, Sums], report: Report) -> list[str]:
    """The models that this sample can tell apart, and the one asked for if it can be fitted at all."""
    ages = min(len(np.unique(found.plain.age)) for found in sums.values())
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
        elif model in naming.SMOOTH or has["mature"]:
            models.append(model)
        elif model == settings.model:
            report.warnings.append(
                "With no ogive of maturity, the age at maturity is only where the curve bends."
            )
            models.append(model)
    if settings.model == "best" and not has["mature"]:
        report.warnings.append(
            "The biphasic and triphasic curves were not fitted, since they bend at maturity."
        )
    return models


def _published(settings: Settings) -> Result:
    model = "triphasic" if settings.model == "best" else settings.model
    if model not in naming.GAG:
        raise InputError(
            f"No {naming.in_words(model)} curve of Gag is published. Choose another model.", "model"
        )
    gag, report, age = naming.gag(model), Report("mm"), np.arange(0, 30.1, 0.5)
    for name, value in naming.named(gag).items():
        report.estimate("", name, value)
    matures, changes = (ogive.half for ogive in naming.ogives(gag).values())
    words = (
        f"By the published {naming.in_words(model)} curve, Gag mature at {matures:g} years and turn "
        f"male at {changes:g}, when they are about {gag.curve.length(changes):,.0f} mm long."
    )
    shares = {trait: ogive.share(age) for trait, ogive in naming.ogives(gag).items()}
    table = pd.DataFrame({"age": age, "length": gag.curve.length(age), **shares})
    return Result("growth", settings.changed({"model": model}), words, report.estimates, {"by_age": table})
