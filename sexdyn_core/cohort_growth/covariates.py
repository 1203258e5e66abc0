"""From a table of anything over time to a regular series for each covariate."""

import calendar
import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from sexdyn_core import text, times
from sexdyn_core.arrays import Array
from sexdyn_core.cohort_growth.choices import Choices
from sexdyn_core.data import Dataset, numbers
from sexdyn_core.data.headers import is_number, key
from sexdyn_core.data.log import each_quoted, quoted
from sexdyn_core.data.numerals import parse
from sexdyn_core.data.roles import find_header
from sexdyn_core.data.words import DAY_WORDS
from sexdyn_core.errors import InputError

TIME_ROLES = ("date", "year", "month", "cohort")
# The settings that name columns.
NAMING_COLUMNS = ("use", "squared", "survey_index", "cohort_values")
# The most values in a row that are filled in, by the values in a year.
LONGEST_GAP = {1: 2, 12: 3}
Kind = Literal["averaged", "survey index", "cohort value"]


@dataclass(frozen=True)
class Covariate:
    """A value for each month or year from January of `first` on, with NaN where none is known."""

    name: str
    kind: Kind
    first: int
    per_year: int
    values: Array
    filled: Array
    unit: str = ""

    @property
    def time(self) -> Array:
        return self.first + np.arange(len(self.values)) / self.per_year

    @property
    def span(self) -> str:
        known = np.flatnonzero(~np.isnan(self.values))
        gaps = known[:-1][np.diff(known) > 1] + 1
        broken = (
            f", with a gap too long to fill from {text.listed(map(self.when, gaps), most=2)}"
            if len(gaps)
            else ""
        )
        return f"{self.when(known[0])} to {self.when(known[-1])}{broken}"

    def when(self, index: int) -> str:
        year, month = divmod(int(index), self.per_year)
        return f"{calendar.month_abbr[month + 1] if self.per_year > 1 else ''} {self.first + year}".strip()

    def yearly(self, years: Array) -> Array:
        """The mean of each calendar year, or NaN."""
        means = np.append(self.values.reshape(-1, self.per_year).mean(axis=1), np.nan)
        index = np.asarray(years, dtype=int) - self.first
        return means[np.where((index >= 0) & (index < len(means)), index, -1)]

    def over(self, start: Array, end: Array, cohort: Array) -> Array:
        """What a cohort met between two times, or NaN if any of it is unknown."""
        if self.kind != "averaged":
            return self.yearly(cohort if self.kind == "cohort value" else np.floor(end))
        end = np.maximum(end, start + 1e-4)
        edges = self.first + np.arange(len(self.values) + 1) / self.per_year

        def mean(values: Array) -> Array:
            total = np.append(0, np.cumsum(values)) / self.per_year
            return (np.interp(end, edges, total) - np.interp(start, edges, total)) / (end - start)

        known = ~np.isnan(self.values)
        return np.where(mean(known) > 1 - 1e-6, mean(np.where(known, self.values, 0)), np.nan)

    def without_seasons(self, years: Array) -> "Covariate":
        """With each month's usual departure from the mean of these years taken away."""
        by_month = self.values.reshape(-1, self.per_year)
        whole = np.asarray(years)[~np.isnan(self.yearly(years))] - self.first
        usual = by_month[whole].mean(axis=0)
        return replace(self, values=(by_month - usual + usual.mean()).ravel())


def on_offer(data: Dataset) -> list[str]:
    """The columns of numbers that do not tell the time."""
    timing = {data.columns.get(role) for role in TIME_ROLES}

    def holds_numbers(header: str) -> bool:
        cells = data.source[header].dropna().unique()[:200].tolist()
        return 2 * sum(is_number(cell) or not np.isnan(parse(cell)) for cell in cells) >= len(cells) > 0

    days = DAY_WORDS if data.has("date") else ()
    return [
        name for name in data.source if name not in timing and key(name) not in days and holds_numbers(name)
    ]


def chosen(data: Dataset | None, choices: Choices) -> list[Covariate]:
    """The covariates to fit. It settles each setting that names columns."""
    if data is None:
        for name in NAMING_COLUMNS:
            if getattr(choices.settings, name):
                raise InputError(
                    "Covariates are named, but there is no table of them. Add one.", "covariates"
                )
        return []
    offered, when = on_offer(data), _times(data)
    if not offered:
        raise InputError(
            f"{data.name} has no column of numbers besides its times. Add one for each covariate.",
            "covariates",
        )
    named = {name: _named(data, offered, choices, name) for name in NAMING_COLUMNS}
    columns = {name: _values(data, name) for name in (offered if named["use"] is None else named["use"])}
    if named["use"] is None:
        flat = [name for name, values in columns.items() if values.nunique() < 2]
        if 0 < len(flat) < len(columns):
            choices.warnings += [f"{quoted(name)} is constant, so it is not fitted." for name in flat]
            columns = {name: values for name, values in columns.items() if name not in flat}
        choices.settle("use", tuple(columns), "Every column of numbers that varies.")
    if named["cohort_values"] is None:
        found = tuple(name for name, values in columns.items() if _belongs_to_cohorts(values, when))
        choices.settle("cohort_values", found, "Their rows name a cohort." if found else "")
    choices.settle("survey_index", named["survey_index"] or ())
    choices.settle("squared", tuple(name for name in named["squared"] or () if name in columns))
    choices.warnings += [
        f"{quoted(name)} is not fitted, so neither is its square."
        for name in named["squared"] or ()
        if name not in columns
    ]
    return [_series(data, values, when, choices) for values in columns.values()]


