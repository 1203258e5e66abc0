"""Fills what the user left empty: from the same fish, from their growth fit, or by a rule of thumb."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sexdyn_core import text
from sexdyn_core.data import Dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.fitting import ogives
from sexdyn_core.growth import gonads
from sexdyn_core.growth.record import GrowthFit, Plain
from sexdyn_core.growth.sample import suggest_sex_change
from sexdyn_core.population.curves import LN_19
from sexdyn_core.population.growth import OgiveAtLength, VonBertalanffy
from sexdyn_core.population.life_history import Kind, LifeHistory, Spawning
from sexdyn_core.population.natural_mortality import NaturalMortality, hamel_cope
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.types import SEXES, Sex, Value, as_column
from sexdyn_core.result import FITTED, FROM_THE_FISH, Suggestions, acceptable
from sexdyn_core.settings import split_multiple
from sexdyn_core.status import sample
from sexdyn_core.status.sample import Sample
from sexdyn_core.status.settings import Settings

# For each ogive: its setting, that of its width, and the share of L∞ at which it usually lies.
OGIVES = {
    "mature": ("length_at_maturity", "maturity_width", 0.66),
    "changed": ("length_at_sex_change", "sex_change_width", 0.79),
}
USUAL_M_OVER_K = 1.5
# Without M or k, this only says how many year classes the catch holds.
USUAL_M = 0.3
# The s.d. of the logarithm of a guess.
M_OVER_K = "Your M over k."
WIDE = {"linf_cv": 0.15, "m_over_k_cv": 0.4}
GUESSED_OGIVE = 0.12
FISH_A_YEAR = 100
# Two values of one thing contradict each other if their logarithms are this far apart.
APART = 0.1


@dataclass
class Inputs:
    """
    Attributes:
        values: Every setting, as far as it has been filled in.
        guessed: The settings that move the answer and were only suggested.
        errors: By setting, the s.d. of the logarithm of an ogive's parameter.
        conflicts: A sentence for each typed value that the others, or the fish, contradict.
    """

    values: dict[str, Any]
    suggested: Suggestions = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)
    errors: dict[str, float] = field(default_factory=dict)
    conflicts: list[str] = field(default_factory=list)
    uses_growth: bool = False
    guessed_m: float | None = None

    def fill(self, name: str, value: Any, reason: str, is_guess: bool = False) -> None:
        value = float(f"{value:.4g}") if isinstance(value, float) else value
        self.suggested |= (held := acceptable(Settings, {name: (value, reason)}))
        self.values[name] = held[name][0]
        self.guessed |= {name} if is_guess else set()

    def own(self, sex: str, name: str) -> Any:
        return own(self.values, sex, name)


def own(values: Mapping[str, Any], sex: str, name: str) -> Any:
    """That sex's value, or else that of both."""
    found = values.get(f"{sex}.{name}") if values["sex_change"] == "none" else None
    return values[name] if found is None else found


def _named(sex: str, name: str) -> str:
    return f"{sex}.{name}" if sex else name


def of_sample(settings: Settings, data: Dataset, lengths: Dataset) -> tuple[Inputs, Sample]:
    """`lengths` are all the measured fish, where a survey keeps them apart from those of `data`."""
    found = Inputs(settings.flat())
    if settings.sex_change is None:
        found.fill("sex_change", *suggest_sex_change(data))
    if settings.length_marks is None and lengths.length_class:
        found.fill("length_marks", "lower-edge", "The file's format says so.")
    elif settings.length_marks is None:
        found.fill(
            "length_marks",
            "centre",
            "As when lengths are rounded to the nearest.",
            sample.may_be_edges(lengths),
        )
    if settings.size_limit is None and data.has("size_limit"):
        found.fill("size_limit", float(data.table["size_limit"].median()), "From the file.")
    seen = sample.of(lengths, found.values["length_marks"] == "lower-edge", settings.conventions == "lbspr")
    if lengths.raised:
        if settings.fish_measured is None:
            found.fill(
                "fish_measured", FISH_A_YEAR * len(seen.years), f"{FISH_A_YEAR} a year.", is_guess=True
            )
        seen = seen.scaled_to(found.values["fish_measured"])
    return found, seen


