"""What the model is given, as arrays.

Axes: y year, s season, g kind of fish, a age, l length class, f fishery, e era (a run of years with one biology),
t time of year, v view, n any list. A *step* is one season of one year, and the steps run along one axis.

The first half of the kinds are the females and the second the males. Most models have one of each. Each time of
settlement, and each platoon of fast or slow growers, is another.

Whatever could be estimated is marked `Estimable`. A plan gives it as a *handle*, a place in the list of parameters,
and `filled` puts the value there. So the model need not know what is fixed, tied or changes with the years.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

from sexdyn_core.arrays import Array
from sexdyn_core.population.types import SexChange

Estimable = Annotated[Array, "estimable"]
# The parts of what a gear takes. The first three are Stock Synthesis's partitions.
WHOLE, DISCARDED, RETAINED, DEAD = range(4)
# What is added up over the fish that a gear takes.
NUMBER, WEIGHT, LENGTH, WEIGHT_SQUARED, LENGTH_SQUARED = range(5)
# What an index may follow, apart from the fish that its gear takes.
SERIES = ("spawning", "strength", "spawning × strength", "recruits", "depletion", "deviation")
# With more sets of lengths at age than this, picking each view's own is quicker than trying all.
FEW_KEYS = 6


@dataclass(frozen=True)
class Options:
    """The choices of form. The defaults are the source's model. Each combination is compiled once."""

    growth: Literal["von-bertalanffy", "richards", "cessation"] = "von-bertalanffy"
    spread: Literal["cv", "sd", "log-sd"] = "cv"
    spread_by_age: bool = False
    plus_group: Literal["by-m", "linear", "by-decay", "none"] = "by-m"
    growth_varies: bool = False
    # Lorenzen's M is scaled to one age in the first season, or in each season to the mean of a range of ages.
    lorenzen: Literal["no", "at-age", "over-ages"] = "no"
    sex_change: SexChange = "none"
    # Whether the curve of sex change is the chance in one step, or the share that has changed.
    change_as: Literal["chance", "share"] = "share"
    maturity: Literal["length", "age", "listed", "listed-eggs"] = "age"
    # Stock Synthesis's numbers for the forms of eggs at length.
    fecundity: int = 1
    spawns_late: bool = False
    recruitment: Literal["beverton-holt", "ricker", "survival"] = "beverton-holt"
    steepness_at_start: bool = True
    is_continuous: bool = False
    tunings: int = 4


class Priors(NamedTuple):
    """All the priors of one kind."""

    of: Estimable
    mean: Array
    sd: Array
    low: Array
    high: Array
    weight: Array
    # Which of the catchabilities that are solved for each is on, if any.
    floats_with: Array


class Life(NamedTuple):
    """The biology of an era. The first eight are by sex."""

    # One value for each row of `Frame.m_at_age`.
    m: Estimable
    young_length: Estimable
    old_length: Estimable
    k: Estimable
    young_spread: Estimable
    old_spread: Estimable
    weight_a: Estimable
    weight_b: Estimable
    # The length or age at half maturity, and the slope.
    maturity: Estimable
    fecundity: Estimable
    female_share: Estimable
    # The rest are None in a model that has no use for them. Richards's power, or how sharply growth ceases, by sex.
    shape: Estimable = None
    # The middle, the spread and the top of its curve.
    sex_change: Estimable = None
    # The logarithm of each settlement's part of the recruits, in proportion.
    settlements: Estimable = None
    # The s.d. of length within a platoon over that between platoons.
    platoon_ratio: Estimable = None


class Calendar(NamedTuple):
    """Each season's length in years; 1 for the season of spawning; and the part of that season before spawning."""

    seasons: Array
    spawns: Array
    spawning_time: float


class Kinds(NamedTuple):
    """By kind of fish."""

    # From 1 January of the year of spawning to settlement, from which a fish's real age counts.
    born: Array
    # 1 at the season and the age of settlement: (s, g, a). `spared` is the part of that season that comes before.
    settles: Array
    spared: Array
    settlement: Array
    # In s.d. between platoons, and that platoon's share of the recruits.
    platoon: Array
    platoon_share: Array


class Change(NamedTuple):
    """When fish change sex, and what males count for."""

    # 1 in the seasons and at the ages in which they may: (s, a).
    when: Array
    # Takes the chances at age to those of the yearly loop, where they differ from an equilibrium's: (s, a, a).
    in_years: Array
    # What a male's weight adds to spawning output, and 1 if he does so whatever his age.
    male_weight: float
    counts_all_males: float


