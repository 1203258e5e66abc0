"""Every number that the model could estimate, in one list. A number's place in the list is its handle."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtr

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.records import Priors

ZERO, ONE = 0, 1
# The s.d. of a prior that says little, on the log scale.
WEAK = 2.0
# The weight of the penalty that keeps an estimate off its bounds.
SOFT_BOUND = 0.001
# A start is moved this share of its range off a bound, where the search would find no slope.
OFF_BOUND = 1e-5


@dataclass(frozen=True)
class Parameter:
    """A fixed or estimated number.

    Attributes:
        scale: How the search sees it: as it is, by its logarithm, or between its bounds by a logit or a sine.
        phase: When the search takes it up. It is fixed unless this is above 0.
        year: The first that it bears on, for a year class or a block.
        is_centred: Whether it is one of the deviations that sum to zero.
        is_choice: Whether it only marks a choice of form, so that the model never sees its value.
        alias: The name that its line's comment gives it in a control file.
    """

    label: str
    start: float
    phase: int = 0
    scale: Literal["plain", "log", "logit", "sine"] = "plain"
    low: float = -np.inf
    high: float = np.inf
    year: int | None = None
    is_centred: bool = False
    is_choice: bool = False
    alias: str = ""

    @property
    def is_deviation(self) -> bool:
        """Whether it is one year's departure from what is expected, as a year class is."""
        return self.year is not None and self.scale == "plain"


class Link(NamedTuple):
    """base × f(argument) + addend, of three earlier entries. Blocks, trends and deviations are all made of these."""

    base: int
    argument: int
    addend: int
    f: str = "exp"

    @property
    def parts(self) -> tuple[int, int, int]:
        return self.base, self.argument, self.addend


# What a link may apply, each with its slope.
FUNCTIONS: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "exp": (np.exp, np.exp),
    "plain": (np.positive, np.ones_like),
    "log": (np.log, np.reciprocal),
    "inverse": (np.reciprocal, lambda x: -1 / x**2),
    "root": (np.sqrt, lambda x: 0.5 / np.sqrt(x)),
    "logistic": (expit, lambda x: expit(x) * expit(-x)),
    "normal": (ndtr, lambda x: np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)),
}


class Prior(NamedTuple):
    kind: str
    of: int
    mean: float
    sd: float
    low: float = 0.0
    high: float = 1.0
    weight: float = 1.0


@dataclass
class Ledger:
    entries: list[Parameter | Link] = field(default_factory=lambda: [Parameter("", 0.0), Parameter("", 1.0)])
    priors: list[Prior] = field(default_factory=list)
    # The parameters that are kept off their bounds while they are estimated.
    softly_bounded: list[int] = field(default_factory=list)
    _made: dict[Any, int] = field(default_factory=lambda: {0.0: ZERO, 1.0: ONE})

    def add(self, parameter: Parameter) -> int:
        self.entries.append(parameter)
        return len(self.entries) - 1

    def positive(self, label: str, start: float, is_free: bool, sd: float = WEAK) -> int:
        """A parameter on the log scale, with a lognormal prior around its start."""
        handle = self.add(Parameter(label, float(start), int(is_free), "log"))
        self.priors.append(Prior("lognormal", handle, float(np.log(start)), sd, weight=float(is_free)))
        return handle

    def _once(self, key: Any, entry: Parameter | Link) -> int:
        """Equal things share a handle, so that years which are alike can be told by their handles."""
        if key not in self._made:
            self._made[key] = len(self.entries)
            self.entries.append(entry)
        return self._made[key]

    def constant(self, value: float) -> int:
        return self._once(float(value), Parameter("", float(value)))

    def plus(self, base: int, addend: int) -> int:
        return self._once(link := Link(base, ZERO, addend), link)

    def times_exp(self, base: int, exponent: int) -> int:
        return self._once(link := Link(base, exponent, ZERO), link)

    def times(self, base: int, factor: int, plus: int = ZERO) -> int:
        return self._once(link := Link(base, factor, plus, "plain"), link)

    def of(self, f: str, argument: int, times: int = ONE, plus: int = ZERO) -> int:
        """`f` is one of the `FUNCTIONS`."""
        return self._once(link := Link(times, argument, plus, f), link)

    def minus(self, first: int, second: int) -> int:
        return self.times(self.constant(-1), second, first)

    def over(self, first: int, second: int) -> int:
        return self.of("inverse", second, first)

    @property
    def parameters(self) -> dict[int, Parameter]:
        return {handle: entry for handle, entry in enumerate(self.entries) if isinstance(entry, Parameter)}

    def start(self, handle: int) -> float:
        if isinstance(entry := self.entries[handle], Parameter):
            return entry.start
        base, argument, addend = map(self.start, entry.parts)
        return float(base * FUNCTIONS[entry.f][0](argument) + addend)

    def behind(self, handles: Iterable[int]) -> set[int]:
        """The parameters that these values are made from."""
        waiting, met = list(set(handles)), set[int]()
        while waiting:
            if (handle := waiting.pop()) not in met and isinstance(entry := self.entries[handle], Link):
                waiting += entry.parts
            met.add(handle)
        return {handle for handle in met if isinstance(self.entries[handle], Parameter)}

    def changed(self, changes: Mapping[int, Mapping[str, Any]]) -> "Ledger":
        """A copy, with these attributes of these parameters replaced."""
        new = {handle: replace(self.parameters[handle], **change) for handle, change in changes.items()}
        entries = [new.get(handle, entry) for handle, entry in enumerate(self.entries)]
        return replace(self, entries=entries, _made=dict(self._made))

    def fixed_at(self, values: Mapping[int, float]) -> "Ledger":
        return self.changed({handle: {"start": value, "phase": 0} for handle, value in values.items()})

    def priors_by_kind(self, floating: list[int]) -> dict[str, Priors]:
        kinds = sorted({prior.kind for prior in self.priors})
        return {
            kind: _columns([prior for prior in self.priors if prior.kind == kind], floating) for kind in kinds
        }

    def soft_bounds(self) -> Priors | None:
        parameters = self.parameters
        bounded = [(handle, parameters[handle]) for handle in self.softly_bounded]
        rows = [
            Prior("", handle, 0.0, SOFT_BOUND, own.low, own.high, float(own.phase > 0))
            for handle, own in bounded
        ]
        return _columns(rows, []) if rows else None


