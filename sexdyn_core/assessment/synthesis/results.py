"""What Stock Synthesis wrote: its parameter file, and its main results."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import pandas as pd

from sexdyn_core.assessment.synthesis.values import Values

SECTIONS = {"SR_parm": "SRparm", "recdev1": "recdev", "recdev2": "recdev"}
# Our name for a reference point, and the names that it has had in Stock Synthesis.
POINTS = {
    "f_spr": "(?:ann|)F(?:std|)_SPR",
    "ssb_spr": "SSB_SPR",
    "f_target": "(?:ann|)F(?:std|)_Btgt",
    "ssb_msy": "SSB_MSY",
    "msy": "(?:Dead_Catch|TotYield)_MSY",
}
_NUMBER = r"([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)"


class Theirs(NamedTuple):
    """`by_year` has the year, `ssb_female` and its `se`, which is 0 where there was no Hessian."""

    by_year: pd.DataFrame
    unfished: float | None
    misfit: float | None
    # Those of `POINTS` that it gives.
    points: Mapping[str, float] = MappingProxyType({})


def parameters(content: str, name: str) -> dict[str, list[float]]:
    """The values under each name, as in "# MGparm[3]:"."""
    found: dict[str, list[float]] = {}
    pieces = re.split(r"(?m)^#\s*(\w+)(?:\[\d+\])?:", content)
    for section, words in zip(pieces[1::2], pieces[2::2], strict=True):
        values = Values(words, f"{name}, under {section[:40]}")
        found.setdefault(SECTIONS.get(section, section), []).extend(
            values.numbers(len(Values(words).rest()), "a value")
        )
    return found


def spawning_output(content: str) -> Theirs | None:
    """From ss_summary.sso or Report.sso, which name it alike."""

    def first(pattern: str) -> float | None:
        found = re.search(rf"(?m)^[ \t]*{pattern}[ \t]+{_NUMBER}", content)
        return float(found[1]) if found else None

    rows = re.findall(rf"(?m)^[ \t]*S[SP]B_(\d{{1,4}})[ \t]+{_NUMBER}(?:[ \t]+{_NUMBER})?", content)
    table = pd.DataFrame([(int(year), float(value), float(se or 0)) for year, value, se in rows])
    if table.empty:
        return None
    table = table.set_axis(["year", "ssb_female", "se"], axis=1).drop_duplicates("year")
    points = {name: value for name, theirs in POINTS.items() if (value := first(theirs)) is not None}
    return Theirs(table, first("S[SP]B_Virgin"), first("TOTAL(?:_LogL)?"), points)
