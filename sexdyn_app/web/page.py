"""What a page declares. The files in `pages/` hold nothing else."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import chain
from typing import Any

import pandas as pd

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.declaration import Analysis
from sexdyn_app.running.job import Job
from sexdyn_app.store.runs import Run
from sexdyn_core import Dataset, InputError, Result
from sexdyn_core.settings import BaseSettings, Section


@dataclass(frozen=True)
class Tweak:
    """A change to one control, for the settings now in force."""

    slider: tuple[float, float, float] | None = None
    hidden: bool = False
    # The setting that this control changes instead of its own.
    writes: str = ""
    # What one multiple is worth, so that the box can be shown in either unit.
    base: float | None = None
    # Whether a typed multiple is kept as the rate that it stands for.
    as_rate: bool = False
    # The settings that leave this one unused. Typing here empties them.
    overridden_by: Sequence[str] = ()
    # A badge, and what it means.
    badge: tuple[str, str] | None = None
    options: Mapping[str, str] | None = None
    # The names to tick while a refusal keeps the suggested ones from being known.
    ticked: Sequence[str] = ()
    # A value that is in force without being a setting, to show where the box is empty, and its grounds.
    suggested: tuple[float, str] | None = None


@dataclass(frozen=True)
class View:
    """What a page has to show for one address."""

    job: Job
    settings: BaseSettings | None = None
    result: Result | None = None
    run: Run | None = None
    error: InputError | None = None

    @property
    def values(self) -> dict[str, Any]:
        """The settings in force, with suggestions filled in as far as they are known."""
        known = self.result.settings if self.result else self.settings
        return (known or self.job.analysis.settings()).flat()

    @property
    def data(self) -> Any:
        """What the page's first file was read as. None without one that can be read."""
        with suppress(InputError):
            if "data" in self.job.query:
                return self.job.uploads()["data"].dataset()
        return None

    @property
    def holds(self) -> tuple[str, ...]:
        """The kinds of column in the first file, if there is one."""
        with suppress(InputError):
            for upload in self.job.uploads().values():
                return upload.holds
        return ()

    @property
    def units(self) -> dict[str, Any]:
        """Those of the result or, while there is none, of the fit or file that it will come from."""
        with suppress(InputError):
            source = self.result or self.job.data()
            source = source[0] if isinstance(source, tuple) else source
            if isinstance(source, Dataset):
                is_in_cm = self.job.analysis.name == "at-length-fit" and source.length_unit
                return {"length": "cm" if is_in_cm else source.length_unit}
            if isinstance(source, Result) and "units" in source.tables:
                return source.tables["units"].iloc[0].to_dict()
        return {}

    def finished(self) -> Result:
        """The result, if it is an answer and not a first look or a run still under way."""
        if self.error:
            raise self.error
        if self.result is None or not self.is_finished:
            raise InputError("There is no finished result to keep yet. Run the analysis first.")
        return self.result

    @property
    def is_finished(self) -> bool:
        return self.run.state == "done" if self.run else not self.job.is_slow(self.settings)


@dataclass(frozen=True)
class Page:
    name: str
    # The analysis, where it is not the page's name.
    shows: str = ""
    # The groups of controls, where they are not the analysis's.
    own_sections: Sequence[Section] = ()
    # The heading, where it is not the analysis's.
    heading: str = ""
    # Rows of one-click presets, by the row's label.
    presets: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # How many of the sections come before the presets.
    presets_after: int = 0
    # The tables that show under the figures, with their titles. All tables can be downloaded.
    tables: Mapping[str, str] = field(default_factory=dict)
    # The tables, figures and estimates that go under Diagnostics, as patterns of their names.
    diagnostics: Sequence[str] = ()
    # What stands above the figures.
    lead: Callable[[View], list[Any]] = lambda view: []
    # What stands under them, before the tables.
    cards: Callable[[View], list[Any]] = lambda view: []
    # Tables that are the point of the page, and so get a download button beside the finding.
    featured: Mapping[str, str] = field(default_factory=dict)
    # What stands under the controls.
    questions: Callable[[View], list[Any]] = lambda view: []
    fixed: Mapping[str, str] = field(default_factory=dict)
    # What the list of data calls the built-in choice. Without it the page takes no file.
    example: str = ""
    hint: str = ""
    # From the settings and the file's key: a table, or the sheets of a workbook.
    template: Callable[[Any, str], pd.DataFrame | Mapping[str, pd.DataFrame]] | None = None
    # The settings that outlive a change of file. The others belonged to the old one.
    keeps: Sequence[str] = ()
    # By a file's key: those that also outlive a change of that file, since they describe another.
    keeps_with: Mapping[str, Sequence[str]] = field(default_factory=dict)
    tweaks: Callable[[View], Mapping[str, Tweak]] = lambda view: {}
    # Where to go on to with the stock, as label and page.
    onward: Callable[[View], Mapping[str, str]] = lambda view: {}
    # The settings, beyond the stock's, that go along.
    hands_on: Callable[[View], Mapping[str, str]] = lambda view: {}
    # For long runs: the button's label, what shows until it is pressed, and the settings that a
    # finished run hands to the sliders.
    start: str = "Fit"
    preview: Callable[[Any, Any], Result] | None = None
    # Whether the run takes only a second or two, and so starts by itself.
    is_quick: Callable[[View], bool] = lambda view: False
    # A sentence beside the button, such as how long the run will take. It may refuse the settings.
    forecast: Callable[[Any], str] = lambda settings: ""
    adopts: Callable[[Result], Mapping[str, Any]] = lambda result: {}
    pins: bool = False
    # What follows a slider in mid-drag, where the whole answer would be too slow.
    glance: Callable[[Any, Any], Result] | None = None

    @property
    def analysis(self) -> Analysis:
        return ANALYSES[self.shows or self.name]

    @property
    def sections(self) -> Sequence[Section]:
        return self.own_sections or self.analysis.settings.sections

    @property
    def title(self) -> str:
        return self.heading or self.analysis.title

    def is_diagnostic(self, name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in self.diagnostics)

    @property
    def can_compare(self) -> bool:
        return bool(self.files) and "assessment" not in chain(*self.analysis.needs.values())

    @property
    def names(self) -> list[str]:
        return [name for section in self.sections for name in section.names]

    @property
    def files(self) -> Mapping[str, str]:
        return self.analysis.files if self.example else {}


PAGES: dict[str, Page] = {}
