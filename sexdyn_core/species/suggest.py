"""What a growth fit's own fish suggest for the settings that the user left empty."""

from collections.abc import Mapping

import numpy as np

from sexdyn_core import text
from sexdyn_core.growth import naming
from sexdyn_core.growth.record import GrowthFit
from sexdyn_core.population.natural_mortality import OLDEST
from sexdyn_core.result import Check, Suggestions, acceptable
from sexdyn_core.settings import applies, named, specs
from sexdyn_core.species import records
from sexdyn_core.species.settings import Settings
from sexdyn_core.species.unknown_m import Suggested

# A size limit this many times shorter than the longest fish is probably in another unit.
TINY_LIMIT = 15
# Ages are followed until M alone has left exp(−this) of the adults.
NEGLIGIBLE = 10
# For each age that a fit may lack: its spread, and the share of L∞ at which it usually falls.
FROM_THE_SAMPLE = "A tenth of the sample is shorter."
RULES_OF_THUMB = {
    "age_at_maturity": ("maturity_spread", 0.66),
    "age_at_sex_change": ("sex_change_spread", 0.79),
}


def values(suggested: Suggestions) -> dict[str, float]:
    return {name: value for name, (value, _) in suggested.items()}


def listed(suggested: Suggestions) -> str:
    return text.listed(f"{named(Settings, name)} {value:g}" for name, value in values(suggested).items())


def _from_the_fish(fit: GrowthFit, m: Suggested) -> Suggestions:
    """For the settings that no preset may lend."""
    sample = fit.sample
    found: Suggestions = {
        "m": (m.m, m.reason),
        "max_age": (max(2, int(np.ceil(sample.oldest_age))), "The oldest fish in the sample."),
        "size_limit": (float(f"{sample.short_length:.3g}"), FROM_THE_SAMPLE),
        "weight_a": (
            float(f"{sample.longest**-3:.3g}"),
            "No weights: yield is in units of the longest fish.",
        ),
        "weight_b": (3.0, "The cube law."),
    }
    if sample.size_limit is not None:
        found["size_limit"] = (sample.size_limit, "The limit that the fit used.")
    if sample.weight_a is not None and sample.weight_b is not None:
        found["weight_a"] = (float(f"{sample.weight_a:.4g}"), "Fitted to the weighed fish.")
        found["weight_b"] = (round(sample.weight_b, 3), "Fitted to the weighed fish.")
    return acceptable(Settings, found)


def fishery(
    settings: Settings, fit: GrowthFit, growth: Mapping[str, float], unknown: Suggested
) -> Suggestions:
    """For what is still empty of the fishery and the stock, made to agree with what is given."""
    suggested = _from_the_fish(fit, unknown)
    (m, reason), (a, grounds), (b, _) = (suggested[name] for name in ("m", "weight_a", "weight_b"))
    usual = (fit.sample.short_length + fit.sample.longest) / 2
    suggested["weight_a"] = (float(f"{a * usual ** (b - (settings.weight_b or b)):.4g}"), grounds)
    if settings.m is None and settings.m_basis == "at-linf":
        # Longevity speaks of the average over a life, and the setting is then the M of the largest fish.
        life = records.life_history(settings.changed(values(suggested) | {"female.m": None}), growth)
        m /= np.mean(life.m(life.kinds[0])[0, 1:]) / m
        suggested["m"] = (float(f"{m:.3g}"), f"For its mean over the ages: {reason[0].lower()}{reason[1:]}")
    has_own_m = settings.sex_change == "none" and settings.female.m and settings.male.m
    given = {"max_age", *settings.chosen(), *(["m"] if has_own_m else [])}
    return acceptable(Settings, {name: found for name, found in suggested.items() if name not in given})


