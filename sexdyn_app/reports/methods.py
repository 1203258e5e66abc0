"""The methods paragraph of a result, from the settings that were really used."""

from collections.abc import Callable, Mapping
from typing import Any

from sexdyn_app import tables
from sexdyn_core import Result, text
from sexdyn_core.growth.curves import BENDING, in_words

Values = Mapping[str, Any]
SEX_CHANGE = {
    "female-first": "to change from female to male",
    "male-first": "to change from male to female",
    "none": "to have separate sexes",
}


def paragraph(result: Result) -> str:
    has_own = result.estimates or "by_group" not in result.tables
    sentences = WRITERS[result.analysis](result, result.settings.flat()) if has_own else []
    if "by_group" in result.tables:
        sentences.append(
            f"The analysis was run for each of {result.tables['by_group']['group'].nunique()} groups, with "
            "the same settings."
        )
    return " ".join(filter(None, [*sentences, f"The calculations were made with sexdyn {result.version}."]))


def _length(result: Result, value: float) -> str:
    unit = result.tables["units"]["length"].fillna("")[0] if "units" in result.tables else "cm"
    return f"{value:.4g} {unit}".strip()


def _is_checked(result: Result, key: str) -> bool:
    return any(check.key == key for check in result.checks)


def _overview(result: Result, s: Values) -> list[str]:
    return ["The fish were counted by sex, year, length and age, as far as those were recorded."]


def _life_history(s: Values) -> str:
    def stage(who: str) -> str:
        return f"L∞ {s[f'{who}.linf']:.4g}, k {s[f'{who}.k']:.3g} and M {s[f'{who}.m']:.3g}"

    adults = "; ".join(
        f"{sex}s matured at {s[f'{sex}.lmat']:.3g} and then had {stage(sex)}" for sex in ("female", "male")
    )
    gear = f"Selectivity was logistic, with an L50 of {s['selectivity.l50']:.3g}."
    return f"Juveniles had {stage('juvenile')}; {adults}. {gear}"


def _at_length(result: Result, s: Values) -> list[str]:
    return [
        "The proportion female at length was computed at equilibrium with a length-structured model (Cerviño 2014).",
        _life_history(s),
        f"F was {text.number(result.estimates['f'].value)} per year, and lengths are in cm.",
    ]


def _at_length_fit(result: Result, s: Values) -> list[str]:
    if "frequency" in result.tables:
        known = [f"{tables.label(result, name)} ({s[name]})" for name in s["known"] or ()]
        return [
            "The ratio of male to female L∞ was estimated from the length frequency and the sex ratio at length "
            "together, under an equilibrium life history in which the sexes differ after maturity (Cerviño 2014).",
            f"These were taken as known: {text.listed(known)}." if known else "",
            "All else, including natural and fishing mortality, maturity and selectivity, had lognormal priors and was "
            "integrated out by Laplace's approximation. The estimate is the posterior median, with its "
            "central 95% interval.",
        ]
    objective = "binomial likelihood with overdispersion" if s["objective"] == "binomial" else "least squares"
    free = text.listed(tables.label(result, name) for name in s["free"])
    return [
        f"An equilibrium model of the sex ratio at length (Cerviño 2014) was compared with the counts by {objective}.",
        f"These were estimated, with profile intervals, and all else was held: {free}."
        if "profiles" in result.tables
        else "",
        _life_history(s),
    ]


def _change_in_ratio(result: Result, s: Values) -> list[str]:
    years = f" from {s['first_year']} to {s['last_year']}" if s["first_year"] and s["last_year"] else ""
    runs = "Years were taken as independent."
    if s["year_errors"] == "auto" and result.verdict:
        runs = "If residuals came in runs, the intervals were widened for first-order autocorrelation."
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


def _growth(result: Result, s: Values) -> list[str]:
    if s["published"]:
        return [f"The {in_words(s['model'])} curve of Gag grouper is as published (Matthias, dissertation)."]
    sexes = f"The fish were taken {SEX_CHANGE[s['sex_change']]}."
    if "ranking" not in result.tables:
        return [
            "Maturity and sex change were fitted by logistic regression, as far as they were recorded.",
            sexes,
        ]
    model, is_bayes = result.tables["ranking"].query("reported")["model"].item(), s["method"] == "bayes"
    source = (
        " (Lester et al. 2004; Matthias, dissertation)"
        if model in BENDING
        else " (Kimura 1980)"
        if model == "von-bertalanffy"
        else ""
    )
    gear = {
        "none": "",
        "logistic": f"a logistic gear curve (L50 {s['selectivity.l50']}, L95 {s['selectivity.l95']})",
        "normal": f"a normal gear curve (mode {s['selectivity.mode']}, s.d. {s['selectivity.sd']})",
    }
    is_stratified = (
        result.verdict
        and "uncorrected" in result.tables["curve"]
        and not _is_checked(result, "aged_at_random")
    )
    allowed = [
        "length-stratified ageing (Perreault et al. 2020)" if is_stratified else "",
        gear[s["selectivity.shape"]],
        f"ageing error with a CV of {s['ageing_cv']}" if s["ageing_cv"] else "",
        f"a size limit of {_length(result, s['size_limit'])} on the sample" if s["size_limit"] else "",
    ]
    return [
        f"The {in_words(model)} growth curve{source} was fitted to length at age, together with logistic ogives "
        "of whatever maturity and sex change were recorded, by "
        f"{'NUTS in four chains of ' + format(s['draws'], ',') + ' draws' if is_bayes else 'maximum likelihood'}.",
        f"It was chosen by {'PSIS-LOO' if is_bayes else 'AIC'}." if s["model"] == "best" else "",
        f"Length at age was normal, with a constant {'CV' if s['error'] == 'cv' else 'standard deviation'}.",
        sexes,
        f"The fit allowed for {text.listed(filter(None, allowed))}." if any(allowed) else "",
        f"Ages were counted from a birthday on {s['birthday']} (month and day)." if s["birthday"] else "",
        "Intervals are from a leave-one-haul-out jackknife." if _is_checked(result, "enough_hauls") else "",
    ]


