"""A stock's status from its lengths, beside that from its ages."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sexdyn_core import Estimate, Result, text

SEXES = ("female", "male")


@dataclass(frozen=True)
class Agreement:
    """`rows` has, by label, the estimate from the lengths and that from the ages."""

    rows: dict[str, tuple[Estimate, Estimate]]
    agree: bool
    words: str


def of(results: Mapping[str, Result]) -> Agreement | None:
    """None unless both give an answer."""
    lengths, ages = results.get("status"), results.get("per-recruit")
    if not (lengths and ages and "current_f" in ages.estimates) or "unsupported" in (
        lengths.verdict,
        ages.verdict,
    ):
        return None
    sprs = {sex: (lengths.estimates[f"spr_{sex}"], ages.estimates[f"spr_current_{sex}"]) for sex in SEXES}
    sprs = {sex: pair for sex, pair in sprs.items() if all(found.value for found in pair)}
    if not sprs:
        return None
    weaker, target = min(sprs, key=lambda sex: sprs[sex][1].value or 0), lengths.settings.flat()["spr_target"]
    apart = [sex for sex, pair in sprs.items() if _are_apart(*pair)]
    sex = weaker if weaker in apart or not apart else apart[0]
    first, second = (found.value or 0 for found in sprs[sex])
    words = f"The lengths put {sex}s at {text.percent(first)}, and the ages at {text.percent(second)}."
    if apart:
        words += " They disagree by more than their intervals allow. Check L∞, M, and whether the sample is a catch."
    elif (first < target) != (second < target):
        words += (
            " That is within their intervals, but they disagree on which side of the target the stock lies."
        )
    else:
        words += " They agree, within their intervals."
    rows = {f"SPR of {sex}s": pair for sex, pair in sprs.items()}
    rows["Lowest safe size limit"] = (lengths.estimates["safe_size_limit"], ages.estimates["safe_size_limit"])
    return Agreement(rows, not apart and (first < target) == (second < target), words)


def _are_apart(first: Estimate, second: Estimate) -> bool:
    """Whether the gap between their logarithms is more than the two arms that face it, added in squares."""
    low, high = sorted((first, second), key=lambda found: found.value or 0)
    start, end = np.log([low.value or 0, high.value or 0])
    arms = (
        np.log(max(low.upper or 0, np.exp(start))) - start,
        end - np.log(max(high.lower or np.exp(end), 1e-12)),
    )
    return bool(end - start > np.hypot(*arms))
