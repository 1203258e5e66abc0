"""The control file's recruitment: its curve, and the early, main and late deviations from it."""

from typing import Any, NamedTuple

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.records import Recruitment
from sexdyn_core.assessment.parameters import ONE, ZERO, Parameter, Prior
from sexdyn_core.assessment.synthesis.lines import RECRUITMENT, Lines

CURVES = {2: "ricker", 3: "beverton-holt", 4: "constant", 7: "survival"}
CURVE_NAMES = {own: f"{own} recruitment" for own in ("constant", "survival")} | {
    "ricker": "Ricker recruitment",
    "beverton-holt": "Beverton–Holt recruitment",
}
UNBUILT_CURVES = {5: "a hockey stick", 6: "a flat top", 8: "Shepherd's curve", 9: "Ricker's power curve"} | {
    10: "Beverton–Holt by alpha and beta"
}
UNBUILT_DEVIATIONS = dict.fromkeys((3, 4), "deviations from R0 rather than from the curve")
# A phase after all others.
LAST_PHASE = 1000
# Stock Synthesis adds this before it reads the curve. It counts where spawning output is in large units.
ADDED_SPAWNING = 0.1
# How far beyond a bound a year class is when that costs half a unit of log-likelihood.
GIVE = 0.003
ERAS = {
    "recdev_early": "early year classes",
    "recdev": "main year classes",
    "Fcast_recruitments": "late year classes",
}


class Advanced(NamedTuple):
    """The thirteen advanced options."""

    early_start: float
    early_phase: float
    late_phase: float
    late_weight: float
    ramp_start: float
    full_from: float
    full_to: float
    ramp_end: float
    most_bias: float
    cycle: float
    low: float
    high: float
    listed: float


class YearClasses(NamedTuple):
    """The weights in `recruitment` have yet to be multiplied by the lambdas."""

    recruitment: Recruitment
    options: dict[str, Any]
    stock_size: int
    has_late: bool


def read(lines: Lines) -> YearClasses | None:
    """None for a model that cannot be run."""
    values, ledger, before = lines.values, lines.ledger, lines.data.first - 1
    curve = values.option("the curve of recruitment", CURVES, UNBUILT_CURVES)
    steepness_at_start = values.whole("the switch for steepness in the first year", 0, 1) == 1
    values.number("the placeholder after recruitment")
    if values.is_refused:
        lines.skip()
        _deviations(lines)
        return None
    r0 = lines.full(RECRUITMENT, "stock size")
    steepness = lines.full(RECRUITMENT, "steepness", is_idle=curve == "constant")
    power = lines.full(RECRUITMENT, "power of recruitment") if curve == "survival" else None
    sigma = lines.full(RECRUITMENT, "recruitment s.d.", may_vary=False)
    if sigma.start <= 0:
        values.fault("should hold the recruitment s.d., above zero.")
    regime = lines.full(RECRUITMENT, "regime")
    autocorrelation = lines.full(RECRUITMENT, "autocorrelation of recruitment", may_vary=False)
    lines.read_changes(RECRUITMENT)
    is_correlated = bool(autocorrelation.start or autocorrelation.parameter.phase)
    for line in (regime, autocorrelation):
        lines.mark_if_off(line)
    deviation, bias, weight, late_weight, is_late = _deviations(lines)
    values.uses(CURVE_NAMES[curve])
    values.uses(
        "recruitment that shifts with the years",
        r0.yearly or steepness.yearly or regime.yearly or regime.start,
    )
    values.uses("autocorrelated recruitment", is_correlated)
    values.uses("steepness in the initial state", steepness_at_start and lines.data.equilibrium[0].any())
    bias *= curve != "constant"
    recruitment = Recruitment(
        unfished_log_r0=r0.handle,
        initial_log_r0=ledger.plus(r0.handle, regime.at(before)),
        log_r0=np.array([r0.at(year) for year in lines.years]),
        steepness=np.array([ONE if curve == "constant" else steepness.at(year) for year in lines.years]),
        power=np.array([power.at(year) if power else ONE for year in lines.years]),
        regime=np.array([regime.at(year) for year in lines.years]),
        sigma=sigma.handle,
        autocorrelation=autocorrelation.handle if is_correlated else None,
        deviation=deviation,
        bias_adjustment=bias,
        weight=weight,
        forecast_weight=late_weight * (_cohorts(lines) <= lines.data.last if is_correlated else 1),
        is_late=is_late if is_correlated else None,
        sigma_weight=float(bias.sum()),
        added_spawning=ADDED_SPAWNING,
        regime_weight=1.0 if regime.yearly or regime.start or regime.parameter.phase else None,
    )
    options = {
        "recruitment": "beverton-holt" if curve == "constant" else curve,
        "steepness_at_start": steepness_at_start,
    }
    has_late = any(parameter.phase == LAST_PHASE for parameter in ledger.parameters.values())
    return YearClasses(recruitment, options, r0.handle, has_late)


