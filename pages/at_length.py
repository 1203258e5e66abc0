"""The sex ratio at length, following the sliders."""

from sexdyn_app.web.at_length import ADULTS, FOLDED, tweaks
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Section
from sexdyn_core.at_length.settings import HAKE, PATTERNS

layout = register_page(
    __name__,
    Page(
        "at-length",
        [Section("", [*ADULTS, "link_sexes", "f"]), *FOLDED],
        presets={"European hake": list(HAKE), "Patterns": list(PATTERNS)},
        presets_after=1,
        tweaks=tweaks,
        pins=True,
    ),
)
