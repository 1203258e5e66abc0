"""A fit's estimates, tables and checklist."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.parameters import SEXES
from sexdyn_core.biology import Array
from sexdyn_core.fitting.intervals import Z95
from sexdyn_core.result import Check, Estimate

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit

SERIES = ("ssb_female", "ssb_male", "recruits", "fished_share")


def limits(fit: "Fit", name: str) -> Array:
    """The value with its 95% limits on the first axis. What is fixed has none."""
    value, error = fit.values[name], fit.log_errors[name]
    reach = np.exp(Z95 * np.where((error > 1e-7) & (error < 50), error, np.nan))
    return np.array([value, value / reach, value * reach])


def estimates(design: Design, fit: "Fit") -> dict[str, Estimate]:
    year = design.years[-1]
    wanted: dict[str, tuple[str, Any, str, str]] = {
        "ssb_female": ("ssb_female", -1, f"Female spawning biomass in {year}", "t"),
        "ssb_male": ("ssb_male", -1, f"Male spawning biomass in {year}", "t"),
        "ssb_unfished": ("ssb_unfished", ..., "Female spawning biomass, unfished", "t"),
        "depletion": ("depletion", ..., f"{year} over unfished", ""),
        "fished_share": ("fished_share", -1, f"Fished share in {year}, at full selection", ""),
        "msy": ("msy", ..., "MSY, with the latest mix of fleets", "t"),
        "fished_share_msy": ("fished_share_msy", ..., "Fished share at MSY", ""),
        "ssb_msy": ("ssb_msy", ..., "Female spawning biomass at MSY", "t"),
        "ssb_over_ssb_msy": ("ssb_over_ssb_msy", ..., f"{year} over that at MSY", ""),
        "r0": ("r0", ..., "Unfished recruits at age 0", "thousands"),
        "steepness": ("steepness", ..., "Steepness", ""),
    }
    traits = {
        "linf": ("L∞", "cm"),
        "k": ("k", "per year"),
        "length_at_oldest": (f"length at age {design.ages[-1]:.0f}", "cm"),
        "m": ("M", "per year"),
    }
    for name, (label, unit) in traits.items():
        wanted |= {
            f"{sex}.{name}": (name, index, f"{sex.title()} {label}", unit) for index, sex in enumerate(SEXES)
        }
    found = {}
    for name, (quantity, at, label, unit) in wanted.items():
        value, lower, upper = limits(fit, quantity)[:, at]
        found[name] = Estimate(
            value, lower, min(upper, 1) if "share" in name or name == "steepness" else upper, label, unit
        )
    return found


def _columns(name: str, found: Array) -> dict[str, Array]:
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), found, strict=True))


def tables(design: Design, fit: "Fit", details: dict[str, Any]) -> dict[str, pd.DataFrame]:
    by_year: dict[str, Array] = {"year": design.years}
    for name in SERIES:
        by_year |= _columns(name, limits(fit, name))
    odds, catch, length = (
        limits(fit, "female_odds"),
        np.asarray(fit.problem.data["catch"]),
        limits(fit, "length"),
    )
    by_fleet = [
        pd.DataFrame(
            {
                "fleet": fleet,
                "year": design.years,
                "catch": catch[:, index],
                "fished_share": details["shares"][:, index],
                **_columns("female_share", odds[..., index] / (1 + odds[..., index])),
            }
        )[catch[:, index] > 0]
        for index, fleet in enumerate(design.fisheries)
    ]
    growth = [
        pd.DataFrame({"sex": sex, "age": design.ages, **_columns("length", length[:, g])})
        for g, sex in enumerate(SEXES)
    ]
    middle = (design.edges[1:] + design.edges[:-1]) / 2
    curves = [
        pd.DataFrame(
            {"fleet": block.fleet, "first_year": block.first_year, "length": middle, "selectivity": curve}
        )
        for block, curve in zip(design.blocks.itertuples(), details["selectivity"], strict=True)
    ]
    parts = {"by_fleet": by_fleet, "growth": growth, "selectivity": curves}
    return {"by_year": pd.DataFrame(by_year)} | {
        name: pd.concat(part, ignore_index=True) for name, part in parts.items()
    }


def unsupplied(design: Design, fit: "Fit") -> str:
    """Names the largest catch of the first year in which the fished share met its bound, if one did."""
    from sexdyn_core.assessment.model import EASY

    years, catch = design.years[fit.values["fished_share"] > EASY], design.stock.catch
    if not len(years):
        return ""
    row = catch[catch["year"] == years[0]].nlargest(1, "catch").iloc[0]
    return (
        f"The stock cannot supply the catch of {text.listed(years, most=4)}: it would take over {EASY:.0%} "
        "of the selected fish. "
        f"Check {row['fleet']}'s {row['catch']:,.0f} ({row['where']}), its unit, and what is fixed."
    )


def checks(fit: "Fit", sources: pd.DataFrame, rho: float | None) -> list[Check]:
    errors = dict(zip(fit.problem.parameters.labels, np.sqrt(np.diag(fit.covariance)), strict=True))
    loose = [label for label, error in errors.items() if error > 1 and not label.startswith("year class")]
    missed = [
        f"{row.fleet}.{row.source}" for row in sources.itertuples() if row.scatter > 2 and row.years > 2
    ]
    found = [
        Check(
            "size_determined",
            "The stock's size is determined",
            fit.log_errors["ssb_female"][-1] < 0.5,
            "The data say too little about the stock's size to give its biomass.",
            "An index with contrast, or a known catchability, would help.",
            "unsupported",
        ),
        Check(
            "scatter",
            "Each source scatters as its errors say",
            not missed,
            f"The model misses {text.listed(missed)} by over twice the stated errors, so the intervals are "
            "too narrow.",
            "Look at the residuals, or apply the suggested multipliers.",
        ),
        Check(
            "determined",
            "Every parameter is determined",
            not loose,
            f"The data barely determine {text.listed(loose, most=5)}.",
            "Consider fixing that or simplifying it.",
        ),
    ]
    if rho is not None:
        problem = (
            f"Leaving out recent years moves the last biomass by {rho:+.0%} on average (Mohn's rho), "
            "so the newest estimates will probably be revised."
        )
        found.append(Check("retrospective", "No retrospective pattern beyond 20%", abs(rho) <= 0.2, problem))
    return found
