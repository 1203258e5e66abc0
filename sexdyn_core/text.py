"""Numbers and lists as people read them, with one rounding everywhere."""

import math
from collections.abc import Iterable, Mapping

from sexdyn_core.result import Estimate, is_number

UNDEFINED = "–"


def number(value: float | None, digits: int = 3) -> str:
    """`digits` significant figures, and never fewer than the whole part."""
    if value is None or not is_number(value):
        return UNDEFINED
    if float(value).is_integer() and abs(value) < 1e12:
        return f"{value:,.0f}".replace("-", "−") if value else "0"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    text = f"{value:,.{max(digits - 1 - magnitude, 0)}f}" if -6 < magnitude < 12 else f"{value:.{digits}g}"
    return text.replace("-", "−")


def percent(share: float) -> str:
    """A whole percentage, with a decimal where rounding would claim none or all."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    if 0.9995 <= share < 1:
        return "100%"
    return f"{share:.1%}" if 0 < share < 0.01 or 0.99 < share < 1 else f"{share:.0%}"


def _justified(value: float | None, estimate: Estimate) -> str:
    """To the place of the second figure of the interval's shorter arm, with two figures at least and four at most.

    An arm that starts with 3 or more is known only to its first figure.
    """
    arms = [
        abs(end - estimate.value)
        for end in (estimate.lower, estimate.upper)
        if end is not None and estimate.value is not None
    ]
    if not value or not any(arms):
        return number(value)
    arm, magnitude = min(arm for arm in arms if arm), math.floor(math.log10(abs(value)))
    place = math.floor(math.log10(arm)) - (arm / 10 ** math.floor(math.log10(arm)) < 3)
    place = min(max(place, magnitude - 3), magnitude - 1)
    if not -8 < place < 10:
        return number(value, magnitude - place + 1)
    return f"{round(value, -place):,.{max(-place, 0)}f}".replace("-", "−")


def value(estimate: Estimate) -> str:
    """Rounded to what its interval justifies."""
    return _justified(estimate.value, estimate)


def interval(estimate: Estimate) -> str:
    lower, upper = (_justified(end, estimate) for end in (estimate.lower, estimate.upper))
    if estimate.upper is None:
        return "" if estimate.lower is None else f"{lower} or more"
    return f"{upper} or less" if estimate.lower is None else f"{lower} to {upper}"


def with_interval(estimate: Estimate, unit: str = "", is_first: bool = True) -> str:
    """Only the first in a sentence says what kind of interval it is."""
    words, span = f"{value(estimate)} {unit}".strip(), interval(estimate)
    return f"{words} ({'95% interval ' * is_first}{span})" if span else words


def listed(items: Iterable[object], last: str = "and", most: int = 12) -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,.0f} {noun if round(count) == 1 else plural or noun + 's'}"


def rounded_up(limit: float) -> float:
    """To a length that a rule could state, and that is still safe."""
    step = 1 if abs(limit) >= 30 else 0.1
    return round(float(math.ceil(limit / step - 1e-9) * step), 1)


def fish(counts: Mapping[str, float], which: str = "") -> str:
    """As in "12 females and 9 males with an age". The keys are plural nouns."""
    parts = [f"{count:,.0f} {who}" for who, count in counts.items() if count >= 0.5]
    return f"{listed(parts)} {which}".strip() if parts else ""


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.{1 if p < 0.01 else 2}g}"
