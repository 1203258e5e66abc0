"""What a finished growth fit hands to the analyses that start from it."""

from typing import Any

import numpy as np

from sexdyn_core.errors import InputError
from sexdyn_core.result import Result, converged


def point_and_sample(fit: Result) -> tuple[dict[str, Any], dict[str, Any]]:
    """The estimates that define the curves, and the facts about the fish."""
    if fit.analysis != "growth" or "draws" not in fit.tables:
        raise InputError("This analysis needs a growth fit with ages. Fit aged fish first.", "data")
    if not converged(fit.tables["checks"]):
        raise InputError(
            "That growth fit did not converge, so nothing can rest on it. See its checklist.", "data"
        )
    point = {name: fit.estimates[name].value for name in fit.tables["draws"]}
    return point, fit.tables["sample"].iloc[0].dropna().to_dict()


def warnings(fit: Result) -> list[str]:
    return [f"From the growth fit: {warning}" for warning in fit.warnings]


def suggest(sample: dict[str, Any]) -> dict[str, tuple[float, str]]:
    """What a fit's own fish say about the values that no preset may lend."""
    oldest = max(2, int(np.ceil(sample["oldest_age"])))
    weighed = "weight_a" in sample
    return {
        "m": (
            round(5.4 / oldest, 3),
            "5.4 over the oldest age; too high if fishing has removed the old fish.",
        ),
        "max_age": (oldest, "The oldest fish in the sample."),
        "size_limit": (
            (sample["size_limit"], "The limit that the fit used.")
            if "size_limit" in sample
            else (float(f"{sample['short_length']:.3g}"), "A tenth of the sample is shorter.")
        ),
        "weight_a": (
            (float(f"{sample['weight_a']:.4g}"), "Fitted to the weighed fish.")
            if weighed
            else (
                float(f"{sample['longest'] ** -3:.3g}"),
                "No weights: yield is in units of the longest fish.",
            )
        ),
        "weight_b": (round(sample["weight_b"], 3), "Fitted to the weighed fish.")
        if weighed
        else (3.0, "The cube law."),
    }