class Listed(NamedTuple):
    """Weights at the start of a step, and spawning output, that a file gives in place of those from growth."""

    weight: Array
    output: Array
    # The era and season whose other values each step takes.
    era: Array = None


class Frame(NamedTuple):
    """What is never estimated. Lengths are in cm, and times are fractions of the year."""

    ages: Array
    edges: Array
    calendar: Calendar
    kinds: Kinds
    young_age: float
    old_age: float
    linear_below: float
    # Takes the values of `Life.m` to each season, kind and age: (n, s, g, a).
    m_at_age: Array
    mature_at_age: Array
    mature_at_length: Array
    # Added to each age's share in each length class.
    least_share: float
    # The mean length bends away from zero over this distance, where growth is not linear at first.
    least_length: float
    added_sd: float = 0.0
    plus_decay: float = 0.2
    # Each age's weight in the mean to which Lorenzen's M is scaled.
    m_reference: Array = None
    change: Change | None = None
    listed: Listed | None = None
    # The times at which lengths are worked out: the seasons' starts, their middles, and then any others.
    times: Array = None
    # The one of them that serves for spawning; and for each step, its era and season as one number.
    spawning_place: int = 0
    era: Array = None

    @property
    def middles(self) -> Array:
        """Of the length classes."""
        return (self.edges[1:] + self.edges[:-1]) / 2


class Curves(NamedTuple):
    """Selectivity curves on one axis: curve × window + floor. `shapes` has each shape's parameters under its name."""

    shapes: Estimable
    window: Array
    floor: Array
    # The logarithm of each sex's factor at three places, and how that spreads along the axis.
    dogleg: Estimable
    dogleg_weights: Array | None


class Views(NamedTuple):
    """Each view is the fish of each sex and age as one gear sees them, at one time and over one span of lengths."""

    # The place in the lengths at age, whose axes e and t are joined.
    key: Array
    era: Array
    length_curve: Array
    age_curve: Array
    retention: Array
    part: Array
    measure: Array
    span: Array
    # The row of `Gears.weights` that it is multiplied by.
    listed: Array


class Gears(NamedTuple):
    by_length: Curves
    by_age: Curves
    # Four values of retention and four of discard mortality.
    retention: Estimable
    views: Views
    # Weights at age from a file, after a row of ones: (n, g, a).
    weights: Array | None


class Ballpark(NamedTuple):
    """A guess of one year's F. `year` and `ages` are 1 where they count."""

    f: float
    year: Array
    ages: Array
    weight: float


class Fishing(NamedTuple):
    """Retained catches by step, in tonnes or thousands of fish. A weight multiplies a log-likelihood."""

    catch: Array
    catch_se: Array
    catch_weight: Array
    # The logarithm of the catch that is taken over the one that was reported.
    catch_deviation: Estimable
    multiplier: Estimable
    in_numbers: Array
    # These three are by season and fishery.
    initial_rate: Estimable
    equilibrium_catch: Array
    equilibrium_se: Array
    equilibrium_weight: Array
    # The share of an observed catch that is added to both sides of its comparison.
    softening: float
    # The highest F, or the fished share above which a pulse is held back.
    most: float
    ballpark: Ballpark | None = None
    # By step, fishery, the part (whole, discarded, retained, dead) and the measure (number, weight).
    views: Array = None


class Recruitment(NamedTuple):
    """`deviation` and the three after it run over the year classes, from that of the first year's plus group."""

    unfished_log_r0: Estimable
    initial_log_r0: Estimable
    log_r0: Estimable
    steepness: Estimable
    power: Estimable
    regime: Estimable
    sigma: Estimable
    # None where it is fixed at 0.
    autocorrelation: Estimable
    deviation: Estimable
    bias_adjustment: Array
    weight: Array
    forecast_weight: Array
    # 1 for those after the main ones. It is None without an autocorrelation.
    is_late: Array = None
    # Multiplies ln σR.
    sigma_weight: float = 0.0
    # None where the first year's recruitment is R0.
    regime_weight: float | None = None
    added_spawning: float = 0.0


class Events(NamedTuple):
    """The moments at which the stock is sampled. `time` is a part of the season, unless the sample is of all of it."""

    step: Array
    time: Array
    is_whole: Array
    # 0 for the young that have yet to settle, or None if there are never such fish: (n, g, a).
    settled: Array | None


