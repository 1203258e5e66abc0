"""All that a fit of lengths alone does not know, and how far each is likely to lie from its usual value.

A trial is a row of standard normal scores, one for each prior. Where the sexes may differ, the priors are on their
geometric mean and on their ratio, so that neither sex is taken to be the smaller.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from sexdyn_core.arrays import Array
from sexdyn_core.at_length_fit.joint_model import Life

# Each lognormal prior's median and log s.d. Those named "ratio" are males over females.
PRIORS = {
    "size ratio": (1.0, 0.3),
    "L∞ over the longest fish": (1.0, 0.4),
    "k": (0.2, 1.0),
    "M over k": (1.5, 0.3),
    "F over M": (1.0, 1.0),
    "cv": (0.08, 0.25),
    "M ratio": (1.0, 0.25),
    "k ratio": (1.0, 0.2),
    "recruit ratio": (1.0, 0.3),
    # Hake mature at two fifths of L∞.
    "odds of maturity over L∞": (0.67, 0.8),
    "maturity ratio": (1.0, 0.4),
    "L50 over the short fish": (1.0, 0.4),
    "slope times L50": (12.0, 0.8),
    "sample's L50 over the fishery's": (1.0, 0.1),
    "juvenile L∞ over the larger sex's": (1.0, 0.05),
    "juvenile k over the adults'": (1.0, 0.1),
    "juvenile M over the adults'": (1.0, 0.2),
}
MEDIANS, SDS = np.array(list(PRIORS.values())).T
# Raises a ratio to each sex's share of it.
HALVES = np.array([[-0.5], [0.5]])


@dataclass(frozen=True)
class Scale:
    """The 15th and the 99th percentile of the sample's lengths."""

    short: float
    long: float


def life(scores: Array, scale: Scale) -> Life:
    p = dict(zip(PRIORS, (MEDIANS * np.exp(SDS * scores)).T[..., None, None], strict=True))
    linf = scale.long * p["L∞ over the longest fish"] * p["size ratio"] ** HALVES
    m, l50 = p["k"] * p["M over k"], scale.short * p["L50 over the short fish"]
    # The larger of the two L∞, without a corner where they are equal.
    larger = (linf**12).sum(axis=1, keepdims=True) ** (1 / 12) / 2 ** (1 / 24)
    return Life(
        juvenile_linf=larger * p["juvenile L∞ over the larger sex's"],
        juvenile_k=p["k"] * p["juvenile k over the adults'"],
        juvenile_m=m * p["juvenile M over the adults'"],
        lmat=linf * expit(np.log(p["odds of maturity over L∞"] * p["maturity ratio"] ** HALVES)),
        linf=linf,
        k=p["k"] * p["k ratio"] ** HALVES,
        m=m * p["M ratio"] ** HALVES,
        recruits=expit(2 * HALVES * np.log(p["recruit ratio"])),
        cv=p["cv"],
        f=m * p["F over M"],
        l50=l50,
        slope=p["slope times L50"] / l50,
        sampled_l50=l50 * p["sample's L50 over the fishery's"],
    )


def settings(found: Life) -> dict[str, Array]:
    """What each trial makes of the settings that a user may know."""
    shared = {
        "juvenile.linf": found.juvenile_linf,
        "juvenile.k": found.juvenile_k,
        "juvenile.m": found.juvenile_m,
        "f": found.f,
        "selectivity.l50": found.l50,
        "selectivity.slope": found.slope,
    }
    adult = {"lmat": found.lmat, "linf": found.linf, "k": found.k, "m": found.m}
    own = {
        f"{sex}.{name}": values[:, index, 0]
        for index, sex in enumerate(("female", "male"))
        for name, values in adult.items()
    }
    return {name: values[:, 0, 0] for name, values in shared.items()} | own


def in_groups(found: Life) -> dict[str, Array]:
    """The things that a user could find out, each as a few columns of logarithms."""
    groups = {
        "M of each sex": [found.m[:, 1] / found.m[:, 0]],
        "k of each sex": [found.k[:, 1] / found.k[:, 0]],
        "F against M": [found.f[:, 0] / found.m.mean(axis=1)],
        "M against k": [found.m.mean(axis=1) / found.k.mean(axis=1)],
        "L∞ of females": [found.linf[:, 0]],
        "L∞ of males": [found.linf[:, 1]],
        "Lengths at maturity": [found.lmat[:, 0], found.lmat[:, 1]],
        "Selectivity": [found.l50[:, 0], found.slope[:, 0]],
        "Spread of length": [found.cv[:, 0]],
        "Recruits' sex ratio": [found.recruits[:, 0]],
    }
    return {name: np.log(np.hstack(parts)) for name, parts in groups.items()}
