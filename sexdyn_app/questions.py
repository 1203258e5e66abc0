"""Which questions a file can really answer, and what the others need."""

from collections.abc import Collection

from sexdyn_app.analyses import ANALYSES
from sexdyn_core import Dataset, InputError, text
from sexdyn_core.data import remembered, subsets
from sexdyn_core.groups import MOST_GROUPS
from sexdyn_core.population.types import SEXES
from sexdyn_core.sex_change import evidence

FEWEST_AGES = 3
# A group with fewer fish gives no answer.
FEWEST_FISH = 20
# For each thing that an analysis may need: a column, and how many different values a group must have in it.
VARIETY = {
    "length": ("length", 3),
    "age": ("age", FEWEST_AGES),
    "mature": ("mature", 2),
    "years": ("year", 3),
    "months": ("month", 5),
    "season": ("season", 2),
    "stage": ("stage", 2),
    "both sexes": ("sex", 2),
    "female-first": ("sex", 2),
}


def with_answer(holds: Collection[str], sex_change: str | None) -> set[str]:
    """What a file holds, once the user has said whether its fish change sex."""
    if sex_change is None:
        return set(holds)
    return set(holds) - {"female-first"} | ({"female-first"} if sex_change == "female-first" else set())


def obstacle(
    name: str,
    data: object,
    holds: Collection[str],
    sex_change: str | None = None,
    has_covariates: bool = False,
) -> str:
    """Why the file cannot answer this analysis, or nothing if it can. `sex_change` is the user's word on that."""
    if lacks := ANALYSES[name].lacks(with_answer(holds, sex_change)):
        return f"It needs {text.listed(lacks)}."
    if not isinstance(data, Dataset) or "schedules" in holds:
        return ""
    strength = evidence(data).strength
    do_change = strength == "shown" or sex_change not in (None, "none")
    if ANALYSES[name].for_separate_sexes:
        return "It needs separate sexes, and these fish change sex." if do_change else ""
    aged = data.table.reindex(columns=["age", "length"])
    has_ages = (aged if name == "mortality" else aged.dropna())["age"].nunique() >= FEWEST_AGES
    is_described = data.has("mature") or data.has("length", "weight") or do_change or sex_change == "none"
    if name in ("status", "recovery") or (
        name == "growth" and (is_described or is_in_doubt(data, sex_change))
    ):
        return ""
    if not has_ages:
        return f"It needs {'' if name == 'mortality' else 'measured '}fish of at least {FEWEST_AGES} ages."
    if name == "single-sex" and not do_change:
        return "It needs fish that are known to turn from female to male."
    if name == "cohort-growth" and not has_covariates:
        return "It needs a second file too, of temperatures or densities over the same years."
    return ""


def is_in_doubt(data: Dataset, sex_change: str | None) -> bool:
    """Whether to ask if these fish change sex."""
    found = evidence(data)
    return sex_change is None and (
        found.strength == "suspected" or (found.strength, found.direction) == ("shown", "none")
    )


@remembered
def comparable(data: Dataset, name: str) -> list[str]:
    """The headers that split the fish into at least two groups which each hold what this analysis needs."""
    fish = data.table.assign(sex=data.table["sex"].where(data.table["sex"].isin(SEXES)))
    held = {kind: VARIETY[kind] for kind in VARIETY if data.has(VARIETY[kind][0])}
    held = {
        kind: (column, least) for kind, (column, least) in held.items() if fish[column].nunique() >= least
    }
    # The groups are all answered by one method, so each must meet a need in the way that the whole file does.
    wanted = [
        next((held[kind] for kind in kinds if kind in held), None) for kinds in ANALYSES[name].needs.values()
    ]

    def gives_answers(header: str) -> bool:
        try:
            groups = fish.groupby(subsets.labels_of(data, header))
        except InputError:
            return False
        can_answer = (groups["count"].sum() >= FEWEST_FISH) | (data.counted == "rates")
        for column, least in filter(None, wanted):
            can_answer &= groups[column].nunique() >= least
        return bool(can_answer.drop(subsets.EMPTY, errors="ignore").sum() >= 2)

    offered = (*subsets.columns(data, MOST_GROUPS), *subsets.in_bands(data, MOST_GROUPS))
    return [by for by in offered if gives_answers(by)]
