"""What the methods of several analyses say alike."""

from collections.abc import Mapping
from typing import Any

from sexdyn_core import Result

Values = Mapping[str, Any]
SEX_CHANGE = {
    "female-first": "to change from female to male",
    "male-first": "to change from male to female",
    "none": "to have separate sexes",
}


def length(result: Result, value: float) -> str:
    unit = result.tables["units"]["length"].fillna("")[0] if "units" in result.tables else "cm"
    return f"{value:.4g} {unit}".strip()


def is_checked(result: Result, key: str) -> bool:
    return any(check.key == key for check in result.checks)


def has_failed(result: Result, key: str) -> bool:
    return any(check.key == key and not check.passed for check in result.checks)


def life_history(s: Values) -> str:
    def stage(who: str) -> str:
        return f"L∞ {s[f'{who}.linf']:.4g}, k {s[f'{who}.k']:.3g} and M {s[f'{who}.m']:.3g}"

    adults = "; ".join(
        f"{sex}s matured at {s[f'{sex}.lmat']:.3g} and then had {stage(sex)}" for sex in ("female", "male")
    )
    gear = f"Selectivity was logistic, with an L50 of {s['selectivity.l50']:.3g}."
    return f"Juveniles had {stage('juvenile')}; {adults}. {gear}"


def of_assessment(result: Result) -> str:
    """For advice that goes on from one."""
    return (
        "The numbers at age, the life history, the gear and the present F were those of the assessment's last "
        f"year, {result.tables['today']['year'][0]}, with its seasons and fleets added up."
    )
