"""Evolution of a fished sex-changing stock."""

from sexdyn_app.config import config
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page
from sexdyn_core.evolution import Settings
from sexdyn_core.evolution.design import forecast

layout = register_page(
    __name__,
    Page(
        "evolve",
        presets={"Design": list(Settings.presets)},
        tables={
            "outcomes": "Means of the last ten years (lengths in cm), and the share of stocks that died out"
        },
        start="Run",
        forecast=lambda settings: forecast(settings, on_cluster=bool(config().scheduler)),
    ),
)
