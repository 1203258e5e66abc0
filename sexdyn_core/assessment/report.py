"""A fit's estimates, tables and finding."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.assessment.plan import SEXES, TONNES, Plan
from sexdyn_core.assessment.present import by_year
from sexdyn_core.assessment.quantities import Quantities, fished_share
from sexdyn_core.assessment.reference_points import USUAL_SPR_TARGET
from sexdyn_core.result import Estimate

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit

SERIES = ("ssb_female", "ssb_male", "recruits", "fished_share")
F_UNITS = {
    "rates": "F at full selection",
    "biomass": "Catch over biomass",
    "numbers": "Catch over numbers",
    "ages": "F at ages {} to {}",
    "ages-unweighted": "F at ages {} to {}",
}
MSY_AS = {"spr": "at the target SPR", "target": "at the target biomass", "last": "at the last year's F"}
COUNTED = {"female": "Females", "male": "Males", "both": "Both sexes"}
# A quantity's name, the place in it, its label and its unit.
Wanted = dict[str, tuple[str, Any, str, str]]


def spawning(plan: Plan) -> str:
    what = "biomass" if plan.spawning_unit == TONNES else "output"
    if males := plan.male_weight:
        return f"Spawning {what}, with {'the' if males == 1 else f'{males:.0%} of the'} males,"
    return f"Female spawning {what}"


def estimates(plan: Plan, found: Quantities) -> dict[str, Estimate]:
    year, females, unit = plan.years[-1], spawning(plan), plan.spawning_unit
    wanted: Wanted = {
        "ssb_female": ("ssb_female", -1, f"{females} in {year}", unit),
        "ssb_male": ("ssb_male", -1, f"Male spawning biomass in {year}", "t"),
        "ssb_unfished": ("ssb_unfished", ..., f"{females.rstrip(',')}, unfished", unit),
        "depletion": ("depletion", ..., f"{year} over unfished", ""),
        "fished_share": ("fished_share", -1, f"Fished share in {year}, at full selection", ""),
        "msy": ("msy", ..., "MSY, with the latest mix of fleets", "t"),
        "fished_share_msy": ("fished_share_msy", ..., "Fished share at MSY", ""),
        "ssb_msy": ("ssb_msy", ..., f"{females} at MSY", unit),
        "ssb_over_ssb_msy": ("ssb_over_ssb_msy", ..., f"{year} over that at MSY", ""),
        "r0": ("r0", ..., "Unfished recruits at age 0", "thousands"),
        "steepness": ("steepness", ..., "Steepness", ""),
    }
    wanted |= _of_targets(plan, found) if plan.outlook.spr_target else {}
    wanted |= _of_sex_change(plan) if plan.changes_sex else {}
    traits = {
        "linf": ("L∞", "cm"),
        "k": ("k", "per year"),
        "length_at_oldest": (f"length at age {plan.ages[-1]:.0f}", "cm"),
        "m": ("M" if plan.has_one_m_at_all_ages else f"M at age {len(plan.ages) // 2}", "per year"),
    }
    for name, (label, unit) in traits.items():
        wanted |= {
            f"{sex}.{name}": (name, index, f"{sex.title()} {label}", unit) for index, sex in enumerate(SEXES)
        }
    made = {}
    for name, (quantity, at, label, unit) in wanted.items():
        value, lower, upper = found.limits(quantity)[:, at]
        is_share = (
            "share" in name
            or name == "spr_msy"
            or (name == "steepness" and plan.options.recruitment != "ricker")
        )
        made[name] = Estimate(value, lower, min(upper, 1) if is_share else upper, label, unit)
    value, lower, upper = _share(found.limits("spawner_odds"))[:, -1]
    if plan.changes_sex:
        label = f"Males among the mature fish in {year}"
        made["spawners_male_share"] = Estimate(1 - value, 1 - upper, 1 - lower, label)
    return made | {
        "spawners_female_share": Estimate(value, lower, upper, f"Females among the mature fish in {year}")
    }


def _pressure(plan: Plan) -> str:
    return (
        F_UNITS[plan.outlook.f_unit].format(*plan.outlook.f_ages)
        if plan.outlook.spr_target
        else "Fished share"
    )


def _of_sex_change(plan: Plan) -> Wanted:
    is_share, target = plan.options.change_as == "share", plan.outlook.spr_target or USUAL_SPR_TARGET
    label = (
        "Age at which half have changed sex"
        if is_share
        else "Age at which the chance of sex change rises fastest"
    )
    wanted: Wanted = {
        "age_at_sex_change": ("age_at_sex_change", ..., label, "years"),
        "sex_change_spread": ("sex_change_spread", ..., "Spread of sex change", "years"),
    }
    for count, who in COUNTED.items():
        left, bearable = f"depletion_{count}", f"f_spr_{count}"
        wanted[left] = (left, -1, f"{who} in {plan.years[-1]}", "of the unfished")
        wanted[bearable] = (
            bearable,
            ...,
            f"{_pressure(plan)}, at an SPR of {target:.0%} of {who.lower()}",
            "per year",
        )
    return wanted


def _by_count(plan: Plan, found: Quantities) -> pd.DataFrame:
    """Status when the spawners are counted as females, males or both (Brooks et al. 2008)."""
    rows = [
        {"spawners": who}
        | _columns("depletion", found.limits(f"depletion_{count}")[:, -1])
        | _columns("f_at_target", found.limits(f"f_spr_{count}"))
        | {"f_over_target": found.values["f"][-1] / found.values[f"f_spr_{count}"]}
        for count, who in COUNTED.items()
    ]
    return pd.DataFrame(rows).assign(target=plan.outlook.spr_target or USUAL_SPR_TARGET)


def _of_targets(plan: Plan, found: Quantities) -> Wanted:
    """The reference points that a Stock Synthesis model sets."""
    outlook, year, females, unit = plan.outlook, plan.years[-1], spawning(plan), plan.spawning_unit
    f = _pressure(plan)
    wanted: Wanted = {
        "msy": (
            "msy",
            ...,
            f"MSY, taken {MSY_AS[outlook.msy_as]}" if outlook.msy_as in MSY_AS else "MSY",
            "t",
        ),
        "f": ("f", -1, f"{f} in {year}", "per year"),
        "f_msy": ("f_msy", ..., f"{f}, at MSY", "per year"),
        "spr_msy": ("spr_msy", ..., "SPR at MSY", ""),
    }
    for name, words in (
        ("spr", f"an SPR of {outlook.spr_target:.0%}"),
        ("target", f"{outlook.biomass_target:.0%} of unfished"),
    ):
        wanted[f"f_{name}"] = (f"f_{name}", ..., f"{f}, at {words}", "per year")
        wanted[f"ssb_{name}"] = (f"ssb_{name}", ..., f"{females} at {words}", unit)
        wanted[f"catch_{name}"] = (f"catch_{name}", ..., f"Catch at {words}", "t")
    if "forecast.ssb_female" in found.values:
        wanted["ssb_female_next"] = ("forecast.ssb_female", 0, f"{females} in {year + 1}", unit)
    return wanted


def _share(odds: Array) -> Array:
    return odds / (1 + odds)


def _columns(name: str, found: Array) -> dict[str, Array]:
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), found, strict=True))


def tables(fit: "Fit", found: Quantities) -> dict[str, pd.DataFrame]:
    plan = fit.plan
    series = (
        *SERIES,
        *["f"] * bool(plan.outlook.spr_target),
        *["mature_biomass_female"] * bool(plan.spawning_unit != TONNES or plan.male_weight),
        *(f"depletion_{count}" for count in COUNTED if plan.changes_sex),
    )
    yearly: dict[str, Array] = {"year": plan.years}
    for name in series:
        yearly |= _columns(name, found.limits(name))
    yearly["fished_share_upper"] = np.minimum(yearly["fished_share_upper"], 1)
    yearly |= _columns("spawners_female_share", _share(found.limits("spawner_odds")))
    if plan.changes_sex:
        yearly |= _columns("spawners_male_share", 1 - _share(found.limits("spawner_odds"))[[0, 2, 1]])
    yearly["ssb_female_se"] = found.values["ssb_female"] * found.log_errors["ssb_female"]
    length = found.limits("length")
    growth = [
        pd.DataFrame({"sex": sex, "age": plan.ages, **_columns("length", length[:, g])})
        for g, sex in enumerate(SEXES)
    ]
    made = {
        "by_year": pd.DataFrame(yearly),
        "by_fleet": _by_fleet(fit, found),
        "growth": pd.concat(growth, ignore_index=True),
        **_selectivity(fit),
        **({"by_count": _by_count(plan, found)} if plan.changes_sex else {}),
    }
    if plan.outlook.spr_target:
        made |= {
            "parameters": parameters(plan, fit.best[0], found.parameter_errors),
            "likelihood": _likelihood(fit),
        }
    if "forecast.ssb_female" in found.values and np.isfinite(found.values["forecast.ssb_female"]).all():
        made["forecast"] = _forecast(plan, found)
    return made


def _by_fleet(fit: "Fit", found: Quantities) -> pd.DataFrame:
    plan, female_share = fit.plan, _share(found.limits("female_odds"))
    catch, rates = (by_year(own, plan).sum(axis=1) for own in (plan.fishing.catch, fit.state.rates))
    shares = fished_share(rates, fit.problem.design)
    by_fleet = [
        pd.DataFrame(
            {"fleet": fleet, "year": plan.years, "catch": catch[:, at], "fished_share": shares[:, at]}
            | _columns("female_share", female_share[..., at])
        )[catch[:, at] > 0]
        for at, fleet in enumerate(plan.fisheries)
    ]
    return pd.concat(by_fleet, ignore_index=True)


def _selectivity(fit: "Fit") -> dict[str, pd.DataFrame]:
    """Each fleet's curves from the year in which they start. One that takes every fish is left out."""
    plan, layout, state = fit.plan, fit.problem.design.layout, fit.state
    middles, parts = plan.frame.middles, dict[str, list[pd.DataFrame]]()
    for fleet, gears in plan.gears.items():
        for name, axis, x, curves, places in (
            (
                "selectivity",
                "length",
                middles,
                state.by_length,
                [layout.length_curves[own.by_length] for own in gears],
            ),
            (
                "selectivity_at_age",
                "age",
                plan.ages,
                state.by_age,
                [layout.age_curves[own.by_age] for own in gears],
            ),
            (
                "retention",
                "length",
                middles,
                state.retained,
                [layout.retentions[own.retention] for own in gears],
            ),
        ):
            for at in np.flatnonzero(np.diff(places[: len(plan.years)], prepend=-1)):
                female, male = curves[places[at]]
                if (curves[places[at], :, 1:] == 1).all():
                    continue
                for sex, curve in (
                    {"both": female} if (female == male).all() else {"female": female, "male": male}
                ).items():
                    row = {
                        "fleet": fleet,
                        "first_year": plan.years[at],
                        axis: x,
                        name.split("_")[0]: curve,
                        "sex": sex,
                    }
                    parts.setdefault(name, []).append(pd.DataFrame(row))
    return {name: pd.concat(part, ignore_index=True) for name, part in parts.items()}