def whole_life(
    settings: Settings, fit: GrowthFit, growth: Mapping[str, float], low_m: float = 1
) -> Suggestions:
    """The sample's oldest age would not do: the more a stock is overfished, the younger that is.

    `low_m` is the share of M that its low draws have, in which the fish live longer.
    """
    oldest, held = min(max(2, int(np.ceil(fit.sample.oldest_age))), OLDEST), {}
    if not fit.is_linf_firm and settings.last_growth_age is None:
        held["last_growth_age"] = (float(oldest), "The oldest fish, since the fit's L∞ is beyond the data.")
    life = records.life_history(settings.changed(values(held) | {"max_age": OLDEST}), growth)
    ends = [oldest]
    for kind in life.kinds:
        is_adult = life.ages >= max(np.max(ogive.half) for ogive in naming.ogives(kind).values())
        deaths = np.cumsum(life.m(kind)[0] * is_adult)
        ends.append(int(np.searchsorted(deaths, max(NEGLIGIBLE, 0.6 * NEGLIGIBLE / low_m))) + 1)
    return {"max_age": (min(max(ends), OLDEST), "By then hardly any survive, even unfished."), **held}


def rules_of_thumb(settings: Settings, point: Mapping[str, float]) -> Suggestions:
    """The ogives that the fit could not estimate."""
    suggested = {}
    age = np.linspace(0.01, 200, 20000)
    for name, (spread, share) in RULES_OF_THUMB.items():
        if not applies(specs(Settings)[name], settings.flat()):
            continue
        for prefix in ("female.", "male.") if settings.sex_change == "none" else ("",):
            own = naming.of_sex(point, prefix[:-1])
            if name not in own:
                curve = naming.kind_from(str(settings.model), own).curve
                own[name] = round(float(age[np.argmax(curve.length(age) >= share * curve.linf)]), 2)
                suggested[prefix + name] = (own[name], f"Rule of thumb: the age at {share} of L∞.")
            if spread not in own:
                usual = max(0.01, round(0.15 * own[name], 2))
                suggested[prefix + spread] = (usual, "Rule of thumb: 15% of that age.")
    return acceptable(Settings, suggested)


def checks(suggested: Suggestions, fit: GrowthFit) -> list[Check]:
    # The reference points do not depend on the unit of weight, and what the fish themselves gave is no guess.
    known = {
        "weight_a": True,
        "m": True,
        "weight_b": fit.sample.weight_b,
        "size_limit": fit.sample.size_limit,
    }
    guessed = {name: found for name, found in suggested.items() if not known.get(name)}
    return [
        Check(
            "m_known",
            "M was given, and not guessed",
            "m" not in suggested,
            "It rests on an M that was only guessed.",
            "No other value moves the advice as much. Give an M, or the oldest age of an unfished stock.",
        ),
        Check(
            "nothing_guessed",
            "No other setting that moves the answer was only suggested",
            not guessed,
            f"It rests on suggested values of {text.listed((named(Settings, name) for name in guessed), most=3)}.",
            f"Replace them with what you know of this stock: {listed(guessed)}.",
        ),
    ]


def of_sample(settings: Settings, fit: GrowthFit, has_one_curve: bool) -> list[Check]:
    """Whether the fitted fish can stand for the stock under this size limit."""
    limit, sample = settings.size_limit or 0, fit.sample
    return [
        Check(
            "both_sexes_fitted",
            "Each sex has a growth curve",
            settings.sex_change != "none" or not has_one_curve,
            "The fish give only one growth curve, so both sexes are taken to grow alike.",
            "If one grows larger, it runs short sooner than this says. Add aged fish of both sexes.",
        ),
        Check(
            "size_limit_in_unit",
            "The size limit is of the order of these fish",
            not 0 < limit < sample.longest / TINY_LIMIT,
            f"The size limit is far below all these fish, which reach {text.number(sample.longest)}.",
            "Give it in the unit of the lengths, or 0 for none.",
        ),
        Check(
            "not_cut_at_limit",
            "The growth fit allows for fish that were missed under the limit",
            bool(sample.size_limit) or not 0.95 * limit <= (sample.shortest or 0) <= 1.1 * limit or not limit,
            "These fish stop at the size limit, as landings do, and the growth fit does not allow for that.",
            "Give the growth fit this limit too.",
        ),
    ]
