"""Numbers and lists as people read them, with one rounding everywhere."""

import math
from collections.abc import Iterable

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
    return f"{share:.1%}" if 0 < share < 0.01 or 0.99 < share < 1 else f"{share:.0%}"


def interval(estimate: Estimate) -> str:
    if estimate.lower is None and estimate.upper is None:
        return ""
    if estimate.upper is None:
        return f"{number(estimate.lower)} or more"
    if estimate.lower is None:
        return f"{number(estimate.upper)} or less"
    return f"{number(estimate.lower)} to {number(estimate.upper)}"


def with_interval(estimate: Estimate, unit: str = "") -> str:
    value, span = f"{number(estimate.value)} {unit}".strip(), interval(estimate)
    return f"{value} (95% interval {span})" if span else value


def listed(items: Iterable[object], last: str = "and", most: int = 12) -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,.0f} {noun if round(count) == 1 else plural or noun + 's'}"
