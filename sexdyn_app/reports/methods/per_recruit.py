"""The methods of yield and spawning biomass per recruit."""

from sexdyn_app.reports.methods.phrases import SEX_CHANGE, Values, has_failed, length, of_assessment
from sexdyn_core import Result, text
from sexdyn_core.growth.naming import in_words
from sexdyn_core.species.suggest import FROM_THE_SAMPLE


def sentences(result: Result, s: Values) -> list[str]:
    said = [
        "Yield and each sex's spawning biomass per recruit were computed (Matthias, dissertation), with a "
        f"target of {s['spr_target']:.0%} of the unfished level."
    ]
    is_assessed = "today" in result.tables
    if is_assessed:
        said.append(of_assessment(result))
    elif s["model"] is None:
        said.append("The schedules at age were given in a table.")
    else:
        rates = {"females": s["female.m"] or s["m"], "males": s["male.m"] or s["m"]}
        m = (
            text.listed(f"{rate} for {sex}" for sex, rate in rates.items())
            if len(set(rates.values())) > 1
            else str(rates["females"])
        )
        basis = "as the mean over adult ages" if s["m_basis"] == "adult-mean" else "for a fish at L∞"
        shape = (
            "at all ages" if s["m_shape"] == "constant" else f"{basis}, and fell with length (Lorenzen 2000)"
        )
        is_assumed = FROM_THE_SAMPLE in set(result.tables.get("suggestions", {}).get("reason", ()))
        said += [
            f"Growth followed the {in_words(s['model'])} curve up to age {s['max_age']}, and the fish were "
            f"taken {SEX_CHANGE[s['sex_change']]}.",
            f"Size was held from age {s['last_growth_age']:g}." if s["last_growth_age"] else "",
            f"M was {m}{' (only guessed)' * has_failed(result, 'm_known')} {shape}.",
            f"{'No size limit was given, so one was assumed at' if is_assumed else 'The size limit was'} "
            + length(result, s["size_limit"])
            + (
                f", and {s['release_mortality']:.0%} of released fish died."
                if s["release_mortality"]
                else "."
            ),
        ]
    if (now := result.estimates.get("current_f")) and (s["current_f"] is not None or not is_assessed):
        source = (
            "given"
            if s["current_f"] is not None
            else "that at which this stock would show the catch curve's Z (Chapman and Robson 1960)"
        )
        said.append(f"The present F, {text.value(now)}, was {source}.")
    if s["steepness"]:
        sperm = (
            f", and fertilisation one of {s['fertilisation_steepness']} (Brooks et al. 2008)"
            if s["fertilisation_steepness"]
            else ""
        )
        said.append(f"Beverton–Holt recruitment had a steepness of {s['steepness']}{sperm}.")
    if is_assessed:
        said.append("Intervals are from 1,000 draws of the assessment's F, stock size and M.")
    elif "chance_male" in result.tables["by_f"]:
        said.append(
            "Intervals are from 1,000 draws of the growth fit"
            + (f", with a log s.d. of {s['m_cv']} on M." if s["m_cv"] else ", with M taken as known.")
        )
    return said
