"""The methods of a catch curve."""

from sexdyn_app.reports.methods.phrases import Values, has_failed, is_checked, length
from sexdyn_core import Result, text
from sexdyn_core.population.types import SEXES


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
    by_age, is_guessed = result.tables["by_age"], has_failed(result, "m_known")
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
        f"M was {_m(result)}, which was {'only guessed, and held under Z' if is_guessed else 'given'}.",
        _of_f(result),
        "M was also predicted from life history (Hamel and Cope 2022; Then et al. 2015; Jensen 1996).",
    ]


def _m(result: Result) -> str:
    own = {sex: text.number(m.value) for sex in SEXES if (m := result.estimates.get(f"{sex}.m"))}
    by_sex = text.listed(f"{m} in {sex}s" for sex, m in own.items())
    return by_sex if len(set(own.values())) > 1 else text.number(result.estimates["m"].value)


def _of_f(result: Result) -> str:
    curves = [
        row
        for row in result.tables["catch_curves"].to_dict("records")
        if result.estimates["f" if row["sex"] == "all" else f"{row['sex']}.f"].value is not None
    ]
    # A result from before that column was kept has only the failed check.
    solved = [
        row["sex"] for row in curves if row.get("partly_under_limit", has_failed(result, "fully_vulnerable"))
    ]
    if not solved:
        return "F is Z less M." if curves else "These fish give no F."
    how = "is not Z less M, since some ages on the curve are partly under the size limit. It is the F on legal fish "
    how += "at which a stock with this growth and this limit would show that Z."
    if len(solved) == len(curves):
        return f"F {how}"
    who = text.listed("all fish" if sex == "all" else f"{sex}s" for sex in solved)
    return f"For {who}, F {how} Otherwise F is Z less M."
