"""The population and its likelihood, in JAX. Axes: y year, g sex, a age, l length, b selectivity, t time of year.

Lengths never enter the loop over years. They are reduced beforehand to selectivity and selected weight at
age, and formed again only for the years that have data.
"""

from typing import Any

import jax
import jax.numpy as jnp
from jax.scipy.special import erf

from sexdyn_core.assessment.design import ROBUSTNESS
from sexdyn_core.biology import Array, beverton_holt, grow

jax.config.update("jax_enable_x64", True)

Arrays = dict[str, Any]
# Differences of normal tails are rounding noise below this, and stall the search.
FLOOR = 1e-8
# The fished share is exact up to the first, and then bends so as never to reach the second.
EASY, HARDEST = 0.85, 0.99
EQUILIBRIUM_CV = 0.01


def growth(p: Arrays, d: Arrays) -> tuple[Array, Array, Array, Array]:
    """Length at the young and at the oldest age, k and L∞, each as a column over the sexes."""
    young, gain, k = (jnp.exp(p["growth"][:, index, None]) for index in range(3))
    return young, young + gain, k, young - gain / jnp.expm1(-k * (d["ages"][-1] - d["young"]))


def at_length(p: Arrays, d: Arrays) -> Array:
    """The share of each sex and age in each length class: (t, g, a, l)."""
    young, old, k, linf = growth(p, d)
    age, m = d["ages"] + d["times"][:, None, None], jnp.exp(p["m"])[:, None]
    mean = grow(young, linf, k, age - d["young"], jnp)
    mean = jnp.where(
        age < d["linear_below"], d["edges"][0] + (young - d["edges"][0]) * age / d["young"], mean
    )
    # The plus group has gone on growing, for as long as its fish live without fishing.
    mean = jnp.where(
        d["ages"] == d["ages"][-1], linf - (linf - mean) * jnp.expm1(-m) / jnp.expm1(-m - k), mean
    )
    tiny = 0.002 * d["edges"][-1]
    mean = tiny + tiny * jax.nn.softplus(mean / tiny - 1)
    cv_young, cv_old = (jnp.exp(p["spread"][:, index, None]) for index in range(2))
    sd = mean * (cv_young + (cv_old - cv_young) * jnp.clip((mean - young) / (old - young), 0, 1))
    below = 0.5 + 0.5 * erf((d["edges"][1:-1] - mean[..., None]) / (2**0.5 * sd[..., None]))
    return jnp.diff(below, prepend=0.0, append=1.0) + FLOOR


def selectivity(p: Arrays, d: Arrays) -> Array:
    """Logistic, or a dome of two half-normals: (b, l)."""
    centre, width, fall = (jnp.exp(p["selectivity"][:, index, None]) for index in range(3))
    gap = (d["edges"][1:] + d["edges"][:-1]) / 2 - centre
    dome = jnp.exp(-0.5 * (gap / jnp.where(gap < 0, width, fall)) ** 2)
    return jnp.where(d["dome"][:, None], dome, jax.nn.sigmoid(gap / width)) + FLOOR


def per_recruit(survival: Array) -> Array:
    """Numbers at age from one recruit, half of each sex."""
    alive = 0.5 * jnp.exp(jnp.cumsum(jnp.log(survival), axis=-1)) / survival
    return alive.at[..., -1].divide(1 - survival[..., -1])


def bounded(shares: Array) -> tuple[Array, Array]:
    """The fleets' fished shares with their sum kept below 1, and the penalty for having had to."""
    total = jnp.maximum(shares.sum(), EASY)
    kept = (EASY + (HARDEST - EASY) * jnp.tanh((total - EASY) / (HARDEST - EASY))) / total
    return shares * kept, 200 * jnp.log(kept) ** 2


def equilibrium(s: Arrays, shares: Array, year: int) -> tuple[Array, Array]:
    """Numbers at age under steady fished `shares` with that year's selectivity, and each fleet's catch."""
    numbers = per_recruit(s["half"] ** 2 * (1 - jnp.tensordot(shares, s["fleet_selected"][year], 1)))
    spr, h = numbers[0] @ s["eggs"] * s["r0"] / s["unfished"], s["steepness"]
    numbers *= s["r0"] * jnp.maximum((4 * h * spr - (1 - h)) / ((5 * h - 1) * spr), 1e-6)
    return numbers, shares * jnp.tensordot(s["fleet_yield"][year], numbers * s["half"], 2)


