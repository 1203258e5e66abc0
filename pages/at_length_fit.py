"""The live curve against the user's fish, and its fit."""

from typing import Any

from sexdyn_app.web import offers
from sexdyn_app.web.at_length import tweaks
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page
from sexdyn_core import Result
from sexdyn_core.at_length_fit import Settings
from sexdyn_core.at_length_fit.analysis import compare, is_size_ratio
from sexdyn_core.at_length_fit.examples import example


def fitted(result: Result) -> dict[str, Any]:
    values = result.settings.flat()
    return {name: float(f"{values[name]:.5g}") for name in values["free"] if values["answer"] != "size-ratio"}


layout = register_page(
    __name__,
    Page(
        "at-length-fit",
        presets={"Hake's values": list(Settings.presets)},
        presets_after=2,
        diagnostics=("comparison", "profile-*", "negative_log_likelihood", "dispersion", "evaluations"),
        is_quick=lambda view: is_size_ratio(Settings.or_defaults(view.settings), "data" in view.job.query),
        tables={"parameters": "What the data pin down", "comparison": "Against a flat line"},
        example="Simulated hake",
        template=lambda settings, file: example().source,
        keeps=("answer", "objective"),
        lead=offers.sex_change,
        tweaks=tweaks,
        preview=compare,
        adopts=fitted,
        pins=True,
    ),
)
