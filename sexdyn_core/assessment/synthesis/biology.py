"""The control file's biology: natural mortality, growth, weight, maturity and fecundity."""

from typing import Any, NamedTuple

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.records import Frame, Life
from sexdyn_core.assessment.parameters import ONE
from sexdyn_core.assessment.plan import EGGS, SEXES, TONNES
from sexdyn_core.assessment.synthesis.lines import BIOLOGY, Line, Lines

GROWTH = ("young length", "old length", "k", "young spread", "old spread")
UNBUILT_GROWTH = {2: "Richards growth", 8: "growth cessation"} | dict.fromkeys((3, 4, 5), "a k for each age")
UNBUILT_M = {5: "M linked to maturity", 6: "Lorenzen M over a range of ages"}
SPREADS = {0: ("cv", False), 1: ("cv", True), 2: ("sd", False), 3: ("sd", True), 4: ("log-sd", True)}
MATURITY = {1: "length", 2: "age", 3: "listed", 4: "listed-eggs", 6: "listed by length"}
# The lines that share out the recruits, by the method's number. With one area they change nothing.
SHARING_LINES = {2: 3, 3: 1, 4: 0}
PLUS_GROUPS: dict[float, str] = {-999: "linear", -998: "none", -997: "none"}
DIRECT, FROM_FEMALES, FROM_YOUNG = 1, 2, 3
# In cm. No mean length comes near it, so the curve is not bent.
LEAST_LENGTH = 0.01


class Biology(NamedTuple):
    frame: Frame
    options: dict[str, Any]
    lives: list[Life]
    # For each fishery, the line of its catch multiplier.
    multipliers: dict[str, Line]
    spawning_unit: str


class Mortality(NamedTuple):
    labels: list[str]
    at_age: Array
    # Each sex's M at every age, where the file lists them.
    listed: Array | None = None
    reference_age: int | None = None


def read(lines: Lines) -> Biology:
    values, data = lines.values, lines.data
    sharing_lines, settling_time = _structure(lines)
    lines.read_patterns()
    ages, bins = np.arange(data.max_age + 1.0), data.population
    mortality = _mortality(lines, ages - settling_time)

    values.option("the form of growth", {1: None}, UNBUILT_GROWTH)
    young_age = values.within("the first reference age", 0, data.max_age - 1)
    old_age = values.within("the second reference age", young_age + 0.1, 999)
    decay = values.number("the decay in the plus group")
    if decay <= 0 and decay not in PLUS_GROUPS:
        values.fault(
            f"gives {decay:g} for the decay in the plus group, which must be above 0, or −997 to −999."
        )
    values.number("the placeholder after growth")
    added_sd = values.within("the s.d. added to length", 0, 100)
    spread, spread_by_age = values.option("the spread of length", SPREADS)

    maturity = values.option("the form of maturity", MATURITY, {5: "maturity from a file of weights at age"})
    at_length = (
        values.numbers(len(bins), "maturity at length")
        if maturity == "listed by length"
        else np.ones(len(bins))
    )
    listed = values.numbers(len(ages), "maturity at age") if maturity in ("listed", "listed-eggs") else None
    first_mature = values.within("the first mature age", 0, data.max_age)
    fecundity = values.whole("the form of fecundity", 1, 5)
    values.option("sex change", {0: None}, {1: "hermaphroditism", -1: "hermaphroditism"})
    offsets = values.whole("the form of the males' parameters", 1, 3)
    lines.has_direct_males = offsets == DIRECT

    found, multipliers = _parameters(lines, mortality.labels, sharing_lines, maturity in ("length", "age"))
    lives = [_life(lines, found, mortality, offsets, year) for year in lines.years]
    growth_varies = len({(life.young_length, life.old_length, life.k) for life in lives}) > 1
    if growth_varies and mortality.reference_age is not None:
        values.unbuilt("Lorenzen M together with blocks of growth", found["female M"].where)
    for is_used, feature in (
        (len(set(lives)) > 1, "biology that changes with the years"),
        (offsets == FROM_YOUNG, "old fish as offsets from young"),
        (mortality.labels != ["M"] or mortality.reference_age is not None, "M by age"),
        (settling_time > 0 or data.spawning_month > 1, "spawning or settlement after 1 January"),
        (decay > 0, "a given decay in the plus group"),
        (spread_by_age, "a spread of length that runs with age"),
    ):
        lines.unconfirmed += [feature] * is_used
    frame = Frame(
        ages=ages,
        edges=np.append(bins, 2 * bins[-1] - bins[-2]),
        young_age=young_age,
        old_age=old_age,
        linear_below=young_age,
        m_at_age=mortality.at_age,
        mature_at_age=1.0 * (ages >= first_mature) if listed is None else listed,
        mature_at_length=at_length,
        least_share=0.0,
        least_length=LEAST_LENGTH,
        added_sd=added_sd,
        plus_decay=decay if decay > 0 else 0.2,
        m_reference_age=mortality.reference_age or 0,
        spawning_time=(data.spawning_month - 1) / 12,
        settling_time=settling_time,
    )
    options = {
        "spread": spread,
        "spread_by_age": spread_by_age,
        "plus_group": PLUS_GROUPS.get(decay, "by-decay"),
        "growth_varies": growth_varies,
        "is_lorenzen": mortality.reference_age is not None,
        "maturity": maturity.removesuffix(" by length"),
        "fecundity": fecundity,
        "spawns_late": data.spawning_month > 1,
    }
    eggs = found["eggs a"].start, found["eggs b"].start
    is_biomass = maturity != "listed-eggs" and (fecundity, *eggs) in ((1, 1, 0), (3, 1, 1), (5, 0, 1))
    return Biology(frame, options, lives, multipliers, TONNES if is_biomass else EGGS)