def biology(p: Arrays, d: Arrays) -> Arrays:
    s = {"at_length": at_length(p, d), "selectivity": selectivity(p, d), "m": jnp.exp(p["m"])[:, None]}
    s["selected"] = jnp.einsum("tgal,bl->tbga", s["at_length"], s["selectivity"])
    s["selected_weight"] = jnp.einsum(
        "tgal,bl->tbga", s["at_length"] * d["weight"][:, None], s["selectivity"]
    )
    s["weight"] = jnp.einsum("gal,gl->ga", s["at_length"][0], d["weight"])
    s |= {"half": jnp.exp(-s["m"] / 2), "eggs": s["weight"][0] * d["mature"], "r0": jnp.exp(p["r0"][0])}
    s["steepness"] = 0.2 + 0.8 * jax.nn.sigmoid(p["steepness"][0])
    s["unfished"] = s["r0"] * per_recruit(jnp.broadcast_to(s["half"] ** 2, s["weight"].shape))[0] @ s["eggs"]
    mid_year = jnp.argmax(d["times"] == 0.5)
    s["fleet_selected"] = s["selected"][mid_year][d["catch_block"]]
    s["fleet_weight"] = s["selected_weight"][mid_year][d["catch_block"]]
    s["fleet_yield"] = jnp.where(d["catch_in_numbers"][:, None, None], s["fleet_selected"], s["fleet_weight"])
    return s


def first_year(p: Arrays, d: Arrays, s: Arrays) -> tuple[Array, Array]:
    """The first numbers at age, and the misfit of the equilibrium catch."""
    fished = d["equilibrium_catch"] > 0
    shares, penalty = bounded(fished * jnp.exp(p["initial"]))
    numbers, catch = equilibrium(s, shares, 0)
    misfit = jnp.log(jnp.where(fished, catch, 1) / jnp.where(fished, d["equilibrium_catch"], 1))
    # Year classes from before the first year, youngest first. The plus group is a mixture, and has none.
    earlier = jnp.concatenate([jnp.zeros(1), p["recruitment"][: len(d["ages"]) - 2][::-1], jnp.zeros(1)])
    return numbers * jnp.exp(earlier), penalty + 0.5 * jnp.sum((misfit / EQUILIBRIUM_CV) ** 2)


def aged(survivors: Array) -> Array:
    return jnp.concatenate(
        [jnp.zeros((2, 1)), survivors[:, :-2], survivors[:, -2:].sum(axis=1, keepdims=True)], axis=1
    )


def population(p: Arrays, d: Arrays) -> Arrays:
    s = biology(p, d)
    is_recruit = d["ages"] == 0

    def year(numbers: Array, inputs: tuple[Array, ...]) -> tuple[Array, tuple[Array, ...]]:
        catch, strength, selected, yields = inputs
        recruits = beverton_holt(numbers[0] @ s["eggs"], s["r0"], s["unfished"], s["steepness"]) * strength
        numbers = jnp.where(is_recruit, recruits / 2, numbers)
        shares, penalty = bounded(catch / (yields * (numbers * s["half"])).sum(axis=(1, 2)))
        left = 1 - (shares[:, None, None] * selected).sum(axis=0)
        return aged(numbers * s["half"] ** 2 * left), (numbers, left, shares, penalty)

    start, misfit = first_year(p, d, s)
    strength = jnp.exp(p["recruitment"][len(d["ages"]) - 2 :])
    _, (numbers, left, shares, penalty) = jax.lax.scan(
        year, start, (d["catch"], strength, s["fleet_selected"], s["fleet_yield"])
    )
    return s | {"numbers": numbers, "left": left, "shares": shares, "penalty": penalty.sum() + misfit}


def present(s: Arrays, events: Arrays, before_catch: Array) -> Array:
    """Numbers at each event's time of year. A catch is drawn from the fish that were there before it."""
    time = events["time"][:, None, None]
    fished = jnp.where(before_catch[:, None, None], 0, time) * jnp.log(s["left"][events["year"]])
    return s["numbers"][events["year"]] * jnp.exp(fished - s["m"] * time)


def expected_index(s: Arrays, index: Arrays) -> Array:
    """The logarithm, with each fleet's catchability fixed or at its closed-form best."""
    at = index["quarter"], index["block"]
    seen = jnp.where(index["in_numbers"][:, None, None], s["selected"][at], s["selected_weight"][at])
    log = jnp.log((present(s, index, jnp.zeros_like(index["is_catch"])) * seen).sum(axis=(1, 2)))
    best = (
        (index["precision"] * (index["log"] - log))
        @ index["fleet"]
        / (index["precision"] @ index["fleet"] + 1e-300)
    )
    return log + jnp.where(jnp.isnan(index["log_q"]), index["fleet"] @ best, index["log_q"])


def shares_of(expected: Array, c: Arrays) -> Array:
    """Each cell's robust share of its sample."""
    total = c["samples"].at[c["sample"]].add(expected.sum(axis=1))
    scale = (1 / jnp.where(total > 0, total, 1))[c["sample"], None]
    return (expected * scale + ROBUSTNESS) * c["rescale"]


