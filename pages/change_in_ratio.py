"""Mortality from a change in the sex ratio."""

from sexdyn_app.web import offers
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core.change_in_ratio.examples import example
from sexdyn_core.change_in_ratio.settings import METHODS


def tweaks(view: View) -> dict[str, Tweak]:
    return {"method": Tweak(options={name: label for name, label in METHODS.items() if name != "theory"})}


layout = register_page(
    __name__,
    Page(
        "change-in-ratio",
        diagnostics=("assumptions", "timing", "*dispersion", "unfished.*", "slope_p"),
        tables={"assumptions": "Assumptions"},
        example="The method's worked example",
        template=lambda settings, file: example(settings.method).source,
        keeps=("method", "fished_sex"),
        lead=offers.sex_change,
        tweaks=tweaks,
    ),
)
