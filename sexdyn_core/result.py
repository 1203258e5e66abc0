"""What every analysis returns, and the one place where its verdict is decided."""

import math
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from types import ModuleType
from typing import Any, Literal, Protocol, TypeVar

import numpy as np
import pandas as pd

from sexdyn_core._version import __version__
from sexdyn_core.settings import BaseSettings, in_range

Verdict = Literal["supported", "caution", "unsupported"]
# The best verdict that a result can have once a check has failed.
Severity = Literal["caution", "unsupported"]
# Called by a slow analysis with the share done, 0 to 1, and what it is doing.
Progress = Callable[[float, str], None]
# By setting: the value that sexdyn proposes, and its grounds.
Suggestions = dict[str, tuple[Any, str]]
# The grounds of a value that was not guessed, but estimated.
FITTED, FROM_THE_FISH = "From the growth fit.", "Fitted to these fish."
LINF_IN_REACH = "linf_in_reach"
AnySettings = TypeVar("AnySettings", bound=BaseSettings)


def no_progress(share: float, doing: str) -> None:
    """The default `Progress`."""


def presenter() -> ModuleType:
    """The code that draws and writes. It is loaded only when a picture or a report is asked for."""
    return import_module("sexdyn_app.notebook")


class Housekeeping(str):
    """A warning that only keeps account, such as of rows that were left out. It is shown with the data."""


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
class Check:
    """One thing that must hold for an answer to be trusted. Code reads its key, and never its words.

    Attributes:
        key: Its name, which never changes. A prefix says whose it is, as in `female.converged`.
        claim: What holds if it passes.
        problem: One sentence on what is wrong if it fails. It may end up in the finding, so where the
            severity is "unsupported" it quotes no estimate.
        remedy: What would help.
        leads: Whether its failure could make the number meaningless, and so comes before other reasons.
    """

    key: str
    claim: str
    passed: bool
    problem: str
    remedy: str = ""
    severity: Severity = "caution"
    leads: bool = False

    @property
    def advice(self) -> str:
        return "" if self.passed else f"{self.problem} {self.remedy}".strip()

    def of(self, owner: str, who: str) -> "Check":
        """The same check as one of several, such as the females' or the catch curve's."""
        if not owner:
            return self
        return replace(
            self, key=f"{owner}.{self.key}", claim=f"{who}: {self.claim}", problem=f"{who}: {self.problem}"
        )


@dataclass(frozen=True)
class Names:
    """The names in a result that every later release keeps, `when` a setting is so."""

    estimates: tuple[str, ...] = ()
    # Each table's columns.
    tables: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    when: str = ""
    note: str = ""


class Source(Protocol):
    """Data that a result can come from."""

    @property
    def name(self) -> str: ...

    @property
    def warnings(self) -> Sequence[str]: ...

    def totals(self) -> dict[str, Any]:
        """The numbers of rows, females, males, unsexed and transitional fish."""

    def scope(self) -> dict[str, Any]:
        """Its filters in words, and the number of the file's rows that it leaves out."""

    def checks(self, using: Collection[str]) -> list[Check]:
        """The reader's doubts that bear on these columns."""


