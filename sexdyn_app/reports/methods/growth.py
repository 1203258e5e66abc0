"""The methods of a growth fit."""

import pandas as pd

from sexdyn_app.reports.methods.phrases import SEX_CHANGE, Values, is_checked, length
from sexdyn_core import Result, text
from sexdyn_core.growth.naming import BENDING, S_SHAPED, in_words


def sentences(result: Result, s: Values) -> list[str]:
    if s["published"]:
        return [f"The {in_words(s['model'])} curve of Gag grouper is as published (Matthias, dissertation)."]
    sexes = f"The fish were taken {SEX_CHANGE[s['sex_change']]}."
    if "ranking" not in result.tables:
        ogives = "Maturity and sex change were fitted by logistic regression, as far as they were recorded."
        return [ogives if "ogives" in result.tables else "", sexes, *_described(result)]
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
        and not is_checked(result, "aged_at_random")
    )
    events = [
        e.replace("_", " ")
        for e in ("maturity", "sex_change")
        if any(n.endswith(f"{e}_spread") for n in result.estimates)
    ]
    together = f", together with the logistic ogive{'s' * (len(events) > 1)} of {text.listed(events)}" * bool(
        events
    )
    allowed = [
        "length-stratified ageing (Perreault et al. 2020)" if is_stratified else "",
        gear[s["selectivity.shape"]],
        f"ageing error with a CV of {s['ageing_cv']}" if s["ageing_cv"] else "",
        f"a size limit of {length(result, s['size_limit'])} on the sample" if s["size_limit"] else "",
    ]
    return [
        f"The {in_words(model)} growth curve{source} was fitted to length at age{together}, by "
        f"{'NUTS in four chains of ' + format(s['draws'], ',') + ' draws' if is_bayes else 'maximum likelihood'}.",
        _how_chosen(result.tables["ranking"], s["model"]),
        f"Length at age was normal, with a constant {'CV' if s['error'] == 'cv' else 'standard deviation'}.",
        sexes,
        f"The fit allowed for {text.listed(filter(None, allowed))}." if any(allowed) else "",
        f"Ages were counted from a birthday on {s['birthday']} (month and day)." if s["birthday"] else "",
        "Intervals are from a leave-one-haul-out jackknife." if is_checked(result, "enough_hauls") else "",
        *_described(result),
    ]


def _how_chosen(ranking: pd.DataFrame, asked: str) -> str:
    model, rivals = ranking.query("reported").iloc[0], ranking[~ranking["model"].isin(S_SHAPED)]
    if asked == model["model"]:
        lead = "It was chosen beforehand"
        return (
            f"{lead}, and lies {model['delta_aic']:.1f} behind the best by AIC."
            if model["delta_aic"]
            else f"{lead}."
        )
    score = "PSIS-LOO" if "looic" in rivals and rivals["looic"].count() > 1 else "AIC"
    said = [f"The {in_words(asked)} curve was asked for, but these fish cannot carry it."] * (asked != "best")
    if len(rivals) > 1:
        said.append(
            f"Of the {text.listed(map(in_words, rivals['model']))} curves, it ranked first by {score}."
        )
    better = ranking[ranking["model"].isin(S_SHAPED) & (ranking["aic"] < model["aic"])]
    if len(better):
        said.append(
            f"The {text.listed(map(in_words, better['model']))} curve{'s' * (len(better) > 1)} had a lower AIC, by up "
            f"to {model['delta_aic']:.1f}, but an S-shaped curve is reported only if it is asked for."
        )
    return " ".join(said)


def _described(result: Result) -> list[str]:
    said = {
        "growth_p": "The sexes' curves were compared by Wald's test of their lengths at three ages."
        if "sex_differences" in result.tables
        else "A change of growth with the sex was tested by the triphasic and biphasic curves' likelihood ratio.",
        "sex_ratio_p": "The sex ratio was tested against 1:1 by the exact binomial test.",
        "weight_p": "Weight at length was fitted to each sex's logarithms, and the sexes compared by Wald's test.",
        "gsi_by_length": "The gonadosomatic index is the weight of the gonads as a percentage of the whole fish's.",
        "length_at_maturity_by_gsi": "The length at which it rises is the middle of a logistic curve through the "
        "females' index in the spawning months, with an interval from resampling the fish.",
    }
    return [words for name, words in said.items() if name in result.estimates or name in result.tables]
