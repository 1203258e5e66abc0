"""The evolution experiment: every replicate, reused where kept and reported as it finishes."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from sexdyn_core.errors import InputError
from sexdyn_core.evolution import design, report
from sexdyn_core.evolution.keeping import Shelf
from sexdyn_core.evolution.replicate import Replicate
from sexdyn_core.evolution.settings import Settings
from sexdyn_core.evolution.tally import tallies
from sexdyn_core.result import Progress, Result, no_progress

# A large result is slow to store and draw, so it is reported less often.
LEAST_PAUSE = 2.0
ROWS_A_SECOND = 1500


def run(
    settings: Settings | None = None,
    data: None = None,
    progress: Progress = no_progress,
    *,
    scheduler: str | None = None,
    keep: Path | None = None,
    partial: Callable[[Result], None] | None = None,
) -> Result:
    """Simulate each combination of rule, delta and F.

    `scheduler` is the address of a Dask cluster; without it, this machine's cores do the work. `keep` is a
    folder for finished replicates, which later runs reuse. `partial` is given each result so far.
    """
    if data is not None:
        raise InputError(
            "Evolution under fishing takes no file: it simulates its own fish. Leave the file out."
        )
    s = Settings.or_defaults(settings)
    design.cost(s)
    experiment = _Experiment(s, Shelf(keep), progress, partial)
    if missing := experiment.reuse():
        # Imported late: the server needs only the settings.
        from sexdyn_core.evolution import spreading

        experiment.show()
        if scheduler:
            experiment.say("Connecting to the cluster")
            spreading.on_cluster(
                scheduler,
                missing,
                experiment.finished,
                lambda: experiment.say("Waiting for the cluster's workers"),
            )
        else:
            experiment.say("Starting; the first run after installing also compiles the model")
            spreading.on_this_machine(missing, experiment.finished)
    result = report.result(s, experiment.tallies)
    if fault := experiment.shelf.fault:
        warning = (
            f"Some replicates could not be kept on disk ({fault}). The result is complete, but another run "
            "will have to repeat them."
        )
        result = replace(result, warnings=[*result.warnings, warning])
    return result


class _Experiment:
    def __init__(
        self, s: Settings, shelf: Shelf, progress: Progress, partial: Callable[[Result], None] | None
    ) -> None:
        self.settings, self.shelf, self.progress, self.partial = s, shelf, progress, partial
        self.tallies = tallies(s)
        self.by_model = {design.model(s, cell): tally for cell, tally in self.tallies.items()}
        self.runs, self.done, self.reused = len(self.tallies) * s.replicates, 0, 0
        self.first_finish = self.next_show = 0.0

    def reuse(self) -> list[Replicate]:
        """Count what was kept, and return the rest in an order that fills all combinations together."""
        missing = []
        for number in range(self.settings.replicates):
            for model, tally in self.by_model.items():
                replicate = Replicate(model, self.settings.seed, number)
                if (record := self.shelf.get(replicate)) is None:
                    missing.append(replicate)
                    continue
                tally.add(number, record)
                self.done = self.reused = self.reused + 1
        return missing

    def finished(self, replicate: Replicate, record: np.ndarray) -> None:
        self.shelf.put(replicate, record)
        self.by_model[replicate.model].add(replicate.number, record)
        self.done += 1
        # Timed from the first finish, which leaves out compiling and any wait for workers.
        self.first_finish = self.first_finish or time.monotonic()
        timed, left = self.done - self.reused - 1, self.runs - self.done
        seconds = (time.monotonic() - self.first_finish) / max(timed, 1) * left
        self.say(f"About {design.duration(seconds)} left" if timed >= 4 and left else "Simulating")
        self.show()

    def say(self, doing: str) -> None:
        reused = f", {self.reused:,} of them reused" if self.reused else ""
        self.progress(self.done / self.runs, f"{self.done:,} of {self.runs:,} runs done{reused}. {doing}.")

    def show(self) -> None:
        due = self.done < self.runs and time.monotonic() >= self.next_show
        if self.partial and due and any(tally.replicates for tally in self.tallies.values()):
            result = report.result(self.settings, self.tallies)
            self.partial(result)
            self.next_show = time.monotonic() + max(
                LEAST_PAUSE, len(result.tables["by_year"]) / ROWS_A_SECOND
            )