def complete(found: Inputs, settings: Settings, data: Dataset, seen: Sample, grown: GrowthFit | None) -> None:
    values = found.values
    is_by_sex = values["sex_change"] == "none" and (
        seen.long.keys() >= set(SEXES) or any(name.startswith(SEXES) for name in settings.chosen())
    )
    sexes = SEXES if is_by_sex else ("",)
    traits = ("mature",) if values["sex_change"] == "none" else tuple(OGIVES)
    plain = {sex: grown.plain.get(sex) or grown.plain.get("") if grown else None for sex in sexes}
    for sex in sexes:
        for trait in traits:
            _ogive_from_fish(found, data, sex, trait, plain[sex])
    # A sex whose L∞ is known comes first, and lends it to the other.
    for sex in sorted(sexes, key=lambda sex: found.own(sex, "linf") is None and plain[sex] is None):
        _linf(found, seen, sex, plain[sex])
        _m_over_k(found, sex, plain[sex], grown)
        for trait in traits:
            _ogive_by_rule(found, sex, trait)
    chosen = settings.chosen()
    for doubt, wide in WIDE.items():
        is_guess = any(name.endswith(doubt.removesuffix("_cv")) for name in found.guessed)
        if is_guess and doubt not in chosen:
            found.fill(doubt, wide, "A suggested value is known no better than this.")
    if "cv" not in chosen and any(
        found.suggested.get(_named(sex, "linf"), (0, ""))[1] == FITTED for sex in sexes
    ):
        found.fill(
            "cv", float(np.clip(np.mean([own.cv for own in plain.values() if own]), 0.05, 0.2)), FITTED
        )
    if values["dome_length"] is not None and values["dome_width"] is None:
        found.fill("dome_width", 0.25 * found.own(sexes[0], "linf"), "A quarter of L∞.", is_guess=True)
    if (values["upper_size_limit"] or np.inf) <= (values["size_limit"] or 0):
        raise InputError(
            "The upper size limit must be above the size limit. Raise it, or empty it.", "upper_size_limit"
        )


@remembered
def fitted_ogive(data: Dataset, sex: str, trait: str, sex_change: str) -> ogives.Ogive | None:
    if not data.has("length"):
        return None
    fish = sample.measured(data)[0]
    first, second = SEXES if sex_change == "female-first" else SEXES[::-1]
    changed = (
        fish["sex"]
        .astype(str)
        .map({first: 0.0, "immature": 0.0, second: 1.0})
        .mask(fish["transitional"], 0.0)
    )
    fish = fish.assign(changed=changed, mature=fish.get("mature", np.nan))
    # Immature fish often cannot be sexed, so they count for both sexes.
    if sex:
        fish = fish.assign(count=fish["count"] * np.where(fish["sex"].isin(SEXES), fish["sex"] == sex, 0.5))
    counts = ogives.yes_and_no(fish[fish["count"] > 0], "length", trait)
    found = ogives.fit_levelled(*counts, "ceiling" if trait == "mature" else "floor", unasked=True)
    if found is None or None in found.limits() or not 0 < found.half < 1.3 * counts[0].max():
        return None
    return found.by_haul(fish[fish["count"] > 0], "length", trait)


