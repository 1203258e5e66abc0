"""The sex ratio that given mortalities lead to."""

from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page
from sexdyn_core.settings import Section

layout = register_page(
    __name__,
    Page(
        "change-in-ratio-theory",
        own_sections=[
            Section("", [("female.z", "male.z"), "season", "delay", "recruit_ratio"]),
            Section("A step in mortality", ["fished_sex", "z_after", "years"]),
        ],
        shows="change-in-ratio",
        heading="Sex ratio and total mortality Z",
        fixed={"method": "theory"},
    ),
)
