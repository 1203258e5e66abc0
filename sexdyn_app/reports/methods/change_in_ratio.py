"""The methods of a change in ratio."""

from sexdyn_app.reports.methods.phrases import Values
from sexdyn_core import Result
from sexdyn_core.change_in_ratio.counts import RUNS_SEEN


def sentences(result: Result, s: Values) -> list[str]:
    years = f" from {s['first_year']} to {s['last_year']}" if s["first_year"] and s["last_year"] else ""
    runs = "Years were taken as independent."
    if s["year_errors"] == "auto" and result.verdict:
        runs = "The residuals showed no runs, so years were taken as independent."
        if RUNS_SEEN in result.warnings:
            runs = (
                "The residuals came in runs, so the intervals were widened for first-order autocorrelation."
            )
    return {
        "trend": [
            f"The change in {s['fished_sex']} mortality was estimated from the least-squares trend of ln(females "
            f"per male){years} (Hoenig and Hewitt 2005), with a quasi-binomial logistic fit beside it.",
            runs,
        ],
        "transition": [
            f"{s['fished_sex'].capitalize()} total mortality before and after a step in {s['step_year']} "
            f"was fitted to the sex ratio{years} "
            f"(Hoenig and Hewitt 2005), with the other sex's Z held at {s['z_unfished']}. Intervals are by profile.",
            runs,
        ],
        "cohort": [
            "The difference in total mortality between the sexes was estimated from the sex ratio of cohorts as "
            "they aged (Hoenig and Hewitt 2005), by quasi-binomial logistic regression with an intercept for "
            "each cohort."
        ],
        "seasonal": [
            "Each sex's total mortality was solved from the change in the sex ratio through the year "
            "(Hoenig and Hewitt 2005)."
        ],
        "removal": [
            "Abundance was estimated from the shift in the sex ratio that a known harvest caused (Kelker 1940)."
        ],
        "theory": [
            f"The sex ratio was computed for a female Z of {s['female.z']} and a male Z of {s['male.z']} "
            "(Hoenig and Hewitt 2005)."
        ],
    }[s["method"]]
