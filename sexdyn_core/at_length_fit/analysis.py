"""Chooses between the two fits of sexed, measured fish."""

from sexdyn_core.at_length_fit import size_ratio, source_fit
from sexdyn_core.at_length_fit.examples import example
from sexdyn_core.at_length_fit.settings import Settings
from sexdyn_core.data import Dataset, Table, as_dataset
from sexdyn_core.result import Progress, Result, no_progress


def run(
    settings: Settings | None = None, data: Table | None = None, progress: Progress = no_progress
) -> Result:
    """The size ratio of the sexes; or, with a preset or `free`, those settings. Without `data`, of simulated hake."""
    settings = Settings.or_defaults(settings)
    fish = None if data is None else as_dataset(data, "sexed, measured fish").for_one_run()
    if is_size_ratio(settings, fish is not None):
        return size_ratio.run(settings, fish or example(), progress).judged()
    return source_fit.run(settings, fish, progress, fitting=True).judged()


def compare(settings: Settings, data: Dataset | None) -> Result:
    """The fish with nothing estimated: alone, or against the source's curve."""
    if is_size_ratio(settings, data is not None):
        return size_ratio.look(settings, data or example()).previewed()
    return source_fit.run(settings, data, no_progress, fitting=False).previewed()


def is_size_ratio(settings: Settings, has_file: bool) -> bool:
    if settings.answer:
        return settings.answer == "size-ratio"
    of_source = (
        "free" in settings.given(),
        settings.by_year,
        settings.link_sexes,
        settings.objective != "binomial",
        settings.linf_tie != "none",
    )
    return has_file and not any(of_source)