class Indices(NamedTuple):
    event: Array
    view: Array
    step: Array
    # The season's length for a catch rate over a whole season, and otherwise 1.
    exposure: Array
    # Each row's share in each row, where some stand for several years.
    blend: Array | None
    # 0 for the fish in its view; then the place in `SERIES`, and after those in the fisheries, for their F.
    follows: Array
    observed: Array
    se: Array
    extra_se: Estimable
    q: Estimable
    power: Estimable
    is_lognormal: Array
    is_bias_corrected: Array
    # Of Student's t, or 0 for the normal.
    df: Array
    weight: Array
    se_weight: Array
    # The catchabilities that are solved for, which rows each rests on, and whether it is corrected for bias.
    floating_rows: Array
    floating_bias: Array
    # Which of them each row takes, if any.
    floats_with: Array


class Ratios(NamedTuple):
    """Discards and mean sizes: the total of one view, over that of another or times a fishery's F."""

    event: Array
    view: Array
    over_view: Array
    step: Array
    blend: Array | None
    fishery: Array
    is_ratio: Array
    observed: Array
    sd: Array
    is_lognormal: Array
    df: Array
    weight: Array
    se_weight: Array


class Dirichlet(NamedTuple):
    """The first two are by cell, and the others by sample."""

    counts: Array
    cell_weight: Array
    log_theta: Estimable
    scale: Array
    size: Array
    weight: Array


class Compositions(NamedTuple):
    """A slot is one cell of a length composition, or one sex's run of age bins."""

    # By sighting: an event seen through a view. Only lengths have these.
    sighting_event: Array
    sighting_view: Array
    spans: Array
    # By slot. For lengths, `event` is the sighting and `view` the span.
    event: Array
    view: Array
    sex: Array
    error: Array
    sample: Array
    added: Array
    rescale: Array
    # By cell: its weighted count, and the cell that takes its fish when tails or sexes are joined.
    observed: Array
    into: Array | None
    # Zeros, one for each sample; and the misfit of a perfect fit, which is taken off.
    samples: Array
    least_misfit: float
    dirichlet: Dirichlet | None


class SizesAtAge(NamedTuple):
    """By slot, one for each sex of a row. `views` are of the numbers, the sizes and the squared sizes."""

    event: Array
    views: Array
    sex: Array
    error: Array
    observed: Array
    fish: Array
    weight: Array
    se_weight: Array


class Model(NamedTuple):
    """A kind of data that does not exist is None."""

    priors: dict[str, Priors]
    soft_bounds: Priors | None
    frame: Frame
    life: Life
    gears: Gears
    fishing: Fishing
    recruitment: Recruitment
    events: Events
    # For each ageing error, the chance that each true age is read in each bin.
    ageing: Array
    indices: Indices | None
    discards: Ratios | None
    mean_sizes: Ratios | None
    lengths: Compositions | None
    ages: Compositions | None
    sizes_at_age: SizesAtAge | None


class Schedule(NamedTuple):
    """What a season does to the fish of each kind and age, before any fishing."""

    # Over the whole season, as are Z and the rates of fishing.
    m: Array
    # At its start, and at spawning for the mature fish.
    weight: Array
    mature: Array
    mature_weight: Array
    # Of one fish, in the model's unit.
    spawning_output: Array
    # The fish that join at its start, for each recruit.
    settling: Array
    # The chance that a survivor of the first sex changes, by age alone: at equilibrium, and in the yearly loop.
    changing: Array
    changing_in_years: Array


class State(NamedTuple):
    """All that one set of parameter values implies."""

    floating_q: Array
    schedule: Schedule
    # At the start of the year, with their s.d.
    mean_length: Array
    sd_of_length: Array
    linf: Array
    by_length: Array
    by_age: Array
    retained: Array
    seen: Array
    unfished: Array
    # These four are by step, and the two after them by year.
    numbers: Array
    z: Array
    rates: Array
    catch: Array
    spawning: Array
    recruits: Array
    expected: dict[str, Array]
    misfits: dict[str, Array]


def filled(record: Any, value_of: Callable[[Array], Array], is_estimable: bool = False) -> Any:
    """A copy with a value in the place of each array of handles. They are always visited in the same order."""
    if isinstance(record, dict):
        return {name: filled(record[name], value_of, is_estimable) for name in sorted(record)}
    if hasattr(record, "_fields"):
        kinds = (type(record).__annotations__[name] is Estimable for name in record._fields)
        return type(record)(*(filled(part, value_of, kind) for part, kind in zip(record, kinds, strict=True)))
    return value_of(record) if is_estimable and record is not None else record