def _named(data: Dataset, offered: list[str], choices: Choices, setting: str) -> tuple[str, ...] | None:
    if (wanted := getattr(choices.settings, setting)) is None:
        return None
    found = [find_header(data.source[offered], name) for name in wanted]
    if None in found:
        raise InputError(
            f"{data.name} has no column of numbers called {quoted(wanted[found.index(None)])}. "
            f"Choose {text.listed(each_quoted(offered), 'or')}.",
            setting,
        )
    choices.settle(setting, tuple(name for name in offered if name in found))
    return getattr(choices.settings, setting)


def _values(data: Dataset, name: str) -> pd.Series:
    try:
        return numbers(data, name).dropna()
    except InputError as error:
        raise InputError(f"{data.name}: {error.message}", "covariates", error.hint) from None


def _times(data: Dataset) -> pd.DataFrame:
    times.refuse_doubtful_dates(data, "covariates")
    if not (data.has("year") or data.has("cohort")):
        raise InputError(
            f"{data.name} has no date, year or cohort column, so it cannot be lined up with the fish. Add one, or "
            "say which column holds it.",
            "covariates",
            "Use --column year=HEADER.",
        )
    return data.table.drop_duplicates("row").set_index("row").reindex(columns=TIME_ROLES)


def _belongs_to_cohorts(values: pd.Series, when: pd.DataFrame) -> bool:
    rows = when.loc[values.index]
    if rows["cohort"].isna().any() or (values.groupby(rows["cohort"]).nunique() > 1).any():
        return False
    # Where every row has both a year and a cohort, one to one, nothing tells the two apart.
    return when[["year", "cohort"]].isna().any(axis=None) or rows["cohort"].duplicated().any()


def _series(data: Dataset, values: pd.Series, when: pd.DataFrame, choices: Choices) -> Covariate:
    name, rows, settings = str(values.name), when.loc[values.index], choices.settings
    kind: Kind = "survey index" if name in (settings.survey_index or ()) else "averaged"
    if name in (settings.cohort_values or ()):
        kind = "cohort value"
        if rows["cohort"].notna().any():
            rows = rows.assign(year=rows["cohort"], month=np.nan, date=np.nan)
    timed = rows["year"].notna() & (rows["month"].notna() | (2 * rows["month"].count() < len(rows)))
    if not timed.any():
        raise InputError(f"{quoted(name)} has no value with a date or year. Add them, or untick it.", "use")
    if not timed.all():
        choices.warnings.append(
            f"Left out of {quoted(name)}: {text.counted((~timed).sum(), 'value')} with no full date."
        )
    rows = rows[timed].assign(value=values)
    # A table by year and cohort states each value several times, which is no repeat.
    rows = rows[~rows.duplicated(["date", "year", "month", "value"]) | when.loc[rows.index].duplicated()]
    _refuse_repeats(data, rows)

    rows = rows.sort_values(["year", "month", "value"])
    is_monthly = (
        kind == "averaged" and rows["month"].notna().all() and len(rows) > 1.5 * rows["year"].nunique()
    )
    per_year, first = 12 if is_monthly else 1, int(rows["year"].min())
    slot = ((rows["year"] - first) * per_year + (rows["month"] - 1 if is_monthly else 0)).astype(int)
    series = (
        rows["value"].groupby(slot).mean().reindex(range((int(rows["year"].max()) - first + 1) * per_year))
    )
    gap = series.isna().groupby(series.notna().cumsum()).transform("sum")
    whole = series.fillna(series.interpolate(limit_area="inside").where(gap <= LONGEST_GAP[per_year]))
    unit = re.search(r"[(\[]([^()\[\]]{1,15})[)\]]$", name.replace("（", "(").replace("）", ")"))
    filled = (whole.notna() & series.isna()).to_numpy()
    return Covariate(name, kind, first, per_year, whole.to_numpy(), filled, unit[1] if unit else "")


def _refuse_repeats(data: Dataset, rows: pd.DataFrame) -> None:
    moment = rows.groupby(["date", "year", "month"], dropna=False).ngroup()
    if not (repeated := moment.duplicated(keep=False)).any():
        return
    same = rows[moment == moment[repeated].min()]
    date, year, month = same.iloc[0][["date", "year", "month"]]
    shown = (
        f"{date:%Y-%m-%d}"
        if pd.notna(date)
        else f"{year:.0f}" + (f"-{month:02.0f}" if pd.notna(month) else "")
    )
    problem = f"{data.name} gives {shown} more than once (rows {text.listed(same.index, most=3)})."
    cells = data.source.loc[rows.index]
    telling = [
        name
        for name in cells
        if name not in map(data.columns.get, TIME_ROLES)
        and 2 * cells[name].nunique() <= len(cells)
        and 10 * pd.concat([moment, cells[name]], axis=1).duplicated().sum() < moment.duplicated().sum()
    ]
    if not telling or 4 * repeated.sum() < len(rows):
        raise InputError(f"{problem} Keep one row for each time, or average them.", "covariates")
    name = min(telling, key=lambda name: cells[name].nunique())
    kinds = sorted(cells[name].dropna().unique())
    raise InputError(
        f"{problem} Filter by {quoted(name)} to keep one of {text.listed(kinds, 'or')}.",
        "covariates",
        f"Use --where {name}=VALUE.",
        kinds,
    )