def _columns(priors: list[Prior], floating: list[int]) -> Priors:
    of, mean, sd, low, high, weight = (np.array(column) for column in list(zip(*priors, strict=True))[1:])
    return Priors(
        of, 1.0 * mean, 1.0 * sd, 1.0 * low, 1.0 * high, 1.0 * weight, 1.0 * (of[:, None] == floating)
    )


class Links:
    """Works out the values that are made from others, such as those of a block of years or of the males."""

    def __init__(self, ledger: Ledger) -> None:
        depth: list[int] = []
        groups: dict[tuple[int, str], list[tuple[int, ...]]] = {}
        for handle, entry in enumerate(ledger.entries):
            depth.append(1 + max(depth[part] for part in entry.parts) if isinstance(entry, Link) else 0)
            if isinstance(entry, Link):
                groups.setdefault((depth[-1], entry.f), []).append((handle, *entry.parts))
        # Each level rests only on those before.
        self._levels = [(*FUNCTIONS[f], *np.array(rows).T) for (_, f), rows in sorted(groups.items())]

    def fill(self, values: Array) -> None:
        with np.errstate(all="ignore"):
            for f, _, at, base, argument, addend in self._levels:
                values[at] = values[base] * f(values[argument]) + values[addend]

    def hand_back(self, gradient: Array, values: Array) -> None:
        """The chain rule: adds the gradient of each value that was made to those that it was made from."""
        with np.errstate(all="ignore"):
            for f, slope, at, base, argument, addend in reversed(self._levels):
                own = gradient[at]
                np.add.at(gradient, base, own * f(values[argument]))
                np.add.at(gradient, argument, own * values[base] * slope(values[argument]))
                np.add.at(gradient, addend, own)


class Space:
    """Where the search moves: x = 0 is the start, and fixed and centred parameters need no code in the model."""

    def __init__(self, ledger: Ledger) -> None:
        self.starts = np.array(
            [entry.start if isinstance(entry, Parameter) else 0.0 for entry in ledger.entries]
        )
        self.links = Links(ledger)
        free = {handle: own for handle, own in ledger.parameters.items() if own.phase > 0}
        self.handles = np.array(list(free), dtype=int)
        self._scale = np.array([own.scale for own in free.values()])
        bounds = [(own.low, own.high) if own.scale in ("logit", "sine") else (0, 1) for own in free.values()]
        self._low, self._high = np.array(bounds, dtype=float).reshape(-1, 2).T
        self._is_centred = np.array([own.is_centred for own in free.values()], dtype=bool)
        # Taking the mean off each makes them sum to zero, and leaves one fewer to estimate.
        self._kept = np.setdiff1d(np.arange(len(free)), np.flatnonzero(self._is_centred)[-1:])
        self._kinds = [self._scale == name for name in ("log", "logit", "sine")]
        self._origin = self._centred(self.unbounded(self.starts))
        self.free_handles = self.handles[self._kept]
        self.free = [free[handle] for handle in self.free_handles]
        self.labels = [own.label for own in self.free]

    def _centred(self, raw: Array) -> Array:
        return raw - self._is_centred * (raw @ self._is_centred)[..., None] / max(self._is_centred.sum(), 1)

    @property
    def freedom(self) -> Array:
        """How each estimated value moves along its scale with each x."""
        return self._centred(np.eye(len(self.handles)))[:, self._kept]

    def unbounded(self, values: Array) -> Array:
        """The estimated values, each on its scale."""
        value = values[self.handles]
        share = np.clip((value - self._low) / (self._high - self._low), OFF_BOUND, 1 - OFF_BOUND)
        return np.select(
            self._kinds, [np.log(np.maximum(value, 1e-300)), logit(share), np.arcsin(2 * share - 1)], value
        )

    def values(self, x: Array) -> tuple[Array, Array]:
        """Every value, and how fast each estimated one moves along its scale."""
        moved, values, span = np.zeros(len(self.handles)), self.starts.copy(), self._high - self._low
        moved[self._kept] = x
        raw = self._origin + self._centred(moved)
        grown, share = np.exp(np.minimum(raw, 500)), expit(raw)
        forms = [grown, self._low + span * share, self._low + span * (1 + np.sin(raw)) / 2]
        values[self.handles] = np.select(self._kinds, forms, raw)
        self.links.fill(values)
        return values, np.select(self._kinds, [grown, span * share * (1 - share), span * np.cos(raw) / 2], 1)

    def gradient(self, along_scales: Array) -> Array:
        """By x, from the gradient by each estimated value on its scale."""
        return self._centred(along_scales)[self._kept]

    def place_of(self, values: Array) -> Array:
        """The x that comes nearest to these values."""
        gap = self._centred(self.unbounded(values)) - self._origin
        return (gap - self._is_centred * gap[self._is_centred][-1:].sum())[self._kept]
