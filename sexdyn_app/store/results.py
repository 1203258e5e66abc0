"""A Result as JSON, and back."""

import json
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, repeat
from typing import Any, get_args

import pandas as pd

from sexdyn_app.analyses import analysis_named
from sexdyn_app.store import upgrade
from sexdyn_app.store.upgrade import FORMAT
from sexdyn_core import Estimate, InputError, Result
from sexdyn_core.result import Housekeeping, Verdict, with_nulls


def to_json(result: Result) -> bytes:
    """What `--json` prints, with the labels that a page needs and with tables by column to save space."""
    stored = replace(result, tables={}).to_dict() | {
        "format": FORMAT,
        "housekeeping": [isinstance(warning, Housekeeping) for warning in result.warnings],
        "labels": {name: [estimate.label, estimate.unit] for name, estimate in result.estimates.items()},
        "tables": {name: with_nulls(table).to_dict("list") for name, table in result.tables.items()},
    }
    return json.dumps(stored, allow_nan=False, separators=(",", ":")).encode()


def from_json(content: bytes) -> Result:
    """Read what `to_json` or `--json` wrote."""
    try:
        return _result(upgrade.result(json.loads(content)))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raise InputError("This is not a result that sexdyn wrote, or it is damaged.") from error


def _result(stored: Mapping[str, Any]) -> Result:
    labels = stored.get("labels", {})
    tables = {name: _table(rows) for name, rows in stored["tables"].items()}
    if stored["verdict"] not in (None, *get_args(Verdict)):
        raise ValueError(stored["verdict"])
    return Result(
        analysis=stored["analysis"],
        settings=analysis_named(stored["analysis"]).settings.stored(stored["settings"]),
        finding=str(stored["finding"]),
        estimates={
            name: Estimate(found["value"], found["lower"], found["upper"], *map(str, labels.get(name, ())))
            for name, found in stored["estimates"].items()
        },
        tables=tables,
        warnings=[
            (Housekeeping if is_account else str)(warning)
            for warning, is_account in zip(
                stored["warnings"], chain(stored.get("housekeeping", ()), repeat(False)), strict=False
            )
        ],
        version=str(stored["version"]),
        checks=upgrade.checks(tables["checks"]) if "checks" in tables else (),
        verdict=stored["verdict"],
    )


def _table(rows: Any) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    return table.astype({name: float for name in table if len(table) and table[name].isna().all()})
