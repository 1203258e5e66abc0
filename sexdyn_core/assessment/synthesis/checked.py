"""Each of Stock Synthesis's options that we build, and whether it has been compared with that program's output."""

from collections.abc import Iterable, Iterator

import numpy as np

from sexdyn_core.assessment.plan import Observed
from sexdyn_core.assessment.stock import StockData

# By the first of the real models that uses them. tests/models/test_synthesis_reports.py holds this to those models.
CHECKED = {
    "simple": (
        "one M; von Bertalanffy growth; spread of length, form 0; linear growth in the plus group; males' own values; "
        "maturity, form 1; fecundity, form 1; Beverton–Holt recruitment; main year classes; late year classes; "
        "a normal prior; a symmetric-beta prior; hybrid F; a catchability; an index's extra s.d.; "
        "selectivity by length, pattern 0; selectivity by length, pattern 1; selectivity by age, pattern 11; "
        "an index of biomass; an index of numbers; lognormal errors in an index; length compositions; "
        "age compositions; sexes joined in small bins; sizes at age; MSY as the peak of yield; "
        "a forecast at the SPR target; control rule 1"
    ),
    "simple-with-discard": (
        "year classes that sum to zero; a floating catchability; retention with discard mortality; "
        "selectivity by age, pattern 10; an index of F; an index of depletion; discards; mean sizes"
    ),
    "flathead-sole": (
        "maturity, form 2; early year classes; an initial F; selectivity by sex, option 3; "
        "selectivity by age, pattern 0; selectivity by age, pattern 20; blocks that are replaced; ages at length; "
        "a forecast at the recent F; control rule 2"
    ),
    "petrale": (
        "spread of length, form 2; fecundity, form 2; a lognormal prior; selectivity by length, pattern 24; "
        "retention; control rule 3; a listed relative F"
    ),
    "parrotfish": (
        "sex change, female first; several settlements; settlement within a season; a decay in the plus group; "
        "F as parameters; a double normal with a set level at its start; super-periods of length compositions"
    ),
    "female-first": "males in the spawning output",
    "male-first": "sex change, male first",
    "four-seasons": "seasons",
    "lorenzen-trend": "Lorenzen M; a trend given as offsets; a trend given directly; a trend given as fractions",
    "sablefish": (
        "a beta prior; the mid-year pulse; selectivity by age, pattern 27; selectivity by sex, option 1; "
        "samples from between the starts of two subseasons; given catches in the forecast; "
        "limits or shares in the forecast"
    ),
    "dogfish": "fecundity, form 4; males as offsets; survival recruitment; selectivity by length, pattern 5",
    "big-skate": "growth cessation; selectivity by sex, option 4; selectivity by length, pattern 15",
    "weight-at-age": "a file of weights at age; selectivity by age, pattern 17",
    "platoons": "platoons; M by breakpoints; old fish as offsets from young; MSY as the SPR target",
}


def unchecked(uses: Iterable[str]) -> list[str]:
    known = {option for options in CHECKED.values() for option in options.split("; ")}
    return [option for option in uses if option not in known]


def of_data(stock: StockData, observed: Observed, version: float) -> Iterator[str]:
    """The options that a model's fitted data take."""
    indices, cells = (table[table["weight"] > 0] for table in (observed.indices, observed.cells))
    yield from (f"an index of {own}" for own in indices["follows"].replace("f", "F").unique())
    yield from (
        f"{own} errors in an index"
        for own in indices["errors"].mask(indices["df"] > 0, "Student's t").unique()
    )
    if version < 22 and (indices["errors"] == "lognormal-mean").any():
        yield "error type 1 in an index, written before 3.30.22"
    names = {"lengths": "length compositions", "ages": "age compositions", "keys": "ages at length"}
    yield from (names[own] for own in cells["source"].unique())
    for rules in (stock.rules[number] for number in cells["rules"].unique()):
        yield from ["Dirichlet-multinomial errors"] * (rules.errors != "multinomial")
        yield from ["compressed tails"] * (rules.tail > 0 or rules.joined_top > 0)
        yield from ["sexes joined in small bins"] * (rules.joined_sexes > 0)
    for name in ("discards", "mean_sizes", "sizes_at_age"):
        if len(table := getattr(observed, name)) and (table["weight"] > 0).any():
            yield name.replace("_", " ")
    times = np.concatenate(
        [table[["time", "length_time"]].to_numpy(dtype=float) for table in (indices, cells)]
    )
    if not np.allclose(times[:, 0], times[:, 1], atol=0.05):
        yield "samples from between the starts of two subseasons"