def _ogive_from_fish(found: Inputs, data: Dataset, sex: str, trait: str, plain: Plain | None) -> None:
    name, width, _ = OGIVES[trait]
    age = found.values[name.replace("length", "age")]
    if found.own(sex, name) is None and age is not None and plain and plain.curve.length(age) > 0:
        found.fill(_named(sex, name), float(plain.curve.length(age)), "From the age that you gave.")
    ogive = fitted_ogive(data, sex, trait, found.values["sex_change"])
    half_class = (
        sample.step_of(data) / 2 if data.has("length") and found.values["length_marks"] == "lower-edge" else 0
    )
    if ogive is None:
        rise = gonads.rise_with_length(data) if trait == "mature" and found.own(sex, name) is None else None
        if rise and rise.value:
            found.fill(
                _named(sex, name),
                rise.value + half_class,
                "Where the females' gonads start to swell.",
                is_guess=True,
            )
            found.errors[_named(sex, name)] = GUESSED_OGIVE / 2
        return
    (b0, b1, *_), covariance = ogive.coefficients, ogive.covariance[:2, :2]
    slopes = {name: np.array([1 / b0, -1 / b1]), width: np.array([0, -1 / b1])}
    for setting, value in ((name, ogive.half + half_class), (width, LN_19 * ogive.spread)):
        error, given = float(np.sqrt(slopes[setting] @ covariance @ slopes[setting])), found.own(sex, setting)
        if given is None:
            found.fill(_named(sex, setting), value, FROM_THE_FISH)
            found.errors[_named(sex, setting)] = min(error, 0.5)
        elif setting == name and abs(np.log(given / value)) > max(APART, 3 * error):
            words = name.replace("_", " ")
            found.conflicts.append(
                f"A {words} of {given:g} is used, but these fish give {text.number(value)}."
            )
    if ogive.level == "floor" and found.values["primary_share"] is None:
        found.fill("primary_share", float(ogive.level_interval()[0]), FROM_THE_FISH)


def _ogive_by_rule(found: Inputs, sex: str, trait: str) -> None:
    name, width, share = OGIVES[trait]
    if found.own(sex, name) is None:
        found.fill(
            _named(sex, name), share * found.own(sex, "linf"), f"Rule of thumb: {share} of L∞.", is_guess=True
        )
        found.errors[_named(sex, name)] = GUESSED_OGIVE
    if found.own(sex, width) is None:
        found.fill(_named(sex, width), 0.15 * found.own(sex, name), "Rule of thumb: 15% of that length.")
    if not 0.1 < (part := found.own(sex, name) / found.own(sex, "linf")) <= 1.5:
        setting = _named(sex, name) if found.values.get(_named(sex, name)) else name
        raise InputError(
            f"That length is far {'above' if part > 1 else 'below'} L∞. Check the unit of both.", setting
        )


def _linf(found: Inputs, seen: Sample, sex: str, plain: Plain | None) -> None:
    name, long = _named(sex, "linf"), seen.long.get(sex, seen.long[""])
    other = next((own for own in SEXES if sex and own != sex and found.values[f"{own}.linf"]), None)
    if (linf := found.own(sex, "linf")) is not None:
        if not long / 3 < linf < 5 * long:
            raise InputError(
                f"An L∞ of {linf:g} does not suit these fish, which reach about {long:g}. Give it in their unit.",
                name if found.values.get(name) else "linf",
            )
    elif plain:
        found.uses_growth = True
        found.fill(name, float(plain.curve.linf), FITTED, is_guess=not plain.is_firm)
    elif other and f"{other}.linf" not in found.guessed:
        ratio = long / seen.long.get(other, long)
        found.fill(
            name,
            ratio * found.values[f"{other}.linf"],
            f"The {other}s', by the ratio of the long fish.",
            True,
        )
    elif (by_maturity := (found.own(sex, "length_at_maturity") or 0) / OGIVES["mature"][2]) > long:
        found.fill(name, by_maturity, "The length at maturity over 0.66.", is_guess=True)
    else:
        found.fill(name, long, "From the longest fish, which are too short in a fished stock.", is_guess=True)


