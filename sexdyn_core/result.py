"""What every analysis returns."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sexdyn_core._version import __version__
from sexdyn_core.settings import BaseSettings

if TYPE_CHECKING:
    from sexdyn_core.assessment.stock import Stock
    from sexdyn_core.data import Dataset

# Called by a slow analysis with the share done, 0 to 1, and what it is doing.
Progress = Callable[[float, str], None]


def no_progress(share: float, doing: str) -> None:
    """The default `Progress`."""


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval. Whatever is undefined is None."""

    value: float | None
    lower: float | None = None
    upper: float | None = None
    label: str = ""
    unit: str = ""

    def __post_init__(self) -> None:
        for name in ("value", "lower", "upper"):
            number = getattr(self, name)
            object.__setattr__(self, name, float(number) if is_number(number) else None)


@dataclass(frozen=True)
class Result:
    """The answer of an analysis. Figures and reports are drawn from this alone.

    `settings` are those that were really used, with every suggestion filled in.
    """

    analysis: str
    settings: BaseSettings
    finding: str
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    version: str = __version__

    def of(self, *datasets: "Dataset | Stock") -> "Result":
        """This result with a `data` table that says what it came from, and with the reader's warnings."""
        counts = ("rows", "females", "males", "unsexed", "transitional")
        totals = [(data.name, data.to_dict()) for data in datasets]
        rows = [{"name": name} | {count: found[count] for count in counts} for name, found in totals]
        warnings = [*self.warnings, *(warning for data in datasets for warning in data.warnings)]
        return replace(self, tables={**self.tables, "data": pd.DataFrame(rows)}, warnings=warnings)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "analysis": self.analysis,
            "version": self.version,
            "settings": self.settings.model_dump(mode="json"),
            "finding": self.finding,
            "estimates": {
                name: {"value": estimate.value, "lower": estimate.lower, "upper": estimate.upper}
                for name, estimate in self.estimates.items()
            },
            "tables": {name: with_nulls(table).to_dict("records") for name, table in self.tables.items()},
            "warnings": list(self.warnings),
        }


def is_number(value: Any) -> bool:
    return value is not None and math.isfinite(value)


def with_nulls(table: pd.DataFrame) -> pd.DataFrame:
    """Plain Python values, with None for what is missing or infinite."""
    plain = table.replace([np.inf, -np.inf], np.nan).astype(object)
    return plain.where(plain.notna(), None)


def checklist(checks: Sequence[tuple[str, bool, str]]) -> pd.DataFrame:
    """The `checks` table: what was checked, whether it passed, and the advice if not. Failures come first."""
    rows = [(check, bool(passed), "" if passed else advice) for check, passed, advice in checks]
    return pd.DataFrame(sorted(rows, key=lambda row: row[1]), columns=["check", "passed", "advice"])


def converged(checks: pd.DataFrame) -> bool:
    """Whether a checklist lets its fit be quoted at all."""
    return all(
        row.passed for row in checks.itertuples() if "converged" in row.check or "chains agree" in row.check
    )


def suggestions(found: Mapping[str, tuple[Any, str]]) -> pd.DataFrame:
    """The `suggestions` table: a value that sexdyn proposes for a setting, and its grounds."""
    rows = [(name, str(value), reason) for name, (value, reason) in found.items()]
    return pd.DataFrame(rows, columns=["setting", "value", "reason"])
