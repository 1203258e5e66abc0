"""Values that no fish of a sample could have, such as a length times ten, or an age of 120 for unknown."""

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array

# Fish within this share of an age are its peers, and it takes this many to judge by.
NEAR, FEWEST_PEERS = 0.15, 5
# A length is gross at this many robust s.d. from its peers' median, but always between these ratios.
SPREADS, RATIOS = 7, (3.0, 6.0)
# An age or an unaged length is gross above a gap of this ratio, which very few fish are above.
GAP, MOST_ABOVE_GAP = 2.5, 3


def lengths(fish: pd.DataFrame) -> pd.Series:
    """Which rows have a gross length."""
    odd = fish["length"] <= 0
    both = fish[fish["age"].notna() & (fish["length"] > 0)]
    if len(both):
        odd[both.index] = _unlike_peers(both["age"].to_numpy(), np.log(both["length"].to_numpy()))
    # An aged fish that passed shows that such lengths occur.
    kept = fish["length"][~odd]
    return odd | (
        fish["age"].isna()
        & (fish["length"] > max(_top_of_the_rest(kept), 1.5 * kept[fish["age"].notna()].max()))
    )


def _unlike_peers(age: Array, log_length: Array) -> Array:
    """Against the fish of its own age. An age with too few is judged by what growth could do from the others."""
    band = np.round(np.log(age + 0.1) / NEAR)
    peers = pd.DataFrame({"age": age, "length": log_length}).groupby(band)
    known = peers.median()[peers.size() >= FEWEST_PEERS]
    if known.empty:
        return np.zeros(len(age), dtype=bool)
    own = known["length"].reindex(band).to_numpy()
    gaps = pd.Series(np.abs(log_length - own))
    spread = 1.48 * np.fmax(gaps.median(), gaps.groupby(band).transform("median").to_numpy())
    allowed = np.clip(SPREADS * spread, *np.log(RATIOS))
    # Growth slows with age, so length can at most keep pace with it.
    ages, index = np.unique(age, return_inverse=True)
    others, medians = known["age"].to_numpy(), known["length"].to_numpy()
    most = (medians + np.maximum(np.log((ages[:, None] + 0.5) / (others + 0.25)), 0)).min(axis=1)[index]
    least = (medians + 2 * np.minimum(np.log((ages[:, None] + 0.05) / (others + 1)), 0)).max(axis=1)[index]
    most, least = (np.where(np.isnan(own), bound, own) for bound in (most, least))
    return (log_length > most + allowed) | (log_length < least - allowed)


def ages(fish: pd.DataFrame) -> pd.Series:
    """Which rows have a gross age: far above all others, on a fish that is no longer than they are."""
    odd = fish["age"] > max(_top_of_the_rest(fish["age"]), 30)
    return (fish["age"] < 0) | (odd & ~(fish["length"] > 1.3 * fish["length"][~odd].max()))


def _top_of_the_rest(values: pd.Series) -> float:
    """The value under the gap, or infinity where there is no gap near the top."""
    top = values.nlargest(max(MOST_ABOVE_GAP, len(values) // 500) + 1).to_numpy()
    gaps = np.flatnonzero(top[:-1] > GAP * top[1:])
    return float(top[gaps[-1] + 1]) if len(gaps) and values.count() > 4 * MOST_ABOVE_GAP else np.inf
