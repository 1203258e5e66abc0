"""From simulated fish through growth and mortality to advice, against the simulator's own true values."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from sexdyn_core import Estimate, mortality, per_recruit
from simulators.fish import Sampling, TrueStock, surveyed

TARGET = 0.35
STOCKS = {
    "separate sexes": TrueStock(size_ratio=0.8, age_at_maturity=5),
    "female first": TrueStock(age_at_sex_change=8),
}
AGEING = {"random": Sampling(3000), "stratified": Sampling(20_000, quota=25)}


def weaker_spr(stock: TrueStock) -> float:
    def biomasses(stock: TrueStock) -> np.ndarray:
        age, mature = stock.ages, stock.mature(stock.ages)
        if stock.age_at_sex_change:
            shares = np.maximum(mature - stock.changed(age), 0), stock.changed(age)
            return np.array(shares) @ (stock.alive() * stock.mean_length(age) ** 3)
        return np.array(
            [mature @ (stock.alive(sex) * stock.mean_length(age, sex) ** 3) for sex in (False, True)]
        )

    return min(biomasses(stock) / biomasses(replace(stock, f=0)))


def target_f(stock: TrueStock) -> float:
    return brentq(lambda f: weaker_spr(replace(stock, f=f)) - TARGET, 0, 5)


def safe_limit(stock: TrueStock) -> float:
    def margin(limit: float) -> float:
        return weaker_spr(replace(stock, size_limit=limit)) - TARGET

    return 0 if margin(0) >= 0 else brentq(margin, 0, stock.linf)


def against(estimate: Estimate, truth: float) -> tuple[float, bool]:
    value = np.nan if estimate.value is None else estimate.value
    return value, estimate.lower is not None and estimate.lower <= truth <= (
        np.inf if estimate.upper is None else estimate.upper
    )


def advised(stock: TrueStock, sampling: Sampling, seed: int) -> tuple[float, ...]:
    """The target F, the present F and the safe limit, each with whether it covers; and whether it is supported."""
    known = {
        "m": stock.m,
        "m_shape": "constant",
        "size_limit": stock.size_limit,
        "weight_b": 3,
        "f_from_ages": True,
    }
    result = per_recruit.run(
        per_recruit.Settings(**known), surveyed(stock, sampling, np.random.default_rng(seed))
    )
    found, nothing = result.estimates, Estimate(None)
    weaker = min(
        (found[f"f_spr_{sex}"] for sex in ("female", "male")), key=lambda point: point.value or np.inf
    )
    return (
        *against(weaker, target_f(stock)),
        *against(found.get("current_f", nothing), stock.f),
        *against(found.get("safe_size_limit", nothing), safe_limit(stock)),
        result.verdict == "supported",
    )


def z_by_sex(stock: TrueStock, sampling: Sampling, seed: int) -> list[tuple[float, bool, bool]]:
    """For each sex: Z over its truth, whether it covers, and whether a check fails."""
    fish = surveyed(stock, sampling, np.random.default_rng(seed))
    result = mortality.run(
        mortality.Settings(m=stock.m, size_limit=stock.size_limit, sex_change="none"), fish
    )
    rows = (against(result.estimates[f"{sex}.z"], stock.m + stock.f) for sex in ("female", "male"))
    return [(z / (stock.m + stock.f), covered, result.verdict != "supported") for z, covered in rows]
