"""A result's tables as people see them, and as CSV."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_app.analyses import ANALYSES
from sexdyn_core import Estimate, Result, text
from sexdyn_core.data.dataset import MILLIMETRES
from sexdyn_core.result import with_nulls
from sexdyn_core.settings import Spec, applies, escaped, named, specs

# These are stored only so that another analysis can start from the result.
OF_RECORDS = ("conversion", "sampled_ages", "von_bertalanffy", "today", "today_covariance")
SHARES = ("of today's", "of the unfished")
# Column headings that are not just the column's name with spaces.
HEADINGS = {
    "f": "F",
    "m": "M",
    "checks": "Checklist",
    "suggestions": "Suggested values",
    "natural_mortality": "What life history suggests of M",
    "rules": "The present rule beside a proposed one",
    "ranking": "Ranking of the models (lower is better)",
    "lower": "95% from",
    "upper": "to",
    "present_lower": "95% from",
    "present_upper": "to",
    "proposed_lower": "95% from",
    "proposed_upper": "to",
    "by_f": "By F",
    "target_f": "Target F",
    "fmax": "Fmax",
    "f01": "F0.1",
    "f_spr_total": "F at target, total",
    "f_spr_female": "F at target, females",
    "f_spr_male": "F at target, males",
    "aic": "AIC",
    "delta_aic": "ΔAIC",
    "dic": "DIC",
    "looic": "LOOIC",
    "delta_looic": "ΔLOOIC",
    "delta_looic_se": "s.e. of ΔLOOIC",
    "deviance": "−2 log L",
    "p": "p-value",
    "r_hat": "R-hat",
    "negative_log_likelihood": "−log L",
    "passed": "Result",
    "spr": "SPR",
    "scatter": "Scatter over stated errors",
    "by_count": "Status, by which fish count as spawners",
    "depletion": "Share of unfished",
    "depletion_lower": "95% from",
    "depletion_upper": "to",
    "f_at_target": "F at the target SPR",
    "f_at_target_lower": "95% from",
    "f_at_target_upper": "to",
    "f_over_target": "Last F over that",
    "target": "Target SPR",
    "starts": "The fit from each start",
    "ssb_female": "Female spawners",
    "other_assumptions": "The advice under other reasonable assumptions",
    "group_tests": "Whether the groups differ",
    "held_in_groups": "Held the same in every group",
    "gsi": "GSI (%)",
    "gsi_by_month": "Gonadosomatic index by month",
    "gsi_by_length": "Gonadosomatic index by length",
    "phi0": "Unfished eggs per recruit",
}


def heading(column: str) -> str:
    words = column.replace("_", " ")
    return HEADINGS.get(column, words[:1].upper() + words[1:])


def cell(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return text.number(value)
    return text.UNDEFINED if pd.isna(value) else str(value)


def label(result: Result, name: str) -> str:
    """Of a setting or an estimate, for use in a sentence."""
    kind = type(result.settings)
    if name in specs(kind) or name.rpartition(".")[2] in specs(kind):
        return named(kind, name)
    if result.analysis == "growth" and name not in result.estimates:
        from sexdyn_core.growth.report import LABELS

        return LABELS[name][0] if name in LABELS else name.replace("_", " ")
    return (result.estimates[name].label if name in result.estimates else "") or name.replace("_", " ")


def shown(table: pd.DataFrame, result: Result | None = None) -> tuple[list[str], list[list[str]]]:
    """Headings and rows as text, with the one rounding. With their `result`, code names give way to labels."""
    if "severity" in table:
        table = table[["check", "passed", "advice"]]
    if "changes_answer" in table:
        return _shown_assumptions(table, result)
    if "p_differ" in table:
        return _shown_tests(table)

    def column(name: str) -> list[str]:
        if result and name in ("setting", "parameter"):
            return [heading(label(result, str(code))) for code in table[name]]
        if result and name == "model":
            from sexdyn_core.growth.naming import MODELS

            return [MODELS.get(code, cell(code)) for code in table[name]]
        if name in ("year", "cohort"):
            return [cell(value).replace(",", "") for value in table[name]]
        if name == "passed":
            return [
                "✓\N{NO-BREAK SPACE}passed" if passed else "✗\N{NO-BREAK SPACE}FAILED"
                for passed in table[name]
            ]
        if name in ("aic", "dic", "looic", "deviance", "negative_log_likelihood") or name.startswith(
            "delta_"
        ):
            return [
                f"{value:,.1f}".replace("-", "−") if pd.notna(value) else text.UNDEFINED
                for value in table[name]
            ]
        return [cell(value) for value in table[name]]

    return [heading(name) for name in table], [list(row) for row in zip(*map(column, table), strict=True)]


def _shown_assumptions(table: pd.DataFrame, result: Result | None) -> tuple[list[str], list[list[str]]]:
    def limit(length: float) -> str:
        return (
            "None is safe"
            if pd.isna(length)
            else text.number(text.rounded_up(length))
            if length
            else "None needed"
        )

    unit = result.estimates["safe_size_limit"].unit if result else ""
    head = [
        "Assumption",
        "SPR of the weaker sex",
        "The present rule, at best estimates",
        f"Lowest safe limit ({unit})".removesuffix(" ()"),
    ]
    return head, [
        [heading(words), text.percent(spr), f"{'Meets' if is_safe else 'Misses'} the target", limit(length)]
        for words, spr, length, is_safe, _ in table.itertuples(index=False)
    ]


def _shown_tests(table: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    def p(value: float) -> str:
        return text.UNDEFINED if pd.isna(value) else text.p_value(value)

    width = 4 if table["p_trend"].notna().any() else 3
    rows = [
        [row["label"], str(row["groups"]), p(row["p_differ"]), p(row["p_trend"])]
        for row in table.to_dict("records")
    ]
    return ["Quantity", "Groups", "They differ", "There is a trend"][:width], [row[:width] for row in rows]


def shown_groups(result: Result, rows: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """A row for each group, and a column for each estimate in `rows`."""
    labels = rows.groupby("name", sort=False)[["label", "unit"]].first().fillna("")
    cells = {
        (row.group, row.name): with_interval(
            row.name, Estimate(row.value, row.lower, row.upper, unit=row.unit or "")
        )
        + f", as “{row.label}”" * (row.label != labels["label"][row.name])
        for row in rows.itertuples()
    }
    head = [f"{row.label} ({row.unit})" if row.unit else row.label for row in labels.itertuples()]
    body = [
        [
            str(row.group),
            cell(float(row.fish)),
            *(cells.get((row.group, name), text.UNDEFINED) for name in labels.index),
            f"{row.verdict.capitalize()}. {row.reason or ''}".strip(),
        ]
        for row in result.tables["by_group"].drop_duplicates("group").fillna({"reason": ""}).itertuples()
    ]
    return [compared_by(result) or "Group", "Fish in the file", *head, "Verdict"], body


def shown_value(name: str, found: Estimate) -> str:
    """A safe limit is rounded up, as in the finding, since the nearest round length may not be safe."""
    if name.replace(" ", "_").endswith("_size_limit") and found.value:
        return text.number(text.rounded_up(found.value))
    if name.endswith(("_p", ".p")) and found.value is not None and found.value < 0.001:
        return "under 0.001"
    return _own_way(found.value, found) or text.value(found)


def _own_way(value: float | None, found: Estimate) -> str:
    """Shares of a stock or a catch are percentages, and counts of years are whole."""
    if value is None:
        return ""
    if found.unit in SHARES:
        return text.percent(value)
    return f"{value:.0f}" if found.unit == "years" and value.is_integer() else ""


def shown_interval(found: Estimate) -> str:
    ends = [_own_way(end, found) for end in (found.lower, found.upper)]
    if not (ends[0] and _own_way(found.value, found)):
        return text.interval(found)
    return " to ".join(ends) if ends[1] else f"{ends[0]} or more"


def with_interval(name: str, found: Estimate) -> str:
    value, span = shown_value(name, found), shown_interval(found)
    return f"{value} ({span})" if span else value


def key_numbers(result: Result) -> dict[str, Estimate]:
    """The few that may be quoted."""
    if result.verdict == "unsupported":
        return {}
    analysis, withheld = ANALYSES[result.analysis], result.withheld
    known = {name: e for name, e in result.estimates.items() if e.value is not None and name not in withheld}
    if analysis.keys_need_intervals:
        known = {name: found for name, found in known.items() if found.lower is not None} or known
    are_alike = len({known[name].value for name in ("spr_female", "spr_male") if name in known}) == 1
    return {name: known[name] for name in analysis.key_numbers(known, are_alike)}


def shown_key(name: str, found: Estimate) -> dict[str, str]:
    is_needless = name.endswith("_size_limit") and not found.value
    return {
        "label": found.label,
        "value": "None needed" if is_needless else shown_value(name, found),
        "unit": "" if is_needless else found.unit,
        "interval": shown_interval(found) if found.upper or not is_needless else "",
    }


def shown_estimates(result: Result, names: bool = False) -> tuple[list[str], list[list[str]]]:
    rows = [
        [name, e.label or name, shown_value(name, e), shown_interval(e), e.unit]
        for name, e in result.estimates.items()
    ]
    keep = [index for index in range(not names, 5) if index < 3 or any(row[index] for row in rows)]
    head = ["Name", "Quantity", "Estimate", "95% interval", "Unit"]
    return [head[index] for index in keep], [[row[index] for index in keep] for row in rows]


def setting_text(value: Any, digits: int = 10) -> str:
    """A setting as it is typed in a box, a link or a flag."""
    if isinstance(value, list | tuple):
        return ",".join(escaped(setting_text(item)) for item in value)
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return str(value).lower() if isinstance(value, bool) else "" if value is None else str(value)


def _in_words(spec: Spec, value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(_in_words(spec, item) for item in value)
    return cell(value) if isinstance(value, bool) else spec.options.get(value) or setting_text(value, 4)


def settings(result: Result, in_words: bool = False) -> pd.DataFrame:
    """The settings that bear on this result."""
    values = result.settings.flat()
    units = result.tables["units"].iloc[0].to_dict() if "units" in result.tables else {}
    idle = set(result.tables["idle_settings"]["setting"]) if "idle_settings" in result.tables else ()
    rows = [
        (
            name,
            spec.label,
            _in_words(spec, values[name]) if in_words else setting_text(values[name], 6),
            in_units(spec.unit, units),
        )
        for name, spec in specs(type(result.settings)).items()
        if applies(spec, values) and values[name] is not None and name not in idle
    ]
    return pd.DataFrame(rows, columns=["name", "setting", "value", "unit"])


def in_units(unit: str, units: Mapping[str, Any]) -> str:
    """Lengths follow the fish's own unit where a result names one."""
    return re.sub("[mc]m", _length_unit(units), unit) if "length" in units else unit


