"""The methods paragraph of a result, from the settings that were used, by a module of its analysis's name."""

from importlib import import_module

from sexdyn_app.analyses import ANALYSES
from sexdyn_core import Result


def paragraph(result: Result) -> str:
    has_own = result.estimates or "by_group" not in result.tables
    own = import_module(f"{__name__}.{ANALYSES[result.analysis].module_name}")
    sentences = own.sentences(result, result.settings.flat()) if has_own else []
    if "by_group" in result.tables:
        sentences.append(
            f"The analysis was run for each of {result.tables['by_group']['group'].nunique()} groups, with "
            "the same settings."
        )
    return " ".join(filter(None, [*sentences, f"The calculations were made with sexdyn {result.version}."]))
