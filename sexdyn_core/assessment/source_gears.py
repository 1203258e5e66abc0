"""Selectivity in the source's model: by length alone, the same for both sexes, and in blocks of years."""

import numpy as np
import pandas as pd

from sexdyn_core.assessment import choices
from sexdyn_core.assessment.inputs import Inputs
from sexdyn_core.assessment.parameters import ONE, Ledger
from sexdyn_core.assessment.plan import Curve, Gear
from sexdyn_core.assessment.stock import StockData
from sexdyn_core.errors import InputError

# Added everywhere, so that no observed fish is impossible.
LEAST = 1e-8


def of_fleets(
    ledger: Ledger, stock: StockData, inputs: Inputs, longest: float
) -> tuple[dict[str, list[Gear]], list[str]]:
    """Each fleet's gear in every year; and a warning for each fleet that borrows another's."""
    domes = {fleet for fleet, _, _ in choices.by_fleet(stock, inputs.dome, "dome")}
    fixed = {fleet: length for fleet, _, length in choices.by_fleet(stock, inputs.selectivity, "selectivity")}
    changes, years = (
        choices.by_fleet(stock, inputs.blocks, "blocks"),
        np.arange(stock.first_year, stock.last_year + 1),
    )
    sampled, fishes = (
        stock.cells[stock.cells["source"].isin(("lengths", "ages"))],
        stock.fleets.set_index("fleet")["fishes"],
    )
    own = [fleet for fleet in fishes.index if fleet in fixed or fleet in set(sampled["fleet"])]
    if not own:
        raise InputError(
            "No fleet has length or age compositions, so selectivity cannot be estimated. Fix it for at least one.",
            "selectivity",
        )
    gears, warnings = {}, []
    for fleet in own:
        if fleet in fixed:
            curve = _logistic(ledger, ["", ""], fixed[fleet], fixed[fleet] / 12, is_free=False)
            gears[fleet] = [Gear(curve, Curve())] * len(years)
            continue
        starts, blocks = (
            sorted({stock.first_year, *(int(year) for name, _, year in changes if name == fleet)}),
            [],
        )
        for first, after in zip(starts, [*starts[1:], stock.last_year + 1], strict=True):
            cells = sampled[(sampled["fleet"] == fleet) & sampled["year"].between(first, after - 1)]
            if cells.empty:
                raise InputError(
                    f"{fleet} has no compositions in the block that starts in {first}. Move or remove that change.",
                    "blocks",
                )
            blocks.append(_estimated(ledger, cells, first, fleet in domes, inputs.female.linf, longest))
        gears[fleet] = [Gear(blocks[at], Curve()) for at in np.searchsorted(starts, years, side="right") - 1]
    for fleet in fishes.index.difference(own):
        alike = next((name for name in own if fishes[name] == fishes[fleet]), own[0])
        gears[fleet] = gears[alike]
        if fleet in set(stock.coverage()["fleet"]):
            warnings.append(
                f"{fleet} has no compositions, so it takes the selectivity of {alike}. You can fix its own instead."
            )
    return gears, warnings


def _logistic(ledger: Ledger, labels: list[str], half: float, scale: float, is_free: bool) -> Curve:
    handles = (
        ledger.positive(labels[0], half, is_free),
        ledger.positive(labels[1], scale * np.log(19), is_free),
        ONE,
    )
    return Curve.shared("logistic", handles, least=LEAST)


def _estimated(
    ledger: Ledger, cells: pd.DataFrame, first: int, is_dome: bool, linf: float, longest: float
) -> Curve:
    """It starts from the lengths that the fleet caught."""
    spread = choices.quantiles(cells, [0.2, 0.5, 0.8])
    low, middle, high = np.array([0.3, 0.5, 0.7]) * linf if spread is None else spread
    width = max(high - low, longest / 20)
    labels = [
        f"{cells['fleet'].iloc[0]} selectivity {trait} from {first}"
        for trait in ("position", "width", "fall")
    ]
    if not is_dome:
        return _logistic(ledger, labels, low, width / 6, is_free=True)
    starts = zip(labels, (middle, width / 2, 2 * width), strict=True)
    handles = tuple(ledger.positive(label, start, True) for label, start in starts)
    return Curve.shared("dome", handles, least=LEAST)
