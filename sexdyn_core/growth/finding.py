"""The sentence that sums up a growth fit."""

import calendar
from collections.abc import Mapping, Sequence

import pandas as pd

from sexdyn_core import sex_ratio, text
from sexdyn_core.growth import naming
from sexdyn_core.result import LINF_IN_REACH, Check, Estimate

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
    quoted: list[str] = []

    def said(name: str) -> str:
        quoted.append(name)
        return text.with_interval(estimates[name], estimates[name].unit, is_first=len(quoted) == 1)

    def ages_at(event: str, verb: str, level: str) -> list[str]:
        parts = []
        for prefix, who in _WHO:
            if name := next(
                (n for by in ("age", "length") if (n := f"{prefix}{by}_at_{event}") in estimates), None
            ):
                lower, upper = estimates[name].lower, estimates[name].upper
                settled = lower is not None and upper is not None and 0 < upper < 10 * lower
                part = f"{who} {verb} at {said(name)}" if settled else f"when {who} {verb} is not determined"
                parts.append(part + _level(level, estimates.get(prefix + level)))
        return parts

    failed = {check.key for check in found if not check.passed}
    parts = ages_at("sex_change", "change sex", "primary_share")
    asymptotes = [
        said(f"{prefix}linf") + (f" in {who}" if prefix else "")
        for prefix, who in _WHO
        if f"{prefix}linf" in estimates and prefix + LINF_IN_REACH not in failed
    ]
    if asymptotes and estimates.get("linf_second", Estimate(None)).value:
        # The drawn curve levels off at the second one.
        asymptotes = [f"{asymptotes[0]} before the change", f"{said('linf_second')} after it"]
    parts += [f"L∞ is {text.listed(asymptotes)}"] if asymptotes else []
    # Maturity is among the key numbers, and joins the sentence only where there is room or it is out of the ordinary.
    if len(quoted) < 2 or any(name.endswith("maturity_ceiling") for name in estimates):
        parts += ages_at("maturity", "mature", "maturity_ceiling")
    # "fish change sex at …; fish mature at …" reads better with one subject.
    sentence = "; ".join(parts).replace("; fish mature", " and mature")
    if ranking is not None:
        model = naming.in_words(ranking["model"][ranking["reported"]].item())
        sentence = f"by the {model} curve, {sentence}" if sentence else f"the {model} curve was fitted"
        sentence = f"corrected for {text.listed(corrections)}, {sentence}" if corrections else sentence
    return _sentence(sentence)


def of_description(estimates: Mapping[str, Estimate], spawning_months: list[int]) -> str:
    """For fish that give neither a curve nor an ogive."""
    parts = []
    if rise := estimates.get("length_at_maturity_by_gsi"):
        parts.append(f"the gonads swell at {text.with_interval(rise, rise.unit)}")
    if 0 < len(spawning_months) < 9:
        months = text.listed(calendar.month_name[month] for month in spawning_months)
        parts.append(f"{'they' if rise else 'the gonads'} are heaviest in {months}")
    if "share_female" in estimates and len(parts) < 2:
        parts.append(sex_ratio.in_words(dict(estimates)))
    if "weight_p" in estimates and len(parts) < 2:
        differ = "differ" if (estimates["weight_p"].value or 0) < 0.05 else "do not clearly differ"
        parts.append(f"the sexes {differ} in weight at length")
    if "weight_b" in estimates and len(parts) < 2:
        parts.append(f"weight goes as length to the power {text.with_interval(estimates['weight_b'])}")
    return _sentence("; ".join(parts)) or "The fish are described, as far as they were measured."


def _sentence(words: str) -> str:
    return words and f"{words[0].upper()}{words[1:]}."


def _level(name: str, level: Estimate | None) -> str:
    if level is None or level.value is None:
        return ""
    share = text.percent(level.value)
    return (
        f", levelling off at {share}"
        if name == "maturity_ceiling"
        else f", with {share} the second sex from the start"
    )
