"""The control file's parameter lines, and those that say how each changes with the years."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from statistics import fmean, pstdev
from typing import NamedTuple

from sexdyn_core.assessment.parameters import Ledger, Parameter, Prior
from sexdyn_core.assessment.synthesis import varying
from sexdyn_core.assessment.synthesis.data import DataFile
from sexdyn_core.assessment.synthesis.starter import Starter
from sexdyn_core.assessment.synthesis.values import Values

PRIORS = {0: "", 1: "symmetric-beta", 2: "beta", 3: "lognormal", 4: "lognormal-mean", 5: "gamma", 6: "normal"}
# The sections of parameters, by their names in the parameter file, with their places among the five switches that
# have Stock Synthesis make up the lines of blocks.
BIOLOGY, RECRUITMENT, CATCHABILITY, SELECTIVITY, INITIAL_F = "MGparm", "SRparm", "Q_parm", "selparm", "init_F"
SWITCHES = {BIOLOGY: 0, RECRUITMENT: 1, CATCHABILITY: 2, SELECTIVITY: 4}
# Added to the form of a parameter's deviations, it keeps their last value in later years.
CONTINUED = 20
DEVIATION_BOUND = 10.0
MADE_UP = -12345


class Change(NamedTuple):
    """The last seven values of a full line. `pattern` is that of its blocks or, below 0, the form of its trend."""

    environment: int
    deviations: int
    first: int
    last: int
    phase: int
    pattern: int
    form: int

    @property
    def is_any(self) -> bool:
        return bool(self.environment or self.deviations or self.pattern)


@dataclass
class Line:
    """A full parameter line. `yearly` has its handle in each year, if it changes."""

    handle: int
    parameter: Parameter
    where: str
    change: Change
    yearly: dict[int, int] = field(default_factory=dict)

    def at(self, year: int) -> int:
        return self.yearly.get(year, self.handle)

    @property
    def start(self) -> float:
        return self.parameter.start


class Lines:
    """Reads parameters into a ledger.

    Args:
        starts: Each section's values from the parameter file, which replace the control file's.
    """

    def __init__(
        self,
        values: Values,
        data: DataFile,
        starter: Starter,
        years_ahead: int,
        starts: Mapping[str, Sequence[float]],
    ) -> None:
        self.values, self.data, self.starter, self.starts = values, data, starter, starts
        self.years = range(data.first, data.last + years_ahead + 1)
        self.ledger = Ledger()
        self.has_direct_males = False
        self.patterns: list[list[tuple[int, int]]] = []
        self.taken: Counter[str] = Counter()
        self._has_logistic_bounds = False
        self._switches: Sequence[float] = ()
        self._waiting: list[Line] = []

    def phase(self, given: float) -> int:
        return int(given) if 0 < given <= self.starter.last_phase else 0

    def start(self, section: str, given: float) -> float:
        listed, place = self.starts.get(section, ()), self.taken[section]
        self.taken[section] += 1
        return listed[place] if place < len(listed) else given

    def read_patterns(self) -> None:
        values, first = self.values, self.data.first
        counts = [
            values.whole("the blocks in a pattern")
            for _ in range(values.whole("the number of block patterns"))
        ]
        for count in counts:
            years = [values.whole("a block's year", -2, 9999) for _ in range(2 * count)]
            ends = [{-1: self.data.last, -2: self.years[-1]}.get(year, year) for year in years[1::2]]
            # A block that starts the year before the first also holds for the stock's initial state.
            starts = [year if year >= first - 1 else first for year in years[::2]]
            self.patterns.append(list(zip(starts, ends, strict=True)))
        self._has_logistic_bounds = values.whole("the check of bounds", 1, 3) == 2
        self._switches = [values.whole("a switch for made-up parameter lines", 0, 2) for _ in range(5)]

    def short(self, section: str, label: str, year: int | None = None, is_idle: bool = False) -> int:
        """Bounds, start, prior and phase. A parameter that `is_idle` is never searched for."""
        values, what = self.values, f"the parameter line of {label}"
        low, high, start, mean, sd = values.numbers(5, what)
        kind, phase = (
            values.option(f"the kind of prior of {label}", PRIORS),
            self.phase(values.whole(what, -9999, 9999)),
        )
        if low == MADE_UP:
            values.unbuilt(
                "a parameter line for Stock Synthesis to make up, which you can copy from control.ss_new"
            )
        phase, start = 0 if is_idle else phase, self.start(section, start)
        if phase and not low < high:
            values.fault(f"estimates {label} between {low:g} and {high:g}, which leaves it no room.")
        start = min(max(start, low), high) if phase else start
        # A fixed 0 for a male trait, and −999 or less anywhere, are codes.
        is_code = not phase and (
            start <= -999
            or (start == 0 and label.startswith("male") and "weight" not in label and self.has_direct_males)
        )
        parameter = Parameter(
            label, start, phase, "sine", low, high, year, is_choice=is_idle or is_code, alias=values.comment
        )
        handle = self.ledger.add(parameter)
        if (
            kind
            and (phase or (self.starter.counts_fixed_priors and sd > 0))
            and (low < high or "beta" not in kind)
        ):
            if sd <= 0 and kind != "symmetric-beta":
                values.fault(f"gives {label} a prior with an s.d. of {sd:g}, which must be above zero.")
            self.ledger.priors.append(Prior(kind, handle, mean, sd, low, high))
            values.uses(f"a {kind} prior")
        if section == SELECTIVITY and phase and self.starter.has_soft_bounds:
            self.ledger.softly_bounded.append(handle)
        return handle

    def full(self, section: str, label: str, may_vary: bool = True, is_idle: bool = False) -> Line:
        values, handle = self.values, self.short(section, label, is_idle=is_idle)
        numbers = values.numbers(7, f"the parameter line of {label}")
        if (numbers[[0, 1, 5, 6]] % 1).any():
            values.fault(f"has no parameter line of 14 values, as {label} needs.")
        change = Change(*map(int, numbers.clip(-9999, 9999)))
        if not -3 <= change.pattern <= len(self.patterns) or (
            change.pattern > 0 and change.form not in varying.BLOCKS
        ):
            values.fault(
                f"gives {label} the block pattern {change.pattern} of form {change.form}, which does not exist."
            )
        self._note_unbuilt(change, label)
        for is_used, feature in (
            (change.pattern > 0 and self._has_logistic_bounds, "a logistic bound on blocks"),
            (not may_vary, "a change with the years"),
            (self._switches[SWITCHES[section]] == 0, "made-up lines (copy them from control.ss_new)"),
        ):
            if is_used and change.is_any:
                values.unbuilt(f"{feature} for {label}")
        parameter = self.ledger.entries[handle]
        assert isinstance(parameter, Parameter)
        line = Line(handle, parameter, values.where, change)
        self._waiting += [line] * change.is_any
        return line

    def _note_unbuilt(self, change: Change, label: str) -> None:
        if change.environment and change.environment // 100 not in varying.ENVIRONMENT:
            link = (
                "density dependence" if change.environment < 0 else f"environmental link {change.environment}"
            )
            self.values.unbuilt(f"{link} for {label}")
        if change.deviations and (
            change.deviations < 0 or change.deviations % CONTINUED not in varying.DEVIATIONS
        ):
            self.values.unbuilt(f"deviations of form {change.deviations} for {label}")

    def skip(self) -> None:
        """Past a section's parameter lines, in a model that cannot be run."""
        for words in self.values.skip_parameter_lines():
            with suppress(ValueError, OverflowError):
                if len(words) == 14:
                    self._note_unbuilt(Change(*(int(float(word)) for word in words[7:])), "a parameter")
        self._waiting = []

    def setting(self, section: str, label: str) -> float:
        """A parameter line that only holds a choice, such as the first age selected."""
        return self.full(section, label, may_vary=False, is_idle=True).start

    def mark_if_off(self, line: Line) -> None:
        """A fixed 0 that leaves its option out of the model is a choice, which only the control file can change."""
        if not (line.start or line.parameter.phase or line.yearly):
            self.ledger.entries[line.handle] = replace(line.parameter, is_choice=True)

    def read_changes(self, section: str) -> None:
        """The short lines that follow a section, for each of its parameters that changes with the years."""
        if self.values.is_refused:
            return self.skip()
        # The year before the first stands for the stock's initial state.
        every = range(self.years[0] - 1, self.years[-1] + 1)
        for line in self._waiting:
            line.yearly = dict.fromkeys(every, line.handle) | self._blocks_or_trend(section, line)
            line.yearly = self._with_environment(section, line) if line.change.environment else line.yearly
            line.yearly = self._with_deviations(section, line) if line.change.deviations else line.yearly
        self._waiting = []
        return None

    def _blocks_or_trend(self, section: str, line: Line) -> varying.Yearly:
        change, label = line.change, line.parameter.label
        if change.pattern < 0:
            self.values.uses(f"a trend given {(form := varying.TRENDS[change.pattern])}")
            own = [self.short(section, f"{label} trend's {part}") for part in ("end", "year", "width")]
            fitted, ahead = (
                range(self.data.first, self.data.last + 1),
                range(self.data.last + 1, self.years[-1] + 1),
            )
            return varying.in_a_trend(self.ledger, line.handle, form, own, fitted, ahead)
        if not change.pattern:
            return {}
        self.values.uses(f"blocks that are {(form := varying.BLOCKS[change.form])}")
        blocks = [
            (range(first, min(last, self.years[-1]) + 1), self.short(section, f"{label} from {first}", first))
            for first, last in self.patterns[change.pattern - 1]
        ]
        return varying.in_blocks(self.ledger, line.handle, form, blocks)

    def _with_environment(self, section: str, line: Line) -> varying.Yearly:
        number, variable = divmod(line.change.environment, 100)
        form, given = varying.ENVIRONMENT[number], self.data.environment.get(variable, {})
        if not (series := {year: value for year, value in given.items() if year > 0}):
            self.values.fault(
                f"links to environmental variable {variable}, which the data file lacks.", line.where
            )
        # A row for the year −1 asks for z-scores, and one for −2 for a mean of zero.
        mean = fmean(series.values()) if {-1, -2} & given.keys() else 0
        sd = pstdev(series.values()) or 1 if -1 in given else 1
        self.values.uses("an environmental link")
        parts = ("centre", "slope")[form != "logistic" :]
        own = [self.short(section, f"{line.parameter.label} environmental {part}") for part in parts]
        scaled = {year: (value - mean) / sd for year, value in series.items()}
        return varying.with_environment(self.ledger, line.yearly, form, own, scaled, line.parameter)

    def _with_deviations(self, section: str, line: Line) -> varying.Yearly:
        change, label = line.change, line.parameter.label
        form = varying.DEVIATIONS[change.deviations % CONTINUED]
        sd = self.short(section, f"{label} deviations' s.d.")
        rho = self.short(section, f"{label} deviations' autocorrelation")
        years = range(max(change.first, self.data.first), min(change.last, self.years[-1]) + 1)
        if not years:
            self.values.fault(f"gives the deviations of {label} no years within the model's.", line.where)
        own = {
            year: self.ledger.add(
                Parameter(
                    f"{label} deviation in {year}",
                    self.start("parm_dev", 0.0),
                    self.phase(change.phase),
                    low=-DEVIATION_BOUND,
                    high=DEVIATION_BOUND,
                    year=year,
                )
            )
            for year in years
        }
        is_idle = not self.phase(change.phase) and not any(map(self.ledger.start, own.values()))
        self.values.uses(f"yearly deviations that are {form}", not is_idle)
        found = varying.with_deviations(self.ledger, line.yearly, form, own, sd, rho, line.parameter)
        later = range(years[-1] + 1, self.years[-1] + 1) if change.deviations > CONTINUED else ()
        return found | dict.fromkeys(later, found[years[-1]])
