"""Growth, yield and spawning biomass by sex: for Gag, a growth fit or a table of schedules."""

from sexdyn_app.figures.style import ceiling
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Section, Tweak, View
from sexdyn_core import per_recruit
from sexdyn_core.per_recruit.analysis import TABLE_SETTINGS

SECTIONS = [
    Section("", ["use_suggestions", "m", "m_cv", "size_limit", "spr_target", "conventions", "max_age"]),
    Section("Growth", [("linf", "linf_second"), ("h", "t1"), ("k", "t0"), "cv"]),
    Section("Weight at length", [("weight_a", "weight_b")], folded=True),
    Section(
        "Maturity and sex change",
        [
            "sex_change",
            ("age_at_maturity", "maturity_spread"),
            ("age_at_sex_change", "sex_change_spread"),
            "min_age_at_sex_change",
        ],
        folded=True,
    ),
    Section(
        "Slot limit and released fish",
        ["upper_size_limit", "release_mortality", "capture_length"],
        folded=True,
    ),
    Section("Spawning", ["spawning_time", "male_weight", ("female_exponent", "male_exponent")], folded=True),
    Section("Mortality and catch", ["m_shape", "catch_equation", "plus_group"], folded=True),
]


def tweaks(view: View) -> dict[str, Tweak]:
    query, values = view.job.query, view.values
    if "fit" not in query and "schedules" in view.holds:
        names = ["preset", *(name for section in SECTIONS for name in section.names)]
        return {name: Tweak(hidden=name not in TABLE_SETTINGS) for name in names}
    rate = (0.02, 1, 0.001) if isinstance(values["m"], float) else (0.5, 2.5, 0.05)
    found = {"m": Tweak(rate, base=view.result.tables["units"]["k"][0] if view.result else None)}
    if "fit" not in query and "data" not in query:
        return found | dict.fromkeys(("use_suggestions", "m_cv"), Tweak(hidden=True))
    top = ceiling(view.result.tables["by_size_limit"]["size_limit"].max()) if view.result else 1000
    found |= dict.fromkeys(("size_limit", "upper_size_limit", "capture_length"), Tweak((0, top, top / 200)))
    return found | dict.fromkeys((*SECTIONS[1].names, "sex_change", "preset"), Tweak(hidden=True))


layout = register_page(
    __name__,
    Page(
        "per-recruit",
        SECTIONS,
        presets={"Gag's growth": list(per_recruit.Settings.presets)},
        tables={"by_model": "Reference points of the three growth models (F per year)"},
        example="Gag grouper, as published",
        template=lambda settings, file: per_recruit.run().tables["by_age"],
        keeps=("spr_target",),
        survives_reset=("use_suggestions",),
        tweaks=tweaks,
    ),
)
