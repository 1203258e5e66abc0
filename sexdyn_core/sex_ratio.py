"""The share of females in a sample, and whether it differs from a half."""

import numpy as np
from scipy import special

from sexdyn_core import text
from sexdyn_core.data import Dataset
from sexdyn_core.fitting.intervals import wilson
from sexdyn_core.result import Estimate


def estimates(data: Dataset) -> dict[str, Estimate]:
    """The test is the exact binomial one. Fish in hauls count as the number of single fish that they are worth."""
    fish = data.table[data.table["sex"].isin(("female", "male")) & (data.table["count"] > 0)]
    if fish["sex"].nunique() < 2:
        return {}
    females = fish["count"].where(fish["sex"] == "female", 0)
    share, count = females.sum() / fish["count"].sum(), fish["count"].sum()
    if data.raised:
        return {"share_female": Estimate(share, label="Share of females")}
    if data.has("haul") and (hauls := fish["haul"].nunique()) > 1:
        gaps = (females - share * fish["count"]).groupby(fish["haul"], observed=True, dropna=False).sum()
        count /= max((gaps**2).sum() * hauls / (hauls - 1) / (count * share * (1 - share)), 1)
    fewer = count * min(share, 1 - share)
    p = min(2 * special.betainc(count - fewer, fewer + 1, 0.5), 1)
    lower, upper = wilson(np.array(share * count), np.array(count))
    return {
        "share_female": Estimate(share, lower, upper, "Share of females"),
        "sex_ratio_p": Estimate(p, label="p-value against 1:1"),
    }


def in_words(found: dict[str, Estimate]) -> str:
    share = found["share_female"]
    words = f"females are {text.percent(share.value or 0)} of the sexed fish"
    if share.lower is None or share.upper is None:
        return words
    differs = "differs" if (found["sex_ratio_p"].value or 0) < 0.05 else "does not clearly differ"
    span = f"{text.percent(share.lower)} to {text.percent(share.upper)}"
    return f"{words} (95% interval {span}), which {differs} from 1:1"
