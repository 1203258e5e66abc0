"""The tables and the finding of a stock's status."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.fitting.intervals import of_draws
from sexdyn_core.population import lengths
from sexdyn_core.population.equilibrium import BySex
from sexdyn_core.population.types import Floats
from sexdyn_core.result import Estimate
from sexdyn_core.settings import settled
from sexdyn_core.status.doubt import Refits, Varied
from sexdyn_core.status.model import Model
from sexdyn_core.status.sample import SEXES

WHO = {"female": "females", "male": "males", "total": "both sexes together"}
PLANE = 17


def estimate(value: float, draws: Floats | None, label: str, unit: str = "") -> Estimate:
    lower, upper = of_draws(draws if np.isfinite(value) else None)
    if lower is None or upper is None:
        return Estimate(value, label=label, unit=unit)
    # The draws are worked out on a coarser grid, so a very narrow interval could just miss the value.
    return Estimate(value, min(lower, value), max(upper, value), label, unit)


def standing(spr: BySex, drawn: BySex | None) -> dict[str, Estimate]:
    return {
        f"spr_{which}": estimate(getattr(spr, which).item(), drawn and getattr(drawn, which), f"SPR of {who}")
        for which, who in WHO.items()
    }


def chances(found: Mapping[str, Estimate], drawn: BySex, target: float) -> dict[str, Estimate]:
    return {
        f"chance_below_{which}": Estimate(
            np.mean(getattr(drawn, which) < target), label=f"Chance that {who} are below target"
        )
        for which, who in WHO.items()
        if found[f"spr_{which}"].value is not None
    }


def fishery(model: Model, x: Floats, draws: Floats | None, unit: str) -> dict[str, Estimate]:
    def values(at: Floats) -> list[Floats]:
        rule = model.fishery(at)
        return [
            np.maximum(np.expm1(at[:, 0]), 0),
            np.ravel(rule.capture_length),
            np.ravel(settled(rule.capture_width)),
        ]

    names = {
        "f_over_m": ("Fishing over natural mortality, F/M", ""),
        "length_at_capture": ("Length at capture", unit),
        "capture_width": ("From half to 95% caught", unit),
    }
    spread = [None] * 3 if draws is None else values(draws)
    return {
        name: estimate(value.item(), drawn, *names[name])
        for name, value, drawn in zip(names, values(x[None]), spread, strict=True)
    }


def limits(
    model: Model, x: Floats, drawn: tuple[Model, Floats] | None, target: float, unit: str
) -> dict[str, Estimate]:
    found = lengths.lowest_safe_limits(model.stock, model.fishery(x[None], at_least=0), target)
    spread = drawn and lengths.lowest_safe_limits(
        drawn[0].coarse, drawn[0].fishery(drawn[1], at_least=0), target
    )
    return {
        "safe_size_limit": estimate(
            found.at_f.item(), spread and spread.at_f, "Lowest safe size limit", unit
        ),
        "any_f_size_limit": estimate(
            found.at_any_f.item(), spread and spread.at_any_f, "Size limit that is safe at any F", unit
        ),
    }


def finding(found: Mapping[str, Estimate], target: float) -> str:
    sprs = {sex: spr for sex in ("female", "male") if (spr := found[f"spr_{sex}"].value) is not None}
    if not sprs:
        return "No fish would spawn, even without fishing."
    weaker, other = min(sprs, key=lambda sex: sprs[sex]), max(sprs, key=lambda sex: sprs[sex])
    low, span = found[f"spr_{weaker}"], ""
    if low.lower is not None and low.upper is not None:
        span = f" (95% interval {text.percent(low.lower)} to {text.percent(low.upper)})"
    is_one = sprs[other] - sprs[weaker] < 1e-6
    who, both = ("The stock is", "it") if is_one else (f"{weaker.capitalize()}s are", "both")
    words = f"{who} at {text.percent(sprs[weaker])} of {'its' if is_one else 'their'} unfished spawning biomass{span}"
    words += "." if is_one else f", and {other}s at {text.percent(sprs[other])}."
    limit = found["safe_size_limit"]
    if sprs[weaker] >= target:
        chance = found.get(f"chance_below_{weaker}", Estimate(None)).value
        risk = f", but with a {chance:.0%} chance of being below it" if chance and chance >= 0.05 else ""
        return f"{words} That is above the target of {target:.0%}{risk}."
    if limit.value is None:
        return f"{words} No size limit would keep {both} above {target:.0%}, since released fish die: F must come down."
    length = f"{text.rounded_up(limit.value):,g} {limit.unit}".strip()
    return f"{words} A size limit of {length} would keep {both} above {target:.0%}."


def female_share(model: Model, shares: Floats, length: Floats) -> Floats | None:
    """Among the sexed fish of each class. None where the model does not tell the sexes apart."""
    kind = model.life.kinds[0]
    if len(shares) == 2:
        return shares[0] / shares.sum(axis=0)
    if kind.sex_change is None:
        return None
    changed = kind.sex_change.share(length)[0]
    return changed if kind.sex == "male" else 1 - changed


def middles(model: Model) -> Floats:
    edges, width = model.sample.edges, model.sample.width
    return np.concatenate(
        [[max(edges[1] - width / 2, edges[1] / 2)], (edges[1:-2] + edges[2:-1]) / 2, [edges[-2] + width / 2]]
    )


def at_length(model: Model, x: Floats) -> pd.DataFrame:
    """The sample, the fit, and what the same gear would take of the unfished stock from as many recruits."""
    seen, edges, length = model.sample, model.sample.edges, middles(model)
    if not seen.pooled[:, -1].any():
        # The last class holds all longer fish, so it is opened out as far as the unfished stock goes.
        linf = max(float(np.max(kind.curve.linf)) for kind in model.life.kinds)
        beyond = np.arange(
            edges[-2], np.clip(1.2 * linf, edges[-2] + seen.width, 1.6 * edges[-2]) + seen.width, seen.width
        )
        edges, length = np.append(edges[:-2], beyond), np.append(length[:-1], beyond[1:] - seen.width / 2)
    counts = np.pad(seen.pooled, [(0, 0), (0, len(length) - seen.pooled.shape[1])])
    table = {"length": length} | dict(zip(SEXES, counts, strict=True))
    fine = model.caught(np.stack([x, x * [0, 1, 1]]))[0].sum(axis=-2)
    shorter = np.pad(fine.cumsum(axis=-1), [(0, 0), (0, 0), (1, 0)]) * seen.fish / max(fine[0].sum(), 1e-300)
    for name, by_kind in zip(("fitted", "unfished"), shorter, strict=True):
        fish = np.diff([np.interp(edges, model.edges, own) for own in by_kind]) + 1e-300
        table[name] = fish.sum(axis=0)
        if (female := female_share(model, fish, length)) is not None:
            table |= {f"{name}_females": female * table[name], f"{name}_males": (1 - female) * table[name]}
    return pd.DataFrame(table)


def schedules(model: Model, x: Floats) -> pd.DataFrame:
    edges = np.linspace(0, 1.15 * max(float(np.max(kind.curve.linf)) for kind in model.life.kinds), 101)
    length, seen = (edges[1:] + edges[:-1]) / 2, model.fishery(x[None]).at_length(edges)
    females, males = np.sum([model.life.spawners(kind, length) for kind in model.life.kinds], axis=0)[:, 0]
    return pd.DataFrame(
        {"length": length, "caught": np.ravel(seen.landed), "mature_female": females, "mature_male": males}
    )


def plane(model: Model, varied: Varied, refits: Refits, linf: float, m_over_k: float) -> pd.DataFrame:
    """Each sex's SPR, had L∞ and M/k been otherwise."""
    along = (np.linspace(grid[0], grid[-1], PLANE) for grid in (refits.linf, refits.m))
    on_linf, on_m = (grid.ravel() for grid in np.meshgrid(*along, indexing="ij"))
    spr = model.living(varied(np.exp(on_linf), np.exp(on_m))).spr(refits.at(on_linf, on_m), roughly=True)
    found = {"linf": linf * np.exp(on_linf), "m_over_k": m_over_k * np.exp(on_m)}
    return pd.DataFrame(found | {"spr_female": spr.female, "spr_male": spr.male})