def parameters(plan: Plan, values: Array, errors: Array | None = None) -> pd.DataFrame:
    """Each by our name and by that in its line's comment. Either serves to change it."""
    errors = 0 * values if errors is None else errors
    rows = [
        (own.label, own.alias, values[handle], errors[handle] or np.nan, own.phase > 0, own.low, own.high)
        for handle, own in plan.ledger.parameters.items()
        if own.label and not own.is_choice
    ]
    return pd.DataFrame(
        rows, columns=["parameter", "name_in_file", "value", "se", "estimated", "low", "high"]
    )


def _likelihood(fit: "Fit") -> pd.DataFrame:
    misfits = {"total": fit.cost} | {name: float(value) for name, value in fit.state.misfits.items()}
    return pd.DataFrame({"part": list(misfits), "negative_log_likelihood": list(misfits.values())})


def _forecast(plan: Plan, found: Quantities) -> pd.DataFrame:
    columns = {"year": plan.years[-1] + 1 + np.arange(len(found.values["forecast.ssb_female"]))}
    for name in ("ssb_female", "recruits", "f", "catch", "limit"):
        columns |= _columns(name, found.limits(f"forecast.{name}"))
    if plan.changes_sex:
        columns |= _columns("ssb_male", found.limits("forecast.by_sex")[..., 1])
    return pd.DataFrame(columns)


def finding(plan: Plan, found: Mapping[str, Estimate], changes: str) -> str:
    """`changes` says which of the model's values the user has replaced."""
    now, is_tonnes = found["ssb_female"], plan.spawning_unit == TONNES
    unit = "t" * is_tonnes
    subject = f"{spawning(plan)} in {plan.years[-1]}" + ", in the model's unit of eggs," * (not is_tonnes)
    depletion = text.percent(found["depletion"].value or 0)
    words = f"{subject} is {text.with_interval(now, unit)}, {depletion} of its unfished level"

    def other(name: str) -> str:
        return f"{text.value(replace(now, value=found[name].value))} {unit}".strip()

    if changes:
        words = f"With {changes}, {words[0].lower()}{words[1:]}"
    if "base.ssb_female" in found:
        words += f"; the model as it stands gives {other('base.ssb_female')}"
    elif "pooled.ssb_female" in found:
        words += f"; pooling the sexes would put it at {other('pooled.ssb_female')}"
    if plan.changes_sex:
        left = {count: text.percent(found[f"depletion_{count}"].value or 0) for count in COUNTED}
        words += ". By weight, females are at {female} of theirs, males at {male}, and both together at {both}".format(
            **left
        )
    return f"{words}."
