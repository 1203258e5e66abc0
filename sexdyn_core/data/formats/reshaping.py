"""From a wide table to a long one."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from sexdyn_core.data import limits
from sexdyn_core.data.column import stacked
from sexdyn_core.data.log import each_quoted
from sexdyn_core.errors import InputError


def span(across: Sequence[str]) -> str:
    """Such as “2001” to “2010”."""
    return " to ".join(each_quoted(dict.fromkeys([across[0], across[-1]])))


def lengthened(
    cells: pd.DataFrame,
    across: Sequence[str],
    labels: Mapping[str, tuple[str, Sequence[str]]],
    values: tuple[str, str],
) -> tuple[pd.DataFrame, dict[str, str]]:
    """A row for each cell that holds something, under its own row's number, and the new columns' headers by role.

    Args:
        labels: By role, the header of a new column and its value for each of the columns `across`.
        values: The role and the header of the cells themselves.
    """
    if (size := len(cells) * len(across)) > limits.MAX_ROWS:
        raise InputError(
            f"This table has {size:,} cells under {span(across)}, and a wide table may have at most "
            f"{limits.MAX_ROWS:,}. Split it by species or year, or give it a row for each count."
        )
    every = stacked([cells[header].array for header in across])
    places = np.arange(size).reshape(len(across), len(cells)).T.ravel()
    places = places[every.codes[places] >= 0]
    column, row = np.divmod(places, len(cells))
    long = cells.drop(columns=list(across)).iloc[row]
    new = {role: (header, pd.Categorical(texts).take(column)) for role, (header, texts) in labels.items()}
    new[values[0]] = values[1], every.take(places)
    roles = {role: header + ", across" * (header in long) for role, (header, _) in new.items()}
    return long.assign(**{roles[role]: column for role, (_, column) in new.items()}), roles
