"""Intervals for fish that came in hauls, within which they are more alike than chance would make them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from sexdyn_core.arrays import Array
from sexdyn_core.result import Check

FEWEST = 10
# A haul that holds all that is known of a parameter cannot quite be left out.
MOST_LEVERAGE = 0.95
FISH_IN_A_BAND = 10


@dataclass(frozen=True)
class Widening:
    """From the errors of independent fish to those by haul.

    Attributes:
        stretch: The matrix that turns a draw's distance from the estimate into its distance by haul.
        df: One less than the number of hauls, for Student's t.
        most: The largest ratio of the two variances, in any direction.
    """

    stretch: Array
    df: int
    most: float

    def covariance(self, plain: Array) -> Array:
        return self.stretch @ plain @ self.stretch.T


def jackknife(
    covariance: Array, scores: Array, fish: pd.DataFrame, kinds: Array, dues: pd.DataFrame | None = None
) -> Widening | None:
    """Leave out each haul in turn, by one Newton step. It never narrows an interval. None without two hauls.

    Args:
        covariance: Of the estimate, for independent fish.
        scores: The gradient of one fish's log-likelihood at the estimate, for each row of `fish`.
        fish: With `haul` and `count`. A row with no haul is a haul of its own.
        kinds: A label for each row, such as its age. Fish of a kind are taken to be equally informative.
        dues: With length-stratified ageing, `stratification.Survey.dues`. A haul that is left out takes its
            measured fish with it, which changes the share that was aged at each length.
    """
    if fish["haul"].nunique() < 2:
        return None
    count, kind = fish["count"].to_numpy(), pd.factorize(kinds)[0]
    pulling, labels = count, fish["haul"]
    if dues is not None:
        scores = np.vstack([scores, _usual_scores(scores, fish, dues["length"].to_numpy())])
        pulling, labels = np.append(count, dues["count"]), pd.concat([labels, dues["haul"]])
        count, kind = (np.pad(values, (0, len(dues))) for values in (count, kind))
    haul, names = pd.factorize(labels)
    haul = np.where(haul < 0, len(names) + np.cumsum(haul < 0) - 1, haul)
    # In these coordinates the covariance, and so the Hessian, is the identity.
    root, size = np.linalg.cholesky(covariance), len(covariance)
    scores = scores @ root
    shares = _shares_of_information(scores, count, haul, kind)
    pulls = _summed(haul, pulling) @ scores
    pulls -= shares @ pulls.sum(axis=0)
    steps = np.linalg.solve(np.eye(size) - shares, pulls[..., None])[..., 0]
    steps -= steps.mean(axis=0)
    ratios, directions = np.linalg.eigh(steps.T @ steps * (1 - 1 / len(steps)))
    ratios = np.maximum(ratios, 1)
    stretch = root @ (directions * np.sqrt(ratios)) @ directions.T @ np.linalg.inv(root)
    return Widening(stretch, fish["haul"].nunique() - 1, float(ratios.max()))


def _usual_scores(scores: Array, fish: pd.DataFrame, lengths: Array) -> Array:
    """The mean score of the fish that are about as long as each of `lengths`."""
    is_measured = fish["length"].notna().to_numpy()
    own, count = (fish[name].to_numpy()[is_measured] for name in ("length", "count"))
    edges = band_edges(own, count, fewest=2)
    by_band = _summed(np.searchsorted(edges, own, side="right"), count)
    means = by_band @ scores[is_measured] / np.maximum(by_band.sum(axis=1), 1e-12)[:, None]
    return means[np.searchsorted(edges, lengths, side="right")]


def _summed(groups: Array, count: Array) -> "scipy.sparse.csr_array":
    return scipy.sparse.csr_array((count, (groups, np.arange(len(groups)))))


def _shares_of_information(scores: Array, count: Array, haul: Array, kind: Array) -> Array:
    """Each haul's part of the Hessian, from how many fish of each kind it holds."""
    size, by_kind = scores.shape[1], _summed(kind, count)
    of_kind = np.stack([by_kind @ (scores * column[:, None]) for column in scores.T], axis=1)
    sizes, directions = np.linalg.eigh(of_kind.sum(axis=0))
    scale = (directions / np.sqrt(np.maximum(sizes, 1e-9 * sizes.max() + 1e-300))) @ directions.T
    of_fish = (scale @ of_kind @ scale).reshape(len(of_kind), -1) / by_kind.sum(axis=1)[:, None]
    shares = (scipy.sparse.csr_array((count, (haul, kind))) @ of_fish).reshape(-1, size, size)
    sizes, directions = np.linalg.eigh(shares)
    return directions * np.minimum(sizes, MOST_LEVERAGE)[:, None] @ directions.swapaxes(1, 2)


def enough(hauls: int) -> Check:
    return Check(
        "enough_hauls",
        f"At least {FEWEST} hauls",
        hauls >= FEWEST,
        f"The fish come from only {hauls} haul{'s' * (hauls != 1)}, too few to tell how much hauls differ.",
        "The intervals may be too narrow. More hauls would help more than more fish.",
    )


def band_edges(length: Array, count: Array, fewest: int) -> Array:
    """Where to cut the fish into bands of length that hold about the same number."""
    steps = np.linspace(0, 1, int(np.clip(count.sum() / FISH_IN_A_BAND, fewest, 60)), endpoint=False)
    return np.unique(np.quantile(length, steps, weights=count, method="inverted_cdf"))[1:]
