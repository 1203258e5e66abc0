"""From the stock as it stands to its path under a new rule, and to the options."""

import numpy as np
import pandas as pd

from sexdyn_core.errors import InputError
from sexdyn_core.per_recruit import assessed, unknowns
from sexdyn_core.per_recruit.start import Data
from sexdyn_core.population.types import Floats
from sexdyn_core.recovery import inputs, options, report, rules
from sexdyn_core.recovery.inputs import Today
from sexdyn_core.recovery.options import Question
from sexdyn_core.recovery.settings import Proposed, Settings
from sexdyn_core.result import Progress, Result, no_progress, suggestions


def run(settings: Settings | None = None, data: Data = None, progress: Progress = no_progress) -> Result:
    """The years after a change of rule. With none proposed, it is the option that keeps the most catch.

    `data` is whatever `per_recruit` takes, such as an assessment, a result of `status`, or measured fish without ages.
    """
    return _run(Settings.or_defaults(settings), data, is_glance=False)


def glance(settings: Settings, data: Data) -> Result:
    """The finding and the path with no bands, quickly enough to follow a slider."""
    return _run(settings, data, is_glance=True)


def _strength(today: Today, years: int) -> Floats | None:
    """Of each year class in each draw: lognormal with a mean of 1. Every rule meets the same ones."""
    settings = today.settings
    if not (sd := settings.recruitment_sd):
        return None
    count = today.drawn.draws if today.drawn else settings.draws
    return np.random.default_rng(settings.seed).lognormal(-(sd**2) / 2, sd, (years + 1, count))


def _run(settings: Settings, data: Data, is_glance: bool) -> Result:
    today = inputs.of(settings, data, is_glance)
    settings, pins = today.settings, rules.pinned(today.settings)
    length = max(settings.years, settings.horizon)
    question = Question(today, None if is_glance and settings.confidence == 0.5 else _strength(today, length))
    rules.refuse_if_impossible(proposed := settings.proposed, today)
    for pin in pins:
        try:
            rules.refuse_if_impossible(pin, today)
        except InputError as error:
            words = f"The pinned rule “{rules.in_words(pin, today)}” cannot be used here. {error.message}"
            raise InputError(words, "pinned") from None
    _refuse_if_gone(question)

    found = [] if is_glance and proposed.is_given else options.solved(question)
    suggested, first = dict(today.suggested), options.best(found).proposed
    cannot = not proposed.is_given and first is None
    if not proposed.is_given and first:
        proposed = first
        best = {f"proposed.{name}": value for name, value in proposed.model_dump(exclude_unset=True).items()}
        suggested |= {name: (value, "The option that keeps the most catch.") for name, value in best.items()}
        settings = settings.changed(best)

    path = question.path(proposed, length)
    has_draws = not is_glance and (today.drawn is not None or question.strength is not None)
    drawn = question.path(proposed, length, today.drawn or today.stock) if has_draws else None
    estimates = report.estimates(path, drawn, today) | today.estimates
    estimates = assessed.with_real_intervals(estimates) if "today" in today.tables else estimates
    finding = report.finding(path, estimates, rules.in_words(proposed, today), today, cannot)
    if "m" in suggested and settings.rests_on != "lengths":
        finding += unknowns.turning_point(estimates, "ssb_now_", "Today ")
    tables = {
        "by_year": report.by_year(path, drawn),
        "units": pd.DataFrame(
            {"length": [today.length_unit], "longest": [today.longest or np.nan], "k": [today.k]}
        ),
        "suggestions": suggestions(suggested),
        **({"pinned": report.pinned(question, pins, length)} if pins else {}),
        **today.tables,
    }
    warnings: list[str] = []
    if not is_glance:
        tables["options"] = report.table_of(found, today)
        tables["what_if"], warnings = report.what_if(question, found)
        finding += " Other reasonable assumptions change the best option." * bool(warnings)
        warnings += [report.hope(question, proposed, length)] if settings.steepness is None else []
    return Result(
        "recovery", settings, finding, estimates, tables, [*warnings, *today.warnings], checks=today.checks
    ).judged()


def _refuse_if_gone(question: Question) -> None:
    now, settings = question.path(Proposed(), 0), question.today.settings
    if np.isfinite(now.catch).all():
        return
    if settings.steepness is None or np.nan_to_num(now.female).any():
        raise InputError(
            "The present rule lands no fish, so there is no catch to compare with. Check its limits.",
            "size_limit",
        )
    raise InputError(
        f"At the present F of {question.today.stock.rule.f:.3g} and this steepness, the stock has already "
        "collapsed, and none is left to recover. If there are still fish, lower F, or raise the steepness or κ.",
        "current_f"
        if settings.current_f is not None and "current_f" not in question.today.suggested
        else "steepness",
    )
