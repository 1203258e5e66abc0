"""A file as Stock Synthesis reads it: values in order, which may run over lines. # starts a comment."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NoReturn, TypeVar

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.errors import InputError

END_OF_LIST = -9999
Meaning = TypeVar("Meaning")


def decoded(content: bytes) -> str:
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")


@dataclass
class Met:
    """What the files of one model hold: the options that we build, and where each that we do not is first met."""

    uses: list[str] = field(default_factory=list)
    obstacles: dict[str, str] = field(default_factory=dict)


class Values:
    """Each method takes `what` is expected next, for its messages.

    Args:
        name: That of the file, where there are several.
        doubt: What a value out of place suggests.
    """

    def __init__(self, content: str, name: str = "", doubt: str = "", met: Met | None = None) -> None:
        self.name, self.doubt, self.line, self.met = name, doubt, 0, met or Met()
        # What ended the latest list.
        self.last_mark = 0.0
        self.last_option = 0
        self._lines = re.split("\r\n|\r|\n", content)
        self._words = (
            (number, word)
            for number, line in enumerate(self._lines, 1)
            for word in line.partition("#")[0].split()
        )

    @property
    def where(self) -> str:
        return f"{self.name}, line {self.line}" if self.name else f"Line {self.line}"

    @property
    def version(self) -> float:
        """The 13 of a heading "#V3.30.13". A file without one is taken to be of the latest version."""
        found = re.search(r"#V3\.30\.(\d+)", "".join(self._lines[:3]))
        return int(found[1]) if found else math.inf

    @property
    def comment(self) -> str:
        """The first word of this line's comment, in which Stock Synthesis names a parameter."""
        return next(iter(self._lines[self.line - 1].partition("#")[2].strip("#_ \t").split()), "")[:80]

    def fault(self, problem: str, where: str = "") -> NoReturn:
        raise InputError(f"{where or self.where} {problem} {self.doubt}".strip(), "data")

    def unbuilt(self, feature: str, where: str = "") -> None:
        """Reading goes on, so that the refusal can list all that stands in the way."""
        self.met.obstacles.setdefault(feature, where or self.where)

    def uses(self, option: str, when: object = True) -> None:
        """`option` is its name in `checked`."""
        self.met.uses += [option] * bool(when)

    @property
    def is_refused(self) -> bool:
        return bool(self.met.obstacles)

    def skip_parameter_lines(self) -> Iterator[list[str]]:
        """An option that we lack has an unknown number of them. They are known by their 14 or 7 values."""
        for number, line in enumerate(self._lines[self.line :], self.line + 1):
            if len(words := line.partition("#")[0].split()) not in (0, 7, 14):
                return
            for _ in words:
                self.word("a parameter line")
            self.line = number
            yield from [words] * bool(words)

    def word(self, what: str) -> str:
        found = next(self._words, None)
        if found is None:
            raise InputError(
                f"{self.name or 'The file'} is cut off after line {self.line}, where {what} should follow. Use the "
                f"whole file. {self.doubt if self.name else ''}".strip(),
                "data",
            )
        self.line, word = found
        return word

    def rest(self) -> list[str]:
        left = list(self._words)
        self.line = left[-1][0] if left else self.line
        return [word for _, word in left]

    def number(self, what: str) -> float:
        word = self.word(what)
        try:
            if math.isfinite(number := float(word)):
                return number
        except ValueError:
            pass
        self.fault(f"has “{word[:30]}” where {what} should be.")

    def within(self, what: str, low: float, high: float) -> float:
        if not low <= (number := self.number(what)) <= high:
            self.fault(f"gives {number:g} for {what}, which must be from {low:g} to {high:g}.")
        return number

    def whole(self, what: str, low: float = 0, high: float = 1000) -> int:
        if not (low <= (number := self.number(what)) <= high and number.is_integer()):
            self.fault(f"gives {number:g} for {what}, which must be a whole number from {low:g} to {high:g}.")
        return int(number)

    def option(
        self, what: str, built: Mapping[int, Meaning], unbuilt: Mapping[int, str] | None = None
    ) -> Meaning:
        """What a numbered option means. One that Stock Synthesis has and we have not is noted by its name."""
        number = self.number(what)
        self.last_option = int(number)
        if unbuilt and number in unbuilt:
            self.unbuilt(f"{unbuilt[int(number)]} (option {number:g} for {what})")
            return next(iter(built.values()))
        if number not in built:
            self.fault(f"gives {number:g} for {what}, which is not one of its options.")
        return built[int(number)]

    def numbers(self, count: int, what: str) -> Array:
        return np.array([self.number(what) for _ in range(count)])

    def rows(self, width: int, what: str, end: float = END_OF_LIST) -> Iterator[tuple[str, Array]]:
        """Each row with its place, up to the one that starts with `end` or less."""
        while True:
            first, where = self.number(what), self.where
            rest = self.numbers(width - 1, what)
            if first <= end:
                self.last_mark = first
                return
            if not first.is_integer():
                self.fault(
                    f"has {first:g} where a row of {what} should begin with a whole number. The row above is too "
                    "short or too long.",
                    where,
                )
            yield where, np.append(first, rest)
