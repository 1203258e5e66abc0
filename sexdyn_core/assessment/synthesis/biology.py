"""The control file's biology: growth, weight, maturity, fecundity and sex change."""

from typing import Any, NamedTuple

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import calendar
from sexdyn_core.assessment.model.records import Change, Frame, Life
from sexdyn_core.assessment.parameters import ONE
from sexdyn_core.assessment.plan import EGGS, SEXES, TONNES
from sexdyn_core.assessment.synthesis import natural_mortality
from sexdyn_core.assessment.synthesis.lines import BIOLOGY, Line, Lines
from sexdyn_core.assessment.synthesis.natural_mortality import Mortality
from sexdyn_core.assessment.synthesis.structure import Structure

BODY = ("young spread", "old spread", "weight a", "weight b")
GROWTH = {1: "von-bertalanffy", 2: "richards", 8: "cessation"}
GROWTH_NAMES = {
    "von-bertalanffy": "von Bertalanffy growth",
    "richards": "Richards growth",
    "cessation": "growth cessation",
}
K_BY_AGE = dict.fromkeys((3, 4, 5), "a k for each age")
SPREADS = {0: ("cv", False), 1: ("cv", True), 2: ("sd", False), 3: ("sd", True), 4: ("log-sd", True)}
MATURITY = {1: "length", 2: "age", 3: "listed", 4: "listed-eggs", 5: "from the file", 6: "listed by length"}
SEX_CHANGE = {0: "none", 1: "female-first", -1: "male-first"}
OF_SEX_CHANGE = ("sex change age", "sex change spread", "sex change top")
PLUS_GROUPS: dict[float, str] = {-999: "linear", -998: "none", -997: "none"}
DIRECT, FROM_FEMALES, FROM_YOUNG = 1, 2, 3
MALES_AS = {
    DIRECT: "males' own values",
    FROM_FEMALES: "males as offsets",
    FROM_YOUNG: "old fish as offsets from young",
}
# In cm. No mean length comes near it, so the curve is not bent.
LEAST_LENGTH = 1e-4


class Biology(NamedTuple):
    frame: Frame
    options: dict[str, Any]
    lives: list[Life]
    # For each fishery, the line of its catch multiplier.
    multipliers: dict[str, Line]
    spawning_unit: str


def read(lines: Lines, structure: Structure) -> Biology | None:
    """None for a model that cannot be run."""
    values, data = lines.values, lines.data
    ages, bins = np.arange(data.max_age + 1.0), data.population
    kinds = calendar.kinds(ages, data.seasons, structure.settlements, structure.platoons)
    mortality = natural_mortality.read(lines, kinds, structure.morphs)
    of_growth, options = _growth(lines)
    of_spawning, more = _spawning(lines, structure)
    options |= more | {"lorenzen": mortality.lorenzen, "change_as": "chance"}
    offsets = values.whole("the form of the males' parameters", 1, 3)
    lines.has_direct_males = offsets == DIRECT
    values.uses(MALES_AS[offsets])

    found, multipliers = (
        ({}, {}) if values.is_refused else _parameters(lines, mortality.labels, structure, options)
    )
    lines.read_changes(BIOLOGY)
    if values.numbers(10, "a switch for seasonal biology").any():
        values.unbuilt("seasonal biology")
        lines.skip()
    if values.is_refused:
        return None
    lives = [_life(lines, found, mortality, offsets, year) for year in lines.years]
    lives = [
        _with_kinds(life, lines, found, structure, year)
        for life, year in zip(lives, lines.years, strict=True)
    ]
    options["growth_varies"] = (
        len({(life.young_length, life.old_length, life.k, life.shape) for life in lives}) > 1
    )
    if options["growth_varies"] and options["growth"] == "cessation":
        values.unbuilt("growth cessation that changes with the years", found["female k"].where)
    values.uses("biology that changes with the years", len(set(lives)) > 1)
    frame = Frame(
        ages=ages,
        edges=np.append(bins, 2 * bins[-1] - bins[-2]),
        calendar=calendar.of(data.seasons, (data.spawning_month - 1) / 12),
        kinds=kinds,
        m_at_age=mortality.at_age,
        m_reference=mortality.reference,
        least_share=0.0,
        least_length=LEAST_LENGTH,
        **of_growth,
        **of_spawning,
    )
    options["spawns_late"] = frame.calendar.spawning_time > 1e-6
    values.uses("spawning within a season", options["spawns_late"])
    eggs = found["eggs a"].start, found["eggs b"].start
    is_listed = options["maturity"] == "listed-eggs" or structure.has_listed_weights
    is_biomass = not is_listed and (options["fecundity"], *eggs) in ((1, 1, 0), (3, 1, 1), (5, 0, 1))
    return Biology(frame, options, lives, multipliers, TONNES if is_biomass else EGGS)


