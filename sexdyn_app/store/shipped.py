"""The results of the examples that are slow to run, as `make examples` wrote them."""

import gzip
from collections.abc import Mapping
from pathlib import Path

from sexdyn_app.analyses import ANALYSES

# By name: the analysis and its question.
EXAMPLES: dict[str, tuple[str, dict[str, str]]] = {
    f"{name}.{preset}" if preset else name: (name, {"preset": preset} if preset else {})
    for name, analysis in ANALYSES.items()
    if analysis.example_is_shipped
    for preset in ("", *analysis.shipped_presets)
}


def path(name: str) -> Path:
    return Path(__file__).parent.parent / "examples" / f"{name}.json.gz"


def content(analysis: str, question: Mapping[str, str]) -> bytes | None:
    """The stored answer, if the question is an example's. A preset that changes nothing is no other question."""
    if question.keys() - {"preset"}:
        return None
    settings_in = ANALYSES[analysis].settings_in
    for name, (own, asked) in EXAMPLES.items():
        if own == analysis and settings_in(asked).flat() == settings_in(question).flat():
            return gzip.decompress(path(name).read_bytes())
    return None
