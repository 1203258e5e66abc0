"""The plan of the source's model, which is the one for tables: its forms are fixed, and its values are settings."""

import numpy as np
import pandas as pd
from scipy.special import logit

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.assessment import calendar, choices, source_gears
from sexdyn_core.assessment.inputs import Inputs
from sexdyn_core.assessment.model.records import Change, Fishing, Frame, Life, Options, Recruitment
from sexdyn_core.assessment.parameters import ONE, ZERO, Ledger, Parameter, Prior
from sexdyn_core.assessment.plan import SEXES, Catchability, Observed, Outlook, Plan
from sexdyn_core.assessment.stock import StockData
from sexdyn_core.errors import InputError
from sexdyn_core.population.curves import von_bertalanffy, weight_at_length
from sexdyn_core.settings import settled

# The s.d. of each prior, on the log scale. Only those of M, steepness and the year classes say much.
VAGUE, M_SD, STEEPNESS_SD = 30.0, 0.4, 1.0
MOST_CLASSES = 400
# Added to each age's share in each length class, so that no observed fish is impossible.
LEAST_SHARE = 1e-8
# The fished share is exact up to this.
EASY = 0.85
EQUILIBRIUM_CV = 0.01


def plan_of(stock: StockData, inputs: Inputs) -> Plan:
    ledger, warnings, count = Ledger(), _checked(inputs), stock.last_year - stock.first_year + 1
    frame = _frame(stock, inputs)
    tells_sexes_apart = bool((stock.cells["sex"] != "both").any())
    life = _life(ledger, inputs, frame, tells_sexes_apart)
    if inputs.sex_change != "none":
        life = _changing_sex(life, ledger, inputs, tells_sexes_apart)
    recruitment = _recruitment(ledger, stock, inputs)
    gears, borrowed = source_gears.of_fleets(ledger, stock, inputs, frame.edges[-1])
    latest, last_fished = (stock.last_year,) * 2, int(stock.catch.query("catch > 0")["year"].max())
    return Plan(
        stock=stock,
        ledger=ledger,
        options=Options(sex_change=inputs.sex_change),
        frame=frame,
        lives=[life] * count,
        gears=gears,
        fishing=_fishing(ledger, stock),
        recruitment=recruitment,
        catchability=_catchability(ledger, stock, inputs, count),
        observed=_observed(stock, inputs),
        outlook=Outlook(latest, latest, latest, mix_years=(last_fished, last_fished)),
        stock_size=recruitment.unfished_log_r0,
        spare=ledger.add(Parameter("", 1.0)),
        last_year=stock.last_year,
        joined=("lengths",) * (inputs.length_sexes == "pooled"),
        warnings=(*warnings, *borrowed),
    )


def _young_age(inputs: Inputs) -> float:
    return max(inputs.linear_below, 1.0)


def _checked(inputs: Inputs) -> list[str]:
    if _young_age(inputs) > inputs.max_age - 2 or inputs.maturity.first_age > inputs.max_age:
        raise InputError(
            "The plus group must be well above the first mature age and the end of linear growth.", "max_age"
        )
    if inputs.maturity.age > inputs.max_age:
        raise InputError(
            f"The age at maturity is beyond the plus group of {inputs.max_age} years. Give it in years, not as a "
            "length.",
            "maturity.age",
        )
    if "r0" not in inputs.estimate and inputs.recruitment.r0 is None:
        raise InputError(
            "Stock size is not estimated, so give the unfished recruits, or tick it.", "recruitment.r0"
        )
    if "steepness" in inputs.estimate and inputs.steepness > 0.99:
        raise InputError("Steepness cannot be estimated from a start of 1. Lower it.", "steepness")
    length = inputs.female.linf
    weight = float(weight_at_length(np.array(length), inputs.female.weight_a, inputs.female.weight_b))
    if 1e-7 < weight / length**3 < 2e-4:
        return []
    return [
        f"A fish of {length:g} cm would weigh {text.number(weight)} kg. Check that the weight coefficient is for cm "
        "and kg."
    ]


def _edges(stock: StockData, inputs: Inputs) -> Array:
    """Classes that no data bin cuts through, whatever the bins of each source."""
    of_data = np.unique(stock.cells[["low", "high"]].to_numpy(dtype=float))
    of_data, own = of_data[(of_data > 0) & np.isfinite(of_data)], np.array(stock.length_edges)
    if len(own) > 1:
        edges = np.union1d(np.append(own, 2 * own[-1] - own[-2]).round(6), of_data.round(6))
    else:
        top = max(1.3 * inputs.female.linf, 1.3 * inputs.male.linf, 1.02 * of_data.max(initial=0))
        top = 1.2 ** np.ceil(np.log(top) / np.log(1.2))
        coarse = np.concatenate([[0], of_data.round(6), [top]])
        parts = np.ceil(np.diff(coarse) / (top / 60) - 1e-9).astype(int).clip(1)
        finer = [np.linspace(a, b, n + 1) for a, b, n in zip(coarse, coarse[1:], parts, strict=False)]
        edges = np.unique(np.concatenate(finer).round(6))
    if len(edges) > MOST_CLASSES:
        raise InputError(
            f"The length bins together make over {MOST_CLASSES} classes. Use wider or shared bins.", "data"
        )
    return edges