def _length_unit(units: Mapping[str, Any]) -> str:
    return units["length"] if units["length"] in MILLIMETRES else "file's unit"


def every(result: Result) -> dict[str, pd.DataFrame]:
    return {
        "estimates": result.to_frame().reset_index(),
        **{name: table for name, table in result.tables.items() if len(table)},
    }


def short(result: Result) -> dict[str, pd.DataFrame]:
    """The tables that can be read at a glance. The others are for figures and spreadsheets."""
    own = {
        name: table
        for name, table in result.tables.items()
        if name not in ("data", "units", "by_group", "group_curves", "idle_settings", *OF_RECORDS)
    }
    return {
        name: table
        for name, table in own.items()
        if 0 < len(table) <= (99 if name == "checks" else 32) and table.shape[1] <= 10
    }


def data_summary(result: Result) -> str:
    """Each file with its filters, the rows that it leaves out, and the fish that remain."""
    words = "; ".join(
        f"{_source(row)}: {text.fish(_by_sex(row)) or text.counted(row['rows'], 'row')}"
        for row in _files(result)
    )
    return words + _compared(result)


def fitted_summary(result: Result, fitted: str = "") -> str:
    """As `data_summary`, with only the fish that were fitted, where the result says which."""
    first, *others = _files(result) or [{}]
    if not (fitted := fitted or first.get("fitted") or ""):
        return data_summary(result)
    return "; ".join([f"{fitted}, from {_source(first)}", *map(_source, others)]) + _compared(result)


