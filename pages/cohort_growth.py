"""Growth in good and bad years, from the user's fish and covariates."""

from sexdyn_app.web.layout import register_page
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core import InputError
from sexdyn_core.cohort_growth.analysis import files, look
from sexdyn_core.cohort_growth.covariates import on_offer
from sexdyn_core.cohort_growth.examples import example
from sexdyn_core.cohort_growth.settings import OF_THE_FISH, OF_THE_FIT


def tweaks(view: View) -> dict[str, Tweak]:
    """The tick boxes come from the file, so they are there to mend a refusal with."""
    try:
        fish, table = files(view.job.data())
    except InputError:
        fish, table = None, None
    offered = on_offer(table) if table else []
    use = offered if view.values["use"] is None else view.values["use"]
    ticked = {name: name for name in offered if name in use}
    at_fault = view.error.setting if view.error else None
    needed = {
        "sampling_day": fish and fish.table.reindex(columns=["date", "month"]).isna().all(axis=1).any(),
        "reference_gear": fish and fish.has("gear") and fish.table["gear"].nunique(dropna=False) > 1,
        "weights": fish and fish.has("weight"),
    }
    return {
        "use": Tweak(options={name: name for name in offered}, ticked=use, hidden=not offered),
        **{
            name: Tweak(options=ticked, hidden=not ticked and name != at_fault)
            for name in ("squared", "survey_index", "cohort_values")
        },
        **{name: Tweak(hidden=not wanted and name != at_fault) for name, wanted in needed.items()},
    }


layout = register_page(
    __name__,
    Page(
        "cohort-growth",
        tables={
            "effects": "Change for one standard deviation more, in percent",
            "covariates": "The covariates",
            "left_out": "Fish left out",
            "by_cohort": "The cohorts",
            "diagnostics": "The sampler",
        },
        diagnostics=("diagnostics", "left_out", "covariates"),
        example="Simulated Black Crappie",
        template=lambda settings, file: example()[file == "covariates"].source,
        keeps_with={"covariates": (*OF_THE_FISH, *OF_THE_FIT)},
        tweaks=tweaks,
        preview=look,
    ),
)
