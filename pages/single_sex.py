"""The two-sex model and its one-sex shortcut, side by side."""

from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core.growth.examples import example


def tweaks(view: View) -> dict[str, Tweak]:
    if not {"fit", "data"} & view.job.query.keys():
        return dict.fromkeys(("size_limit", "oldest_age"), Tweak(hidden=True))
    linf = view.values["linf"]
    step = float(f"{linf / 300:.0e}")
    lengths = dict.fromkeys(
        ("maturity.l50", "sex_change.l50", "length_at_1", "linf"), Tweak((step, 1.2 * linf, step))
    )
    slopes = dict.fromkeys(
        ("maturity.slope", "sex_change.slope"), Tweak((2 / linf, 150 / linf, float(f"{1 / linf:.0e}")))
    )
    return lengths | slopes | {"preset": Tweak(hidden=True)}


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
