"""Settings from a growth fit of the user's own fish."""

import numpy as np
from scipy.optimize import least_squares

from sexdyn_core import text
from sexdyn_core.biology import Array, grow, logistic
from sexdyn_core.errors import InputError
from sexdyn_core.growth import curves
from sexdyn_core.growth.handover import Handover
from sexdyn_core.result import Check, Suggestions

FITTED = "From the growth fit."
PLACEHOLDER = "A placeholder; the dome does not depend on it."


def suggest(fit: Handover) -> tuple[Suggestions, list[str], Check]:
    """Each setting of the species with its grounds, the warnings, and whether the fit survives the recasting."""
    if fit.sex_change != "female-first" or not set(curves.LIFE) <= set(fit.point):
        raise InputError(
            "The shortcut needs a fit of a female-first species, with its ages at maturity and at "
            "sex change.",
            "data",
        )
    life, known = curves.LifeHistory.from_names(fit.sample.model, fit.point), fit.suggestions()
    age = np.arange(1.0, known["max_age"][0] + 1)
    length = life.curve.length(age)

    # This model grows by one von Bertalanffy curve and matures by length, so the fit is put into that form.
    def curve(x: Array) -> Array:
        return grow(np.exp(x[0]), np.exp(x[0]) + np.exp(x[1]), np.exp(x[2]), age - 1)

    first = max(length[0], 0.01 * length[-1])
    best = least_squares(
        lambda x: curve(x) / length - 1,
        np.log([first, life.curve.linf, life.curve.k]),
        bounds=([-4, -4, -7], [11, 11, 1.6]),
    ).x
    grown, (start, gain, k) = curve(best), np.exp(best)
    found = {"length_at_1": start, "linf": start + gain, "k": k}
    gaps = []
    for name, ogive in zip(("maturity", "sex_change"), life.ogives.values(), strict=True):
        found[f"{name}.l50"], found[f"{name}.slope"], gap = _by_length(
            grown, ogive.share(age), np.interp(ogive.half, age, grown)
        )
        gaps.append(gap)
    suggested: Suggestions = {name: (float(f"{value:.5g}"), FITTED) for name, value in found.items()}
    suggested |= {name: known[name] for name in ("m", "max_age", "weight_a", "weight_b")}
    limit = known["size_limit"][0]
    fishery = {
        "effort": known["m"][0] / 2,
        "rise_length": limit,
        "rise_slope": min(15 / limit, 100),
        "fall_length": 0,
        "fall_slope": 0,
    }
    suggested |= {
        f"fishery.{name}": ([float(f"{value:.3g}")], PLACEHOLDER) for name, value in fishery.items()
    }
    suggested["steepness"] = (0.7, PLACEHOLDER)

    moved = (
        f"The fit is recast as von Bertalanffy growth with ogives by length, which moves lengths by up to "
        f"{text.percent(np.abs(grown / length - 1).max())} and the ogives by up to {max(gaps):.2f}."
    )
    check = Check("recast_closely", "The recast curves stay close to the fit's", max(gaps) <= 0.1, moved)
    warnings = [moved]
    if (changed := life.ogives["changed"].share(1.0)) > 0.02:
        warnings.append(
            f"The fit has {text.percent(changed)} males at age 1, but here all recruits are female. The dome is "
            "higher by a constant factor for that, which cancels in SPR and recruitment."
        )
    return suggested, warnings, check


def _by_length(length: Array, share: Array, middle: float) -> tuple[float, float, float]:
    """The logistic in length closest to `share`: its midpoint, its slope and its largest gap."""
    top = length.max()
    found = least_squares(
        lambda x: logistic(x[1] * (length / top - x[0])) - share,
        [np.clip(middle / top, 0.02, 2), 15],
        bounds=([0.01, 0.1], [10, 500]),
    )
    return found.x[0] * top, min(found.x[1] / top, 100), np.abs(found.fun).max()
