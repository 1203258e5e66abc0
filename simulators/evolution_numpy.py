"""The evolution model in vectorised NumPy: the yardstick for speed, and a second opinion for the tests.

It has the threshold rules and published inheritance only. The social pass is a loop by nature, so timing
it in Python would flatter the compiled version. It records fewer quantities, which counts in its favour.
"""

import numpy as np

from sexdyn_core.evolution.state import GENETIC, Model

JUVENILE, FEMALE, MALE = range(3)
COLUMNS = ("fish", "length_at_maturity", "length_at_sex_change", "males", "females", "fertilised_eggs")


def _positive(mean: float, cv: float, count: int, rng: np.random.Generator) -> np.ndarray:
    values = rng.normal(mean, mean * cv, count)
    while (bad := values <= 0).any():
        values[bad] = rng.normal(mean, mean * cv, bad.sum())
    return values


def _recruits(traits: np.ndarray, m: Model, rng: np.random.Generator) -> np.ndarray:
    count = traits.shape[1]
    h, g = _positive(m.h_mean, m.h_cv, count, rng), _positive(m.g_mean, m.g_cv, count, rng)
    return np.vstack([np.ones(count), h, np.zeros(count), h, g, traits], dtype=np.float32)


def _parents(among: np.ndarray, weights: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    # Quicker than `choice` with weights.
    return rng.permutation(among.repeat(rng.multinomial(count, weights / weights.sum())))


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan


def simulate(m: Model, seed: int) -> dict[str, np.ndarray]:
    assert m.rule <= GENETIC
    assert not m.additive
    rng = np.random.Generator(np.random.SFC64(seed))
    start = np.array([[m.b1_start], [m.b2_start], [m.b3_start]])
    sd = np.array([[m.b1_sd], [m.b2_sd], [m.b3_sd]])
    fish = _recruits(start + sd * rng.standard_normal((3, m.r_max)), m, rng)
    pending = start + sd * rng.standard_normal((3, m.r_max))
    record = [(m.r_max, np.nan, np.nan, 0, 0, 0.0)]
    for year in range(2, m.years + 1):
        fish[0] += 1
        length, stage, g = fish[1], fish[2], fish[4]
        spent = g * np.where(stage == MALE, np.float32(m.male_cost), np.float32(1))
        f = m.f if m.last_unfished < year < m.fishing_stops else 0.0
        extra = np.float32(m.m_juv) * (stage == JUVENILE) + np.float32(f) * (length >= m.l_limit)
        chance = np.exp(-m.mk * np.log(1 + np.maximum(1, m.l_ref / length) * spent / 3) - extra)
        fish = fish.take(np.flatnonzero(rng.random(len(chance), np.float32) < chance), axis=1)

        age, length, stage, h, g, b1, b2, b3 = fish
        maturing = np.flatnonzero((stage == JUVENILE) & (length >= b1 + b2 * age))
        stage[maturing] = FEMALE
        changing = np.flatnonzero((stage != MALE) & (length >= b3))
        stage[changing] = MALE
        steps = _mean(length[maturing]), _mean(length[changing])
        females, males = np.flatnonzero(stage == FEMALE), np.flatnonzero(stage == MALE)
        grown = np.minimum(length + h, 3 * h / g)
        for adults, cost in ((females, 1.0), (males, m.male_cost)):
            now = length[adults]
            grown[adults] = np.maximum(now, (now + h[adults]) / (1 + cost * g[adults] / 3))
        length[:] = grown

        his = length[males].astype(float)
        eggs, appeal = (g[females] * m.w_a * length[females] ** m.w_b).astype(float), his**m.delta
        sperm = m.sperm_factor * m.male_cost * m.w_a * g[males] * his**m.w_b
        sired = np.minimum(sperm, eggs.sum() * appeal / appeal.sum())
        unchecked = 4 * m.steepness / (1 - m.steepness) * sired.sum()
        count = m.r_max if year <= m.seed_years else round(unchecked / (1 + unchecked / m.r_max))
        young = start + sd * rng.standard_normal((3, count))
        if year > m.seed_years and count:
            inherited = 3 if m.rule == GENETIC else 2
            traits = fish[5 : 5 + inherited]
            centre = traits[:, females] @ eggs / eggs.sum() + traits[:, males] @ sired / sired.sum()
            pairs = traits.take(_parents(females, eggs, count, rng), axis=1)
            pairs += traits.take(_parents(males, sired, count, rng), axis=1)
            young[:inherited] += (centre[:, None] * (1 - m.h2) + m.h2 * pairs) / 2 - start[:inherited]
        fish, pending = np.hstack([fish, _recruits(pending, m, rng)]), young
        record.append((fish.shape[1], *steps, len(males), len(females), sired.sum()))
    return dict(zip(COLUMNS, np.array(record).T, strict=True))
