"""What a separate prototype of the evolution model gave, as means of ten replicates."""

import math

import numpy as np
import pandas as pd

COLUMNS = ("length_at_maturity", "length_at_sex_change", "male_share", "fertilisation_rate", "fish")
# Years 191 to 200, then years 691 to 700 at each of these F. Fish are in thousands. None: all ten died out.
RATES = (0.0, 0.2, 0.5)
TABLE = {
    ("static", 1): (
        (85.8, 112.3, 0.34, 1.00, 11.8),
        (85.7, 112.3, 0.34, 1.00, 11.8),
        (88.9, 112.3, 0.15, 1.00, 9.7),
        (90.5, 112.4, 0.07, 0.86, 6.6),
    ),
    ("static", 4): (
        (85.8, 122.1, 0.21, 1.00, 11.1),
        (85.6, 122.1, 0.21, 1.00, 11.1),
        (89.0, 122.1, 0.06, 0.99, 9.1),
        None,
    ),
    ("static", 8): (
        (85.7, 130.9, 0.13, 0.99, 11.0),
        (85.4, 130.9, 0.13, 0.99, 11.0),
        (87.5, 131.0, 0.03, 0.65, 8.2),
        None,
    ),
    ("genetic", 1): (
        (85.8, 112.3, 0.34, 1.00, 11.8),
        (85.9, 112.3, 0.34, 1.00, 11.8),
        (89.1, 110.3, 0.18, 1.00, 9.6),
        (93.1, 106.9, 0.19, 1.00, 6.4),
    ),
    ("genetic", 4): (
        (85.8, 122.1, 0.21, 1.00, 11.1),
        (85.7, 121.9, 0.21, 1.00, 11.1),
        (88.0, 120.2, 0.07, 0.99, 9.1),
        None,
    ),
    ("genetic", 8): (
        (85.8, 131.0, 0.13, 0.99, 11.0),
        (85.6, 131.2, 0.13, 0.99, 11.0),
        (87.6, 129.3, 0.03, 0.75, 8.5),
        None,
    ),
    ("social-mixed", 1): (
        (86.0, 112.1, 0.34, 1.00, 12.1),
        (86.3, 112.2, 0.34, 1.00, 12.1),
        (75.4, 90.7, 0.36, 1.00, 9.4),
        (60.2, 77.8, 0.34, 1.00, 9.1),
    ),
    ("social-mixed", 4): (
        (85.9, 116.0, 0.28, 1.00, 11.6),
        (85.7, 115.8, 0.29, 1.00, 11.7),
        (78.8, 96.3, 0.30, 1.00, 9.1),
        (61.7, 79.7, 0.29, 1.00, 8.7),
    ),
    ("social-mixed", 8): (
        (85.7, 121.6, 0.21, 0.99, 11.5),
        (85.7, 121.6, 0.21, 0.99, 11.5),
        (81.7, 102.2, 0.22, 1.00, 9.1),
        (64.9, 83.5, 0.21, 1.00, 8.6),
    ),
    ("social-lag", 1): (
        (85.9, 111.9, 0.34, 1.00, 12.3),
        (86.2, 111.9, 0.34, 1.00, 12.2),
        (75.2, 91.1, 0.33, 1.00, 9.7),
        (63.3, 81.3, 0.26, 1.00, 9.3),
    ),
    ("social-lag", 4): (
        (85.9, 115.9, 0.28, 1.00, 11.9),
        (86.0, 116.0, 0.28, 1.00, 12.0),
        (79.0, 96.6, 0.28, 1.00, 9.4),
        (64.3, 83.4, 0.20, 1.00, 9.2),
    ),
    ("social-lag", 8): (
        (85.9, 121.4, 0.21, 0.99, 11.8),
        (86.3, 121.2, 0.22, 1.00, 11.8),
        (82.9, 103.1, 0.22, 0.99, 9.3),
        (68.1, 86.8, 0.16, 0.99, 8.9),
    ),
}


def tolerance(f: float, replicates: int) -> float:
    """Three standard errors of a difference in length, from the prototype's widest s.d. at F 0 and 0.2."""
    return 3 * (2.4 if f else 1.1) * math.sqrt(1 / replicates + 1 / 10)


def decade(by_year: pd.DataFrame, last: int) -> pd.DataFrame:
    """Means of the ten years to `last`, by rule, delta and F."""
    years = by_year[by_year["year"].between(last - 9, last)]
    return years.groupby(["rule", "delta", "f"]).mean()


def differences(by_year: pd.DataFrame) -> pd.DataFrame:
    """Ours less the prototype's, for each of its entries that `by_year` covers. `f` is 0 before fishing."""
    scaled = by_year.assign(fish=by_year["fish"] / 1000)
    before, end, rows = decade(scaled, 200), decade(scaled, 700), {}
    for (rule, delta), entries in TABLE.items():
        places = [("before", before, 0.0), *(("end", end, f) for f in RATES)]
        for (period, ours, f), theirs in zip(places, entries, strict=True):
            if theirs and (rule, delta, f) in ours.index:
                rows[rule, delta, period, f] = ours.loc[(rule, delta, f), list(COLUMNS)] - np.array(theirs)
    return pd.DataFrame(rows).T.rename_axis(["rule", "delta", "period", "f"])
