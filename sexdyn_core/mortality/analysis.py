"""From aged fish to Z, M and F, for all of them and for each sex."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core import growth, stratification, text
from sexdyn_core.data import Dataset, Table, as_dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.growth.record import GrowthFit
from sexdyn_core.growth.sample import old_age, suggest_sex_change
from sexdyn_core.mortality import checks, composition, examples, natural, report
from sexdyn_core.mortality.composition import Composition
from sexdyn_core.mortality.fishing import Limit
from sexdyn_core.mortality.groups import Group
from sexdyn_core.mortality.natural import Natural
from sexdyn_core.mortality.record import TotalMortality
from sexdyn_core.mortality.settings import Settings
from sexdyn_core.population.equilibrium import SampledAges
from sexdyn_core.population.types import SEXES
from sexdyn_core.result import (
    Check,
    Housekeeping,
    Progress,
    Result,
    Suggestions,
    acceptable,
    no_progress,
    suggestions,
)
from sexdyn_core.settings import split_multiple
from sexdyn_core.sex_change import evidence, separate_sexes
from sexdyn_core.species import fitting, unknown_m
from sexdyn_core.species.unknown_m import DRAWS, Suggested, Total

USES = ("age", "length", "sex", "size_limit", "every_length", "every_age", "raised_counts")
# The fish, perhaps after their growth fit.
Data = Table | tuple[Result, Table] | None


def run(settings: Settings | None = None, data: Data = None, progress: Progress = no_progress) -> Result:
    """Z from the catch curve, M from life history, and F. Without `data`, of a simulated survey."""
    return with_tables(Settings.or_defaults(settings), data, None)


def glance(settings: Settings, data: Data) -> Result:
    """Only what the finding and the catch curve need, quickly enough to follow a slider."""
    return with_tables(settings, data, ("by_age", "catch_curves"))


def total_of(fish: Dataset, fit: Result, values: Mapping[str, Any]) -> Total | None:
    """The Z that a suggested M must be below, if these fish give one. `values` are settings of the catch curve."""
    with suppress(InputError):
        asked = Settings.build({**values, "m": 0.001, "sex_change": GrowthFit.of(fit).sex_change})
        return total_in(with_tables(asked, (fit, fish), ("draws",)))
    return None


def total_in(result: Result) -> Total | None:
    z = result.estimates["z"].value
    return Total(z, result.tables["draws"]["z"].to_numpy(float)) if z else None


def with_tables(settings: Settings, data: Data, only: Collection[str] | None) -> Result:
    if data is None:
        known = examples.SETTINGS if settings.m is None else {"size_limit": examples.SETTINGS["size_limit"]}
        return _run(settings.changed({**known, **settings.chosen()}), examples.example(), None, only).judged()
    fit, fish = data if isinstance(data, tuple) and len(data) == 2 else (None, data)
    return _run(settings, as_dataset(fish, "aged fish").for_one_run(), fit, only).judged()


def _run(settings: Settings, data: Dataset, fit: Result | None, only: Collection[str] | None) -> Result:
    notes = composition.aged_fish(data)[1]
    suggested: Suggestions = {}
    if not settings.sex_change:
        suggested["sex_change"] = suggest_sex_change(data)
    if settings.size_limit is None and data.has("size_limit"):
        suggested["size_limit"] = (float(data.table["size_limit"].median()), "From the file.")
    if data.counted == "rates" and "method" not in settings.given():
        suggested["method"] = ("regression", "Rates and shares are no sample size.")
    settings = settings.changed({name: value for name, (value, _) in suggested.items()})
    sex_change = str(settings.sex_change)

    with_key = stratification.to_correct_by(data, settings.sampling) is not None
    seen = _aged_sexes(data)
    sexes = SEXES if sex_change == "none" and seen == SEXES else ()
    if len(seen) == 1 and (own := _given_m(settings)[seen[0]]):
        settings = settings.changed({"m": own, "female.m": None, "male.m": None})
    found = {sex: composition.of(data, sex, with_key) for sex in ("", *sexes)}
    grown = _growth(settings, data, fit)
    limit, growths = _limit(settings, data, grown), grown.plain if grown else {}
    rates = _natural(settings, found, grown, {})
    groups = {sex: Group.of(sex, ages, settings, rates, limit) for sex, ages in found.items()}
    if any(rate.is_suggested for rate in rates.values()):
        # Z does not depend on M, so it can now hold a suggested M below it.
        rates = _natural(settings, found, grown, {sex: report.total(group) for sex, group in groups.items()})
        groups = {sex: Group.of(sex, ages, settings, rates, limit) for sex, ages in found.items()}
    if sexes and any(_given_m(settings).values()):
        groups[""] = replace(groups[""], natural=_of_both(groups[""], found, rates))
    estimates = report.estimates(groups)

    if guess := groups[""].natural.suggested:
        suggested["m"] = (guess.m, guess.reason)
    if settings.first_age is None or groups[""].first_age != settings.first_age:
        suggested["first_age"] = (groups[""].first_age, _first_ages(groups))

    def rates_of(group: Group) -> dict[str, np.ndarray]:
        oldest = _oldest(settings, group.composition)
        table = natural.side_by_side(oldest, growths.get(group.sex), data.length_unit, group.natural)
        return {str(name): column.to_numpy() for name, column in table.items()}

    draws = report.draws(groups[""])
    record = _record(groups[""], draws["z"], limit)
    makers: dict[str, Callable[[], pd.DataFrame]] = {
        "by_age": lambda: report.by_sex(groups, report.by_age),
        "natural_mortality": lambda: report.by_sex(groups, rates_of),
        "catch_curves": lambda: report.by_sex(groups, report.summary),
        "draws": lambda: pd.DataFrame(draws),
        "sampled_ages": record.table,
        "suggestions": lambda: suggestions(acceptable(Settings, suggested)),
        "units": lambda: pd.DataFrame(
            {"length": [data.length_unit or ""], "longest": [_longest(data)], "k": [_k(grown, "")]}
        ),
    }
    tables = {name: make() for name, make in makers.items() if only is None or name in only}
    listed = [
        *(check for group in groups.values() for check in checks.of_group(group, limit)),
        *_of_sample(settings, data, with_key, bool(sexes), "sex_change" in suggested),
        checks.m_known(list(groups.values())),
        checks.one_f(groups),
        in_full := checks.fished_in_full(settings, groups[""], _longest(data)),
    ]
    words = report.finding(estimates, sex_change != "none", settings.size_limit is not None)
    if not found[""].is_sample:
        words += f" {report.without_sample_size(data.counted, settings.method)}"
    warnings = [
        *_notes(settings, groups, in_full),
        *notes,
        *map(Housekeeping, _account(data, groups, with_key)),
    ]
    # Lengths only sort the fish into classes, unless they must say which ages are over a limit.
    uses = USES if limit else (*USES, "open_classes", "ages_alone")
    result = Result("mortality", settings, words, estimates, tables, warnings, checks=listed, record=record)
    return result.of(data, uses, fitted=report.fitted(groups))


@remembered
def _aged_sexes(data: Dataset) -> tuple[str, ...]:
    seen = composition.aged_fish(data)[0]["sex"].unique()
    return tuple(sex for sex in SEXES if sex in seen)


@remembered
def _longest(data: Dataset) -> float:
    return float(data.table["length"].max()) if data.has("length") else np.nan


def _growth(settings: Settings, data: Dataset, fit: Result | None) -> GrowthFit | None:
    """It says when the fish pass a size limit, and what the rules from growth make of M."""
    given = GrowthFit.of(fit) if fit and "von_bertalanffy" in fit.tables else None
    if given and given.sex_change == settings.sex_change:
        return given
    asked = fitting.with_sex_change(
        data, growth.Settings(sampling=settings.sampling), str(settings.sex_change)
    )
    return fitting.if_any(data, asked, settings.size_limit)


def _limit(settings: Settings, data: Dataset, grown: GrowthFit | None) -> Limit | None:
    if not (length := settings.size_limit):
        return None
    if not data.has("length"):
        raise InputError(
            f"A size limit needs lengths, and {data.name} has none. Empty it, and set the first age to one at "
            "which the fish are over the limit.",
            "size_limit",
        )
    growths, part_of_year = (grown.plain, grown.sample.part_of_year) if grown else ({}, 0.0)
    return Limit(length, growths, part_of_year, fitting.are_landings(data, length))


def _given_m(settings: Settings) -> dict[str, float | None]:
    return {"female": settings.female.m, "male": settings.male.m}


def _oldest(settings: Settings, found: Composition) -> float:
    return settings.max_age or max(found.oldest, 1)


def _k(grown: GrowthFit | None, sex: str) -> float:
    return grown.k(sex) if grown else np.nan


def _natural(
    settings: Settings,
    found: Mapping[str, Composition],
    grown: GrowthFit | None,
    totals: Mapping[str, Total | None],
) -> dict[str, Natural]:
    def rate(sex: str) -> float | None:
        if (m := _given_m(settings).get(sex) or settings.m) is None:
            return None
        number, is_of_k = split_multiple(m, "k")
        if is_of_k and np.isnan(_k(grown, sex)):
            raise InputError("These fish give no k that M could be a multiple of. Give M as a rate.", "m")
        return number * _k(grown, sex) if is_of_k else number

    def guess(sex: str) -> Suggested:
        if grown and not sex:
            return unknown_m.of_fit(grown, settings.max_age, totals.get(sex))
        curves = [grown.plain[sex]] if grown and sex in grown.plain else []
        old = old_age(found[sex].ages, found[sex].numbers) if found[sex].numbers.any() else 1
        return unknown_m.suggested(
            settings.max_age, old, curves, grown.sample.length_unit if grown else None, totals.get(sex)
        )

    return {
        sex: Natural(m, settings.m_cv) if (m := rate(sex)) else Natural.guessed(guess(sex)) for sex in found
    }


def _of_both(pooled: Group, found: Mapping[str, Composition], rates: Mapping[str, Natural]) -> Natural:
    """Each sex's M, weighted by its fish in the pooled curve. `Conversion` already takes each sex's own."""
    fish = [
        1 if pooled.is_solved else found[sex].numbers[pooled.first_age + 1 :].sum() + 1e-9 for sex in SEXES
    ]
    own = [rates[sex] for sex in SEXES]
    m = float(np.average([rate.m for rate in own], weights=fish))
    mixed = None
    if guess := next((rate.suggested for rate in own if rate.suggested), None):
        draws = [rate.suggested.draws if rate.suggested else np.full(DRAWS, rate.m) for rate in own]
        mixed = Suggested(float(f"{m:.3g}"), np.average(draws, axis=0, weights=fish), guess.reason)
    return Natural(m, max(rate.log_sd for rate in own), mixed, "the weighted mean of the two sexes' values")


def _first_ages(groups: Mapping[str, Group]) -> str:
    is_moved = any(group.with_younger for group in groups.values())
    rule = "Once 95% are over the size limit" if is_moved else "One past the most common age"
    ages = [f"{group.first_age} for {sex}s" for sex, group in groups.items() if sex]
    return f"{rule}: {text.listed(ages) or groups[''].first_age}."


def _record(pooled: Group, draws: np.ndarray, limit: Limit | None) -> TotalMortality:
    are_landings = limit is not None and limit.are_landings
    sampled = SampledAges(pooled.first_age, pooled.composition.plus_group, not pooled.is_solved, are_landings)
    if pooled.curve is None or pooled.conversion is None:
        return TotalMortality(np.nan, np.nan * draws, sampled)
    # Over ages that are partly under the limit, only Chapman and Robson's Z can be turned into F.
    z = pooled.curve.chapman_robson if pooled.is_solved else pooled.curve.z
    return TotalMortality(z, draws * z / pooled.curve.z, sampled)


def _of_sample(
    settings: Settings, data: Dataset, with_key: bool, is_by_sex: bool, is_guessed: bool
) -> list[Check]:
    found = []
    if not with_key and data.has("length"):
        remedy = "Leave the sampling on automatic to raise them by an age-length key."
        found.append(stratification.aged_at_random(data, "Z is probably too low", remedy))
        if settings.sampling == "length-stratified":
            problem = "The file holds no unaged fish to make an age-length key for: Z is probably too low."
            found[0] = replace(found[0], passed=False, problem=problem)
    if (
        not is_by_sex
        and evidence(data).strength == "shown"
        and not (data.totals()["females"] and data.totals()["males"])
    ):
        problem = "These fish change sex, and one sex alone would count the change as death."
        found.append(
            Check(
                "both_sexes", "Both sexes are in the curve", False, problem, "Keep both sexes.", "unsupported"
            )
        )
    if is_by_sex and (is_guessed or evidence(data).strength == "shown"):
        remedy = f"{evidence(data).reason} Say whether they change sex, and which way."
        found.append(replace(separate_sexes(data, None), remedy=remedy))
    return found


def _notes(settings: Settings, groups: Mapping[str, Group], in_full: Check) -> list[str]:
    notes = []
    # If that check failed, it has said so already.
    if settings.size_limit is None and in_full.passed:
        notes.append(
            "No size limit was given, so F may be too low: a survey also catches ages that the fishery does not. "
            "Give the limit, or 0 if all sizes are fished."
        )
    if settings.first_age is not None and any(group.with_younger for group in groups.values()):
        notes.append(f"The curve starts later than you asked. {_first_ages(groups)}")
    if len(groups) == 1 and any(_given_m(settings).values()):
        notes.append("There is no curve by sex, so the M that was given for one sex is not used.")
    return notes


def _account(data: Dataset, groups: Mapping[str, Group], with_key: bool) -> list[str]:
    pooled, notes = groups[""].composition, []
    if with_key:
        aged, measured = pooled.aged.sum(), pooled.numbers.sum()
        notes.append(f"An age-length key raises the {aged:,.0f} aged fish to {measured:,.0f} measured ones.")
    every = data.measured if with_key and data.measured else data
    if (unused := every.table["count"].sum() - pooled.numbers.sum()) >= 1:
        why = "no length, or no aged fish of their year and size" if with_key else "no usable age"
        notes.append(f"Left out, with {why}: {unused:,.0f} fish.")
    unsexed = pooled.aged.sum() - sum(group.composition.aged.sum() for sex, group in groups.items() if sex)
    if len(groups) > 1 and unsexed >= 0.5 and pooled.is_sample:
        notes.append(f"In the pooled curve only, as neither female nor male: {unsexed:,.0f} aged fish.")
    if pooled.by_haul is not None:
        notes.append(f"The intervals allow for the fish having come in {pooled.hauls:,} hauls.")
    return notes
