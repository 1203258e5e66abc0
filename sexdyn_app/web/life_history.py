"""The controls of the stock's life history, which are alike on every page that has them."""

from collections.abc import Collection
from contextlib import suppress
from math import isfinite
from statistics import fmean

from sexdyn_app.web.page import Tweak, View
from sexdyn_core import InputError, Result, text
from sexdyn_core.growth.naming import LIFE
from sexdyn_core.growth.record import GrowthFit
from sexdyn_core.result import FITTED
from sexdyn_core.settings import specs

BY_SEX = ("female.m", "male.m")
OGIVES = (*LIFE, "female.age_at_maturity", "male.age_at_maturity")


def has_own_fish(view: View) -> bool:
    return bool({"data", "fit"} & view.job.query.keys())


def of_assessed(view: View, used: Collection[str]) -> dict[str, Tweak]:
    """An assessment brings the fish's life and the gear, so only a few controls have a say."""
    names = ["preset", *specs(view.job.analysis.settings)]
    found = {name: Tweak(hidden=name not in used) for name in names}
    now = view.result.estimates.get("current_f") if view.result else None
    if now and view.values["current_f"] is None:
        reason = f"The assessment's last year, at the age that is fished most: {text.with_interval(now)}."
        found["current_f"] = Tweak(suggested=(round(now.value or 0, 3), reason), badge=("Fitted", reason))
    return found


def _usual_k(view: View) -> float | None:
    """That of von Bertalanffy's curve, as in a published M/k, whichever curve fits best."""
    with suppress(InputError):
        source = view.job.data()
        source = source[0] if isinstance(source, tuple) else source
        if isinstance(source, Result) and (plain := GrowthFit.of(source).plain):
            return fmean(float(own.curve.k) for own in plain.values())
    return None


def of_m(view: View, slider: tuple[float, float, float] | None = None) -> dict[str, Tweak]:
    query, values, k = view.job.query, view.values, view.units.get("k")
    own = [name for name in BY_SEX if name in query and values.get("sex_change") == "none"]
    # A sample of one sex takes that sex's M.
    is_unused = len(own) == 2 or any(values[name] is None for name in own)
    badge = None
    if is_unused:
        badge = ("Not used", "Each sex has its own M. Type one here to replace them.")
    elif own:
        badge = (f"For {'males' if own == ['female.m'] else 'females'}", "The other sex has its own M.")
    # A multiple of k is the M of a fish at L∞, so it would change what the number means.
    as_rate = has_own_fish(view) and not isinstance(values["m"], str)
    k = (as_rate and "k" not in query and _usual_k(view)) or k
    m = Tweak(
        slider,
        base=k if k and isfinite(k) else None,
        as_rate=as_rate,
        overridden_by=own if is_unused else (),
        badge=badge,
    )
    return {"m": m, "oldest_age": Tweak(hidden="m" in query or is_unused or not has_own_fish(view))}


def fitted(view: View) -> dict[str, Tweak]:
    """Marks the ages at maturity and at sex change that are the growth fit's."""
    if view.result is None or "suggestions" not in view.result.tables:
        return {}
    given = {*view.job.query, *view.result.tables["suggestions"]["setting"]}
    names = (name for name in OGIVES if name not in given and view.values.get(name) is not None)
    return dict.fromkeys(names, Tweak(badge=("Fitted", FITTED)))
