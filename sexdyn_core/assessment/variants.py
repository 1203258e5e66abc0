"""The same plan with one thing changed: fewer years, one sex, or another value."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from sexdyn_core import text
from sexdyn_core.assessment.model.records import Life
from sexdyn_core.assessment.parameters import ZERO, Ledger, Link, Parameter
from sexdyn_core.assessment.plan import SEXES, Curve, Gear, Plan
from sexdyn_core.errors import InputError

POOLED_TRAITS = ("m", "young_length", "old_length", "k", "young_spread", "old_spread", "shape")
# The places of the males' shifts among a gear's handles of retention.
MALE_SHIFTS = (3, 7)


def up_to(plan: Plan, year: int) -> Plan:
    """Without the later data, and so with average year classes after it."""
    parameters = plan.ledger.parameters.items()
    later = {handle: own for handle, own in parameters if own.year is not None and own.year > year}
    ledger = plan.ledger.fixed_at(
        {handle: 0.0 if own.is_deviation else own.start for handle, own in later.items()}
    )
    cohorts = plan.stock.first_year - plan.ages[-1] + np.arange(len(plan.recruitment.deviation))
    recruitment = plan.recruitment._replace(
        bias_adjustment=plan.recruitment.bias_adjustment * (cohorts <= year)
    )
    return replace(plan, ledger=ledger, recruitment=recruitment, last_year=year)


def _flat(nested: object) -> Iterator[int]:
    if isinstance(nested, tuple):
        for part in nested:
            yield from _flat(part)
    elif isinstance(nested, int):
        yield nested


def _in_use(plan: Plan) -> set[int]:
    """The parameters behind the biology and the gears."""
    gears = {gear for yearly in plan.gears.values() for gear in yearly}
    curves = {curve for gear in gears for curve in (gear.by_length, gear.by_age)}
    shapes = [(curve.female, curve.male, curve.dogleg) for curve in curves]
    return plan.ledger.behind(_flat((*set(plan.lives), *shapes, *(gear.retention for gear in gears))))


def _without_idle(changed: Plan, original: Plan) -> Plan:
    """What the change has left with no part in the model is no longer estimated, and has no prior."""
    idle = _in_use(original) - _in_use(changed)
    ledger = changed.ledger.changed({handle: {"phase": 0} for handle in idle})
    ledger.priors = [prior._replace(weight=prior.weight * (prior.of not in idle)) for prior in ledger.priors]
    return replace(changed, ledger=ledger)


def _pairs(ledger: Ledger, female: int, male: int) -> Iterator[tuple[int, int]]:
    """The females' parameters in a value, each with what stands in its place for the males."""
    own, other = ledger.entries[female], ledger.entries[male]
    if isinstance(own, Parameter):
        yield from [(female, male)] * (female != male)
    elif isinstance(other, Link):
        for pair in zip(own.parts, other.parts, strict=True):
            yield from _pairs(ledger, *pair)


