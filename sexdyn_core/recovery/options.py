"""Each measure alone, in the mildest form that brings both sexes to the target in time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sexdyn_core import text
from sexdyn_core.population import years
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats
from sexdyn_core.population.years import Path
from sexdyn_core.recovery import rules
from sexdyn_core.recovery.inputs import Today
from sexdyn_core.recovery.settings import Proposed

TRIED, HALVINGS = 17, 9
# The search goes by a few of the draws.
FEW_DRAWS, ALL_DRAWS = 200, 1000
LARGEST_RESERVE = 0.95


@dataclass(frozen=True)
class Question:
    """`strength` is that of the year classes, by year and draw."""

    today: Today
    strength: Floats | None

    def path(self, proposed: Proposed, length: int, stock: Schedules | None = None) -> Path:
        """The best estimate; or, for a `stock` of draws, theirs."""
        own = stock or self.today.stock
        strength = None if stock is None or self.strength is None else self.strength
        return years.after_change(
            own, rules.of(proposed, own, self.today), length, self.today.settings.compensation, strength
        )

    def changed(self, **values: float | None) -> "Question":
        """With other settings of how the fish answer, judged on the best estimate alone."""
        settings = self.today.settings.changed({"confidence": 0.5, **values})
        spawning = self.today.stock.spawning._replace(
            steepness=settings.steepness, fertilisation=settings.fertilisation_steepness or 1.0
        )
        rule = replace(self.today.stock.rule, release_mortality=settings.release_mortality)
        stock = replace(self.today.stock.under(rule), spawning=spawning)
        return Question(replace(self.today, settings=settings, stock=stock, drawn=None), None)


class Measure(NamedTuple):
    """`name` is its setting under `proposed`. It runs from `mildest`, which is no change, to `hardest`."""

    name: str
    mildest: float
    hardest: float
    # To a value that a rule could state, and that is no milder.
    rounded: Callable[[float], float]


class Option(NamedTuple):
    """`proposed` is None where the measure cannot do it."""

    measure: str
    proposed: Proposed | None
    years: float = np.nan
    yield_kept: float = np.nan


def first_year(spr: Floats, target: float) -> Floats:
    """For each draw, the first year at or above the target. NaN if there is none."""
    is_there = spr >= target - 1e-9
    return np.where(is_there.any(axis=0), is_there.argmax(axis=0), np.nan)


def years_to_target(spr: Floats, best: Floats, target: float) -> Floats:
    """The first year at the target once the `best` estimate's low point is past. NaN if that ends below the target."""
    if best[-1] < target - 1e-9 and spr is best:
        return np.array([np.nan])
    since = int(np.nan_to_num(best).argmin()) if best.min() < target - 1e-9 else 0
    return since + first_year(spr[since:], target)


def best(found: Sequence[Option]) -> Option:
    """In most fish the sex does not show, so releasing one is listed but never advised."""
    return next((option for option in found if option.measure != "released_sex"), Option("", None))


def _measures(today: Today) -> list[Measure]:
    now, found = today.stock.rule, []
    step = 10 ** (np.floor(np.log10(now.f)) - 2)
    found.append(Measure("f", float(now.f), 0.0, lambda f: round(float(np.floor(f / step) * step), 10)))
    if today.longest is not None:
        lowest, highest = float(now.size_limit), min(today.longest, float(now.upper_size_limit or np.inf))
        found.append(Measure("size_limit", lowest, 0.999 * highest, text.rounded_up))
        top = float(now.upper_size_limit or 1.3 * today.longest)
        found.append(
            Measure(
                "upper_size_limit",
                top,
                lowest + 0.02 * today.longest,
                lambda length: -text.rounded_up(-length),
            )
        )
    return [*found, Measure("reserve", 0.0, LARGEST_RESERVE, lambda share: float(np.ceil(100 * share) / 100))]


def _is_enough(question: Question, stock: Schedules, strength: Floats | None, **change: Any) -> Floats:
    """For each draw, or for each of several values of one measure."""
    today, settings = question.today, question.today.settings
    if "f" in change:
        change["f"] = rules.with_f(stock, today, change["f"])
    rule = replace(stock.rule, displaced_effort=settings.displaced_effort, **change)
    weaker = years.after_change(stock, rule, settings.horizon, settings.compensation, strength).weaker[-1]
    return weaker >= settings.spr_target


def _judge(question: Question, most_draws: int) -> Callable[..., bool] | None:
    """Whether a change does it with the chance that is asked for. None where the best estimate decides."""
    today, strength = question.today, question.strength
    if today.settings.confidence == 0.5 or (today.drawn is None and strength is None):
        return None
    stock = today.drawn or today.stock
    count = stock.draws if strength is None else strength.shape[1]
    which = np.unique(np.linspace(0, count - 1, most_draws).astype(np.intp))
    stock, strength = stock.some_draws(which), None if strength is None else strength[:, which]
    return lambda **change: bool(
        _is_enough(question, stock, strength, **change).mean() >= today.settings.confidence
    )


def _mildest(question: Question, measure: Measure) -> float | None:
    mild, hard = measure.mildest, measure.hardest
    roughly, surely = (_judge(question, count) for count in (FEW_DRAWS, ALL_DRAWS))
    if roughly and surely:
        for _ in range(HALVINGS):
            middle = (mild + hard) / 2
            mild, hard = (mild, middle) if roughly(**{measure.name: middle}) else (middle, hard)
        # The chance that is reported is that of all the draws, so they have the last word.
        further = (hard + share * (measure.hardest - hard) for share in (0, 0.01, 0.03, 0.07, 0.15, 0.4, 1))
        return next((value for value in dict.fromkeys(further) if surely(**{measure.name: value})), None)
    for _ in range(3):
        tried = np.linspace(mild, hard, TRIED)
        is_enough = _is_enough(question, question.today.stock, None, **{measure.name: tried})
        if not is_enough.any():
            return None
        first = max(int(is_enough.argmax()), 1)
        mild, hard = np.linspace(mild, hard, TRIED)[first - 1 : first + 1]
    return hard


def solved(question: Question) -> list[Option]:
    """The one that keeps the most catch comes first. It is the only one if no change is needed."""
    today, settings, judge = question.today, question.today.settings, _judge(question, ALL_DRAWS)

    def is_enough(**change: Any) -> bool:
        return judge(**change) if judge else bool(_is_enough(question, today.stock, None, **change).all())

    def option(name: str, value: Any) -> Option:
        if value is None:
            return Option(name, None)
        proposed = Proposed(**{name: value})
        path = question.path(proposed, settings.horizon)
        return Option(
            name,
            proposed,
            years_to_target(weaker := path.weaker, weaker, settings.spr_target).item(),
            float(path.catch[:-1].mean()),
        )

    if is_enough():
        return [Option("none", Proposed(), 0, 1.0)]
    found = []
    for measure in _measures(today):
        value = _mildest(question, measure)
        low, high = sorted((measure.mildest, measure.hardest))
        found.append(option(measure.name, value and min(max(measure.rounded(value), low), high)))
    now = question.path(Proposed(), 0)
    sex = "male" if np.nan_to_num(now.male, nan=1) <= np.nan_to_num(now.female, nan=1) else "female"
    found.append(option("released_sex", sex if is_enough(released_sex=sex) else None))
    return sorted(found, key=lambda own: -np.nan_to_num(own.yield_kept, nan=-1))
