"""Whether lengths alone can be trusted to tell this stock's status."""

import numpy as np

from sexdyn_core import text
from sexdyn_core.data import Dataset, steps
from sexdyn_core.fitting import hauls
from sexdyn_core.fitting.intervals import wilson
from sexdyn_core.growth import marks
from sexdyn_core.population.types import Floats
from sexdyn_core.result import FITTED, Check
from sexdyn_core.settings import named
from sexdyn_core.sex_change import SEX_CHANGE, evidence
from sexdyn_core.species.fitting import WELL_UNDER
from sexdyn_core.status import doubt
from sexdyn_core.status.doubt import Noise
from sexdyn_core.status.inputs import Inputs
from sexdyn_core.status.model import HIGHEST, HIGHEST_F_OVER_M, Model
from sexdyn_core.status.sample import Sample
from sexdyn_core.status.settings import Settings

FEWEST_FISH, ENOUGH_FISH = 30, 200
# Lengths this unlikely under the model do not follow it.
UNLIKELY = 0.002
# Half a class moves the answer once it is this share of the long fish.
TELLING_HALF_CLASS = 0.015
# The share of females may be off by this much.
SEX_LEEWAY = 0.08
# Lengths are suspiciously even if the counts in equal spans of them vary by less than this share.
EVEN = 0.25
MOST_BEYOND_LINF = 0.15
MOST_UNDERSIZED = 0.05


def of_sample(settings: Settings, found: Inputs, data: Dataset, seen: Sample) -> list[Check]:
    shown, sex_change, fish = evidence(data), found.values["sex_change"], seen.fish
    is_open = settings.sex_change is None and sex_change == "none" and shown.strength != "none"
    contradicts = (
        shown.strength == "shown"
        and settings.sex_change is not None
        and (sex_change == "none" or shown.direction not in (sex_change, "none"))
    )
    females, males, unsexed = seen.pooled.sum(axis=1)
    step = seen.step
    return [
        Check(
            "some_fish",
            f"At least {FEWEST_FISH} fish",
            fish >= FEWEST_FISH,
            f"There are only {fish:,.0f} measured fish, too few to show the shape of a catch.",
            f"Measure {ENOUGH_FISH} or more.",
            "unsupported",
        ),
        Check(
            "sex_change_fits",
            "The sexes agree with what is assumed of sex change",
            not (is_open or contradicts),
            f"These fish {'seem to' if contradicts else 'may'} change sex, but were "
            f"taken as “{SEX_CHANGE[sex_change].lower()}”.",
            f"{shown.reason} Say whether they change sex, and which way.",
            leads=True,
        ),
        _was_a_catch(settings, data, seen),
        *_limit_obeyed(settings, found.values["size_limit"], data, seen),
        Check(
            "both_sexes",
            "The sample holds both sexes",
            bool(females) == bool(males) or unsexed > females + males,
            f"The sample holds no {'males' if females else 'females'}, so it may be only a part of the catch.",
            "Keep both sexes, and let the method tell them apart.",
            leads=True,
        ),
        Check(
            "enough_fish",
            f"At least {ENOUGH_FISH} fish",
            fish >= ENOUGH_FISH,
            f"This rests on only {fish:,.0f} fish.",
            "The few longest decide the answer, so measure more.",
        ),
        marks.check(
            step,
            "length_marks" not in found.guessed or step / 2 < TELLING_HALF_CLASS * seen.long[""],
            "the fish are longer and the stock better off",
        ),
        *([] if seen.by_haul is None else [hauls.enough(len(seen.by_haul))]),
    ]


