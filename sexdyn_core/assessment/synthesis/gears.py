"""The control file's selectivity and retention: first each fleet's choices, then the parameters that they ask for."""

from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import scipy

from sexdyn_core.assessment.parameters import ONE, ZERO
from sexdyn_core.assessment.plan import Curve, Gear
from sexdyn_core.assessment.synthesis.lines import SELECTIVITY, Line, Lines

# The patterns that are built, by their numbers.
PATTERNS = {
    "length": {0: "flat", 1: "logistic", 2: "double normal", 5: "part of mirror", 11: "range", 15: "mirror"}
    | {24: "double normal", 27: "spline"},
    "age": {0: "flat", 10: "from age 1", 11: "range", 12: "logistic", 15: "mirror", 17: "random walk"}
    | {20: "double normal", 27: "spline"},
}
DOUBLE_NORMAL = ("peak", "plateau", "rise", "fall", "first level", "last level")
SEX_OFFSETS = {
    "logistic": ("position", "width", "height"),
    "double normal": ("peak", "rise", "fall", "last level", "height"),
}
RETENTION = ("retention position", "retention width", "retention height", "retention male shift")
DEATHS = (
    "discard deaths position",
    "discard deaths width",
    "discard deaths level",
    "discard deaths male shift",
)
UNBUILT_DISCARDS = {3: "a fleet that discards all", 4: "dome-shaped retention"}
# A level of this or less is a code, and no logit.
FREE_LIMB, BIN_CODE = -999, -1000
# The selectivity outside a range.
NEAR_ZERO = 1e-6
Yearly = Callable[[int], Curve]


class Choice(NamedTuple):
    """`sexes` is 0 for one curve, 1 or 2 for a dogleg on males or females, and 3 or 4 for their offsets."""

    fleet: str
    axis: str
    number: int
    youngest: int
    discards: int
    sexes: int
    special: int
    where: str

    @property
    def pattern(self) -> str:
        return PATTERNS[self.axis][self.number]

    def label(self, trait: str) -> str:
        return f"{self.fleet} {'age ' * (self.axis == 'age')}selectivity {trait}"


def read(lines: Lines) -> tuple[dict[str, list[Gear]], tuple[int, ...]]:
    """Each fleet's gear in every year, and the handles of the Dirichlet parameters."""
    fleets = list(lines.data.fleets["fleet"])
    choices = {
        axis: [_choice(lines, fleet, axis, place) for place, fleet in enumerate(fleets)] for axis in PATTERNS
    }
    if lines.values.is_refused:
        lines.skip()
        return {}, ()
    curves: dict[str, list[Yearly]] = {axis: [] for axis in PATTERNS}
    retentions: list[list[Line]] = []
    for axis, own in choices.items():
        for choice in own:
            curve = _curve(lines, choice, curves[axis])
            if axis == "length":
                retentions.append(_retention(lines, choice, retentions))
            curves[axis].append(_by_sex(lines, choice, curve))
    count = max((rules.parameter for rules in lines.data.rules), default=0)
    dirichlet = [
        lines.full(SELECTIVITY, f"Dirichlet parameter {n + 1}", may_vary=False).handle for n in range(count)
    ]
    lines.read_changes(SELECTIVITY)

    def kept(retention: list[Line], year: int) -> tuple[int, ...] | None:
        # Without parameters for it, every discarded fish dies.
        return (*(line.at(year) for line in retention), ZERO, ONE, ONE, ZERO)[:8] if retention else None

    gears = {
        fleet: [Gear(by_length(year), by_age(year), kept(retention, year)) for year in lines.years]
        for fleet, by_length, by_age, retention in zip(fleets, *curves.values(), retentions, strict=True)
    }
    return gears, (ZERO, *dirichlet)


def _choice(lines: Lines, fleet: str, axis: str, place: int) -> Choice:
    values, what = lines.values, f"{fleet}'s selectivity by {axis}"
    youngest, number = divmod(values.whole(f"the pattern of {what}", 0, 9999 if axis == "age" else 99), 100)
    discards = values.whole(f"the discards of {what}", -place, 4)
    sexes, special = (
        values.whole(f"the sexes of {what}", 0, 4),
        values.whole(f"the special value of {what}", -999),
    )
    choice = Choice(fleet, axis, number, youngest, discards, sexes, special, values.where)
    if number not in PATTERNS[axis]:
        values.unbuilt(f"pattern {number} for {what}")
        return choice
    values.uses(f"selectivity by {axis}, pattern {number}")
    values.uses(f"selectivity by sex, option {sexes}", sexes)
    values.uses("a youngest age selected", youngest)
    values.uses(
        {1: "retention", 2: "retention with discard mortality"}.get(discards, "mirrored retention"), discards
    )
    if discards in UNBUILT_DISCARDS or (discards and axis == "age"):
        values.unbuilt("retention by age" if axis == "age" else UNBUILT_DISCARDS[discards])
    if "mirror" in choice.pattern and not 1 <= special <= place:
        values.fault(f"has {fleet} mirror fleet {special}, which must be one of the fleets before it.")
    if (sexes and "mirror" in choice.pattern) or (sexes > 2 and choice.pattern not in SEX_OFFSETS):
        values.unbuilt(f"option {sexes} for the sexes with pattern {number}")
    return choice


