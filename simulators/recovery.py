"""A stock in which each fish is born, matures, changes sex and dies on its own; and what `recovery` says of it."""

from dataclasses import dataclass, replace

import numpy as np

from sexdyn_core import Estimate, InputError, mortality, per_recruit, recovery
from simulators.advice import TARGET, against, target_f, weaker_spr
from simulators.fish import Sampling, TrueStock, surveyed

LINF, K, T0, CV, M, OLDEST = 100, 0.14, -0.5, 0.1, 0.13, 45
MATURES, CHANGES, SPREAD = 4.5, 11, 0.8
RELEASE_DEATHS, STEEPNESS, YEARS = 0.1, 0.8, 40


@dataclass(frozen=True)
class Rule:
    f: float = 0.2
    size_limit: float = 45
    upper_size_limit: float = np.inf
    reserve: float = 0.0
    released_sex: str = "none"


PRESENT = Rule()
MEASURES = {
    "less fishing": {"f": 0.045},
    "a size limit": {"size_limit": 89},
    "a slot": {"upper_size_limit": 58},
    "a reserve": {"reserve": 0.45},
    "releasing males, with less fishing": {"released_sex": "male", "f": 0.08},
}


class Sea:
    """With `keeps_size`, a fish that is long for its age stays so, which the model at age leaves out."""

    def __init__(self, rng: np.random.Generator, recruits: int, keeps_size: bool) -> None:
        self.rng, self.recruits, self.keeps_size = rng, recruits, keeps_size
        self.fish = np.empty((5, 0))

    def year(self, rule: Rule, unfished_eggs: float | None = None) -> tuple[float, float]:
        """Gives the biomass of mature females and of males, and steps on."""
        age, size, matures, changes, place = self.fish
        size = size if self.keeps_size else 1 + CV * self.rng.standard_normal(len(age))
        length, is_male = size * LINF * (1 - np.exp(-K * (age - T0))), age > changes
        females, males = (length**3) @ ((age > matures) & ~is_male), (length**3) @ is_male
        is_kept = (length >= rule.size_limit) & (length <= rule.upper_size_limit)
        is_kept &= ~is_male if rule.released_sex == "male" else True
        f = rule.f * (place >= rule.reserve) * np.where(is_kept, 1, RELEASE_DEATHS)
        lives = (self.rng.exponential(size=len(age)) > M + f) & (age < OLDEST)
        eggs = females / unfished_eggs if unfished_eggs else 1
        count = self.rng.poisson(
            self.recruits * 4 * STEEPNESS * eggs / (1 - STEEPNESS + (5 * STEEPNESS - 1) * eggs)
        )
        late = self.rng.logistic(0, SPREAD, count)
        born = [np.zeros(count), 1 + CV * self.rng.standard_normal(count), MATURES + late, CHANGES + late]
        self.fish = np.hstack([self.fish[:, lives], [*born, self.rng.random(count)]])
        self.fish[0] += 1
        return females, males


def years_to_target(seed: int, recruits: int = 40_000, keeps_size: bool = False) -> dict[str, float]:
    """Of the males, by measure. All start from the same fish."""
    sea = Sea(np.random.default_rng(seed), recruits, keeps_size)
    eggs, unfished = np.mean([sea.year(Rule(f=0)) for _ in range(OLDEST + 20)][OLDEST:], axis=0)
    for _ in range(70):
        sea.year(PRESENT, eggs)
    found, start = {}, sea.fish
    for name, change in MEASURES.items():
        sea.fish, rule = start, replace(PRESENT, **change)
        years = (year for year in range(YEARS + 1) if sea.year(rule, eggs)[1] >= TARGET * unfished)
        found[name] = next(years, np.nan)
    return found


def modelled(change: dict[str, object]) -> float | None:
    growth = {"model": "von-bertalanffy", "linf": LINF, "k": K, "t0": T0, "cv": CV, "weight_b": 3}
    life = {
        "age_at_maturity": MATURES,
        "age_at_sex_change": CHANGES,
        "max_age": OLDEST,
        "steepness": STEEPNESS,
    }
    life |= {"maturity_spread": SPREAD, "sex_change_spread": SPREAD, "m": M, "m_shape": "constant"}
    fishery = {"current_f": PRESENT.f, "size_limit": PRESENT.size_limit, "release_mortality": RELEASE_DEATHS}
    fishery |= {"vulnerability": "normal", "proposed": change}
    return (
        recovery.run(recovery.Settings.build(growth | life | fishery)).estimates["years_to_target_male"].value
    )


OF_ADVICE = ("advice covers", "advice has F", "best estimate is above", "is called safe", "is supported")


def without_m(seed: int) -> dict[str, float]:
    """A stock whose M scatters about the rule from growth, and whose F is from a third to four times its target."""
    rng = np.random.default_rng(seed)
    linf, k = rng.uniform(40, 120), rng.uniform(0.1, 0.35)
    m = float(np.clip(4.118 * k**0.73 * linf**-0.33 * rng.lognormal(0, 0.85), 0.05, 1))
    matures = float(np.clip(0.7 / k, 2, 1.5 / m))
    changes = 2 * matures if seed % 2 else None
    stock = TrueStock(linf, k, m=m, size_limit=0.4 * linf, age_at_maturity=matures, age_at_sex_change=changes)
    # Fish that spawn well under the size limit keep the target at any F.
    usual = target_f(stock) if weaker_spr(replace(stock, f=2 * m)) < TARGET else 2 * m
    stock = replace(stock, f=usual * float(np.exp(rng.uniform(np.log(1 / 3), np.log(4)))))
    fish = surveyed(stock, Sampling(2000, recruitment=0.3), rng)
    known = {"size_limit": stock.size_limit, "sex_change": "female-first" if changes else "none"}
    found = {"is overfished": weaker_spr(stock) < TARGET}
    f = mortality.run(mortality.Settings.build(known), fish).estimates["f"]
    found |= {"mortality covers": against(f, stock.f)[1], "mortality has F": bool(f.value)}
    try:
        result = per_recruit.run(per_recruit.Settings.build(known | {"f_from_ages": True}), fish)
    except InputError:
        # Too few ages are left for a growth curve.
        return found | dict.fromkeys(OF_ADVICE, False)
    f, chances = (
        result.estimates.get("current_f", Estimate(None)),
        [own.value or 0 for name, own in result.estimates.items() if name.startswith("chance_below_")],
    )
    sprs = [own.value for sex in ("female", "male") if (own := result.estimates.get(f"spr_current_{sex}"))]
    is_above = bool(sprs) and min(sprs) >= TARGET
    return found | {
        "advice covers": against(f, stock.f)[1],
        "advice has F": bool(f.value),
        "best estimate is above": is_above,
        "is called safe": is_above and max(chances) < 0.2,
        "is supported": result.verdict == "supported",
    }