def _was_a_catch(settings: Settings, data: Dataset, seen: Sample) -> Check:
    problem, remedy = "", "If they are the fishery's catch as it came, say so."
    if settings.sample == "chosen":
        problem, remedy = (
            "Fish that were chosen by size say nothing of how many grow large.",
            "Measure a catch as it comes.",
        )
    elif settings.sample == "survey" and settings.size_limit is None:
        problem = "A survey's gear takes other sizes than the fishery's."
        remedy = "Give the length from which the fishery takes them, as its size limit."
    elif settings.sample is None and _evenness(seen) < EVEN:
        problem = "The lengths are spread as evenly as if the fish had been chosen to span the sizes."
    elif settings.sample is None and data.has("haul") and settings.size_limit is None:
        problem = "These fish came in hauls, as a survey's do, and its gear may take other sizes than the fishery's."
    severity = "unsupported" if settings.sample == "chosen" else "caution"
    return Check("a_catch", "The sample is a catch", not problem, problem, remedy, severity, leads=True)  # type: ignore[arg-type]


def _limit_obeyed(settings: Settings, limit: float | None, data: Dataset, seen: Sample) -> list[Check]:
    if not limit or settings.sample == "survey" or (settings.sample is None and data.has("haul")):
        return []
    under = seen.pooled[:, seen.edges[1:] <= WELL_UNDER * limit].sum() / seen.fish
    return [
        Check(
            "limit_obeyed",
            "The catch keeps to the size limit",
            under <= MOST_UNDERSIZED,
            f"{text.percent(under)} of these fish are well under the size limit, and were taken to have "
            "gone back alive.",
            "If they were landed, the limit is not in force: empty it. If they were measured before release, say so.",
            leads=True,
        )
    ]


def _evenness(seen: Sample) -> float:
    fish = np.append(0, seen.pooled.sum(axis=0).cumsum())[:-1] / seen.fish
    first, last = np.interp([0.03, 0.97], fish, seen.edges[:-1])
    counts = np.diff(np.interp(np.linspace(first, last, 9), seen.edges[:-1], fish))
    return float(counts.std() / counts.mean()) if counts.any() else np.inf


def of_inputs(found: Inputs) -> list[Check]:
    def guessed(leaf: str) -> list[str]:
        return [name for name in found.guessed if name.rpartition(".")[2] == leaf]

    reasons = {found.suggested[name][1] for name in guessed("linf")}
    others = sorted(found.guessed - {*guessed("linf"), *guessed("m_over_k"), "length_marks"})
    others = [
        name
        for name in others
        if name != "male.length_at_maturity" or "female.length_at_maturity" not in others
    ]
    why = "is only suggested"
    if any("longest" in reason for reason in reasons):
        why = "is only suggested, from the longest fish, which flatters a fished stock"
    elif FITTED in reasons:
        why = "the growth fit could not pin down"
    return [
        Check(
            "values_agree",
            "What was given agrees with itself and with the fish",
            not found.conflicts,
            " ".join(found.conflicts[:1]),
            "Empty the one that you trust less.",
        ),
        Check(
            "linf_known",
            "L∞ was given or well fitted, and not guessed",
            not reasons,
            f"It rests on an L∞ that {why}.",
            "No other value moves the answer as much. Take one from a growth study of this species nearby.",
        ),
        Check(
            "m_over_k_known",
            "M/k was given, and not guessed",
            not guessed("m_over_k"),
            "It rests on an M/k that is only suggested.",
            "Give it, or M and k, from a study of this species or of its close relatives.",
        ),
        Check(
            "nothing_guessed",
            "No other setting that moves the answer was only suggested",
            not others,
            f"It rests on suggested values of {text.listed((named(Settings, name) for name in others), most=3)}.",
            "Replace them with what you know of this stock.",
        ),
    ]


