"""Questions that take more than one run: those that rest on a stock's growth, and those asked of each group."""

from collections.abc import Mapping
from typing import Any

import sexdyn_core
from sexdyn_app.declaration import Analysis
from sexdyn_core import Dataset, InputError, Result, groups
from sexdyn_core.result import Progress
from sexdyn_core.settings import BaseSettings


def of_growth(values: Mapping[str, str], asking: Mapping[str, str]) -> dict[str, str]:
    """The growth page's values, for a fit that is made on the way to another answer and so must be quick."""
    kept = {
        name: value
        for name, value in values.items()
        if name not in ("data", "by", "method", "draws", "preset")
    }
    return kept | ({"model": asking["model"]} if "model" in asking else {})


def growth_fit(fish: Dataset, growth: Any, asking: BaseSettings) -> Result:
    """The one fit that an analysis with the settings `asking` rests on. `growth` are the growth page's."""
    from sexdyn_core import species

    chosen = asking.chosen()
    shared = {name: value for name, value in chosen.items() if name in ("model", "sex_change")}
    return species.fit_of(fish, growth.changed(shared), chosen.get("size_limit"))


def with_growth(analysis: Analysis, settings: BaseSettings, fish: Dataset, growth: BaseSettings) -> Any:
    """The data of an analysis that starts from the growth of these fish."""
    try:
        fit = growth_fit(fish, growth, settings)
    except InputError:
        if analysis.can_do_without_growth:
            return fish
        raise
    return (fit, fish) if analysis.wants_fish(settings) else fit


def on_growth(analysis: Analysis, settings: BaseSettings, fish: Dataset, growth: BaseSettings) -> Result:
    return analysis.core.run(settings, with_growth(analysis, settings, fish, growth))


def by_group(
    analysis: Analysis,
    settings: BaseSettings,
    data: Any,
    column: str,
    progress: Progress,
    growth: BaseSettings | None = None,
) -> Result:
    if not isinstance(data[0] if isinstance(data, tuple) else data, Dataset) or not analysis.files:
        raise InputError("Only a file of fish can be compared by groups. Give one, or do not compare.", "by")
    if growth is None:
        return sexdyn_core.by_group(analysis.core, settings, data, column, progress)
    return groups.compared(
        lambda chosen, fish: on_growth(analysis, chosen, fish, growth), settings, data, column, progress
    )
