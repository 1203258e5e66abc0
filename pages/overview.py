"""What a file holds, and which questions it can answer."""

from sexdyn_app.web import offers
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page
from sexdyn_core.overview.examples import example

layout = register_page(
    __name__,
    Page(
        "overview",
        tables={"recorded": "What was recorded, and what is missing"},
        example="A simulated survey",
        template=lambda settings, file: example().source.head(300),
        lead=offers.asked,
        questions=offers.offered,
    ),
)