def _frame(stock: StockData, inputs: Inputs) -> Frame:
    ages, edges = np.arange(inputs.max_age + 1.0), _edges(stock, inputs)
    at_any_age = Change(np.ones((1, len(ages))), np.eye(len(ages))[None], inputs.male_weight, 0.0)
    return Frame(
        ages=ages,
        edges=edges,
        calendar=calendar.of(),
        kinds=calendar.kinds(ages),
        young_age=_young_age(inputs),
        old_age=float(inputs.max_age),
        linear_below=inputs.linear_below,
        m_at_age=np.ones((1, 1, 2, len(ages))),
        mature_at_age=1.0 * (ages >= inputs.maturity.first_age),
        mature_at_length=np.ones(len(edges) - 1),
        least_share=LEAST_SHARE,
        least_length=0.002 * edges[-1],
        change=None if inputs.sex_change == "none" else at_any_age,
    )


def _life(ledger: Ledger, inputs: Inputs, frame: Frame, tells_sexes_apart: bool) -> Life:
    def fixed(*numbers: float) -> tuple[int, ...]:
        return tuple(ledger.add(Parameter("", float(number))) for number in numbers)

    def tied(trait: str, starts: Array, is_free: bool, **prior: float) -> tuple[int, int]:
        """The males' value keeps its ratio to the females'."""
        female = ledger.positive(trait, starts[0], is_free, **prior)
        return female, ledger.times_exp(female, *fixed(np.log(starts[1] / starts[0])))

    def by_sex(trait: str, starts: Array, group: str) -> tuple[int, ...]:
        # The second sex has no young, and the first few old, so they can differ only in how long they get.
        if not tells_sexes_apart or (inputs.sex_change != "none" and trait != "old length"):
            return tied(trait, starts, group in inputs.estimate)
        pairs = zip(SEXES, starts, strict=True)
        return tuple(
            ledger.positive(f"{sex} {trait}", start, group in inputs.estimate) for sex, start in pairs
        )

    starts = np.array([_growth(inputs, sex, frame) for sex in SEXES]).T
    young, gain, k = (
        by_sex(trait, own, "growth")
        for trait, own in zip(("young length", "old length", "k"), starts, strict=True)
    )
    spreads = [
        by_sex(f"{age} cv", [cv, cv], "spread")
        for age, cv in (("young", inputs.cv_young), ("old", inputs.cv_old))
    ]
    female, male = inputs.female, inputs.male
    if "male.m" in inputs.estimate and tells_sexes_apart:
        m = (
            ledger.positive("female M", female.m, "m" in inputs.estimate, M_SD),
            ledger.positive("male M", male.m, True, M_SD),
        )
    else:
        m = tied("M", [female.m, male.m], "m" in inputs.estimate, sd=M_SD)
    return Life(
        m=((m[0],), (m[1],)),
        young_length=young,
        old_length=tuple(map(ledger.plus, young, gain)),
        k=k,
        young_spread=spreads[0],
        old_spread=spreads[1],
        weight_a=fixed(female.weight_a, male.weight_a),
        weight_b=fixed(female.weight_b, male.weight_b),
        maturity=fixed(inputs.maturity.age, -inputs.maturity.slope),
        fecundity=(ONE, ZERO),
        female_share=fixed(0.5)[0],
    )


def _changing_sex(life: Life, ledger: Ledger, inputs: Inputs, tells_sexes_apart: bool) -> Life:
    """The share that has changed is a logistic of age, and recruits start on that curve."""
    age, spread = inputs.age_at_sex_change, inputs.sex_change_spread
    if not tells_sexes_apart and None in (age, spread):
        raise InputError(
            "No data are by sex, so sex change cannot be estimated. Give its age and its spread.",
            "sex_change_spread" if age else "age_at_sex_change",
        )
    if (age or 0) > inputs.max_age:
        raise InputError(
            f"The age at sex change is beyond the plus group of {inputs.max_age} years. Give it in years, not as a "
            "length.",
            "age_at_sex_change",
        )
    middle = ledger.positive("age at sex change", age or inputs.max_age / 2, age is None)
    width = ledger.positive("spread of sex change", spread or inputs.max_age / 10, spread is None)
    unchanged = ledger.of("logistic", ledger.over(middle, width))
    females = unchanged if inputs.sex_change == "female-first" else ledger.minus(ONE, unchanged)
    return life._replace(sex_change=(middle, width, ONE), female_share=females)


def _growth(inputs: Inputs, sex: str, frame: Frame) -> list[float]:
    """The young length, what the oldest fish have gained on it, and k."""
    own = inputs.sexes[sex]
    young, old = von_bertalanffy(np.array([frame.young_age, frame.old_age]), own.linf, own.k, own.t0)
    if young <= 0:
        raise InputError(
            f"This t0 leaves {sex}s no length at age {frame.young_age:g}. Lower it.", f"{sex}.t0"
        )
    return [young, old - young, own.k]


