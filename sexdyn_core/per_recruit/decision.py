"""From the present F to advice: how each sex stands, the limit that would be safe, and a rule to compare with."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.fitting.intervals import of_draws
from sexdyn_core.per_recruit.present_f import Present
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.population import equilibrium, recruitment, reference_points
from sexdyn_core.population.life_history import LifeHistory
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats, Value
from sexdyn_core.result import Estimate
from sexdyn_core.species import Species

WHO = {"female": "females", "male": "males", "total": "both sexes together"}
# With this chance of being below the target, a stock is not called safe.
DOUBTFUL = 0.2
COMPARED = {
    "ypr": "Yield per recruit",
    "yield": "Yield, allowing for recruitment",
    "spr_female": "Females' biomass, as a share of unfished",
    "spr_male": "Males' biomass, as a share of unfished",
    "male_share": "Males among the spawners",
}


def at(stock: Schedules, f: Value) -> dict[str, Floats]:
    """The columns of the table `by_f`."""
    spr = {
        f"spr_{which}": found for which, found in equilibrium.spawning_potential(stock, f)._asdict().items()
    }
    return {
        "ypr": equilibrium.yield_per_recruit(stock, f),
        **spr,
        "male_share": equilibrium.male_share(stock, f),
    }


def standing(
    present: Present, stock: Schedules, drawn: Schedules | None, target: float
) -> dict[str, Estimate]:
    spread = present.draws if drawn and np.ptp(present.finite_draws) > 0 else None
    found, chances = {"current_f": Estimate(present.f, *of_draws(spread), "Present F", "per year")}, {}
    sprs = equilibrium.spawning_potential(stock, present.f)._asdict()
    in_draws = equilibrium.spawning_potential(drawn, present.finite_draws)._asdict() if drawn else {}
    for which, who in WHO.items():
        spr = sprs[which].item()
        draws = in_draws.get(which) if np.isfinite(spr) else None
        found[f"spr_current_{which}"] = Estimate(spr, *of_draws(draws), f"Present SPR of {who}")
        if draws is not None:
            label = f"Chance that {who} are below target"
            chances[f"chance_below_{which}"] = Estimate(float(np.mean(draws < target)), label=label)
    return found | chances


def highest_limit(life: LifeHistory, rule: Rule) -> Floats:
    """For each draw. A size limit above it closes the fishery."""
    return np.minimum(life.asymptote, np.inf if rule.upper_size_limit is None else rule.upper_size_limit)


@dataclass(frozen=True)
class Fishery:
    """What a size limit is tried on. `highest` is as `highest_limit`, for the best estimate and for the draws."""

    settings: Settings
    stock: Schedules
    drawn: Schedules | None
    highest: Floats
    highest_drawn: Floats | None
    length_unit: str

    @classmethod
    def of(cls, species: Species[Any], stock: Schedules) -> Self:
        life, draws, rule = species.life, species.draws, species.rule
        drawn, tops = (Schedules.of(draws, rule), highest_limit(draws, rule)) if draws else (None, None)
        return cls(species.settings, stock, drawn, highest_limit(life, rule), tops, species.length_unit)

    def lowest_safe_limit(self, f: float) -> float:
        return reference_points.lowest_safe_limit(
            self.stock, self.settings.spr_target, f, self.highest
        ).item()

    def drawn_safe_limits(self, f: Value | None) -> Floats | None:
        if self.drawn is None or self.highest_drawn is None or f is None:
            return None
        return reference_points.lowest_safe_limit(self.drawn, self.settings.spr_target, f, self.highest_drawn)


def safe_limit(fishery: Fishery, present: Present) -> Estimate:
    """At a confidence of one half it is the best estimate, and otherwise that quantile of the draws' limits."""
    label, confidence = "Lowest safe size limit", fishery.settings.confidence
    value, draws = fishery.lowest_safe_limit(present.f), fishery.drawn_safe_limits(present.draws)
    if draws is not None and confidence != 0.5:
        value = float(np.quantile(draws, confidence, method="higher"))
    if value > fishery.highest.item():
        return Estimate(None, label=label, unit=fishery.length_unit)
    return Estimate(value, *of_draws(draws), label, fishery.length_unit)


def best_limit(fishery: Fishery, present: Present, safe: Estimate) -> Estimate:
    value = None
    if safe.value is not None:
        value = reference_points.limit_with_most_yield(
            fishery.stock, present.f, safe.value, fishery.highest.item()
        )
    return Estimate(value, label="Safe size limit with the most yield", unit=fishery.length_unit)