def _mortality(result: Result, s: Values) -> list[str]:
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
        f"The fishery's size limit was {_length(result, s['size_limit'])}." if s["size_limit"] else "",
        "The numbers at age are not a sample size, so the errors come from their scatter about the curve."
        if result.tables["catch_curves"]["aged_fish"].isna().all()
        else "",
        "Intervals allow for overdispersion"
        + (" and for hauls." if _is_checked(result, "enough_hauls") else "."),
        f"F is Z less an M of {text.number(result.estimates['m'].value)}, which was "
        f"{'taken from the oldest age' if is_guessed else 'given'}.",
        "M was also predicted from life history (Hamel and Cope 2022; Then et al. 2015; Jensen 1996).",
    ]


def _per_recruit(result: Result, s: Values) -> list[str]:
    sentences = [
        "Yield and each sex's spawning biomass per recruit were computed (Matthias, dissertation), with a "
        f"target of {s['spr_target']:.0%} of the unfished level."
    ]
    if s["model"] is None:
        sentences.append("The schedules at age were given in a table.")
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
        sentences += [
            f"Growth followed the {in_words(s['model'])} curve up to age {s['max_age']}, and the fish were "
            f"taken {SEX_CHANGE[s['sex_change']]}.",
            f"M was {m} {shape}. The size limit was {_length(result, s['size_limit'])}"
            + (
                f", and {s['release_mortality']:.0%} of released fish died."
                if s["release_mortality"]
                else "."
            ),
        ]
    if now := result.estimates.get("current_f"):
        source = (
            "given" if s["current_f"] is not None else "a catch curve's Z less M (Chapman and Robson 1960)"
        )
        sentences.append(f"The present F, {text.value(now)}, was {source}.")
    if s["steepness"]:
        sperm = (
            f", and fertilisation one of {s['fertilisation_steepness']} (Brooks et al. 2008)"
            if s["fertilisation_steepness"]
            else ""
        )
        sentences.append(f"Beverton–Holt recruitment had a steepness of {s['steepness']}{sperm}.")
    if "chance_male" in result.tables["by_f"]:
        sentences.append(
            "Intervals are from 1,000 draws of the growth fit"
            + (f", with a log s.d. of {s['m_cv']} on M." if s["m_cv"] else ", with M taken as known.")
        )
    return sentences


def _single_sex(result: Result, s: Values) -> list[str]:
    return [
        "A two-sex model with sex change at length was compared with a one-sex model whose maturity curve is a dome, "
        f"over {s['years']} simulated years.",
        f"L∞ was {_length(result, s['linf'])}, k {s['k']:.3g}, M {s['m']:.3g} and steepness {s['steepness']:.3g}.",
    ]


def _evolve(result: Result, s: Values) -> list[str]:
    return [
        f"A sex-changing stock was simulated fish by fish for {s['years']} years (Matthias, dissertation), "
        f"and fished after year {s['last_unfished']}.",
        f"There were {s['replicates']} replicates for each rule of sex change ({text.listed(s['rule'])}), each F "
        f"({text.listed(s['f'])}) and each mating advantage δ ({text.listed(s['delta'])}), from the seed "
        f"{s['seed']}.",
    ]


def _assess(result: Result, s: Values) -> list[str]:
    if "likelihood" in result.tables:
        estimated = text.counted(result.tables["parameters"]["estimated"].sum(), "estimated parameter")
        return [
            "A two-sex Stock Synthesis model (Methot and Wetzel 2013) was read from its starter, data, control and "
            f"forecast files, and refitted in sexdyn by penalised maximum likelihood, with {estimated}.",
            "The changes to its fixed values are named in the finding. " * ("base" in result.tables)
            + "Intervals are from the Hessian.",
        ]
    return [
        "A two-sex, age-structured model with selectivity by length and Beverton–Holt recruitment (Methot and "
        "Wetzel 2013) was fitted to the catches, indices and compositions by penalised maximum likelihood.",
        f"M was {s['m']}, steepness {s['steepness']} and the s.d. of recruitment {s['recruitment.sigma']}. "
        "Intervals are from the Hessian.",
    ]


def _cohort_growth(result: Result, s: Values) -> list[str]:
    count = len(s["use"] or ())
    return [
        "Each cohort's growth was modelled year by year, with the effects of "
        f"{text.counted(count, 'covariate')} (Matthias et al. 2018).",
        f"Ages were counted from a birthday on {s['birthday']} (month and day). The posterior was sampled "
        f"by NUTS, with {s['draws']:,} draws a chain.",
    ]


WRITERS: Mapping[str, Callable[[Result, Values], list[str]]] = {
    "overview": _overview,
    "at-length": _at_length,
    "at-length-fit": _at_length_fit,
    "change-in-ratio": _change_in_ratio,
    "growth": _growth,
    "mortality": _mortality,
    "per-recruit": _per_recruit,
    "single-sex": _single_sex,
    "evolve": _evolve,
    "assess": _assess,
    "cohort-growth": _cohort_growth,
}
