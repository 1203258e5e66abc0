"""The checklist of a catch curve, and of the F that is taken from it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sexdyn_core import text
from sexdyn_core.fitting import hauls
from sexdyn_core.mortality import catch_curve
from sexdyn_core.mortality.catch_curve import CatchCurve
from sexdyn_core.mortality.fishing import Limit
from sexdyn_core.mortality.groups import Group
from sexdyn_core.mortality.settings import Settings
from sexdyn_core.result import Check
from sexdyn_core.species.suggest import TINY_LIMIT

FAIR_SAMPLE = 50
# A bend or a shift must be this unlikely by chance, and move Z by this share of itself.
SELDOM, IN_ERRORS, MATTERS = 0.005, 3.0, 0.15
# The upper end of Z's interval over its lower end.
WIDEST = 2.5
MOST_UNKEYED = 0.03
LATER_STARTS = 4
# Where more fish than this are due beyond the oldest age, chance does not explain that there are none.
MOST_MISSING = 10


def of_group(group: Group, limit: Limit | None) -> list[Check]:
    found, curve = group.composition, group.curve
    aged = found.aged[group.first_age :]
    ages = text.counted(int(np.count_nonzero(aged)), "age")
    checks = [
        Check(
            "enough_ages",
            "Enough ages and fish for a catch curve",
            catch_curve.is_enough(found, group.first_age),
            f"Too few ages for a catch curve: from age {group.first_age} on there are "
            f"{f'{aged.sum():,.0f} aged ' * found.is_sample}fish of {ages}, "
            f"and it takes {catch_curve.FEWEST_FISH} fish of {catch_curve.FEWEST_AGES} ages.",
            "Age more of the old fish, or start from a younger age if the gear takes it in full.",
            "unsupported",
        )
    ]
    if checks[0].passed:
        checks.append(
            Check(
                "numbers_fall",
                "The numbers fall with age",
                curve is not None,
                f"The numbers do not fall from age {group.first_age} on, so they give no mortality.",
                "Start from an older age, and check that the fish were not picked by age or size.",
                "unsupported",
            )
        )
    if curve:
        checks += [*_of_f(group, limit), *_of_curve(group, curve)]
    if group.sex:
        # The pooled curve may still stand.
        return [replace(check, severity="caution").of(group.sex, f"{group.sex.title()}s") for check in checks]
    return checks + ([hauls.enough(found.hauls)] if found.hauls else [])


def _of_f(group: Group, limit: Limit | None) -> list[Check]:
    if limit and group.conversion is None:
        problem, remedy = "The size limit is above L∞", "Give it in the unit of the lengths."
        if not limit.of_sex(group.sex):
            problem = "No growth curve says which ages are over the size limit"
            remedy = "Empty the limit, and set the first age yourself."
        claim = "Fish grow past the size limit"
        return [Check("size_limit_in_reach", claim, False, f"{problem}, so there is no F.", remedy)]
    return [
        Check(
            "z_above_m",
            "Z is above M",
            group.f > 0,
            "Z is not above M, so there is no F: M is too high, or there is too little fishing to see.",
            "Give an M that you know from elsewhere."
            if group.natural.is_suggested
            else "Check M and the first age.",
        ),
        Check(
            "f_explains_z",
            "Some F explains Z",
            group.f < np.inf,
            "The fish vanish faster than fishing above this size limit could explain, so there is no F.",
            "Check the limit and M, and whether the gear misses large fish.",
        ),
        Check(
            "fully_vulnerable",
            "The curve's ages are over the size limit",
            not group.is_solved,
            "Too few fish are of ages wholly over the size limit, so F is worked out from growth and the limit.",
            "It takes the gear to catch the younger ages as well as the older. More old fish would spare that.",
        ),
    ]


def _of_curve(group: Group, curve: CatchCurve) -> list[Check]:
    z, found = curve.estimate(""), group.composition
    shortest = found.mean_lengths[curve.first_age :][found.aged[curve.first_age :] > 0].min()
    unkeyed = found.unkeyed["count"][found.unkeyed["length"] >= shortest].sum()
    checks = [
        Check(
            "enough_fish",
            f"At least {FAIR_SAMPLE} aged fish in the curve",
            curve.fish >= FAIR_SAMPLE,
            f"The curve rests on only {curve.fish:,.0f} aged fish."
            if found.is_sample
            else f"If the smallest number is one fish, the curve rests on only {curve.fish:,.0f}.",
            "More would make its interval trustworthy.",
        ),
        Check(
            "key_covers",
            "The age-length key covers the measured fish",
            unkeyed <= MOST_UNKEYED * found.numbers[curve.first_age :].sum(),
            f"{unkeyed:,.0f} large fish are unlike any that was aged in their year, so the key leaves them out.",
            "Z may be too high. Age fish of every length.",
        ),
        Check(
            "determined",
            "Z is well determined",
            (z.upper or np.inf) <= WIDEST * (z.lower or 0),
            "The counts scatter so much that Z is barely determined.",
            "Samples from several years would even out strong and weak year classes.",
        ),
        Check(
            "methods_agree",
            "Z agrees with Chapman and Robson's",
            abs(curve.z / curve.chapman_robson - 1) <= 0.1,
            f"Chapman–Robson gives a Z of {text.number(curve.chapman_robson)}.",
            "Prefer it: the regression gives a few old fish as much say as many young ones.",
        ),
    ]
    # A curve over ages that are partly under the limit is meant to bend.
    return (
        checks
        if group.is_solved
        else [
            _tails_off(group, curve),
            _straight(curve),
            _steady(group, curve),
            *_as_the_younger_say(group, curve),
            *checks,
        ]
    )


def _tails_off(group: Group, curve: CatchCurve) -> Check:
    """Chapman and Robson take it that no older fish were caught. A table may simply stop."""
    found = group.composition
    numbers = found.numbers[curve.first_age :]
    due = 0 if found.has_plus_group else curve.fish * np.exp(-curve.chapman_robson * len(numbers))
    z = catch_curve.within_ages(numbers) if due > MOST_MISSING else curve.z
    return Check(
        "tails_off",
        "The numbers tail off at the oldest ages",
        abs(z / curve.z - 1) <= 0.1,
        f"The numbers stop short at age {len(found.numbers) - 1}, as if the older fish were left out. These ages "
        f"alone give a Z of {text.number(z)}.",
        "Add the older fish, as a plus group if need be. If the last age already holds them, write it with a plus.",
    )


def _straight(curve: CatchCurve) -> Check:
    bend, chance = curve.bend
    # Over the years that it takes for nine tenths of the fish to die.
    change = abs(bend) * np.log(10) / curve.chapman_robson**2
    causes = (
        "The young may not be fully caught or fully fished, or the gear may miss old fish."
        if bend < 0
        else "F or recruitment may have risen, or the old fish may be out of the fishery's reach."
    )
    return Check(
        "straight",
        "The catch curve is straight",
        not (chance < SELDOM and change > MATTERS),
        f"The catch curve bends {'down' if bend < 0 else 'up'}, so no one Z describes these ages.",
        f"{causes} Try a later first age.",
    )


def _steady(group: Group, curve: CatchCurve) -> Check:
    found, moves = group.composition, []
    for age in range(curve.first_age + 1, curve.first_age + LATER_STARTS + 1):
        if catch_curve.is_enough(found, age, fish=FAIR_SAMPLE):
            later = catch_curve.fit(found, age, "chapman-robson")
            gap = abs(later.z - curve.chapman_robson)
            if gap > max(MATTERS * curve.chapman_robson, IN_ERRORS * catch_curve.error_of_gap(curve, later)):
                moves.append(f"{text.number(later.z)} from age {age}")
    return Check(
        "steady",
        "Z does not move with the first age",
        not moves,
        f"Z depends on the first age: it is {text.listed(moves[-1:])}.",
        "Start from the age at which the gear and the fishery take the fish in full.",
    )


def _as_the_younger_say(group: Group, curve: CatchCurve) -> list[Check]:
    """The ages that are partly under the limit foretell the Z of those above it, unless old fish go missing."""
    younger = group.with_younger
    if younger is None or younger.curve is None or not np.isfinite(younger.f):
        return []
    ends = younger.f_at(younger.curve.z + younger.curve.error * np.array([-1, 1]), younger.natural.m)
    error = np.hypot(curve.error * (younger.f + group.natural.m) / curve.z, np.ptp(ends) / 2)
    return [
        Check(
            "agrees_with_younger",
            "The younger ages give the same F",
            abs(group.f - younger.f) <= max(IN_ERRORS * error, MATTERS * curve.z),
            f"With the ages that are partly under the size limit, F would be {text.number(younger.f)}.",
            "The gear may miss the young or the old fish, or the limit may not be the one that was fished.",
        )
    ]


def m_known(groups: list[Group]) -> Check:
    return Check(
        "m_known",
        "M was given, and not guessed",
        not any(group.natural.is_suggested for group in groups),
        "F rests on an M that was only guessed.",
        "That is why its interval is so wide. Give an M, or the oldest age of an unfished stock.",
    )


def one_f(groups: Mapping[str, Group]) -> Check:
    own = [
        (group.f, group.curve)
        for sex, group in groups.items()
        if sex and group.curve and np.isfinite(group.f)
    ]
    differ = False
    if len(own) == 2 and not any(group.natural.is_suggested for group in groups.values()):
        (female, of_females), (male, of_males) = own
        differ = abs(female - male) > max(
            IN_ERRORS * np.hypot(of_females.error, of_males.error), MATTERS * of_females.z
        )
    rates = text.listed(
        f"{text.number(f, 2)} for {sex}s" for sex, (f, _) in zip(("female", "male"), own, strict=False)
    )
    return Check(
        "one_f",
        "One F describes both sexes",
        not differ,
        f"No one F describes both sexes: it is {rates}.",
        "Give each sex its own M if that differs. If the fishery favours one sex, go by the higher F.",
    )


def fished_in_full(settings: Settings, pooled: Group, longest: float) -> Check:
    limit = settings.size_limit
    problem = "With no size limit given, the curve may take in ages that the fishery spares."
    if is_tiny := bool(limit and limit < longest / TINY_LIMIT):
        problem = f"The size limit is far below all these fish, which reach {text.number(longest)}."
    return Check(
        "limit_known",
        "It is known which ages are fished in full",
        not (is_tiny or (limit is None and settings.first_age is None and pooled.f > 0)),
        problem,
        "Give the limit in the unit of the lengths, or 0 for none; or set the first age.",
    )
