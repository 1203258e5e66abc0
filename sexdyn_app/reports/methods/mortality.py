"""The methods of a catch curve."""

from sexdyn_app.reports.methods.phrases import Values, is_checked, length
from sexdyn_core import Result, text


def sentences(result: Result, s: Values) -> list[str]:
    starts = (
        f"{row.first_age} for {'all fish' if row.sex == 'all' else row.sex + 's'}"
        for row in result.tables["catch_curves"].itertuples()
    )
    how = (
        "the Chapman–Robson estimator (Chapman and Robson 1960; Smith et al. 2012)"
        if s["method"] == "chapman-robson"
        else "regressing ln count on age"
    )
    by_age, is_guessed = (
        result.tables["by_age"],
        any(check.key == "m_known" and not check.passed for check in result.checks),
    )
    return [
        f"Total mortality Z was estimated by {how}, from the age {text.listed(starts)}.",
        "Ages were raised to all measured fish by an age-length key."
        if by_age["fish"].sum() > 1.001 * by_age["aged"].sum()
        else "",
        f"The fishery's size limit was {length(result, s['size_limit'])}." if s["size_limit"] else "",
        "The numbers at age are not a sample size, so the errors come from their scatter about the curve."
        if result.tables["catch_curves"]["aged_fish"].isna().all()
        else "",
        "Intervals allow for overdispersion"
        + (" and for hauls." if is_checked(result, "enough_hauls") else "."),
        f"F is Z less an M of {text.number(result.estimates['m'].value)}, which was "
        f"{'only guessed, from the rules below and held under Z' if is_guessed else 'given'}.",
        "M was also predicted from life history (Hamel and Cope 2022; Then et al. 2015; Jensen 1996).",
    ]
