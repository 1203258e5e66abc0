"""One analysis for each level of a column, side by side."""

from sexdyn_core.groups.comparing import MOST_GROUPS, by_group, compared

__all__ = ["MOST_GROUPS", "by_group", "compared"]
