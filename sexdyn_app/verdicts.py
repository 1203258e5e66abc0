"""A verdict as people see it: by a word and an icon, so that it never rests on colour alone."""

from typing import NamedTuple

from sexdyn_core import Result
from sexdyn_core.result import Housekeeping


class Look(NamedTuple):
    icon: str
    word: str
    meaning: str
    # In a terminal.
    colour: str

    @property
    def label(self) -> str:
        return f"{self.icon} {self.word}"


LOOKS = {
    "supported": Look("✓", "Supported", "Every check passed, and nothing that matters was guessed.", "green"),
    "caution": Look("!", "Caution", "Usable, with a weakness that you must report with it.", "yellow"),
    "unsupported": Look("✗", "Unsupported", "The data or the fit cannot carry a number.", "red"),
}
FOR_DIAGNOSIS = "For diagnosis only: do not quote these numbers."


def look(result: Result) -> Look | None:
    return LOOKS[result.verdict] if result.verdict else None


def warnings(result: Result) -> list[str]:
    """Failed checks first, without the one that an unsupported finding already is."""
    failed = [check.advice for check in result.checks if not check.passed]
    every = [*result.warnings, *failed] if result.verdict else [*failed, *result.warnings]
    return [warning for warning in dict.fromkeys(every) if warning != result.finding]


def doubts(result: Result) -> list[str]:
    """The warnings that bear on the answer, gravest first."""
    return [warning for warning in warnings(result) if not isinstance(warning, Housekeeping)]


def housekeeping(result: Result) -> list[str]:
    return [warning for warning in warnings(result) if isinstance(warning, Housekeeping)]


def sentence_and_reason(result: Result) -> tuple[str, str]:
    """The finding, and apart from it the reason for caution that it ends with."""
    return result.sentence, result.finding.removeprefix(result.sentence)