def _files(result: Result) -> list[dict[Any, Any]]:
    return with_nulls(result.tables["data"]).to_dict("records") if "data" in result.tables else []


def _by_sex(row: Mapping[str, Any]) -> dict[str, float]:
    return {name: row.get(name) or 0 for name in ("females", "males", "unsexed")}


def _source(row: Mapping[str, Any]) -> str:
    words = row["name"] + (f", where {row['filters']}" if row.get("filters") else "")
    lost = row.get("rows_left_out")
    return words + (f" ({lost:,.0f} of {text.counted(lost + row['rows'], 'row')} left out)" if lost else "")


def compared_by(result: Result) -> str:
    """Empty in a result that is not of groups, or that is from before the column was kept."""
    return str(next(iter(result.tables.get("by_group", {}).get("by", ())), ""))


def _compared(result: Result) -> str:
    return f", compared by {by}" if (by := compared_by(result)) else ""


def to_csv(table: pd.DataFrame) -> bytes:
    """With a byte-order mark for Excel, and with no text that a spreadsheet would run as a formula."""

    def inert(value: Any) -> Any:
        risky = isinstance(value, str) and (value.lstrip()[:1] in tuple("=+-@") or value[:1] in tuple("\t\r"))
        return f"'{value}" if risky and pd.isna(pd.to_numeric(value, errors="coerce")) else value

    words = table.select_dtypes(exclude=["number", "bool"])
    safe = table.assign(**{str(name): words[name].astype(object).map(inert) for name in words})
    return safe.rename(columns=inert).to_csv(index=False).encode("utf-8-sig")