def finding(found: Mapping[str, Estimate], settings: Settings, unit: str, has_draws: bool) -> str:
    target, f = f"{settings.spr_target:.0%}", found["current_f"].value or 0.0
    sprs = {sex: spr for sex in ("female", "male") if (spr := found[f"spr_current_{sex}"].value) is not None}
    if not sprs:
        return "Neither sex has any spawning biomass, even without fishing."
    now = found["current_f"]
    sex = min(sprs, key=lambda name: sprs[name])
    who = "both sexes" if len(sprs) == 2 and abs(sprs["female"] - sprs["male"]) < 1e-4 else f"{sex}s"
    weaker, span = found[f"spr_current_{sex}"], ""
    if weaker.lower is not None and weaker.upper is not None:
        span = f" (95% interval {text.percent(weaker.lower)} to {text.percent(weaker.upper)})"
    rate, left = f"{f:.3g}" if now.lower is None else text.value(now), text.percent(sprs[sex])
    # Where recruits fall with the spawners, less is left of the stock than of each recruit's share.
    each = " per recruit" * bool(settings.steepness)
    words = f"At the present F of {rate}, {who} are at {left} of their unfished biomass{each}{span}."
    if f >= (found.get("f_collapse", Estimate(None)).value or np.inf):
        return words
    if "safe_size_limit" not in found:
        return f"{words} That is {'below' if sprs[sex] < settings.spr_target else 'above'} the target of {target}."
    safe = found["safe_size_limit"].value
    sure = f", with a chance of {settings.confidence:.0%}" if has_draws and settings.confidence != 0.5 else ""
    if safe is None:
        why = ", since released fish die too" if settings.release_mortality else ""
        return f"{words} No size limit would keep both sexes above {target} at this F{sure}{why}: F must come down."
    if (
        safe <= (settings.size_limit or 0)
        and (risk := found.get(f"chance_below_{sex}"))
        and (risk.value or 0) >= DOUBTFUL
    ):
        side = (
            f"above the target of {target}, but"
            if (risk.value or 0) < 0.5
            else f"about at the target of {target},"
        )
        return f"{words} That is {side} with a {risk.value:.0%} chance of being below it."
    if safe == 0:
        return f"{words} Both sexes would stay above {target} even with no size limit{sure}."
    length = f"{text.rounded_up(safe):,g} {unit}".strip()
    if safe <= (settings.size_limit or 0):
        return (
            f"{words} The present limit is safe: any from {length} up keeps both sexes above {target}{sure}."
        )
    return f"{words} A limit of {length} would keep both sexes above {target}{sure}."


def proposal(settings: Settings, present: Present, found: Mapping[str, Estimate]) -> tuple[float, float]:
    """The proposed size limit and F. What the user left empty is filled in to make the rule safe."""
    safe, now, proposed = found["safe_size_limit"].value, settings.size_limit or 0.0, settings.proposed
    limit, f = proposed.size_limit, proposed.f
    if limit is None:
        limit = now if safe is None or f is not None else max(now, text.rounded_up(safe))
    if f is None:
        reached = [point for sex in ("female", "male") if (point := found[f"f_spr_{sex}"].value)]
        f = min([present.f, *reached]) if safe is None and proposed.size_limit is None else present.f
    return limit, f


def outcome(stock: Schedules, drawn: Schedules | None, limit: float, rate: Present) -> dict[str, Estimate]:
    """Each sex's SPR under the proposed rule."""
    sprs = equilibrium.spawning_potential(stock.with_limit(limit), rate.f)
    draws = drawn and equilibrium.spawning_potential(drawn.with_limit(limit), rate.finite_draws)
    return {
        f"spr_proposed_{sex}": Estimate(
            (spr := getattr(sprs, sex).item()),
            *of_draws(getattr(draws, sex) if draws and np.isfinite(spr) else None),
            f"SPR of {sex}s under the proposed rule",
        )
        for sex in ("female", "male")
    }


def in_percent(share: Estimate) -> str:
    words = text.percent(share.value or 0)
    if share.lower is None or share.upper is None:
        return words
    return f"{words} (95% interval {text.percent(share.lower)} to {text.percent(share.upper)})"


def of_proposal(fishery: Fishery, found: Mapping[str, Estimate], limit: float, rate: Present) -> str:
    if not (known := [spr for spr in found.values() if spr.value is not None]):
        return ""
    left, length = min(known, key=lambda spr: spr.value or 0), f"{limit:,g} {fishery.length_unit}".strip()
    verb = "misses" if (left.value or 0) < fishery.settings.spr_target else "meets"
    return (
        f"The proposed rule, F {rate.f:.3g} with a limit of {length}, {verb} the target: its best estimate for "
        f"the weaker sex is {in_percent(left)}."
    )


def compared(fishery: Fishery, present: Present, limit: float, f: float) -> pd.DataFrame:
    """The present rule beside the proposed one."""
    stock, drawn = fishery.stock, fishery.drawn

    def rows(fish: Schedules, limit: float, f: Value) -> dict[str, Floats]:
        fished = fish.with_limit(limit)
        values = at(fished, f) | (
            {"yield": recruitment.yields(fished, f)} if stock.spawning.steepness else {}
        )
        found = {
            "F": np.asarray(f),
            f"Size limit ({fishery.length_unit})".removesuffix(" ()"): np.asarray(limit),
        }
        return found | {label: values[name] for name, label in COMPARED.items() if name in values}

    columns = {}
    rules = {
        "present": (fishery.settings.size_limit or 0.0, present),
        "proposed": (limit, present.moved_to(f)),
    }
    for name, (length, rate) in rules.items():
        columns[name] = {label: value.item() for label, value in rows(stock, length, rate.f).items()}
        if drawn:
            left = equilibrium.spawning_potential(drawn.with_limit(length), rate.finite_draws).weaker
            columns[name]["Chance that both sexes keep the target"] = float(
                np.mean(left >= fishery.settings.spr_target)
            )
            spread = {
                label: draws
                for label, draws in rows(drawn, length, rate.finite_draws).items()
                if np.ptp(draws) > 0
            }
            for end, share in (("lower", 0.025), ("upper", 0.975)):
                columns[f"{name}_{end}"] = {
                    label: np.quantile(draws, share) for label, draws in spread.items()
                }
    return pd.DataFrame(columns).rename_axis("quantity").reset_index()
