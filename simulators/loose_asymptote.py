"""Coverage of the growth curve's band and of SPR, where heavy fishing has left no fish near L∞."""

import numpy as np

from sexdyn_core import growth, per_recruit
from simulators.advice import against, weaker_spr
from simulators.fish import Sampling, TrueStock, surveyed

AGES = (3, 8)
# Each with its sample, and the curve that is fitted. The fish follow von Bertalanffy's.
CASES = {
    "300 fish": (TrueStock(k=0.08, t0=-1.5, m=0.3, f=0.5, size_limit=25), Sampling(300), "von-bertalanffy"),
    "3,000 fish": (
        TrueStock(k=0.06, t0=-2.5, m=0.4, f=0.6, size_limit=25),
        Sampling(3000),
        "von-bertalanffy",
    ),
    "3,000 fish that change sex, by the triphasic curve": (
        TrueStock(k=0.06, t0=-2.5, m=0.4, f=0.6, size_limit=25, age_at_maturity=1, age_at_sex_change=4.5),
        Sampling(3000),
        "triphasic",
    ),
}


def one(case: str, seed: int) -> tuple[float, ...]:
    """Whether the band covers at each of `AGES`, and SPR's interval; the band's width at the first age, in standard
    errors of that age's mean; and whether the result says that L∞ is poorly determined."""
    stock, sampling, model = CASES[case]
    fish = surveyed(stock, sampling, np.random.default_rng(seed))
    sex_change = "female-first" if stock.age_at_sex_change else "none"
    fish = fish if stock.age_at_sex_change else fish.drop(columns="sex")
    fit = growth.run(growth.Settings(model=model, sex_change=sex_change), fish)
    if fit.verdict == "unsupported":
        return (np.nan,) * (len(AGES) + 3)
    curve, ages = fit.tables["curve"], np.minimum(AGES, fish["age"].max())
    lower, upper = (np.interp(ages, curve["age"], curve[end]) for end in ("lower", "upper"))
    known = {"m": stock.m, "m_shape": "constant", "size_limit": stock.size_limit, "weight_b": 3}
    advice = per_recruit.run(per_recruit.Settings(**known, current_f=stock.f, current_f_cv=0), fit)
    spr = advice.estimates["spr_current_male" if stock.age_at_sex_change else "spr_current_female"]
    truth = stock.mean_length(ages)
    return (
        *((lower <= truth) & (truth <= upper)),
        against(spr, weaker_spr(stock))[1],
        (upper - lower)[0] / fish["length_cm"][fish["age"] == AGES[0]].sem(),
        any(not check.passed and "linf" in check.key for check in fit.checks),
    )
