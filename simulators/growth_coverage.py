"""Bias and coverage of the growth fit under each way that fish are really sampled, and false sex change."""

from dataclasses import replace

import numpy as np

from sexdyn_core import growth, read
from sexdyn_core.sex_change import evidence
from simulators.fish import Sampling, TrueStock, surveyed

LONG, SHORT = TrueStock(), TrueStock(k=0.5, m=0.6, age_at_maturity=2)
STOCKS = {
    "long-lived, light F": replace(LONG, f=0.05),
    "long-lived, heavy F": replace(LONG, f=0.3),
    "short-lived, light F": replace(SHORT, f=0.15),
    "short-lived, heavy F": replace(SHORT, f=0.8),
}
DESIGNS = {
    "clean": Sampling(),
    "stratified": Sampling(10_000, quota=8),
    "gillnet": Sampling(gillnet=(55, 15)),
    "trawl": Sampling(trawl=(50, 65)),
    "ageing CV 10%": Sampling(ageing_cv=0.1),
    "ageing CV 15%": Sampling(ageing_cv=0.15),
    "hauls": Sampling(hauls=30),
    "all year": Sampling(all_year=True),
    "stratified, CV 10%, hauls": Sampling(10_000, quota=8, ageing_cv=0.1, hauls=30),
    "a quota in each haul": Sampling(20_000, quota=1, is_quota_by_haul=True, hauls=30),
}


def told(sampling: Sampling) -> dict[str, object]:
    """What a user would know of the sample. Stratified ageing and hauls are left for the fit to find."""
    known = {"ageing_cv": sampling.ageing_cv, "birthday": "01-01" if sampling.all_year else None}
    if sampling.gillnet:
        known["selectivity"] = dict(zip(("shape", "mode", "sd"), ("normal", *sampling.gillnet), strict=True))
    if sampling.trawl:
        known["selectivity"] = dict(zip(("shape", "l50", "l95"), ("logistic", *sampling.trawl), strict=True))
    return known


def one(stock: TrueStock, sampling: Sampling, seed: int) -> tuple[float, bool, bool, bool]:
    """L∞ over its truth, whether the intervals of L∞ and k cover, and whether the result is supported."""
    fish = surveyed(stock, sampling, np.random.default_rng(seed)).drop(columns=["sex", "maturity"])
    result = growth.run(growth.Settings.build(told(sampling)), fish)
    linf, k = result.estimates["linf"], result.estimates["k"]
    covered = (
        (e.lower or 0) <= truth <= (e.upper or np.inf) for e, truth in ((linf, stock.linf), (k, stock.k))
    )
    return linf.value / stock.linf, *covered, result.verdict == "supported"


def is_told_of_sex_change(stock: TrueStock, sampling: Sampling, seed: int) -> bool:
    return evidence(read(surveyed(stock, sampling, np.random.default_rng(seed)))).strength == "shown"
