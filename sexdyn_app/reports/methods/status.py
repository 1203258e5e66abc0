"""The methods of a stock's status from its lengths."""

from sexdyn_app.reports.methods.phrases import SEX_CHANGE, Values, length
from sexdyn_core import Result, text
from sexdyn_core.result import FITTED, FROM_THE_FISH
from sexdyn_core.status.inputs import M_OVER_K, own

SOURCES = {
    FITTED: "from the von Bertalanffy curve of the aged fish",
    FROM_THE_FISH: "fitted to the same fish",
}


def sentences(result: Result, s: Values) -> list[str]:
    reasons = result.tables["suggestions"].set_index("setting")["reason"]

    def said(words: str, name: str, is_length: bool = True) -> str:
        values = {sex: own(s, sex, name) for sex in ("female", "male")}
        shown = {sex: length(result, value) if is_length else f"{value:.3g}" for sex, value in values.items()}
        both = (
            f"{shown['female']} in females and {shown['male']} in males"
            if len(set(shown.values())) > 1
            else shown["female"]
        )
        reason = next(
            (reasons[key] for key in (name, f"female.{name}", f"male.{name}") if key in reasons), ""
        )
        if reason == M_OVER_K:
            reason = (
                f"the given M over {'the given k' if s['k'] else 'the von Bertalanffy k of the aged fish'}"
            )
            return f"{words} {both} ({reason})"
        source = SOURCES.get(reason) or (
            "from what was given" if "you" in reason.lower() else "suggested" if reason else "given"
        )
        return f"{words} {both} ({source})"

    life = [
        said("L∞ was", "linf"),
        said("M/k", "m_over_k", False),
        said("the length at maturity", "length_at_maturity"),
    ]
    life += [] if s["sex_change"] == "none" else [said("that at sex change", "length_at_sex_change")]
    return [
        "Spawning potential ratio (SPR) was estimated from the lengths by a steady-state model of growth groups "
        f"(Hordyk et al. 2016), here by sex, with the fish taken {SEX_CHANGE[s['sex_change']]}.",
        f"{text.listed(life)}. L∞ varied among fish with a CV of {s['cv']:g}.",
        "F/M and a logistic selectivity were fitted by the multinomial likelihood"
        + (", with LBSPR's conventions." if s["conventions"] == "lbspr" else "."),
        f"Selectivity was taken to fall from {length(result, s['dome_length'])}." if s["dome_length"] else "",
        f"The size limit was {length(result, s['size_limit'])}, and {s['release_mortality']:.0%} of released fish died."
        if s["size_limit"]
        else "",
        f"Intervals allow for sampling, for year classes with a log s.d. of {s['recruitment_sd']:g}, and for "
        f"log s.d.s of {s['linf_cv']:g} on L∞ and {s['m_over_k_cv']:g} on M/k.",
        f"The size limits are the lowest that keep both sexes at an SPR of {s['spr_target']:.0%}, at the "
        "present F and at any F (Prince and Hordyk 2018).",
    ]
