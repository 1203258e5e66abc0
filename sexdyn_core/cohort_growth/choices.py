"""The settings in force, and what was suggested or set aside on the way to them."""

from dataclasses import dataclass, field
from typing import Any

from sexdyn_core import text
from sexdyn_core.cohort_growth.settings import Settings
from sexdyn_core.result import Suggestions


@dataclass
class Choices:
    settings: Settings
    suggested: Suggestions = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The number of fish, by the reason for leaving them out.
    left_out: dict[str, float] = field(default_factory=dict)
    # Those of the reasons that lie in the fish's own records.
    unusable: set[str] = field(default_factory=set)

    def settle(self, name: str, value: Any, reason: str = "") -> None:
        """Fill in a setting. With a `reason`, it is marked as a suggestion."""
        self.settings = self.settings.changed({name: value})
        if reason:
            self.suggested[name] = (", ".join(value) if isinstance(value, tuple) else value, reason)

    def leave_out(self, fish: float, reason: str) -> None:
        if fish:
            self.left_out[reason] = fish

    def left_out_in_words(self) -> str:
        return "; ".join(f"{text.counted(n, 'fish', 'fish')} {why}" for why, n in self.left_out.items())
