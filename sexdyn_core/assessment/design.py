"""A plan together with its arrays."""

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import compositions
from sexdyn_core.assessment.layout import Layout, Numbering
from sexdyn_core.assessment.model import records
from sexdyn_core.assessment.model.records import (
    DISCARDED,
    FEW_KEYS,
    LENGTH,
    NUMBER,
    SERIES,
    WEIGHT,
    WHOLE,
    Model,
)
from sexdyn_core.assessment.parameters import Space
from sexdyn_core.assessment.plan import Plan
from sexdyn_core.errors import InputError

# The numbers that the model works through for one set of parameters: lengths at age in every era, and the views.
MOST_WORK = 30_000_000


def _blend(table: pd.DataFrame) -> Array | None:
    """The rows of one super-period have the same `where`, and each a `share` of it."""
    if "share" not in table:
        return None
    shares = (table["where"].to_numpy()[:, None] == table["where"].to_numpy()) * table["share"].to_numpy(
        dtype=float
    )
    return shares / shares.sum(axis=1, keepdims=True)


class Design:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.layout, self.space = plan, Layout(plan), Space(plan.ledger)
        if not self.space.labels:
            raise InputError("Nothing is left to estimate. Tick something.", "estimate")
        indexed = set(plan.observed.indices["fleet"])
        self._floating = {
            fleet: q for fleet, q in plan.catchability.items() if q.is_floating and fleet in indexed
        }
        # The handles of the catchabilities that are solved for.
        self.floating = [q.q[0] for q in self._floating.values()]
        self.lengths, self.ages = (compositions.fitted(plan, by_age) for by_age in (False, True))
        self.model = self._model()

    def _model(self) -> Model:
        plan, layout, observed = self.plan, self.layout, self.plan.observed
        used = (*self.ages["error"].unique(), *observed.sizes_at_age.get("error", ()))
        errors = Numbering((int(number), place) for place, number in enumerate(dict.fromkeys(used)))
        # The data come first, since they number the views and events.
        data = {
            "indices": self._indices(observed.indices) if len(observed.indices) else None,
            "discards": self._discards(observed.discards) if len(observed.discards) else None,
            "mean_sizes": self._mean_sizes(observed.mean_sizes) if len(observed.mean_sizes) else None,
            "lengths": compositions.arrays(self.lengths, layout, None),
            "ages": compositions.arrays(self.ages, layout, errors),
            "sizes_at_age": self._sizes_at_age(observed.sizes_at_age, errors)
            if len(observed.sizes_at_age)
            else None,
        }
        gears, keys = layout.gears(), len(layout.lives) * len(layout.times)
        rows = keys + len(gears.views.key) * (keys > FEW_KEYS)
        if rows * len(plan.frame.kinds.born) * len(plan.ages) * len(plan.frame.edges) > MOST_WORK:
            raise InputError(
                "This model is too large to fit: its biology changes in too many years for so many ages and length "
                "classes. Use wider classes, or fewer blocks of years.",
                "data",
            )
        return Model(
            priors=plan.ledger.priors_by_kind(self.floating),
            soft_bounds=plan.ledger.soft_bounds(),
            frame=layout.frame(),
            life=layout.life(),
            gears=gears,
            fishing=layout.fishing(),
            recruitment=plan.recruitment,
            events=layout.events(),
            ageing=compositions.ageing(plan, errors),
            **data,  # type: ignore[arg-type]
        )

    def _weights(self, table: pd.DataFrame) -> dict[str, Array]:
        weight = (table["weight"] * (table["year"] <= self.plan.last_year)).to_numpy(dtype=float)
        return {"weight": weight, "se_weight": weight * self.plan.observed.counts_sd}

    def _indices(self, table: pd.DataFrame) -> records.Indices:
        plan, year = self.plan, table["year"].to_numpy(dtype=int) - self.layout.first_year
        own = [plan.catchability[fleet] for fleet in table["fleet"]]
        follows = [
            1 + len(SERIES) + plan.fisheries.index(fleet)
            if kind == "f"
            else 1 + SERIES.index(kind)
            if kind in SERIES
            else 0
            for fleet, kind in zip(table["fleet"], table["follows"], strict=True)
        ]
        floating = self._floating
        is_in = table["fleet"].to_numpy(dtype=object) == np.array(list(floating), dtype=object)[:, None]
        q = np.array([each.q[at] for each, at in zip(own, year, strict=True)])
        measure = np.where(table["follows"] == "numbers", NUMBER, WEIGHT)
        step = self.layout.step_of(table["year"], table["time"].to_numpy(dtype=float))
        duration = plan.seasons[step % len(plan.seasons)] if plan.options.is_continuous else 1.0
        is_catch_rate = table["whole_year"].to_numpy(dtype=bool) & (np.array(follows) == 0)
        exposure = np.select([is_catch_rate, table["follows"] == "f"], [duration, 1 / duration], 1.0)
        return records.Indices(
            event=self.layout.events_of(table),
            view=self.layout.views_of(table, measure, source="index"),
            step=step,
            exposure=exposure,
            blend=_blend(table),
            follows=np.array(follows),
            observed=table["value"].to_numpy(dtype=float),
            se=table["se"].to_numpy(dtype=float),
            extra_se=np.array([q.extra_se[at] for q, at in zip(own, year, strict=True)]),
            q=q,
            power=np.array([q.power[at] for q, at in zip(own, year, strict=True)]),
            is_lognormal=(table["errors"] != "normal").to_numpy(dtype=bool),
            is_bias_corrected=(table["errors"] == "lognormal-mean").to_numpy(dtype=float),
            df=table["df"].to_numpy(dtype=float),
            floats_with=1.0 * (q[:, None] == self.floating),
            floating_rows=1.0
            * is_in
            * np.asarray((table["year"] <= plan.last_year) & table.get("is_observed", True)),
            floating_bias=np.array([q.is_bias_corrected for q in floating.values()], dtype=float),
            **self._weights(table),
        )

    def _ratios(self, table: pd.DataFrame, view: Array, over_view: Array, is_ratio: Array) -> records.Ratios:
        places = {fleet: place for place, fleet in enumerate(self.plan.fisheries)}
        return records.Ratios(
            event=self.layout.events_of(table),
            view=view,
            over_view=over_view,
            step=self.layout.step_of(table["year"], table["time"].to_numpy(dtype=float)),
            blend=_blend(table),
            fishery=np.array([places.get(fleet, 0) for fleet in table["fleet"]]),
            is_ratio=is_ratio,
            observed=table["value"].to_numpy(dtype=float),
            sd=table["sd"].to_numpy(dtype=float),
            is_lognormal=(table["errors"] == "lognormal").to_numpy(dtype=bool),
            df=table["df"].to_numpy(dtype=float),
            **self._weights(table),
        )

    def _discards(self, table: pd.DataFrame) -> records.Ratios:
        measure = np.where(table["in_numbers"], NUMBER, WEIGHT)
        discarded, whole = (
            self.layout.views_of(table, measure, part, source="catch") for part in (DISCARDED, WHOLE)
        )
        return self._ratios(table, discarded, whole, table["is_share"].to_numpy(dtype=bool))

    def _mean_sizes(self, table: pd.DataFrame) -> records.Ratios:
        size = self.layout.views_of(table, np.where(table["is_length"], LENGTH, WEIGHT))
        return self._ratios(table, size, self.layout.views_of(table, NUMBER), np.ones(len(table), dtype=bool))

    def _sizes_at_age(self, table: pd.DataFrame, errors: Numbering) -> records.SizesAtAge:
        width = len(self.plan.stock.age_bins)
        slots = table.iloc[::width]
        size = np.where(slots["is_length"], LENGTH, WEIGHT)
        squared = np.where(slots["is_length"], records.LENGTH_SQUARED, records.WEIGHT_SQUARED)
        observed, fish = (table[name].to_numpy(dtype=float).reshape(-1, width) for name in ("value", "fish"))
        is_measured = (observed > 0) & (fish > 0)
        return records.SizesAtAge(
            event=self.layout.events_of(slots),
            views=np.column_stack(
                [self.layout.views_of(slots, measure) for measure in (NUMBER, size, squared)]
            ),
            sex=compositions.sexes_of(slots),
            error=np.eye(len(errors))[[errors[number] for number in slots["error"]]],
            observed=observed,
            fish=np.where(is_measured, fish, 1),
            **{
                name: is_measured * weight.reshape(-1, width) for name, weight in self._weights(table).items()
            },
        )
