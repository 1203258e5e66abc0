"""The catch curve by sex, the estimates of M side by side, and F."""

from sexdyn_app.figures.style import ceiling
from sexdyn_app.tables import heading
from sexdyn_app.web import life_history
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core import Estimate
from sexdyn_core.mortality.analysis import glance
from sexdyn_core.mortality.examples import example


def tweaks(view: View) -> dict[str, Tweak]:
    found = life_history.of_m(view)
    if view.result is None or "by_age" not in view.result.tables:
        return found
    oldest, top = view.result.tables["by_age"]["age"].max(), view.result.tables["units"]["longest"][0]
    has_lengths = top > 0
    is_m_given = view.values["m"] is not None or any(name in view.job.query for name in life_history.BY_SEX)
    return found | {
        "m_cv": Tweak(hidden=not is_m_given),
        "first_age": Tweak((0, max(oldest - 2, 1), 1)),
        "size_limit": Tweak(
            (0, ceiling(top), ceiling(top) / 200),
            hidden=not has_lengths and "size_limit" not in view.job.values,
        ),
    }


def onward(view: View) -> dict[str, str]:
    has_f = view.result and view.result.estimates.get("f", Estimate(None)).value
    return {"A safe size limit at this F →": "per-recruit"} if has_f and "length" in view.holds else {}


layout = register_page(
    __name__,
    Page(
        "mortality",
        tables={"natural_mortality": heading("natural_mortality"), "catch_curves": "The catch curves"},
        diagnostics=("catch_curves",),
        example="A simulated survey",
        template=lambda settings, file: example().source.head(300),
        keeps=("method",),
        tweaks=tweaks,
        onward=onward,
        glance=glance,
    ),
)
