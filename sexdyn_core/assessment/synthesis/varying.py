"""How a parameter changes with the years: by blocks or a trend, then with the environment, then by deviations.

Each takes the parameter's handle in every year, and gives the new ones. All are links in the ledger, so the model
knows nothing of them. The source is the Stock Synthesis manual.
"""

from collections.abc import Mapping, Sequence

from sexdyn_core.assessment.parameters import ONE, ZERO, Ledger, Parameter, Prior

Yearly = dict[int, int]
BLOCKS = {0: "multiplied", 1: "added", 2: "replaced", 3: "added to the last"}
TRENDS = {-1: "as offsets", -2: "directly", -3: "as fractions"}
ENVIRONMENT = {1: "multiplied", 2: "added", 3: "within bounds", 4: "logistic"}
DEVIATIONS = {1: "multiplied", 2: "added", 3: "a random walk", 4: "mean-reverting", 5: "within bounds"}
# Keeps a logit finite on a bound, as in Stock Synthesis.
HAIR = 1e-7


def _shifted_within(ledger: Ledger, value: int, shift: int, low: float, high: float) -> int:
    """The value with `shift` added to its logit between the bounds."""
    above, below = (
        ledger.plus(value, ledger.constant(HAIR - low)),
        ledger.minus(ledger.constant(high + HAIR), value),
    )
    logit = ledger.of("log", ledger.over(above, below), plus=shift)
    return ledger.of("logistic", logit, ledger.constant(high - low), ledger.constant(low))


def in_blocks(ledger: Ledger, base: int, form: str, blocks: Sequence[tuple[range, int]]) -> Yearly:
    """`blocks` are the years of each, and its own parameter."""
    found, handle = dict[int, int](), base
    for years, own in blocks:
        if form == "multiplied":
            handle = ledger.times_exp(base, own)
        else:
            handle = own if form == "replaced" else ledger.plus(base if form == "added" else handle, own)
        found |= dict.fromkeys(years, handle)
    return found


def in_a_trend(
    ledger: Ledger, base: int, form: str, own: Sequence[int], fitted: range, ahead: range
) -> Yearly:
    """A normal's distribution function, from the base in the first year to a final value in the last.

    `own` are that value, the year of the steepest change, and the curve's s.d. in years.
    """
    (final, steepest, width), bounds, constant = own, ledger.parameters[base], ledger.constant
    span, first = constant(fitted[-1] - fitted[0]), constant(fitted[0])
    if form == "as offsets":
        final = _shifted_within(ledger, base, ledger.times(constant(2), final), bounds.low, bounds.high)
        # Stock Synthesis counts from two thirds of the way through the years.
        logit = ledger.times(constant(2), steepest, ledger.of("log", constant(2)))
        steepest = ledger.of("logistic", logit, span, first)
    elif form == "as fractions":
        final = ledger.times(constant(bounds.high - bounds.low), final, constant(bounds.low))
        steepest = ledger.times(span, steepest, first)
    risen = [
        ledger.of("normal", ledger.over(ledger.minus(constant(year), steepest), width)) for year in fitted
    ]
    scale = ledger.over(ledger.minus(final, base), ledger.minus(risen[-1], risen[0]))
    found = {
        year: ledger.times(scale, ledger.minus(now, risen[0]), base)
        for year, now in zip(fitted, risen, strict=True)
    }
    return found | dict.fromkeys(ahead, found[fitted[-1]])


def with_environment(
    ledger: Ledger,
    yearly: Yearly,
    form: str,
    own: Sequence[int],
    series: Mapping[int, float],
    bounds: Parameter,
) -> Yearly:
    """`own` is the slope; or for the logistic form, the centre and the slope. A year with no value has 0."""

    def linked(handle: int, value: float) -> int:
        if form == "logistic":
            logit = ledger.times(own[1], ledger.minus(ledger.constant(value), own[0]))
            return ledger.of("logistic", logit, ledger.times(ledger.constant(2), handle))
        if not value:
            return handle
        effect = ledger.times(own[0], ledger.constant(value))
        if form == "within bounds":
            return _shifted_within(ledger, handle, effect, bounds.low, bounds.high)
        return ledger.times_exp(handle, effect) if form == "multiplied" else ledger.plus(handle, effect)

    return {year: linked(handle, series.get(year, 0.0)) for year, handle in yearly.items()}


def with_deviations(
    ledger: Ledger, yearly: Yearly, form: str, deviations: Yearly, sd: int, rho: int, bounds: Parameter
) -> Yearly:
    """The deviations are in units of `sd`. Each gets its penalty here."""
    is_reverting = form in ("mean-reverting", "within bounds")
    kept = rho if is_reverting else ONE if form == "a random walk" else ZERO
    spread = ledger.of("root", ledger.minus(ONE, ledger.times(rho, rho)))
    found, effect, before = dict(yearly), ZERO, ZERO
    for year, own in deviations.items():
        effect = ledger.times(own, sd, ZERO if kept == ZERO else ledger.times(effect, kept))
        if form == "within bounds":
            found[year] = _shifted_within(ledger, yearly[year], effect, bounds.low, bounds.high)
        else:
            found[year] = (ledger.times_exp if form == "multiplied" else ledger.plus)(yearly[year], effect)
        unexplained = (
            ledger.over(ledger.minus(own, ledger.times(rho, before)), spread) if is_reverting else own
        )
        ledger.priors.append(Prior("deviation", unexplained, 0.0, 1.0))
        before = own
    return found
