"""Classes written as labels, such as 12-16, 12-<16, [12,16), <12 or 60+."""

import re
from dataclasses import dataclass

from sexdyn_core.data.column import fold

_LONGEST = 40
_NUMBER = r"(\d[\d.,]*(?:e\+?\d+)?)"
_CLOSED = (
    # As R and pandas write them. A comma parts the ends unless something clearer does.
    re.compile(rf"[\[(\]] ?(-inf|{_NUMBER[1:-1]}) ?(?:;|, ) ?(\+?inf|{_NUMBER[1:-1]}) ?[\])\[]"),
    re.compile(r"[\[(\]] ?(-inf|[\d.e+]+),(\+?inf|[\d.e+]+) ?[\])\[]"),
    re.compile(
        rf"[\[(\]]?[>≥]?=? ?{_NUMBER} ?(?:\|?[-–—_]\|?|⊢|to|a|bis|till?|tot) ?[<≤]?=? ?{_NUMBER}[\])\[]?"
    ),
    re.compile(rf"{_NUMBER} ?[<≤]=? ?[a-z]{{0,6}} ?[<≤]=? ?{_NUMBER}"),
)
_OR = "(?:and|or|&|y|o|et|ou|und|e) ?"
_ABOVE = re.compile(
    rf"(?:[>≥]=?|=>|over|above|more than|greater than|mas de|mayor de|plus de|uber|ab) ?{_NUMBER}|"
    rf"{_NUMBER} ?(?:{_OR})?(?:\+|-|>|plus|over|above|more|up|older|longer|larger|greater|mas|mais|mehr)"
)
_BELOW = re.compile(
    rf"(?:[<≤]=?|=<|under|below|less than|up to|menos de|menor de|moins de|unter|bis) ?{_NUMBER}|"
    rf"{_NUMBER} ?{_OR}(?:under|below|less|younger|shorter|smaller|menos|moins|weniger)"
)
_PLUS_GROUP = re.compile(r"(age[ _.]?)?(\+|plus|older)[ _.-]?(gp|grp|group)?\.?")
_EXCLUDES_ITS_END = re.compile(r"[<>](?!=)|over|above|under|below|unter|uber|\w+ (than|de)")


@dataclass(frozen=True)
class Label:
    """The two ends as they are written. An open end is empty."""

    lower: str
    upper: str
    # Of an open class: whether a value at its one end belongs to the next class, as with >45.
    excludes_its_end: bool = False

    @property
    def is_open(self) -> bool:
        return not (self.lower and self.upper)


def is_plus_group(text: str) -> bool:
    """A name for the oldest fish that does not say how old they are, as ICES's +gp."""
    return _PLUS_GROUP.fullmatch(fold(text[:_LONGEST])) is not None


def read(text: str) -> Label | None:
    """None for a plain number, and for anything else that is no class."""
    if len(text) > _LONGEST:
        return None
    text = fold(text)
    for pattern in _CLOSED:
        if found := pattern.fullmatch(text):
            lower, upper = ("" if "inf" in end else end for end in found.groups())
            return Label(lower, upper) if lower or upper else None
    excludes = _EXCLUDES_ITS_END.match(text) is not None
    if found := _ABOVE.fullmatch(text):
        return Label(found[1] or found[2], "", excludes)
    if found := _BELOW.fullmatch(text):
        return Label("", found[1] or found[2], excludes)
    return None
