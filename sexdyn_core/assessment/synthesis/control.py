"""Reads the control file from start to end, and makes the plan of its model."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import calendar
from sexdyn_core.assessment.model.records import Options
from sexdyn_core.assessment.parameters import Parameter
from sexdyn_core.assessment.plan import Plan
from sexdyn_core.assessment.stock import StockData, refuse
from sexdyn_core.assessment.synthesis import (
    biology,
    checked,
    fleets,
    gears,
    structure,
    weighting,
    weights,
    year_classes,
)
from sexdyn_core.assessment.synthesis.data import DataFile
from sexdyn_core.assessment.synthesis.forecast import ForecastFile
from sexdyn_core.assessment.synthesis.lines import Lines
from sexdyn_core.assessment.synthesis.starter import Starter
from sexdyn_core.assessment.synthesis.values import Values

MOST_PARAMETERS = 3000


def read(
    values: Values,
    stock: StockData,
    data: DataFile,
    starter: Starter,
    ahead: ForecastFile,
    starts: Mapping[str, Sequence[float]],
    weights_file: Callable[[], Values],
) -> Plan | None:
    """None if anything stands in the way. It is then among the obstacles that `values` have met."""
    lines = Lines(values, data, starter, ahead.years, starts)
    ledger, fisheries, kinds = lines.ledger, stock.fisheries, structure.read(values, data)
    lines.read_patterns()
    life = biology.read(lines, kinds)
    classes = year_classes.read(lines)
    years = np.arange(data.first, data.last + 1).repeat(len(data.seasons))
    fishing, fishing_options = fleets.read_fishing(
        lines, stock, biology.multiplier_handles(life, fisheries, years)
    )
    catchability, added_phases = fleets.read_catchability(lines)
    yearly_gears, dirichlet = gears.read(lines)
    if values.whole("the switch for yearly deviations in selectivity", 0, 1):
        values.unbuilt("two-dimensional autoregressive selectivity")
    elif values.whole("the switch for tags", 0, 1):
        values.unbuilt("tags")
    if life is None or classes is None or values.is_refused:
        return None
    phases = [own.phase for own in ledger.parameters.values() if 0 < own.phase < year_classes.LAST_PHASE]
    lambdas = weighting.read(lines, max(phases, default=1) + added_phases + classes.has_late)
    values.whole("the switch for more standard errors", 0, 2)
    while values.word("the closing 999") != "999":
        pass
    _check_counts(lines, len(phases))
    frame, by_fleet = life.frame, dict[str, Array]()
    if kinds.has_listed_weights:
        listed, by_fleet = weights.read(weights_file(), data, kinds, lines.years)
        frame = frame._replace(listed=listed)
    observed = weighting.observed(stock, lambdas, data, dirichlet)

    of_priors = {"deviation": lambdas.of_stock(weighting.DEVIATIONS), "bounds": 1.0}
    ledger.priors = [
        prior._replace(weight=of_priors.get(prior.kind, lambdas.of_stock(weighting.PRIORS)))
        for prior in ledger.priors
    ]
    given, emphasis = classes.recruitment, lambdas.of_stock(weighting.YEAR_CLASSES)
    return Plan(
        stock=stock,
        ledger=ledger,
        options=Options(**life.options, **classes.options, **fishing_options),
        frame=frame,
        lives=life.lives,
        gears=yearly_gears,
        fishing=fishing._replace(
            catch_weight=fishing.catch_weight * lambdas.of_fleets(weighting.CATCH, fisheries),
            equilibrium_weight=lambdas.of_fleets(weighting.EQUILIBRIUM_CATCH, fisheries),
            ballpark=fishing.ballpark
            and fishing.ballpark._replace(weight=lambdas.of_stock(weighting.BALLPARK)),
        ),
        recruitment=given._replace(
            weight=given.weight * emphasis,
            sigma_weight=given.sigma_weight * emphasis * lambdas.counts_sd,
            regime_weight=given.regime_weight and lambdas.of_stock(weighting.REGIME),
        ),
        catchability=catchability,
        observed=observed,
        outlook=ahead.outlook,
        stock_size=classes.stock_size,
        spare=ledger.add(Parameter("", 1.0)),
        last_year=data.last,
        spawning_length_time=float(
            calendar.subseason((data.spawning_month - 1) / 12, data.seasons, data.subseasons)
        ),
        spawning_unit=life.spawning_unit,
        weights=by_fleet,
        uses=tuple(dict.fromkeys([*values.met.uses, *checked.of_data(stock, observed, values.version)])),
        warnings=tuple(ahead.warnings),
    )


def _check_counts(lines: Lines, estimated: int) -> None:
    if estimated > MOST_PARAMETERS:
        refuse(
            f"{lines.values.name} estimates {estimated:,} parameters, and the limit is {MOST_PARAMETERS:,}."
        )
    if not estimated:
        refuse(
            f"Nothing is estimated: no phase in {lines.values.name} is from 1 to {lines.starter.last_phase}, the "
            "starter file's last. Raise that."
        )
    for section, taken in lines.taken.items() if lines.starts else ():
        # Late deviations are near zero, and their number follows the length of the forecast.
        if len(lines.starts.get(section, ())) != taken and section != "Fcast_recruitments":
            refuse(
                f"The parameter file has {len(lines.starts.get(section, ()))} values of {section}, where "
                f"{lines.values.name} needs {taken}. Use this model's own, or have the starter file take its starting "
                "values from the control file."
            )
