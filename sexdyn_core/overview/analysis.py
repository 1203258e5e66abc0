"""Counts and summaries of a file of fish, with nothing fitted."""

import numpy as np
import pandas as pd

from sexdyn_core import sex_ratio, text
from sexdyn_core.at_length_fit.observed import for_display
from sexdyn_core.data import ROLES, Dataset, Table, as_dataset, remembered
from sexdyn_core.data.tally import tally
from sexdyn_core.errors import InputError
from sexdyn_core.growth.report import fish_to_draw
from sexdyn_core.overview.examples import example
from sexdyn_core.result import Estimate, Progress, Result, no_progress
from sexdyn_core.settings import BaseSettings, Comparison, Curve
from sexdyn_core.sex_change import evidence
from sexdyn_core.stratification import Classes, is_stratified

SEXES = {"female": "females", "male": "males", "unsexed": "unsexed"}
RECORDED = {
    "year": "Year",
    "length": "Length",
    "age": "Age",
    "mature": "Maturity",
    "weight": "Weight",
    "haul": "Haul",
}
CLASSES = 45


class Settings(BaseSettings):
    """An overview has none."""

    comparison = Comparison(
        tested=("share_female",),
        curve=Curve("sex_ratio", "length", ("proportion_female",), ("Length", "Share female")),
    )


def run(
    settings: Settings | None = None, data: Table | None = None, progress: Progress = no_progress
) -> Result:
    """What these fish are. Without `data`, a simulated survey."""
    Settings.or_defaults(settings)
    return _of(example() if data is None else as_dataset(data, "fish").for_one_run())


@remembered
def _of(data: Dataset) -> Result:
    fish = data.table[data.table["count"] > 0]
    if data.kind == "table" or fish.empty:
        raise InputError(
            f"{data.name} holds no fish that sexdyn recognises. Its columns are {text.listed(data.source.columns)}. "
            "Say which hold the sex, length or age.",
            "columns",
        )
    fish = fish.assign(sex=fish["sex"].astype(str).where(fish["sex"].isin(SEXES), "unsexed"))
    totals = data.totals()
    estimates = {name: Estimate(totals[name], label=name.capitalize()) for name in SEXES.values()}
    if data.has("age"):
        estimates["aged"] = Estimate(fish["count"][fish["age"].notna()].sum(), label="Aged")
    estimates |= sex_ratio.estimates(data)
    tables = {"recorded": _recorded(fish), "units": pd.DataFrame({"length": [data.length_unit or ""]})}
    if data.has("year"):
        tables["by_year"] = _counted(fish.assign(year=fish["year"] // 1), "year")
    if data.has("age"):
        tables["by_age"] = _counted(fish.assign(age=fish["age"] // 1), "age")
    if data.has("stage"):
        tables["by_stage"] = _counted(fish, "stage")
    if data.has("length"):
        tables |= _at_length(fish.dropna(subset="length"))
    if data.has("age", "length"):
        tables["fish"] = fish_to_draw(fish.dropna(subset=["age", "length"]))[["sex", "age", "length"]]
    result = Result("overview", Settings(), _finding(data, fish), estimates, tables, _notes(data))
    return result.of(data, using=(*ROLES, "single_lengths", "open_classes", "raised_counts")).judged()


def _counted(fish: pd.DataFrame, by: str) -> pd.DataFrame:
    counts = fish.pivot_table("count", by, "sex", "sum", observed=True).reindex(columns=list(SEXES)).fillna(0)
    return counts.rename(columns=SEXES).rename_axis(columns=None).reset_index()


def _recorded(fish: pd.DataFrame) -> pd.DataFrame:
    has = {"Sex": fish["sex"] != "unsexed"}
    has |= {
        label: fish[name].notna() if name in fish else fish["count"] < 0 for name, label in RECORDED.items()
    }
    rows = [(label, fish["count"][known].sum(), fish["count"][~known].sum()) for label, known in has.items()]
    return pd.DataFrame(rows, columns=["column", "fish", "missing"])


def _at_length(fish: pd.DataFrame) -> dict[str, pd.DataFrame]:
    lengths = fish["length"].to_numpy()
    # A slip such as a length times ten is counted in the last class.
    usual = lengths[lengths <= 1.5 * np.quantile(lengths, 0.99)]
    if not usual.max() > 0:
        return {}
    classes = Classes.around(usual, np.ptp(usual) / CLASSES)
    fish = fish.assign(length=classes.start + classes.width * (classes.of(lengths) + 0.5))
    tables, sexed = {"by_length": _counted(fish, "length")}, tally(fish, ["length"])[0]
    if sexed["females"].sum() and sexed["males"].sum():
        tables["sex_ratio"] = for_display(sexed)
    return tables


def _finding(data: Dataset, fish: pd.DataFrame) -> str:
    def span(column: str, digits: int = 3) -> str:
        ends = dict.fromkeys(text.number(end, digits) for end in (fish[column].min(), fish[column].max()))
        return " to ".join(ends)

    parts = ["Rates or shares of fish" if data.counted == "rates" else f"{fish['count'].sum():,.0f} fish"]
    if data.has("year"):
        parts[0] += " from " + " to ".join(
            dict.fromkeys(f"{end // 1:.0f}" for end in fish["year"].agg(["min", "max"]))
        )
    if data.has("length"):
        parts.append(f"{span('length')} {data.length_unit or ''}".strip() + " long")
    if data.has("age"):
        parts.append(f"aged {span('age', 2)}")
    return ", ".join(parts) + (", which change sex." if evidence(data).strength == "shown" else ".")


def _notes(data: Dataset) -> list[str]:
    shown, notes = evidence(data), []
    if shown.strength == "suspected":
        notes.append(f"These fish may change sex. {shown.reason}")
    if is_stratified(data):
        notes.append("The fish were picked for ageing by their length. Growth and mortality allow for that.")
    return notes
