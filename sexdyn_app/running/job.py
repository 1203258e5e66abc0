"""One question: an analysis, its settings and its data, exactly as a page's address holds them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pprint import pformat
from typing import Any

from sexdyn_app.analyses import Analysis, analysis_named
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
    def behind(cls, run: runs.Run) -> "Job":
        return cls(analysis_named(run.analysis), run.query, run.state == "done")

    @property
    def values(self) -> dict[str, str]:
        return self.analysis.values_in(self.query)

    def settings(self) -> BaseSettings:
        return self.analysis.settings_in(self.query, stored=self.is_answered)

    def uploads(self) -> dict[str, datasets.Upload]:
        return {
            slot: datasets.get(self.query[slot], slot) for slot in self.analysis.files if slot in self.query
        }

    def fit(self) -> runs.Run | None:
        """The growth fit that this question starts from."""
        if "fit" not in self.query:
            return None
        try:
            run = runs.get(self.query["fit"])
        except InputError as error:
            raise InputError(error.message, "fit") from None
        if run.analysis != "growth" or run.state != "done":
            raise InputError("This link does not lead to a finished growth fit. Fit the fish again.", "fit")
        return run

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

    def data(self) -> Any:
        """What `run` takes as its data: nothing, a fit, one data set or several."""
        if fit := self.fit():
            return (fit.result(), Job.behind(fit).data()) if self._takes_fish_of(fit) else fit.result()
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
                    f"{upload.name} holds an assessment. Open it on the assessment's page.", slot
                )
        if len(self.analysis.files) > 1:
            return tuple(found.get(slot) for slot in self.analysis.files) if found else None
        return found.get("data")

    def _takes_fish_of(self, fit: runs.Run) -> bool:
        return "data" in fit.query and self.analysis.wants_fish(self.settings())

    def run(
        self, progress: Progress = no_progress, partial: Callable[[Result], None] | None = None
    ) -> Result:
        return self.analysis.run(self.settings(), self.data(), progress, partial)

    def as_python(self) -> str:
        """A few lines that give the same result."""
        fit = self.fit()
        earlier = Job.behind(fit) if fit else None
        jobs = [job for job in (earlier, self) if job]
        names = {job.analysis.module_name for job in jobs} | {
            "read" for job in jobs if job.uploads() and job.analysis.name != "assess"
        }
        lines = [f"from sexdyn_core import {', '.join(sorted(names))}", ""]
        if earlier:
            lines += earlier._lines("fit", [])
        inputs = ["fit", *["data"] * self._takes_fish_of(fit)] if fit else []
        return "\n".join([*lines, *self._lines("result", inputs), "print(result.finding)"])

    def _lines(self, target: str, inputs: list[str]) -> list[str]:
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
        return [
            *lines,
            f"settings = {module}.Settings.build({values}{preset})",
            f"{target} = {module}.run(settings{data})",
        ]
