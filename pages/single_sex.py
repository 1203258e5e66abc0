"""The two-sex model and its one-sex shortcut, side by side."""

from sexdyn_app.web import life_history
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core.growth.examples import example

# What the stock gives, and the settings of this model that leave it unused once they are all typed.
REPLACED_BY = {
    "size_limit": ("fishery.rise_length", "fishery.rise_slope"),
    "current_f": ("fishery.effort",),
    **dict.fromkeys(("age_at_maturity", "maturity_spread"), ("maturity.l50", "maturity.slope")),
    **dict.fromkeys(("age_at_sex_change", "sex_change_spread"), ("sex_change.l50", "sex_change.slope")),
}


def tweaks(view: View) -> dict[str, Tweak]:
    query, found = view.job.query, life_history.of_m(view)
    if not life_history.has_own_fish(view):
        return found | dict.fromkeys(REPLACED_BY, Tweak(hidden=True))
    found |= {name: Tweak(hidden=all(own in query for own in owns)) for name, owns in REPLACED_BY.items()}
    linf = view.values["linf"]
    step = float(f"{linf / 300:.0e}")
    lengths = dict.fromkeys(
        ("maturity.l50", "sex_change.l50", "length_at_1", "linf"), Tweak((step, 1.2 * linf, step))
    )
    slopes = dict.fromkeys(
        ("maturity.slope", "sex_change.slope"), Tweak((2 / linf, 150 / linf, float(f"{1 / linf:.0e}")))
    )
    return found | lengths | slopes | {"preset": Tweak(hidden=True)}


layout = register_page(
    __name__,
    Page(
        "single-sex",
        presets={"Preset": ["sheephead-like"]},
        tables={"shortcuts": "Each one-sex model against the two-sex one"},
        featured={"dome": "Download the dome by age", "dome_by_length": "Download the dome by length"},
        tweaks=tweaks,
        template=lambda settings, file: example().source.head(300),
        example="A sheephead-like fish",
    ),
)
