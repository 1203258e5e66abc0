"""A file as sexdyn understood it, and the choices that steer the reading."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, Concatenate, Literal, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from sexdyn_core.result import Check
from sexdyn_core.text import percent

# Role: what a column with that role holds.
ROLES = {
    "sex": "Sex",
    "count": "Number of fish",
    "females": "Number of females",
    "males": "Number of males",
    "unsexed": "Number unsexed",
    "immature": "Number immature",
    "transitional": "Number transitional",
    "length": "Length",
    "weight": "Weight",
    "gonad_weight": "Gonad weight",
    "age": "Age",
    "second_age": "A second reading of the age",
    "maturity": "Maturity",
    "year": "Year",
    "month": "Month",
    "date": "Date",
    "cohort": "Cohort (year class)",
    "season": "Fraction of the year since recruitment",
    "stage": "Before, harvest or after",
    "size_limit": "Size limit",
    "haul": "Haul",
    "gear": "Gear",
    "species": "Species",
}
SEXES = ("female", "male", "unsexed", "immature", "transitional")
Kind = Literal["fish", "counts", "counts-by-sex", "table"]
# What a file's numbers are: fish that were examined, numbers raised to a catch, or rates or shares.
Counted = Literal["fish", "raised", "rates"]
LengthUnit = Literal["mm", "cm", "m", "in"]
WeightUnit = Literal["g", "kg", "lb"]
MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
KILOGRAMS = {"g": 0.001, "kg": 1.0, "lb": 0.45359237}
ANSWERS = {
    "across": ("year", "length", "age", "group", "none"),
    "bare_numbers": ("length", "age"),
    "age_unit": ("years", "months", "weeks", "days"),
    "blank_counts": ("zero", "missing"),
    "repeated_fish": ("once", "all"),
}
IS_RIGHT = "ok"
# A doubt about only these roles moves a number at most. Any other could make it meaningless.
LESSER_ROLES = {"weight", "gonad_weight", "maturity", "date", "year", "month", "size_limit"}
# Of either sex. An open class that holds fewer is housekeeping.
TELLING_OPEN_SHARE = 0.02


class Reading(BaseModel):
    """The user's answers about a file. What is left unset is taken from the file, or asked for."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    # Role: header. An empty header takes the role away.
    columns: dict[str, str] = {}
    # Code in the file: F, M, U, I or T, or any word for one of `SEXES`.
    sex_codes: dict[str, str] = {}
    # Code in the file: immature, mature, transitional or unknown.
    maturity_codes: dict[str, str] = {}
    # Header or role: the values to keep, or ranges such as 50..70.
    where: dict[str, list[str]] = {}
    length_unit: LengthUnit | None = None
    weight_unit: WeightUnit | None = None
    # A workbook's sheet, a zip's member, or a DATRAS table (CA or HL).
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    encoding: str | None = None
    # By the key of a doubt: one of its `ANSWERS`, or "ok" for "the file was read rightly".
    answers: dict[str, str] = {}


@dataclass(frozen=True)
class LeftOut:
    """Rows of the file that are not in the table, and why."""

    reason: str
    rows: int
    first_rows: tuple[int, ...] = ()


@dataclass(frozen=True)
class Answer:
    """One way to settle a doubt: its words, and the options of `Reading` that it adds."""

    label: str
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Doubt:
    """Something in a file that could change an answer.

    Attributes:
        key: Its name, which never changes.
        about: The roles that it bears on. With none, it bears on every answer.
        unless: What an analysis names among its uses if it allows for this.
    """

    key: str
    problem: str
    remedy: str = ""
    about: tuple[str, ...] = ()
    answers: tuple[Answer, ...] = ()
    unless: str = ""

    def bears_on(self, using: Collection[str]) -> bool:
        return self.unless not in using and (not self.about or not set(self.about).isdisjoint(using))

    def check(self) -> Check:
        leads = not self.about or not LESSER_ROLES.issuperset(self.about)
        return Check(self.key, "The file reads without doubt", False, self.problem, self.remedy, leads=leads)

    @property
    def every_answer(self) -> tuple[Answer, ...]:
        """Where no answer says that the file was read rightly, one is added."""
        right = Answer("It is right as it was read", {"answers": {self.key: IS_RIGHT}})
        return self.answers if self.key in ANSWERS and self.answers else (*self.answers, right)

    @property
    def words(self) -> str:
        return f"{self.problem} {self.remedy}".strip()