def _growth(lines: Lines) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its parts of the frame, and of the options."""
    values, oldest = lines.values, lines.data.max_age
    growth, has_k_by_age = (
        values.option("the form of growth", GROWTH, K_BY_AGE),
        values.last_option in K_BY_AGE,
    )
    young_age = values.within("the first reference age", -5, oldest - 1)
    old_age = values.within("the second reference age", young_age + 0.1, 999)
    decay = values.number("the decay in the plus group")
    if decay < 0 and decay not in PLUS_GROUPS:
        values.fault(
            f"gives {decay:g} for the decay in the plus group, which must be 0 or more, or −997 to −999."
        )
    values.number("the placeholder after growth")
    if has_k_by_age:
        values.numbers(values.whole("the number of ages with their own k"), "the ages with their own k")
    added_sd = values.within("the s.d. added to length", 0, 100)
    spread, spread_by_age = values.option("the spread of length", SPREADS)
    plus_group = PLUS_GROUPS.get(decay, "by-decay")
    values.uses(GROWTH_NAMES[growth])
    values.uses(f"spread of length, form {values.last_option}")
    values.uses(
        {"linear": "linear growth", "none": "no growth"}.get(plus_group, "a decay") + " in the plus group"
    )
    frame = {"young_age": young_age, "old_age": old_age, "linear_below": young_age, "added_sd": added_sd}
    options = {"growth": growth, "spread": spread, "spread_by_age": spread_by_age, "plus_group": plus_group}
    return frame | {"plus_decay": decay if decay >= 0 else 0.2}, options


def _spawning(lines: Lines, structure: Structure) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its parts of the frame, and of the options."""
    values, data, ages = lines.values, lines.data, np.arange(lines.data.max_age + 1.0)
    maturity, bins = values.option("the form of maturity", MATURITY), len(data.population)
    values.uses(f"maturity, form {values.last_option}", not structure.has_listed_weights)
    if maturity == "from the file" and not structure.has_listed_weights:
        values.fault(
            "takes maturity from a file of weights at age, but the first value of this file reads none."
        )

    def listed(count: int) -> Array:
        return values.numbers(structure.morphs * count, "the listed maturity")[:count]

    at_length = listed(bins) if maturity == "listed by length" else np.ones(bins)
    at_age = listed(len(ages)) if maturity in ("listed", "listed-eggs") else None
    first_mature = values.within("the first mature age", 0, data.max_age)
    fecundity = values.whole("the form of fecundity", 1, 5)
    values.uses(f"fecundity, form {fecundity}", not structure.has_listed_weights)
    sex_change = values.option("sex change", SEX_CHANGE)
    frame = {
        "mature_at_age": 1.0 * (ages >= first_mature) if at_age is None else at_age,
        "mature_at_length": at_length,
        "change": None if sex_change == "none" else _change(lines, sex_change, ages),
    }
    form = maturity if maturity in ("length", "age", "listed-eggs") else "listed"
    return frame, {"maturity": form, "fecundity": fecundity, "sex_change": sex_change}


def _change(lines: Lines, direction: str, ages: Array) -> Change:
    """The season's decimal is the first age, so −1.2 is every season from age 2."""
    values, count = lines.values, len(lines.data.seasons)
    given = values.within("the season of sex change", -1.99, count + 0.99)
    male_weight = values.within("the males' part in spawning output", 0, 1)
    season, first_age = int(given), int(abs(given) % 1 * 10 + 1e-6)
    values.uses(f"sex change, {direction.replace('-', ' ')}")
    values.uses("males in the spawning output", male_weight)
    values.uses("sex change in a model with seasons", count > 1)
    when = np.outer((season == -1) | (np.arange(1, count + 1) == season), ages >= first_age)
    # Stock Synthesis's yearly loop leaves the plus group alone.
    # Within a year it also takes the chance of the age before.
    within_year, at_its_end = np.eye(len(ages), k=1) * (ages < ages[-1]), np.diag(ages < ages[-2])
    return Change(
        1.0 * when, np.array([*[within_year] * (count - 1), at_its_end], dtype=float), male_weight, 1.0
    )


