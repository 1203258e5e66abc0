"""The control file's parameter lines, and their blocks of years."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sexdyn_core.assessment.parameters import Ledger, Parameter, Prior
from sexdyn_core.assessment.synthesis.data import DataFile
from sexdyn_core.assessment.synthesis.starter import Starter
from sexdyn_core.assessment.synthesis.values import Values

PRIORS = {0: "", 1: "symmetric-beta", 2: "beta", 3: "lognormal", 4: "lognormal-mean", 5: "gamma", 6: "normal"}
# The sections of parameters, by their names in the parameter file, with their places among the five switches that
# have Stock Synthesis make up the lines of blocks.
BIOLOGY, RECRUITMENT, CATCHABILITY, SELECTIVITY, INITIAL_F = "MGparm", "SRparm", "Q_parm", "selparm", "init_F"
SWITCHES = {BIOLOGY: 0, RECRUITMENT: 1, CATCHABILITY: 2, SELECTIVITY: 4}
MULTIPLIED, ADDED, REPLACED, WALKED = range(4)
MADE_UP = -12345
CHANGED = " (whose meaning has changed since the version that wrote this file)"


@dataclass
class Line:
    """A full parameter line. `blocks` has its handle in each year in which a block changes it."""

    handle: int
    parameter: Parameter
    where: str
    pattern: int
    form: int
    blocks: dict[int, int] = field(default_factory=dict)

    def at(self, year: int) -> int:
        return self.blocks.get(year, self.handle)

    @property
    def start(self) -> float:
        return self.parameter.start


class Lines:
    """Reads parameters into a ledger.

    Args:
        starts: Each section's values from the parameter file, which replace the control file's.

    Attributes:
        unconfirmed: The features in use that have not been compared with Stock Synthesis's own output.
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
        self.ledger, self.unconfirmed = Ledger(), list[str]()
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
            values.unbuilt("a parameter line for Stock Synthesis to make up (copy it from control.ss_new)")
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
        if kind and (phase or (self.starter.counts_fixed_priors and sd > 0)) and low < high:
            if sd <= 0 and kind != "symmetric-beta":
                values.fault(f"gives {label} a prior with an s.d. of {sd:g}, which must be above zero.")
            self.ledger.priors.append(Prior(kind, handle, mean, sd, low, high))
            if phase and kind in ("beta", "gamma", "lognormal-mean"):
                self.unconfirmed.append(f"a {kind} prior")
        if section == SELECTIVITY and phase and self.starter.has_soft_bounds:
            self.ledger.softly_bounded.append(handle)
        return handle

    def full(self, section: str, label: str, may_vary: bool = True, is_idle: bool = False) -> Line:
        values, handle = self.values, self.short(section, label, is_idle=is_idle)
        link, deviations, _, _, _, pattern, form = values.numbers(7, f"the parameter line of {label}")
        if not (
            pattern.is_integer() and pattern <= len(self.patterns) and (pattern <= 0 or form in range(4))
        ):
            values.fault(
                f"gives {label} the block pattern {pattern:g} of form {form:g}, which does not exist."
            )
        if not (link.is_integer() and deviations.is_integer()):
            values.fault(f"has no parameter line of 14 values, as {label} needs.")
        for is_used, feature in (
            (link, "an environmental link"),
            (deviations, "yearly deviations"),
            (pattern < 0, "a trend"),
            (pattern and self._has_logistic_bounds, "a logistic bound on blocks"),
            (pattern and not may_vary, "blocks"),
            (
                pattern and self._switches[SWITCHES[section]] == 0,
                "made-up block lines (copy them from control.ss_new)",
            ),
        ):
            if is_used:
                values.unbuilt(f"{feature} for {label}")
        parameter = self.ledger.entries[handle]
        assert isinstance(parameter, Parameter)
        line = Line(handle, parameter, values.where, int(pattern), int(form))
        if pattern:
            self._waiting.append(line)
        return line

    def setting(self, section: str, label: str) -> float:
        """A parameter line that only holds a choice, such as the first age selected."""
        return self.full(section, label, may_vary=False, is_idle=True).start

    def read_blocks(self, section: str) -> None:
        """The short lines that follow a section: one for each block of each parameter that has blocks."""
        ledger = self.ledger
        for line in self._waiting:
            handle = line.handle
            for first, last in self.patterns[line.pattern - 1]:
                own = self.short(section, f"{line.parameter.label} from {first}", first)
                if line.form == REPLACED:
                    handle = own
                elif line.form == MULTIPLIED:
                    handle = ledger.times_exp(line.handle, own)
                else:
                    handle = ledger.plus(handle if line.form == WALKED else line.handle, own)
                line.blocks |= dict.fromkeys(range(first, min(last, self.years[-1]) + 1), handle)
        self._waiting = []