def _cohorts(lines: Lines) -> Array:
    return np.arange(lines.data.first - lines.data.max_age, lines.years[-1] + 1)


def _deviations(lines: Lines) -> tuple[Array, ...]:
    """For each year class: its handle, its bias adjustment, its weight as a main and as a late one, and 1 if late."""
    values, data = lines.values, lines.data
    cohorts = _cohorts(lines)
    method = values.option("the kind of recruitment deviations", {0: 0, 1: 1, 2: 2}, UNBUILT_DEVIATIONS)
    first = max(values.whole("the first main year class", -9999, 9999), cohorts[0])
    last = min(values.whole("the last main year class", -9999, 9999), data.last_sampled)
    main_phase = values.whole("the phase of the main year classes", -9999, 9999)
    given = Advanced(0, -4, 0, 1, data.first - 1000, cohorts[0], last, data.last + 1, 1, 0, -5, 5, 0)
    if values.whole("the switch for advanced options of recruitment", 0, 1):
        given = Advanced(*values.numbers(13, "the advanced options of recruitment"))
    if given.cycle > 0:
        values.unbuilt("a cycle in recruitment")
        lines.skip()
    listed = dict(
        values.numbers(2 * int(min(max(given.listed, 0), 3000)), "listed deviations").reshape(-1, 2)
    )

    early_start = first + given.early_start if given.early_start < 0 else given.early_start or first
    is_early = (cohorts >= early_start) & (cohorts < first) & (method > 0)
    is_main = (cohorts >= first) & (cohorts <= last) & (method > 0)
    # Without a forecast, Stock Synthesis has no deviations after the main ones.
    is_late = (cohorts > last) & (method > 0) & (lines.years[-1] > data.last)
    handles, is_adjusted = np.full(len(cohorts), ZERO), np.zeros(len(cohorts), dtype=bool)
    for section, era, phase in (
        ("recdev_early", is_early, given.early_phase),
        ("recdev", is_main, main_phase),
        ("Fcast_recruitments", is_late, given.late_phase),
    ):
        is_last = era is is_late and phase == 0 and lines.starter.last_phase > 0
        is_adjusted |= era & (phase >= 0 or bool(listed))
        for place in np.flatnonzero(era):
            year = int(cohorts[place])
            parameter = Parameter(
                f"year class {year}",
                lines.start(section, listed.get(year, 0.0)),
                LAST_PHASE if is_last else lines.phase(phase),
                low=given.low,
                high=given.high,
                year=year,
                is_centred=era is is_main and method == 1,
            )
            handles[place] = lines.ledger.add(parameter)
            if given.low < given.high and parameter.phase:
                lines.ledger.priors.append(Prior("bounds", handles[place], 0.0, GIVE, given.low, given.high))
        values.uses(ERAS[section], era.any() and (is_last or lines.phase(phase)))
    values.uses("year classes that sum to zero", method == 1 and lines.phase(main_phase))
    late_weight = is_late * np.where(cohorts <= data.last, given.late_weight, 1)
    return (
        handles,
        is_adjusted * _bias_ramp(cohorts, given, data.last),
        1.0 * (is_early | is_main),
        late_weight,
        1.0 * is_late,
    )


def _bias_ramp(cohorts: Array, given: Advanced, last_year: int) -> Array:
    """The share of σR² / 2 that is taken off: it rises to its most, stays, and falls again."""
    if given.most_bias < 0:
        return np.where(cohorts <= last_year, given.most_bias > -3, given.most_bias == -1).astype(float)
    rise = (cohorts - given.ramp_start) / max(given.full_from - given.ramp_start, 1e-9)
    fall = (given.ramp_end - cohorts) / max(given.ramp_end - given.full_to, 1e-9)
    eras = [cohorts <= year for year in (given.ramp_start, given.full_from, given.full_to, given.ramp_end)]
    return given.most_bias * np.select(eras, [0, rise, 1, fall], 0) * (cohorts <= last_year)