def expected_lengths(s: Arrays, c: Arrays) -> Array:
    events = c["events"]
    numbers = (
        present(s, events, events["is_catch"])[:, None]
        * jax.nn.one_hot(events["quarter"], len(s["at_length"]))[..., None, None]
    )
    by_length = (
        jnp.einsum("etga,tgal->egl", numbers, s["at_length"]) * s["selectivity"][events["block"], None]
    )
    return shares_of(
        ((by_length @ c["spans"])[c["event"], :, c["span"]] * c["sex"]).sum(axis=1, keepdims=True), c
    )


def expected_ages(s: Arrays, c: Arrays) -> Array:
    events, event = c["events"], c["event"]
    within = jnp.einsum("tgal,blk->tbkga", s["at_length"], s["selectivity"][..., None] * c["spans"])
    seen = within[events["quarter"][event], events["block"][event], c["span"]] * c["sex"][..., None]
    true_ages = (present(s, events, events["is_catch"])[event] * seen).sum(axis=1)
    return shares_of(jnp.einsum("sea,eab->sb", c["error"][..., None] * true_ages[:, None], c["ageing"]), c)


def expectations(s: Arrays, d: Arrays) -> Arrays:
    """Only for the kinds of data that exist."""
    kinds = (
        ("index", expected_index, "log"),
        ("lengths", expected_lengths, "event"),
        ("aged", expected_ages, "event"),
    )
    return {name: expected(s, d[name]) for name, expected, rows in kinds if len(d[name][rows])}


def misfit(expected: Arrays, d: Arrays) -> Array:
    """The negative log-likelihood of the data, less a constant."""
    total: Array = 0.0
    for name, found in expected.items():
        if name == "index":
            total += 0.5 * d[name]["precision"] @ (d[name]["log"] - found) ** 2
        else:
            total -= (d[name]["observed"] * jnp.log(found)).sum()
    return total


def objective(p: Arrays, d: Arrays) -> Array:
    s = population(p, d)
    return misfit(expectations(s, d), d) + s["penalty"]


def msy(s: Arrays, mix: Array) -> tuple[Array, Array, Array]:
    """MSY with its total fished share and spawning biomass, for fleets in the proportions `mix`."""

    def at(share: Array) -> tuple[Array, Array]:
        numbers, _ = equilibrium(s, share * mix, -1)
        return share * mix @ jnp.tensordot(s["fleet_weight"][-1], numbers * s["half"], 2), numbers[0] @ s[
            "eggs"
        ]

    grid = jnp.linspace(0, HARDEST, 199)
    yields = jax.vmap(at)(grid)[0]
    peak = jnp.argmax(yields)
    # The top of the parabola through the three best points moves smoothly, as its standard error needs.
    before, top, after = yields[peak - 1], yields[peak], yields[peak + 1]
    share = jnp.where(
        (peak > 0) & (peak < len(grid) - 1),
        grid[peak] + grid[1] * (before - after) / (2 * (before - 2 * top + after)),
        jnp.nan,
    )
    return at(share)[0], share, at(share)[1]


def quantities(p: Arrays, d: Arrays) -> Arrays:
    """All that is reported with an interval. Each is positive, or NaN where it is undefined."""
    s, (_, _, k, linf) = population(p, d), growth(p, d)
    spawners = jnp.einsum("yga,ga->gy", s["numbers"], s["weight"] * d["mature"])
    caught = jnp.einsum("yfga,yga->gyf", s["fleet_weight"], s["numbers"] * s["half"])
    recent = s["shares"][jnp.argmax(jnp.arange(len(d["catch"])) * (d["catch"].sum(axis=1) > 0))]
    most, share, biomass = msy(s, recent / recent.sum())
    return {
        "ssb_female": spawners[0],
        "ssb_male": spawners[1],
        "recruits": s["numbers"][:, :, 0].sum(axis=1),
        "fished_share": s["shares"].sum(axis=1),
        "female_odds": caught[0] / caught[1],
        "ssb_unfished": s["unfished"],
        "depletion": spawners[0, -1] / s["unfished"],
        "r0": s["r0"],
        "steepness": s["steepness"],
        "msy": most,
        "fished_share_msy": share,
        "ssb_msy": biomass,
        "ssb_over_ssb_msy": spawners[0, -1] / biomass,
        "linf": linf[:, 0],
        "k": k[:, 0],
        "length_at_oldest": growth(p, d)[1][:, 0],
        "m": s["m"][:, 0],
        "length": jnp.einsum("gal,l->ga", s["at_length"][0], (d["edges"][1:] + d["edges"][:-1]) / 2),
    }


def details(p: Arrays, d: Arrays) -> Arrays:
    s = population(p, d)
    return {"selectivity": s["selectivity"], "shares": s["shares"], "expected": expectations(s, d)}
