"""The results of the examples that are slow to run, as `make examples` wrote them."""

import gzip
from pathlib import Path

from sexdyn_app.analyses import ANALYSES

NAMES = tuple(name for name, analysis in ANALYSES.items() if analysis.example_is_shipped)


def path(analysis: str) -> Path:
    return Path(__file__).parent.parent / "examples" / f"{analysis}.json.gz"


def content(analysis: str) -> bytes | None:
    return gzip.decompress(path(analysis).read_bytes()) if analysis in NAMES else None
