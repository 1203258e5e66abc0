"""The methods of the overview."""

from sexdyn_app.reports.methods.phrases import Values
from sexdyn_core import Result


def sentences(result: Result, s: Values) -> list[str]:
    return ["The fish were counted by sex, year, length and age, as far as those were recorded."]