def _m_over_k(found: Inputs, sex: str, plain: Plain | None, grown: GrowthFit | None) -> None:
    m, k = found.own(sex, "m"), found.values["k"]
    is_own = plain or any(found.values[f"{own}.m"] for own in SEXES)
    name = _named(sex if is_own else "", "m_over_k")
    number, is_of_k = split_multiple(m, "k") if m else (0.0, False)
    if (given := found.own(sex, "m_over_k")) is not None:
        k = k or (float(plain.curve.k) if plain else None)
        if m and k and not is_of_k and abs(np.log(number / k / given)) > APART:
            found.conflicts.append(
                f"An M/k of {given:g} is used, but your M over k is {text.number(number / k, 2)}."
            )
        return
    found.uses_growth |= k is None and plain is not None
    k = k or (float(plain.curve.k) if plain else None)
    if is_of_k:
        rate = number * grown.k(sex) if grown and plain and not found.values["k"] else np.nan
        found.fill(name, rate / k if k and np.isfinite(rate) else number, "From the M that you gave.")
    elif m and k:
        found.fill(name, number / k, M_OVER_K)
    elif k and found.guessed_m:
        found.fill(name, found.guessed_m / k, "A guess at M from the ages, over k.", is_guess=True)
    else:
        found.fill(name, USUAL_M_OVER_K, "The usual guess for a bony fish.", is_guess=True)


def known_m(values: Mapping[str, Any], sex: str, grown: GrowthFit | None = None) -> float | None:
    """Per year. The lengths say only how it compares with k and with F."""
    m, plain = own(values, sex, "m"), (grown.plain.get(sex) or grown.plain.get("")) if grown else None
    if m and not isinstance(m, str):
        return float(m)
    k = values["k"] or (float(plain.curve.k) if plain else None)
    if k:
        return k * own(values, sex, "m_over_k")
    return hamel_cope(values["oldest_age"]) if values["oldest_age"] else None


def life_history(
    values: Mapping[str, Any], rates: Mapping[str, float], linf_factor: Value = 1.0, m_factor: Value = 1.0
) -> LifeHistory:
    """From filled-in settings, of which an ogive's may have a value for each draw.

    Args:
        rates: M of each kind of fish, by its sex, or under "" where there is only one kind.
        m_factor: On M, and so on M/k.
    """

    def kind(sex: str) -> Kind:
        def ogive(trait: str) -> OgiveAtLength:
            half, width = (as_column(own(values, sex, name)) for name in OGIVES[trait][:2])
            return OgiveAtLength(half, width / LN_19, values["primary_share"] if trait == "changed" else None)

        starts_as: Sex = "male" if sex == "male" or values["sex_change"] == "male-first" else "female"
        return Kind(
            VonBertalanffy(
                own(values, sex, "linf") * as_column(linf_factor),
                rates[sex] / own(values, sex, "m_over_k"),
                0.0,
            ),
            cv=values["cv"],
            maturity=ogive("mature"),
            sex_change=None if values["sex_change"] == "none" else ogive("changed"),
            sex=starts_as,
            share=1 / len(rates),
            mortality=NaturalMortality(rates[sex], factor=as_column(m_factor)),
        )

    return LifeHistory(
        tuple(map(kind, rates)),
        ages=np.ones(1),
        weight_b=values["weight_b"] or 3.0,
        spawning=Spawning(male_weight=values["male_weight"]),
        female_exponent=values["female_exponent"],
        male_exponent=values["male_exponent"],
    )


def rates_of(values: Mapping[str, Any], grown: GrowthFit | None) -> dict[str, float]:
    """M of each kind, as far as it is known."""
    is_by_sex = values["sex_change"] == "none" and any(
        values[name] for name in values if name.startswith(("female.", "male."))
    )
    known = {sex: known_m(values, sex, grown) for sex in (SEXES if is_by_sex else ("",))}
    return {sex: m or next(filter(None, known.values()), USUAL_M) for sex, m in known.items()}


def rule(values: Mapping[str, Any]) -> Rule:
    """What is known of the fishery. Its F and its gear are to be fitted."""
    return Rule(
        size_limit=values["size_limit"] or 0.0,
        upper_size_limit=values["upper_size_limit"],
        release_mortality=values["release_mortality"],
        dome=None if values["dome_length"] is None else (values["dome_length"], values["dome_width"]),
        spread="lbspr" if values["conventions"] == "lbspr" else "normal",
    )
