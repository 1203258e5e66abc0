"""The triphasic posterior against JAGS, and against ten times the fish."""

import resource
import time

import numpy as np
import pandas as pd

from benchmarks import jags
from benchmarks.measure import report
from sexdyn_core import growth, read
from sexdyn_core.growth import sample
from sexdyn_core.growth.examples import TRUTH, simulate
from sexdyn_core.growth.likelihood import Likelihood, Sums

CURVE = """
    lt[i] <- h * (min(age[i], mat) - t1)
    lf[i] <- 3*h/g + (lt[i] - 3*h/g) * pow(1 + g/3, -max(min(age[i], change) - mat, 0))
    mu[i] <- 3*h/g2 + (lf[i] - 3*h/g2) * pow(1 + g2/3, -max(age[i] - change, 0))
    precision[i] <- pow(cv * mu[i], -2)
"""
REST = """
  for (j in 1:length(read)) {
    mature[j] ~ dbin(ilogit((read[j] - mat) / s1), seen[j])
    male[j] ~ dbin(ilogit((read[j] - change) / s2), seen[j])
  }
  h ~ dlnorm(4.8, 0.44)  g ~ dlnorm(-1.7, 0.44)  g2 ~ dlnorm(-1.7, 0.44)  t1 ~ dnorm(0, 0.03)
  mat ~ dlnorm(1.7, 0.44)  change ~ dlnorm(1.7, 0.44)  s1 ~ dlnorm(0.3, 0.44)  s2 ~ dlnorm(0.3, 0.44)
  cv ~ dlnorm(-1.9, 1)
"""
EACH_FISH = f"model {{ for (i in 1:length(age)) {{ {CURVE} y[i] ~ dnorm(mu[i], precision[i]) }} {REST} }}"
GROUPED = f"""model {{ for (i in 1:length(age)) {{ {CURVE} y[i] ~ dnorm(mu[i], n[i] * precision[i]) }}
  for (k in 1:length(many)) {{
    squares[k] ~ dgamma((n[many[k]] - 1) / 2, precision[many[k]] / 2) }} {REST} }}"""
NAMES = {
    "h": "h", "g": "g", "g2": "g_second", "t1": "t1", "mat": "age_at_maturity", "change": "age_at_sex_change",
    "s1": "maturity_spread", "s2": "sex_change_spread", "cv": "cv",
}  # fmt: skip


def fish_of(count: int) -> pd.DataFrame:
    """With ages to a hundredth of a year, the finest that a fit keeps and so the slowest."""
    return sample.prepare(growth.Settings(), read(simulate(count, per_year=100)), "female-first")[0]


def ours(fish: pd.DataFrame) -> tuple[float, float]:
    began = time.perf_counter()
    from sexdyn_core.fitting import sampling
    from sexdyn_core.growth import bayes

    likelihood = Likelihood(Sums.of(fish, ("mature", "changed")), "triphasic", "cv")
    draws = bayes.posterior(likelihood, 0, 1000, lambda share: None).draws
    seconds = time.perf_counter() - began
    return sampling.diagnostics(dict(enumerate(np.moveaxis(draws, -1, 0))))["effective_draws"].min(), seconds


def main() -> None:
    fish = fish_of(33_200)
    effective, seconds = ours(fish)
    report("Seconds from a cold start", seconds, most=20)
    report("Effective draws of the worst parameter", effective, least=1000)
    report("Peak memory, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000, most=2000)
    report(
        "Ten times the fish, over the same fish again", ours(fish_of(332_000))[1] / ours(fish)[1], most=1.5
    )

    sums, gonads = Sums.of(fish, ("mature", "changed")), fish.dropna(subset="mature")
    (read_at, mature, immature), plain = sums.ogives["mature"], sums.plain
    many = np.flatnonzero(plain.squares > 0)
    each = {"age": fish["age"], "y": fish["length"], "read": gonads["age"], "seen": np.ones(len(gonads))}
    each |= {"mature": gonads["mature"], "male": gonads["changed"]}
    grouped = {
        "age": plain.age,
        "y": plain.mean,
        "n": plain.count,
        "many": many + 1,
        "squares": plain.squares[many],
    }
    grouped |= {
        "read": read_at,
        "seen": mature + immature,
        "mature": mature,
        "male": sums.ogives["changed"][1],
    }
    # Started at the truth, which spares JAGS a burn-in.
    start = {short: TRUTH[name] for short, name in NAMES.items()}
    for label, model, data, draws, least in (
        ("one node a fish", EACH_FISH, each, 600, 100),
        ("grouped", GROUPED, grouped, 1000, -np.inf),
    ):
        theirs, taken = jags.effective_draws(model, data, start, list(NAMES), 100, draws)
        ratio = effective / seconds / (theirs / taken)
        report(
            f"Effective draws a second over JAGS, {label}",
            ratio,
            least,
            detail=f"JAGS: {theirs:.1f} in {taken:.0f} s",
        )
