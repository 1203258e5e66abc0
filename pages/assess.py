"""The two-sex stock assessment."""

from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Section
from sexdyn_core.assessment.analysis import look
from sexdyn_core.assessment.examples import simulate

GROWTH = [(f"female.{name}", f"male.{name}") for name in ("linf", "k", "t0")]
YEAR_CLASSES = [
    "recruitment.sigma",
    ("recruitment.first_year", "recruitment.last_year"),
    "recruitment.centred_from",
]
WEIGHTS = [
    ("weight.index", "weight.lengths"),
    ("weight.keys", "weight.ages"),
    "weight.sexes",
    "weight.by_fleet",
]

layout = register_page(
    __name__,
    Page(
        "assess",
        [
            Section(
                "",
                [
                    "estimate",
                    ("m", "steepness"),
                    ("maturity.age", "maturity.slope"),
                    ("weight_a", "weight_b"),
                ],
            ),
            Section("Weights of the data", [*WEIGHTS, "length_sexes"], folded=True),
            Section(
                "Selectivity and catchability", ["dome", "blocks", "selectivity", "catchability"], folded=True
            ),
            Section(
                "Recruitment", [*YEAR_CLASSES, "recruitment.bias_adjustment", "recruitment.r0"], folded=True
            ),
            Section("Growth", [*GROWTH, ("cv_young", "cv_old"), ("linear_below", "max_age")], folded=True),
            Section(
                "More biology",
                ["male.m", ("male.weight_a", "male.weight_b"), "maturity.first_age"],
                folded=True,
            ),
            Section("Comparisons", ["retrospective", "compare_pooled"], folded=True),
        ],
        tables={"sources": "Fit to each source"},
        diagnostics=(
            "sources",
            "residuals-*",
            "bins-*",
            "retrospective",
            "negative_log_likelihood",
            "*gradient*",
            "parameters",
        ),
        example="A simulated hake-like stock",
        hint="A Stock Synthesis 3.30 data file, or the template as a workbook or CSV files. Add a .toml "
        "for its settings.",
        template=lambda settings, file: simulate()[0],
        preview=look,
    ),
)
