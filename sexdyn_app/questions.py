"""Which questions a file can really answer, and what the others need."""

from collections.abc import Collection

from sexdyn_app.analyses import ANALYSES
from sexdyn_core import Dataset, text
from sexdyn_core.sex_change import evidence

# In the order in which one builds on another.
OF_A_FILE = (
    "growth",
    "mortality",
    "per-recruit",
    "at-length-fit",
    "change-in-ratio",
    "cohort-growth",
    "single-sex",
    "assess",
)
FOR_SEPARATE_SEXES = ("at-length-fit", "change-in-ratio")
FEWEST_AGES = 3


def obstacle(name: str, data: object, holds: Collection[str], has_covariates: bool = False) -> str:
    """Why the file cannot answer this analysis, or nothing if it can."""
    if lacks := ANALYSES[name].lacks(holds):
        return f"It needs {text.listed(lacks)}."
    if not isinstance(data, Dataset) or "schedules" in holds:
        return ""
    shown = evidence(data)
    if name in FOR_SEPARATE_SEXES:
        return "It needs separate sexes, and these fish change sex." if shown.strength == "shown" else ""
    aged = data.table.reindex(columns=["age", "length"])
    has_ages = (aged if name == "mortality" else aged.dropna())["age"].nunique() >= FEWEST_AGES
    if name == "growth" and (data.has("mature") or shown.strength != "none"):
        return ""
    if not has_ages:
        return f"It needs {'' if name == 'mortality' else 'measured '}fish of at least {FEWEST_AGES} ages."
    if name == "single-sex" and shown.strength != "shown":
        return "It needs fish that are known to turn from female to male."
    if name == "cohort-growth" and not has_covariates:
        return "It needs a second file too, of temperatures or densities over the same years."
    return ""
