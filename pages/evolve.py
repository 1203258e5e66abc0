"""Evolution of a fished sex-changing stock."""

from sexdyn_app.config import config
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Section
from sexdyn_core.evolution import Settings
from sexdyn_core.evolution.design import forecast

layout = register_page(
    __name__,
    Page(
        "evolve",
        [
            Section("", ["rule", "delta", "f", "replicates", "inheritance", "h2"]),
            Section(
                "Fishery and years",
                ["l_limit", "fishing_stops", "years", "last_unfished", "seed_years", "seed"],
                folded=True,
            ),
            Section(
                "Maturation and sex change",
                [
                    ("b1_start", "b1_sd"),
                    ("b2_start", "b2_sd"),
                    "b3_start",
                    "b3_sd",
                    "social_from",
                    "max_refusals",
                ],
                folded=True,
            ),
            Section(
                "Growth, death and recruitment",
                [
                    ("h_mean", "h_cv"),
                    ("g_mean", "g_cv"),
                    "male_cost",
                    "sperm_factor",
                    ("w_a", "w_b"),
                    "mk",
                    "l_ref",
                    "m_juv",
                    "steepness",
                    "r_max",
                ],
                folded=True,
            ),
        ],
        presets={"Design": list(Settings.presets)},
        tables={
            "outcomes": "Means of the last ten years (lengths in cm), and the share of stocks that died out"
        },
        start="Run",
        forecast=lambda settings: forecast(settings, on_cluster=bool(config().scheduler)),
    ),
)