def _curve(lines: Lines, choice: Choice, earlier: list[Yearly]) -> Yearly:
    pattern, is_age = choice.pattern, choice.axis == "age"
    if pattern in ("flat", "from age 1"):
        return lambda year: Curve(window=(int(pattern != "flat"), Curve().window[1]))
    if pattern == "mirror":
        return earlier[choice.special - 1]
    if pattern in ("range", "part of mirror"):
        # Ages count from 0 and length bins from 1.
        first, last = (
            int(lines.setting(SELECTIVITY, choice.label(end))) - (not is_age) for end in ("from", "to")
        )
        window = max(first, 0), last if last >= 0 else Curve().window[1]
        if pattern == "range":
            return lambda year: Curve(window=window, floor=0.0 if is_age else 1e-10)
        mirrored = earlier[choice.special - 1]
        return lambda year: _within(mirrored(year), *window)
    if pattern == "logistic":
        half, width = (lines.full(SELECTIVITY, choice.label(trait)) for trait in ("position", "width"))
        window = choice.youngest, Curve().window[1]
        return lambda year: Curve.shared("logistic", (half.at(year), width.at(year), ONE), window=window)
    if pattern == "spline":
        return _spline(lines, choice)
    return _random_walk(lines, choice) if pattern == "random walk" else _double_normal(lines, choice)


def _within(curve: Curve, first: int, last: int) -> Curve:
    return curve._replace(window=(max(first, curve.window[0]), min(last, curve.window[1])), floor=NEAR_ZERO)


