"""The two-sex stock assessment."""

from sexdyn_app.running.stock import Stock
from sexdyn_app.tables import heading
from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core.assessment.analysis import look
from sexdyn_core.assessment.examples import simulate
from sexdyn_core.assessment.settings import FOR_WHOLE_MODELS, Settings


def tweaks(view: View) -> dict[str, Tweak]:
    """A Stock Synthesis model brings its own values, so most controls have no say in it."""
    found = {"preset": Tweak(hidden="data" in view.job.query)}
    if "model" not in view.holds:
        return found | {"fix": Tweak(hidden=not view.values["fix"])}
    found |= {name: Tweak(hidden=True) for name in Settings().flat() if name not in FOR_WHOLE_MODELS}
    is_as_it_stands = not {"m", "male.m", "fix"} & set(view.job.query)
    parameters = view.result.tables.get("parameters") if view.result and is_as_it_stands else None
    for m in () if parameters is None else parameters["value"][parameters["parameter"] == "female M"]:
        found["m"] = Tweak(
            suggested=(round(m, 3), "The model's own, for females. Type another to refit with it.")
        )
    if is_as_it_stands and view.result and (male := view.result.estimates.get("male.m")):
        found["male.m"] = Tweak(suggested=(round(male.value or 0, 3), f"The model's own: {male.label}."))
    return found


def onward(view: View) -> dict[str, str]:
    # The example cannot go on while the stock is another file, which the next page would show.
    is_own = "data" in view.job.query or not Stock.of("assess", view.job.query).data
    if not (is_own and view.run and view.result and "at_age" in view.result.tables):
        return {}
    return {"Try a size limit →": "per-recruit", "Which measure would do? →": "recovery"}


layout = register_page(
    __name__,
    Page(
        "assess",
        presets={"Example": list(Settings.presets)},
        tables={
            "by_count": heading("by_count"),
            "starts": heading("starts"),
            "sources": "Fit to each source",
            "likelihood": "Likelihood",
            "parameters": "Parameters",
        },
        diagnostics=(
            "starts",
            "sources",
            "residuals-*",
            "bins-*",
            "retrospective",
            "likelihood",
            "synthesis.*",
            "parameters",
        ),
        example="A simulated stock",
        hint="A Stock Synthesis 3.30 model, as a zip or as its files together. Or the template, with a .toml for "
        "its settings.",
        template=lambda settings, file: simulate(sex_change=settings.sex_change)[0],
        keeps=("retrospective", "compare_pooled", "profile_m"),
        preview=look,
        tweaks=tweaks,
        onward=onward,
        hands_on=lambda view: {"fit": view.run.id} if view.run else {},
    ),
)
