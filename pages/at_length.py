"""The sex ratio at length, following the sliders."""

from sexdyn_app.web.at_length import ADULTS, FOLDED, TABS, tweaks
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Section
from sexdyn_core.at_length.settings import HAKE, PATTERNS

layout = register_page(
    __name__,
    Page(
        "at-length",
        [Section("", [*ADULTS, "link_sexes", "f"]), *FOLDED],
        presets={"Presets": list(HAKE), "Patterns": list(PATTERNS)},
        tabs=TABS,
        tweaks=tweaks,
        pins=True,
    ),
)
