"""The checklist after a growth fit, and the residuals that it rests on."""

import numpy as np
import pandas as pd
from scipy import special, stats

from sexdyn_core import text
from sexdyn_core.biology import Array
from sexdyn_core.fitting import ogives
from sexdyn_core.growth import curves
from sexdyn_core.growth.fits import Fit
from sexdyn_core.growth.likelihood import LINEAR
from sexdyn_core.result import Check
from sexdyn_core.sex_change import Evidence

TRAITS = {"mature": "maturity", "changed": "sex change"}
FEWEST, SMALL_SAMPLE = 20, 50
# In standard errors: the least rise of length with age that counts as growth.
CLEAR_RISE = 3
LINF_IN_REACH = "linf_in_reach"


def residuals(fit: Fit, fish: pd.DataFrame) -> pd.DataFrame:
    """The aged, measured fish, with the mean `expected` above their size limit and a standard `residual`."""
    both = fish.dropna(subset=["age", "length"])
    mean = fit.point.curve.length(both["age"].to_numpy())
    sd = fit.likelihood.spread(fit.point, mean)
    cut = np.clip(np.where(both["limit"] > 0, (both["limit"] - mean) / sd, -30), -30, 30)
    lift = np.exp(stats.norm.logpdf(cut) - special.log_ndtr(-cut))
    expected = mean + sd * lift
    spread = sd * np.sqrt(np.maximum(1 + cut * lift - lift**2, 1e-6))
    return both.assign(expected=expected, residual=(both["length"] - expected) / spread)


