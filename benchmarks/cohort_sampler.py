"""The cohort growth posterior against JAGS with one node a fish, and against ten times the fish."""

import resource
import time

import numpy as np

from benchmarks import jags
from benchmarks.measure import report
from sexdyn_core import cohort_growth, read
from sexdyn_core.cohort_growth.analysis import prepare
from sexdyn_core.cohort_growth.design import met
from sexdyn_core.cohort_growth.examples import LINF_SD, LOG_CV_SD, SETTINGS, TRUTH, simulate

# The source's model. It lacks the year and sample effects that sexdyn also has to sample.
EACH_FISH = """model {
  for (c in 1:length(steps)) {
    linf[c] ~ dnorm(mean_linf, pow(sd_linf, -2))
    log_cv[c] ~ dnorm(mean_log_cv, pow(sd_log_cv, -2))
    L[c, 1] <- linf[c] * (1 - exp(k * t0))
    for (s in 1:steps[c]) {
      L[c, s + 1] <- L[c, s] + (linf[c] - L[c, s]) * (1 - exp(-k * dt[c, s])) * exp(inprod(beta, x[c, s, ]))
    }
  }
  for (j in 1:length(past[, 1])) { b[j] <- b0 + inprod(alpha, past[j, ]) }
  for (i in 1:length(y)) {
    y[i] ~ dnorm(L[cohort[i], step[i]] * exp(gamma * angler[i]),
                 pow(exp(log_cv[cohort[i]]) * L[cohort[i], step[i]], -2))
    usual[i] <- exp(log_a + b[row[i]] * log_mm[i])
    w[i] ~ dnorm(usual[i], pow(wcv * usual[i], -2))
  }
  for (j in 1:length(past[1, ])) { beta[j] ~ dnorm(0, 4)  alpha[j] ~ dnorm(0, 400) }
  mean_linf ~ dlnorm(3.4, 0.44)  sd_linf ~ dnorm(0, 0.022) T(0,)  k ~ dlnorm(-1.2, 0.44)  t0 ~ dnorm(0, 0.25)
  mean_log_cv ~ dnorm(-2.1, 1)  sd_log_cv ~ dnorm(0, 4) T(0,)  gamma ~ dnorm(0, 1)
  log_a ~ dnorm(-12, 0.1)  b0 ~ dnorm(3, 4)  wcv ~ dlnorm(-2.1, 1)
}"""


def ours(scale: float) -> tuple[float, float]:
    """The fewest effective draws of any effect, and the seconds from the tables to the result."""
    data = tuple(map(read, simulate(scale=scale)))
    began = time.perf_counter()
    table = cohort_growth.run(cohort_growth.Settings(**SETTINGS), data).tables["diagnostics"]
    return table["effective_draws"][
        table["parameter"].str.contains("_effect")
    ].min(), time.perf_counter() - began


def theirs() -> tuple[float, float]:
    model = prepare(cohort_growth.Settings(), None)[1]
    design = model.design
    steps = design.steps.assign(row=np.arange(len(design.steps)) + 1)
    fish = design.fish.merge(steps)
    data = {
        "steps": steps.groupby("cohort").size(),
        "dt": model.years,
        "x": model.covariates,
        "past": np.nan_to_num(met(design.terms, steps.assign(start=steps["end"] - 1))),
        "cohort": np.searchsorted(design.cohorts, fish["cohort"]) + 1,
        "step": fish["step"] + 2,
        "row": fish["row"],
        "angler": (fish["gear"] == "angler") / (fish["end"] - fish["cohort"] - design.birthday) ** 2,
        "y": fish["length"],
        "log_mm": np.log(10 * fish["length"]),
        "w": fish["weight"],
    }
    # Started at the truth, which spares JAGS a burn-in.
    start = {
        "mean_linf": TRUTH["linf"],
        "sd_linf": LINF_SD,
        "mean_log_cv": np.log(TRUTH["cv"]),
        "sd_log_cv": LOG_CV_SD,
    }
    names = {
        "k": "k",
        "t0": "t0",
        "gamma": "gear_effect.angler",
        "log_a": "log_a",
        "b0": "b",
        "wcv": "weight_cv",
    }
    start |= {short: TRUTH[name] for short, name in names.items()}
    for short, kind in (("beta", "length"), ("alpha", "weight")):
        start[short] = [TRUTH[f"{kind}_effect.{term.covariate.name}"] for term in design.terms]
    return jags.effective_draws(EACH_FISH, data, start, ["beta", "alpha", "gamma"], 20, 80)


def main() -> None:
    effective, seconds = ours(1)
    report("Seconds from a cold start", seconds, most=60)
    report("Effective draws of the worst effect", effective, least=400)
    report("Peak memory, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000, most=2000)
    many = ours(10)
    report(
        "Ten times the fish, over the same fish again",
        many[1] / ours(1)[1],
        most=3,
        detail=f"{many[0]:,.0f} effective draws",
    )
    found, taken = theirs()
    ratio = effective / seconds / (found / taken)
    report(
        "Effective draws a second over JAGS, one node a fish",
        ratio,
        20,
        detail=f"JAGS: {found:.1f} in {taken:.0f} s",
    )
