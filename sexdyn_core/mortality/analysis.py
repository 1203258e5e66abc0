"""From aged fish to Z, M and F, for all of them and for each sex."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core import stratification, text
from sexdyn_core.biology import LONGEVITY_FACTOR
from sexdyn_core.data import Dataset, Table, as_dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.growth.sample import suggest_sex_change
from sexdyn_core.mortality import checks, composition, examples, growth_curves, natural, report
from sexdyn_core.mortality.composition import SEXES, Composition
from sexdyn_core.mortality.groups import Group, Limit
from sexdyn_core.mortality.natural import Natural
from sexdyn_core.mortality.settings import Settings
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
from sexdyn_core.sex_change import evidence, separate_sexes

USES = ("age", "length", "sex", "size_limit", "every_length", "every_age", "raised_counts")
HIGHEST_F = 100.0


def run(
    settings: Settings | None = None, data: Table | None = None, progress: Progress = no_progress
) -> Result:
    """Z from the catch curve, M from life history, and F. Without `data`, of a simulated survey."""
    return with_tables(Settings.or_defaults(settings), data, None)


def glance(settings: Settings, data: Table | None) -> Result:
    """Only what the finding and the catch curve need, quickly enough to follow a slider."""
    return with_tables(settings, data, ("by_age", "catch_curves"))


def with_tables(settings: Settings, data: Table | None, only: Collection[str] | None) -> Result:
    if data is None:
        known = examples.SETTINGS if settings.m is None else {"size_limit": examples.SETTINGS["size_limit"]}
        return _run(settings.changed({**known, **settings.chosen()}), examples.example(), only).judged()
    return _run(settings, as_dataset(data, "aged fish").for_one_run(), only).judged()


def _run(settings: Settings, data: Dataset, only: Collection[str] | None) -> Result:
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
    limit, growths = _limit_and_growth(settings, data)
    rates = _natural(settings, found)
    groups = {sex: Group.of(sex, ages, settings, rates, limit) for sex, ages in found.items()}
    if sexes and any(_given_m(settings).values()):
        groups[""] = replace(groups[""], natural=_of_both(groups[""], found, rates))
    estimates = report.estimates(groups)

    if groups[""].natural.is_suggested:
        suggested["m"] = (
            round(groups[""].natural.m, 3),
            f"{LONGEVITY_FACTOR} over the oldest age; too high in a fished stock.",
        )
    if settings.first_age is None:
        suggested["first_age"] = (groups[""].first_age, _first_ages(groups))

    def rates_of(group: Group) -> dict[str, np.ndarray]:
        oldest = _oldest(settings, group.composition)
        table = natural.side_by_side(oldest, growths.get(group.sex), data.length_unit, group.natural)
        return {str(name): column.to_numpy() for name, column in table.items()}

    makers: dict[str, Callable[[], pd.DataFrame]] = {
        "by_age": lambda: report.by_sex(groups, report.by_age),
        "natural_mortality": lambda: report.by_sex(groups, rates_of),
        "catch_curves": lambda: report.by_sex(groups, report.summary),
        "draws": lambda: pd.DataFrame(report.draws(groups[""])),
        "conversion": lambda: _conversion(groups[""]),
        "suggestions": lambda: suggestions(acceptable(Settings, suggested)),
        "units": lambda: pd.DataFrame({"length": [data.length_unit or ""], "longest": [_longest(data)]}),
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
    uses = USES if limit else (*USES, "open_classes")
    return Result("mortality", settings, words, estimates, tables, warnings, checks=listed).of(data, uses)


@remembered
def _aged_sexes(data: Dataset) -> tuple[str, ...]:
    seen = composition.aged_fish(data)[0]["sex"].unique()
    return tuple(sex for sex in SEXES if sex in seen)


@remembered
def _longest(data: Dataset) -> float:
    return float(data.table["length"].max()) if data.has("length") else np.nan


def _limit_and_growth(
    settings: Settings, data: Dataset
) -> tuple[Limit | None, dict[str, growth_curves.Growth]]:
    length = settings.size_limit
    if length and not data.has("length"):
        raise InputError(
            f"A size limit needs lengths, and {data.name} has none. Empty it, and set the first age to one at "
            "which the fish are over the limit.",
            "size_limit",
        )
    are_landings = length is not None and length > 0 and growth_curves.are_landings(data, length)
    growths = growth_curves.fitted(
        data, str(settings.sex_change), settings.sampling, length if are_landings else None
    )
    return Limit(length, growths, are_landings) if length else None, growths


def _given_m(settings: Settings) -> dict[str, float | None]:
    return {"female": settings.female.m, "male": settings.male.m}


def _oldest(settings: Settings, found: Composition) -> float:
    return settings.max_age or max(found.oldest, 1)


def _natural(settings: Settings, found: Mapping[str, Composition]) -> dict[str, Natural]:
    given = _given_m(settings)
    return {
        sex: Natural.of(given.get(sex) or settings.m, settings.m_cv, _oldest(settings, ages))
        for sex, ages in found.items()
    }


def _of_both(pooled: Group, found: Mapping[str, Composition], rates: Mapping[str, Natural]) -> Natural:
    """Each sex's M, weighted by its fish in the pooled curve. `Conversion` already takes each sex's own."""
    fish = [
        1 if pooled.is_solved else found[sex].numbers[pooled.first_age + 1 :].sum() + 1e-9 for sex in SEXES
    ]
    own = [rates[sex] for sex in SEXES]
    m = float(np.average([rate.m for rate in own], weights=fish))
    log_sd, is_suggested = max(rate.log_sd for rate in own), any(rate.is_suggested for rate in own)
    return Natural(m, log_sd, is_suggested, "the weighted mean of the two sexes' values")


def _first_ages(groups: Mapping[str, Group]) -> str:
    is_moved = any(group.with_younger for group in groups.values())
    rule = "Once 95% are over the size limit" if is_moved else "One past the most common age"
    ages = [f"{group.first_age} for {sex}s" for sex, group in groups.items() if sex]
    return f"{rule}: {text.listed(ages) or groups[''].first_age}."


def _conversion(group: Group) -> pd.DataFrame:
    """From the reported Z less M to F, for the analyses that take another M."""
    excess = np.array([0, HIGHEST_F] if group.curve and group.conversion else [])
    if group.curve and group.conversion and group.is_solved:
        excess = group.conversion.excess + group.curve.z - group.curve.chapman_robson
        return pd.DataFrame({"z_less_m": excess, "f": group.conversion.f})
    return pd.DataFrame({"z_less_m": excess, "f": excess})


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
