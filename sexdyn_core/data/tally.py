"""Females and males counted by group, with an account of every fish that is kept out."""

from collections.abc import Sequence

import pandas as pd

from sexdyn_core import text
from sexdyn_core.data.dataset import ROLES, Dataset
from sexdyn_core.errors import InputError
from sexdyn_core.result import Housekeeping


def require(data: Dataset, *roles: str) -> None:
    """Refuse a file that lacks one of these columns."""
    for role in roles:
        sexed = "sex" in data.columns or {"females", "males"} & set(data.columns)
        if not (sexed if role == "sex" else data.has(role)):
            wanted = "sex (or a column each for males and females)" if role == "sex" else ROLES[role].lower()
            raise InputError(
                f"{data.name} has no column of values for {wanted}. Its columns are "
                f"{text.listed(data.source.columns)}. Add one, or say which column it is.{data.why_no(role)}",
                "columns",
                f"Use --column {role}=HEADER.",
            )


def tally(fish: pd.DataFrame, by: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """`females` and `males` for each value of the columns `by`, and warnings that count the other fish."""
    kind = fish["sex"].astype(str).mask(fish["transitional"], "transitional")
    sexed = kind.isin(("female", "male"))
    others = fish["count"][~sexed].groupby(kind[~sexed]).sum()
    reasons = [f"{count:,.0f} {name}" for name, count in others.items() if count]
    for column in by:
        missing = sexed & fish[column].isna()
        if count := fish["count"][missing].sum():
            reasons.append(f"{count:,.0f} with no {column}")
        sexed &= ~missing
    kept = fish.loc[sexed, list(by)].assign(
        females=fish["count"].where(kind == "female", 0.0), males=fish["count"].where(kind == "male", 0.0)
    )
    counts = kept.groupby(list(by), observed=True, as_index=False).sum()
    return counts, [Housekeeping(f"Fish kept out of the ratio: {text.listed(reasons)}.")] if reasons else []


def require_both_sexes(counts: pd.DataFrame) -> None:
    absent = [sex for sex in ("females", "males") if not counts[sex].sum()]
    if absent:
        raise InputError(
            f"The rows in use hold no {text.listed(absent, 'or')}, and a sex ratio needs both sexes. "
            "Check the sex codes and the filters, or add the missing counts.",
            "data",
        )
