"""The two-sex stock assessment."""

from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core.assessment.analysis import look
from sexdyn_core.assessment.examples import simulate
from sexdyn_core.assessment.settings import FOR_WHOLE_MODELS, Settings


def tweaks(view: View) -> dict[str, Tweak]:
    """A Stock Synthesis model brings its own values, so most controls have no say in it."""
    if "model" not in view.holds:
        return {"fix": Tweak(hidden=not view.values["fix"])}
    found = {name: Tweak(hidden=True) for name in Settings().flat() if name not in FOR_WHOLE_MODELS}
    is_as_it_stands = not {"m", "fix"} & set(view.job.query)
    parameters = view.result.tables.get("parameters") if view.result and is_as_it_stands else None
    for m in () if parameters is None else parameters["value"][parameters["parameter"] == "female M"]:
        found["m"] = Tweak(
            suggested=(round(m, 3), "The model's own, for females. Type another to refit with it.")
        )
    return found


layout = register_page(
    __name__,
    Page(
        "assess",
        tables={"sources": "Fit to each source", "likelihood": "Likelihood", "parameters": "Parameters"},
        diagnostics=(
            "sources",
            "residuals-*",
            "bins-*",
            "retrospective",
            "likelihood",
            "synthesis.*",
            "parameters",
        ),
        example="A simulated hake-like stock",
        hint="A Stock Synthesis 3.30 model, as a zip or as its files together. Or the template, with a .toml for "
        "its settings.",
        template=lambda settings, file: simulate()[0],
        keeps=("retrospective", "compare_pooled", "profile_m"),
        preview=look,
        tweaks=tweaks,
    ),
)
