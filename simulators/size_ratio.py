"""The size ratio from lengths alone: on simulated stocks that vary in all that it leaves open, and on aged fish."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from sexdyn_core import Result, at_length_fit, read

# Plain least-squares fits to the ages, which are rough themselves.
AGED = {
    "lingcod/bio_nwfsc_combo.csv": 0.782,
    "white-grunt/WhiteGrunt2.csv": 1.118,
    "trout-perch/TroutperchLM1.csv": 0.902,
    "greenland-halibut/survey_ghl.csv": 0.603,
}


@dataclass(frozen=True)
class Case:
    """What is held. The rest is drawn afresh for each stock."""

    ratio: float | None = None
    male_m: float | None = None
    f_over_m: float | None = None
    recruitment: float = 0.4
    fish: int = 3000


CASES = {
    "everything varies": Case(),
    "F three times M": Case(f_over_m=3),
    "recruitment s.d. 0.8": Case(recruitment=0.8),
    "300 fish": Case(fish=300),
    "equal growth, male M 1.5 times": Case(ratio=1, male_m=1.5),
    "equal growth, male M 0.67 times": Case(ratio=1, male_m=0.67),
}


def stock(case: Case, rng: np.random.Generator) -> tuple[pd.DataFrame, float]:
    """Fish one by one, each with its own L∞, caught at all times of year. In half, the sexes differ from birth."""
    ratio = case.ratio or rng.uniform(0.65, 1) ** rng.choice([-1, 1])
    k = rng.uniform(0.12, 0.4) * np.array([1, rng.lognormal(0, 0.15) if case.ratio is None else 1])
    m = k[0] * rng.uniform(1, 2.2) * np.array([1, case.male_m or rng.lognormal(0, 0.2)])
    f, linf = m[0] * (case.f_over_m or rng.uniform(0, 2)), 100 * np.array([1, ratio]) / max(1, ratio)
    l50, slope, parting = rng.uniform(20, 40), rng.uniform(0.15, 0.6), rng.choice([0, 0.5]) * linf
    many = 40 * case.fish
    male, own = rng.integers(2, size=many), 1 + rng.uniform(0.06, 0.12) * rng.standard_normal(many)
    # Each fish is drawn with the weight that its survival gives it.
    age = rng.exponential(1 / m.min(), many)
    matures = (-np.log1p(-parting / 100) / k[0])[male]

    def length(at: np.ndarray) -> np.ndarray:
        young = 100 * -np.expm1(-k[0] * np.minimum(at, matures))
        return own * (young - (linf[male] - young) * np.expm1(-k[male] * np.maximum(at - matures, 0)))

    fished = age * np.mean(
        [expit(slope * (length(age * part) - l50)) for part in np.arange(0.5, 8) / 8], axis=0
    )
    natural = m[0] * np.minimum(age, matures) + m[male] * np.maximum(age - matures, 0)
    # The sample is from three years running.
    strength = np.exp(case.recruitment * rng.standard_normal(int(age.max()) + 4))[
        age.astype(int) + rng.integers(3, size=many)
    ]
    chance = strength * np.exp(m.min() * age - natural - f * fished) * expit(slope * (length(age) - l50))
    caught = rng.choice(many, case.fish, p=chance / chance.sum())
    return pd.DataFrame({"sex": np.where(male, "M", "F"), "length_cm": length(age).round()}).iloc[
        caught
    ], ratio


def by_percentiles(fish: pd.DataFrame) -> float:
    top = {
        sex: np.quantile(rows["length"], 0.99, weights=rows["count"], method="inverted_cdf")
        for sex, rows in fish.dropna(subset="length").groupby("sex", observed=True)
    }
    return top["male"] / top["female"]


def one(case: Case, seed: int) -> tuple[float, ...]:
    """Its error and the percentiles', whether it covers, upper over lower, whether it claims a difference, support."""
    fish, truth = stock(case, np.random.default_rng(seed))
    result = at_length_fit.run(data=(data := read(fish)))
    found = result.estimates["size_ratio"]
    errors = (abs(ratio / truth - 1) for ratio in (found.value, by_percentiles(data.table)))
    differs = not found.lower <= 1 <= found.upper
    return (
        *errors,
        found.lower <= truth <= found.upper,
        found.upper / found.lower,
        differs,
        result.verdict == "supported",
    )


def without_ages(path: Path) -> tuple[Result, float]:
    table = read(path).table
    return at_length_fit.run(data=table[["sex", "length", "count"]]), by_percentiles(table)
