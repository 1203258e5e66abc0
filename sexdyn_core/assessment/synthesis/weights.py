"""The file of weights at age, wtatage.ss. It takes the place of growth in the catches, the indices and spawning."""

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.records import Listed
from sexdyn_core.assessment.synthesis.data import DataFile
from sexdyn_core.assessment.synthesis.structure import Structure
from sexdyn_core.assessment.synthesis.values import Values

NAME = "wtatage.ss"
# The numbers that stand in the place of a fleet's.
OUTPUT, MID_SEASON, START = -2, -1, 0


def read(
    values: Values, data: DataFile, structure: Structure, years: range
) -> tuple[Listed, dict[str, Array]]:
    """The stock's, and each fleet's, by step, kind and age.

    A negative year stands for all later ones too, and a negative season for all later fleets.
    """
    fleets, width = list(data.fleets["fleet"]), values.whole("the oldest age", 1, 500) + 1
    shape = (len(fleets) - OUTPUT + 1, len(years), len(data.seasons), 2, len(structure.settlements))
    found = np.full((*shape, data.max_age + 1), np.nan)
    for where, row in values.rows(6 + width, "weights at age"):
        year, season, sex, _, settlement, fleet = row[:6].astype(int)
        if (
            not (1 <= abs(season) <= shape[2] and sex in (1, 2) and OUTPUT <= fleet <= len(fleets))
            or row[6:].min() < 0
        ):
            values.fault(
                "names a season, sex or fleet that the model lacks, or has a weight below zero.", where
            )
        if (at := abs(year) - years[0]) >= 0 or year < 0:
            own_fleets = slice(fleet - OUTPUT, None if season < 0 else fleet - OUTPUT + 1)
            own_years = slice(max(at, 0), None if year < 0 else at + 1)
            place = (own_fleets, own_years, abs(season) - 1, sex - 1, min(max(settlement, 1), shape[4]) - 1)
            found[place] = row[6:][np.minimum(np.arange(data.max_age + 1), width - 1)]
    for at in range(data.last + 1 - years[0], len(years)):
        found[:, at] = np.where(np.isnan(found[:, at]), found[:, at - 1], found[:, at])
    # Only the females' output in the season of spawning is read.
    has_output = np.isfinite(found[0, :, :, 0]).all(axis=(2, 3)).any(axis=1)
    weighed = {
        "the stock": START,
        **{fleet: number for number, fleet in enumerate(fleets, 1) if _needs(data, fleet)},
    }
    gaps = {name: np.isnan(found[number - OUTPUT]).any(axis=(1, 2, 3, 4)) for name, number in weighed.items()}
    for name, is_missing in (gaps | {"spawning output": ~has_output}).items():
        if is_missing.any():
            values.fault(
                f"lacks some weights of {name} in {years[is_missing.argmax()]}. Add them.", values.name
            )
    by_kind = np.nan_to_num(found).repeat(len(structure.platoons), axis=-2)
    by_kind = by_kind.reshape(shape[0], shape[1] * shape[2], -1, data.max_age + 1)
    return Listed(by_kind[START - OUTPUT], by_kind[0]), dict(zip(fleets, by_kind[1 - OUTPUT :], strict=True))


def _needs(data: DataFile, fleet: str) -> bool:
    is_of_biomass = (data.indices["fleet"] == fleet) & (data.indices["follows"] == "biomass")
    return bool(is_of_biomass.any() or (data.catch["fleet"] == fleet).any())
