"""The methods of a recovery."""

from sexdyn_app.reports.methods.phrases import Values, of_assessment
from sexdyn_core import Result, text

SOURCES = {
    "lengths": "The life history and the gear were those of the status from lengths (Hordyk et al. 2016).",
    "ages": "The life history was that of yield per recruit (Matthias, dissertation), from the fit of growth.",
}


def sentences(result: Result, s: Values) -> list[str]:
    is_drawn = "ssb_male_lower" in result.tables["by_year"]
    is_table = s["model"] is None and s["rests_on"] is None
    recruits = "Recruitment was constant."
    if s["steepness"]:
        recruits = f"Beverton–Holt recruitment had a steepness of {s['steepness']:g}"
        kappa = s["fertilisation_steepness"]
        recruits += f", and fertilisation one of {kappa:g} (Brooks et al. 2008)." if kappa else "."
    is_assessed, f = "today" in result.tables, text.value(result.estimates["current_f"])
    source = SOURCES.get(s["rests_on"], "The life history was that of Gag grouper (Matthias, dissertation).")
    has_reserve = bool(s["proposed.reserve"]) or "reserve" in set(result.tables["options"]["measure"])
    doubts = [
        *["the assessment's F, stock size and M"] * is_assessed,
        *["the life history", "the present F"] * bool(s["rests_on"]),
        *[f"year classes with a log s.d. of {s['recruitment_sd']:g}"] * bool(s["recruitment_sd"]),
    ]
    return [
        f"The stock {'started as assessed,' if is_assessed else 'was taken to be at equilibrium'} under an F of {f}, "
        f"and was projected by age and sex for {len(result.tables['by_year']) - 1} years under the proposed rule.",
        of_assessment(result)
        if is_assessed
        else "The schedules at age were given in a table."
        if is_table
        else source,
        recruits,
        f"Earlier sex change restored {s['compensation']:.0%} of the second sex's lost share of the spawners."
        if s["compensation"] and s["sex_change"] != "none"
        else "",
        "In a reserve adults stayed put, recruits settled by area, and the fishing of the closed part "
        f"{'moved outside' if s['displaced_effort'] else 'ceased'}." * has_reserve,
        f"Of the released fish, {s['release_mortality']:.0%} died.",
        f"Each option is the mildest form of one measure that has both sexes at {s['spr_target']:.0%} of their "
        f"unfished spawning biomass after {text.counted(s['horizon'], 'year')}"
        + (f", with a chance of {s['confidence']:.0%}." if is_drawn and s["confidence"] != 0.5 else "."),
        f"Intervals allow for {text.listed(doubts)}." if is_drawn else "",
    ]
