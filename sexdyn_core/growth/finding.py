"""The sentence that sums up a growth fit."""

from collections.abc import Mapping, Sequence

import pandas as pd

from sexdyn_core import text
from sexdyn_core.growth import checks, curves
from sexdyn_core.result import Check, Estimate

_WHO = (("", "fish"), ("female.", "females"), ("male.", "males"))


def inventory(fish: pd.DataFrame) -> str:
    def count(*columns: str) -> str:
        return f"{fish.dropna(subset=list(columns))['count'].sum():,.0f}"

    sexed = fish["count"][fish["sex"].isin(("female", "male"))].sum()
    return (
        f"Not fitted yet: {count('age', 'length')} fish have an age and a length, {sexed:,.0f} a sex and "
        f"{count('mature')} a maturity reading."
    )


def of_fit(
    estimates: Mapping[str, Estimate],
    ranking: pd.DataFrame | None,
    found: Sequence[Check],
    corrections: list[str],
) -> str:
    def said(name: str) -> str:
        return text.with_interval(estimates[name], estimates[name].unit)

    parts = [] if ranking is None else [_place(ranking)]
    for event, verb, level in (
        ("maturity", "mature", "maturity_ceiling"),
        ("sex_change", "change sex", "primary_share"),
    ):
        for prefix, who in _WHO:
            if name := next(
                (n for by in ("age", "length") if (n := f"{prefix}{by}_at_{event}") in estimates), None
            ):
                lower, upper = estimates[name].lower, estimates[name].upper
                settled = lower is not None and upper is not None and 0 < upper < 10 * lower
                part = f"{who} {verb} at {said(name)}" if settled else f"when {who} {verb} is not determined"
                parts.append(part + _level(level, estimates.get(prefix + level)))
    failed = {check.key for check in found if not check.passed}
    asymptotes = [
        said(f"{prefix}linf") + (f" in {who}" if prefix else "")
        for prefix, who in _WHO
        if f"{prefix}linf" in estimates and prefix + checks.LINF_IN_REACH not in failed
    ]
    if asymptotes and len(parts) < 3:
        parts.append(f"L∞ is {text.listed(asymptotes)}")
    sentence = "; ".join(parts)
    if corrections and ranking is not None:
        sentence = f"corrected for {text.listed(corrections)}, {sentence}"
    return f"{sentence[:1].upper()}{sentence[1:]}."


def _level(name: str, level: Estimate | None) -> str:
    if level is None or level.value is None:
        return ""
    share = text.percent(level.value)
    return (
        f", levelling off at {share}"
        if name == "maturity_ceiling"
        else f", with {share} the second sex from the start"
    )


def _place(ranking: pd.DataFrame) -> str:
    """The reported curve, and how it fares against the others."""
    model = ranking["model"][ranking["reported"]].item()
    is_outranked = ranking["model"].iloc[0] in curves.S_SHAPED
    # The S-shaped curves have a check of their own.
    ranking = ranking[ranking["reported"] | ~ranking["model"].isin(curves.S_SHAPED)]
    is_loo = "delta_looic" in ranking and ranking["delta_looic"].notna().all()
    place = "was fitted"
    if len(ranking) > 1:
        lead = ranking["delta_looic" if is_loo else "delta_aic"].diff().iloc[1]
        is_close = lead < max(4, 2 * ranking["delta_looic_se"].iloc[1] if is_loo else 0)
        place = "narrowly ranks first" if is_close else "ranks first"
        place = place if ranking["reported"].iloc[0] else "does not rank first"
    if is_outranked and model not in curves.S_SHAPED:
        place = "was fitted"
    return f"the {curves.in_words(model)} curve {place}"
