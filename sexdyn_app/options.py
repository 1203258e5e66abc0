"""A recovery's options, as a manager reads them."""

import pandas as pd

from sexdyn_app.tables import heading
from sexdyn_core import Result, text


def _share(value: float) -> str:
    return text.UNDEFINED if pd.isna(value) else f"{value:.0%}"


def title(result: Result) -> str:
    values = result.settings.flat()
    return f"What would have both sexes at {values['spr_target']:.0%} in {text.counted(values['horizon'], 'year')}"


def shown(result: Result) -> tuple[list[str], list[list[str]]]:
    rows = [
        [row.label, heading(row.rule), text.number(row.years), _share(row.yield_kept)]
        for row in result.tables["options"].itertuples()
    ]
    return [
        "Measure",
        "Its mildest form",
        "Years to the target",
        f"Catch kept over {result.settings.flat()['horizon']} years",
    ], rows


def what_if(result: Result) -> tuple[list[str], list[list[str]]]:
    rows = [
        [heading(case), heading(best), _share(kept), heading(ranking)]
        for case, best, _, kept, ranking in result.tables["what_if"].itertuples(index=False)
    ]
    return ["If", "The best option is", "Catch kept", "The ranking"], rows
