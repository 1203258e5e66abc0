"""The growth of the same fish, which says when they pass a size limit and suggests M."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from sexdyn_core import growth
from sexdyn_core.biology import Array
from sexdyn_core.data import Dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.growth.checks import LINF_IN_REACH
from sexdyn_core.growth.curves import VonBertalanffy
from sexdyn_core.settings import settled

# Landings hold hardly any fish that are well under the limit.
WELL_UNDER, HARDLY_ANY = 0.95, 0.01


@dataclass(frozen=True)
class Growth:
    curve: VonBertalanffy
    cv: float
    # Whether the fit's L∞ passed its check.
    is_firm: bool
    # What the fitted ages add to the whole ones, on average.
    part_of_year: float = 0.0

    def over(self, limit: float, age: Array) -> Array:
        """V(a) = Φ((L − limit) / (cv L)): the share of each whole age that is longer than the limit."""
        length = np.maximum(self.curve.length(age + self.part_of_year), 1e-9)
        return special.ndtr((length - limit) / (self.cv * length))


@remembered
def are_landings(data: Dataset, limit: float) -> bool:
    """Whether the sample itself stops at the limit."""
    fish = data.table.dropna(subset="length")
    return bool(fish["count"][fish["length"] < WELL_UNDER * limit].sum() < HARDLY_ANY * fish["count"].sum())


@remembered
def fitted(data: Dataset, sex_change: str, sampling: str, landed_from: float | None) -> dict[str, Growth]:
    """By sex, or under "" for all the fish. It is empty if they give no curve."""
    if not data.has("length"):
        return {}
    settings = growth.Settings(
        model="von-bertalanffy", sex_change=sex_change, sampling=sampling, size_limit=landed_from
    )
    try:
        fit = growth.run(settings, data)
    except InputError:
        return {}
    found, part = {}, float((data.table["age"] % 1).mean())
    for sex in ("", "female", "male"):
        prefix = f"{sex}." if sex else ""
        failed = [check for check in fit.checks if not check.passed and check.key.startswith(prefix)]
        if f"{prefix}linf" in fit.estimates and not any(check.severity == "unsupported" for check in failed):
            linf, k, t0, cv = (
                settled(fit.estimates[prefix + name].value) for name in ("linf", "k", "t0", "cv")
            )
            is_firm = all(check.key != prefix + LINF_IN_REACH for check in failed)
            found[sex] = Growth(VonBertalanffy(linf, k, t0), cv, is_firm, part)
    return found
