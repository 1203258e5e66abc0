"""Places each fish in time: its cohort, its exact age and its sampling event."""

import numpy as np
import pandas as pd

from sexdyn_core import text, times
from sexdyn_core.cohort_growth.choices import Choices
from sexdyn_core.data import Dataset
from sexdyn_core.errors import InputError

# Catches within this many years of an event's first day belong to it.
EVENT = 1 / 12
NO_GEAR = "unrecorded"


def place(data: Dataset, choices: Choices) -> pd.DataFrame:
    """Cohort, event, gear, time, length, weight and count, sorted so that the file's order is lost."""
    times.refuse_doubtful_dates(data, "data")
    for column, wanted in (("age", "ages"), ("length", "lengths"), ("year", "dates or years of capture")):
        if not data.has(column) or data.kind == "table":
            raise InputError(
                f"{data.name} has no {wanted if data.kind != 'table' else 'fish'}. Each fish needs an age, a "
                "length and a date or year. Add the column, or say which one holds it.",
                "data",
                "Name the fish first and the covariates second, and use --column ROLE=HEADER.",
            )
    fish = data.table[data.table["count"] > 0]
    fish = fish.assign(**{name: np.nan for name in ("weight", "month", "gear") if name not in fish})
    for usable, reason in (
        (fish["age"] >= 0, "with no age"),
        (fish["length"] > 0, "with no length"),
        (fish["year"].notna(), "with no date or year"),
    ):
        choices.leave_out(fish["count"][~usable].sum(), reason)
        choices.unusable.add(reason)
        fish = fish[usable[fish.index]]
    if fish.empty:
        raise InputError(
            "No fish has an age, a length and a year together: there are "
            f"{choices.left_out_in_words() or 'none'}. "
            "Check the columns and the filters.",
            "data",
        )
    if {"female", "male"} <= set(fish["sex"]):
        choices.warnings.append("Females and males are pooled. If they grow differently, filter to one sex.")
    fish = fish.assign(time=_times(fish, choices), gear=fish["gear"].astype(object).fillna(NO_GEAR))
    fish = fish.assign(cohort=_cohorts(fish, choices), event=_events(fish["time"].to_numpy()))
    columns = ["cohort", "event", "gear", "time", "length", "weight", "count"]
    return fish[columns].sort_values(columns, ignore_index=True)


def _times(fish: pd.DataFrame, choices: Choices) -> pd.Series:
    exact = times.of_dates(fish["date"]) if "date" in fish else fish["year"] * np.nan
    time = exact.fillna(fish["year"] + (fish["month"] - 0.5) / 12)
    if by_month := fish["count"][exact.isna() & time.notna()].sum():
        choices.warnings.append(f"{by_month:,.0f} fish with a month but no day are placed in mid-month.")
    if not (undated := fish["count"][time.isna()].sum()):
        return time
    if choices.settings.sampling_day is None:
        if time.isna().all():
            raise InputError(
                "The fish have years but no dates, so their exact ages are unknown. Give the usual sampling "
                "day as month-day, such as 08-15.",
                "sampling_day",
                "Use --set sampling_day=08-15.",
            )
        median = np.quantile(
            time.dropna() % 1, 0.5, weights=fish["count"][time.notna()], method="inverted_cdf"
        )
        days = pd.Series(pd.date_range("2000-01-01", "2000-12-31"))
        day = days[(times.of_dates(days) % 1 - median).abs().idxmin()]
        choices.settle("sampling_day", f"{day:%m-%d}", "The median of the dated fish.")
    day = str(choices.settings.sampling_day)
    source = ", the median of the others. Set the sampling day if that is wrong"
    choices.warnings.append(
        f"{undated:,.0f} fish with a year but no date are placed on {times.in_words(day)}"
        f"{source if 'sampling_day' in choices.suggested else ''}."
    )
    return time.fillna(fish["year"] + times.part_at(day))


def _cohorts(fish: pd.DataFrame, choices: Choices) -> pd.Series:
    if choices.settings.birthday is None:
        choices.settle("birthday", "01-01", "Only a convention: give your species' own.")
    day = str(choices.settings.birthday)
    since = fish["time"] - times.part_at(day)
    if (fish["age"] % 1 != 0).any():
        choices.warnings.append(
            "Some ages have fractions, so each fish joins the cohort whose birthday is nearest its date "
            "less its age."
        )
        # No fish belongs to a cohort whose birthday is still to come.
        cohort = np.minimum((since - fish["age"]).round(), np.floor(since))
    else:
        cohort = np.floor(fish["time"] if choices.settings.ages_advance == "january" else since) - fish["age"]
    if (early := since < cohort - 1e-9).any():
        raise InputError(
            f"{fish['count'][early].sum():,.0f} fish of age 0 would have been caught before the birthday, "
            f"{times.in_words(day)} (see row {text.listed(sorted(set(fish['row'][early])), most=3)}). Set an "
            "earlier birthday, or correct those rows. If they hatched the year before, let ages go up on the "
            "birthday.",
            "birthday",
            "Use --set birthday=MM-DD or --set ages_advance=birthday.",
        )
    if "cohort" in fish and (differing := fish["count"][(fish["cohort"] - cohort).abs() > 0].sum()):
        choices.warnings.append(
            f"For {differing:,.0f} fish the cohort column disagrees with the date and age, which were used "
            "instead. Check the day on which ages go up."
        )
    return cohort.astype(int)


def _events(time: np.ndarray) -> np.ndarray:
    firsts: list[float] = []
    for moment in np.unique(time):
        if not firsts or moment - firsts[-1] > EVENT - 1e-9 or int(moment) != int(firsts[-1]):
            firsts.append(moment)
    return np.searchsorted(firsts, time, side="right") - 1


def gears(fish: pd.DataFrame, choices: Choices) -> list[str]:
    """Every gear, with the reference first."""
    count = fish.groupby("gear")["count"].sum()
    names, wanted = list(count.index), choices.settings.reference_gear
    if wanted is not None:
        reference = next((name for name in names if name.casefold() == wanted.casefold()), None)
        if reference is None:
            raise InputError(
                f"No fish in the fit was caught by “{wanted[:60]}”. Choose {text.listed(names, 'or')}.",
                "reference_gear",
            )
    else:
        age = ((fish["time"] - fish["cohort"]) * fish["count"]).groupby(fish["gear"]).sum() / count
        reference = age[count >= count.max() / 5].idxmin()
        if len(names) > 1:
            choices.settle("reference_gear", reference, "Of the main gears, it catches the youngest fish.")
    return [reference, *(name for name in names if name != reference)]
