"""Growth, maturity and sex change, fitted to the user's fish."""

from sexdyn_app.tables import heading
from sexdyn_app.web import offers
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Section, Tweak, View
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
        [
            Section("", ["sex_change", "model", "method"]),
            Section(
                "The sample",
                [
                    "selectivity.shape",
                    "selectivity.l50",
                    "selectivity.l95",
                    "selectivity.mode",
                    "selectivity.sd",
                    "sampling",
                    "ageing_cv",
                    "birthday",
                    "size_limit",
                ],
            ),
            Section(
                "Maturity and sex change",
                ["maturity_levels_off", "primary_second_sex", "transitional"],
                folded=True,
            ),
            Section(
                "More options",
                ["error", "ages_advance", "keep_outliers", "draws", "seed", "published"],
                folded=True,
            ),
        ],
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
