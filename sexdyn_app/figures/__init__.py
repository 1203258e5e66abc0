"""The figures of each analysis, in a module of its name, drawn from its Result alone."""

from importlib import import_module

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.figures import groups
from sexdyn_app.figures.style import Figure
from sexdyn_core import Result


def of(result: Result) -> list[Figure]:
    compared = groups.figures(result)
    if "by_group" in result.tables and not result.estimates:
        return compared
    return compared + import_module(f"{__name__}.{ANALYSES[result.analysis].module_name}").figures(result)
