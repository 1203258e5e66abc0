"""One question: an analysis, its settings and its data, exactly as a page's address holds them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pprint import pformat
from typing import Any

from sexdyn_app.analyses import analysis_named
from sexdyn_app.declaration import Analysis
from sexdyn_app.running import asking, stock
from sexdyn_app.store import datasets, files, library, runs
from sexdyn_core import InputError, Result
from sexdyn_core.result import Progress, no_progress
from sexdyn_core.settings import BaseSettings


@dataclass(frozen=True)
class Job:
    analysis: Analysis
    query: dict[str, str]
    # Whether it has a stored answer, which must open even if today's limits would refuse the question.
    is_answered: bool = False

    @classmethod
    def of(cls, analysis: str, query: Mapping[str, str]) -> "Job":
        return cls(analysis_named(analysis), {name: value for name, value in query.items() if name != "run"})

    @classmethod
    def behind(cls, run: runs.Run, carried: Mapping[str, str] | None = None) -> "Job":
        """`carried` is the rest of the visitor's own stock, since a run is shared by all who ask its question."""
        return cls(analysis_named(run.analysis), {**run.query, **(carried or {})}, run.state == "done")

    @property
    def values(self) -> dict[str, str]:
        return self.analysis.values_in(self.query)

    @property
    def by(self) -> str:
        """The column whose levels are compared."""
        return self.query.get("by", "")

    @property
    def question(self) -> dict[str, str]:
        """The part of the address that the answer depends on."""
        of_growth = {key: value for key, value in self.query.items() if key.startswith("growth:")}
        return stock.own(self.query) | (of_growth if self.analysis.starts_from_growth else {})

    def is_slow(self, settings: BaseSettings | None) -> bool:
        return bool(self.by) or self.analysis.slow(settings)

    def settings(self) -> BaseSettings:
        return self.analysis.settings_in(self.query, stored=self.is_answered)

    def uploads(self) -> dict[str, datasets.Upload]:
        return {
            slot: datasets.get(self.query[slot], slot) for slot in self.analysis.files if slot in self.query
        }

    def fit(self, key: str = "fit") -> runs.Run | None:
        """The growth fit or the assessment that this question starts from."""
        if key not in self.query:
            return None
        try:
            run = runs.get(self.query[key])
        except InputError as error:
            raise InputError(error.message, "fit") from None
        takes_assessment = self.analysis.starts_from_assessment or key != "fit"
        if run.analysis not in ("growth", *["assess"] * takes_assessment) or run.state != "done":
            raise InputError("This link does not lead to a finished fit. Fit the fish again.", "fit")
        return run

    @property
    def is_of_assessment(self) -> bool:
        with suppress(InputError):
            return (fit := self.fit()) is not None and fit.analysis == "assess"
        return False

    def _growth(self) -> "Job | None":
        """How the growth is or was fitted, where the stock says more of that than the file alone."""
        if fit := self.fit():
            return Job.behind(fit)
        if not (self.analysis.starts_from_growth and "data" in self.query):
            return None
        found = stock.Stock.of(self.analysis.name, self.query)
        values = (
            asking.of_growth(found.values_for("growth"), self.values)
            if found.goes_to("growth") and {"age", "length"} <= found.holds
            else None
        )
        return Job.of("growth", {"data": found.data, **values}) if values else None

    def check_inputs(self) -> None:
        """Raise if a file or fit that the question rests on is gone or damaged."""
        for upload in self.uploads().values():
            upload.content()
        if fit := self.fit():
            fit.result()
            Job.behind(fit).check_inputs()

    def save(self, result: Result, title: str, note: str = "") -> str:
        self.check_inputs()
        return library.save(result, self.query, title, note)

    def _files(self) -> Any:
        found = {}
        for slot, upload in self.uploads().items():
            try:
                found[slot] = upload.dataset()
            except files.DamagedFile as error:
                raise InputError(error.message, slot) from None
            except InputError as error:
                raise InputError(f"{upload.name}: {error.message}", slot) from None
            if "assessment" in upload.holds and self.analysis.name != "assess":
                raise InputError(
                    f"{upload.name} holds an assessment. Fit it on the assessment's page first.", slot
                )
        if len(self.analysis.files) > 1:
            return tuple(found.get(slot) for slot in self.analysis.files) if found else None
        return found.get("data")

    def data(self) -> Any:
        """What `run` takes as its data: nothing, a fit, one data set or several."""
        if (growth := self._growth()) is None:
            return self._files()
        fit = self.fit()
        if fit is None:
            return asking.with_growth(self.analysis, self.settings(), growth._files(), growth.settings())
        return (fit.result(), growth._files()) if self._takes_fish_of(growth) else fit.result()

    def _takes_fish_of(self, growth: "Job") -> bool:
        has_fish = growth.analysis.name == "growth" and "data" in growth.query
        return has_fish and self.analysis.wants_fish(self.settings())

    def run(
        self, progress: Progress = no_progress, partial: Callable[[Result], None] | None = None
    ) -> Result:
        if not self.by:
            return self.analysis.run(self.settings(), self.data(), progress, partial)
        if self.is_of_assessment:
            raise InputError("An assessment has no groups to compare.", "by")
        growth = self._growth()
        fitting = growth.settings().changed({"method": "ml"}) if growth else None
        return asking.by_group(
            self.analysis, self.settings(), (growth or self)._files(), self.by, progress, fitting
        )

    def as_python(self) -> str:
        """A few lines that give the same result."""
        earlier = None if self.by else self._growth()
        jobs = [job for job in (earlier, self) if job]
        names = {job.analysis.module_name for job in jobs} | {
            "read" for job in jobs if job.uploads() and job.analysis.name != "assess"
        }
        lines = [f"from sexdyn_core import {', '.join(sorted([*names, *['by_group'] * bool(self.by)]))}", ""]
        if earlier:
            lines += earlier._lines("fit", [], "")
        inputs = ["fit", *["data"] * self._takes_fish_of(earlier)] if earlier else []
        return "\n".join([*lines, *self._lines("result", inputs, self.by), "print(result.finding)"])

    def _lines(self, target: str, inputs: list[str], by: str) -> list[str]:
        lines, module = [], self.analysis.module_name
        for slot, upload in ({} if inputs else self.uploads()).items():
            options = upload.reading.model_dump(exclude_defaults=True)
            reader = "assessment.read" if "assessment" in upload.holds else "read"
            lines.append(
                f"{slot} = {reader}({upload.name!r}{''.join(f', {k}={v!r}' for k, v in options.items())})"
            )
            inputs = [*inputs, slot]
        if inputs and len(self.analysis.files) > 1:
            inputs = [slot if slot in inputs else "None" for slot in self.analysis.files]
        typed = self.settings().flat()
        values = pformat({name: typed[name] for name in self.values}, sort_dicts=False, width=80)
        preset = f", preset={self.query['preset']!r}" if self.query.get("preset") else ""
        data = f", ({', '.join(inputs)})" if len(inputs) > 1 else "".join(f", {name}" for name in inputs)
        call = f"by_group({module}, settings{data}, {by!r})" if by else f"{module}.run(settings{data})"
        return [*lines, f"settings = {module}.Settings.build({values}{preset})", f"{target} = {call}"]
