"""The checklist after a growth fit, and the residuals that it rests on."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.fitting import ogives
from sexdyn_core.fitting.intervals import FARTHEST_LINF
from sexdyn_core.growth import naming
from sexdyn_core.growth.fits import Fit
from sexdyn_core.growth.lengths import Misread
from sexdyn_core.growth.likelihood import LINEAR
from sexdyn_core.population.growth import last_linf
from sexdyn_core.result import LINF_IN_REACH, Check
from sexdyn_core.sex_change import SEX_CHANGE, Evidence

TRAITS = {"mature": "maturity", "changed": "sex change"}
FEWEST, SMALL_SAMPLE = 20, 50
# In standard errors: the least rise of length with age that counts as growth.
CLEAR_RISE = 3
# A lead in AIC that chance would hardly give.
DECISIVE = 10


def residuals(fit: Fit, fish: pd.DataFrame) -> pd.DataFrame:
    """The aged, measured fish, with the mean `expected` of a sample like this one, and a standard `residual`."""
    both, likelihood = fish.dropna(subset=["age", "length"]), fit.likelihood
    mean = fit.point.curve.length(likelihood.ages)
    expected, variance = likelihood.sums.lengths.moments(mean, likelihood.spread(fit.point, mean), both)
    return both.assign(expected=expected, residual=(both["length"] - expected) / np.sqrt(variance))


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
    sexed = fish[fish["age"].notna() & fish["sex"].isin(("female", "male"))]
    is_unseen = sex_change != "none" and shown.strength == "none" and sexed["sex"].nunique() == 2
    return [
        Check(
            "sex_change_seen",
            "No sex change is assumed that the ages do not show",
            not is_unseen,
            "These fish show no sign of changing sex, but were fitted as if they did.",
            f"{shown.reason} Check that setting.",
        ),
        Check(
            "sex_change_fits",
            "The sexes agree with what is assumed of sex change",
            not (contradicts or is_open),
            f"These fish {'seem to' if contradicts else 'may'} change sex, but were fitted as "
            f"“{SEX_CHANGE[sex_change].lower()}”.",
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


def sexes_aged(groups: Mapping[str, pd.DataFrame]) -> list[Check]:
    unaged = [sex for sex, fish in groups.items() if fish["age"].isna().all()]
    if len(groups) < 2 or len(unaged) == 2:
        return []
    problem = f"No {text.listed(unaged)} is aged, so only the other sex has a growth curve."
    return [Check("both_sexes_aged", "Both sexes are aged", not unaged, problem, "Age fish of both sexes.")]


def of_ranking(ranking: pd.DataFrame, reported: Mapping[str, Fit], first: Mapping[str, Fit]) -> Check:
    """An S-shaped curve is reported only if it is asked for, so it may fit far better than the one that is."""
    lead = ranking["aic"][ranking["reported"]].item() - ranking["aic"].iloc[0]
    is_decisive = lead > DECISIVE * max(fit.maximum.design_effect for fit in reported.values())
    gap = max(
        abs(last_linf(first[g].point.curve) / last_linf(fit.point.curve) - 1).item()
        for g, fit in reported.items()
    )
    model = ranking["model"].iloc[0]
    return Check(
        "best_curve",
        "No other curve fits far better and gives another L∞",
        not (is_decisive and gap > 0.05),
        f"The {naming.in_words(model)} curve fits far better, and its L∞ differs by {gap:.0%}.",
        "Choose that model, or quote L∞ with the name of its curve.",
    )


def lengths_alone(shown: Evidence) -> Check:
    """For sexed fish of which nothing can be fitted unless they change sex."""
    return Check(
        "sex_change_known",
        "It is known whether these fish change sex",
        False,
        "Do these fish change sex? Lengths without ages cannot tell, since the sex that grows larger also fills "
        "the long classes.",
        f"{shown.reason} If they do, set sex change to female first or male first. "
        "If not, fit the sex ratio at length.",
        "unsupported",
    )


def maturity_by_gsi() -> Check:
    return Check(
        "maturity_read",
        "Maturity was read from the gonads",
        False,
        "The length at maturity is only suggested, by the weight of the gonads.",
        "It is too high if large females have more gonad for their weight. Stage the gonads to be sure.",
    )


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
    loose = [name for name in naming.named(fit.point) if name not in LINEAR and _is_loose(fit.interval(name))]
    # With ageing error, a misread young fish is far from its age's mean, and no slip.
    is_misread = isinstance(fit.likelihood.sums.lengths, Misread)
    odd = found[found["residual"].abs() > (12 if is_misread else 6)]
    search = fit.maximum.convergence.check(fit.likelihood.names, "Try a simpler model.")
    checks = [
        _growth_seen(found),
        *(fit.checks if fit.bayesian else [search]),
        asymptote(fit, found, unit),
        _follows_lengths(by_age(found), fit.maximum.design_effect),
        Check(
            "within_bounds",
            "No estimate ends on a bound of the search",
            not fit.maximum.on_bounds,
            f"The search for {text.listed(fit.maximum.on_bounds)} ran to its bound, so the data do not determine it.",
            "Do not quote it or its interval.",
        ),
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
            f"{text.counted(len(odd), 'row lies', 'rows lie')} over six s.d. from the curve (row "
            f"{text.listed(odd['row'], most=4)}).",
            "They are in the fit; check them for slips.",
        ),
    ]
    for trait, (age, yes, no) in fit.likelihood.sums.ogives.items():
        few, who = (no.sum(), "immature") if trait == "mature" else (yes.sum(), "second-sex")
        problem = f"Only {few:,.0f} aged fish are {who}, so the age at {TRAITS[trait]} rests on little."
        checks.append(Check(f"enough_{who.replace('-', '_')}", f"Enough {who} fish", few >= FEWEST, problem))
        share = np.exp(fit.likelihood.sums.log_shares(naming.ogives(fit.point)[trait], age)[0])
        worth = 1 / fit.maximum.design_effect
        checks.append(_follows_shares(share, trait, age, worth * yes, worth * no))
    return checks


def is_sound(fit: Fit, fish: pd.DataFrame) -> bool:
    """Whether a curve that is not the reported one would escape the verdict "unsupported"."""
    search = fit.maximum.convergence.check(fit.likelihood.names, "")
    return search.passed and _growth_seen(fish.dropna(subset=["age", "length"])).passed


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


def asymptote(fit: Fit, found: pd.DataFrame, unit: str) -> Check:
    longest, faults = found["length"].max(), []
    for name in (name for name in ("linf", "linf_second") if name in naming.named(fit.point)):
        value, lower, upper = fit.interval(name)
        if value > FARTHEST_LINF * longest:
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
    old = found["count"][curve.length(found["age"].to_numpy()) >= 0.8 * last_linf(curve)].sum()
    return Check(
        "enough_old",
        "Enough old fish",
        old >= min(FEWEST, found["count"].sum() / 4),
        f"{f'Only {old:,.0f}' if old else 'No'} fish are old enough to be within a fifth of L∞.",
        "More old fish would firm up the top of the curve.",
    )


def _follows_lengths(means: pd.DataFrame, design_effect: float) -> Check:
    # A large sample makes any gap significant, so it must also be large enough to matter.
    gap = means["length"] / means["expected"] - 1
    missed = means[
        (means["residual"].abs() * np.sqrt(np.maximum(means["fish"] / design_effect, 1)) > 4)
        & (gap.abs() > 0.04)
    ]
    worst = gap[missed.index].abs().max() if len(missed) else 0
    return Check(
        "follows_lengths",
        "The curve follows the mean lengths",
        missed.empty,
        f"The curve misses its own data at age {text.listed((f'{age:.3g}' for age in missed['age']), most=5)}, "
        f"by up to {worst:.0%}.",
        "Say how the fish were caught, sampled and aged, or try another model. The intervals do not allow for this.",
    )


def _follows_shares(share: Array, trait: str, age: Array, yes: Array, no: Array) -> Check:
    seen = ogives.binned(age, yes, no)
    expected = ogives.binned(age, (yes + no) * share, (yes + no) * (1 - share))["share"]
    fish = seen["fish"].round().astype(int)
    count = (seen["share"] * fish).round()
    tail = np.minimum(special.bdtr(count, fish, expected), special.bdtrc(count - 1, fish, expected))
    missed = seen[(tail < 1e-4) & ((seen["share"] - expected).abs() > 0.08)]
    return Check(
        f"follows_{TRAITS[trait].replace(' ', '_')}",
        f"The ogive follows {TRAITS[trait]}",
        missed.empty,
        f"The ogive of {TRAITS[trait]} misses the observed share at age "
        f"{text.listed((f'{x:.3g}' for x in missed['x']), most=5)}.",
    )