def _double_normal(lines: Lines, choice: Choice) -> Yearly:
    data, own = lines.data, [lines.full(SELECTIVITY, choice.label(trait)) for trait in DOUBLE_NORMAL]
    if choice.axis == "age":
        x, start, step, origin = np.arange(data.max_age + 1.0), 0, 1.0, 0
    else:
        widths = np.diff(data.population, append=2 * data.population[-1] - data.population[-2])
        x, step, origin = data.population + widths / 2, widths[len(widths) // 2 - 1], 1
        start = min(int(np.searchsorted(data.population, data.length_bins[:1]).sum()), len(x) - 1)
    first, last, window = own[4].start, own[5].start, Curve().window
    if first < BIN_CODE:
        start, window = 0, (int(BIN_CODE - first) - origin, window[1])
    end = min(int(BIN_CODE - last) - origin, len(x) - 1) if last < BIN_CODE else -1
    lines.values.uses("a double normal that starts or ends at a given bin", min(first, last) < BIN_CODE)
    lines.values.uses("a double normal with a set level at its start", first > FREE_LIMB)
    fixed = ONE, ONE, *(lines.ledger.constant(value) for value in (x[start], x[end], step))
    return lambda year: Curve.shared(
        "double-normal", (*(line.at(year) for line in own), *fixed), window=window, floor=NEAR_ZERO
    )


def _random_walk(lines: Lines, choice: Choice) -> Yearly:
    """−1000 marks the ages that are not taken, and −999 repeats the step before."""
    ages = lines.data.max_age + 1
    count = min(abs(choice.special) + 1, ages) if choice.special else ages
    own = [lines.full(SELECTIVITY, choice.label(f"step at age {age}")) for age in range(count)]
    youngest = next((age for age, line in enumerate(own) if line.start != BIN_CODE), count)

    def curve(year: int) -> Curve:
        steps = [ZERO]
        for line in own[1:]:
            steps.append(line.at(year) if line.start > FREE_LIMB else steps[-1])
        totals = list(accumulate(steps, lines.ledger.plus))
        return Curve.shared("listed", (*totals, *totals[-1:] * (ages - count)), window=(youngest, ages))

    if choice.special < 0:
        lines.values.unbuilt("a random walk that falls to zero after its last age", choice.where)
    return curve


def _spline(lines: Lines, choice: Choice) -> Yearly:
    """ln S is a cubic spline through its values at the knots, with a given slope at each end.

    It is level from the first age or length past the last knot.
    """
    ledger, data, count = lines.ledger, lines.data, choice.special
    if not 3 <= count <= 50:
        lines.values.fault(f"gives a spline {count} knots, where it needs 3 to 50.", choice.where)
    if lines.setting(SELECTIVITY, choice.label("spline code")) % 10:
        lines.values.unbuilt(
            "spline knots for Stock Synthesis to make up, which you can copy from control.ss_new"
        )
    slopes = [lines.full(SELECTIVITY, choice.label(f"{end} slope")) for end in ("first", "last")]
    knots = np.array([lines.setting(SELECTIVITY, choice.label(f"knot {n + 1}")) for n in range(count)])
    heights = [lines.full(SELECTIVITY, choice.label(f"at knot {n + 1}")) for n in range(count)]
    if (np.diff(knots) <= 0).any() and not lines.values.is_refused:
        lines.values.fault("has a spline whose knots do not rise.", choice.where)
    widths = np.diff(data.population, append=2 * data.population[-1] - data.population[-2])
    x = np.arange(data.max_age + 1.0) if choice.axis == "age" else data.population + widths / 2
    x = np.minimum(x, x[x > knots[-1]].min(initial=x[-1]))
    # A spline is a weighted sum of its heights and slopes. A slope of 1e30 leaves that end free.
    units = np.eye(count + 2)
    ends = [
        (2, 0 * unit) if line.start > 1e29 else (1, unit)
        for line, unit in zip(slopes, units[count:], strict=True)
    ]
    weights = scipy.interpolate.CubicSpline(
        np.sort(knots) + 1e-12 * np.arange(count), units[:count], bc_type=ends
    )(x)

    @cache
    def curve(handles: tuple[int, ...]) -> Curve:
        logarithms = [ZERO] * len(x)
        for handle, column in zip(handles, weights.T, strict=True):
            logarithms = [
                ledger.times(handle, ledger.constant(w), so_far)
                for w, so_far in zip(column, logarithms, strict=True)
            ]
        return Curve.shared("listed", tuple(logarithms))

    return lambda year: curve(tuple(line.at(year) for line in (*heights, *slopes)))


def _retention(lines: Lines, choice: Choice, earlier: list[list[Line]]) -> list[Line]:
    if choice.discards < 0:
        return earlier[-choice.discards - 1]
    traits = (*RETENTION, *DEATHS)[: 4 * choice.discards]
    return [lines.full(SELECTIVITY, f"{choice.fleet} {trait}") for trait in traits]


def _by_sex(lines: Lines, choice: Choice, shared: Yearly) -> Yearly:
    if not choice.sexes:
        return shared
    sex, ledger = "male" if choice.sexes % 2 else "female", lines.ledger
    if choice.sexes <= 2:
        bend = lines.setting(SELECTIVITY, choice.label(f"{sex} dogleg"))
        own = [
            lines.full(SELECTIVITY, choice.label(f"{sex} factor at the {at}"))
            for at in ("start", "bend", "end")
        ]

        def bent(year: int) -> Curve:
            factors, none = tuple(line.at(year) for line in own), (ZERO,) * 3
            return shared(year)._replace(
                dogleg=(bend, none, factors) if sex == "male" else (bend, factors, none)
            )

        return bent
    own = [lines.full(SELECTIVITY, choice.label(f"{sex} {trait}")) for trait in SEX_OFFSETS[choice.pattern]]

    has_height = choice.number == 24 and (own[-1].start != 1 or own[-1].parameter.phase)
    lines.values.uses(
        "a height by sex in pattern 24, written before 3.30.19", has_height and lines.values.version < 19
    )

    def offset(year: int) -> Curve:
        curve, (*shifts, height) = shared(year), (line.at(year) for line in own)
        handles, is_logistic = list(curve.female), choice.pattern == "logistic"
        for place, shift in zip((0, 1) if is_logistic else (0, 2, 3, 5), shifts, strict=True):
            if ledger.start(handles[place]) > FREE_LIMB:
                handles[place] = ledger.plus(handles[place], shift)
        handles[2 if is_logistic else 6] = height
        # Only pattern 24 scales the last level along with the peak.
        if choice.number == 24:
            handles[7] = height
        return curve._replace(male=tuple(handles)) if sex == "male" else curve._replace(female=tuple(handles))

    return offset