def by_age(found: pd.DataFrame) -> pd.DataFrame:
    """Means by whole age, or by finer steps in a short life."""
    step = 1 if found["age"].max() > 4 else 0.25
    columns = ["age", "length", "expected", "residual"]
    sums = (
        found[columns]
        .mul(found["count"], axis=0)
        .assign(fish=found["count"])
        .groupby(found["age"] // step)
        .sum()
    )
    return sums[columns].div(sums["fish"], axis=0).assign(fish=sums["fish"]).reset_index(drop=True)


def of_sample(fish: pd.DataFrame, sex_change: str, shown: Evidence, is_chosen: bool) -> list[Check]:
    """`is_chosen` is whether the user said how these fish change sex."""
    count = fish["count"].sum()
    contradicts = shown.strength == "shown" and shown.direction not in (sex_change, "none")
    is_open = not is_chosen and sex_change == "none" and shown.strength != "none"
    return [
        Check(
            "sex_change_fits",
            "The sexes agree with what is assumed of sex change",
            not (contradicts or is_open),
            f"These fish {'seem to' if contradicts else 'may'} change sex, but were fitted as "
            f"“{curves.SEX_CHANGE[sex_change].lower()}”.",
            f"{shown.reason} Say whether they change sex, and which way.",
        ),
        Check(
            "enough_fish",
            f"At least {SMALL_SAMPLE} fish",
            count >= SMALL_SAMPLE,
            f"This rests on only {count:,.0f} fish.",
            "More would make the intervals trustworthy.",
        ),
    ]


def within_sample(name: str, ogive: ogives.Ogive, sampled: Array) -> Check:
    """For an ogive that is fitted on its own."""
    words = name.replace("_", " ")
    return Check(
        f"{name}_sampled",
        f"The {words} lies within the sample",
        None not in ogive.limits() and sampled.min() <= ogive.half <= sampled.max(),
        f"The {words} is not well inside the range sampled, so it is an extrapolation.",
        "Sample fish on both sides of it.",
    )


def of_curve(fit: Fit, found: pd.DataFrame, unit: str) -> list[Check]:
    loose = [name for name in fit.point.named() if name not in LINEAR and _is_loose(fit.interval(name))]
    odd = found[found["residual"].abs() > 6]
    search = fit.maximum.convergence.check(fit.likelihood.names, "Try a simpler model.")
    checks = [
        _growth_seen(found),
        *(fit.checks if fit.bayesian else [search]),
        _asymptote(fit, found, unit),
        _follows_lengths(by_age(found)),
        Check(
            "determined",
            "Every parameter is determined",
            not loose,
            f"The data barely determine {text.listed(loose)}.",
            "Do not quote these; more fish of the ages that they govern would help.",
        ),
        _enough_old(fit, found),
        Check(
            "no_outliers",
            "No fish is far from the curve",
            odd.empty,
            f"{text.counted(len(odd), 'row')} lie over six s.d. from the curve (row "
            f"{text.listed(odd['row'], most=4)}).",
            "They are in the fit; check them for slips.",
        ),
    ]
    for trait, (age, yes, no) in fit.likelihood.sums.ogives.items():
        few, who = (no.sum(), "immature") if trait == "mature" else (yes.sum(), "second-sex")
        problem = f"Only {few:,.0f} aged fish are {who}, so the age at {TRAITS[trait]} rests on little."
        checks.append(Check(f"enough_{who.replace('-', '_')}", f"Enough {who} fish", few >= FEWEST, problem))
        checks.append(_follows_shares(fit.point.ogives[trait], trait, age, yes, no))
    return checks


def _growth_seen(found: pd.DataFrame) -> Check:
    """By the rank of age, so that a long plateau of old fish cannot hide the growth of the young."""
    count = found["count"].to_numpy()
    ranks = found[["age", "length"]].rank().to_numpy()
    spread = np.cov(ranks.T, aweights=count, ddof=0)
    correlation = spread[0, 1] / max(np.sqrt(spread[0, 0] * spread[1, 1]), 1e-12)
    rise = correlation * np.sqrt((count.sum() - 2) / max(1 - correlation**2, 1e-12))
    return Check(
        "growth_seen",
        "Length rises with age",
        rise > CLEAR_RISE,
        "No growth is seen in these fish: the older ones are not clearly longer, so they give no growth curve.",
        "Add young fish, and check that the age and length columns are the right ones.",
        "unsupported",
    )


def _is_loose(interval: tuple[float, float | None, float | None]) -> bool:
    _, lower, upper = interval
    return (upper or np.inf) > 10 * (lower or 0)


def _asymptote(fit: Fit, found: pd.DataFrame, unit: str) -> Check:
    longest, faults = found["length"].max(), []
    for name in (name for name in ("linf", "linf_second") if name in fit.point.named()):
        value, lower, upper = fit.interval(name)
        if value > 1.2 * longest:
            faults.append(
                f"{text.number(value)} is far beyond the longest fish ({f'{longest:g} {unit}'.strip()})"
            )
        elif (upper or np.inf) > 1.5 * (lower or 0):
            faults.append(f"{text.number(value)} has a wide interval")
    return Check(
        LINF_IN_REACH,
        "L∞ is within reach of the data",
        not faults,
        "The asymptote is poorly determined.",
        f"An L∞ of {text.listed(faults)}. Use the curve only within the sampled ages, and do not take L∞ or k "
        "as facts about the species.",
    )


def _enough_old(fit: Fit, found: pd.DataFrame) -> Check:
    curve = fit.point.curve
    old = found["count"][curve.length(found["age"].to_numpy()) >= 0.8 * curves.last_linf(curve)].sum()
    return Check(
        "enough_old",
        "Enough old fish",
        old >= min(FEWEST, found["count"].sum() / 4),
        f"{f'Only {old:,.0f}' if old else 'No'} fish are old enough to be within a fifth of L∞.",
        "More old fish would firm up the top of the curve.",
    )


def _follows_lengths(means: pd.DataFrame) -> Check:
    # A large sample makes any gap significant, so it must also be large enough to matter.
    gap = means["length"] / means["expected"] - 1
    missed = means[(means["residual"].abs() * np.sqrt(means["fish"]) > 4) & (gap.abs() > 0.04)]
    worst = gap[missed.index].abs().max() if len(missed) else 0
    return Check(
        "follows_lengths",
        "The curve follows the mean lengths",
        missed.empty,
        f"The curve misses its own data at age {text.listed((f'{age:.3g}' for age in missed['age']), most=5)}, "
        f"by up to {worst:.0%}.",
        "Look for a size limit or selective gear, or try another model. The intervals do not allow for this.",
    )


def _follows_shares(ogive: curves.Ogive, trait: str, age: Array, yes: Array, no: Array) -> Check:
    seen, share = ogives.binned(age, yes, no), ogive.share(age)
    expected = ogives.binned(age, (yes + no) * share, (yes + no) * (1 - share))["share"]
    count = (seen["share"] * seen["fish"]).round()
    tail = np.minimum(
        stats.binom.cdf(count, seen["fish"].round(), expected),
        stats.binom.sf(count - 1, seen["fish"].round(), expected),
    )
    missed = seen[(tail < 1e-4) & ((seen["share"] - expected).abs() > 0.08)]
    return Check(
        f"follows_{TRAITS[trait].replace(' ', '_')}",
        f"The ogive follows {TRAITS[trait]}",
        missed.empty,
        f"The ogive of {TRAITS[trait]} misses the observed share at age "
        f"{text.listed((f'{x:.3g}' for x in missed['x']), most=5)}.",
    )
