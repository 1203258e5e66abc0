"""Growth, yield and spawning biomass by sex: for Gag, aged fish, a growth fit or a table of schedules."""

from sexdyn_app.figures.style import ceiling
from sexdyn_app.running.stock import Stock
from sexdyn_app.tables import heading
from sexdyn_app.web import life_history
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core import per_recruit, text
from sexdyn_core.per_recruit.analysis import OF_ASSESSED, TABLE_SETTINGS, glance
from sexdyn_core.per_recruit.settings import GROWTH

LIMITS = ("size_limit", "upper_size_limit", "capture_length", "proposed.size_limit")
OF_A_FIT = ("use_suggestions", "m_cv", "current_f_cv", "confidence", "f_from_ages")
OF_THE_AGES = ("catch_curve.first_age", "catch_curve.method", "catch_curve.sampling")


def _of_limits(view: View) -> Tweak:
    tables = view.result.tables if view.result else {}
    top = ceiling(tables["by_size_limit"]["size_limit"].max()) if "by_size_limit" in tables else 1000
    return Tweak((0, top, top / 200))


def tweaks(view: View) -> dict[str, Tweak]:
    query, values, hidden = view.job.query, view.values, Tweak(hidden=True)
    if view.job.is_of_assessment:
        return life_history.of_assessed(view, OF_ASSESSED) | {"proposed.size_limit": _of_limits(view)}
    if "fit" not in query and "schedules" in view.holds:
        names = ["preset", *(name for section in per_recruit.Settings.sections for name in section.names)]
        return {name: Tweak(hidden=name not in TABLE_SETTINGS) for name in names}
    found = life_history.of_m(view, (0.02, 1, 0.001)) | {
        "m_basis": Tweak(hidden=isinstance(values["m"], str))
    }
    if not life_history.has_own_fish(view):
        return found | {name: hidden for name in OF_A_FIT if name not in query}
    found |= life_history.fitted(view)
    # Only one source of the present F is in use.
    found |= dict.fromkeys(("current_f_cv",) if values["current_f"] is None else OF_THE_AGES, hidden)
    now = view.result.estimates.get("current_f") if view.result else None
    if now and values["current_f"] is None:
        reason = f"From the ages: {text.with_interval(now)}."
        found["current_f"] = Tweak(suggested=(round(now.value or 0, 3), reason), badge=("Fitted", reason))
    found |= dict.fromkeys(LIMITS, _of_limits(view))
    if values["sex_change"] == "none":
        found["age_at_maturity"] = Tweak(hidden="age_at_maturity" not in query)
    return (
        found
        | dict.fromkeys((*GROWTH.names, "preset"), hidden)
        | {"sex_change": Tweak(hidden="data" not in query)}
    )


def onward(view: View) -> dict[str, str]:
    has_f = view.result is not None and "current_f" in view.result.estimates
    found = Stock.of("per-recruit", view.job.query)
    # With a file that only the next page can take, the two would show different stocks.
    is_same_stock = found.goes_to("per-recruit") == found.goes_to("recovery")
    return {"How soon, and at what cost? →": "recovery"} if has_f and is_same_stock else {}


def hands_on(view: View) -> dict[str, str]:
    typed = {name: value for name, value in view.job.values.items() if name != "f_from_ages"}
    typed |= {name: view.job.query[name] for name in ("preset", "fit") if name in view.job.query}
    # The next page may last have been used with the lengths alone.
    return typed | ({"rests_on": "ages"} if "age" in view.holds and "schedules" not in view.holds else {})


layout = register_page(
    __name__,
    Page(
        "per-recruit",
        presets={"Gag's growth": list(per_recruit.Settings.presets)},
        tables={
            "rules": heading("rules"),
            "by_model": "Reference points of the three growth models (F per year)",
        },
        example="Gag grouper, as published",
        template=lambda settings, file: per_recruit.run().tables["by_age"],
        keeps=("spr_target",),
        glance=glance,
        diagnostics=("growth", "shares"),
        tweaks=tweaks,
        onward=onward,
        hands_on=hands_on,
    ),
)
