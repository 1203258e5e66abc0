"""From posterior draws to named estimates and tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.cohort_growth.model import Model, remaining
from sexdyn_core.data import Dataset
from sexdyn_core.data.dataset import KILOGRAMS
from sexdyn_core.result import Estimate

# Draws that suffice for a curve's band.
CURVE_DRAWS = 300
SPREADS = {
    "cohort_linf": "S.d. of L∞ between cohorts",
    "cohort_cv": "S.d. of ln cv between cohorts",
    "year_growth": "S.d. of ln growth between years, beyond the covariates",
    "cohort_weight": "S.d. of ln weight at length between cohorts",
    "year_weight": "S.d. of ln weight at length between years",
}


def summary(draws: Array, name: str, prefix: str = "") -> dict[str, Array]:
    """The median and 95% interval along the first axis, as columns."""
    return dict(
        zip(
            (name, f"{prefix}lower", f"{prefix}upper"),
            np.quantile(draws, [0.5, 0.025, 0.975], axis=0),
            strict=True,
        )
    )


class Report:
    def __init__(self, model: Model, draws: Array, data: Dataset) -> None:
        """`draws` are pooled, with the families' s.d. after the model's vector."""
        self.model, self.design, self.data = model, model.design, data
        self.p = model.named(draws)
        self.spreads = dict(zip(model.families, draws[:, model.size :].T, strict=True))
        self.some = [model.named(draw) for draw in draws[:: max(1, len(draws) // CURVE_DRAWS)]]
        self.k, self.t0 = np.exp(self.p.log_k), self.p.t0
        self.linf = model.unit * np.exp(self.p.log_slope) / self.k
        found = list(self._quantities())
        self.draws = {name: values.ravel() for name, values, _, _ in found}
        self.estimates = {
            name: Estimate(**summary(values.ravel(), "value"), label=label, unit=unit)
            for name, values, label, unit in found
        }

    def _quantities(self) -> Iterator[tuple[str, Array, str, str]]:
        p, unit, weighed = self.p, self.data.length_unit or "", self.model.weighed
        for term, values in zip(self.design.terms, p.length_effect.T, strict=True):
            kind, per = ("length_effect", "per s.d.") if term.power == 1 else ("length_squared", "per s.d.²")
            yield f"{kind}.{term.covariate.name}", values, f"Effect on ln growth (β): {term.label}", per
        names = (term.covariate.name for term in self.design.linear)
        changes = {name: 100 * np.expm1(self.log_rate(name, 1.0)) for name in names}
        for name, change in sorted(changes.items(), key=lambda entry: -abs(np.median(entry[1]))):
            yield f"growth_change.{name}", change, f"Change in growth, with {name} one s.d. higher", "%"
        yield "linf", self.linf, "L∞, mean of the cohorts", unit
        yield "k", self.k, "k", "per year"
        yield "t0", self.t0, "t0", "years"
        yield "cv", np.exp(p.log_cv), "cv of length, typical cohort", ""
        for gear, values in zip(self.design.gears[1:], p.gear_effect.T, strict=True):
            yield f"gear_effect.{gear}", values, f"Gear effect (γ): {gear}", ""
        if weighed:
            for term, values in zip(self.design.linear, p.weight_effect.T, strict=False):
                label = f"Effect on the weight exponent (α): {term.label}"
                yield f"weight_effect.{term.covariate.name}", values, label, "per s.d."
            b, mass = weighed.slope + p.exponent, self.data.weight_unit
            log_a = (
                weighed.level + p.level - b * weighed.centre + (np.log(1000 * KILOGRAMS[mass]) if mass else 0)
            )
            units = f"{'mm' if unit else 'length as given'}, {'g' if mass else 'weight as given'}"
            yield (
                "log_a",
                log_a + (0 if unit else b * np.log(weighed.millimetres)),
                "ln a of weight at length",
                units,
            )
            yield "b", b, "Weight exponent (b0)", ""
            yield "weight_cv", np.exp(p.log_weight_cv), "cv of weight at length", ""
        for family, values in self.spreads.items():
            is_length = family == "cohort_linf"
            yield (
                f"sd.{family}",
                values * (self.linf[:, 0] if is_length else 1),
                SPREADS[family],
                unit * is_length,
            )
        if p.sample.size:
            yield (
                "sd.sample",
                self.model.sample_spread(p),
                "Relative s.d. of a sample's mean, beyond chance",
                "",
            )

    def tables(self, at_age: float) -> dict[str, pd.DataFrame]:
        found = {"by_cohort": self._by_cohort(), "by_year": self._by_year(), "curves": self._curves()}
        return found | (
            {"effects": self._effects(), "predicted": self._predicted(at_age)} if self.design.terms else {}
        )

    def _by_cohort(self) -> pd.DataFrame:
        linf, cv = self.model.by_cohort(self.p)
        fish = np.bincount(self.model.cohort, self.model.fish)
        columns = summary(linf * self.model.unit, "linf", "linf_") | summary(cv, "cv", "cv_")
        return pd.DataFrame({"cohort": self.design.cohorts, "fish": fish, **columns})

    def _by_year(self) -> pd.DataFrame:
        """Growth in each calendar year, as a percentage above the usual. Cohort values belong to no year."""
        years = self.design.years
        values = [
            np.zeros(len(years)) if term.covariate.kind == "cohort value" else term.yearly(years)
            for term in self.design.terms
        ]
        explained = self.p.length_effect @ np.reshape(values, (-1, len(years)))
        whole = explained + (self.p.year_growth if "year_growth" in self.spreads else 0)
        table = {"year": years, **summary(100 * np.expm1(whole), "growth_percent")}
        return pd.DataFrame(
            table | {"from_covariates": np.median(100 * np.expm1(explained), axis=0)}
        ).dropna()

    def _curves(self) -> pd.DataFrame:
        design, steps = self.design, self.design.steps
        lengths = np.array([self.model.lengths(p) for p in self.some]) * self.model.unit
        later = lengths[:, np.searchsorted(design.cohorts, steps["cohort"]), steps["step"]]
        first = -self.model.by_cohort(self.p)[0] * self.model.unit * np.expm1(self.k * self.t0)
        parts = (
            {"cohort": design.cohorts, "time": design.cohorts + design.birthday, **summary(first, "length")},
            {"cohort": steps["cohort"], "time": steps["end"], **summary(later, "length")},
        )
        return pd.concat(map(pd.DataFrame, parts)).sort_values(["cohort", "time"], ignore_index=True)

    def log_rate(self, name: str, z: Array) -> Array:
        """Σ β x for each draw (down), with one covariate at `z` and the others at their means."""
        powers = [np.asarray(z) ** term.power * (term.covariate.name == name) for term in self.design.terms]
        return self.p.length_effect @ np.array(powers)

    def _effects(self) -> pd.DataFrame:
        """Percentage changes at one s.d. above the mean. Weight is that of the typical fish."""
        rows = []
        for term in self.design.linear:
            name = term.covariate.name
            changes = {"growth": self.log_rate(name, 1.0)}
            if self.model.weighed and f"weight_effect.{name}" in self.draws:
                changes["weight at length"] = self.draws[f"weight_effect.{name}"] * self.model.weighed.centre
            rows += [
                {"covariate": name, "on": on, "rise": term.sd, "unit": term.covariate.unit}
                | summary(100 * np.expm1(change), "change_percent")
                for on, change in changes.items()
            ]
        return pd.DataFrame(rows).sort_values("on", kind="stable", ignore_index=True)

    def _predicted(self, age: float) -> pd.DataFrame:
        """Length at `age`, had one covariate stayed at one value all along."""
        parts = []
        for term in self.design.linear:
            seen = term.yearly(self.design.years)
            z = np.linspace(np.nanmin(seen), np.nanmax(seen), 25)
            log_rate = self.log_rate(term.covariate.name, z)
            so_far = age // 1 * remaining(self.k, 1, log_rate) + remaining(self.k, age % 1, log_rate)
            length = summary(-self.linf * np.expm1(self.k * self.t0 + so_far), "length")
            parts.append(
                pd.DataFrame({"covariate": term.covariate.name, "value": term.mean + term.sd * z, **length})
            )
        return pd.concat(parts, ignore_index=True)