def of_fit(
    model: Model, x: Floats, shares: Floats, female_share: Floats | None, recruitment_sd: float
) -> list[Check]:
    """`shares` are the fitted ones by class, and `female_share` the model's in each class."""
    seen, linf = model.sample, max(float(np.max(kind.curve.linf)) for kind in model.life.kinds)
    is_beyond = seen.edges[:-1] >= linf - seen.width / 2
    beyond = seen.pooled[:, is_beyond].sum()
    is_too_low, is_too_high = x[0] <= 1e-3, x[0] >= HIGHEST[0] - 1e-3
    return [
        Check(
            "f_within_bounds",
            "F/M is not on a bound",
            not (is_too_low or is_too_high),
            "These fish are as large as an unfished stock's would be, so the lengths show no fishing to measure."
            if is_too_low
            else f"F/M runs to its bound of {HIGHEST_F_OVER_M:g}: there are far too few large fish for this L∞.",
            "L∞ may be too low or M/k too high, or the sample may favour large fish."
            if is_too_low
            else "L∞ may be too high or in another unit, or the gear may miss large fish.",
            "unsupported",
        ),
        Check(
            "few_beyond_linf",
            "No more fish are beyond L∞ than the model expects",
            float(wilson(beyond, seen.fish)[0])
            <= min(1.5 * shares[is_beyond].sum() + 0.02, MOST_BEYOND_LINF),
            f"{text.percent(beyond / seen.fish).capitalize()} of the fish are longer than L∞.",
            "It is probably too low, which flatters the stock, or it is of another kind of length.",
            leads=True,
        ),
        *([] if female_share is None else [_sexes_follow(model, x, female_share, recruitment_sd)]),
    ]


def _sexes_follow(model: Model, x: Floats, female_share: Floats, recruitment_sd: float) -> Check:
    seen = model.sample
    females, sexed = seen.pooled[0], seen.pooled[:2].sum(axis=0)
    groups = steps.pooled(sexed, max(sexed.sum() / 5, 20))
    own, expected, fish = (np.bincount(groups, values) for values in (females, sexed * female_share, sexed))
    lower, upper = wilson(own, fish, z=2.8)
    leeway = np.full(len(fish), SEX_LEEWAY)
    if len(model.life.kinds) == 2:
        # Separate sexes of one length are of different ages, so a strong year class moves their ratio.
        weights = seen.counts.sum(axis=(1, 2)) / seen.fish
        shifts = doubt.over_years(recruitment_sd * doubt.year_classes(model, x), seen.years, weights)
        joined, share = np.eye(len(fish))[groups], expected / fish
        moved = (shifts[:, 0] @ joined) * (1 - share) - (shifts[:, 1] @ joined) * share
        leeway = np.hypot(
            leeway, np.linalg.norm(moved, axis=0) / (model.shares(x[None])[0].sum(axis=0) @ joined)
        )
    return Check(
        "sexes_follow",
        "The share of females at length is as the model has it",
        bool(((lower - leeway <= expected / fish) & (expected / fish <= upper + leeway)).all()),
        "The share of females at some lengths is far from the model's.",
        "Check each sex's L∞, or the length at sex change. The gear may also favour one sex.",
    )


def of_noise(seen: Sample, found: Noise, years: Floats, rates: Floats, fish: Floats) -> list[Check]:
    """`rates` are ln(1 + F/M) in those `years` that could be fitted, with so many `fish`."""
    listed = [
        Check(
            "lengths_follow",
            "The lengths follow the model",
            found.misfit >= UNLIKELY,
            "The lengths do not follow the model, by more than uneven year classes would explain.",
            "Look at the main figure. Two gears, two species or a sample chosen by size would do this.",
        )
    ]
    if len(years) < 2:
        return listed
    centred = years - np.average(years, weights=fish)
    trend = fish * centred / (fish @ centred**2) * np.ptp(years)
    last_against_others = np.append(-fish[:-1] / fish[:-1].sum(), 1)
    changes = [
        change
        for weights in (trend, last_against_others)
        if abs(change := weights @ rates)
        >= max(2.6 * np.sqrt(found.covariance(years, weights, fish / seen.fish)[0, 0]), 0.2)
    ]
    return [
        *listed,
        Check(
            "steady",
            "The years agree",
            not changes,
            f"Fishing seems to have {'risen' if sum(changes) > 0 else 'fallen'} over the years, which are pooled here.",
            "Keep only the last years with a filter. The lengths lag behind a change, even so.",
        ),
    ]
