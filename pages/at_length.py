"""The sex ratio at length, following the sliders."""

from sexdyn_app.web.at_length import tweaks
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page
from sexdyn_core.at_length.settings import HAKE, PATTERNS

layout = register_page(
    __name__,
    Page(
        "at-length",
        presets={"European hake": list(HAKE), "Patterns": list(PATTERNS)},
        presets_after=1,
        tweaks=tweaks,
        pins=True,
    ),
)
