"""The fish in the few broad bins that the joint fit works from, so that its cost does not grow with their number."""

import numpy as np

from sexdyn_core.arrays import Array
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
    sexed, length = seen.counts["length"].to_numpy(), length.clip(*observed.open_classes(data))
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
    measured = np.bincount(places, count, len(edges))
    # The model follows the fish of an open class in bins of its own, which are then summed.
    below = np.arange(start - width, 0, -width)[:MOST_BINS][::-1] if seen.is_open_below else np.zeros(0)
    above = np.zeros(0)
    if seen.is_open_above and long > edges[-1]:
        long = _long_beyond(edges[-1], width, measured)
        above = np.arange(edges[-1] + width, long, width)[:MOST_BINS]
    followed = np.concatenate([below, edges, above])
    return Bins(
        edges=np.append(followed, np.inf),
        followed=followed + width / 2,
        starts=np.append(0, len(below) + np.arange(1, len(edges))),
        middles=edges + width / 2,
        measured=measured,
        females=females,
        males=males,
        scale=Scale(max(float(short), float(long) / 50), float(long)),
    )


def _long_beyond(edge: float, width: float, measured: Array) -> float:
    """The length that a hundredth of the fish pass, if their numbers fall evenly to zero within the open class."""
    share, density = measured[-1] / measured.sum(), measured[-3:-1].mean() / measured.sum() / width
    reach = min(2 * share / max(density, 1e-9), edge)
    return edge + max(reach * (1 - np.sqrt(0.01 / share)), width / 2)
