"""The assessment's objective in its literal form, which carries numbers by sex, age and length through the years.

Each year it spreads the fish over lengths, takes every fleet's catch from that array, and forms every fleet's
expected catch by sex, read age and length. The data then pick what they need. It is compiled as ours is.
"""

import jax
import jax.numpy as jnp

from sexdyn_core.assessment import model
from sexdyn_core.biology import Array, beverton_holt


def objective(p: model.Arrays, d: model.Arrays) -> Array:
    s = model.biology(p, d)
    mid_year = s["at_length"][jnp.argmax(d["times"] == 0.5)]
    unit = jnp.where(d["catch_in_numbers"][:, None, None], 1.0, d["weight"])

    def year(numbers: Array, inputs: tuple[Array, ...]) -> tuple[Array, tuple[Array, ...]]:
        catch, strength, blocks = inputs
        spawners = ((numbers[0] * d["mature"])[:, None] * s["at_length"][0, 0] * d["weight"][0]).sum()
        recruits = beverton_holt(spawners, s["r0"], s["unfished"], s["steepness"]) * strength
        numbers = jnp.where(d["ages"] == 0, recruits / 2, numbers)
        fish = (numbers * s["half"])[..., None] * mid_year
        seen = fish * s["selectivity"][:, None, None]
        shares, penalty = model.bounded(catch / (seen[blocks] * unit[:, :, None]).sum(axis=(1, 2, 3)))
        caught = (shares[:, None, None, None] * seen[blocks]).sum(axis=(0, 3))
        left = 1 - caught / (numbers * s["half"])
        both = jnp.stack([seen * jnp.sqrt(left)[..., None], seen])
        return model.aged(numbers * s["half"] ** 2 * left), (both, penalty)

    start, penalty = model.first_year(p, d, s)
    strength = jnp.exp(p["recruitment"][len(d["ages"]) - 2 :])
    _, (seen, penalties) = jax.lax.scan(year, start, (d["catch"], strength, d["catch_block"]))

    def picked(events: model.Arrays) -> Array:
        return seen[events["year"], events["is_catch"].astype(int), events["block"]]

    index, lengths, aged = d["index"], d["lengths"], d["aged"]
    log = jnp.log((seen[index["year"], 0, index["block"]] * d["weight"][:, None]).sum(axis=(1, 2, 3)))
    best = (
        (index["precision"] * (index["log"] - log)) @ index["fleet"] / (index["precision"] @ index["fleet"])
    )
    by_length = (picked(lengths["events"]).sum(axis=2) @ lengths["spans"])[
        lengths["event"], :, lengths["span"]
    ]
    read = jnp.einsum("egal,ab->egbl", picked(aged["events"]), aged["ageing"][0]) @ aged["spans"]
    expected = {
        "index": log + jnp.where(jnp.isnan(index["log_q"]), index["fleet"] @ best, index["log_q"]),
        "lengths": model.shares_of((by_length * lengths["sex"]).sum(axis=1, keepdims=True), lengths),
        "aged": model.shares_of(
            (read[aged["event"], :, :, aged["span"]] * aged["sex"][..., None]).sum(axis=1), aged
        ),
    }
    return model.misfit(expected, d) + penalty + penalties.sum()
