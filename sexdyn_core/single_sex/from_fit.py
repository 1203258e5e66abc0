"""Settings from a growth fit of the user's own fish."""

import numpy as np
from scipy.optimize import least_squares

from sexdyn_core import species, text
from sexdyn_core.data import Dataset
from sexdyn_core.errors import InputError
from sexdyn_core.growth import naming
from sexdyn_core.mortality.analysis import total_of
from sexdyn_core.population.curves import grow, logistic
from sexdyn_core.population.types import Floats
from sexdyn_core.result import FITTED, Check, Result, Suggestions, acceptable
from sexdyn_core.settings import settled
from sexdyn_core.single_sex.settings import Settings
from sexdyn_core.species import Species
from sexdyn_core.species.settings import Settings as SpeciesSettings

OF_AGES = "From the age that you gave."
PLACEHOLDER = "A placeholder; the dome does not depend on it."
# The settings that mean the same here as for any species.
SHARED = ("m", "max_age", "oldest_age", "last_growth_age", "weight_a", "weight_b")


def species_settings(settings: Settings) -> SpeciesSettings:
    """This model's M is the same at all ages."""
    given = {
        name: value
        for name, value in settings.chosen().items()
        if name in (*SHARED, *naming.LIFE, "size_limit")
    }
    return SpeciesSettings.build(given | {"m_shape": "constant"})


def species_of(settings: Settings, fit: Result, fish: Dataset | None) -> Species[SpeciesSettings]:
    total = (
        total_of(fish, fit, {"size_limit": settings.size_limit})
        if fish and "m" not in settings.chosen()
        else None
    )
    found = species.of(species_settings(settings), fit, total)
    known = {*settled(found.fit).point, *settings.chosen()}
    if found.settings.sex_change != "female-first" or not set(naming.LIFE) <= known:
        raise InputError(
            "The shortcut needs a fit of a female-first species, with its ages at maturity and at sex change.",
            "data",
        )
    return found


def m_of(found: Species[SpeciesSettings]) -> float:
    return found.life.adult_m(found.life.kinds[0]).item()


def suggest(settings: Settings, found: Species[SpeciesSettings]) -> tuple[Suggestions, list[str], Check]:
    """Each setting that was not given with its grounds, the warnings, and whether the fit survives the recasting."""
    (kind,), known = found.life.kinds, found.settings
    maturity, change = settled(kind.maturity), settled(kind.sex_change)
    age = np.arange(1.0, max(2, np.ceil(settled(found.fit).sample.oldest_age)) + 1)
    length = found.life.length(kind, age)[0]

    # This model grows by one von Bertalanffy curve and matures by length, so the fit is put into that form.
    def curve(x: Floats) -> Floats:
        return grow(np.exp(x[0]), np.exp(x[0]) + np.exp(x[1]), np.exp(x[2]), age - 1)

    start = np.log([max(length[0], 0.01 * length[-1]), np.max(kind.curve.linf), np.max(kind.curve.k)])
    lowest, highest = np.array([[-6, -6, -7], [11, 11, 1.6]])
    best = least_squares(
        lambda x: curve(x) / length - 1, start.clip(lowest, highest), bounds=(lowest, highest)
    ).x
    grown, (first, gain, k) = curve(best), np.exp(best)
    fitted, gaps = {"length_at_1": first, "linf": first + gain, "k": k}, []
    is_yearly = settings.sex_change.given_as == "yearly"
    for name, ogive in (("maturity", maturity), ("sex_change", change)):
        middle = np.interp(np.max(ogive.half), age, grown)
        fitted[f"{name}.l50"], fitted[f"{name}.slope"], gap = _by_length(
            grown, ogive.share(age)[0], middle, adds_up=is_yearly and ogive is change
        )
        gaps.append(gap)
    suggested: Suggestions = {name: (float(f"{value:.5g}"), FITTED) for name, value in fitted.items()}
    for trait, names in zip(("maturity", "sex_change"), naming.OGIVE_NAMES.values(), strict=True):
        if settings.chosen().keys() & set(names):
            suggested |= {name: (suggested[name][0], OF_AGES) for name in (f"{trait}.l50", f"{trait}.slope")}
    suggested |= {name: found.suggestions[name] for name in SHARED if name in found.suggestions}
    suggested |= _fishery(settings, m_of(found), settled(known.size_limit))
    suggested["steepness"] = (0.7, PLACEHOLDER)

    moved = (
        f"The fit is recast as von Bertalanffy growth with ogives by length, which moves lengths by up to "
        f"{text.percent(np.abs(grown / length - 1).max())} and the ogives by up to {max(gaps):.2f}."
    )
    check = Check("recast_closely", "The recast curves stay close to the fit's", max(gaps) <= 0.1, moved)
    warnings = [moved]
    if (changed := change.share(1.0).item()) > 0.02:
        warnings.append(
            f"The fit has {text.percent(changed)} males at age 1, but here all recruits are female. The dome is "
            "higher by a constant factor for that, which cancels in SPR and recruitment."
        )
    left = {name: value for name, value in suggested.items() if name not in settings.chosen()}
    return acceptable(Settings, left), warnings, check


def _fishery(settings: Settings, m: float, limit: float) -> Suggestions:
    """For as many fisheries as the user has listed."""
    listed = [len(values) for name, values in settings.given().items() if name.startswith("fishery.")]
    count, reason = (
        max(listed, default=1),
        PLACEHOLDER if settings.size_limit is None else "From the size limit.",
    )
    rise = {
        "rise_length": limit,
        "rise_slope": 15 / limit if limit else 100,
        "fall_length": 0,
        "fall_slope": 0,
    }
    found = {f"fishery.{name}": ([float(f"{value:.3g}")] * count, reason) for name, value in rise.items()}
    f, reason = (m / 2, PLACEHOLDER) if settings.current_f is None else (settings.current_f, "The present F.")
    return found | {"fishery.effort": ([float(f"{f / max(count, 1):.3g}")] * count, reason)}


def _by_length(length: Floats, share: Floats, middle: float, adds_up: bool) -> tuple[float, float, float]:
    """The logistic in length that comes closest to `share`: its midpoint, its slope and its largest gap.

    Args:
        adds_up: Whether the logistic is a yearly chance, so that the share is what those chances add up to.
    """
    top = length.max()

    def shares(x: Floats) -> Floats:
        curve = logistic(x[1] * (length / top - x[0]))
        return 1 - np.append(1, np.cumprod(1 - curve)[:-1]) if adds_up else curve

    start = [np.clip(middle / top, 0.02, 2), 15]
    found = least_squares(lambda x: shares(x) - share, start, bounds=([0.01, 0.1], [10, 500]))
    return found.x[0] * top, found.x[1] / top, np.abs(found.fun).max()
