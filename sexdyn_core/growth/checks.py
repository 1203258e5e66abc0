"""The checklist after a growth fit, and the residuals that it rests on."""

import numpy as np
import pandas as pd
from scipy import special, stats

from sexdyn_core import text
from sexdyn_core.biology import Array
from sexdyn_core.growth import curves, ogives
from sexdyn_core.growth.fits import Fit
from sexdyn_core.growth.likelihood import LINEAR

Check = tuple[str, bool, str]
SHARES = {"mature": curves.mature_share, "changed": curves.changed_share}
TRAITS = {"mature": "maturity", "changed": "sex change"}
FEWEST = 20


def residuals(fit: Fit, fish: pd.DataFrame) -> pd.DataFrame:
    """The aged, measured fish, with the mean `expected` above their size limit and a standard `residual`."""
    both = fish.dropna(subset=["age", "length"])
    mean = curves.length(fit.likelihood.model, both["age"].to_numpy(), fit.point)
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


def run(fit: Fit, found: pd.DataFrame, unit: str) -> list[Check]:
    loose = [name for name in fit.point if name not in LINEAR and _is_loose(fit.interval(name))]
    odd = found[found["residual"].abs() > 6]
    checks = [
        (
            "The fit converged",
            fit.maximum.converged,
            "The search did not settle, so do not quote this fit. Try a simpler model.",
        ),
        *fit.checks,
        _asymptote(fit, found, unit),
        (
            "Every parameter is determined",
            not loose,
            f"The data barely determine {text.listed(loose)}. Do not quote these; more fish of the ages that "
            "they govern would help.",
        ),
        _enough_old(fit, found),
        _follows_lengths(by_age(found)),
        (
            "No fish is far from the curve",
            odd.empty,
            f"{text.counted(len(odd), 'row')} lie over six s.d. from the curve (row "
            f"{text.listed(odd['row'], most=4)}). "
            "They are in the fit; check them for slips.",
        ),
    ]
    for trait, (age, yes, no) in fit.likelihood.sums.ogives.items():
        few, who = (no.sum(), "immature") if trait == "mature" else (yes.sum(), "second-sex")
        advice = f"Only {few:,.0f} aged fish are {who}, so the age at {TRAITS[trait]} rests on little."
        checks += [(f"Enough {who} fish", few >= FEWEST, advice), _follows_shares(fit, trait, age, yes, no)]
    return checks


def _is_loose(interval: tuple[float, float | None, float | None]) -> bool:
    _, lower, upper = interval
    return (upper or np.inf) > 10 * (lower or 0)


def _asymptote(fit: Fit, found: pd.DataFrame, unit: str) -> Check:
    longest, faults = found["length"].max(), []
    for name in (name for name in ("linf", "linf_second") if name in fit.point):
        value, lower, upper = fit.interval(name)
        if value > 1.2 * longest:
            faults.append(
                f"{text.number(value)} is far beyond the longest fish ({f'{longest:g} {unit}'.strip()})"
            )
        elif (upper or np.inf) > 1.5 * (lower or 0):
            faults.append(f"{text.number(value)} has a wide interval")
    advice = (
        f"The asymptote is poorly determined: an L∞ of {text.listed(faults)}. Use the curve only within the "
        "sampled ages, and do not take L∞ or k as facts about the species."
    )
    return "L∞ is within reach of the data", not faults, advice


def _enough_old(fit: Fit, found: pd.DataFrame) -> Check:
    linf = fit.point["linf_second" if "linf_second" in fit.point else "linf"]
    old = found["count"][
        curves.length(fit.likelihood.model, found["age"].to_numpy(), fit.point) >= 0.8 * linf
    ].sum()
    advice = (
        f"{f'Only {old:,.0f}' if old else 'No'} fish are old enough to be within a fifth of L∞. More "
        "old fish would firm up the top of the curve."
    )
    return "Enough old fish", old >= min(FEWEST, found["count"].sum() / 4), advice


def _follows_lengths(means: pd.DataFrame) -> Check:
    # A large sample makes any gap significant, so it must also be large enough to matter.
    gap = means["length"] / means["expected"] - 1
    missed = means[(means["residual"].abs() * np.sqrt(means["fish"]) > 4) & (gap.abs() > 0.04)]
    worst = gap[missed.index].abs().max() if len(missed) else 0
    advice = (
        f"The curve misses its own data at age {text.listed(f'{age:.3g}' for age in missed['age'])}, by up "
        f"to {worst:.0%}. "
        "Look for a size limit or selective gear, or try another model. The intervals do not allow for this."
    )
    return "The curve follows the mean lengths", missed.empty, advice


def _follows_shares(fit: Fit, trait: str, age: Array, yes: Array, no: Array) -> Check:
    seen = ogives.binned(age, yes, no)
    expected = ogives.binned(
        age, (yes + no) * SHARES[trait](age, fit.point), (yes + no) * (1 - SHARES[trait](age, fit.point))
    )["share"]
    count = (seen["share"] * seen["fish"]).round()
    tail = np.minimum(
        stats.binom.cdf(count, seen["fish"].round(), expected),
        stats.binom.sf(count - 1, seen["fish"].round(), expected),
    )
    missed = seen[(tail < 1e-4) & ((seen["share"] - expected).abs() > 0.08)]
    advice = (
        f"The ogive of {TRAITS[trait]} misses the observed share at age "
        f"{text.listed(f'{x:.3g}' for x in missed['x'])}."
    )
    return f"The ogive follows {TRAITS[trait]}", missed.empty, advice