@dataclass(frozen=True, repr=False)
class Result:
    """The answer of an analysis. Figures and reports are drawn from this alone.

    `settings` are those that were really used, with every suggestion filled in. `verdict` is None until
    `judged` has given one: in a first look at the data, and in a result stored before there were verdicts.
    `record` is what later analyses take from this one. It is not stored, and their door remakes it from the tables.
    """

    analysis: str
    settings: BaseSettings
    finding: str
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    version: str = __version__
    checks: Sequence[Check] = ()
    verdict: Verdict | None = None
    record: object = field(default=None, repr=False, compare=False)

    def __repr__(self) -> str:
        lines = [
            f"<Result of {self.analysis}: {self.verdict or 'not judged'}>",
            *textwrap.wrap(self.finding, 100),
            f"Estimates: {textwrap.shorten(', '.join(self.estimates) or 'none', 90, placeholder=' …')}",
            f"Tables: {textwrap.shorten(', '.join(self.tables) or 'none', 90, placeholder=' …')}",
        ]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        """What a notebook shows: the finding, the key numbers and the main figure."""
        return presenter().as_html(self)

    def to_frame(self) -> pd.DataFrame:
        """The estimates, a row for each by its name."""
        rows = [(e.label, e.value, e.lower, e.upper, e.unit) for e in self.estimates.values()]
        table = pd.DataFrame(rows, list(self.estimates), ["quantity", "value", "lower", "upper", "unit"])
        return table.astype(dict.fromkeys(("value", "lower", "upper"), float)).rename_axis("name")

    def figures(self) -> dict[str, Any]:
        """Each figure by its key, the main one first. A figure shows itself in a notebook, and has `save`."""
        return presenter().pictures(self)

    def of(self, data: Source, using: Collection[str], owner: str = "file", fitted: str = "") -> "Result":
        """This result with a row in its `data` table, and the reader's doubts about the columns it is `using`.

        `fitted` says in words which of the fish the fit took.
        """
        rows = self.tables["data"].to_dict("records") if "data" in self.tables else []
        row = {"name": data.name, **data.totals(), **data.scope(), "fitted": fitted}
        return replace(
            self,
            tables={**self.tables, "data": pd.DataFrame([*rows, row])},
            warnings=[*self.warnings, *map(Housekeeping, data.warnings)],
            checks=[*self.checks, *(replace(c, key=f"{owner}.{c.key}") for c in data.checks(using))],
        )

    def judged(self) -> "Result":
        """This result with the verdict that follows from its checks, and a finding that agrees with it.

        Of several failed checks, the gravest, then one that `leads`, and then the earliest gives the main reason.
        """
        failed = [check for check in self.checks if not check.passed]
        failed.sort(key=lambda check: (check.severity != "unsupported", not check.leads))
        checks = [*failed, *(check for check in self.checks if check.passed)]
        verdict: Verdict = failed[0].severity if failed else "supported"
        finding = self.finding
        if verdict == "unsupported":
            finding = failed[0].advice
            # A file that was misread is often why.
            if misread := next((check for check in failed[1:] if check.leads), None):
                finding += "" if failed[0].leads else f" {misread.problem}"
        elif verdict == "caution":
            finding = f"{finding} {failed[0].problem}"
        return replace(
            self,
            verdict=verdict,
            finding=finding,
            checks=checks,
            tables={**self.tables, "checks": _checklist(checks)},
            warnings=list(dict.fromkeys([*(check.advice for check in failed), *self.warnings])),
        )

    @property
    def sentence(self) -> str:
        """The finding without the reason for caution that it ends with."""
        reason = next((check.problem for check in self.checks if not check.passed), "")
        return self.finding.removesuffix(reason).rstrip() if self.verdict == "caution" else self.finding

    @property
    def withheld(self) -> dict[str, str]:
        """The estimates that must not be quoted, each with why: an L∞ beyond the data, and the k that goes with it."""
        return {
            name: check.problem
            for check in self.checks
            if not check.passed and check.key.endswith(LINF_IN_REACH)
            for own in ("linf", "k", "linf_second", "k_second")
            if (name := check.key.removesuffix(LINF_IN_REACH) + own) in self.estimates
        }

    def previewed(self) -> "Result":
        """A first look has no verdict, but already warns of the checks that have failed."""
        return replace(self, warnings=[*(c.advice for c in self.checks if not c.passed), *self.warnings])

    def settings_as(self, kind: type[AnySettings]) -> AnySettings:
        """The settings, for code that knows which analysis this is."""
        if not isinstance(self.settings, kind):
            raise TypeError(f"This is a result of {self.analysis}.")
        return self.settings

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "analysis": self.analysis,
            "version": self.version,
            "settings": self.settings.model_dump(mode="json"),
            "verdict": self.verdict,
            "finding": self.finding,
            "estimates": {
                name: {"value": estimate.value, "lower": estimate.lower, "upper": estimate.upper}
                for name, estimate in self.estimates.items()
            },
            "tables": {name: with_nulls(table).to_dict("records") for name, table in self.tables.items()},
            "warnings": list(self.warnings),
        }


def _checklist(checks: Iterable[Check]) -> pd.DataFrame:
    rows = [
        (c.claim, bool(c.passed), c.advice, c.key, c.severity, "" if c.passed else c.problem, c.leads)
        for c in checks
    ]
    return pd.DataFrame(rows, columns=["check", "passed", "advice", "key", "severity", "problem", "leads"])


def checks_in(table: pd.DataFrame) -> list[Check]:
    """The checks that a `checks` table was made from."""
    return [
        Check(
            key=str(row["key"]),
            claim=str(row["check"]),
            passed=bool(row["passed"]),
            problem=str(row["problem"]),
            remedy=str(row["advice"])[len(row["problem"]) :].strip(),
            severity="unsupported" if row["severity"] == "unsupported" else "caution",
            leads=bool(row.get("leads")),
        )
        for row in table.to_dict("records")
    ]


def is_number(value: Any) -> bool:
    return value is not None and math.isfinite(value)


def with_nulls(table: pd.DataFrame) -> pd.DataFrame:
    """Plain Python values, with None for what is missing or infinite."""
    plain = table.replace([np.inf, -np.inf], np.nan).astype(object)
    return plain.where(plain.notna(), None)


def acceptable(kind: type[BaseSettings], found: Suggestions) -> Suggestions:
    """These suggestions, each held within its setting's range, so that none is ever refused."""
    held = {name: in_range(kind, name, value) for name, (value, _) in found.items()}
    return {
        name: (held[name], reason if held[name] == value else f"{reason} Held at the end of its range.")
        for name, (value, reason) in found.items()
    }


def suggestions(found: Suggestions) -> pd.DataFrame:
    """The `suggestions` table."""
    rows = [(name, str(value), reason) for name, (value, reason) in found.items()]
    return pd.DataFrame(rows, columns=["setting", "value", "reason"])
