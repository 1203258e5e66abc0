"""Growth is fitted here, once, for every analysis that rests on it."""

from dataclasses import dataclass, field

from sexdyn_core import growth
from sexdyn_core.data import Dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.growth.record import GrowthFit
from sexdyn_core.growth.sample import suggest_sex_change
from sexdyn_core.result import Result

# Landings hold hardly any fish that are well under the limit.
WELL_UNDER, HARDLY_ANY = 0.95, 0.01


@dataclass(frozen=True)
class KnownFit:
    """A growth fit as a key by which an answer can be `remembered`. It is known by its settings and its numbers."""

    key: object
    fit: Result | None = field(compare=False)

    @classmethod
    def of(cls, fit: Result | None) -> "KnownFit":
        return cls(fit and (fit.settings, *fit.estimates.values()), fit)

    def before(self, fish: Dataset) -> Dataset | tuple[Result, Dataset]:
        return (self.fit, fish) if self.fit else fish


def fit_of(fish: Dataset, settings: growth.Settings | None = None, size_limit: float | None = None) -> Result:
    """`size_limit` is the fishery's. Where the fish stop at it, as landings do, the fit allows for that."""
    values = (settings or growth.Settings()).chosen()
    if "size_limit" not in values and size_limit and are_landings(fish, size_limit):
        values["size_limit"] = size_limit
    # To say what would be assumed anyway is to ask for the same fit.
    usual = growth.Settings().flat()
    return _fitted(
        fish, tuple(sorted((name, value) for name, value in values.items() if value != usual[name]))
    )


def with_sex_change(fish: Dataset, settings: growth.Settings, sex_change: str) -> growth.Settings:
    """For an analysis that has settled the direction for itself, and would share the fit with the others."""
    is_assumed = settings.sex_change is None and sex_change == suggest_sex_change(fish)[0]
    return settings if is_assumed else settings.changed({"sex_change": sex_change})


def if_any(fish: Dataset, settings: growth.Settings, size_limit: float | None = None) -> GrowthFit | None:
    """For an analysis that can do without."""
    try:
        return GrowthFit.of(fit_of(fish, settings, size_limit)) if fish.has("age", "length") else None
    except InputError:
        return None


@remembered
def _fitted(fish: Dataset, values: tuple[tuple[str, object], ...]) -> Result:
    return growth.run(growth.Settings.build(dict(values)), fish)


@remembered
def are_landings(data: Dataset, limit: float) -> bool:
    """Whether the sample itself stops at the limit."""
    if not data.has("length"):
        return False
    fish = data.table.dropna(subset="length")
    return bool(fish["count"][fish["length"] < WELL_UNDER * limit].sum() < HARDLY_ANY * fish["count"].sum())