def _recruitment(ledger: Ledger, stock: StockData, inputs: Inputs) -> Recruitment:
    given, count = inputs.recruitment, stock.last_year - stock.first_year + 1
    start = float(np.log(given.r0 or 20 * stock.catch["catch"].max()))
    r0 = ledger.add(Parameter("stock size", start, int("r0" in inputs.estimate)))
    ledger.priors.append(Prior("normal", r0, start, VAGUE))
    steepness = ledger.add(
        Parameter("steepness", inputs.steepness, int("steepness" in inputs.estimate), "logit", 0.2, 1)
    )
    if "steepness" in inputs.estimate:
        ledger.priors.append(
            Prior("logit-normal", steepness, logit((inputs.steepness - 0.2) / 0.8), STEEPNESS_SD, 0.2, 1)
        )
    cohorts = np.arange(stock.first_year - inputs.max_age, stock.last_year + 1)
    varying = (cohorts >= settled(given.first_year)) & (cohorts <= settled(given.last_year))
    # The first year's plus group is a mixture of year classes.
    varying &= (cohorts > cohorts[0]) & ("recruitment" in inputs.estimate)
    centred = varying & (cohorts >= (given.centred_from or np.inf))
    deviations = [
        ledger.add(
            Parameter(f"year class {year}", 0.0, int(is_free), year=int(year), is_centred=bool(is_centred))
        )
        for year, is_free, is_centred in zip(cohorts, varying, centred, strict=True)
    ]
    return Recruitment(
        unfished_log_r0=r0,
        initial_log_r0=r0,
        log_r0=np.full(count, r0),
        steepness=np.full(count, steepness),
        power=np.full(count, ONE),
        regime=np.full(count, ZERO),
        sigma=ledger.add(Parameter("recruitment s.d.", given.sigma)),
        autocorrelation=None,
        deviation=np.array(deviations),
        bias_adjustment=given.bias_adjustment * varying,
        weight=1.0 * varying,
        forecast_weight=0.0 * varying,
    )


def _fishing(ledger: Ledger, stock: StockData) -> Fishing:
    catch, fisheries = stock.catch_by_step(), stock.fleets.query("fishes")
    initial = [
        ledger.positive(f"{fleet.fleet} equilibrium fishing", 0.03, True, VAGUE)
        if fleet.equilibrium_catch > 0
        else ZERO
        for fleet in fisheries.itertuples()
    ]
    return Fishing(
        catch=catch,
        catch_se=np.ones(catch.shape),
        catch_weight=np.zeros(len(fisheries)),
        catch_deviation=np.full(catch.shape, ZERO),
        multiplier=np.full(catch.shape, ONE),
        in_numbers=fisheries["catch_in_numbers"].to_numpy(dtype=bool),
        initial_rate=np.array([initial]),
        equilibrium_catch=fisheries["equilibrium_catch"].to_numpy(dtype=float)[None],
        equilibrium_se=np.full((1, len(fisheries)), EQUILIBRIUM_CV),
        equilibrium_weight=np.ones(len(fisheries)),
        softening=0.0,
        most=EASY,
    )


def _catchability(ledger: Ledger, stock: StockData, inputs: Inputs, count: int) -> dict[str, Catchability]:
    known = {fleet: q for fleet, _, q in choices.by_fleet(stock, inputs.catchability, "catchability")}
    if idle := set(known) - set(stock.indices["fleet"]):
        raise InputError(
            f"{text.listed(idle)} has no index, so it has no catchability to fix.", "catchability"
        )
    handles = {
        fleet: ledger.add(Parameter(f"{fleet} catchability", float(np.log(known.get(fleet, 1)))))
        for fleet in stock.indices["fleet"].unique()
    }
    none = [ZERO] * count
    return {fleet: Catchability([q] * count, none, none, fleet not in known) for fleet, q in handles.items()}


def _observed(stock: StockData, inputs: Inputs) -> Observed:
    def weights(table: pd.DataFrame, source: pd.Series) -> pd.Series:
        weight = source.map(inputs.weight.model_dump()).astype(float)
        for fleet, name, factor in choices.by_fleet(stock, inputs.weight.by_fleet, "weight.by_fleet"):
            weight = weight.mask((table["fleet"] == fleet) & (source == name), weight * factor)
        return weight

    def quarters(table: pd.DataFrame) -> pd.Series:
        return (4 * table["time"].astype(float)).round() / 4

    indices, weight = stock.indices, weights(stock.cells, stock.cells["source"])
    indices = indices.assign(weight=weights(indices, pd.Series("index", indices.index)), whole_year=False)
    # A catch is drawn from the fish that were there before it.
    cells = stock.resized(weight).assign(
        weight=1.0 * (weight > 0), whole_year=stock.cells["fleet"].isin(stock.fisheries)
    )
    return Observed(indices.assign(length_time=quarters), cells.assign(length_time=quarters))
