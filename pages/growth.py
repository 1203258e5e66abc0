"""Growth, maturity and sex change, fitted to the user's fish."""

from sexdyn_app.tables import heading
from sexdyn_app.web import offers
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core.growth.analysis import look
from sexdyn_core.growth.examples import example


def onward(view: View) -> dict[str, str]:
    return (
        {"Mortality →": "mortality", "Yield and size limit →": "per-recruit"} if "age" in view.holds else {}
    )


layout = register_page(
    __name__,
    Page(
        "growth",
        tables={
            "ranking": heading("ranking"),
            "sex_differences": "Which parameters differ between the sexes",
            "diagnostics": "The sampler",
        },
        example="Simulated Gag",
        template=lambda settings, file: example().source.head(300),
        keeps=("method",),
        tweaks=lambda view: {"published": Tweak(hidden="data" in view.job.query)},
        diagnostics=("ranking", "diagnostics", "residuals", "posterior-*"),
        lead=offers.sex_change,
        preview=look,
        is_quick=lambda view: view.values["method"] == "ml",
        onward=onward,
    ),
)
