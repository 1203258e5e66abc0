"""The catch curve by sex, the estimates of M side by side, and F."""

from sexdyn_app import tables
from sexdyn_app.config import address
from sexdyn_app.figures.style import ceiling
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Section, Tweak, View
from sexdyn_core.mortality.examples import example

OF_THE_CURVE = ("method", "first_age", "sampling")
OF_THE_STOCK = ("m", "m_cv", "female.m", "male.m", "size_limit", "sex_change")


def tweaks(view: View) -> dict[str, Tweak]:
    if view.result is None:
        return {}
    oldest, top = view.result.tables["by_age"]["age"].max(), view.result.tables["units"]["longest"][0]
    has_lengths = top > 0
    return {
        "first_age": Tweak((0, max(oldest - 2, 1), 1)),
        "size_limit": Tweak(
            (0, ceiling(top), ceiling(top) / 200),
            hidden=not has_lengths and "size_limit" not in view.job.values,
        ),
    }


def onward(view: View) -> dict[str, str]:
    if not (view.settings and view.result and view.result.estimates["f"].value and "length" in view.holds):
        return {}
    chosen = {name: tables.setting_text(value) for name, value in view.settings.chosen().items()}
    query = {f"catch_curve.{name}": chosen[name] for name in OF_THE_CURVE if name in chosen}
    query |= {name: chosen[name] for name in OF_THE_STOCK if name in chosen}
    query |= {"data": view.job.query["data"], "f_from_ages": "true"}
    return {"A safe size limit at this F →": address("per-recruit", query)}


layout = register_page(
    __name__,
    Page(
        "mortality",
        [
            Section("", ["first_age", "size_limit", "m", ("female.m", "male.m")]),
            Section("The sample", ["sex_change", "sampling"]),
            Section("More options", ["method", "m_cv", "max_age"], folded=True),
        ],
        tables={"natural_mortality": "What life history suggests of M", "catch_curves": "The catch curves"},
        example="A simulated survey",
        template=lambda settings, file: example().source.head(300),
        keeps=("method",),
        tweaks=tweaks,
        onward=onward,
    ),
)
