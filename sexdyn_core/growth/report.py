"""Collects a growth result's estimates and tables, group by group."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core.biology import Array
from sexdyn_core.fitting import ogives
from sexdyn_core.fitting.ogives import yes_and_no
from sexdyn_core.growth import checks
from sexdyn_core.growth.fits import Fit
from sexdyn_core.result import Check, Estimate

# In the order shown. "L" stands for the unit of length.
LABELS = {
    "age_at_maturity": ("Age at maturity", "years"),
    "age_at_sex_change": ("Age at sex change", "years"),
    "length_at_maturity": ("Length at maturity", "L"),
    "length_at_sex_change": ("Length at sex change", "L"),
    "linf": ("L∞", "L"),
    "k": ("Growth rate k", "per year"),
    "t0": ("Age at zero length t0", "years"),
    "linf_second": ("L∞ of the second sex", "L"),
    "k_second": ("k of the second sex", "per year"),
    "h": ("Juvenile growth h", "L per year"),
    "t1": ("Age at zero length t1", "years"),
    "g": ("Reproductive investment g", "per year"),
    "g_second": ("g of the second sex", "per year"),
    "maturity_spread": ("Spread of maturity", "years"),
    "sex_change_spread": ("Spread of sex change", "years"),
    "cv": ("Spread of length at age (cv)", ""),
    "sd": ("Spread of length at age (s.d.)", "L"),
}
OBSTACLES = {
    "mature": {
        "unread": "no fish has a maturity reading",
        "none": "no fish is mature",
        "all": "every fish is mature",
    },
    "changed": {
        "unread": "no fish is sexed",
        "none": "no fish is of the second sex",
        "all": "every fish is of the second sex",
    },
}
MOST_DOTS = 1500


def _limits(draws: Array) -> dict[str, Array]:
    return dict(zip(("lower", "upper"), np.quantile(draws, [0.025, 0.975], axis=0), strict=True))


class Report:
    def __init__(self, unit: str) -> None:
        self.unit = unit
        self.warnings: list[str] = []
        self._estimates: dict[tuple[int, str], tuple[str, Estimate]] = {}
        self._parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self.checks: list[Check] = []

    def estimate(self, group: str, name: str, value: Any, lower: Any = None, upper: Any = None) -> None:
        label, unit = LABELS[name]
        found = Estimate(
            value,
            lower,
            upper,
            f"{label}, {group}s" if group else label,
            unit.replace("L", self.unit).strip(),
        )
        self._estimates[list(LABELS).index(name), group] = f"{group}.{name}" if group else name, found

    def _add(self, table: str, group: str, rows: Any, **labels: str) -> None:
        rows = pd.DataFrame(rows)
        self._parts[table].append(rows.assign(sex=group or "all", **labels)[["sex", *labels, *rows.columns]])

    def fish(self, group: str, fish: pd.DataFrame) -> None:
        """The data as they are drawn: a sample of the fish, and the observed shares."""
        both = fish.dropna(subset=["age", "length"])
        dots = both.sample(min(len(both), MOST_DOTS), random_state=0).sort_index()
        self._add("fish", group, dots[["age", "length"]])
        for by in ("age", "length"):
            for trait in checks.TRAITS:
                if len((counts := yes_and_no(fish, by, trait))[0]):
                    self._add("shares", group, ogives.binned(*counts), trait=trait, by=by)

    def ogive(self, group: str, fish: pd.DataFrame, by: str, trait: str) -> None:
        """An ogive fitted on its own, or the reason why there is none."""
        x, yes, no = yes_and_no(fish, by, trait)
        name = f"{by}_at_{checks.TRAITS[trait].replace(' ', '_')}"
        if found := ogives.fit(x, yes, no):
            self.estimate(group, name, found.half, *found.limits())
            grid = np.linspace(x.min(), x.max(), 80)
            self._add("ogives", group, {"x": grid, **found.curve(grid)}, trait=trait, by=by)
            self.checks.append(checks.within_sample(name, found, x).of(group, f"{group.title()}s"))
        elif not (why := ogives.obstacle(x, yes, no)):
            low, high = x[no > 0].max(), x[yes > 0].min()
            self.warnings.append(
                f"The {by} at {checks.TRAITS[trait]} has no estimate: the fish part cleanly between {low:g} "
                f"and {high:g}, "
                "so it lies there."
            )
        else:
            reasons = OBSTACLES[trait] | {
                "flat": f"all the fish have one {by}",
                "falls": f"the share does not rise with {by}",
            }
            who = f" of {group}s" if group and why != "unread" else ""
            self.warnings.append(
                f"{checks.TRAITS[trait].capitalize()}{who} cannot be estimated: {reasons[why]}."
            )

    def curve(self, group: str, fish: pd.DataFrame, fit: Fit, others: dict[str, Fit]) -> None:
        point, draws = fit.point, fit.draws
        for name in point.named():
            self.estimate(group, name, *fit.interval(name))
        age = np.linspace(fish["age"].min(), fish["age"].max(), 120)
        mean = point.curve.length(age)
        spread = {"sd": fit.likelihood.spread(point, mean)}
        rivals = {name: other.point.curve.length(age) for name, other in others.items()}
        self._add(
            "curve",
            group,
            {"age": age, "length": mean, **_limits(draws.curve.length(age)), **spread, **rivals},
        )
        for trait, ogive in point.ogives.items():
            self._add(
                "ogives",
                group,
                {"x": age, "share": ogive.share(age), **_limits(draws.ogives[trait].share(age))},
                trait=trait,
                by="age",
            )

        residuals = checks.residuals(fit, fish)
        self._add("by_age", group, checks.by_age(residuals))
        self.checks += [
            check.of(group, f"{group.title()}s") for check in checks.of_curve(fit, residuals, self.unit)
        ]
        if fit.diagnostics is not None:
            self._add("diagnostics", group, fit.diagnostics)

    @property
    def estimates(self) -> dict[str, Estimate]:
        return dict(self._estimates[key] for key in sorted(self._estimates))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {name: pd.concat(parts, ignore_index=True) for name, parts in self._parts.items()}
        return tables | {"units": pd.DataFrame({"length": [self.unit]})}


def draws_table(fits: dict[str, Fit]) -> pd.DataFrame:
    """Draws of the parameters that define the curves, which yield per recruit carries on from."""
    columns: dict[str, Array] = {}
    for group, fit in fits.items():
        defining = fit.likelihood.parameters(fit.maximum.theta)
        columns |= {
            f"{group}.{name}" if group else name: draws[:, 0]
            for name, draws in fit.draws.named().items()
            if name in defining
        }
    return pd.DataFrame(columns)
