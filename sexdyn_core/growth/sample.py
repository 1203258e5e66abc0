"""From a data set to the fish that a growth fit uses, with an account of those that it does not."""

from functools import lru_cache

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.data import Dataset
from sexdyn_core.errors import InputError
from sexdyn_core.growth.settings import Settings

COLUMNS = ["row", "count", "sex", "transitional", "age", "length", "weight", "mature", "size_limit"]


def _fish(count: float) -> str:
    return text.counted(count, "fish", "fish")


def prepare(settings: Settings, data: Dataset, sex_change: str) -> tuple[pd.DataFrame, list[str]]:
    """The fish with `age`, `length`, `limit`, and `mature` and `changed` as 0, 1 or NaN for not recorded."""
    if data.kind == "table" or not (data.has("length") or data.has("age")):
        raise InputError(
            f"{data.name} holds no lengths or ages of fish. Its columns are "
            f"{text.listed(data.source.columns)}. "
            "Add them, or say which columns they are.",
            "columns",
            "Use --column length=HEADER and --column age=HEADER.",
        )
    fish = data.table.reindex(columns=COLUMNS).query("count > 0").reset_index(drop=True)
    fish["sex"] = fish["sex"].astype(str)
    warnings = _impossible(fish)
    if ((rounded := fish["age"].round(2)) - fish["age"]).abs().max() > 1e-9:
        warnings.append("Ages are rounded to a hundredth of a year.")
    fish["age"] = rounded

    fish["limit"] = fish["size_limit"].fillna(settings.size_limit or 0)
    if (short := fish["length"] < fish["limit"]).any():
        if short[fish["length"].notna()].all():
            raise InputError(
                "Every fish is shorter than the size limit. Give it in the unit of the lengths.", "size_limit"
            )
        warnings.append(f"Left out as shorter than their size limit: {_fish(fish['count'][short].sum())}.")
        fish = fish[~short]

    fish["changed"] = np.nan
    if sex_change != "none":
        first, second = ("female", "male") if sex_change == "female-first" else ("male", "female")
        fish["changed"] = fish["sex"].map({first: 0.0, "immature": 0.0, second: 1.0})
        as_chosen = {"first": 0.0, "second": 1.0, "exclude": np.nan}[settings.transitional]
        fish.loc[fish["transitional"], "changed"] = as_chosen
        if count := fish["count"][fish["transitional"]].sum():
            fate = (
                "are left out of the sex-change ogive"
                if np.isnan(as_chosen)
                else f"count as {second if as_chosen else first}"
            )
            warnings.append(f"The {_fish(count)} caught while changing {fate}.")
    for column in ("age", "length"):
        missing = fish[column].isna()
        if missing.any() and not missing.all():
            warnings.append(
                f"With no {column}, and so not in the growth curve: {_fish(fish['count'][missing].sum())}."
            )
    if data.raised:
        warnings.append(
            "The counts are raised to the catch. They are no sample size, so the intervals are too narrow."
        )
    return fish, warnings


def _impossible(fish: pd.DataFrame) -> list[str]:
    """Blank the values that no fish of this sample could have, such as a code of 99 for missing."""
    warnings = []
    for column, floor, margin in (("age", 0, 30), ("length", 1e-9, 0)):
        usual = fish[column].quantile(0.9, interpolation="lower")
        odd = (fish[column] < floor) | (fish[column] > 4 * usual + margin)
        if odd.any():
            rows = text.listed(
                (
                    f"{value:g} in row {row}"
                    for row, value in fish.loc[odd, ["row", column]].itertuples(index=False)
                ),
                most=3,
            )
            warnings.append(
                f"Left out as impossible for this sample: the {column} of {_fish(fish['count'][odd].sum())} "
                f"({rows})."
            )
            fish.loc[odd, column] = np.nan
    return warnings


def suggest_sex_change(data: Dataset) -> tuple[str, str]:
    """What the sexes of the youngest and oldest fish point to, and why."""
    column = "age" if data.has("age") else "length"
    fish = data.table.reindex(columns=COLUMNS).dropna(subset=column)
    fish = fish[fish["sex"].isin(("female", "male")) & (fish["count"] > 0)]
    if fish["sex"].nunique() < 2:
        return "none", "The file does not hold both sexes."
    low, high = np.quantile(fish[column], [0.15, 0.85], weights=fish["count"], method="inverted_cdf")
    ends = fish[fish[column] <= low], fish[fish[column] >= high]
    young, old = (np.average(end["sex"] == "female", weights=end["count"]) for end in ends)
    words = ("youngest", "oldest") if column == "age" else ("smallest", "largest")
    reason = f"Females are {young:.0%} of the {words[0]} fish and {old:.0%} of the {words[1]}."
    # Separate sexes start out near even, however unevenly they end.
    if abs(young - 0.5) > 0.3 and (young - old) * np.sign(young - 0.5) > 0.1:
        return ("female-first" if young > 0.5 else "male-first"), reason
    if data.table["transitional"].any():
        return ("female-first" if young > old else "male-first"), f"Some fish are transitional. {reason}"
    return "none", reason


@lru_cache(maxsize=4)
def sex_change_warning(data: Dataset) -> list[str]:
    """For the analyses that take the sexes as separate."""
    if not (data.has("age") or data.has("length")):
        changing, reason = data.table["transitional"].any(), "Some fish are transitional."
    else:
        direction, reason = suggest_sex_change(data)
        changing = direction != "none"
    warning = (
        f"These fish seem to change sex. {reason} This method takes the sexes as separate, so it "
        "would mistake that for a difference in growth or mortality."
    )
    return [warning] if changing else []


def groups(fish: pd.DataFrame, sex_change: str) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The fish that share a curve: each sex, or all of them under the name ""."""
    sexes = {sex: fish[fish["sex"] == sex] for sex in ("female", "male")}
    if sex_change != "none" or any(rows.empty for rows in sexes.values()):
        return {"": fish}, []
    others = fish["count"][~fish["sex"].isin(sexes)].sum()
    return sexes, [
        f"Left out of the fits by sex, as neither female nor male: {_fish(others)}."
    ] if others else []


def summary(fish: pd.DataFrame, data: Dataset) -> dict[str, object]:
    """What yield per recruit draws its suggestions from."""
    measured = fish.dropna(subset="length")
    short = np.quantile(measured["length"], 0.1, weights=measured["count"], method="inverted_cdf")
    found = {
        "oldest_age": fish["age"].max(),
        "longest": measured["length"].max(),
        "short_length": float(short),
        "length_unit": data.length_unit,
        "weight_unit": data.weight_unit,
        "size_limit": fish["limit"][fish["limit"] > 0].median() if (fish["limit"] > 0).any() else None,
    }
    weighed = measured[measured["weight"] > 0]
    if len(weighed) >= 20 and weighed["length"].nunique() >= 5:
        b, log_a = np.polyfit(np.log(weighed["length"]), np.log(weighed["weight"]), 1)
        found |= {"weight_a": np.exp(log_a), "weight_b": b} if 2 < b < 4 else {}
    return found
