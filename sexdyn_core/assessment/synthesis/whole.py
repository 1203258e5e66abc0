"""A model's files together: finds each by the name that the starter gives, and reads them as one.

Names are only ever looked up among the files that were given. None is used as a path.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields, replace
from pathlib import PurePosixPath
from typing import ClassVar

from sexdyn_core import text
from sexdyn_core.assessment.plan import Plan
from sexdyn_core.assessment.stock import StockData, refuse
from sexdyn_core.assessment.synthesis import control, forecast, results, starter, weights
from sexdyn_core.assessment.synthesis.data import DataFile
from sexdyn_core.assessment.synthesis.values import Met, Values, decoded
from sexdyn_core.result import Check

STARTER, FORECAST = "starter.ss", "forecast.ss"
PARAMETER_FILES, RESULT_FILES = ("ss3.par", "ss.par"), ("ss_summary.sso", "Report.sso")
MOST_LISTED = 40
MOST_INPUT_BYTES = 20 << 20
_OF_A_MODEL = re.compile(r"\.(ss|ctl|ss_new|sso)$", re.IGNORECASE)
INCOMPLETE = (
    "{}. A Stock Synthesis model needs its starter, data, control and forecast files together: give their folder or a "
    "zip of it, or drop all four at once."
)
Opener = Callable[[str], bytes]


@dataclass(frozen=True, eq=False, kw_only=True)
class WholeModel(StockData):
    """A stock that brings its own model, and Stock Synthesis's results for it if the folder held them."""

    kind: ClassVar[str] = "A Stock Synthesis model"
    plan: Plan = field(repr=False)
    theirs: results.Theirs | None = None


def _path(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))


def is_model(names: Collection[str]) -> bool:
    """By the names of its files, unless they are the template's."""
    has_starter = any(_path(name).name.lower() == STARTER for name in names)
    is_template = any(name.lower().endswith("fleets.csv") for name in names)
    return has_starter or (not is_template and any(_OF_A_MODEL.search(name) for name in names))


class Folder:
    """The files that lie beside the starter file."""

    def __init__(self, names: Collection[str], opener: Opener) -> None:
        starters = [name for name in names if _path(name).name.lower() == STARTER and "__MACOSX" not in name]
        if not starters:
            refuse(INCOMPLETE.format(f"{STARTER} is missing"))
        depth = min(len(_path(name).parts) for name in starters)
        if len(starters := [name for name in starters if len(_path(name).parts) == depth]) > 1:
            refuse(f"There are several models: {text.listed(starters, most=4)}. Give one at a time.")
        home, self._opener = _path(starters[0]).parent, opener
        self._names = {_path(name).name: name for name in names if _path(name).parent == home}
        self.starter = starter.read(self.text(STARTER, "starter file"), STARTER)

    def find(self, *wanted: str) -> str | None:
        """The first of these that is here. Case counts only where it tells two files apart, as on Windows."""
        in_lower_case = {name.lower(): own for name, own in self._names.items()}
        found = (self._names.get(name, in_lower_case.get(name.lower())) for name in wanted)
        return next(filter(None, found), None)

    def _needed(self, name: str, what: str) -> str:
        if len(_path(name).parts) > 1:
            refuse(
                f"{STARTER} gives the {what} as “{name[:80]}”, which is in another folder. Put it beside {STARTER}, "
                "and give only its name there."
            )
        return self.find(_path(name).name) or refuse(
            f"The {what}, “{name[:80]}”, is missing. Put it beside {STARTER}, and give them together."
        )

    def text(self, name: str, what: str) -> str:
        if len(content := self._opener(self._needed(name, what))) > MOST_INPUT_BYTES:
            refuse(f"The {what}, “{name[:80]}”, is over the limit of {MOST_INPUT_BYTES >> 20} MB.")
        return decoded(content)

    def read(self, name: str, from_parameter_file: bool | None = None) -> WholeModel:
        """The starter file says where the starting values come from, unless `from_parameter_file` does."""
        met, stopped = Met(), ""
        try:
            model = self._model(name, from_parameter_file, met)
        except (ValueError, LookupError):
            # After an option that we lack, what follows may be misread.
            if not met.obstacles:
                raise
            model, stopped = None, " There may be more, since the files could not be read to their end."
        if model is not None and not met.obstacles:
            return model
        listed = [f"{feature} ({where})" for feature, where in met.obstacles.items()]
        more = f"; and {len(listed) - MOST_LISTED} more" * (len(listed) > MOST_LISTED)
        return refuse(
            f"The model uses what sexdyn does not have: {'; '.join(listed[:MOST_LISTED])}{more}.{stopped} That "
            "would change the fit, so the model is not run. Take it out, or run this model in Stock Synthesis."
        )

    def _model(self, name: str, from_parameter_file: bool | None, met: Met) -> WholeModel | None:
        chosen = self.starter
        contents = [
            self.text(*file) for file in ((chosen.data, "data file"), (chosen.control, "control file"))
        ]
        data = DataFile(contents[0], chosen.data[:80], chosen.retrospective, met)
        if len(data.population) < 2:
            refuse(f"{chosen.data[:80]} has no length bins, and growth needs them. Give the population's.")
        ahead = forecast.read(self.text(FORECAST, "forecast file"), FORECAST, data, chosen)
        tables = {"discards": data.discards, "mean_sizes": data.mean_sizes, "sizes_at_age": data.sizes_at_age}
        stock = data.stock(name, others={kind: table for kind, table in tables.items() if len(table)})
        starts, doubts = self._starts(
            chosen.uses_parameter_file if from_parameter_file is None else from_parameter_file
        )
        values = Values(
            contents[1], chosen.control[:80], f"Does it fit the data file, {chosen.data[:80]}?", met
        )

        def weights_file() -> Values:
            return Values(self.text(weights.NAME, "file of weights at age"), weights.NAME)

        if (plan := control.read(values, stock, data, chosen, ahead, starts, weights_file)) is None:
            return None
        found = self.find(*RESULT_FILES)
        theirs = results.spawning_output(decoded(self._opener(found))) if found else None
        peeled = f"The starter file asks for a retrospective run, so no sample after {data.last_sampled} is fitted."
        notes = (*[peeled] * (data.last_sampled < data.last), *data.notes())
        stock = replace(stock, warnings=notes, doubts=doubts)
        return WholeModel(
            **{own.name: getattr(stock, own.name) for own in fields(stock)}, plan=plan, theirs=theirs
        )

    def _starts(self, is_wanted: bool) -> tuple[dict[str, list[float]], tuple[Check, ...]]:
        if not is_wanted:
            return {}, ()
        if found := self.find(*PARAMETER_FILES):
            name = _path(found).name
            starts = results.parameters(self.text(name, "parameter file"), name)
            return starts or refuse(
                f"{name} holds no named values. Use the one that Stock Synthesis wrote."
            ), ()
        problem = (
            f"{STARTER} takes its values from the parameter file, which is missing, so the control file's were used; "
            "a fixed value may differ."
        )
        return {}, (
            Check(
                "parameter_file", "The starting values are the model's own", False, problem, "Add ss3.par."
            ),
        )