def pooled(plan: Plan) -> Plan:
    """One growth curve, M and selectivity for both sexes, which start midway and meet both sexes' priors."""
    ledger, pairs = plan.ledger, set[tuple[int, int]]()
    for life in set(plan.lives):
        for female, male in filter(None, (getattr(life, trait) for trait in POOLED_TRAITS)):
            for pair in zip(_flat(female), _flat(male), strict=True):
                pairs |= set(_pairs(ledger, *pair))
    starts = {
        female: {"start": float(np.sqrt(ledger.start(female) * ledger.start(male)))}
        for female, male in pairs
        if ledger.parameters[female].label and min(ledger.start(female), ledger.start(male)) > 0
    }
    shared = ledger.changed(starts)
    with_prior, priors = {prior.of for prior in ledger.priors if prior.weight}, []
    both = {female: male for female, male in pairs if {female, male} <= with_prior}
    female_of = {male: female for female, male in both.items()}
    for prior in ledger.priors:
        is_shared = prior.of in both or prior.of in female_of
        priors.append(
            prior._replace(of=female_of.get(prior.of, prior.of), weight=prior.weight / (1 + is_shared))
        )
    shared.priors = priors

    def one_life(life: Life) -> Life:
        return life._replace(
            **{trait: (own[0],) * 2 for trait in POOLED_TRAITS if (own := getattr(life, trait))}
        )

    def one_curve(curve: Curve) -> Curve:
        # The sex that is an offset from the other rests on more parameters.
        handles = min(curve.female, curve.male, key=lambda own: len(ledger.behind(own)))
        return curve._replace(
            female=handles, male=handles, dogleg=curve.dogleg and (curve.dogleg[0], (ZERO,) * 3, (ZERO,) * 3)
        )

    def one_gear(gear: Gear) -> Gear:
        kept = gear.retention and tuple(
            ZERO if at in MALE_SHIFTS else own for at, own in enumerate(gear.retention)
        )
        return Gear(one_curve(gear.by_length), one_curve(gear.by_age), kept)

    gears = {gear: one_gear(gear) for gear in {gear for yearly in plan.gears.values() for gear in yearly}}
    changed = replace(
        plan,
        ledger=shared,
        lives=[one_life(life) for life in plan.lives],
        gears={fleet: [gears[gear] for gear in yearly] for fleet, yearly in plan.gears.items()},
        is_pooled=True,
    )
    return _without_idle(changed, plan)


def has_one_m(plan: Plan) -> bool:
    """Whether each sex's M is one number, for all ages and years."""
    return len({life.m for life in plan.lives}) == 1 and plan.has_one_m_at_all_ages


def with_m(plan: Plan, rates: Mapping[str, float]) -> Plan:
    """With M fixed for the sexes named. Where the model ties the males' M to the females', it follows."""
    if not has_one_m(plan):
        raise InputError(
            "This model's M differs by age or year, so change its parameters by name instead.", "m"
        )
    (female,), (male,) = plan.lives[0].m
    if "male" in rates and (male == female or isinstance(plan.ledger.entries[male], Link)):
        male = plan.spare
    handles = dict(zip(SEXES, (female, male), strict=True))
    ledger = plan.ledger.fixed_at({handles[sex]: rate for sex, rate in rates.items()})
    lives = [life._replace(m=((female,), (male,))) for life in plan.lives]
    return _without_idle(replace(plan, ledger=ledger, lives=lives), plan)


def behind_m(plan: Plan) -> dict[str, set[int]]:
    """The parameters that make each sex's M. The males' may be an offset from the females'."""
    female, male = (plan.ledger.behind(own) for own in plan.lives[0].m)
    return {"female": female, "male": male - female}


def with_values(plan: Plan, entries: Iterable[tuple[str, float]], setting: str) -> Plan:
    """With parameters fixed, each named as in the table of parameters or in its control line's comment."""
    return replace(plan, ledger=plan.ledger.fixed_at(by_handle(plan, entries, setting)))


def by_handle(plan: Plan, entries: Iterable[tuple[str, float]], setting: str) -> dict[int, float]:
    parameters, found = plan.ledger.parameters, dict[int, float]()
    for name, value in entries:
        matches = [
            handle
            for handle, own in parameters.items()
            if name.lower() in (own.label.lower(), own.alias.lower())
        ]
        if len(matches) != 1 or not name:
            examples = [
                own.label for own in parameters.values() if own.label and own.year is None and not own.phase
            ]
            raise InputError(
                f"“{name[:60]}” names {'several parameters' if matches and name else 'no parameter'}. Use a name from "
                f"the table of parameters, such as {text.listed(examples[:3], 'or')}.",
                setting,
            )
        own = parameters[matches[0]]
        if own.is_choice:
            raise InputError(
                f"{own.label} only marks a choice of form here. Change it in the control file.", setting
            )
        if own.low < own.high and not own.low <= value <= own.high:
            raise InputError(
                f"{own.label} must be from {own.low:g} to {own.high:g}, its bounds in the model.", setting
            )
        if matches[0] in found:
            raise InputError(f"{own.label} is given twice. Keep one.", setting)
        found[matches[0]] = value
    return found
