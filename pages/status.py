"""Each sex's spawning potential, and a size limit, from lengths alone."""

from dataclasses import replace

from sexdyn_app.figures.style import ceiling
from sexdyn_app.web import life_history, offers
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core import Dataset
from sexdyn_core.population.types import SEXES
from sexdyn_core.settings import specs
from sexdyn_core.status import Settings
from sexdyn_core.status.analysis import glance
from sexdyn_core.status.examples import example

LENGTHS = [name for name, spec in specs(Settings).items() if spec.unit == "cm"]
BY_SEX = ("linf", "m_over_k", "length_at_maturity", "maturity_width")


def tweaks(view: View) -> dict[str, Tweak]:
    query, values, data = view.job.query, view.values, view.data
    top = ceiling(1.6 * view.units.get("long", 60))
    step = float(f"{top / 400:.0e}")
    found = {
        name: Tweak((0 if name == "size_limit" else step, top / (4 if "width" in name else 1), step))
        for name in LENGTHS
    }
    for name in BY_SEX:
        # A value for both sexes is not in use once each has its own.
        if values["sex_change"] == "none" and all(values[f"{sex}.{name}"] for sex in SEXES):
            typed = [f"{sex}.{name}" for sex in SEXES if f"{sex}.{name}" in query]
            badge = ("By sex", "Each sex has its own. Type one here to use it for both.")
            found[name] = replace(found.get(name, Tweak()), overridden_by=typed, badge=badge)
    is_by_sex = values["sex_change"] == "none" and all(values[f"{sex}.length_at_maturity"] for sex in SEXES)
    has_ages = "age" in view.holds
    has_ratio = "m_over_k" in query or "data" not in query
    found |= life_history.of_m(view, (0.02, 1, 0.005))
    hidden = {
        "fish_measured": not (isinstance(data, Dataset) and (data.measured or data).raised),
        "age_at_maturity": not has_ages or "length_at_maturity" in query,
        "age_at_sex_change": not has_ages or "length_at_sex_change" in query,
        "oldest_age": "m" in query or (has_ratio and ("k" in query or has_ages)),
        "k": has_ratio and "m" in query and "k" not in query and not isinstance(values["m"], str),
        "length_at_maturity": is_by_sex and "length_at_maturity" not in query,
        **{f"{sex}.length_at_maturity": not values[f"{sex}.length_at_maturity"] for sex in SEXES},
        **{f"{sex}.linf": "both sexes" not in view.holds and f"{sex}.linf" not in query for sex in SEXES},
        "dome_width": values["dome_length"] is None,
    }
    return found | {
        name: replace(found.get(name, Tweak()), hidden=True) for name, is_so in hidden.items() if is_so
    }


layout = register_page(
    __name__,
    Page(
        "status",
        example="Simulated grouper landings",
        template=lambda settings, file: example().source.head(300),
        diagnostics=("schedules", "capture_width"),
        keeps=("spr_target",),
        lead=offers.before_status,
        tweaks=tweaks,
        onward=lambda view: {"What else would do? →": "recovery"} if "data" in view.job.query else {},
        hands_on=lambda view: {"rests_on": "lengths"} if "age" in view.holds else {},
        glance=glance,
    ),
)