@dataclass(frozen=True)
class Notation:
    """What is known, beyond the cells themselves, of how a file writes numbers such as 1.234."""

    # The user's answer.
    decimal: str | None = None
    delimiter: str = ","
    # True where such cells were stored as numbers, so that their point is a decimal point.
    typed: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """A checked table of fish.

    `table` has one shape whatever the file's: a row stands for `count` fish of one `sex` (one of `SEXES`,
    as the sex column says; "unsexed" where there is none). `row` is its row in the file, and `transitional`
    is true where any column marks it so. The other columns exist where the file has them, with NaN or NaT
    for what is missing: `length`, `weight`, `gonad_weight` (in the unit of `weight`), `age`,
    `second_age`, `year`, `month` (1 to 12), `cohort`, `season`,
    `size_limit` and `mature` (0 or 1) as floats, `date` as datetimes, `stage` ("before", "harvest" or
    "after"), `gear` and `species` as text, and `haul` as a name that is the same for the fish of one haul
    only. A fish of a plus group has a `least_age` in place of an age.
    `length_open` is 1 for a class such as 46+, −1 for one such as <12, and else 0; the `length` of such a class
    is the next step beyond the other classes.
    Where a row gives a mean length, `length_sd` is the s.d. of its fish. `year` and `month` also come
    from a date. A month column that holds spans such as "Jan-Mar" gives the middle of the span.

    `source` holds the kept rows as the file has them, under their own headers and indexed by `row`.
    Its columns are categorical text, with NaN for an empty cell; `numbers` turns one into floats.
    """

    name: str
    # A row per fish; a sex column with a count column; a column for each sex; or no fish at all.
    kind: Kind
    table: pd.DataFrame
    source: pd.DataFrame
    columns: Mapping[str, str] = field(default_factory=dict)
    length_unit: LengthUnit | None = None
    weight_unit: WeightUnit | None = None
    # "Total length", "Fork length", "Standard length" or just "Length".
    length_name: str = "Length"
    # The class width, in `length_unit`, where the format says that lengths are the classes' lower edges.
    length_class: float | None = None
    counted: Counted = "fish"
    left_out: tuple[LeftOut, ...] = ()
    # What the kept rows have in common, as in "Year is 2001 to 2010".
    filters: tuple[str, ...] = ()
    # What was understood, in sentences. Every analysis repeats the `warnings`, such as rows left out.
    # Those that could change an answer are also among the `doubts`, which reach its verdict.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    notation: Notation = Notation()
    doubts: tuple[Doubt, ...] = ()
    # The headers of the columns that play no part.
    unused: tuple[str, ...] = ()
    # The roles, of "length" and "age", that a filter has cut off at the top.
    cut_off: tuple[str, ...] = ()
    read_measured: "Callable[[], Dataset | None] | None" = field(default=None, repr=False)
    # For one of several groups: the data set that it is a part of.
    whole: "Dataset | None" = None
    _memory: dict[Any, Any] | None = field(default=None, init=False, repr=False)

    def __repr__(self) -> str:
        return f"<Dataset {self.name!r}: {self.rows:,} rows, with {', '.join(self.columns) or 'no roles'}>"

    @property
    def raised(self) -> bool:
        """Whether the counts are no sample size."""
        return self.counted != "fish"

    def sealed(self) -> "Dataset":
        """This data set, with the promise that nobody will change it, so that it can be `remembered`."""
        object.__setattr__(self, "_memory", {})
        return self

    def for_one_run(self) -> "Dataset":
        """A sealed twin of a caller's own data set, which will not change while one analysis runs."""
        return self if self._memory is not None else replace(self).sealed()

    @cached_property
    def measured(self) -> "Dataset | None":
        """All the fish that were measured, where the file keeps them apart from those that were aged."""
        return self.read_measured() if self.read_measured else None

    def checks(self, using: Collection[str]) -> list[Check]:
        # Those that bear on every answer come first.
        doubts = sorted(self.doubts, key=lambda doubt: bool(doubt.about))
        found = [doubt.check() for doubt in doubts if doubt.bears_on(using)]
        found = found or [Check("read", "The file reads without doubt", True, "")]
        if "length_open" in self.table and "length" in using and "open_classes" not in using:
            found.append(_open_classes(self))
        if cut := [role for role in self.cut_off if f"every_{role}" in using]:
            top = "longest" if cut[0] == "length" else "oldest"
            problem = f"A filter leaves out the {top} fish, as if they had died."
            remedy = "Leave its upper end open."
            found.append(
                Check("not_cut_off", "No filter cuts off the top", False, problem, remedy, leads=True)
            )
        return found

    def why_no(self, *roles: str) -> str:
        """For a refusal: the doubts that may explain why these columns are missing, each after a space."""
        return "".join(f" {doubt.problem}" for doubt in self.doubts if not set(doubt.about).isdisjoint(roles))

    def has(self, *columns: str) -> bool:
        """Whether each of these columns of `table` holds at least one value."""
        return all(_holds(self, name) for name in columns)

    @property
    def rows(self) -> int:
        """Of the file. A row of a wide table gives many of `source`, one after another."""
        return int(np.count_nonzero(np.diff(self.source.index, prepend=-1)))

    def totals(self) -> dict[str, Any]:
        return dict(_totals(self))

    def scope(self) -> dict[str, Any]:
        return {
            "filters": " and ".join(self.filters),
            "rows_left_out": sum(own.rows for own in self.left_out),
        }

    def _count(self) -> dict[str, Any]:
        count, sex = self.table["count"], self.table["sex"]
        fish = {
            "females": count[sex == "female"].sum(),
            "males": count[sex == "male"].sum(),
            "unsexed": count[~sex.isin(("female", "male"))].sum(),
            "transitional": count[self.table["transitional"]].sum(),
        }
        whole = {name: int(n) if float(n).is_integer() else round(float(n), 6) for name, n in fish.items()}
        return {"rows": self.rows, **whole}

    def to_dict(self) -> dict[str, Any]:
        """The object that `sexdyn read --json` prints."""
        return {
            "kind": self.kind,
            **self.totals(),
            "columns": dict(self.columns),
            "unused": list(self.unused),
            "warnings": list(self.warnings),
            "notes": [*self.warnings, *self.notes],
        }


Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")
MOST_REMEMBERED = 60


