"""Collects a growth result's estimates and tables, group by group."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.data import Dataset
from sexdyn_core.fitting import ogives
from sexdyn_core.fitting.ogives import yes_and_no
from sexdyn_core.growth import checks, gonads, maturity, naming, weights
from sexdyn_core.growth.design import Design
from sexdyn_core.growth.fits import Fit
from sexdyn_core.growth.sexes import Compared
from sexdyn_core.result import Check, Estimate, Housekeeping
from sexdyn_core.settings import settled

# In the order shown. "L" stands for the unit of length.
LABELS = {
    "age_at_maturity": ("Age at maturity", "years"),
    "age_at_sex_change": ("Age at sex change", "years"),
    "length_at_maturity": ("Length at maturity", "L"),
    "length_at_sex_change": ("Length at sex change", "L"),
    "length_at_maturity_by_gsi": ("Length at maturity, as the females' gonad weights suggest", "L"),
    "linf": ("L∞", "L"),
    "k": ("Growth rate k", "per year"),
    "t0": ("Age at zero length t0", "years"),
    "linf_second": ("L∞ of the second sex", "L"),
    "k_second": ("k of the second sex", "per year"),
    "h": ("Juvenile growth h", "L per year"),
    "t1": ("Age at zero length t1", "years"),
    "g": ("Reproductive investment g", "per year"),
    "g_second": ("g of the second sex", "per year"),
    "age_at_maturity_by_gonads": ("Age at maturity, by the gonads alone", "years"),
    "age_at_maturity_by_bend": ("Age at maturity, by the curve's bend alone", "years"),
    "maturity_ceiling": ("Share of old fish that are mature", ""),
    "primary_share": ("Share that are the second sex from the start", ""),
    "maturity_spread": ("Spread of maturity", "years"),
    "sex_change_spread": ("Spread of sex change", "years"),
    "cv": ("Spread of length at age (cv)", ""),
    "sd": ("Spread of length at age (s.d.)", "L"),
    "growth_p": ("p-value that the sexes grow alike", ""),
    "weight_a": ("Weight coefficient a", ""),
    "weight_b": ("Weight exponent b", ""),
    "weight_ratio": ("Weight of males over females, at the median length", ""),
    "weight_p": ("p-value that the sexes weigh the same at length", ""),
    "peak_gsi": ("Highest monthly mean of the gonadosomatic index", "%"),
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


def fish_to_draw(fish: pd.DataFrame) -> pd.DataFrame:
    """All the fish of the rare ages, and as many of each common age as there is room for."""
    shuffled = fish.sample(frac=1, random_state=0)
    turn = shuffled.groupby(np.floor(shuffled["age"])).cumcount()
    return shuffled.loc[turn.nsmallest(MOST_DOTS).index].sort_index()


class Report:
    def __init__(self, unit: str, design: Design | None = None) -> None:
        self.unit, self._design = unit, design
        self.weight_unit, self.of_sexes = "", ""
        self._on_curves: dict[str, float] = {}
        self.warnings: list[str] = []
        self._estimates: dict[tuple[int, str], tuple[str, Estimate]] = {}
        self._parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self.checks: list[Check] = []

    def estimate(
        self, group: str, name: str, value: Any, lower: Any = None, upper: Any = None, model: str = ""
    ) -> None:
        label, unit = LABELS[name]
        if name == "t0" and model in naming.S_SHAPED:
            label = "Age of fastest growth t0"
        found = Estimate(
            value,
            lower,
            upper,
            f"{label}, {group}s" if group else label,
            unit.replace("L", self.unit).strip(),
        )
        self._estimates[self._key(group, name)] = f"{group}.{name}" if group else name, found

    def _key(self, group: str, name: str) -> tuple[int, str]:
        return list(LABELS).index(name), group

    def _add(self, table: str, group: str, rows: Any, **labels: str) -> None:
        rows = pd.DataFrame(rows)
        self._parts[table].append(rows.assign(sex=group or "all", **labels)[["sex", *labels, *rows.columns]])

    def fish(self, group: str, fish: pd.DataFrame) -> None:
        """The data as they are drawn: a sample of the fish, and the observed shares."""
        both = fish.dropna(subset=["age", "length"])
        self._add("fish", group, fish_to_draw(both)[["age", "length"]])
        for by in ("age", "length"):
            for trait in checks.TRAITS:
                if len((counts := yes_and_no(fish, by, trait))[0]):
                    self._add("shares", group, ogives.binned(*counts), trait=trait, by=by)

    def ogive(self, group: str, fish: pd.DataFrame, by: str, trait: str) -> None:
        """An ogive fitted on its own, or the reason why there is none."""
        x, yes, no = yes_and_no(fish, by, trait)
        name = f"{by}_at_{checks.TRAITS[trait].replace(' ', '_')}"
        found = settled(self._design).ogive(trait, x, yes, no)
        if found and found.half <= 0:
            who = f"{group}s" if group else "fish"
            self.warnings.append(
                f"The {by} at {checks.TRAITS[trait]} has no estimate: even the smallest {who} are mostly past it."
            )
        elif found:
            found = found.by_haul(fish, by, trait)
            lower, upper = found.limits()
            self.estimate(group, name, found.half, lower if lower and lower > 0 else None, upper)
            if found.level and self._key(group, naming.LEVEL_NAMES[trait]) not in self._estimates:
                self.estimate(group, naming.LEVEL_NAMES[trait], *found.level_interval())
            grid = np.linspace(x.min(), x.max(), 80)
            self._add("ogives", group, {"x": grid, **found.curve(grid)}, trait=trait, by=by)
            self.checks.append(checks.within_sample(name, found, x).of(group, f"{group.title()}s"))
        elif not (why := ogives.obstacle(x, yes, no)):
            low, high = x[no > 0].max(), x[yes > 0].min()
            self.warnings.append(
                f"The {by} at {checks.TRAITS[trait]} has no estimate: the fish part cleanly between {low:g} and "
                f"{high:g}, so it lies there."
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

    def weight(self, group: str, fish: pd.DataFrame) -> None:
        if found := weights.fit(fish):
            self.estimate(group, "weight_a", *np.exp(found.interval([1, 0])))
            self.estimate(group, "weight_b", *found.interval([0, 1]))
            weighed = fish[(fish["weight"] > 0) & (fish["length"] > 0)]
            dots = weighed.sample(min(len(weighed), MOST_DOTS // 3), random_state=0).sort_values(
                "length", kind="stable"
            )
            self._add("weights", group, dots[["length", "weight"]].assign(fish=len(weighed)))

    def weight_by_sex(self, fish: pd.DataFrame) -> None:
        if found := weights.by_sex(fish):
            for sex, own in found.items():
                self.estimate(sex, "weight_a", *np.exp(own.interval([1, 0])))
                self.estimate(sex, "weight_b", *own.interval([0, 1]))
            p, ratio = weights.compared(
                found["female"], found["male"], fish["length"][fish["weight"] > 0].median()
            )
            self.estimate("", "weight_ratio", *ratio)
            self.estimate("", "weight_p", p)

    def gonads(self, data: Dataset) -> None:
        for name, table in (found := gonads.tables(data)).items():
            self._parts[name].append(table)
        for sex, months in found.get("gsi_by_month", pd.DataFrame(columns=["sex"])).groupby("sex"):
            peak = months.loc[months["gsi"].where(months["fish"] >= 3, -1).idxmax()]
            if sex != "unsexed" or months.equals(found["gsi_by_month"]):
                self.estimate(
                    "" if sex == "unsexed" else str(sex), "peak_gsi", *peak[["gsi", "lower", "upper"]]
                )
        if impossible := gonads.indexed(data)[1]:
            self.warnings.append(
                Housekeeping(
                    f"Left out of the gonadosomatic index, as over half gonads: {impossible:,.0f} fish."
                )
            )
        if not data.has("mature") and (rise := gonads.rise_with_length(data)):
            self.estimate("", "length_at_maturity_by_gsi", rise.value, rise.lower, rise.upper)
            self.checks.append(checks.maturity_by_gsi())

    def curve(self, group: str, fish: pd.DataFrame, fit: Fit, others: dict[str, Fit]) -> None:
        point, draws = fit.point, fit.draws
        self._on_curves[f"{group}s" if group else "fish"] = fit.likelihood.fish
        for name in naming.named(point):
            self.estimate(group, name, *fit.interval(name), model=fit.likelihood.model)
        if apart := maturity.told_apart(fit, fish):
            for name, found in apart.estimates.items():
                self.estimate(group, name, *found)
            self.checks.append(apart.check.of(group, f"{group.title()}s"))
        age = np.linspace(fish["age"].min(), fish["age"].max(), 120)
        mean = point.curve.length(age)
        spread = {"sd": fit.likelihood.spread(point, mean)}
        rivals = {name: other.point.curve.length(age) for name, other in others.items()}
        if fit.maximum.uncorrected is not None:
            rivals["uncorrected"] = fit.likelihood.life(fit.maximum.uncorrected).curve.length(age)
        self._add(
            "curve",
            group,
            {"age": age, "length": mean, **_limits(draws.curve.length(age)), **spread, **rivals},
        )
        for trait, ogive in naming.ogives(point).items():
            self._add(
                "ogives",
                group,
                {"x": age, "share": ogive.share(age), **_limits(naming.ogives(draws)[trait].share(age))},
                trait=trait,
                by="age",
            )

        residuals = checks.residuals(fit, fish)
        self._add("by_age", group, checks.by_age(residuals).assign(design_effect=fit.maximum.design_effect))
        self.checks += [
            check.of(group, f"{group.title()}s") for check in checks.of_curve(fit, residuals, self.unit)
        ]
        if fit.diagnostics is not None:
            self._add("diagnostics", group, fit.diagnostics)

    def between_sexes(self, found: Compared | None) -> None:
        if found:
            self.estimate("", "growth_p", found.p)
            self.of_sexes = found.words

    @property
    def fitted(self) -> str:
        return text.fish(self._on_curves, "with an age and a length")

    @property
    def estimates(self) -> dict[str, Estimate]:
        return dict(self._estimates[key] for key in sorted(self._estimates))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {name: pd.concat(parts, ignore_index=True) for name, parts in self._parts.items()}
        return tables | {"units": pd.DataFrame({"length": [self.unit], "weight": [self.weight_unit]})}
