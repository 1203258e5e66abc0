"""Growth, yield and spawning biomass by sex: for Gag, aged fish, a growth fit or a table of schedules."""

from sexdyn_app.figures.style import ceiling
from sexdyn_app.tables import heading
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Section, Tweak, View
from sexdyn_core import per_recruit, text
from sexdyn_core.per_recruit.analysis import TABLE_SETTINGS, glance

GROWTH = Section("Growth", [("linf", "linf_second"), ("h", "t1"), ("k", "t0"), "cv"], folded=True)
SECTIONS = [
    Section("", ["m", "size_limit", "current_f", "f_from_ages", "spr_target"]),
    Section(
        "Maturity and sex change",
        [
            ("age_at_sex_change", "sex_change_spread"),
            ("age_at_maturity", "maturity_spread"),
            ("female.age_at_maturity", "male.age_at_maturity"),
            "sex_change",
            "min_age_at_sex_change",
        ],
        folded=True,
    ),
    Section("A proposed rule", ["proposed.size_limit", "proposed.f"], folded=True, unfolds_when_set=True),
    Section("Uncertainty", ["confidence", "m_cv", "current_f_cv"], folded=True),
    Section(
        "The catch curve",
        ["catch_curve.first_age", "catch_curve.method", "catch_curve.sampling"],
        folded=True,
    ),
    GROWTH,
    Section("Weight at length", [("weight_a", "weight_b")], folded=True),
    Section(
        "Slot limit and released fish",
        ["upper_size_limit", "release_mortality", "capture_length"],
        folded=True,
    ),
    Section(
        "Spawning and recruitment",
        [
            "steepness",
            "fertilisation_steepness",
            "spawning_time",
            "male_weight",
            ("female_exponent", "male_exponent"),
        ],
        folded=True,
    ),
    Section(
        "Mortality and old age",
        [("female.m", "male.m"), "m_shape", "m_basis", "max_age", "plus_group", "last_growth_age"],
        folded=True,
    ),
    Section(
        "Conventions", ["conventions", "vulnerability", "catch_equation", "use_suggestions"], folded=True
    ),
]
LIMITS = ("size_limit", "upper_size_limit", "capture_length", "proposed.size_limit")
OF_A_FIT = ("use_suggestions", "m_cv", "current_f_cv", "confidence", "f_from_ages")


def tweaks(view: View) -> dict[str, Tweak]:
    query, values, hidden = view.job.query, view.values, Tweak(hidden=True)
    if "fit" not in query and "schedules" in view.holds:
        names = ["preset", *(name for section in SECTIONS for name in section.names)]
        return {name: Tweak(hidden=name not in TABLE_SETTINGS) for name in names}
    rate = (0.5, 2.5, 0.05) if isinstance(values["m"], str) else (0.02, 1, 0.001)
    found = {"m": Tweak(rate, base=view.units.get("k"))}
    if "fit" not in query and "data" not in query:
        return found | {name: hidden for name in OF_A_FIT if name not in query}
    tables, now = (view.result.tables, view.result.estimates.get("current_f")) if view.result else ({}, None)
    if now and values["current_f"] is None:
        found["current_f"] = Tweak(
            suggested=(round(now.value or 0, 3), f"From the ages: {text.with_interval(now)}.")
        )
    top = ceiling(tables["by_size_limit"]["size_limit"].max()) if "by_size_limit" in tables else 1000
    found |= dict.fromkeys(LIMITS, Tweak((0, top, top / 200)))
    if values["sex_change"] == "none":
        found["age_at_maturity"] = Tweak(hidden="age_at_maturity" not in query)
    return (
        found
        | dict.fromkeys((*GROWTH.names, "preset"), hidden)
        | {"sex_change": Tweak(hidden="data" not in query)}
    )


layout = register_page(
    __name__,
    Page(
        "per-recruit",
        SECTIONS,
        presets={"Gag's growth": list(per_recruit.Settings.presets)},
        tables={
            "rules": heading("rules"),
            "by_model": "Reference points of the three growth models (F per year)",
        },
        example="Gag grouper, as published",
        template=lambda settings, file: per_recruit.run().tables["by_age"],
        keeps=("spr_target",),
        glance=glance,
        diagnostics=("growth", "shares"),
        tweaks=tweaks,
    ),
)
