"""What a known format says about its own table. Each module in `formats/` gives one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sexdyn_core.data.log import Log
from sexdyn_core.data.numerals import Numerals

# Each row's length, their unit, and the width of a class where lengths are the lower edges of classes.
Lengths = tuple[np.ndarray, str | None, float | None]


@dataclass(frozen=True, eq=False)
class Layout:
    """As it stands, that of a file in no known format. A format overrides what it knows better.

    Attributes:
        roles: The header for each role, or "" for none. The user's choice still comes first.
        haul_keys: The other headers that it takes to tell one haul from another.
        used: The headers that the format itself has read.
        is_defined: Whether the format defines every column, so that an unused one is no cause for doubt.
        raised: Whether the counts are a catch, and not a sample size.
    """

    roles: Mapping[str, str] = field(default_factory=dict)
    sex_codes: Mapping[str, str] = field(default_factory=dict)
    maturity_codes: Mapping[str, str] = field(default_factory=dict)
    weight_unit: str | None = None
    haul_keys: tuple[str, ...] = ()
    used: tuple[str, ...] = ()
    is_defined: bool = False
    raised: bool = False

    def lengths(self, cells: pd.DataFrame, read: np.ndarray, unit: str | None, log: Log) -> Lengths:
        """From the numbers as they were `read`, and the unit that the user or the header gave."""
        return read, unit, None

    def counts(self, cells: pd.DataFrame, read: np.ndarray, numerals: Numerals, log: Log) -> np.ndarray:
        """The fish that each row stands for; NaN where that is unknown."""
        return read

    def dates(self, cells: pd.DataFrame, numerals: Numerals) -> dict[str, np.ndarray]:
        """Each row's month and date, where they are kept in another table."""
        return {}