def _structure(lines: Lines) -> tuple[int, float]:
    """The number of lines that share out the recruits, and the time of year at which those settle."""
    values = lines.values
    values.option("weights at age", {0: None}, dict.fromkeys((1, 2), "a file of weights at age"))
    for what in ("growth morphs", "platoons"):
        if values.whole(f"the number of {what}", 1, 99) > 1:
            values.unbuilt(f"several {what}")
    sharing_lines = values.option(
        "the sharing of recruits", SHARING_LINES, {1: "version 3.24's sharing of recruits"}
    )
    values.number("the scope of recruitment")
    if values.whole("the number of settlements", 1, 99) > 1:
        values.unbuilt("several settlements of recruits")
    values.numbers(2, "the settlement")
    month = values.within("the month of settlement", 1, 12.999)
    if values.numbers(2, "the settlement")[1] > 0 or month < lines.data.spawning_month:
        values.unbuilt("settlement in the year after spawning")
    return sharing_lines, (month - 1) / 12


def _mortality(lines: Lines, real_ages: Array) -> Mortality:
    values, count = lines.values, len(real_ages)
    form = values.option(
        "the form of M", {0: "one", 1: "breakpoints", 2: "lorenzen", 3: "listed", 4: "listed"}, UNBUILT_M
    )
    if form == "breakpoints":
        breaks = values.numbers(
            values.whole("the number of breakpoints of M", 1, count), "the breakpoints of M"
        )
        at_age = np.array([np.interp(real_ages, breaks, unit) for unit in np.eye(len(breaks))])
        return Mortality([f"M at age {age:g}" for age in breaks], at_age)
    if form == "listed":
        return Mortality([], np.eye(count), values.numbers(2 * count, "M at age").reshape(2, -1))
    reference_age = values.whole("the reference age of M", 0, count - 1) if form == "lorenzen" else None
    return Mortality(["M"], np.ones((1, count)), reference_age=reference_age)


def _parameters(
    lines: Lines, m_labels: list[str], sharing_lines: int, is_logistic: bool
) -> tuple[dict[str, Line], dict[str, Line]]:
    """The lines of the biology by their labels, and those of the catch multipliers by their fleets."""
    found = {}
    for sex in SEXES:
        for trait in (*m_labels, *GROWTH, "weight a", "weight b"):
            found[f"{sex} {trait}"] = lines.full(BIOLOGY, f"{sex} {trait}", may_vary="spread" not in trait)
        if sex == "female":
            for trait in ("half maturity", "slope of maturity"):
                found[trait] = lines.full(BIOLOGY, trait, is_idle=not is_logistic)
            found |= {trait: lines.full(BIOLOGY, trait) for trait in ("eggs a", "eggs b")}
    for _ in range(sharing_lines):
        lines.full(BIOLOGY, "the sharing of recruits", is_idle=True)
    lines.setting(BIOLOGY, "growth by cohort")
    fleets = lines.data.fleets.query("has_multiplier")["fleet"]
    multipliers = {fleet: lines.full(BIOLOGY, f"{fleet} catch multiplier") for fleet in fleets}
    found["female share"] = lines.full(BIOLOGY, "female share of recruits")
    if not 0 < found["female share"].start < 1:
        lines.values.fault("should hold the female share of recruits, between 0 and 1.")
    lines.read_blocks(BIOLOGY)
    for _ in range(10):
        if lines.values.whole("a switch for seasonal biology", 0, 99):
            lines.values.unbuilt("seasonal biology")
    return found, multipliers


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
            if line.blocks:
                lines.values.unbuilt(
                    f"blocks on a male {trait} of 0, which stands for the females'", line.where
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
    )


def multiplier_handles(biology: Biology, fisheries: list[str], years: range) -> Array:
    lines = biology.multipliers
    return np.array(
        [[lines[fleet].at(year) if fleet in lines else ONE for fleet in fisheries] for year in years]
    )