def remembered(
    work: Callable[Concatenate[Dataset, Arguments], Found],
) -> Callable[Concatenate[Dataset, Arguments], Found]:
    """Keep what `work` finds in a sealed data set, since a slider asks again at every step.

    It is kept on the data set, and goes when that does. A caller's own may change, so it is never sealed.
    """

    @wraps(work)
    def recall(data: Dataset, /, *arguments: Arguments.args, **named: Arguments.kwargs) -> Found:
        memory, key = data._memory, (work, arguments, tuple(named.items()))
        if memory is None:
            return work(data, *arguments, **named)
        found = memory.pop(key, None) or (work(data, *arguments, **named),)
        memory[key] = found
        for oldest in list(memory)[:-MOST_REMEMBERED]:
            memory.pop(oldest, None)
        return found[0]

    return recall


_totals = remembered(Dataset._count)


@remembered
def _open_classes(data: Dataset) -> Check:
    """For a method that needs each fish's own length."""
    fish = data.table[data.table["length"].notna() & (data.table["count"] > 0)]
    sex = fish["sex"].map({"female": "females", "male": "males"}).fillna("fish")
    in_open = fish["count"].where(fish["length_open"] != 0, 0)
    shares = in_open.groupby(sex).sum() / fish["count"].groupby(sex).sum()
    share, who = (shares.max(), shares.idxmax()) if len(shares) else (0, "fish")
    return Check(
        "open_classes",
        "Hardly any fish are in an open length class",
        share <= TELLING_OPEN_SHARE,
        f"An open length class holds {percent(share)} of the {who}, and this method can only place them all "
        "at its edge.",
        "Give those fish their own lengths if you have them.",
        leads=True,
    )


@remembered
def _holds(data: Dataset, column: str) -> bool:
    return column in data.table and bool(data.table[column].notna().any())
