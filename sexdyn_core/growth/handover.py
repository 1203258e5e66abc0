"""What a finished growth fit hands to the analyses that start from it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from sexdyn_core.biology import FARTHEST_LINF, LONGEVITY_FACTOR
from sexdyn_core.errors import InputError
from sexdyn_core.growth.checks import LINF_IN_REACH
from sexdyn_core.growth.sample import Summary
from sexdyn_core.growth.settings import Settings
from sexdyn_core.result import Check, Result, Suggestions
from sexdyn_core.settings import settled

# A size limit this many times shorter than the longest fish is probably in another unit.
TINY_LIMIT = 15
FROM_THE_FIT = "From the growth fit: "


@dataclass(frozen=True)
class Handover:
    """A growth fit, as another analysis sees it. Parameters have their result names, such as `female.linf`."""

    point: dict[str, float]
    draws: dict[str, np.ndarray]
    sample: Summary
    sex_change: str
    is_linf_firm: bool
    # The fit's own, marked as its.
    checks: list[Check]
    warnings: list[str]
    data: pd.DataFrame

    @classmethod
    def of(cls, fit: Result) -> "Handover":
        if fit.analysis != "growth" or "draws" not in fit.tables:
            raise InputError("This analysis needs a growth fit with ages. Fit aged fish first.", "data")
        facts = fit.tables["sample"].iloc[0].dropna()
        advice = {check.advice for check in fit.checks}
        return cls(
            point={name: settled(fit.estimates[name].value) for name in fit.tables["draws"]},
            draws={name: column.to_numpy() for name, column in fit.tables["draws"].items()},
            sample=Summary(
                **{field.name: facts[field.name] for field in fields(Summary) if field.name in facts}
            ),
            sex_change=settled(fit.settings_as(Settings).sex_change),
            is_linf_firm=_is_linf_firm(fit, facts["longest"]),
            checks=_inherited(fit),
            warnings=[
                type(warning)(FROM_THE_FIT + warning) for warning in fit.warnings if warning not in advice
            ],
            data=fit.tables["data"].copy(),
        )

    def suggestions(self) -> Suggestions:
        """What the fit's own fish say about the settings that no preset may lend."""
        sample, oldest = self.sample, max(2, int(np.ceil(self.sample.oldest_age)))
        found: Suggestions = {
            "m": (
                round(LONGEVITY_FACTOR / oldest, 3),
                f"{LONGEVITY_FACTOR} over the oldest age; too high if fishing has removed the old fish.",
            ),
            "max_age": (oldest, "The oldest fish in the sample."),
            "size_limit": (float(f"{sample.short_length:.3g}"), "A tenth of the sample is shorter."),
            "weight_a": (
                float(f"{sample.longest**-3:.3g}"),
                "No weights: yield is in units of the longest fish.",
            ),
            "weight_b": (3.0, "The cube law."),
        }
        if sample.size_limit is not None:
            found["size_limit"] = (sample.size_limit, "The limit that the fit used.")
        if sample.weight_a is not None and sample.weight_b is not None:
            found["weight_a"] = (float(f"{sample.weight_a:.4g}"), "Fitted to the weighed fish.")
            found["weight_b"] = (round(sample.weight_b, 3), "Fitted to the weighed fish.")
        return found


def _is_linf_firm(fit: Result, longest: float) -> bool:
    if fit.verdict is None:
        # A fit from before checks had keys.
        asymptotes = [found.value or 0 for name, found in fit.estimates.items() if "linf" in name]
        return max(asymptotes) <= FARTHEST_LINF * longest
    return all(check.passed for check in fit.checks if check.key.endswith(LINF_IN_REACH))


def _inherited(fit: Result) -> list[Check]:
    doubts = [
        replace(
            check,
            key=f"growth.{check.key}",
            claim=f"Growth fit: {check.claim}",
            problem=f"From the growth fit: {check.problem}",
        )
        for check in fit.checks
        if not check.passed
    ]
    judged = Check(
        "growth.judged",
        "The growth fit has been checked",
        fit.verdict is not None,
        "The growth fit is from an earlier version of sexdyn, which made fewer checks.",
        "Fit the fish again.",
    )
    return [*doubts, judged]


@contextmanager
def blaming(fit: Result | None) -> Iterator[None]:
    """Whatever goes wrong on an unsupported fit, the fit is what the user must hear of."""
    try:
        yield
    except InputError:
        if fit is not None and fit.verdict == "unsupported":
            raise InputError(f"Nothing can rest on that growth fit. {fit.finding}", "data") from None
        raise
