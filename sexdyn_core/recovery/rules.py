"""From a proposal to the rule that it makes of the present one, and to words."""

from dataclasses import replace

import numpy as np

from sexdyn_core import text
from sexdyn_core.errors import InputError
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Value
from sexdyn_core.recovery.inputs import Today
from sexdyn_core.recovery.settings import MOST_PINNED, Proposed, Settings


def with_f(stock: Schedules, today: Today, f: Value) -> Value:
    """Another F is reached by scaling the present effort, so each draw's is as uncertain."""
    return stock.rule.f * f / today.stock.rule.f


def of(proposed: Proposed, stock: Schedules, today: Today) -> Rule:
    """For the best estimate, or for the draws."""
    now = stock.rule
    return replace(
        now,
        f=now.f if proposed.f is None else with_f(stock, today, proposed.f),
        size_limit=now.size_limit if proposed.size_limit is None else proposed.size_limit,
        upper_size_limit=proposed.upper_size_limit or now.upper_size_limit,
        reserve=proposed.reserve or 0.0,
        displaced_effort=today.settings.displaced_effort,
        released_sex=None if proposed.released_sex == "none" else proposed.released_sex,
    )


def refuse_if_impossible(proposed: Proposed, today: Today) -> None:
    def refuse(words: str, name: str) -> None:
        raise InputError(words, f"proposed.{name}")

    rule = of(proposed, today.stock, today)
    if proposed.reserve == 1:
        refuse(
            "A reserve of 1 leaves nowhere to fish. Close less, or propose an F of 0 to stop all fishing.",
            "reserve",
        )
    for name in ("size_limit", "upper_size_limit"):
        if today.longest is None and getattr(proposed, name) is not None:
            refuse("Schedules at age know no lengths, so no size limit can be tried on them. Empty it.", name)
    if proposed.upper_size_limit == 0 or (rule.upper_size_limit or np.inf) <= rule.size_limit:
        refuse(
            f"The slot is upside down: its upper limit must be above the size limit of {rule.size_limit:,g}. "
            "Raise it, or empty it.",
            "size_limit" if proposed.upper_size_limit is None else "upper_size_limit",
        )
    for name in ("size_limit", "upper_size_limit"):
        if today.longest and (getattr(proposed, name) or 0) > 3 * today.longest:
            longest = f"{text.number(today.longest)} {today.length_unit}".strip()
            refuse(f"These fish grow to about {longest}. Give the limit in their unit.", name)


def in_words(proposed: Proposed, today: Today) -> str:
    """To follow "with"."""

    def length(value: float) -> str:
        return f"{value:,g} {today.length_unit}".strip()

    now, parts = today.stock.rule, []
    if proposed.f is not None and not np.isclose(proposed.f, now.f):
        parts.append(f"F {'cut' if proposed.f < now.f else 'raised'} to {proposed.f:.3g}")
    limit = float(now.size_limit) if proposed.size_limit is None else proposed.size_limit
    if proposed.upper_size_limit:
        slot = f"a slot from {limit:,g} to" if limit else "an upper size limit of"
        parts.append(f"{slot} {length(proposed.upper_size_limit)}")
    elif limit != now.size_limit:
        parts.append(f"a size limit of {length(limit)}" if limit else "no size limit")
    if proposed.reserve:
        parts.append(
            f"{proposed.reserve:.0%} of the habitat closed"
            + " (its fishing moved outside)" * today.settings.displaced_effort
        )
    if proposed.released_sex != "none":
        parts.append(f"all {proposed.released_sex}s released")
    return text.listed(parts) or "no change"


def pinned(settings: Settings) -> list[Proposed]:
    """Rules are written with | between them, and their parts with ; between."""
    written = [rule for rule in (settings.pinned or "").split("|") if rule.strip()]
    if len(written) > MOST_PINNED:
        raise InputError(f"At most {MOST_PINNED} rules can be pinned. Remove one.", "pinned")
    found = []
    for rule in written:
        parts = (part.partition("=") for part in rule.split(";"))
        try:
            found.append(
                Settings.build({f"proposed.{name.strip()}": value for name, _, value in parts}).proposed
            )
        except InputError as error:
            raise InputError(f"A pinned rule cannot be read. {error.message}", "pinned") from None
    return found


def as_text(proposed: Proposed) -> str:
    """As `pinned` reads it."""
    given = {name: value for name, value in proposed.model_dump().items() if value not in (None, "none")}
    return ";".join(
        f"{name}={value:.8g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in given.items()
    )
