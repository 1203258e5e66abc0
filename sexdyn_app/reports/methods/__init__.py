"""The methods paragraph of a result, from the settings that were used, by a module of its analysis's name."""

from importlib import import_module

from sexdyn_app import tables
from sexdyn_app.analyses import ANALYSES
from sexdyn_core import Result
from sexdyn_core.settings import specs


def paragraph(result: Result) -> str:
    return f"{of_analysis(result)} {made_with(result)}".strip()


def made_with(result: Result) -> str:
    return f"The calculations were made with sexdyn {result.version}."


def of_analysis(result: Result) -> str:
    has_own = result.estimates or "by_group" not in result.tables
    own = import_module(f"{__name__}.{ANALYSES[result.analysis].module_name}")
    sentences = own.sentences(result, result.settings.flat()) if has_own else []
    return " ".join(filter(None, [*sentences, *(_of_groups(result) if "by_group" in result.tables else ())]))


def _of_groups(result: Result) -> list[str]:
    count, by = result.tables["by_group"]["group"].nunique(), tables.compared_by(result)
    if not by:
        return [f"The analysis was run for each of {count} groups."]
    known, tests = specs(type(result.settings)), result.tables["group_tests"]
    held = [
        f"{tables.label(result, row['setting'])} = {known[row['setting']].options.get(row['value'], row['value'])}"
        for row in result.tables["held_in_groups"].to_dict("records")
    ]
    alike = next(check for check in result.checks if check.key == "groups_alike")
    return [
        f"The analysis was also run for each of {count} groups, by {by}.",
        f"Each group was given what was chosen for all the fish: {'; '.join(held)}." * bool(held),
        alike.problem * (not alike.passed),
        "The groups' estimates were compared by Cochran's Q test." * bool(len(tests)),
        "Trends are weighted lines that allow for the years' own scatter."
        * bool(tests["p_trend"].notna().any()),
    ]
