"""The counts that an estimator works from, and the wording that the estimators share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.change_in_ratio.settings import Settings
from sexdyn_core.data.dataset import Dataset
from sexdyn_core.data.tally import require, require_both_sexes, tally
from sexdyn_core.errors import InputError
from sexdyn_core.fitting.intervals import wilson
from sexdyn_core.fitting.regression import Regression
from sexdyn_core.result import Check, Estimate, Housekeeping

# Yearly mean sampling times further apart than this many months count as a drift.
DRIFT = 1.5
# Under the first, a series is always too short to tell runs of years from a trend; from the second, long enough.
FEWEST_YEARS, LONG_SERIES = 10, 15
FEWEST_UNITS = 6
RUNS_SEEN = "The years come in runs above and below the fit, so the intervals are widened for that."


def chosen_years(settings: Settings, years: pd.Series) -> pd.Series:
    """True for the years in the chosen range, and where the year is unknown."""
    first = -np.inf if settings.first_year is None else settings.first_year
    last = np.inf if settings.last_year is None else settings.last_year
    if first > last:
        raise InputError(f"The first year, {first}, comes after the last, {last}. Swap them.", "first_year")
    inside = ~((years < first) | (years > last))
    if years.notna().any() and not (inside & years.notna()).any():
        raise InputError(
            f"No counts fall in the chosen years. The data run from {years.min():.0f} to {years.max():.0f}; "
            "choose years within them.",
            "first_year",
        )
    return inside


def in_years(settings: Settings, fish: pd.DataFrame) -> pd.DataFrame:
    return fish[chosen_years(settings, fish["year"])] if "year" in fish else fish


def ratios(fish: pd.DataFrame, by: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """Counts by group, with females per male and its binomial interval. Empty groups are named."""
    counts, warnings = tally(fish, by)
    require_both_sexes(counts)
    empty = counts["females"] + counts["males"] == 0
    if empty.any():
        names = counts.loc[empty, by[0]].map(lambda value: value if isinstance(value, str) else f"{value:g}")
        warnings.append(Housekeeping(f"No fish were counted for {by[0]} {text.listed(names)}: left out."))
    counts = counts[~empty].reset_index(drop=True)
    total = counts["females"] + counts["males"]
    lower, upper = wilson(counts["females"], total)
    shares = {"ratio": counts["females"] / total, "ratio_lower": lower, "ratio_upper": upper}
    return counts.assign(**{name: _odds(share) for name, share in shares.items()}), warnings


def _odds(share: Array) -> Array:
    share = np.asarray(share)
    return np.divide(share, 1 - share, out=np.full(share.shape, np.nan), where=share < 1)


def by_year(settings: Settings, data: Dataset) -> tuple[pd.DataFrame, list[str], list[Check]]:
    """Every year's counts. `used` marks the chosen years in which both sexes were seen."""
    require(data, "sex", "year")
    fish = data.table.assign(year=np.floor(data.table["year"]))
    years, warnings = ratios(fish, ["year"])
    years["year"] = years["year"].astype(int)
    chosen = chosen_years(settings, years["year"])
    require_both_sexes(years[chosen])
    years["used"] = chosen & (years["females"] > 0) & (years["males"] > 0)
    if len(lopsided := years["year"][chosen & ~years["used"]]):
        warnings.append(
            f"Only one sex was counted in {text.listed(lopsided)}, so the ratio has no logarithm there and "
            "the least-squares fit leaves that out."
        )
    span = years["year"][chosen].to_numpy()
    checks = [_no_gap(span)]
    if data.has("month"):
        years["month"] = years["year"].map(_mean_month(fish))
        checks.append(_steady_timing(years[chosen].dropna(subset="month")))
    return years, warnings, checks


def _no_gap(years: Array) -> Check:
    gaps = np.diff(years, append=years[-1])
    before = years[gaps.argmax()]
    return Check(
        "no_gap",
        "No long gap parts the years",
        len(years) <= 3 or gaps.max() <= max(10, gaps.sum() / 2),
        f"The years jump from {before} to {before + gaps.max()}, and the fit leans heavily on that gap.",
        "Check for a mistyped year.",
    )


def long_enough(years: int, has_runs: bool, ratio: Estimate) -> Check:
    return Check(
        "enough_years",
        "There are enough years to tell a run of them from a trend",
        years >= LONG_SERIES or (years >= FEWEST_YEARS and not has_runs and includes_one(ratio)),
        f"{years} years are too few to tell strong year classes from a change in mortality.",
        f"It takes about {LONG_SERIES}.",
    )


def enough_units(count: int, unit: str) -> Check:
    return Check(
        f"enough_{unit}s",
        f"There are enough {unit}s to judge how they differ",
        count >= FEWEST_UNITS,
        f"There are only {count} {unit}s, too few to tell how much they differ.",
        f"The interval may be too narrow. Add {unit}s.",
    )


def includes_one(ratio: Estimate) -> bool:
    return (ratio.lower is None or ratio.lower <= 1) and (ratio.upper is None or ratio.upper >= 1)


def scatter_is_known(fit: Regression) -> Check:
    return Check(
        "scatter_known",
        "There are enough samples to judge their scatter",
        fit.df > 0,
        "No residual is left to judge the scatter by, so the interval is binomial, and too narrow.",
        "Add samples from other times.",
    )


def _mean_month(fish: pd.DataFrame) -> pd.Series:
    # On a circle, so that December and January are neighbours.
    dated = fish[fish["month"].notna() & (fish["count"] > 0)]
    angle = (dated["month"] - 0.5) * np.pi / 6
    sine, cosine = ((part(angle) * dated["count"]).groupby(dated["year"]).sum() for part in (np.sin, np.cos))
    return ((np.arctan2(sine, cosine) * 6 / np.pi) % 12 + 0.5).round(2)


def _steady_timing(years: pd.DataFrame) -> Check:
    claim, month = "The survey keeps to one time of year", years["month"].to_numpy()
    gaps = np.abs((month[:, None] - month + 6) % 12 - 6)
    if not gaps.size or gaps.max() <= DRIFT:
        return Check("steady_timing", claim, True, "")
    one, other = years["year"].to_numpy()[list(np.unravel_index(gaps.argmax(), gaps.shape))]
    return Check(
        "steady_timing",
        claim,
        False,
        f"The survey's timing drifts, by {gaps.max():.1f} months between {one} and {other}.",
        "The ratio also moves through the season, so part of its change may come from the timing.",
    )


def require_years(count: int, fewest: int, settings: Settings) -> None:
    if count < fewest:
        limited = settings.first_year is not None or settings.last_year is not None
        raise InputError(
            f"Too few years: this method needs at least {fewest} with both sexes, and has {count}. "
            + ("Widen the range of years." if limited else "Add years to the file."),
            "first_year" if limited else "data",
        )


def times(ratio: Estimate, compared: str, alike: str = "no change") -> str:
    """A ratio in words, which say so where its interval includes no change."""
    span = f"95% interval {text.interval(ratio)}" if text.interval(ratio) else "the data set no limits"
    doubt = f", which includes {alike}" if text.interval(ratio) and includes_one(ratio) else ""
    return f"about {text.value(ratio)} times {compared} ({span}{doubt})"


def assumptions(*rows: tuple[str, str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["assumption", "if_it_fails"])
