"""Whether a search or a sampler got there, as checks that every fit reports alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.result import Check

AGREED, FAR_APART = 1.01, 1.05
FEWEST_EFFECTIVE_DRAWS = 400


@dataclass(frozen=True)
class Convergence:
    """How a search ended.

    Attributes:
        settled: Whether it reached a minimum.
        weakest: The parameter that counts most along the flattest direction, by its place in the vector.
    """

    settled: bool
    weakest: int

    @classmethod
    def at(cls, hessian: np.ndarray, settled: bool) -> "Convergence":
        flattest = np.linalg.eigh(np.nan_to_num(hessian))[1][:, 0]
        return cls(bool(settled), int(np.abs(flattest).argmax()))

    def check(self, labels: Sequence[str], remedy: str) -> Check:
        return Check(
            "converged",
            "The fit converged",
            self.settled,
            f"The fit did not converge: it found no clear best value, above all for {labels[self.weakest]}.",
            remedy,
            "unsupported",
        )


def sampler_checks(diagnostics: pd.DataFrame, divergences: int) -> list[Check]:
    """From the R-hat and the effective draws of each parameter."""
    unmixed = diagnostics["parameter"][~(diagnostics["r_hat"] <= AGREED)]
    few = diagnostics["parameter"][~(diagnostics["effective_draws"] >= FEWEST_EFFECTIVE_DRAWS)]
    return [
        Check(
            "converged",
            f"The chains agree (R-hat at most {AGREED})",
            unmixed.empty,
            f"The sampler's chains disagree on {text.listed(unmixed, most=6)}.",
            "Take more draws, or fit a simpler model.",
            "caution" if len(unmixed) and (diagnostics["r_hat"] <= FAR_APART).all() else "unsupported",
        ),
        Check(
            "effective_draws",
            f"At least {FEWEST_EFFECTIVE_DRAWS} effective draws of everything",
            few.empty,
            f"There are too few effective draws of {text.listed(few, most=6)}, so their limits are rough.",
            "Take more draws.",
        ),
        Check(
            "no_divergences",
            "No divergent transitions",
            divergences == 0,
            f"The sampler diverged {text.counted(divergences, 'time')}, so it may have missed part of the "
            "posterior.",
            "Some parameter is probably barely determined; a simpler model may help.",
        ),
    ]
