"""Each sex and the catch in the years after a change of rule, and the measures that would do."""

from dataclasses import replace
from math import isfinite

from sexdyn_app.figures.style import ceiling
from sexdyn_app.web import life_history, offers, rules
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core import per_recruit, recovery, status
from sexdyn_core.per_recruit.analysis import OF_ASSESSED, TABLE_SETTINGS
from sexdyn_core.per_recruit.settings import GROWTH
from sexdyn_core.recovery.analysis import glance
from sexdyn_core.recovery.settings import OF_LENGTHS
from sexdyn_core.settings import specs

EVERY = specs(recovery.Settings)
LENGTHS = [name for name, spec in EVERY.items() if spec.unit in ("mm", "cm")]
OF_AGES = specs(per_recruit.Settings).keys() - specs(status.Settings).keys()
# Of those, what acts on a stock that came from lengths too.
OF_ANY = ("current_f", "confidence", "steepness", "fertilisation_steepness", "spawning_time")
OF_THE_CURVE = [name for name in EVERY if name.startswith("catch_curve.")]
OF_A_FIT = ("use_suggestions", "m_cv", "current_f_cv", "f_from_ages", *OF_THE_CURVE)


def is_by_lengths(view: View) -> bool:
    return view.values["rests_on"] == "lengths" or ("length" in view.holds and "age" not in view.holds)


def unused(view: View) -> set[str]:
    """The settings that do nothing for this kind of stock."""
    query, values = view.job.query, view.values
    if view.job.is_of_assessment:
        idle = specs(per_recruit.Settings).keys() - {*OF_ASSESSED, "proposed.upper_size_limit"}
        return {"preset", "rests_on", *OF_LENGTHS, *idle} - {"recruitment_sd"}
    if "schedules" in view.holds:
        kept = (*TABLE_SETTINGS, "release_mortality", "confidence", "proposed.f")
        return {"preset", "rests_on", *OF_LENGTHS, "proposed.upper_size_limit"} | (
            specs(per_recruit.Settings).keys() - set(kept)
        )
    if is_by_lengths(view):
        idle = {name for name in OF_AGES if name not in OF_ANY and not name.startswith("proposed.")}
        return idle | {"preset", "conventions", *["rests_on"] * ("age" not in view.holds)}
    if not life_history.has_own_fish(view):
        return {"rests_on", "linf", *OF_LENGTHS, *OF_A_FIT} - query.keys()
    of_f = ["current_f_cv"] if values["current_f"] is None else OF_THE_CURVE
    return {"preset", *OF_LENGTHS, *GROWTH.names, *of_f}


def tweaks(view: View) -> dict[str, Tweak]:
    values, is_assessed = view.values, view.job.is_of_assessment
    found = {} if is_assessed else life_history.of_m(view, (0.02, 1, 0.001))
    if life_history.has_own_fish(view) and not (is_assessed or is_by_lengths(view)):
        found |= life_history.fitted(view)
    for name in ("steepness", "fertilisation_steepness"):
        if values[name] is None:
            found[name] = Tweak(suggested=(1, ""), badge=("No effect", "At 1, nothing is lost to it."))
    if isfinite(longest := view.units.get("longest") or float("nan")):
        top = ceiling(1.1 * longest)
        found |= dict.fromkeys(LENGTHS, Tweak((0, top, top / 200)))
    if is_by_lengths(view) and values["linf"] is None and values["female.linf"] and values["male.linf"]:
        found["linf"] = replace(found.get("linf", Tweak()), badge=("By sex", "Each sex has its own, below."))
    now = view.result.estimates["current_f"].value if view.result and view.result.estimates else None
    if now:
        step = float(f"{now / 100:.0e}")
        today = {"f": round(now, 3), "size_limit": values["size_limit"] or 0, "reserve": 0}
        found["proposed.f"] = Tweak((0, ceiling(1.5 * now), step))
        for name, value in today.items():
            if values[key := f"proposed.{name}"] is None:
                as_now = {"suggested": (value, ""), "badge": ("Now", "As it is today.")}
                found[key] = replace(found.get(key, Tweak()), **as_now)  # type: ignore[arg-type]
        if values["current_f"] is None:
            reason = f"From the {values['rests_on'] or 'assessment'}."
            found["current_f"] = Tweak(suggested=(round(now, 3), reason), badge=("Fitted", reason))
    at_fault = view.error.setting if view.error else None
    return found | dict.fromkeys({"pinned", *unused(view)} - {at_fault}, Tweak(hidden=True))


layout = register_page(
    __name__,
    Page(
        "recovery",
        presets={"Gag's growth": list(recovery.Settings.presets)},
        presets_after=2,
        example="Gag grouper, as published",
        template=lambda settings, file: per_recruit.run().tables["by_age"],
        keeps=("spr_target", "horizon"),
        lead=lambda view: [*(offers.before_status(view) if is_by_lengths(view) else ()), *rules.pins(view)],
        cards=rules.option_cards,
        tweaks=tweaks,
        glance=glance,
    ),
)
