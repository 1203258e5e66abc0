"""Schedules at age from growth parameters and the rules of a fishery."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sexdyn_core.biology import Array, logistic, lorenzen
from sexdyn_core.errors import InputError
from sexdyn_core.growth import curves
from sexdyn_core.per_recruit.model import Schedule
from sexdyn_core.settings import split_multiple


def ages(values: Mapping[str, Any]) -> Array:
    return np.arange(1.0, values["max_age"] + 1)


def life_histories(values: Mapping[str, Any], parameters: curves.Parameters) -> list[dict[str, Array]]:
    """The parameters of each life history, as columns that broadcast against age."""
    sexes = ("female", "male") if values["sex_change"] == "none" else ("both",)
    return [
        {
            name: np.reshape(value, (-1, 1))
            for name, value in curves.completed(curves.of_sex(parameters, sex)).items()
        }
        for sex in sexes
    ]


def from_growth(values: Mapping[str, Any], parameters: curves.Parameters) -> Schedule:
    """`parameters` hold one number, or one for each draw. So may `values["size_limit"]`."""
    histories = life_histories(values, parameters)
    parts = [np.broadcast_arrays(*_at_age(values, p, index)) for index, p in enumerate(histories)]
    return Schedule(*(np.stack(np.broadcast_arrays(*arrays), axis=1) for arrays in zip(*parts, strict=True)))


def _at_age(values: Mapping[str, Any], p: curves.Parameters, history: int) -> tuple[Array, ...]:
    age = ages(values)
    length = curves.length(values["model"], age, p)
    if length.shape[0] == 1 and length.min() <= 0:
        raise InputError(
            "This growth curve gives no positive length at age 1. Lower the age at zero length.",
            "t0" if values["model"] == "von-bertalanffy" else "t1",
        )
    # A stray draw from a fit may do the same; its youngest fish then all but vanish.
    length = np.maximum(length, 1e-3 * length.max(axis=-1, keepdims=True))
    female, male = shares(values, p, history)
    recruits = 0.5 if values["sex_change"] == "none" else 1.0
    weight = recruits * values["weight_a"] * length ** values["weight_b"]

    def output(share: Array, exponent: float | None) -> Array:
        if exponent is None:
            return share * weight
        # The same as weight at L∞, so that the sexes stay comparable in the total.
        return share * weight * (length / p["linf"]) ** (exponent - values["weight_b"])

    return (
        natural_mortality(values, p, age, length),
        *fishing(values, length, p["cv"]),
        weight,
        output(female, values["female_exponent"]),
        output(male, values["male_exponent"]),
        recruits * female,
        recruits * male,
    )


def shares(values: Mapping[str, Any], p: curves.Parameters, history: int = 0) -> tuple[Array, Array]:
    """The shares of each age that are mature females and mature males."""
    age, knife_edge = ages(values), values["conventions"] == "published"
    mature = 1.0 * (age > p["age_at_maturity"]) if knife_edge else curves.mature_share(age, p)
    if values["sex_change"] == "none":
        return mature * (history == 0), mature * (history == 1)
    second = 1.0 * (age > p["age_at_sex_change"]) if knife_edge else curves.changed_share(age, p)
    second = second * (age >= values["min_age_at_sex_change"])
    first = np.maximum(mature - second, 0)
    return (first, second) if values["sex_change"] == "female-first" else (second, first)


def natural_mortality(values: Mapping[str, Any], p: curves.Parameters, age: Array, length: Array) -> Array:
    linf, k = p["linf"], p["k"]
    if values["model"] == "triphasic" and values["m_shape"] == "lorenzen":
        changed = age > p["age_at_sex_change"]
        linf, k = np.where(changed, p["linf_second"], linf), np.where(changed, p["k_second"], k)
    m, of_k = split_multiple(values["m"], "k")
    rate = (m * k if of_k else m) * p.get("m_factor", 1.0)
    return rate + 0 * length if values["m_shape"] == "constant" else lorenzen(length, rate, linf, k)


def fishing(values: Mapping[str, Any], length: Array, cv: Array) -> tuple[Array, Array]:
    """The shares of F that are landed and that kill."""

    def above(limit: Array) -> Array:
        limit = np.reshape(limit, (-1, 1))
        width = cv * (np.maximum(limit, 1e-9) if values["conventions"] == "published" else length)
        # A limit of zero is no limit, although the logistic would leave a sliver out.
        return np.where(limit > 0, logistic((length - limit) / width), 1.0)

    caught = above(values["capture_length"] or 0)
    landed = caught * above(values["size_limit"])
    if values["upper_size_limit"] is not None:
        landed = landed * (1 - above(values["upper_size_limit"]))
    return landed, landed + values["release_mortality"] * (caught - landed)
