"""Reads the control file from start to end, and makes the plan of its model."""

from collections.abc import Mapping, Sequence

import numpy as np

from sexdyn_core.assessment.model.records import Options
from sexdyn_core.assessment.parameters import Parameter
from sexdyn_core.assessment.plan import Plan
from sexdyn_core.assessment.stock import StockData, refuse
from sexdyn_core.assessment.synthesis import biology, fleets, gears, weighting, year_classes
from sexdyn_core.assessment.synthesis.data import DataFile
from sexdyn_core.assessment.synthesis.forecast import ForecastFile
from sexdyn_core.assessment.synthesis.lines import CHANGED, Lines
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
) -> Plan:
    lines = Lines(values, data, starter, ahead.years, starts)
    ledger, fisheries = lines.ledger, stock.fisheries
    life = biology.read(lines)
    classes = year_classes.read(lines)
    multiplier = biology.multiplier_handles(life, fisheries, range(data.first, data.last + 1))
    fishing, fishing_options = fleets.read_fishing(lines, stock, multiplier)
    catchability, added_phases = fleets.read_catchability(lines)
    yearly_gears, dirichlet = gears.read(lines)
    values.option(
        "yearly deviations in selectivity", {0: None}, {1: "two-dimensional autoregressive selectivity"}
    )
    values.option("the switch for tags", {0: None}, {1: "tags"})
    phases = [own.phase for own in ledger.parameters.values() if 0 < own.phase < year_classes.LAST_PHASE]
    weights = weighting.read(lines, max(phases, default=1) + added_phases + classes.has_late)
    values.whole("the switch for more standard errors", 0, 2)
    while values.word("the closing 999") != "999":
        pass
    _check_counts(lines, len(phases))
    times = np.concatenate([table["time"].to_numpy(dtype=float) for table in (stock.indices, stock.cells)])
    if not np.allclose(times, weighting.subseason(times, data.subseasons), atol=0.05):
        lines.unconfirmed.append("samples from between the starts of two subseasons")
    if values.version < 22 and (stock.indices["errors"] == "lognormal-mean").any():
        lines.unconfirmed.append(f"error type 1 for an index{CHANGED}")

    ledger.priors = [prior._replace(weight=weights.of_stock(weighting.PRIORS)) for prior in ledger.priors]
    given, emphasis = classes.recruitment, weights.of_stock(weighting.YEAR_CLASSES)
    return Plan(
        stock=stock,
        ledger=ledger,
        options=Options(**life.options, **classes.options, **fishing_options),
        frame=life.frame,
        lives=life.lives,
        gears=yearly_gears,
        fishing=fishing._replace(
            catch_weight=fishing.catch_weight * weights.of_fleets(weighting.CATCH, fisheries),
            equilibrium_weight=weights.of_fleets(weighting.EQUILIBRIUM_CATCH, fisheries),
            ballpark=fishing.ballpark
            and fishing.ballpark._replace(weight=weights.of_stock(weighting.BALLPARK)),
        ),
        recruitment=given._replace(
            weight=given.weight * emphasis,
            sigma_weight=given.sigma_weight * emphasis * weights.counts_sd,
            regime_weight=given.regime_weight and weights.of_stock(weighting.REGIME),
        ),
        catchability=catchability,
        observed=weighting.observed(stock, weights, data.subseasons, dirichlet),
        outlook=ahead.outlook,
        stock_size=classes.stock_size,
        spare=ledger.add(Parameter("", 1.0)),
        last_year=data.last,
        spawning_length_time=float(weighting.subseason(life.frame.spawning_time, data.subseasons)),
        spawning_unit=life.spawning_unit,
        unconfirmed=tuple(dict.fromkeys(lines.unconfirmed)),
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
