"""Lays a plan out as the arrays that the model takes. Years, gears and samples that are alike are worked out once.

A retrospective or a changed value alters only the numbers in these arrays, never their shapes, so one compilation
serves them all.
"""

from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import calendar
from sexdyn_core.assessment.model import records
from sexdyn_core.assessment.model.records import DEAD, NUMBER, RETAINED, WEIGHT, WHOLE, Curves, Gears, Views
from sexdyn_core.assessment.parameters import ONE, ZERO
from sexdyn_core.assessment.plan import Curve, Gear, Plan

ALL_LENGTHS = (0.0, np.inf)


class Numbering(dict[Any, int]):
    """Gives each new thing the next number."""

    def __missing__(self, key: Hashable) -> int:
        self[key] = len(self)
        return self[key]


def padded(array: Array, step: int = 128) -> Array:
    """Zeros up to a round length, which count for nothing, so that similar stocks share a compilation."""
    return np.concatenate([array, np.zeros((-len(array) % step, *array.shape[1:]), array.dtype)])


def _in_order(curves: Iterable[Curve]) -> dict[Curve, int]:
    return {curve: place for place, curve in enumerate(sorted(dict.fromkeys(curves), key=lambda c: c.shape))}


class Layout:
    """Numbers the eras, curves, views and events of a plan, as its data ask for them."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.first_year = plan, plan.stock.first_year
        if plan.options.growth_varies:
            self.lives, self.era = plan.lives, np.arange(len(plan.lives))
        else:
            eras = Numbering()
            self.era = np.array([eras[life] for life in plan.lives])
            self.lives = list(eras)
        gears = [gear for yearly in plan.gears.values() for gear in yearly]
        self.length_curves = _in_order([*(gear.by_length for gear in gears), *[Curve()] * bool(plan.weights)])
        self.age_curves = _in_order(gear.by_age for gear in gears)
        self.retentions, self.times, self._views, self._events = (
            Numbering({None: 0}),
            Numbering(),
            Numbering(),
            Numbering(),
        )
        self._listed = Numbering({None: 0})
        starts = calendar.starts(plan.seasons)
        middles = (starts + plan.seasons / 2).round(9).tolist()
        times = (*starts.round(9).tolist(), *middles, plan.spawning_length_time)
        self._spawning_place = [self.times[time] for time in times][-1]
        self._catch_views = np.array(
            [
                [self._of_catch(fleet, self.first_year + at, time) for fleet in plan.fisheries]
                for at in range(len(self.era))
                for time in middles
            ]
        )
        # The place of each step's schedule.
        self._of_era = (self.era[:, None] * len(middles) + np.arange(len(middles))).ravel()
        self.schedule_of = np.arange(len(self._of_era)) if plan.weights else self._of_era
        # The first views are those of the catches.
        self.catch_view_count = len(self._views)

    def gear(self, fleet: str, year: int) -> Gear:
        return self.plan.gears[fleet][year - self.first_year]

    def view(
        self,
        fleet: str,
        year: int,
        time: float,
        part: int,
        measure: int,
        span: tuple[float, float] = ALL_LENGTHS,
        source: Literal["catch", "index", "sample"] = "sample",
    ) -> int:
        """A file's weights serve the catches and the indices. As in Stock Synthesis, catches then ignore length."""
        gear, listed = self.gear(fleet, year), None
        if self.plan.weights and source != "sample" and measure == WEIGHT:
            measure, listed = NUMBER, (fleet, int(self.step_of(year, time)))
        if self.plan.weights and source == "catch":
            gear = Gear(Curve(), gear.by_age)
        if gear.retention is None and part in (RETAINED, DEAD):
            part = WHOLE
        curves = (
            self.length_curves[gear.by_length],
            self.age_curves[gear.by_age],
            self.retentions[gear.retention],
        )
        era = self.era[year - self.first_year]
        return self._views[self.times[time], era, *curves, part, measure, self._listed[listed], span]

    def _of_catch(self, fleet: str, year: int, time: float) -> list[list[int]]:
        return [
            [self.view(fleet, year, time, part, measure, source="catch") for measure in (NUMBER, WEIGHT)]
            for part in range(4)
        ]

    def step_of(self, year: Any, time: Any) -> Array:
        seasons = self.plan.seasons
        return (np.asarray(year, dtype=int) - self.first_year) * len(seasons) + calendar.place(time, seasons)[
            0
        ]

    def events_of(self, table: pd.DataFrame) -> Array:
        time = table["time"].to_numpy(dtype=float)
        moments = self.step_of(table["year"], time), calendar.place(time, self.plan.seasons)[1]
        rows = zip(
            *(own.tolist() for own in (*moments, table["whole_year"], table["length_time"])), strict=True
        )
        return np.array([self._events[row] for row in rows], dtype=int)

    def views_of(
        self, table: pd.DataFrame, measure: Any, part: Any = None, spans: Any = None, **more: Any
    ) -> Array:
        """One for each row, with the row's own part of the catch unless another is given."""
        part, measure, _ = np.broadcast_arrays(
            table["part"] if part is None else part, measure, table["year"]
        )
        spans = [ALL_LENGTHS] * len(table) if spans is None else spans
        columns = (table["fleet"], table["year"], table["length_time"], part, measure)
        rows = zip(*(column.tolist() for column in columns), spans, strict=True)
        return np.array([self.view(*row, **more) for row in rows], dtype=int)

    def within(self, spans: Iterable[tuple[float, float]]) -> Array:
        """The share of each length class that lies in each span: (n, l)."""
        edges, (low, high) = self.plan.frame.edges, np.array(list(spans), dtype=float).T[..., None]
        return (
            ((np.minimum(high, edges[1:]) - np.maximum(low, edges[:-1])) / np.diff(edges)).clip(0, 1).round(5)
        )

    def frame(self) -> records.Frame:
        frame = self.plan.frame
        return frame._replace(
            times=np.array(list(self.times)),
            spawning_place=self._spawning_place,
            era=self.schedule_of,
            listed=frame.listed and frame.listed._replace(era=self._of_era),
        )

    def life(self) -> records.Life:
        return records.Life(
            *(None if part[0] is None else np.array(part) for part in zip(*self.lives, strict=True))
        )

    def fishing(self) -> records.Fishing:
        is_kept = np.repeat(self.plan.years <= self.plan.last_year, len(self.plan.seasons))
        return self.plan.fishing._replace(
            catch=self.plan.fishing.catch * is_kept[:, None], views=self._catch_views
        )

    def events(self) -> records.Events:
        step, time, is_whole, of_lengths = padded(
            np.array(list(self._events) or [(0,) * 4], dtype=float), 16
        ).T
        kinds = self.plan.frame.kinds
        settled = self.plan.ages + of_lengths[:, None, None] + calendar.HAIR >= kinds.born[:, None]
        return records.Events(
            step.astype(int), time, is_whole.astype(bool), 1.0 * settled if kinds.spared.any() else None
        )

    def gears(self) -> Gears:
        views = list(self._views)
        time, era, *curves, listed = padded(np.array([view[:-1] for view in views], dtype=int), 16).T
        length_curve, age_curve, kept, part, measure = curves
        spans = padded(self.within(view[-1] for view in views), 16)
        weights = [self.plan.weights[fleet][step] for fleet, step in list(self._listed)[1:]]
        return Gears(
            by_length=_curves(list(self.length_curves), self.plan.frame.middles),
            by_age=_curves(list(self.age_curves), self.plan.ages),
            retention=np.array([handles or (ONE,) * 8 for handles in self.retentions]),
            views=Views(
                era * len(self.times) + time, era, length_curve, age_curve, kept, part, measure, spans, listed
            ),
            weights=np.array([np.ones_like(weights[0]), *weights]) if weights else None,
        )


def _curves(curves: list[Curve], x: Array) -> Curves:
    shapes = {
        shape: np.array([(curve.female, curve.male) for curve in curves if curve.shape == shape])
        for shape in {curve.shape for curve in curves}
    }
    place, (first, last) = np.arange(len(x)), np.array([curve.window for curve in curves]).T[..., None]
    window = 1.0 * ((first <= place) & (place <= last))
    outside, least = np.array([(curve.floor, curve.least) for curve in curves]).T[..., None]
    doglegs, weights = np.full((len(curves), 2, 3), ZERO), np.zeros((len(curves), 3, len(x)))
    for at, curve in enumerate(curves):
        if curve.dogleg:
            bend, doglegs[at, 0], doglegs[at, 1] = curve.dogleg
            weights[at] = [np.interp(x, [x[0], bend, x[-1]], unit) for unit in np.eye(3)]
    return Curves(
        shapes,
        window,
        outside * (1 - window) + least,
        *((doglegs, weights) if weights.any() else (None, None)),
    )
