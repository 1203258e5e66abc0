"""The fish in the few broad bins that the joint fit works from, so that its cost does not grow with their number."""

import numpy as np

from sexdyn_core.at_length_fit import observed
from sexdyn_core.at_length_fit.joint_fit import Bins
from sexdyn_core.at_length_fit.unknowns import Scale
from sexdyn_core.data import Dataset, remembered

MOST_BINS = 24
# The share of the fish at each end that does not stretch the bins.
TAIL = 0.001


@remembered
def of(data: Dataset, min_length: float, marks: str | None) -> Bins:
    """The frequency is of all measured fish, since those that were sexed may have been picked by length."""
    seen = observed.observe(data, min_length, marks)
    every = data.measured if data.measured and data.measured.has("length") else data
    length, count = observed.in_cm(every).to_numpy(), every.table["count"].to_numpy()
    sexed = seen.counts["length"].to_numpy()
    length = length + (seen.own_width / 2 if seen.marks == "lower-edge" else 0)
    is_used = (length >= sexed[0] - seen.width / 2) & (count > 0)
    length, count = (
        (length[is_used], count[is_used])
        if is_used.any()
        else (sexed, seen.counts["females"] + seen.counts["males"])
    )
    low, short, long, high = np.quantile(
        length, [TAIL, 0.15, 0.99, 1 - TAIL], weights=count, method="inverted_cdf"
    )
    # Each is a whole number of the file's own bins.
    width = seen.width * max(np.ceil((high - low) / seen.width / MOST_BINS), 1)
    start = sexed[0] + seen.width * (np.floor((low - sexed[0]) / seen.width + 0.5) - 0.5)
    edges = start + width * np.arange(max(int((high - start) // width) + 1, 3))
    places = np.maximum(np.searchsorted(edges, length + 1e-9 * width) - 1, 0)
    of_sexed = np.maximum(np.searchsorted(edges, sexed) - 1, 0)
    females, males = (np.bincount(of_sexed, seen.counts[sex], len(edges)) for sex in ("females", "males"))
    scale = Scale(max(float(short), float(long) / 50), float(long))
    return Bins(
        np.append(edges, np.inf),
        edges + width / 2,
        np.bincount(places, count, len(edges)),
        females,
        males,
        scale,
    )
