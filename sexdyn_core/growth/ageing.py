"""From the age that was read to the true one: the time since hatching, and ageing error."""

import numpy as np
import pandas as pd
import scipy
from scipy import special

from sexdyn_core import text, times
from sexdyn_core.arrays import Array
from sexdyn_core.errors import InputError
from sexdyn_core.result import Check

FEWEST_PAIRS = 20
# Two columns that differ by more are hardly readings of one age.
HIGHEST_CV = 0.5
# The true ages' log shares may curve by about this much over one s.d. of the reading error.
ROUGHNESS = 0.3


def part_of_year(fish: pd.DataFrame) -> pd.Series:
    """When each fish was caught, from 0 to 1. A month with no day is its middle."""
    by_month = (fish["month"] - 0.5) / 12
    return (times.of_dates(fish["date"]) % 1).fillna(by_month) if fish["date"].notna().any() else by_month


def since_hatching(fish: pd.DataFrame, birthday: str, advance: str) -> tuple[pd.Series, list[str]]:
    """Whole ages as the time since hatching, with notes. `advance` is the day on which a read age goes up."""
    caught, is_aged = part_of_year(fish), fish["age"].notna()
    if caught[is_aged].isna().all():
        raise InputError(
            "A birthday needs the month or date on which the fish were caught, and the file gives none. "
            "Empty the birthday, or say which column holds them.",
            "birthday",
        )
    if (fish["age"] % 1 > 0).any():
        return fish["age"], ["The ages have fractions already, so the birthday was not used."]
    notes = [f"Ages are the time since hatching on {times.in_words(birthday)}."]
    if undated := fish["count"][is_aged & caught.isna()].sum():
        notes.append(f"{undated:,.0f} aged fish with no month are placed at the median time of the others.")
    since = caught.fillna(caught[is_aged].median()) - times.part_at(birthday)
    age = fish["age"] + (since if advance == "january" else since % 1)
    # A month's middle may fall just before a birthday in the same month.
    if (early := age < -1 / 12).any():
        raise InputError(
            f"{fish['count'][early].sum():,.0f} fish of age 0 would have been caught before the birthday "
            f"(see row {text.listed(fish['row'][early].unique(), most=3)}). Set an earlier birthday, or let "
            "ages go up on the birthday.",
            "birthday",
        )
    return age.clip(lower=0), notes


def misreading(ages: Array, cv: float) -> Array:
    """E(r | a), with axes (true age, read age): a normal with the s.d. cv × a, rounded to the nearest of `ages`."""
    between = np.concatenate([[-np.inf], (ages[1:] + ages[:-1]) / 2, [np.inf]])
    return np.diff(special.ndtr((between - ages[:, None]) / np.maximum(cv * ages[:, None], 1e-9)), axis=1)


def true_given_read(ages: Array, read: Array, cv: float) -> Array:
    """P(a | r), with axes (read age, true age), by Bayes' rule from the sample's own shares of true ages.

    Those shares are the ones that best explain the numbers `read` at each of the evenly spaced `ages`, with a
    penalty on the second differences of their logarithms where ages are too blurred to be told apart.
    """
    step = ages[1] - ages[0]
    # Room for readings beyond the oldest, of which there were none.
    beyond = np.append(ages, ages[-1] + step * np.arange(1, 2 + int(2 * cv * ages[-1] / step)))
    errors, counts = misreading(beyond, cv), np.append(read, np.zeros(len(beyond) - len(ages)))
    bends = (
        np.diff(np.eye(len(beyond)), 2, axis=0) * ((cv * beyond[1:-1, None] / step) ** 2 + 0.02) / ROUGHNESS
    )
    penalty = bends.T @ bends
    log_fish = np.log(counts @ errors.T + 0.1)
    # Fisher scoring, with short steps.
    for _ in range(200):
        parts = np.exp(log_fish)[:, None] * errors
        expected = parts.sum(axis=0) + 1e-12
        information = parts / expected @ parts.T + penalty + 1e-3 * np.eye(len(beyond))
        move = np.linalg.solve(information, parts @ (counts / expected - 1) - penalty @ log_fish)
        log_fish += move / max(1, np.abs(move).max())
        if np.abs(move) @ np.exp(log_fish) < 1e-4 * counts.sum():
            break
    joint = (np.exp(log_fish)[:, None] * errors)[: len(ages), : len(ages)].T + 1e-300
    return joint / joint.sum(axis=1, keepdims=True)


def cv_of_readings(fish: pd.DataFrame) -> float | None:
    """The cv at which two rounded readings would disagree as much as these do. None with too few pairs."""
    pairs = fish.dropna(subset=["age", "second_age"])
    pairs = pairs[pairs["age"] + pairs["second_age"] > 0]
    if pairs["count"].sum() < FEWEST_PAIRS:
        return None
    mean = ((pairs["age"] + pairs["second_age"]) / 2).to_numpy()
    seen = np.average((pairs["age"] - pairs["second_age"]) ** 2 / 2 / mean**2, weights=pairs["count"])
    if not seen or (pairs[["age", "second_age"]] % 1).any(axis=None):
        return float(np.sqrt(seen))
    ages = np.arange(2 * mean.max() + 3)
    fish_at = np.bincount(pairs["age"].astype(int), pairs["count"], len(ages))
    fish_at += np.bincount(pairs["second_age"].astype(int), pairs["count"], len(ages))
    apart = 2 * ((ages[:, None] - ages) / np.maximum(ages[:, None] + ages, 1)) ** 2

    def excess(cv: float) -> float:
        errors = misreading(ages, cv)
        return float(np.average(np.sum(errors @ apart * errors, axis=1)[1:], weights=fish_at[1:]) - seen)

    return float(scipy.optimize.brentq(excess, 1e-3, HIGHEST_CV)) if excess(HIGHEST_CV) > 0 else HIGHEST_CV


def readings_agree(cv: float) -> Check:
    return Check(
        "readings_agree",
        "The two columns of ages are readings of one age",
        cv < HIGHEST_CV,
        "The two columns of ages differ too much to be readings of one age, so only the first is used.",
        "Check which column is the age, and take the role of a second reading from the other.",
        leads=True,
    )
