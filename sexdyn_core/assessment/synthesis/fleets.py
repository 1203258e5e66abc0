"""The control file's fishing mortality and catchability."""

from typing import Any, NamedTuple

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.records import Ballpark, Fishing
from sexdyn_core.assessment.parameters import ONE, ZERO, Parameter
from sexdyn_core.assessment.plan import Catchability
from sexdyn_core.assessment.stock import StockData
from sexdyn_core.assessment.synthesis.lines import CATCHABILITY, INITIAL_F, Line, Lines

PULSE, AS_PARAMETERS, HYBRID, BY_FLEET = 1, 2, 3, 4
SIMPLE, MIRRORED, POWER, MIRRORED_WITH_OFFSET = 1, 2, 3, 4
LINKS = {
    SIMPLE: "a catchability",
    MIRRORED: "a mirrored catchability",
    POWER: "a catchability with a power",
    MIRRORED_WITH_OFFSET: "a mirrored catchability with an offset",
}
HAS_DETAILS = -9998
# Stock Synthesis adds a tenth of each catch to both sides of its comparison.
SOFTENING = 0.1


def read_fishing(lines: Lines, stock: StockData, multiplier: Array) -> tuple[Fishing, dict[str, Any]]:
    """The weights have yet to be multiplied by the lambdas."""
    values, data, fisheries = lines.values, lines.data, lines.data.fleets.query("fishes")
    ballpark, year = values.number("the F ballpark"), values.number("the year of the F ballpark")
    method = values.whole("the method of F", 1, 4)
    most = values.within("the highest F", 0.01, 100)
    catch, se = stock.catch_by_step(), stock.catch_by_step("se", 1.0)
    tunings, phases = _tunings(lines, method, stock.fisheries, se)

    def in_season(step: int) -> str:
        return f", season {step % len(data.seasons) + 1}" * (len(data.seasons) > 1)

    # Where F is a parameter, we search for the catch that it takes. The best fit is the same, and easier to find.
    deviation = np.full(catch.shape, ZERO)
    for at, place in np.argwhere((catch > 0) & (phases > 0)):
        caught_in = int(data.first + at // len(data.seasons))
        label = f"{stock.fisheries[place]} F in {caught_in}{in_season(at)}"
        deviation[at, place] = lines.ledger.add(Parameter(label, 0.0, int(phases[at, place]), year=caught_in))
    before, before_se = data.equilibrium[..., data.fleets["fishes"]]
    initial = np.full(before.shape, ZERO)
    if values.is_refused:
        lines.skip()
    for season, place in () if values.is_refused else np.argwhere(before > 0):
        label = f"{stock.fisheries[place]} equilibrium fishing{in_season(season)}"
        initial[season, place] = lines.short(INITIAL_F, label)
    has_ballpark = data.first <= year <= data.last
    for is_used, feature in (
        (method == PULSE, "the mid-year pulse"),
        (method != PULSE and not phases.all(), "hybrid F"),
        (phases.any(), "F as parameters"),
        (before.any(), "an initial F"),
        (fisheries["catch_in_numbers"].any(), "catches in numbers"),
        (has_ballpark, "the F ballpark"),
        ((multiplier != ONE).any(), "a catch multiplier"),
    ):
        values.uses(feature, is_used)
    ages = np.arange(data.max_age + 1)
    low, high = lines.starter.f_ages if lines.starter.f_unit.startswith("ages") else (data.max_age // 2,) * 2
    reported = 1.0 * ((min(low, data.max_age) <= ages) & (ages <= high))
    guess = Ballpark(ballpark, 1.0 * (np.arange(data.first, data.last + 1) == year), reported, 1.0)
    fishing = Fishing(
        catch=catch,
        catch_se=se,
        catch_weight=np.full(len(fisheries), float(method != PULSE)),
        catch_deviation=deviation,
        multiplier=multiplier,
        in_numbers=fisheries["catch_in_numbers"].to_numpy(dtype=bool),
        initial_rate=initial,
        equilibrium_catch=before,
        equilibrium_se=before_se,
        equilibrium_weight=np.ones(len(fisheries)),
        softening=SOFTENING,
        most=min(most, 0.95) if method == PULSE else most,
        ballpark=guess if has_ballpark else None,
    )
    return fishing, {"is_continuous": method != PULSE, "tunings": tunings}


def _tunings(lines: Lines, method: int, fisheries: list[str], se: Array) -> tuple[int, Array]:
    """How often F is tuned to the catch, and the phase of each F that is a parameter. Details change `se`."""
    values, phases, details, tunings = lines.values, np.zeros(se.shape, dtype=int), [], 4
    fleets = list(lines.data.fleets["fleet"])

    def place_of(where: str, number: float, phase: float) -> int:
        if not 1 <= number <= len(fleets) or fleets[int(number) - 1] not in fisheries:
            if values.is_refused:
                return 0
            values.fault(f"gives an F to fleet {number:g}, which is no fishery.", where)
        if phase <= 0:
            values.unbuilt("an F that is fixed, whatever the catch", where)
        return fisheries.index(fleets[int(number) - 1])

    if method == AS_PARAMETERS:
        _, phase, count = values.numbers(3, "the start, the phase and the details of F")
        place_of(values.where, fleets.index(fisheries[0]) + 1, phase)
        phases[:] = lines.phase(phase)
        listed = (values.numbers(6, "the details of F") for _ in range(int(count)))
        details = (
            [(values.where, row) for row in listed]
            if count >= 0
            else list(values.rows(6, "the details of F"))
        )
    if method == BY_FLEET:
        for where, (number, _, phase) in values.rows(3, "the fleets' F", end=HAS_DETAILS):
            phases[:, place_of(where, number, phase)] = lines.phase(phase) if phase < 99 else 0
    if method in (HYBRID, BY_FLEET):
        tunings = values.whole("the number of tunings of F", 1, 30)
    if method == BY_FLEET and values.last_mark == HAS_DETAILS:
        details = list(values.rows(6, "the details of F"))
    for where, (number, year, season, _, own_se, phase) in details:
        # A negative year stands for itself and all later ones.
        count = len(lines.data.seasons)
        at = max(int(abs(year)) - lines.data.first, 0) * count + int(np.clip(season, 1, count)) - 1
        cells = (
            slice(at, None if year < 0 else at + 1, count),
            place_of(where, number, 1 if phase == -999 else phase),
        )
        se[cells] = own_se if own_se > 0 else se[cells]
        phases[cells] = phases[cells] if phase == -999 else lines.phase(phase)
    return (max(tunings, 4) if phases.any() else tunings), phases


class Setup(NamedTuple):
    link: int
    other: int
    has_extra_se: bool
    is_bias_corrected: bool
    is_floating: bool
    where: str


def read_catchability(lines: Lines) -> tuple[dict[str, Catchability], int]:
    """Each index's catchability, and the number of phases that an index of depletion adds."""
    values, setups = lines.values, _setups(lines)
    if values.is_refused:
        lines.skip()
        return {}, 0
    own: dict[str, tuple[Line, Line | None, Line | None]] = {}
    for fleet, setup in setups.items():
        # Without an index value to fit, and none that mirrors it, nothing bears on a catchability.
        has_values = fleet in set(lines.data.indices["fleet"])
        is_mirrored = any(lines.data.fleets["fleet"].get(each.other - 1) == fleet for each in setups.values())
        is_own = setup.link in (SIMPLE, POWER) and not setup.is_floating and (has_values or is_mirrored)
        base = lines.full(
            CATCHABILITY, f"{fleet} catchability", may_vary=not setup.is_floating, is_idle=not is_own
        )
        second = f"{fleet} catchability {'power' if setup.link == POWER else 'offset'}"
        own[fleet] = (
            base,
            lines.full(CATCHABILITY, second, is_idle=not has_values) if setup.link > MIRRORED else None,
            lines.full(CATCHABILITY, f"{fleet} extra s.d.", is_idle=not has_values)
            if setup.has_extra_se
            else None,
        )
    lines.read_changes(CATCHABILITY)

    def yearly(line: Line | None) -> list[int]:
        return [line.at(year) if line else ZERO for year in lines.years]

    found: dict[str, Catchability] = {}
    for fleet, (base, extra, extra_se) in own.items():
        setup, q = setups[fleet], yearly(base)
        if setup.link in (MIRRORED, MIRRORED_WITH_OFFSET):
            other = found.get(lines.data.fleets["fleet"].get(setup.other - 1))
            if other is None:
                values.fault(
                    f"has {fleet} mirror fleet {setup.other}, which must be an earlier one with an index.",
                    setup.where,
                )
            if extra and other.is_floating:
                values.unbuilt("an offset from a floating catchability", setup.where)
            q = (
                [lines.ledger.plus(*pair) for pair in zip(other.q, yearly(extra), strict=True)]
                if extra
                else other.q
            )
        power = yearly(extra if setup.link == POWER else None)
        found[fleet] = Catchability(q, yearly(extra_se), power, setup.is_floating, setup.is_bias_corrected)
    depletion = set(lines.data.indices.query("follows == 'depletion'")["fleet"])
    for setup in (setups[fleet] for fleet in depletion):
        if setup.other == 1:
            values.unbuilt("a fit of the stock's size to depletion alone", setup.where)
    return found, int(any(setups[fleet].other == 0 for fleet in depletion))


def _setups(lines: Lines) -> dict[str, Setup]:
    values, fleets, indices, found = lines.values, lines.data.fleets["fleet"], lines.data.indices, {}
    for where, (number, link, other, extra_se, bias, floating) in values.rows(
        6, "the catchabilities' options"
    ):
        if not 1 <= number <= len(fleets) or not 1 <= link <= 6:
            values.fault(
                f"has link {link:g} for fleet {number:g}, but the data file has {len(fleets)} fleets.", where
            )
        fleet, is_floating = fleets[int(number) - 1], floating > 0 and link in (SIMPLE, POWER)
        own = indices[indices["fleet"] == fleet]
        if link > MIRRORED_WITH_OFFSET:
            values.unbuilt("an offset added to an index", where)
        if (own["errors"] == "normal").any() and (is_floating or link == POWER):
            values.unbuilt("a floating or power catchability with normal errors", where)
        if is_floating and link == POWER:
            values.unbuilt("a floating catchability with a power", where)
        if (
            (own["follows"] == "f").any()
            and not values.is_refused
            and not lines.data.fleets["fishes"][int(number) - 1]
        ):
            values.fault(f"is for an index of F, but {fleet} is no fishery.", where)
        for option, is_used in {
            LINKS.get(int(link), ""): link in LINKS,
            "a floating catchability": is_floating,
            "a floating catchability, corrected for bias": is_floating and bias > 0,
            "an index's extra s.d.": extra_se > 0,
        }.items():
            values.uses(option, is_used and len(own))
        found[fleet] = Setup(int(link), int(other), extra_se > 0, bias > 0, is_floating, where)
    if missing := [fleet for fleet in indices["fleet"].unique() if fleet not in found]:
        values.fault(f"ends the catchabilities without {missing[0]}, which has an index in the data file.")
    return {fleet: found[fleet] for fleet in fleets if fleet in found}