def _parameters(
    lines: Lines, m_labels: list[str], structure: Structure, options: dict[str, Any]
) -> tuple[dict[str, Line], dict[str, Line]]:
    """The lines of the biology by their labels, and those of the catch multipliers by their fleets."""
    found, shape = {}, ["growth shape"] * (options["growth"] != "von-bertalanffy")
    for sex in SEXES:
        for trait in (*m_labels, "young length", "old length", "k", *shape, *BODY):
            found[f"{sex} {trait}"] = lines.full(BIOLOGY, f"{sex} {trait}", may_vary="spread" not in trait)
        if sex == "female":
            for trait in ("half maturity", "slope of maturity"):
                found[trait] = lines.full(
                    BIOLOGY, trait, is_idle=options["maturity"] not in ("length", "age")
                )
            found |= {trait: lines.full(BIOLOGY, trait) for trait in ("eggs a", "eggs b")}
    found |= {trait: lines.full(BIOLOGY, trait) for trait in OF_SEX_CHANGE if options["sex_change"] != "none"}
    for number, settlement in enumerate(structure.sharing):
        label = f"share of settlement {(settlement or 0) + 1}"
        line = lines.full(BIOLOGY, label, is_idle=settlement is None or len(structure.settlements) == 1)
        found[f"other share {number}" if settlement is None else label] = line
    lines.setting(BIOLOGY, "growth by cohort")
    if structure.platoon_ratio < 0:
        found["platoon ratio"] = lines.full(BIOLOGY, "the platoons' ratio of s.d.", may_vary=False)
    fleets = lines.data.fleets.query("has_multiplier")["fleet"]
    multipliers = {fleet: lines.full(BIOLOGY, f"{fleet} catch multiplier") for fleet in fleets}
    found["female share"] = lines.full(BIOLOGY, "female share of recruits")
    share = found["female share"].start
    if not (0 < share < 1 or share == {"female-first": 1, "male-first": 0}.get(options["sex_change"])):
        lines.values.fault("should hold the female share of recruits, between 0 and 1.")
    return found, multipliers


def _with_kinds(life: Life, lines: Lines, found: dict[str, Line], structure: Structure, year: int) -> Life:
    if len(structure.settlements) > 1:
        shares = (found[f"share of settlement {number + 1}"] for number in range(len(structure.settlements)))
        life = life._replace(settlements=tuple(line.at(year) for line in shares))
    if len(structure.platoons) > 1:
        line = found.get("platoon ratio")
        life = life._replace(
            platoon_ratio=line.handle if line else lines.ledger.constant(structure.platoon_ratio)
        )
    return life


def _life(lines: Lines, found: dict[str, Line], mortality: Mortality, offsets: int, year: int) -> Life:
    """Males may be offsets from females, P = female P × exp(p); and old fish likewise from young."""
    ledger = lines.ledger
    younger = dict(zip(mortality.labels[1:], mortality.labels, strict=False)) | {"old spread": "young spread"}

    def value(sex: str, trait: str) -> int:
        line = found[f"{sex} {trait}"]
        if offsets == FROM_YOUNG and trait in younger:
            return ledger.times_exp(value(sex, younger[trait]), line.at(year))
        if sex == "male" and offsets != DIRECT:
            return ledger.times_exp(value("female", trait), line.at(year))
        if sex == "male" and line.parameter.is_choice:
            if line.yearly:
                lines.values.unbuilt(
                    f"a change in a male {trait} of 0, which stands for the females'", line.where
                )
            return value("female", trait)
        return line.at(year)

    if mortality.listed is None:
        m = tuple(tuple(value(sex, label) for label in mortality.labels) for sex in SEXES)
    else:
        m = tuple(tuple(ledger.constant(rate) for rate in rates) for rates in mortality.listed)

    def by_sex(trait: str) -> tuple[int, ...]:
        return tuple(
            found[f"{sex} {trait}"].at(year) if "weight" in trait else value(sex, trait) for sex in SEXES
        )

    return Life(
        m=m,
        young_length=by_sex("young length"),
        old_length=by_sex("old length"),
        k=by_sex("k"),
        young_spread=by_sex("young spread"),
        old_spread=by_sex("old spread"),
        weight_a=by_sex("weight a"),
        weight_b=by_sex("weight b"),
        maturity=(found["half maturity"].at(year), found["slope of maturity"].at(year)),
        fecundity=(found["eggs a"].at(year), found["eggs b"].at(year)),
        female_share=found["female share"].at(year),
        shape=by_sex("growth shape") if "female growth shape" in found else None,
        sex_change=tuple(found[trait].at(year) for trait in OF_SEX_CHANGE if trait in found) or None,
    )


def multiplier_handles(biology: Biology | None, fisheries: list[str], years: Array) -> Array:
    lines = biology.multipliers if biology else {}
    return np.array(
        [[lines[fleet].at(year) if fleet in lines else ONE for fleet in fisheries] for year in years]
    )
