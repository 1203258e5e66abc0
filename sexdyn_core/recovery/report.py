"""A recovery's estimates, tables and words."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.fitting.intervals import of_draws
from sexdyn_core.population.types import SEXES, Floats
from sexdyn_core.population.years import Path
from sexdyn_core.recovery import options, rules
from sexdyn_core.recovery.inputs import Today
from sexdyn_core.recovery.options import Option, Question, years_to_target
from sexdyn_core.recovery.settings import Proposed, Settings
from sexdyn_core.result import Estimate
from sexdyn_core.species import otherwise

MEASURES = {
    "none": "No change",
    "f": "Less fishing",
    "size_limit": "A higher size limit",
    "upper_size_limit": "A slot",
    "reserve": "A reserve",
    "released_sex": "Releasing one sex, if it shows",
}
# What is tried where the user gave none.
USUAL_STEEPNESS, SPERM_LIMITED = 0.7, 0.5
# The catch has settled once it moves by less than this share of the present one in a year.
SETTLED = 0.002


def _columns(path: Path) -> dict[str, Floats]:
    return {"ssb_female": path.female, "ssb_male": path.male, "yield": path.catch}


def by_year(path: Path, drawn: Path | None) -> pd.DataFrame:
    table = {"year": np.arange(len(path.catch))} | {
        name: values[:, 0] for name, values in _columns(path).items()
    }
    for name, values in _columns(drawn).items() if drawn else ():
        # A draw that has no fishing today has no catch to compare with.
        if (known := values[:, np.isfinite(values).all(axis=0)]).size:
            table[f"{name}_lower"], table[f"{name}_upper"] = np.quantile(known, [0.025, 0.975], axis=1)
    return pd.DataFrame(table)


def estimates(path: Path, drawn: Path | None, today: Today) -> dict[str, Estimate]:
    target, horizon = today.settings.spr_target, today.settings.horizon

    # In any one draw the lowest catch is that of a weak year class, which the rule did not cause.
    lowest = int(np.nan_to_num(path.catch[:, 0]).argmin())

    def quantities(own: Path) -> dict[str, Floats]:
        found = {
            f"years_to_target_{sex}": years_to_target(getattr(own, sex), getattr(path, sex), target)
            for sex in SEXES
        }
        found |= {"lowest_yield": own.catch[lowest], "final_yield": own.catch[-1]}
        return found | {f"ssb_now_{sex}": getattr(own, sex)[0] for sex in SEXES}

    labels = {
        **{f"years_to_target_{sex}": (f"{sex.capitalize()}s reach the target in", "years") for sex in SEXES},
        "lowest_yield": ("Lowest catch", "of today's"),
        "final_yield": (f"Catch after {text.counted(len(path.catch) - 1, 'year')}", "of today's"),
        **{f"ssb_now_{sex}": (f"{sex.capitalize()}s today", "of the unfished") for sex in SEXES},
    }
    found, spread = {}, quantities(drawn) if drawn else {}
    for name, value in quantities(path).items():
        draws = spread.get(name) if np.isfinite(value.item()) else None
        if draws is not None and "years" not in name:
            draws = draws[np.isfinite(draws)]
        if name == "lowest_yield" and np.ptp(np.nan_to_num(path.catch)) < SETTLED:
            draws = None
        varies = draws is not None and len(draws) and np.ptp(np.nan_to_num(draws, nan=-1))
        ends = of_draws(draws if varies else None)
        if "years" in name:
            ends = (ends[0] and np.floor(ends[0]), ends[1] and np.ceil(ends[1]))
        found[name] = Estimate(value.item(), *ends, *labels[name])
    if drawn:
        label = f"Chance that both sexes are at the target in {text.counted(horizon, 'year')}"
        found["chance_at_target"] = Estimate(np.mean(drawn.weaker[horizon] >= target), label=label)
    f, drawn_f = today.stock.rule.f, today.drawn.rule.f if today.drawn else 0
    found["current_f"] = Estimate(
        float(f), *of_draws(drawn_f if np.ptp(drawn_f) else None), "Present F", "per year"
    )
    return found


def _years(path: Path, target: float) -> float:
    return years_to_target(weaker := path.weaker, weaker, target).item()


def _who(path: Path, year: int) -> tuple[str, Floats]:
    female, male = (np.nan_to_num(own[:, 0], nan=np.inf) for own in (path.female, path.male))
    who = (
        "both sexes"
        if np.allclose(female, male, atol=1e-4)
        else "males"
        if male[year] < female[year]
        else "females"
    )
    return who, np.minimum(female, male)


def finding(path: Path, found: Mapping[str, Estimate], rule: str, today: Today, cannot: bool) -> str:
    """`cannot` is whether no rule was proposed, and no measure would do."""
    settings, target = today.settings, f"{today.settings.spr_target:.0%}"
    who, weaker = _who(path, 0)
    if not np.isfinite(weaker).all():
        return "Neither sex has any spawning biomass, even without fishing."
    if cannot:
        return (
            f"No single measure brings {who} back to {target} within {text.counted(settings.horizon, 'year')}, "
            f"from {text.percent(weaker[0])} today. Allow longer, or propose several together."
        )
    return f"With {rule}, {_of_spawners(path, found, settings.spr_target)}. {_of_catch(path.catch[:, 0])}".strip()


def _of_spawners(path: Path, found: Mapping[str, Estimate], target: float) -> str:
    weaker, year = path.weaker[:, 0], _years(path, target)
    if weaker[-1] < target - 1e-9:
        change, last = weaker[-1] - weaker[0], len(weaker) - 1
        verb = "stay at" if abs(change) < 0.005 else "fall to" if change < 0 else "reach only"
        level = text.percent(min(weaker[-1], target - 0.006))
        return f"{_who(path, last)[0]} {verb} {level} in {text.counted(last, 'year')}, short of {target:.0%}"
    if year == 0:
        chance = found.get("chance_at_target", Estimate(None)).value
        if chance is not None and chance < 0.5:
            return f"the best estimate keeps both sexes above {target:.0%}, but the chance of that is only {chance:.0%}"
        risk = f", though only with a chance of {chance:.0%}" if chance is not None and chance < 0.8 else ""
        return f"both sexes stay above {target:.0%}{risk}"
    who = _who(path, int(year) - 1)[0]
    years, span = found["years_to_target_male" if who == "males" else "years_to_target_female"], ""
    if years.lower is not None:
        late = f"over {len(weaker) - 1}" if years.upper is None else f"{years.upper:.0f}"
        span = f" (95% interval {years.lower:.0f} to {late})"
    return f"{who} are back at {target:.0%} in {text.counted(year, 'year')}{span}"


def _of_catch(catch: Floats) -> str:
    if not np.isfinite(catch).all() or np.abs(catch - 1).max() < 0.005:
        return ""
    if catch.max() < 0.0005:
        return "Nothing is landed."
    end = f"{'settles' if abs(catch[-1] - catch[-2]) < SETTLED else 'ends'} at {catch[-1]:.0%}"
    if abs(catch[0] - 1) < 0.005:
        return f"The catch {end} of today's."
    first = catch.min() if catch[0] < 1 else catch[0]
    start = f"The catch {'falls' if catch[0] < 1 else 'rises'} to {first:.0%}"
    if np.ptp(catch) < 0.01:
        return f"{start}, and stays there."
    if abs(catch[-1] - first) < 0.005:
        return f"{start} in the end."
    return f"{start} at first, and {end}."


def table_of(found: Sequence[Option], today: Today) -> pd.DataFrame:
    def value(option: Option) -> float:
        own = getattr(option.proposed, option.measure, None) if option.proposed else None
        return 1.0 if isinstance(own, str) else np.nan if own is None else own

    horizon = text.counted(today.settings.horizon, "year")
    rows = [
        (
            option.measure,
            value(option),
            option.years,
            option.yield_kept,
            MEASURES[option.measure],
            rules.in_words(option.proposed, today) if option.proposed else f"cannot do it in {horizon}",
            rules.as_text(option.proposed) if option.proposed else "",
        )
        for option in found
    ]
    return pd.DataFrame(
        rows, columns=["measure", "value", "years", "yield_kept", "label", "rule", "proposed"]
    )


def pinned(question: Question, found: Sequence[Proposed], length: int) -> pd.DataFrame:
    paths = [
        by_year(question.path(proposed, length), None).assign(
            pin=number, rule=rules.in_words(proposed, question.today), proposed=rules.as_text(proposed)
        )
        for number, proposed in enumerate(found, 1)
    ]
    return pd.concat(paths, ignore_index=True)


def _ranking(found: Sequence[Option]) -> list[str]:
    return [option.measure for option in found if option.proposed]


def _is_alike(one: Option, other: Option) -> bool:
    return _ranking([one]) == _ranking([other])


def _cases(settings: Settings, changes_sex: bool) -> Iterator[tuple[str, dict[str, float], dict[str, float]]]:
    """Each in words; what it changes; and what both it and the stock that it is compared with need."""
    if changes_sex and settings.compensation < 0.5:
        yield "fish change sex as early as they must", {"compensation": 1.0}, {}
    elif changes_sex:
        yield "fish never change sex earlier", {"compensation": 0.0}, {}
    words, share = otherwise.other_release_deaths(settings.release_mortality)
    yield words, {"release_mortality": share}, {}
    usual = {} if settings.steepness else {"steepness": USUAL_STEEPNESS}
    if usual:
        yield f"recruits fall with the eggs (steepness {USUAL_STEEPNESS})", usual, {}
    if (settings.fertilisation_steepness or 1) < 1:
        yield "sperm never runs short", {"fertilisation_steepness": 1.0}, usual
    else:
        words = f"sperm runs short{' too' * bool(usual)} (κ {SPERM_LIMITED})"
        yield words, {"fertilisation_steepness": SPERM_LIMITED}, usual


def what_if(question: Question, found: Sequence[Option]) -> tuple[pd.DataFrame, list[str]]:
    """The best option, had the fish answered otherwise; and a warning for each way in which another becomes best."""

    @cache
    def solved(**values: float) -> Sequence[Option] | None:
        if not values and question.today.settings.confidence == 0.5:
            return found
        varied = question.changed(**values)
        return options.solved(varied) if np.isfinite(varied.path(Proposed(), 0).catch).all() else None

    rows, warnings = [], []
    for case, values, both in _cases(question.today.settings, question.today.changes_sex):
        varied = solved(**(both | values))
        first, before, usual = (options.best(own or ()) for own in (varied, solved(**both), solved()))
        rule = "none in time" if varied else "none, since the stock could not bear today's fishing"
        rule = rules.in_words(first.proposed, question.today) if first.proposed else rule
        change = "the same best" if _is_alike(first, usual) else "changes"
        change = "the same" if varied and _ranking(varied) == _ranking(solved() or ()) else change
        rows.append((case, rule, first.years, first.yield_kept, change))
        # What another case has changed already is not laid at this one's door.
        if not (_is_alike(first, before) or _is_alike(first, usual)):
            warnings.append(f"The ranking changes if {case}. The best option is then {rule}.")
    return pd.DataFrame(rows, columns=["if", "best_option", "years", "yield_kept", "ranking"]), warnings


def hope(question: Question, proposed: Proposed, length: int) -> str:
    """What constant recruits are worth."""
    path = question.changed(steepness=USUAL_STEEPNESS).path(proposed, length)
    year = _years(path, question.today.settings.spr_target)
    if not np.isfinite(path.catch).all():
        outcome = "the stock could not have borne today's fishing"
    elif np.isnan(year):
        outcome = f"this rule would not reach the target in {text.counted(length, 'year')}"
    else:
        outcome = (
            f"this rule would take {text.counted(year, 'year')}"
            if year
            else "the stock would still be at the target"
        )
    return f"Recruits are held constant, which is hopeful. With a steepness of {USUAL_STEEPNESS}, {outcome}."
